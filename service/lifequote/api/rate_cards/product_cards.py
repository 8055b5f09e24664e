"""What a product costs for each class, term and age, to the cent of a quote."""

import itertools
import math
from collections.abc import Iterator, Sequence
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


def product_card(product: Product, query: ProductCardQuery, resolver: Resolver) -> ProductRateCard:
    definition, costs = product.definition, Costs(product.definition, resolver)
    amount, columns = _amount(product, query), _eligible(product, query)
    first = columns[0][0]
    amount = payable(first, amount)
    paired = [(column, _across_ages(column[0], amount, resolver)) for column in columns]
    allowance = card_allowance(sum(_cost(column, together, costs) for column, together in paired))
    rows = [
        _row(plan, premium)
        for column, together in paired
        for plan, premium in zip(column, _premiums(column, together, amount, resolver, allowance), strict=True)
        if premium.instalment >= (definition.limits.min_instalment or product.cent)
    ]
    if too_small := sum(map(len, columns)) - len(rows):
        detail = f"Cells left out for an instalment under limits.min_instalment: {too_small:,}. Raise the amount."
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


def _eligible(product: Product, query: ProductCardQuery) -> list[list[Plan]]:
    """For each class and choice of terms, the plan at each age that a quote would accept."""
    definition, limits = product.definition, product.definition.limits
    if definition.lives == 1:
        query.refuse("age_difference", "the product is on one life")
    ages = range(max(limits.age.min, query.min_age), min(limits.age.max, query.max_age) + 1)
    classes = list(itertools.product(definition.rate_classes, repeat=definition.lives))
    offered = {"term": limits.terms, "premium_term": limits.premium_terms, "deferral": limits.deferrals}
    years: list[Sequence[int | None]] = [
        choices(listed) if listed and getattr(query, name) is None else [getattr(query, name)]
        for name, listed in offered.items()
    ]
    require_few_cells(len(ages) * len(classes) * math.prod(map(len, years)))
    refusal = InputError("out_of_range", f"The product's ages are {limits.age.min} to {limits.age.max}.", "/min_age")
    shared = query.model_dump(include={"frequency", "income_frequency", "riders"})
    columns = []
    for pair, chosen in itertools.product(classes, itertools.product(*years)) if ages else ():
        options, column = Options.model_validate(shared | dict(zip(offered, chosen, strict=True))), []
        for age in ages:
            try:
                column.append(plan_for(product, list(_people(pair, age, query)), options))
            except InputError as error:
                refusal = error
        columns.append(column)
    if not any(columns):
        raise InputError(refusal.code, refusal.detail, refusal.pointer.removeprefix("/insured/0"))
    return [column for column in columns if column]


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


def _cost(column: list[Plan], together: plans.Plan | None, costs: Costs) -> float:
    if together is None:
        return len(column) * costs.premium(column[0])
    return column_cost(together, [int(plan.people[0].age) for plan in column])


def _premiums(
    column: list[Plan], together: plans.Plan | None, amount: Decimal, resolver: Resolver, allowance: Allowance
) -> Iterator[Premium]:
    if together is None:
        for plan in column:
            allowance.check()
            yield Pricer(plan, resolver).premium(amount)
        return
    allowance.check()
    with overflow_refused():
        figures, faults = premiums_by_age(together, np.array([[plan.people[0].age] for plan in column]))
    if faults:
        raise faults[0].error
    for plan, gross in zip(column, figures["gross_premium"].tolist(), strict=True):
        yield settle(plan, Figures(gross, 0.0, {}, {}))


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
