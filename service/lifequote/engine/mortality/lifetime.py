"""The remaining lifetime of one person, and its form under a table."""

import math
from dataclasses import dataclass, replace
from typing import Literal, Protocol

import numpy as np

from lifequote.engine.arrays import Floats, Ints
from lifequote.engine.errors import InputError

Fractional = Literal["udd", "constant_force", "balducci"]

# Two times closer than this (a thirtieth of a second) are the same moment.
MOMENT = 1e-9


class Lifetime(Protocol):
    """Times are years from now."""

    @property
    def limit(self) -> float:
        """The time by which death is certain; infinite if there is none."""

    @property
    def birthday(self) -> float | None:
        """The first time in (0, 1] of the yearly jumps in the force; None if the force is smooth."""

    def survival(self, times: Floats) -> Floats:
        """tpx."""

    def hazard(self, times: Floats) -> Floats:
        """-ln tpx, which stays meaningful where tpx underflows. Infinite from `limit` on."""

    def force(self, times: Floats) -> Floats:
        """mu(x + t) before `limit`, and 0 from then on."""

    def require(self, years: float) -> None:
        """Raise `InputError` unless there are rates for so many years."""

    def scaled(self, factor: float) -> "Lifetime":
        """With each rate of a table, or the force of a law, multiplied."""


def until_certain(rates: Floats) -> Floats:
    """The rates up to the first 1, after which nobody is left."""
    worst = rates.argmax()
    return rates[: worst + 1] if rates.item(worst) == 1 else rates


@dataclass(frozen=True)
class TableLifetime:
    """A life that meets `rates[k]` in its k-th year of age from now, the current one included.

    The rates end at the first 1, or where the table runs out.
    """

    rates: Floats
    age: float
    fractional: Fractional = "udd"
    extent: str = ""  # the table's ages, in words, for the error

    @property
    def closed(self) -> bool:
        return self.rates.item(-1) == 1.0

    @property
    def limit(self) -> float:
        return len(self.rates) - self.age % 1 if self.closed else math.inf

    @property
    def birthday(self) -> float:
        return 1 - self.age % 1

    def require(self, years: float) -> None:
        if years > len(self.rates) - self.age % 1 + MOMENT and not self.closed:
            missing = math.floor(self.age) + len(self.rates)
            raise InputError(
                "cover_outside_table",
                f"The cover needs a rate at age {missing}, but {self.extent} and its last rate is under 1. "
                'Shorten the cover, or set "close": true on the mortality to give the next age a rate of 1.',
            )

    def scaled(self, factor: float) -> "TableLifetime":
        return replace(self, rates=until_certain(np.where(self.rates == 1, 1.0, np.minimum(factor * self.rates, 1.0))))

    def survival(self, times: Floats) -> Floats:
        lives = np.empty(len(self.rates) + 1)
        lives[0] = 1
        np.multiply.accumulate(1.0 - self.rates, out=lives[1:])
        into_year = self.age % 1
        if not into_year:
            return self._interpolate(lives, times)
        return self._interpolate(lives, times + into_year) / self._interpolate(lives, np.array([into_year]))

    def hazard(self, times: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return -np.log(self.survival(times))

    def force(self, times: Floats) -> Floats:
        year, fraction = self._split(times + self.age % 1)
        return np.where(times < self.limit, force_within_year(self.rates[year], fraction, self.fractional), 0.0)

    def _split(self, position: Floats) -> tuple[Ints, Floats]:
        year = np.minimum(position.astype(np.intp), len(self.rates) - 1)
        return year, np.minimum(position - year, 1.0)

    def _interpolate(self, lives: Floats, position: Floats) -> Floats:
        """lx between whole ages."""
        if self.fractional == "udd":
            return np.interp(position, np.arange(float(len(lives))), lives)
        year, fraction = self._split(position)
        return lives[year] * survival_within_year(self.rates[year], fraction, self.fractional)


def survival_within_year(q: Floats, fraction: Floats, fractional: Fractional) -> Floats:
    """The chance of living through this part of a year. Where its rate is 1, deaths are uniform under every rule."""
    uniform = 1 - fraction * q
    if fractional == "udd":
        return uniform
    p = np.where(q == 1, 1.0, 1 - q)
    return np.where(q == 1, uniform, p**fraction if fractional == "constant_force" else p / (p + fraction * (1 - p)))


def force_within_year(q: Floats, fraction: Floats, fractional: Fractional) -> Floats:
    """The force that goes with `survival_within_year`, and 0 once nobody is left."""
    with np.errstate(divide="ignore", invalid="ignore"):
        force = q / (1 - fraction * q)
        if fractional == "constant_force":
            force = np.where(q == 1, force, -np.log1p(-q))
        elif fractional == "balducci":
            force = np.where(q == 1, force, q / (1 - (1 - fraction) * q))
    return np.where(np.isfinite(force), force, 0.0)
