"""The number of claims in a period: Poisson, or negative binomial."""

import math
from dataclasses import dataclass

import numpy as np

from lifequote.engine.arrays import Floats

# Counts are left out where together they have a chance under about exp(-70), or 4e-31.
_NEGLIGIBLE_LOG = 70.0


@dataclass(frozen=True)
class ClaimCount:
    mean: float
    overdispersion: float = 0.0  # variance / mean - 1: 0 for Poisson, and 1 / rate for a gamma mixture of Poissons

    @property
    def variance(self) -> float:
        return self.mean * (1 + self.overdispersion)

    @property
    def log_chance_of_none(self) -> float:
        extra = self.overdispersion
        return -self.mean * (math.log1p(extra) / extra if extra else 1.0)

    def thinned(self, chance: float) -> "ClaimCount":
        """The count that is left when each claim is kept with this chance."""
        return ClaimCount(self.mean * chance, self.overdispersion * chance)

    @property
    def likely(self) -> range:
        """Every count whose chance is not negligible, by Bernstein's bound."""
        reach = math.sqrt(2 * _NEGLIGIBLE_LOG * self.variance)
        slow_tail = _NEGLIGIBLE_LOG * (1 + self.overdispersion)
        return range(max(math.floor(self.mean - reach), 0), math.ceil(self.mean + reach + slow_tail))

    def distribution(self) -> tuple[Floats, Floats]:
        """The likely counts from 1 on, and the chance of each.

        Each chance comes from its ratio to the one before, which keeps its digits where factorials would not.
        """
        counts = np.arange(self.likely.start, self.likely.stop, dtype=float)
        ratios = (self.mean + self.overdispersion * counts[:-1]) / (counts[1:] * (1 + self.overdispersion))
        with np.errstate(divide="ignore"):
            logs = np.append(0.0, np.log(ratios).cumsum())
        chances = np.exp(logs - logs.max())
        return counts[counts > 0], chances[counts > 0] / chances.sum()
