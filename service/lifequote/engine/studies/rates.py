"""Any mortality as one rate for each whole age."""

import math
from dataclasses import replace

import numpy as np

from lifequote.engine.arrays import Floats
from lifequote.engine.errors import InputError
from lifequote.engine.mortality.basis import Improvement, Mortality
from lifequote.engine.mortality.lifetime import until_certain
from lifequote.engine.mortality.tables import MortalityTable
from lifequote.engine.studies.experience import age_window, rate_of

OLDEST_AGE = 150


class _InStartYear(Improvement):
    """A study looks at all ages in one calendar year, where a contract follows one life through the years."""

    def factors(self, age: float, count: int) -> Floats:
        ages = math.floor(age) + np.arange(count)
        return self.scale.factors(ages, self.base_year, np.full(count, self.start_year))


def first_age_of(mortality: Mortality) -> int:
    return max(math.ceil(mortality.source.first_age - mortality.age_shift), 0)


def yearly_rates(mortality: Mortality, from_age: int | None = None, to_age: int | None = None) -> MortalityTable:
    """Ultimate rates, up to the first rate of 1 or the end of the table. A law stops at age 150."""
    first_age = first_age_of(mortality) if from_age is None else from_age
    if (improvement := mortality.improvement) is not None:
        in_one_year = _InStartYear(improvement.scale, improvement.base_year, improvement.start_year)
        mortality = replace(mortality, improvement=in_one_year)
    lifetime = mortality.lifetime(first_age, duration=OLDEST_AGE)
    years = OLDEST_AGE + 1 - first_age
    if isinstance(mortality.source, MortalityTable) and lifetime.limit == math.inf:
        years = min(years, math.floor(mortality.source.last_age + 1 - mortality.age_shift - first_age))
    with np.errstate(invalid="ignore"):
        hazards = np.diff(lifetime.hazard(np.arange(max(years, 0) + 1.0)))
    rates = np.nan_to_num(rate_of(hazards), nan=1.0) + 0.0
    if not len(rates):
        raise InputError("age_outside_table", f"The mortality has no whole year of rates from age {first_age} on.")
    rates = until_certain(rates)
    return MortalityTable(first_age, rates[age_window(first_age, len(rates), None, to_age)])


def survival_of(rates: Floats) -> Floats:
    """From the first age to each age, and to the one after the last."""
    return np.append(1.0, np.cumprod(1 - rates))
