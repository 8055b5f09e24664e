"""A product for its readers: what it is, and which inputs a quote on it takes."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from lifequote.forms.products.definition import ProductForm
from lifequote.forms.products.documents import ClassOffered, Input, Inputs, ProductSummary, StoredProduct
from lifequote.forms.products.limits import choices
from lifequote.forms.resolver import Resolver
from lifequote.workflows.products.catalogue import Product
from lifequote.workflows.products.pinning import as_document, read_tables
from lifequote.workflows.quotes.eligibility import default_class


def summary(product: Product) -> ProductSummary:
    definition = product.definition
    return ProductSummary(
        code=product.code,
        version=product.version,
        sha256=product.sha256,
        created_at=product.created_at,
        **definition.model_dump(include={"title", "description", "translations", "sample", "currency"}),
        type=definition.benefit.type if definition.benefit else "annuity",
        inputs=inputs_of(product),
    )


def in_full(product: Product, resolver: Resolver, *, retired: bool) -> StoredProduct:
    read_tables(product.definition, resolver)
    definition = as_document(product.definition)
    return StoredProduct(**dict(summary(product)), retired=retired, definition=definition, **resolver.stamp())


def inputs_of(product: Product) -> Inputs:
    definition, limits = product.definition, product.definition.limits
    riders = definition.riders.offered()
    return Inputs(
        lives=definition.lives,
        age_basis=definition.age_basis,
        min_age=limits.age.min,
        max_age=limits.age.max,
        age_at_end=limits.age_at_end,
        rate_classes=[ClassOffered(**each.model_dump(exclude={"mortality"})) for each in definition.rate_classes],
        rider_ages={name: rider.until_age for name, rider in riders.items() if rider.until_age is not None},
        insured=_of_a_person(definition),
        quote=_of_the_policy(product),
    )


def _of_a_person(definition: ProductForm) -> dict[str, Input]:
    classes, limits = definition.rate_classes, definition.limits
    inputs = {"birth_date": Input(type="date", required=True)}
    for name, everyone in (("sex", ("female", "male")), ("smoker", (False, True))):
        if (named := {getattr(each, name) for each in classes}) != {None}:
            inputs[name] = _choice([value for value in everyone if value in named or None in named], None)
    if len(names := list(dict.fromkeys(each.underwriting_class for each in classes))) > 1:
        inputs["underwriting_class"] = _choice(names, default_class(definition))
    if limits.max_table_rating:
        inputs["table_rating"] = _choice(range(limits.max_table_rating + 1), 0)
    if limits.max_flat_extra:
        inputs["flat_extras"] = Input(type="flat_extras", required=False, max=Decimal(str(limits.max_flat_extra)))
    return inputs


def _of_the_policy(product: Product) -> dict[str, Input]:
    definition, limits = product.definition, product.definition.limits
    least, most = (amount.quantize(product.cent) for amount in (definition.amounts.min, definition.amounts.max))
    inputs = {
        definition.amount_name: Input(type="money", required=True, min=least, max=most),
        "budget": Input(type="budget", required=False),
    }
    terms, premium_terms, deferrals = choices(limits.terms), choices(limits.premium_terms), choices(limits.deferrals)
    for name, years in (("term", terms), ("premium_term", premium_terms), ("deferral", deferrals)):
        if years:
            inputs[name] = _choice(years, years[0] if len(years) == 1 or years[0] == 0 else None)
    if definition.annuity:
        inputs["income_frequency"] = _choice(definition.annuity.frequencies, definition.annuity.frequencies[0])
    else:
        inputs["frequency"] = _choice(definition.frequencies, definition.frequencies[0])
    if riders := definition.riders.offered():
        inputs["riders"] = Input(type="choices", required=False, choices=[*riders])
    return inputs | {"start_date": Input(type="date", required=False)}


def _choice(values: Sequence[Any], default: int | str | None) -> Input:
    return Input(type="choice", required=default is None, choices=list(values), default=default)
