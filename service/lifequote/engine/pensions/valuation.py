"""Values a census under a funding method."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from lifequote.engine.arrays import Floats, Ints, ratio
from lifequote.engine.errors import InputError
from lifequote.engine.pensions.assumptions import Assumptions
from lifequote.engine.pensions.careers import Careers
from lifequote.engine.pensions.cohorts import Cohorts, Outgo
from lifequote.engine.pensions.members import Members, Standing, distinct
from lifequote.engine.pensions.needs import entry_times
from lifequote.engine.pensions.plan import Plan

Method = Literal[
    "projected_unit_credit", "traditional_unit_credit", "entry_age_normal", "entry_age_level_amount", "aggregate"
]

MAX_WORK = 600_000_000
_WORK_OF_COHORT = 500  # for each instalment of the year, in years of one benefit of one member
# Members are taken so many at a time, which keeps the arrays in the processor's cache and bounds the memory.
_BLOCK = 2048


@dataclass(frozen=True)
class Scheme:
    plan: Plan
    assumptions: Assumptions
    method: Method
    assets: float = 0.0

    @property
    def from_entry(self) -> bool:
        return self.method in ("entry_age_normal", "entry_age_level_amount")

    def start_times(self, members: Members) -> Ints:
        """From when the method follows each member."""
        return entry_times(members, self.assumptions) * self.from_entry


@dataclass(frozen=True)
class CensusValues:
    """By member, unless it says otherwise."""

    benefits: Floats  # PVFB
    liability: Floats
    normal_cost: Floats
    pay: Floats  # of the coming year, after today's retirements
    salaries: Floats  # PVFS
    by_benefit: Floats  # [benefit of the plan, the first three above], over all actives
    outgo: Floats | None = None  # by year: the payments, their value, and the same two for past service alone


def require_affordable(members: Members, scheme: Scheme, valuations: int) -> None:
    """Raise if so many valuations of this census would take too long."""
    ahead = np.maximum(scheme.assumptions.last_retirement_age[members.sex] - members.age, 0) + 1
    years = ahead * (1 + scheme.from_entry) - scheme.start_times(members) + scheme.plan.averaging_years
    of_actives = int(years[members.active].sum()) * (len(scheme.plan.benefits) + 1)
    cohorts = len(distinct(members.age, members.sex, members.spouse_age)[0])
    of_pensions = cohorts * scheme.plan.terms.frequency * _WORK_OF_COHORT
    if (work := valuations * (of_actives + of_pensions)) > MAX_WORK:
        raise InputError(
            "too_much_work",
            f"Members, years, benefits and valuations multiply to {work:,}, and the limit is {MAX_WORK:,}. "
            "Ask for fewer sensitivities, or value the census in parts.",
        )


def value_census(members: Members, scheme: Scheme, with_outgo: bool = False) -> CensusValues:
    start = scheme.start_times(members)
    cohorts = Cohorts(members, scheme.plan, scheme.assumptions, start)
    outgo = (Outgo(cohorts), Outgo(cohorts)) if with_outgo else ()
    figures, by_benefit = np.zeros((5, len(members))), np.zeros((len(scheme.plan.benefits), 3))
    figures[:2] = _value_pensions(members, cohorts, outgo)
    actives = np.flatnonzero(members.active)
    actives = actives[cohorts.of_member[actives].argsort(kind="stable")]
    for first in range(0, len(actives), _BLOCK):
        rows = actives[first : first + _BLOCK]
        costs, pay = _value_actives(members[rows], cohorts.of_member[rows], start[rows], cohorts, scheme, outgo)
        figures[:3, rows], figures[3:, rows] = costs.sum(axis=0), pay
        by_benefit += costs.sum(axis=2)
    benefits, liability, normal_cost, pay, salaries = figures
    if scheme.method == "aggregate":
        rate = _aggregate_rate(float(benefits.sum()), float(salaries.sum()), scheme.assets)
        liability, normal_cost = benefits - rate * salaries, rate * pay
    by_year = np.concatenate([each.by_year() for each in outgo]) if outgo else None
    return CensusValues(benefits, liability, normal_cost, pay, salaries, by_benefit, by_year)


def _value_pensions(members: Members, cohorts: Cohorts, outgo: tuple[Outgo, ...]) -> Floats:
    """Of those who are not active. It is all earned already."""
    values = np.zeros(len(members))
    for standing in set(Standing) - {Standing.active}:
        if not len(rows := np.flatnonzero(members.status == standing)):
            continue
        cohort, amounts = cohorts.of_member[rows], members.pension[rows]
        start, guarantee = np.full(len(rows), cohorts.now), members.guarantee_left[rows]
        if standing == Standing.deferred:
            start, kept = cohorts.deferral(cohort, start)
            amounts, guarantee = amounts * kept, np.full(len(rows), cohorts.plan.terms.guarantee)
        pension = cohorts.disabled if standing == Standing.disabled else cohorts.retired
        values[rows] = amounts * pension.value(cohort, start, guarantee)
        for each in outgo:
            each.add_pensions(pension, cohort, start, guarantee, amounts)
    return values


def _value_actives(
    members: Members, cohort: Ints, start: Ints, cohorts: Cohorts, scheme: Scheme, outgo: tuple[Outgo, ...]
) -> tuple[Floats, Floats]:
    """`[benefit, (value, liability, normal cost), member]`, and `[(pay, value of pay), member]`."""
    careers = Careers(members, cohort, np.zeros_like(start), cohorts)
    projected = scheme.method != "traditional_unit_credit"
    costs = np.zeros((len(scheme.plan.benefits), 3, len(members)))
    for cost, benefit in zip(costs, scheme.plan.benefits, strict=True):
        entitlement = careers.entitlement(benefit)
        in_full, earned = entitlement.in_full(), entitlement.earned(0, projected)
        cost[0], cost[1] = entitlement.value(in_full), entitlement.value(earned)
        cost[2] = entitlement.value(entitlement.earned(1, projected) - earned, first=1)
        for each, amounts in zip(outgo, (in_full, earned), strict=False):
            careers.add_outgo(each, entitlement, amounts)
    if scheme.from_entry:
        level = scheme.method == "entry_age_level_amount"
        rates = _entry_age_rates(Careers(members, cohort, start, cohorts), scheme.plan, level)
        this_year, to_come = careers.pay(level)
        costs[:, 1], costs[:, 2] = costs[:, 0] - rates * to_come, rates * this_year
    return costs, np.array(careers.pay())


def _entry_age_rates(from_entry: Careers, plan: Plan, level: bool) -> Floats:
    """`[benefit, member]`: the share of pay, or the amount, that would pay for the benefit from entry."""
    entitlements = map(from_entry.entitlement, plan.benefits)
    return ratio(np.array([each.value(each.in_full()) for each in entitlements]), from_entry.pay(level)[1])


def _aggregate_rate(benefits: float, salaries: float, assets: float) -> float:
    if salaries == 0:
        raise InputError(
            "aggregate_undefined",
            "The aggregate method spreads the cost over future pay, and no member has any. Use another method.",
            "/method",
        )
    return (benefits - assets) / salaries
