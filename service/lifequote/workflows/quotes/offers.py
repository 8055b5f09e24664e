"""Turns a portal's request into an offer, and stores nothing."""

from bisect import bisect_right
from dataclasses import dataclass
from datetime import date
from decimal import ROUND_DOWN, Decimal
from typing import Any

from lifequote.engine.ages import age_on
from lifequote.engine.errors import InputError
from lifequote.forms.base import missing
from lifequote.forms.lives import warn_of_age_basis
from lifequote.forms.mortality import table_reference
from lifequote.forms.products.documents import ProductNamed
from lifequote.forms.quote_documents import InsuredQuoted, Offer, RiderQuoted
from lifequote.forms.quotes import QuoteRequest
from lifequote.forms.resolver import Resolver
from lifequote.workflows.products.catalogue import Product
from lifequote.workflows.quotes.eligibility import Plan, plan_for, require_amount
from lifequote.workflows.quotes.pricing import Pricer
from lifequote.workflows.quotes.rounding import Figures, money, settle


@dataclass(frozen=True)
class Priced:
    plan: Plan
    amount: Decimal  # the sum assured, or an annuity's yearly income
    figures: Figures
    offer: Offer


def make_offer(product: Product, request: QuoteRequest, today: date, resolver: Resolver) -> Priced:
    start = request.start_date or today
    _check_start(product, start, today, resolver)
    plan = plan_of_request(product, request, start)
    pricer = Pricer(plan, resolver)
    amount = _amount(pricer, request, resolver)
    figures = pricer.figures(amount)
    premium = settle(plan, figures)
    if premium.instalment < (least := product.definition.limits.min_instalment or product.cent):
        raise InputError(
            "premium_too_small",
            f"The instalment would be {premium.instalment}, and must be {least} or more (limits.min_instalment). "
            "Buy more, or pay less often.",
            "/budget" if request.budget else f"/{product.definition.amount_name}",
        )
    warn_of_product(product, resolver)
    for person in plan.people:
        if reference := table_reference(product.definition.rate_classes[person.rate_class].mortality):
            warn_of_age_basis(reference, product.definition.age_basis, resolver)
    offer = Offer(
        product=ProductNamed(code=product.code, version=product.version),
        currency=product.definition.currency,
        insured=_insured(plan, request),
        start_date=start,
        **_cover(pricer, amount),
        **dict(premium),
        **resolver.stamp(),
    )
    return Priced(plan, amount, figures, offer)


def plan_of_request(product: Product, request: QuoteRequest, start: date) -> Plan:
    for index, person in enumerate(request.insured):
        if person.birth_date > start:
            detail = f"birth_date must be on or before the start, {start} (limits.age)."
            raise InputError("age_not_eligible", detail, f"/insured/{index}/birth_date")
    basis = product.definition.age_basis
    return plan_for(product, [(age_on(each.birth_date, start, basis), each) for each in request.insured], request)


def warn_of_product(product: Product, resolver: Resolver) -> None:
    if product.definition.sample:
        resolver.warn("sample_product", f"{product.code} is a sample. Its prices are no insurer's offer.")


def _check_start(product: Product, start: date, today: date, resolver: Resolver) -> None:
    limits, ahead = product.definition.limits, (start - today).days
    for rule, days, side in (("days_back", -ahead, "before"), ("days_ahead", ahead, "after")):
        if (most := getattr(limits, rule)) is not None and days > most:
            detail = f"start_date can be {most} days {side} today, {today} in UTC, at most (limits.{rule})."
            raise InputError("start_date_not_eligible", detail, "/start_date")
    if ahead < -1:  # yesterday in UTC can still be today for the buyer
        resolver.warn("start_date_in_past", f"The cover starts on {start}, which has passed. Ages are as of that day.")


def _amount(pricer: Pricer, request: QuoteRequest, resolver: Resolver) -> Decimal:
    plan, name = pricer.plan, pricer.plan.product.definition.amount_name
    request.refuse("sum_assured" if name == "income" else "income", f"the product takes {name}")
    if request.budget is not None:
        request.refuse(name, "the budget decides it")
        return _most_for(pricer, request.budget.yearly(plan.frequency), resolver)
    if (asked := getattr(request, name)) is None:
        raise missing(name, f"{name} is required, or else a budget.")
    require_amount(plan.product, asked)
    if (amount := payable(plan, asked)) != asked:
        resolver.warn("income_rounded", f"{asked} does not divide into equal payments, so the income is {amount}.")
    return amount


def payable(plan: Plan, amount: Decimal) -> Decimal:
    """An income is a whole number of cents in each payment."""
    payments = plan.income_frequency or 1
    return (amount / payments).quantize(plan.product.cent, ROUND_DOWN) * payments


def _most_for(pricer: Pricer, yearly_budget: Decimal, resolver: Resolver) -> Decimal:
    """The search is on rounded premiums, so no rounding can take the result over the budget."""
    definition, amounts = pricer.plan.product.definition, pricer.plan.product.definition.amounts
    steps = range(int(amounts.min // amounts.step), int(amounts.max // amounts.step) + 2)

    def amount_at(step: int) -> Decimal:
        return payable(pricer.plan, min(max(step * amounts.step, amounts.min), amounts.max))

    affordable = bisect_right(steps, yearly_budget, key=lambda step: pricer.premium(amount_at(step)).annual_premium)
    if not affordable:
        least = pricer.premium(amount_at(steps[0]))
        raise InputError(
            "budget_too_small",
            f"The least {definition.amount_name}, {amounts.min:,} (limits.{definition.amount_name}), costs "
            f"{least.instalment} an instalment, or {least.annual_premium} a year. The budget must cover that.",
            "/budget",
        )
    if affordable == len(steps):
        resolver.warn("budget_not_used", f"The quote is for the product's greatest {definition.amount_name}.")
    return amount_at(steps[affordable - 1])


def _insured(plan: Plan, request: QuoteRequest) -> list[InsuredQuoted]:
    classes = plan.product.definition.rate_classes
    return [
        InsuredQuoted(
            **sent.model_dump() | {"underwriting_class": classes[person.rate_class].underwriting_class}, age=person.age
        )
        for person, sent in zip(plan.people, request.insured, strict=True)
    ]


def _cover(pricer: Pricer, amount: Decimal) -> dict[str, Any]:
    plan, cent = pricer.plan, pricer.plan.product.cent
    payments = plan.income_frequency
    riders = [
        RiderQuoted(
            name=name,
            term=rider.term,
            premium_term=rider.premium_term,
            sum_assured=money(pricer.accident_sum(amount), cent) if name == "accidental_death" else None,
        )
        for name, rider in pricer.riders.items()
    ]
    return {
        "sum_assured": None if payments else amount,
        "income": amount if payments else None,
        "income_instalment": money(amount / payments, cent) if payments else None,
        "riders": riders,
        **{name: getattr(plan, name) for name in ("term", "premium_term", "frequency", "deferral", "income_frequency")},
    }
