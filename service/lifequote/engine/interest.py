"""Interest, as the value now of 1 paid later."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np

from lifequote.engine.arrays import Floats


class Interest(Protocol):
    @property
    def longest_term(self) -> float:
        """The time from which no price exists; infinite for most forms."""

    def accumulated_force(self, times: Floats) -> Floats:
        """-ln v(t). It is smooth within each year, and raises `InputError` from `longest_term` on."""


def discount(interest: Interest, times: Floats) -> Floats:
    """v(t): the value at time 0 of 1 paid at each time."""
    return np.exp(-interest.accumulated_force(times))


@dataclass(frozen=True)
class YearlyForces:
    """A force of interest for each year. The last one continues."""

    forces: tuple[float, ...]
    longest_term: float = math.inf

    @classmethod
    def effective(cls, *rates: float) -> Self:
        return cls(tuple(map(math.log1p, rates)))

    @classmethod
    def nominal(cls, rate: float, frequency: int) -> Self:
        return cls((frequency * math.log1p(rate / frequency),))

    @classmethod
    def spot(cls, rates: Sequence[float]) -> Self:
        accumulated = np.log1p(rates) * np.arange(1, len(rates) + 1)
        return cls(tuple(np.diff(accumulated, prepend=0.0).tolist()))

    def accumulated_force(self, times: Floats) -> Floats:
        if len(self.forces) == 1:
            return self.forces[0] * times
        forces = np.array(self.forces)
        year = np.minimum(times.astype(np.intp), len(forces) - 1)
        return (forces.cumsum() - forces)[year] + forces[year] * (times - year)
