"""Which rates each member needs, and who needs one that the assumptions lack."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lifequote.engine.arrays import Bools, Floats, Ints
from lifequote.engine.errors import InputError, within
from lifequote.engine.mortality.lifetime import MOMENT, Lifetime
from lifequote.engine.pensions.assumptions import AGES, ULTIMATE, Assumptions, BySex, years_later
from lifequote.engine.pensions.members import Members, Standing, distinct
from lifequote.engine.pensions.plan import Plan


@dataclass(frozen=True)
class Need:
    """For each member, a life under one mortality, from a time that is infinite where it is not needed."""

    name: str  # of the assumption
    mortality: BySex
    sex: Ints
    age: Ints  # now
    since: Floats
    until_age: Ints | None = None  # by sex; for life if there is none
    whose: str = "The member"

    def lifetime(self, sex: int, age: int, since: int) -> Lifetime:
        """From time `since`, of someone who is of this age now."""
        with within(f"/assumptions/{self.name}"):
            life = years_later(self.mortality[sex], since).lifetime(age + since, ULTIMATE)
            life.require(math.inf if self.until_age is None else self.until_age[sex] - age - since)
        return life


@dataclass(frozen=True)
class Needs:
    in_service: Need
    retired: Need
    disabled: Need
    spouse: Need


def entry_times(members: Members, assumptions: Assumptions) -> Ints:
    """The anniversary of today on or before the day of hire. It is 0 for those who have no more years to work."""
    working = members.active & (members.age < assumptions.last_retirement_age[members.sex])
    return np.where(working, -np.ceil(members.service - MOMENT), 0).astype(np.intp)


def needs_of(members: Members, plan: Plan, assumptions: Assumptions, start: Ints) -> Needs:
    """For a valuation that follows each active member from time `start`."""
    age, sex, status = members.age, members.sex, members.status
    working = members.active & (age < assumptions.last_retirement_age[sex])
    deferred, to_normal_age = status == Standing.deferred, plan.normal_retirement_age - age

    def earliest(*cases: tuple[Bools, Ints | int]) -> Floats:
        return np.min([np.where(applies, time, np.inf) for applies, time in cases], axis=0)

    retired = earliest(
        ((status == Standing.pensioner) | (status == Standing.survivor), 0),
        (deferred, np.maximum(to_normal_age, 0)),
        (
            members.active & plan.pays_pension_on("retirement"),
            np.maximum(assumptions.first_retirement_age[sex] - age, start),
        ),
        (working & plan.pays_pension_on("resignation", "dismissal"), np.maximum(to_normal_age, start + 1)),
    )
    disabled = earliest((status == Standing.disabled, 0), (working & plan.pays_pension_on("disability"), start + 1))
    spouse = earliest((working & plan.pays_pension_on("death"), start + 1))
    if plan.terms.spouse_share:
        spouse = np.min([spouse, retired, disabled], axis=0)
    waiting = earliest((working, start), (deferred & (to_normal_age > 0), 0))
    last_age = np.maximum(assumptions.last_retirement_age, plan.normal_retirement_age)
    return Needs(
        Need("mortality", assumptions.mortality, sex, age, waiting, last_age),
        Need("pensioner_mortality", assumptions.pensioner_mortality, sex, age, retired),
        Need("disabled_mortality", assumptions.disabled_mortality, sex, age, disabled),
        Need(
            "pensioner_mortality",
            assumptions.pensioner_mortality,
            1 - sex,
            members.spouse_age,
            np.where(members.married > 0, spouse, np.inf),
            whose="The spouse",
        ),
    )


def uncovered(members: Members, plan: Plan, assumptions: Assumptions, start: Ints) -> Iterator[tuple[Bools, str]]:
    """Members whom the assumptions do not cover, with the reason. A gap that is no member's fault is raised."""
    for need in vars(needs_of(members, plan, assumptions, start)).values():
        yield from _outside_mortality(need)
    first, last = members.age + start, assumptions.last_retirement_age[members.sex]
    working = members.active & (members.age < last)
    averaged = np.minimum(plan.averaging_years, np.ceil(members.service - MOMENT)).astype(np.intp)
    first_paid = np.minimum(first, members.age - averaged)
    for name, given, applies, youngest, oldest in (
        ("withdrawal", assumptions.withdrawal[:, -1], working, first, last - 1),
        ("disability", assumptions.disability, working, first, last - 1),
        ("merit", np.stack([assumptions.merit] * 2), members.active, first_paid, np.maximum(last, members.age)),
    ):
        gaps_below = np.pad(np.isnan(given).cumsum(axis=1), ((0, 0), (1, 0)))
        gaps = gaps_below[members.sex, oldest + 1] - gaps_below[members.sex, youngest.clip(0, AGES)]
        for sex in (0, 1):
            if (lacking := applies & (gaps > 0) & (members.sex == sex)).any():
                ages = np.flatnonzero(~np.isnan(given[sex]))
                reach = "entry" if start.any() else "now"
                yield (
                    lacking,
                    f"The member needs {name} at each age from {reach} until retirement, and it is given for "
                    + (f"ages {ages[0]} to {ages[-1]}." if len(ages) else "none of them."),
                )


def _outside_mortality(need: Need) -> Iterator[tuple[Bools, str]]:
    rows = np.flatnonzero(need.since < np.inf)
    if not len(rows):
        return
    since = need.since[rows].astype(np.intp)
    examples, numbers = distinct(need.sex[rows], need.age[rows] + since)
    for number, example in enumerate(examples.tolist()):
        row = rows[example]
        try:
            need.lifetime(int(need.sex[row]), int(need.age[row]), int(since[example]))
        except InputError as error:
            if error.code != "age_outside_table":
                raise
            outside = np.zeros(len(need.age), dtype=bool)
            outside[rows[numbers == number]] = True
            yield outside, f"{need.whose} is outside {need.name}. {error.detail}"
