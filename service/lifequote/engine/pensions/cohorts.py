"""The value of a pension for every cohort and starting time at once, and the payments that pensions lead to.

A cohort is the members of one sex and age with the same spouse. Time runs in columns, one for each anniversary, from
the earliest entry that the valuation looks back to. Values are in today's money.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from lifequote.engine import curve
from lifequote.engine.arrays import Floats, Ints, ratio, tail_sums
from lifequote.engine.cash_flows import Timeline
from lifequote.engine.errors import InputError
from lifequote.engine.grid import make_grid
from lifequote.engine.interest import YearlyForces
from lifequote.engine.life.lives import Lives
from lifequote.engine.life.status import Status
from lifequote.engine.pensions.adjusted_interest import Restarted
from lifequote.engine.pensions.assumptions import Assumptions
from lifequote.engine.pensions.members import Members, distinct
from lifequote.engine.pensions.needs import Need, needs_of
from lifequote.engine.pensions.plan import Plan

MAX_CELLS = 8_000_000


class Stream:
    """Instalments of 1 a year, from any column, while a condition holds. `survival[rows]` is by cohort and time."""

    def __init__(self, cohorts: "Cohorts", survival: Floats, rows: Ints) -> None:
        self._terms, self._timeline = cohorts.plan.terms, cohorts.timeline
        self._survival, self._rows = survival, rows
        self._levels = (1 + self._terms.indexation) ** np.arange(cohorts.years + 1.0)
        # Dividing by this makes a value conditional on the start, and sets the first year's amount to 1.
        self.scale = survival[rows, :: self._terms.frequency] * self._levels
        self.values = self._by_year(self._timeline)
        self.still_to_come = tail_sums(self.values)

    @cached_property
    def payments(self) -> Floats:
        return self._by_year(Timeline(self._timeline.grid, YearlyForces((0.0,))))

    def _by_year(self, timeline: Timeline) -> Floats:
        flows = timeline.stream(self._levels, self._terms.frequency, self._terms.arrears)
        expected = curve.expected_payments(flows, curve.Curve.stepwise(self._survival))
        expected[:, -1] = 0
        return np.add.reduceat(expected, np.arange(0, expected.shape[1], self._terms.frequency), axis=1)[self._rows]


class Pension:
    """A sum of streams, each with its share by cohort. They begin when the guarantee ends."""

    def __init__(self, legs: list[tuple[Floats, Stream]], certain: Stream | None = None) -> None:
        self._legs, self._certain = legs, certain

    def parts(self, cohort: Ints, start: Ints, guarantee: Ints | int) -> Iterator[tuple[Stream, Floats, Ints]]:
        """Each stream, the weight of its payments, and the column from which they count."""
        after = start
        if self._certain is not None:
            after = np.minimum(start + guarantee, self._certain.scale.shape[1] - 1)
            weight = 1 / self._certain.scale[cohort, start]
            yield self._certain, weight, start
            yield self._certain, -weight, after
        for share, stream in self._legs:
            yield stream, ratio(share[cohort], stream.scale[cohort, start]), after

    def value(self, cohort: Ints, start: Ints, guarantee: Ints | int) -> Floats:
        """Of 1 a year that is known to start in that column."""
        parts = self.parts(cohort, start, guarantee)
        return np.sum([weight * stream.still_to_come[cohort, first] for stream, weight, first in parts], axis=0)


class Cohorts:
    def __init__(self, members: Members, plan: Plan, assumptions: Assumptions, start: Ints) -> None:
        self.plan, self.assumptions = plan, assumptions
        _, married = np.unique(members.married, return_inverse=True)
        self._examples, self.of_member = distinct(members.age, members.sex, members.spouse_age, married)
        self.each = members[self._examples]
        self._needs = needs_of(members, plan, assumptions, start)
        self._guarantee = max(plan.terms.guarantee, int(members.guarantee_left.max()))
        self.now = -int(start.min())
        self.years = self.now + self._years_ahead()
        if (cells := len(self.each) * self.years * plan.terms.frequency) > MAX_CELLS:
            raise InputError(
                "too_much_work",
                f"The combinations of age, sex and spouse's age, times the payment dates, are {cells:,}, and the limit "
                f"is {MAX_CELLS:,}. Use fewer payments a year, or value the census in parts.",
            )
        grid = make_grid(self.years, [plan.terms.frequency])
        self.timeline = Timeline(grid, Restarted(assumptions.interest, -self.now))
        self.discount = self.timeline.discount[:: plan.terms.frequency]

    @cached_property
    def alive(self) -> Floats:
        """`[cohort, column]`: survival in service or deferment, with death as the only exit."""
        survival, rows = self._survival(self._needs.in_service, np.arange(self.years + 1.0))
        return survival[rows]

    @cached_property
    def retired(self) -> Pension:
        return self._with_spouse(self._needs.retired)

    @cached_property
    def disabled(self) -> Pension:
        return self._with_spouse(self._needs.disabled)

    @cached_property
    def widowed(self) -> Pension:
        return Pension([(self.each.married, self._spouse_stream)])

    def deferral(self, cohort: Ints, column: Ints) -> tuple[Ints, Floats]:
        """The column in which a pension deferred from `column` starts, and its revaluation times the chance of it."""
        start = np.maximum(column, self.now + self.plan.normal_retirement_age - self.each.age[cohort])
        survives = np.where(start > column, ratio(self.alive[cohort, start], self.alive[cohort, column]), 1.0)
        return start, survives * (1.0 + self.plan.terms.revaluation) ** (start - column)

    def _with_spouse(self, need: Need) -> Pension:
        """The spouse's part is a reversionary annuity: a_y - a_xy."""
        own, rows = self._survival(need, self.timeline.grid.times)
        legs = [(np.ones(len(rows)), Stream(self, own, rows))]
        if (share := self.plan.terms.spouse_share * self.each.married).any():
            spouse, spouse_rows = self._spouse
            couples, couple = distinct(rows, spouse_rows)
            joint = Stream(self, own[rows[couples]] * spouse[spouse_rows[couples]], couple)
            legs += [(share, self._spouse_stream), (-share, joint)]
        return Pension(legs, Stream(self, np.ones_like(own[:1]), 0 * rows) if self._guarantee else None)

    @cached_property
    def _spouse(self) -> tuple[Floats, Ints]:
        return self._survival(self._needs.spouse, self.timeline.grid.times)

    @cached_property
    def _spouse_stream(self) -> Stream:
        return Stream(self, *self._spouse)

    def _survival(self, need: Need, times: Floats) -> tuple[Floats, Ints]:
        """A row for each sex and year of birth, which under improvement has rates of its own, and each cohort's row."""
        examples, numbers = distinct(need.sex, need.age)
        since = np.full(len(examples), np.inf)
        np.minimum.at(since, numbers, need.since)
        survival = np.zeros((len(examples), len(times)))
        for number in np.flatnonzero(since < np.inf):
            row, first = examples[number], int(since[number])
            life = need.lifetime(int(need.sex[row]), int(need.age[row]), first)
            survival[number] = life.survival(np.maximum(times - self.now - first, 0))
        return survival, numbers[self._examples]

    def _years_ahead(self) -> int:
        """Until the youngest has retired, any guarantee has run, and what is left of any pension is negligible."""
        plan, needs = self.plan, self._needs
        last_age = max(plan.normal_retirement_age, int(self.assumptions.last_retirement_age.max()))
        years = max(last_age - int(self.each.age.min()), 0) + self._guarantee + 1
        for need in (needs.retired, needs.disabled, needs.spouse):
            for sex in (0, 1):
                if len(rows := np.flatnonzero((need.since < np.inf) & (need.sex == sex))):
                    youngest = rows[need.age[rows].argmin()]
                    since = max(int(need.since[youngest]), 0)
                    years = max(years, since + self._years_of_pension(need, sex, int(need.age[youngest]), since))
        return years

    def _years_of_pension(self, need: Need, sex: int, age: int, since: int) -> int:
        lives, growth = Lives((need.lifetime(sex, age, since),)), self.plan.terms.indexation
        return lives.years_to_follow(Status(), None, self.assumptions.interest, growth=growth)


class Outgo:
    """Gathers the pensions that start and the lump sums that are paid, and gives the payments of each year."""

    def __init__(self, cohorts: Cohorts) -> None:
        self._cohorts = cohorts
        self._lump_sums = np.zeros((2, cohorts.years + 1))
        self._opened: dict[Stream, Floats] = {}

    def add_pensions(self, pension: Pension, cohort: Ints, start: Ints, guarantee: Ints | int, amounts: Floats) -> None:
        for stream, weight, first in pension.parts(cohort, start, guarantee):
            if stream not in self._opened:
                self._opened[stream] = np.zeros_like(stream.scale)
            np.add.at(self._opened[stream], (cohort, first), weight * amounts)

    def add_lump_sums(self, column: Ints, ends_year: bool, amounts: Floats) -> None:
        year = np.maximum(column - ends_year, 0)
        np.add.at(self._lump_sums[0], year, amounts)
        np.add.at(self._lump_sums[1], year, amounts * self._cohorts.discount[column])

    def by_year(self) -> Floats:
        """From now: a row of the expected payments, and a row of their values."""
        totals = self._lump_sums.copy()
        for stream, opened in self._opened.items():
            paying = opened.cumsum(axis=1)
            totals += [(paying * stream.payments).sum(axis=0), (paying * stream.values).sum(axis=0)]
        return np.maximum(totals[:, self._cohorts.now : -1], 0)
