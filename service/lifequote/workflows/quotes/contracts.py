"""A plan in the engine's terms."""

from dataclasses import replace
from decimal import Decimal

import numpy as np

from lifequote.engine.errors import within
from lifequote.engine.interest import Interest
from lifequote.engine.life.annuities import Annuity
from lifequote.engine.life.contract import Benefit, Contract, Expense, PremiumPlan
from lifequote.engine.life.lives import Dependence, Lives
from lifequote.engine.life.margins import Margin
from lifequote.engine.mortality.basis import Mortality
from lifequote.forms.interest import resolve_interest
from lifequote.forms.lives import resolve_status
from lifequote.forms.mortality import resolve_mortality
from lifequote.forms.payments import CLAIM_FREQUENCIES, schedule
from lifequote.forms.products.definition import ProductForm
from lifequote.forms.resolver import Resolver
from lifequote.workflows.quotes.eligibility import Person, Plan


def contract_for(plan: Plan, sum_assured: float | Decimal, resolver: Resolver) -> Contract:
    """Without riders, fee or tax."""
    definition, benefit = plan.product.definition, plan.product.definition.benefit
    assert benefit is not None
    sums = schedule(float(sum_assured), benefit.growth)
    paid_while = resolve_status(benefit.premium_status, 2) if benefit.premium_status else None
    return Contract(
        lives_for(plan, resolver),
        interest_of(definition, resolver),
        Benefit(benefit.type, sums, plan.term, claim_frequency=CLAIM_FREQUENCIES[benefit.timing]),
        resolve_status(definition.status, definition.lives),
        PremiumPlan(priced_frequency(plan), term=plan.premium_term, status=paid_while),
        expenses_of(definition),
        margin_of(definition),
    )


def priced_frequency(plan: Plan) -> int:
    """Under a modal factor the engine's premiums are yearly, since the factor applies to those."""
    return 1 if str(plan.frequency) in plan.product.definition.modal_factors else plan.frequency


def annuity_for(plan: Plan, income: float | Decimal) -> Annuity:
    definition, annuity = plan.product.definition, plan.product.definition.annuity
    assert annuity is not None and plan.income_frequency is not None
    return Annuity(
        schedule(float(income), annuity.growth),
        resolve_status(definition.status, definition.lives),
        plan.income_frequency,
        arrears=annuity.timing == "arrears",
        deferral=plan.deferral or 0,
        term=plan.term,
        guarantee=annuity.guarantee,
        survivor_share=1.0 if annuity.survivor_share is None else annuity.survivor_share,
    )


def lives_for(plan: Plan, resolver: Resolver) -> Lives:
    definition = plan.product.definition
    each = tuple(mortality_for(definition, person, resolver).lifetime(person.age) for person in plan.people)
    return Lives(each, Dependence(**dict(definition.dependence)) if definition.dependence else None)


def mortality_for(definition: ProductForm, person: Person, resolver: Resolver) -> Mortality:
    """The class's, with the person's table rating and flat extras."""
    mortality = resolve_mortality(definition.rate_classes[person.rate_class].mortality, resolver)
    traits = person.traits
    if not (traits.table_rating or traits.flat_extras):
        return mortality
    timed = [(extra.rate, extra.years) for extra in traits.flat_extras if extra.years]
    years_of_age = np.arange(max((years + 1 for _, years in timed), default=0))
    # Rates step at birthdays. From a fractional age, the year of age in which an extra ends bears its share of it.
    into_year = (person.age + mortality.age_shift) % 1
    extras = sum((rate * np.clip(years + into_year - years_of_age, 0, 1) for rate, years in timed), 0.0 * years_of_age)
    rated = mortality.rated(1 + definition.rating_step * traits.table_rating)
    return replace(
        rated,
        flat_extra=rated.flat_extra + sum(extra.rate for extra in traits.flat_extras if not extra.years),
        timed_extras=tuple(extras.tolist()),
    )


def interest_of(definition: ProductForm, resolver: Resolver) -> Interest:
    with within("/interest"):
        return resolve_interest(definition.interest, resolver)


def expenses_of(definition: ProductForm) -> tuple[Expense, ...]:
    return tuple(expense.resolve() for expense in definition.expenses)


def margin_of(definition: ProductForm) -> Margin | None:
    return definition.safety_margin.resolve() if definition.safety_margin else None
