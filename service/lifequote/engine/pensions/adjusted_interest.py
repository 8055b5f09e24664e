"""An interest curve seen from another time, or moved up or down."""

from dataclasses import dataclass

import numpy as np

from lifequote.engine.arrays import Floats
from lifequote.engine.interest import Interest


def accumulated(rates: Interest, times: Floats) -> Floats:
    """-ln v(t) for past times too, which have the rate of the coming year."""
    first_year = rates.accumulated_force(np.ones(1))[0]
    return rates.accumulated_force(np.maximum(times, 0.0)) + first_year * np.minimum(times, 0)


@dataclass(frozen=True)
class Restarted:
    """On a clock that starts at time `start`, which may be past, and in the money of time `valued_at`."""

    rates: Interest
    start: int
    valued_at: int = 0

    @property
    def longest_term(self) -> float:
        return self.rates.longest_term - self.start

    def accumulated_force(self, times: Floats) -> Floats:
        return accumulated(self.rates, times + self.start) - accumulated(self.rates, np.full(1, float(self.valued_at)))


@dataclass(frozen=True)
class _Moved:
    rates: Interest
    change: float

    @property
    def longest_term(self) -> float:
        return self.rates.longest_term


class PlusRate(_Moved):
    """The change is added to every effective spot rate."""

    def accumulated_force(self, times: Floats) -> Floats:
        spot = np.expm1(self.rates.accumulated_force(times) / np.where(times > 0, times, 1))
        return times * np.log1p(spot + self.change)


class PlusForce(_Moved):
    """The change is added to the force."""

    def accumulated_force(self, times: Floats) -> Floats:
        return self.rates.accumulated_force(times) + self.change * times
