"""The figures of a technical note, from the code that prices quotes."""

import math
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

import numpy as np

from lifequote.engine.arrays import Floats
from lifequote.engine.life.guaranteed_values import extended_cover, surrender_values
from lifequote.forms.mortality import resolve_mortality
from lifequote.forms.products.limits import choices
from lifequote.forms.quotes import Traits
from lifequote.forms.resolver import Resolver
from lifequote.forms.results import with_nulls
from lifequote.workflows.products.catalogue import Product
from lifequote.workflows.quotes.costs import Costs
from lifequote.workflows.quotes.eligibility import Person, Plan
from lifequote.workflows.quotes.pricing import Pricer, overflow_refused
from lifequote.workflows.quotes.rounding import settle
from lifequote.workflows.quotes.schedules import reserves_for, schedule_of
from lifequote.workflows.work import Allowance

MAX_LINES = 4  # as many as a chart has dashes for
MAX_COMPARED = 6  # as many columns as fit across a page
MAX_YEARS_SHOWN = 120
_OPTIONS = ("term", "premium_term", "deferral")

Row = dict[str, Decimal | float | None]


class Specimen:
    """One policy that every age on offer may buy, and its variations. The lives are standard, with no riders."""

    def __init__(self, product: Product, rate_class: int, resolver: Resolver) -> None:
        self._definition, self._resolver = product.definition, resolver
        self._rate_class = rate_class
        self.plan = _plan_for_every_age(product)
        self.amount = _round_amount(product)
        self.ages = choices(self._definition.limits.age)
        self.some_ages = [age for age in self.ages if age % 5 == 0 or age in (self.ages[0], self.ages[-1])]
        self.few_ages = spread(self.some_ages, MAX_LINES)
        offered = {name: choices(getattr(self._definition.limits, f"{name}s")) for name in _OPTIONS}
        self._compared = {name: spread(values, MAX_COMPARED) for name, values in offered.items() if len(values) > 1}
        advice = "Use fewer rate classes or ages, a portfolio margin, or a table in place of a law."
        self._allowance = Allowance(self._cost(), "Pricing the note's tables", advice)

    def classes(self, rate_class: int | None = None) -> list[int]:
        """Of each life. A partner is of the other sex, where the product has such a class."""
        first = self._rate_class if rate_class is None else rate_class
        classes, own = self._definition.rate_classes, self._definition.rate_classes[first]
        partners = (
            index
            for index, each in enumerate(classes)
            if each.sex != own.sex and (each.smoker, each.underwriting_class) == (own.smoker, own.underwriting_class)
        )
        return [first, next(partners, first)][: self._definition.lives]

    def premiums(self, age: int) -> Row:
        """Each step from the net single premium to what a quote charges."""
        pricer = self._pricer(self._at(age))
        figures = pricer.figures(self.amount)
        charged: Row = {"gross_premium": sum(figures.parts), "charged": settle(pricer.plan, figures).annual_premium}
        if self._definition.annuity:
            return {"net_single_premium": figures.benefit, "safety_margin": figures.safety_margin, **charged}
        price = pricer.price(self.amount)
        steps = ("net_single_premium", "safety_margin", "premium_annuity", "net_premium", "premium_with_margin")
        return {name: getattr(price, name) for name in steps} | charged

    def by_class(self) -> dict[int, list[float | None]]:
        """The gross premium at `some_ages`."""
        classes = range(len(self._definition.rate_classes))
        return {index: [self._gross(self._at(age, index)) for age in self.some_ages] for index in classes}

    def by_option(self) -> dict[str, dict[int, list[float | None]]]:
        """The same for each term, premium term and deferral, where there is a choice. None where it is not sold."""
        return {
            name: {
                years: [self._gross(_with_option(self._at(age), name, years)) for age in self.some_ages]
                for years in values
            }
            for name, values in self._compared.items()
        }

    def riders(self, age: int) -> Row:
        """The yearly premium of each rider that this age may have."""
        plan, offered = self._at(age), self._definition.riders.offered()
        plan = replace(plan, riders=tuple(name for name in offered if not plan.bar_to(name)))
        premiums = self._pricer(plan).figures(self.amount).riders
        return {name: premiums.get(name) for name in offered}

    def values(self, age: int) -> dict[int, Row]:
        """The reserve and the guaranteed values, by years from the start."""
        self._allowance.check()
        names = ["reserve", "surrender_value", "paid_up_sum"] if self._definition.surrender else ["reserve"]
        rows = schedule_of(self._at(age), self.amount, self._resolver)[: MAX_YEARS_SHOWN + 1]
        return {row.time: {name: getattr(row, name) for name in names} for row in rows}

    def extended_cover(self, age: int) -> dict[int, Row]:
        """By years from the start. The product must have a surrender rule."""
        assert self._definition.surrender is not None
        with overflow_refused():
            result = reserves_for(self._at(age), self.amount, self._resolver, smooth=True)
            cash = surrender_values(result, self._definition.surrender.resolve())
            years, maturity = map(with_nulls, extended_cover(result, cash))
        rows = zip(result.times.tolist(), years, maturity, strict=True)
        return {int(when): {"extended_term": term, "extended_maturity": left} for when, term, left in rows}

    def death_rates(self, rate_class: int) -> Floats:
        """The chance of dying in the first policy year, at each age on offer, with the class's adjustments."""
        mortality = resolve_mortality(self._definition.rate_classes[rate_class].mortality, self._resolver)
        return np.array([1 - mortality.lifetime(age).survival(np.ones(1))[0] for age in self.ages])

    def _at(self, age: int, rate_class: int | None = None) -> Plan:
        return replace(self.plan, people=tuple(Person(age, each, Traits()) for each in self.classes(rate_class)))

    def _gross(self, plan: Plan) -> float | None:
        too_old = plan.people[0].age > self._definition.limits.oldest_for(plan.term)
        if too_old or (plan.premium_term or 0) > (plan.term or math.inf):
            return None
        return sum(self._pricer(plan).figures(self.amount).parts)

    def _pricer(self, plan: Plan) -> Pricer:
        self._allowance.check()
        return Pricer(plan, self._resolver)

    def _cost(self) -> float:
        """Of every table in the note."""
        definition, plan, costs = self._definition, self.plan, Costs(self._definition, self._resolver)
        columns = [plan] * len(definition.rate_classes) + [replace(plan, riders=tuple(definition.riders.offered()))]
        columns += [_with_option(plan, name, years) for name, values in self._compared.items() for years in values]
        return (
            2 * len(self.ages) * costs.premium(plan)
            + len(self.some_ages) * sum(map(costs.premium, columns))
            + len(self.few_ages) * costs.schedule(plan)
            + (costs.size(plan).extended_cover() if definition.surrender else 0)
        )


def spread(values: Sequence[int], most: int) -> list[int]:
    """Evenly, with the first and the last."""
    return [values[place] for place in np.unique(np.linspace(0, len(values) - 1, most).round().astype(int))]


def _plan_for_every_age(product: Product) -> Plan:
    """The longest such term, paid for as long and as seldom as the product allows. It has no people yet."""
    definition, limits = product.definition, product.definition.limits
    term = max((term for term in choices(limits.terms) if limits.oldest_for(term) == limits.age.max), default=None)
    if definition.annuity:
        deferral = min(choices(limits.deferrals), default=0)
        return Plan(product, (), term, 1, 1, deferral, definition.annuity.frequencies[0])
    premium_term = max((each for each in choices(limits.premium_terms) if each <= (term or each)), default=term)
    return Plan(product, (), term, premium_term, min(definition.frequencies))


def _with_option(plan: Plan, name: str, years: int) -> Plan:
    definition = plan.product.definition
    if name == "deferral":
        return replace(plan, deferral=years)
    if name == "premium_term":
        return replace(plan, premium_term=years)
    if definition.annuity:
        return replace(plan, term=years)
    fitting = [each for each in choices(definition.limits.premium_terms) if each <= years]
    return replace(plan, term=years, premium_term=max(fitting, default=years))


def _round_amount(product: Product) -> Decimal:
    """Fixed expenses and a rider's cap keep premiums from being proportional, so no rate per thousand would do."""
    amounts = product.definition.amounts
    return min(max(Decimal(120_000 if product.definition.annuity else 1_000_000), amounts.min), amounts.max)
