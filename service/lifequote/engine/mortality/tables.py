"""Rates by whole age: mortality, improvement and decrements. NaN marks a cell that the table leaves empty."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from lifequote.engine.arrays import Floats, Ints
from lifequote.engine.errors import InputError


@dataclass(frozen=True, eq=False)
class SelectRates:
    """`qx[i, d]` is the rate in select year d + 1 of a life selected at age `first_age` + i."""

    first_age: int
    qx: Floats

    @property
    def last_age(self) -> int:
        return self.first_age + len(self.qx) - 1

    @property
    def period(self) -> int:
        return int(self.qx.shape[1])


@dataclass(frozen=True, eq=False)
class MortalityTable:
    """An aggregate table, or the ultimate rates of a select one. `qx` has no empty cell."""

    first_age: int
    qx: Floats
    select: SelectRates | None = None

    @property
    def last_age(self) -> int:
        return self.first_age + len(self.qx) - 1

    @property
    def extent(self) -> str:
        return f"the table has ages {self.first_age} to {self.last_age}"

    def rates_from(self, age: int, duration: int = 0) -> Floats:
        """The rates that a life meets from this age on, until the table runs out. Empty past its end."""
        if self.select is not None and duration < self.select.period:
            return self._select_rates(self.select, age, duration)
        if age < self.first_age:
            raise self.outside(age)
        return self.qx[age - self.first_age :]

    def outside(self, age: float) -> InputError:
        return InputError(
            "age_outside_table",
            f"There is no rate at age {age:g}: {self.extent}. Use an age in that range or another table; "
            '"close": true adds only the age after the last.',
        )

    def _select_rates(self, select: SelectRates, age: int, duration: int) -> Floats:
        selected_at = age - duration
        if not select.first_age <= selected_at <= select.last_age:
            raise InputError(
                "age_outside_table",
                f"The selection age is {selected_at} (age {age} less duration {duration}), "
                f"but the table selects at ages {select.first_age} to {select.last_age}.",
            )
        rates = select.qx[selected_at - select.first_age, duration:]
        ultimate_from = selected_at + select.period - self.first_age
        if ultimate_from >= 0:
            rates = np.concatenate([rates, self.qx[ultimate_from:]])
        empty = np.flatnonzero(np.isnan(rates))
        if len(empty) and empty[0] == 0:
            raise InputError(
                "age_outside_table",
                f"The table has no rate for selection age {selected_at} in select year {duration + 1}. "
                "Use an age and duration that it covers.",
            )
        return rates[: empty[0]] if len(empty) else rates


@dataclass(frozen=True, eq=False)
class ImprovementScale:
    """Yearly falls in mortality: `rates[age]`, or with `first_year`, `rates[age, calendar year]`.

    The rate of year y takes mortality from y - 1 to y. Later ages and years use the last rate.
    """

    first_age: int
    rates: Floats
    first_year: int | None = None

    @property
    def last_age(self) -> int:
        return self.first_age + len(self.rates) - 1

    def factors(self, ages: Ints, base_year: int, years: Ints) -> Floats:
        """What the base year's rate at each age is multiplied by in the matching year."""
        if ages.min() < self.first_age:
            raise InputError(
                "age_outside_table",
                f"The improvement scale starts at age {self.first_age}, and age {ages.min()} is needed. "
                "Use a scale that covers it.",
            )
        rows = np.minimum(ages, self.last_age) - self.first_age
        if self.first_year is None:
            return np.exp(np.log1p(-self.rates[rows]) * (years - base_year))
        earliest = min(base_year, int(years.min()))
        if earliest < self.first_year - 1:
            raise InputError(
                "year_outside_scale",
                f"The improvement scale starts in {self.first_year}, so base_year and start_year "
                f"must be {self.first_year - 1} or later, not {earliest}.",
            )
        logs = np.log1p(-self.rates)
        totals = np.pad(logs.cumsum(axis=1), ((0, 0), (1, 0)))
        elapsed = np.stack([years, np.full_like(years, base_year)]) - self.first_year + 1
        listed = np.minimum(elapsed, logs.shape[1])
        wanted, base = totals[rows, listed] + (elapsed - listed) * logs[rows, -1]
        return np.exp(wanted - base)


@dataclass(frozen=True, eq=False)
class DecrementTable:
    """Yearly rates of leaving by each cause, all over the same ages."""

    first_age: int
    rates: Mapping[str, Floats]

    @property
    def last_age(self) -> int:
        return self.first_age + len(next(iter(self.rates.values()))) - 1


Table = MortalityTable | ImprovementScale | DecrementTable
TableKind = Literal["aggregate", "select", "improvement", "decrements"]
