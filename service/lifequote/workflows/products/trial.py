"""Proves, before a product is stored, that it can be priced across its own limits."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import product as combinations
from typing import NamedTuple

from lifequote.engine.errors import InputError, within
from lifequote.forms.lives import warn_of_age_basis
from lifequote.forms.mortality import resolve_mortality, table_reference
from lifequote.forms.products.definition import ProductForm
from lifequote.forms.products.limits import Limits, choices
from lifequote.forms.quotes import FlatExtra, Traits
from lifequote.forms.resolver import Resolver
from lifequote.workflows.products.catalogue import Product
from lifequote.workflows.quotes.costs import Costs
from lifequote.workflows.quotes.eligibility import Person, Plan
from lifequote.workflows.quotes.pricing import Pricer
from lifequote.workflows.quotes.schedules import schedule_of
from lifequote.workflows.work import MAX_SECONDS, Allowance

MAX_SECONDS_A_CASE = 0.25  # on average, which also bounds the work of a quote

_PLACES_IN_PRODUCT = {"/method": "/reserve/method", "/times": "/safety_margin", "/premium": "/limits"}


class _Choice(NamedTuple):
    term: int | None
    premium_term: int | None
    deferral: int | None
    frequency: int


def try_out(product: Product, resolver: Resolver) -> None:
    """Raise, naming the case, unless every age has its rates and every corner of the limits has its price."""
    definition, amounts = product.definition, product.definition.amounts
    _require_rates(definition, resolver)
    _warn_of_idle_expenses(definition, resolver)
    cases, dearest = list(_cases(product)), 0 * product.cent
    allowance = _allowance(cases, Costs(definition, resolver))
    for plan, in_full in cases:
        allowance.check()
        with _naming(plan):
            pricer = Pricer(plan, resolver)
            dearest = max(dearest, pricer.premium(amounts.max).instalment)
            if not (pricer.premium(amounts.min).instalment or definition.limits.min_instalment):
                raise InputError("premium_too_small", "Its least amount costs nothing. Raise the limit.", "/limits")
            if in_full:
                schedule_of(plan, amounts.max, resolver)
    if dearest < (definition.limits.min_instalment or 0):
        detail = f"No quote reaches min_instalment: the greatest instalment found is {dearest}."
        raise InputError("premium_too_small", detail, "/limits/min_instalment")


def _allowance(cases: list[tuple[Plan, bool]], costs: Costs) -> Allowance:
    return Allowance(
        sum(2 * costs.premium(plan) + in_full * costs.schedule(plan) for plan, in_full in cases),
        f"Pricing the {len(cases):,} corners of the product's limits",
        "Use fewer rate classes or instalments, a portfolio margin, or a table in place of a law.",
        min(MAX_SECONDS, MAX_SECONDS_A_CASE * len(cases)),
    )


def _require_rates(definition: ProductForm, resolver: Resolver) -> None:
    """At every age, since a select table can lack a rate between two corners."""
    limits = definition.limits
    longest = {age: _longest_term(limits, age) for age in choices(limits.age)}
    # An annuity's last year may need no rate. The corners settle that.
    further = max(choices(limits.deferrals), default=0) - 1 if definition.annuity else 0
    for index, rate_class in enumerate(definition.rate_classes):
        with within(f"/rate_classes/{index}/mortality"):
            mortality = resolve_mortality(rate_class.mortality, resolver)
            for age, years in longest.items():
                mortality.lifetime(age).require(years + further)
        if reference := table_reference(rate_class.mortality):
            warn_of_age_basis(reference, definition.age_basis, resolver)
    for name, rider in definition.riders.offered().items():
        most = max(choices(limits.premium_terms), default=math.inf) if name == "waiver_of_premium" else math.inf
        with within(f"/riders/{name}/rates"):
            rates = resolve_mortality(rider.rates, resolver)
            for age, years in longest.items():
                if (years := min(years, most, (rider.until_age or math.inf) - age)) > 0:
                    rates.lifetime(age).require(years if years < math.inf else 0)  # for life: left to the corners


def _longest_term(limits: Limits, age: int) -> float:
    return max((term for term in choices(limits.terms) if age <= limits.oldest_for(term)), default=math.inf)


def _warn_of_idle_expenses(definition: ProductForm, resolver: Resolver) -> None:
    limits = definition.limits
    years = _longest_term(limits, limits.age.min) + max(choices(limits.deferrals), default=0)
    for expense in definition.expenses:
        if expense.from_year > (
            max(choices(limits.premium_terms), default=years) if expense.on == "premium" else years
        ):
            resolver.warn("expense_never_charged", f"Nothing falls due in the years of expense '{expense.name}'.")


def _cases(product: Product) -> Iterator[tuple[Plan, bool]]:
    """Each plan, and whether to try its schedule too."""
    definition, limits = product.definition, product.definition.limits
    terms, premium_terms, deferrals = map(choices, (limits.terms, limits.premium_terms, limits.deferrals))
    frequencies = definition.annuity.frequencies if definition.annuity else definition.frequencies
    extras = [FlatExtra(rate=limits.max_flat_extra)] if limits.max_flat_extra else []
    worst = Traits(table_rating=limits.max_table_rating, flat_extras=extras)
    mortalities = [rate_class.mortality for rate_class in definition.rate_classes]
    distinct = [index for index, mortality in enumerate(mortalities) if mortality not in mortalities[:index]]
    corners = combinations(distinct, _ends(terms), _ends(premium_terms), _ends(deferrals))
    for rate_class, term, premium_term, deferral in corners:
        for traits, frequency in ((Traits(), max(frequencies)), (worst, min(frequencies))):
            for ages in _ages(definition, term):
                people = tuple(Person(age, rate_class, traits) for age in ages)
                if plan := _plan(product, people, _Choice(term, premium_term, deferral, frequency)):
                    yield plan, rate_class == 0 or traits is worst
    # Expenses that change by policy year can spoil any one term, most of all for those who pay fewest premiums.
    shortest = _Choice(_ends(terms)[0], _ends(premium_terms)[0], _ends(deferrals)[0], max(frequencies))
    between = [shortest._replace(term=term) for term in terms[1:-1]]
    between += [shortest._replace(term=_ends(terms)[-1], premium_term=years) for years in premium_terms[1:-1]]
    for choice in between + [shortest._replace(frequency=frequency) for frequency in frequencies]:
        if plan := _plan(product, tuple(Person(age, 0, worst) for age in _ages(definition, choice.term)[-1]), choice):
            yield plan, False


def _ends(years: Sequence[int]) -> list[int | None]:
    return [*dict.fromkeys((years[0], years[-1]))] if years else [None]


def _ages(definition: ProductForm, term: int | None) -> list[tuple[float, ...]]:
    """The youngest first and the oldest last. Between them, the oldest who may have each rider."""
    young = definition.limits.age.min
    old = definition.limits.oldest_for(term) + (364 / 365 if definition.age_basis == "exact" else 0)
    if definition.lives == 2:
        return [(young, young), (old, young), (old, old)]
    for_riders = (min(rider.until_age - 1, old) for rider in definition.riders.offered().values() if rider.until_age)
    return [(age,) for age in sorted({young, *for_riders, old})]


def _plan(product: Product, people: tuple[Person, ...], choice: _Choice) -> Plan | None:
    """With every rider that the person may have. None if the premiums would outlast the term."""
    if product.definition.annuity:
        return Plan(product, people, choice.term, 1, 1, choice.deferral or 0, choice.frequency)
    if choice.term and choice.premium_term and choice.premium_term > choice.term:
        return None
    plan = Plan(product, people, choice.term, choice.premium_term or choice.term, choice.frequency)
    return replace(plan, riders=tuple(name for name in product.definition.riders.offered() if not plan.bar_to(name)))


@contextmanager
def _naming(plan: Plan) -> Iterator[None]:
    """Says which case failed, and points into the product and not into the engine's contract."""
    try:
        yield
    except InputError as error:
        person = plan.people[0]
        options = {"age": math.floor(person.age), "table rating": person.traits.table_rating or None}
        options |= {"term": plan.term, "premium term": plan.premium_term, "deferral": plan.deferral or None}
        case = ", ".join(f"{name} {value}" for name, value in options.items() if value is not None)
        pointer = f"/rate_classes/{person.rate_class}/mortality" if "/lives/" in error.pointer else error.pointer
        detail = f"Rate class {person.rate_class} cannot be priced at {case}. {error.detail}"
        raise InputError(error.code, detail, _PLACES_IN_PRODUCT.get(pointer, pointer)) from None
