"""Holds people and their choices against a product's limits. Each refusal names its rule."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from lifequote.engine.errors import InputError, within
from lifequote.forms.base import missing
from lifequote.forms.money import require_decimals
from lifequote.forms.products.definition import ProductForm
from lifequote.forms.products.limits import choices
from lifequote.forms.products.parts import STANDARD_CLASS, RiderName
from lifequote.forms.quotes import Options, Traits
from lifequote.workflows.products.catalogue import Product


@dataclass(frozen=True)
class Person:
    age: float  # at the start, on the product's age basis
    rate_class: int  # its place in the product's list
    traits: Traits


@dataclass(frozen=True)
class Plan:
    """All that a price depends on, but for the amount. A term of None is for life."""

    product: Product
    people: tuple[Person, ...]
    term: int | None
    premium_term: int | None
    frequency: int
    deferral: int | None = None
    income_frequency: int | None = None
    riders: tuple[RiderName, ...] = ()

    def bar_to(self, name: RiderName) -> str | None:
        """Why this plan cannot have the rider, if it cannot."""
        offered = self.product.definition.riders.offered()
        if name not in offered:
            return f"The product has no {name} rider. It offers {', '.join(offered) or 'none'}."
        if (until := offered[name].until_age) is not None and self.people[0].age >= until:
            return f"The insured must be under {until} for {name} (riders.{name}.until_age)."
        if name == "waiver_of_premium" and self.premium_term == self.frequency == 1:
            return "A single premium leaves nothing to waive."
        return None


def plan_for(product: Product, people: Sequence[tuple[float, Traits]], options: Options) -> Plan:
    """From each person's age and traits. The pointers of its errors are those of a quote's body."""
    definition = product.definition
    if len(people) != definition.lives:
        count = "one person" if definition.lives == 1 else "two people"
        raise InputError("wrong_length", f"The product insures {count}, and insured lists {len(people)}.", "/insured")
    term = _chosen("term", options.term, choices(definition.limits.terms), "limits.terms")
    accepted = []
    for index, (age, traits) in enumerate(people):
        with within(f"/insured/{index}"):
            accepted.append(_person(definition, age, traits))
        if math.floor(age) > definition.limits.oldest_for(term):
            end = definition.limits.age_at_end or 0
            raise InputError(
                "age_at_end_not_eligible",
                f"The cover must end by age {end} (limits.age_at_end), so at age {math.floor(age)} the term can be "
                f"{end - math.floor(age)} at most.",
                "/term",
            )
    make = _annuity_plan if definition.annuity else _benefit_plan
    plan = make(product, tuple(accepted), term, options)
    for index, name in enumerate(options.riders):
        if reason := plan.bar_to(name):
            raise InputError("rider_not_available", reason, f"/riders/{index}")
    return replace(plan, riders=tuple(sorted(options.riders)))


def require_amount(product: Product, amount: Decimal) -> None:
    """For a sum assured or an income."""
    definition, name = product.definition, product.definition.amount_name
    require_decimals(amount, definition.decimals or 0, definition.currency, f"/{name}")
    if not definition.amounts.min <= amount <= definition.amounts.max:
        raise InputError(
            "amount_not_eligible",
            f"{name} must be from {definition.amounts.min:,} to {definition.amounts.max:,} {definition.currency} "
            f"(limits.{name}), not {amount:,}.",
            f"/{name}",
        )


def default_class(definition: ProductForm) -> str | None:
    names = {each.underwriting_class for each in definition.rate_classes}
    return names.pop() if len(names) == 1 else STANDARD_CLASS if STANDARD_CLASS in names else None


def _benefit_plan(product: Product, people: tuple[Person, ...], term: int | None, options: Options) -> Plan:
    definition = product.definition
    for name in ("deferral", "income_frequency"):
        options.refuse(name, "the product is no annuity")
    offered = choices(definition.limits.premium_terms) or ([term] if term else [])
    premium_term = _chosen("premium_term", options.premium_term, offered, "limits.premium_terms")
    if term and premium_term and premium_term > term:
        raise InputError("premiums_outlast_cover", f"premium_term can be the term, {term}, at most.", "/premium_term")
    return Plan(product, people, term, premium_term, _frequency("frequency", options.frequency, definition.frequencies))


def _annuity_plan(product: Product, people: tuple[Person, ...], term: int | None, options: Options) -> Plan:
    annuity, deferrals = product.definition.annuity, choices(product.definition.limits.deferrals) or [0]
    assert annuity is not None
    for name in ("frequency", "premium_term"):
        if getattr(options, name) != 1:
            options.refuse(name, "an annuity has a single premium, and income_frequency says how often it pays")
    wanted = 0 if options.deferral is None and 0 in deferrals else options.deferral
    deferral = _chosen("deferral", wanted, deferrals, "limits.deferrals")
    frequency = _frequency("income_frequency", options.income_frequency, annuity.frequencies, "annuity.frequencies")
    return Plan(product, people, term, 1, 1, deferral, frequency)


def _frequency(name: str, wanted: int | None, offered: Sequence[int], rule: str = "frequencies") -> int:
    _chosen(name, wanted or offered[0], sorted(offered), rule)
    return wanted or offered[0]


def _chosen(name: str, wanted: int | None, offered: Sequence[int], rule: str) -> int | None:
    """None where nothing is offered, which is for life."""
    if wanted is None and len(offered) <= 1:
        return offered[0] if offered else None
    if wanted in offered:
        return wanted
    if not offered:
        raise InputError("option_not_applicable", f"The product's {name} is for life. Leave it out.", f"/{name}")
    listed = f"from {offered[0]} to {offered[-1]}" if isinstance(offered, range) else _either(offered)
    if wanted is None:
        raise missing(name, f"{name} is required: {listed}.")
    raise InputError("option_not_offered", f"{name} must be {listed} ({rule}), not {wanted}.", f"/{name}")


def _either(values: Sequence[object]) -> str:
    *others, last = map(str, values)
    return f"{', '.join(others)} or {last}" if others else last


def _person(definition: ProductForm, age: float, traits: Traits) -> Person:
    limits = definition.limits
    if not limits.age.min <= math.floor(age) <= limits.age.max:
        raise InputError(
            "age_not_eligible",
            f"The age at the start must be from {limits.age.min} to {limits.age.max} (limits.age). By "
            f"{definition.age_basis} it is {math.floor(age)}.",
            "/birth_date",
        )
    if traits.table_rating > limits.max_table_rating:
        detail = f"table_rating can be {limits.max_table_rating} at most (limits.max_table_rating)."
        raise InputError("rating_not_eligible", detail, "/table_rating")
    if sum(extra.rate for extra in traits.flat_extras) > limits.max_flat_extra * (1 + 1e-12):
        detail = f"The flat extras' rates can add up to {limits.max_flat_extra:g} at most (limits.max_flat_extra)."
        raise InputError("rating_not_eligible", detail, "/flat_extras")
    return Person(age, _rate_class(definition, traits), traits)


def _rate_class(definition: ProductForm, traits: Traits) -> int:
    """Narrows the classes by one trait after another, so that a refusal names the trait that fits none."""
    fitting = dict(enumerate(definition.rate_classes))
    named = traits.underwriting_class or default_class(definition)
    for name, value in (("sex", traits.sex), ("smoker", traits.smoker), ("underwriting_class", named)):
        values = [each for each in dict.fromkeys(getattr(each, name) for each in fitting.values()) if each is not None]
        listed = _either([str(each).lower() if name == "smoker" else each for each in values or [None]])
        if value is None and values:
            raise missing(name, f"The product's rates depend on {name}, so it is required.")
        fitting = {index: each for index, each in fitting.items() if getattr(each, name) in (None, value)}
        if not fitting:
            detail = f"No rate class fits this person (rate_classes). For one like this, {name} must be {listed}."
            raise InputError("no_rate_class", detail, f"/{name}")
    return next(iter(fitting))
