"""A table or a law with its adjustments: the one way to get a `Lifetime`."""

import math
from dataclasses import dataclass, replace

import numpy as np

from lifequote.engine.arrays import Floats
from lifequote.engine.errors import InputError
from lifequote.engine.mortality.law_lifetime import LawLifetime, SteppedLifetime
from lifequote.engine.mortality.laws import Law, require_valid_force
from lifequote.engine.mortality.lifetime import Fractional, Lifetime, TableLifetime, until_certain
from lifequote.engine.mortality.tables import ImprovementScale, MortalityTable

# An improved law is projected for so many years of age, and keeps the last year's factor after them.
PROJECTED_YEARS = 250


@dataclass(frozen=True)
class Improvement:
    scale: ImprovementScale
    base_year: int
    start_year: int

    def factors(self, age: float, count: int) -> Floats:
        """The factor on q in each of the next years of age."""
        years = np.arange(count)
        return self.scale.factors(math.floor(age) + years, self.base_year, self.start_year + years)


@dataclass(frozen=True)
class Mortality:
    """The adjustments apply in the order of the fields."""

    source: MortalityTable | Law
    age_shift: float = 0.0
    improvement: Improvement | None = None
    multiplier: float = 1.0
    flat_extra: float = 0.0
    timed_extras: tuple[float, ...] = ()  # a further extra for each of the first years of age
    fractional: Fractional = "udd"
    close: bool = False

    def rated(self, factor: float) -> "Mortality":
        """For a life whose mortality is so many times this one."""
        return replace(self, multiplier=factor * self.multiplier, flat_extra=factor * self.flat_extra)

    def lifetime(self, age: float, duration: int = 0) -> Lifetime:
        """The life of someone of this age now, selected `duration` whole years ago."""
        age += self.age_shift
        if isinstance(self.source, MortalityTable):
            return self.under_table(self.source, age, duration)
        return self._under_law(self.source, age)

    def under_table(self, table: MortalityTable, age: float, duration: int) -> TableLifetime:
        rates = table.rates_from(math.floor(age), duration)
        if len(rates):
            rates = self._adjusted(rates, age)
        if self.close and math.floor(age) + len(rates) == table.last_age + 1:
            rates = np.append(rates, 1.0)
        if not len(rates) or (age >= table.last_age + 1 and table.qx[-1] == 1):
            raise table.outside(age)
        return TableLifetime(until_certain(rates), age, self.fractional, table.extent)

    def _adjusted(self, rates: Floats, age: float) -> Floats:
        if self.multiplier == 1 and not (self.improvement or self.flat_extra or self.timed_extras):
            return rates
        improved = rates * self.improvement.factors(age, len(rates)) if self.improvement else rates
        rated = self.multiplier * improved + self._extras(len(rates))
        return np.where(rates == 1, 1.0, np.minimum(rated, 1.0))

    def _extras(self, count: int) -> Floats:
        extras = np.full(count, self.flat_extra, dtype=float)
        extras[: len(self.timed_extras)] += self.timed_extras[:count]
        return extras

    def _under_law(self, law: Law, age: float) -> Lifetime:
        if not law.first_age <= age < law.omega:
            end = f" and under {law.omega:g}" if law.omega < math.inf else ""
            raise InputError("age_outside_table", f"The law needs an age from {law.first_age:g}{end}, not {age:g}.")
        require_valid_force(law, age)
        if not (self.improvement or self.timed_extras):
            return LawLifetime(law, age, self.multiplier, self.flat_extra)
        multipliers = np.full(PROJECTED_YEARS, self.multiplier, dtype=float)
        if self.improvement:
            multipliers *= _force_factors(law, age, self.improvement.factors(age, PROJECTED_YEARS))
        return SteppedLifetime(LawLifetime(law, age), multipliers, self._extras(PROJECTED_YEARS))


def _force_factors(law: Law, age: float, factors: Floats) -> Floats:
    """The factor on a law's force in each year of age that multiplies that year's q by `factors`."""
    starts = np.maximum(math.floor(age) + np.arange(len(factors), dtype=float), law.first_age)
    with np.errstate(all="ignore"):
        hazards = law.hazard(starts, np.floor(starts) + 1 - starts)
        rates = -np.expm1(-hazards)
        wanted = -np.log1p(-np.minimum(rates * factors, np.nextafter(1, 0)))
        return np.where((rates > 0) & (rates < 1) & (starts + 1 < law.omega), wanted / hazards, 1.0)
