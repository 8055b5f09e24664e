"""Estimates the work of pricing a product's plans, in the units of `workflows.work`."""

from functools import cached_property

from lifequote.engine.grid import Frequency
from lifequote.engine.life.lives import Lives
from lifequote.forms.lives import resolve_status
from lifequote.forms.mortality import resolve_mortality
from lifequote.forms.payments import CLAIM_FREQUENCIES, schedule
from lifequote.forms.products.definition import ProductForm
from lifequote.forms.resolver import Resolver
from lifequote.workflows.quotes.contracts import interest_of, margin_of, priced_frequency
from lifequote.workflows.quotes.eligibility import Plan
from lifequote.workflows.work import Size, dates_a_year, years_for_life


class Costs:
    """A plan's people play no part: each is taken to be the youngest of the class that lives longest."""

    def __init__(self, definition: ProductForm, resolver: Resolver) -> None:
        self._definition, self._resolver = definition, resolver

    def premium(self, plan: Plan) -> float:
        return self.size(plan).price() + self._riders(plan)

    def schedule(self, plan: Plan) -> float:
        return self.size(plan).reserves() + self._riders(plan)

    def size(self, plan: Plan) -> Size:
        definition, benefit, annuity = self._definition, self._definition.benefit, self._definition.annuity
        frequencies: list[Frequency] = [plan.income_frequency or priced_frequency(plan)]
        if benefit:
            frequencies.append(CLAIM_FREQUENCIES[benefit.timing])
        birthdays = definition.lives if definition.age_basis == "exact" else 0
        premium_status = benefit.premium_status if benefit else None
        return Size(
            years=plan.term + (plan.deferral or 0) if plan.term else self._years_for_life,
            dates_a_year=dates_a_year(frequencies) + birthdays,
            smooth="continuous" in frequencies,
            expenses=len(definition.expenses),
            margin=margin_of(definition),
            lives=definition.lives,
            dependent=definition.dependence is not None,
            outlives_a_death=definition.status == "last_survivor",
            two_statuses=premium_status not in (None, definition.status) or bool(annuity and annuity.survivor_share),
        )

    def _riders(self, plan: Plan) -> float:
        cost, waiver = 0.0, self._definition.riders.waiver_of_premium
        if "accidental_death" in plan.riders:
            cost += self.size(plan).price()
        if waiver and "waiver_of_premium" in plan.riders:
            cost += Size.waiver(plan.premium_term or self.size(plan).years, priced_frequency(plan), waiver.recovery)
        return cost

    @cached_property
    def _years_for_life(self) -> int:
        definition, paid = self._definition, self._definition.benefit or self._definition.annuity
        growth = schedule(1.0, paid.growth if paid else None).growth_rate
        status, interest = resolve_status(definition.status, definition.lives), interest_of(definition, self._resolver)
        youngest = (
            resolve_mortality(each.mortality, self._resolver).lifetime(definition.limits.age.min)
            for each in definition.rate_classes
        )
        return max(years_for_life(Lives((life,) * definition.lives), status, interest, growth) for life in youngest)
