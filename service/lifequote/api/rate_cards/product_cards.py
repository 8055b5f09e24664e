"""What a product costs for each class, term and age, to the cent of a quote."""

import itertools
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from lifequote.api.rate_cards.cards import MAX_CELLS, Deadline, require_few_cells
from lifequote.api.rate_cards.schemas import ProductCardQuery, ProductCardRow, ProductRateCard
from lifequote.engine.errors import InputError
from lifequote.engine.portfolio import plans
from lifequote.engine.portfolio.rate_card import premiums_by_age
from lifequote.forms.products.documents import ProductNamed
from lifequote.forms.products.limits import choices
from lifequote.forms.products.parts import RateClass
from lifequote.forms.quote_documents import Premium
from lifequote.forms.quotes import Options, Traits
from lifequote.forms.resolver import Resolver
from lifequote.workflows.products.catalogue import Product
from lifequote.workflows.quotes.contracts import contract_for, mortality_for
from lifequote.workflows.quotes.eligibility import Plan, plan_for, require_amount
from lifequote.workflows.quotes.offers import payable, warn_of_product
from lifequote.workflows.quotes.pricing import Pricer, overflow_refused
from lifequote.workflows.quotes.rounding import Figures, settle

# Where riders, an annuity or a second life have each cell priced on its own.
MAX_SINGLE_CELLS = 5000


def product_card(product: Product, query: ProductCardQuery, resolver: Resolver) -> ProductRateCard:
    definition, deadline = product.definition, Deadline()
    amount, columns = _amount(product, query), _eligible(product, query)
    first = columns[0][0]
    amount = payable(first, amount)
    rows = [
        _row(plan, premium)
        for column in columns
        for plan, premium in zip(column, _premiums(column, amount, resolver, deadline), strict=True)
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
    count = len(ages) * len(classes) * int(np.prod([len(each) for each in years]))
    require_few_cells(count, MAX_CELLS if _across_ages(product, query.riders) else MAX_SINGLE_CELLS)
    refusal = InputError("out_of_range", f"The product's ages are {limits.age.min} to {limits.age.max}.", "/min_age")
    shared = query.model_dump(include={"frequency", "income_frequency", "riders"})
    columns = []
    for pair, *chosen in itertools.product(classes, *years) if ages else ():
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


def _people(classes: Any, age: int, query: ProductCardQuery) -> Iterator[tuple[float, Traits]]:
    lives = (age, query.table_rating), (age + (query.age_difference or 0), 0)
    for rate_class, (own_age, rating) in zip(classes, lives, strict=False):
        yield float(own_age), Traits(**_described(rate_class), table_rating=rating)


def _across_ages(product: Product, riders: Sequence[str]) -> bool:
    return product.definition.annuity is None and product.definition.lives == 1 and not riders


def _premiums(column: list[Plan], amount: Decimal, resolver: Resolver, deadline: Deadline) -> Iterator[Premium]:
    first = column[0]
    if not _across_ages(first.product, first.riders):
        for plan in column:
            deadline.check()
            yield Pricer(plan, resolver).premium(amount)
        return
    deadline.check()
    mortality = mortality_for(first.product.definition, first.people[0], resolver)
    priced = plans.Plan(contract_for(first, amount, resolver), (mortality,))
    with overflow_refused():
        figures, faults = premiums_by_age(priced, np.array([[plan.people[0].age] for plan in column]))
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
