"""Active members followed to every exit: their pay, and the value of what each exit brings."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lifequote.engine.arrays import Bools, Floats, Ints
from lifequote.engine.mortality.lifetime import MOMENT
from lifequote.engine.pensions.adjusted_interest import accumulated
from lifequote.engine.pensions.assumptions import AGES
from lifequote.engine.pensions.cohorts import Cohorts, Outgo, Pension
from lifequote.engine.pensions.members import Members, distinct
from lifequote.engine.pensions.plan import Benefit
from lifequote.engine.pensions.service_table import service_table, yearly_deaths


@dataclass(frozen=True)
class _Route:
    """One cause of one benefit: what is paid or starts for each 1 of benefit, by path and time of exit."""

    chance: Floats
    column: Ints
    pension: Pension | None
    ends_year: bool


@dataclass(frozen=True)
class Entitlement:
    """A benefit by member and time of exit."""

    benefit: Benefit
    service: Floats
    salary: Floats  # pensionable
    index: Floats  # of its fixed amounts
    vested: Bools
    unit_value: Floats  # today's value of a benefit of 1, with the chance of that exit

    def in_full(self) -> Floats:
        return self.benefit.at_exit(self.service, self.salary, self.index)

    def earned(self, years_on: int, projected: bool) -> Floats:
        """By the service so many years from the start, on pay at the exit or, if not `projected`, on pay then."""
        at = slice(None) if projected else slice(years_on, years_on + 1)
        so_far = self.service[:, years_on : years_on + 1]
        return self.benefit.earned_by(so_far, self.service, self.salary[:, at], self.index[:, at])

    def value(self, amounts: Floats, first: int = 0) -> Floats:
        """Of these amounts, over the exits from that year on."""
        return (amounts * self.unit_value)[:, first:].sum(axis=1)


class Careers:
    """Members from time `start`, which is now or their entry. Arrays are by member and whole years from it.

    Members with the same cohort, start and withdrawal rates share a path, and probabilities are found once a path.
    """

    def __init__(self, members: Members, cohort: Ints, start: Ints, cohorts: Cohorts) -> None:
        self._members, self._cohorts, self._start = members, cohorts, start
        assumptions = cohorts.assumptions
        to_last_exit = assumptions.last_retirement_age[members.sex] - members.age - start
        years = np.arange(max(int(to_last_exit.max()), 1) + 1)
        self._service = (members.service + start)[:, None] + years  # under 0 before the day of hire
        served = np.minimum(np.floor(self._service[:, 0] + MOMENT), assumptions.withdrawal.shape[1]).astype(np.intp)
        self._paths, self._path = distinct(cohort, start, served)
        self._cohort = cohort[self._paths, None]
        self._times = start[self._paths, None] + years
        self._ages = members.age[self._paths, None] + self._times
        self._columns = np.minimum(cohorts.now + self._times, cohorts.years - 1)
        alive = cohorts.alive[self._cohort[..., None], self._columns[..., None] + [0, 1]]
        sex, served = members.sex[self._paths], served[self._paths, None] + years
        self._table = service_table(assumptions, sex, self._ages, served, yearly_deaths(alive)[..., 0])
        self._years_before = cohorts.plan.averaging_years
        self._pay = self._pay_history(len(years))

    def pay(self, level: bool = False) -> tuple[Floats, Floats]:
        """The first year's pay and the value of all pay, or, if `level`, of 1 a year."""
        paid = self._table.working[self._path] * np.clip(self._service + 1, 0, 1)
        if not level:
            paid *= self._pay[:, self._years_before :]
        return paid[:, 0], (paid * self._cohorts.discount[self._columns][self._path]).sum(axis=1)

    def entitlement(self, benefit: Benefit) -> Entitlement:
        cohorts, unit_value = self._cohorts, np.zeros(self._times.shape)
        for route in self._routes(benefit):
            if route.pension is None:
                unit_value += route.chance * cohorts.discount[route.column]
            else:
                unit_value += route.chance * route.pension.value(self._cohort, route.column, self._guarantee)
        service = np.maximum(self._service, 0)
        vested = service >= benefit.vesting_years - MOMENT
        index = ((1.0 + benefit.amounts_growth) ** self._times)[self._path]
        salary = self._average_pay(benefit.averaging_years)
        if benefit.salary_floor or benefit.salary_cap < np.inf:
            salary = np.clip(salary, benefit.salary_floor * index, benefit.salary_cap * index)
        return Entitlement(benefit, service, salary, index, vested, unit_value[self._path] * vested)

    def add_outgo(self, outgo: Outgo, entitlement: Entitlement, amounts: Floats) -> None:
        by_path = np.zeros(self._times.shape)
        np.add.at(by_path, self._path, amounts * entitlement.vested)
        for route in self._routes(entitlement.benefit):
            if route.pension is None:
                outgo.add_lump_sums(route.column, route.ends_year, route.chance * by_path)
            else:
                outgo.add_pensions(route.pension, self._cohort, route.column, self._guarantee, route.chance * by_path)

    @property
    def _guarantee(self) -> int:
        return self._cohorts.plan.terms.guarantee

    def _routes(self, benefit: Benefit) -> Iterator[_Route]:
        cohorts = self._cohorts
        for cause in benefit.causes:
            chance, column, pension = self._table.exits[cause], self._columns, None
            if cause == "retirement":
                years_early = np.maximum(cohorts.plan.normal_retirement_age - self._ages, 0)
                chance = chance * np.maximum(1 - benefit.early_reduction * years_early, 0)
            if benefit.is_pension and cause in ("resignation", "dismissal"):
                column, kept = cohorts.deferral(self._cohort, column)
                chance = chance * kept
            if benefit.is_pension and cause == "death":
                pension = cohorts.widowed
            elif benefit.is_pension:
                pension = cohorts.disabled if cause == "disability" else cohorts.retired
            yield _Route(chance, column, pension, ends_year=cause != "retirement")

    def _pay_history(self, count: int) -> Floats:
        """From enough years before the start to average over. Pay that the census gives replaces the scale's."""
        members, assumptions = self._members, self._cohorts.assumptions
        years = np.arange(-self._years_before, count)
        times, ages = self._start[self._paths, None] + years, members.age[self._paths, None]
        growth = accumulated(assumptions.salary_growth, times.ravel().astype(float)).reshape(times.shape)
        merit = assumptions.merit[(ages + times).clip(0, AGES - 1)] / assumptions.merit[ages]
        # The scale may lack the ages before entry, which no average reaches.
        pay = members.salary[:, None] * (np.exp(growth) * np.nan_to_num(merit))[self._path]
        if known := members.past_salaries.shape[1]:
            ago = -(self._start[:, None] + years)
            actual = np.take_along_axis(members.past_salaries, (ago - 1).clip(0, known - 1), axis=1)
            pay = np.where((ago >= 1) & (ago <= known) & ~np.isnan(actual), actual, pay)
        return pay

    def _average_pay(self, years: int) -> Floats:
        """Over the last so many years, or all years of a shorter service. With none, the rate on the day of exit."""
        if not years:
            return self._pay[:, self._years_before :]
        before = np.pad(self._pay.cumsum(axis=1), ((0, 0), (1, 0)))
        counted = np.ceil(self._service - MOMENT).clip(1, years).astype(np.intp)
        exits = self._years_before + np.arange(counted.shape[1])
        return (before[:, exits] - np.take_along_axis(before, exits - counted, axis=1)) / counted
