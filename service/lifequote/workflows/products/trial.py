"""Proves, before a product is stored, that it can be priced across its own limits."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import product as combinations

from lifequote.engine.errors import InputError, within
from lifequote.forms.lives import warn_of_age_basis
from lifequote.forms.mortality import resolve_mortality, table_reference
from lifequote.forms.products.limits import choices
from lifequote.forms.quotes import FlatExtra, Traits
from lifequote.forms.resolver import Resolver
from lifequote.workflows.products.catalogue import Product
from lifequote.workflows.quotes.eligibility import Person, Plan
from lifequote.workflows.quotes.pricing import Pricer
from lifequote.workflows.quotes.schedules import schedule_of

# Of processor time. The count of cases is bounded too, but not the cost of each.
MAX_SECONDS = 10
MAX_SECONDS_A_CASE = 0.5


def try_out(product: Product, resolver: Resolver) -> None:
    """Raise, naming the case, unless every age has its rates and every corner of the limits has its price."""
    _require_rates(product, resolver)
    definition, started = product.definition, time.thread_time()
    least = definition.limits.min_instalment or product.cent
    sellable = False
    for plan, in_full in _cases(product):
        began = time.thread_time()
        with _naming(plan):
            pricer = Pricer(plan, resolver)
            sellable |= pricer.premium(definition.amounts.max).instalment >= least
            if in_full:
                if not (pricer.premium(definition.amounts.min).instalment or definition.limits.min_instalment):
                    raise InputError("premium_too_small", "The least amount costs nothing. Raise it.", "/limits")
                schedule_of(plan, definition.amounts.max, resolver)
        if (now := time.thread_time()) - started > MAX_SECONDS or now - began > MAX_SECONDS_A_CASE + _warming(
            began, started
        ):
            raise InputError(
                "too_much_work",
                "The product is too slow to price. Use fewer rate classes or instalments, a portfolio margin, "
                "or a table in place of a law.",
            )
    if not sellable:
        raise InputError("premium_too_small", f"No quote reaches an instalment of {least}.", "/limits/min_instalment")


def _warming(began: float, started: float) -> float:
    """The first cases also pay for importing scipy."""
    return 2.0 if began - started < 0.5 else 0.0


def _require_rates(product: Product, resolver: Resolver) -> None:
    """At every age, since a select table can lack a rate between two corners."""
    definition, limits = product.definition, product.definition.limits
    terms = choices(limits.terms)
    for index, rate_class in enumerate(definition.rate_classes):
        with within(f"/rate_classes/{index}/mortality"):
            mortality = resolve_mortality(rate_class.mortality, resolver)
            for age in choices(limits.age):
                lifetime = mortality.lifetime(age)
                if definition.benefit and terms:
                    lifetime.require(max(term for term in terms if age <= limits.oldest_for(term)))
                elif not terms:
                    lifetime.require(float("inf"))
        if reference := table_reference(rate_class.mortality):
            warn_of_age_basis(reference, definition.age_basis, resolver)
    for name, rider in definition.riders.offered().items():
        with within(f"/riders/{name}/rates"):
            rates = resolve_mortality(rider.rates, resolver)
            for age in range(limits.age.min, min(limits.age.max + 1, rider.until_age or limits.age.max + 1)):
                rates.lifetime(age)


def _cases(product: Product) -> Iterator[tuple[Plan, bool]]:
    """Each plan, and whether to try its least amount and its schedule too."""
    definition, limits = product.definition, product.definition.limits
    terms, premium_terms, deferrals = choices(limits.terms), choices(limits.premium_terms), choices(limits.deferrals)
    extras = [FlatExtra(rate=limits.max_flat_extra)] if limits.max_flat_extra else []
    worst = Traits(table_rating=limits.max_table_rating, flat_extras=extras)
    frequencies = definition.annuity.frequencies if definition.annuity else definition.frequencies
    ends = [(Traits(), max(frequencies)), (worst, min(frequencies))]
    seen: list[object] = []
    for index, rate_class in enumerate(definition.rate_classes):
        if rate_class.mortality in seen:
            continue
        seen.append(rate_class.mortality)
        corners = combinations(_ends(terms), _ends(premium_terms), _ends(deferrals), (False, True), ends)
        for term, premium_term, deferral, old, (traits, frequency) in corners:
            if plan := _plan(product, index, traits, old, term, premium_term, deferral, frequency):
                yield plan, index == 0 or old
    # Expenses that change by policy year can spoil any one term.
    between: list[tuple[int | None, int | None, int]]
    between = [(term, _ends(premium_terms)[0], frequencies[0]) for term in terms[1:-1]]
    between += [(_ends(terms)[-1], premium_term, frequencies[0]) for premium_term in premium_terms[1:-1]]
    between += [(_ends(terms)[0], _ends(premium_terms)[0], frequency) for frequency in frequencies]
    for term, premium_term, frequency in between:
        if plan := _plan(product, 0, worst, True, term, premium_term, _ends(deferrals)[0], frequency):
            yield plan, False


def _ends(years: Sequence[int]) -> list[int | None]:
    return [*dict.fromkeys((years[0], years[-1]))] if years else [None]


def _plan(
    product: Product,
    rate_class: int,
    traits: Traits,
    old: bool,
    term: int | None,
    premium_term: int | None,
    deferral: int | None,
    frequency: int,
) -> Plan | None:
    """With every rider that the person may have. None if the premiums would outlast the term."""
    definition, limits = product.definition, product.definition.limits
    if term and premium_term and premium_term > term:
        return None
    age = limits.oldest_for(term) + 0.99 * (definition.age_basis == "exact") if old else limits.age.min
    people = (Person(age, rate_class, traits),) * definition.lives
    if definition.annuity:
        return Plan(product, people, term, 1, 1, deferral or 0, frequency)
    plan = Plan(product, people, term, premium_term or term, frequency)
    return replace(plan, riders=tuple(name for name in definition.riders.offered() if not plan.bar_to(name)))


@contextmanager
def _naming(plan: Plan) -> Iterator[None]:
    """Says which case failed, and points into the product and not into the engine's contract."""
    try:
        yield
    except InputError as error:
        person = plan.people[0]
        options = {"age": person.age, "table rating": person.traits.table_rating or None, "term": plan.term}
        options |= {"premium term": plan.premium_term, "deferral": plan.deferral or None}
        case = ", ".join(f"{name} {value:g}" for name, value in options.items() if value is not None)
        pointer = f"/rate_classes/{person.rate_class}/mortality" if "/lives/" in error.pointer else error.pointer
        detail = f"Rate class {person.rate_class} cannot be priced at {case}. {error.detail}"
        raise InputError(error.code, detail, _PLACES.get(pointer, pointer)) from None


_PLACES = {"/method": "/reserve/method", "/times": "/safety_margin", "/premium": "/limits"}
