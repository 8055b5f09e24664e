"""What a product costs for each class, term and age, to the cent of a quote."""

import itertools
import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

import numpy as np

from lifequote.api.rate_cards.cards import card_allowance, column_cost, require_few_cells
from lifequote.api.rate_cards.schemas import ProductCardQuery, ProductCardRow, ProductRateCard
from lifequote.engine.errors import InputError
from lifequote.engine.portfolio import plans
from lifequote.engine.portfolio.pricing import shares_work_across_ages
from lifequote.engine.portfolio.rate_card import premiums_by_age
from lifequote.forms.products.documents import ProductNamed
from lifequote.forms.products.limits import choices
from lifequote.forms.products.parts import RateClass
from lifequote.forms.quote_documents import Premium
from lifequote.forms.quotes import Options, Traits
from lifequote.forms.resolver import Resolver
from lifequote.workflows.products.catalogue import Product
from lifequote.workflows.quotes.contracts import contract_for, mortality_for
from lifequote.workflows.quotes.costs import Costs
from lifequote.workflows.quotes.eligibility import Plan, plan_for, require_amount
from lifequote.workflows.quotes.offers import payable, warn_of_product
from lifequote.workflows.quotes.pricing import Pricer, overflow_refused
from lifequote.workflows.quotes.rounding import Figures, settle
from lifequote.workflows.work import Allowance


@dataclass(frozen=True)
class _Column:
    """One class and choice of terms, at each age that a quote would accept."""

    youngest: Plan
    ages: range  # of the first life

    def by_age(self) -> Iterator[Plan]:
        for older in range(len(self.ages)):
            people = tuple(replace(person, age=person.age + older) for person in self.youngest.people)
            yield replace(self.youngest, people=people)


def product_card(product: Product, query: ProductCardQuery, resolver: Resolver) -> ProductRateCard:
    definition, costs = product.definition, Costs(product.definition, resolver)
    amount, columns = _amount(product, query), _eligible(product, query)
    first = columns[0].youngest
    amount = payable(first, amount)
    paired = [(column, _across_ages(column.youngest, amount, resolver)) for column in columns]
    allowance = card_allowance(sum(_cost(column, together, costs) for column, together in paired))
    rows = [
        _row(plan, premium)
        for column, together in paired
        for plan, premium in zip(column.by_age(), _premiums(column, together, amount, resolver, allowance), strict=True)
        if premium.instalment >= (definition.limits.min_instalment or product.cent)
    ]
    if too_small := sum(len(column.ages) for column in columns) - len(rows):
        detail = f"Cells left out for an instalment under limits.min_instalment: {too_small:,}. Raise the amount."
        if not rows:
            raise InputError("premium_too_small", detail, f"/{definition.amount_name}")
        resolver.warn("cells_not_priced", detail)
    warn_of_product(product, resolver)
    return ProductRateCard(
        product=ProductNamed(code=product.code, version=product.version),
        currency=definition.currency,
        sum_assured=None if definition.annuity else amount,
        income=amount if definition.annuity else None,
        frequency=first.frequency,
        rows=rows,
        **resolver.stamp(),
    )


def _amount(product: Product, query: ProductCardQuery) -> Decimal:
    definition, name = product.definition, product.definition.amount_name
    query.refuse("sum_assured" if name == "income" else "income", f"the product takes {name}")
    amount: Decimal = definition.amounts.min if getattr(query, name) is None else getattr(query, name)
    require_amount(product, amount)
    return amount


def _eligible(product: Product, query: ProductCardQuery) -> list[_Column]:
    definition, limits, ages = product.definition, product.definition.limits, _ages(product, query)
    classes = list(itertools.product(definition.rate_classes, repeat=definition.lives))
    offered = {"term": limits.terms, "premium_term": limits.premium_terms, "deferral": limits.deferrals}
    years: list[Sequence[int | None]] = [
        choices(listed) if listed and getattr(query, name) is None else [getattr(query, name)]
        for name, listed in offered.items()
    ]
    require_few_cells(len(ages) * len(classes) * math.prod(map(len, years)))
    shared = query.model_dump(include={"frequency", "income_frequency", "riders"})
    columns = []
    for pair, chosen in itertools.product(classes, itertools.product(*years)):
        options = Options.model_validate(shared | dict(zip(offered, chosen, strict=True)))
        try:
            columns.append(_column(product, pair, options, ages, query))
        except InputError as error:
            refusal = error
    if not columns:
        raise InputError(refusal.code, refusal.detail, refusal.pointer.removeprefix("/insured/0"))
    return columns


def _ages(product: Product, query: ProductCardQuery) -> range:
    """Of the first life, such that each life's is on offer."""
    offered, gap = product.definition.limits.age, query.age_difference or 0
    if product.definition.lives == 1:
        query.refuse("age_difference", "the product is on one life")
    possible = range(offered.min - min(gap, 0), offered.max - max(gap, 0) + 1)
    if ages := range(max(possible.start, query.min_age), min(possible.stop, query.max_age + 1)):
        return ages
    detail = f"No age is left for the card: the product's ages are {offered.min} to {offered.max}, for each insured."
    raise InputError("out_of_range", detail, "/min_age" if possible else "/age_difference")


def _column(
    product: Product, classes: Sequence[RateClass], options: Options, ages: range, query: ProductCardQuery
) -> _Column:
    """Within the product's ages, a rule that bars one age bars each later one. It raises if it bars the first."""

    def plan_at(age: int) -> Plan:
        return plan_for(product, list(_people(classes, age, query)), options)

    def is_barred(age: int) -> bool:
        try:
            plan_at(age)
        except InputError:
            return True
        return False

    return _Column(plan_at(ages[0]), ages[: bisect_left(ages, True, lo=1, key=is_barred)])


def _people(classes: Sequence[RateClass], age: int, query: ProductCardQuery) -> Iterator[tuple[float, Traits]]:
    """Where a class is for either sex or habit, anyone will do, and the other classes may need to be told which."""
    lives = (age, query.table_rating), (age + (query.age_difference or 0), 0)
    for rate_class, (own_age, rating) in zip(classes, lives, strict=False):
        sex, smoker, named = rate_class.sex or "female", bool(rate_class.smoker), rate_class.underwriting_class
        yield float(own_age), Traits(sex=sex, smoker=smoker, underwriting_class=named, table_rating=rating)


def _across_ages(first: Plan, amount: Decimal, resolver: Resolver) -> plans.Plan | None:
    """A column's plan for the engine, if that can price all its ages at once."""
    definition = first.product.definition
    if definition.annuity or definition.lives > 1 or first.riders:
        return None
    plan = plans.Plan(contract_for(first, amount, resolver), (mortality_for(definition, first.people[0], resolver),))
    return plan if shares_work_across_ages(plan) else None


def _cost(column: _Column, together: plans.Plan | None, costs: Costs) -> float:
    return column_cost(together, column.ages) if together else len(column.ages) * costs.premium(column.youngest)


def _premiums(
    column: _Column, together: plans.Plan | None, amount: Decimal, resolver: Resolver, allowance: Allowance
) -> Iterator[Premium]:
    if together is None:
        for plan in column.by_age():
            allowance.check()
            yield Pricer(plan, resolver).premium(amount)
        return
    allowance.check()
    with overflow_refused():
        figures, faults = premiums_by_age(together, np.array(column.ages, float)[:, None])
    if faults:
        raise faults[0].error
    for gross in figures["gross_premium"].tolist():
        yield settle(column.youngest, Figures(gross, 0.0, {}, {}))


def _row(plan: Plan, premium: Premium) -> ProductCardRow:
    classes = plan.product.definition.rate_classes
    first, *others = (_described(classes[each.rate_class]) | {"age": int(each.age)} for each in plan.people)
    return ProductCardRow(
        **first,
        **({"second_life": others[0]} if others else {}),
        **({} if plan.deferral is None else {"deferral": plan.deferral}),
        term=plan.term,
        premium_term=plan.premium_term,
        instalment=premium.instalment,
        annual_premium=premium.annual_premium,
    )


def _described(rate_class: RateClass) -> dict[str, Any]:
    return {"sex": rate_class.sex, "smoker": rate_class.smoker, "underwriting_class": rate_class.underwriting_class}
