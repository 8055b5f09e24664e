"""The lifetimes of many people on one mortality, as arrays.

The first axis of any `times` is the person, or has length 1 where all share them.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, Self

import numpy as np

from lifequote.engine.arrays import Bools, Floats, Ints, ratio
from lifequote.engine.errors import InputError
from lifequote.engine.mortality.basis import Mortality
from lifequote.engine.mortality.law_lifetime import LawLifetime
from lifequote.engine.mortality.laws import require_valid_force
from lifequote.engine.mortality.lifetime import MOMENT, Fractional, force_within_year, survival_within_year
from lifequote.engine.mortality.tables import MortalityTable


@dataclass(frozen=True)
class _Cohorts:
    """`rates[age, k]` is met in year k by a life that starts at that whole age. The last age stands for all later."""

    rates: Floats
    lives: Floats
    years: Ints  # with a rate; 0 where the table has none at the age
    closed: Bools
    fractional: Fractional


@lru_cache(maxsize=64)
def _cohorts(mortality: Mortality) -> _Cohorts:
    """Selection and improvement give each starting age rates of its own, so each is looked up, once for a basis."""
    table = mortality.source
    assert isinstance(table, MortalityTable)
    size = max(table.last_age, table.select.last_age + table.select.period if table.select else 0) + 3
    rates, years, closed = np.ones((size, size)), np.zeros(size, np.intp), np.zeros(size, bool)
    for age in range(size - 1):
        with suppress(InputError):
            life = mortality.under_table(table, age, 0)
            years[age], closed[age] = len(life.rates), life.closed
            rates[age, : len(life.rates)] = life.rates
    lives = np.ones_like(rates)
    np.cumprod(1 - rates[:, :-1], axis=1, out=lives[:, 1:])
    return _Cohorts(rates, lives, years, closed, mortality.fractional)


@dataclass(frozen=True)
class TableLives:
    cohorts: _Cohorts
    whole_ages: Ints
    into_year: Floats | None  # None where every age is whole

    def take(self, which: Ints) -> Self:
        into_year = None if self.into_year is None else self.into_year[which]
        return replace(self, whole_ages=self.whole_ages[which], into_year=into_year)

    @property
    def limit(self) -> Floats:
        return np.where(self.cohorts.closed[self.whole_ages], self._years_with_rates(), np.inf)

    def has_rates_for(self, years: float) -> Bools:
        return self.cohorts.closed[self.whole_ages] | (years <= self._years_with_rates() + MOMENT)

    def survival(self, times: Floats) -> Floats:
        alive = self._alive(times)
        return alive if self.into_year is None else ratio(alive, self._alive(np.zeros((1,) * times.ndim)))

    def force(self, times: Floats) -> Floats:
        cells, fraction = self._split(times)
        return force_within_year(self.cohorts.rates.take(cells), fraction, self.cohorts.fractional)

    def _years_with_rates(self) -> Floats:
        years = self.cohorts.years[self.whole_ages].astype(float)
        return years if self.into_year is None else years - self.into_year

    def _alive(self, times: Floats) -> Floats:
        cohorts, (cells, fraction) = self.cohorts, self._split(times)
        return cohorts.lives.take(cells) * survival_within_year(cohorts.rates.take(cells), fraction, cohorts.fractional)

    def _split(self, times: Floats) -> tuple[Ints, Floats]:
        size = len(self.cohorts.rates)
        position = times if self.into_year is None else times + _against(self.into_year, times)
        year = position.astype(np.intp)
        return _against(self.whole_ages * size, times) + np.minimum(year, size - 1), position - year


@dataclass(frozen=True)
class LawLives:
    like: LawLifetime
    ages: Floats

    def take(self, which: Ints) -> Self:
        return replace(self, ages=self.ages[which])

    @property
    def limit(self) -> Floats:
        return self.like.law.omega - self.ages

    def has_rates_for(self, years: float) -> Bools:
        return (self.ages >= self.like.law.first_age) & (self.ages < self.like.law.omega)

    def survival(self, times: Floats) -> Floats:
        return replace(self.like, age=_against(self.ages, times)).survival(times)

    def force(self, times: Floats) -> Floats:
        return replace(self.like, age=_against(self.ages, times)).force(times)


ManyLives = TableLives | LawLives


def serves_many_ages(mortality: Mortality) -> bool:
    """A law that changes from year to year does not."""
    return isinstance(mortality.source, MortalityTable) or not (mortality.improvement or mortality.timed_extras)


def many_lives(mortality: Mortality, ages: Floats) -> ManyLives:
    """Newly selected lives of these ages, on a mortality that `serves_many_ages`."""
    ages = ages + mortality.age_shift
    if isinstance(mortality.source, MortalityTable):
        cohorts = _cohorts(mortality)
        whole = np.floor(ages)
        rows = np.where(ages < 0, np.inf, whole).clip(max=len(cohorts.years) - 1).astype(np.intp)
        return TableLives(cohorts, rows, None if (ages == whole).all() else ages - whole)
    require_valid_force(mortality.source, max(float(ages.min()), mortality.source.first_age))
    return LawLives(LawLifetime(mortality.source, 0.0, mortality.multiplier, mortality.flat_extra), ages)


def _against(by_person: Any, times: Floats) -> Any:
    return by_person.reshape(-1, *[1] * (times.ndim - 1))
