"""The total S of a random number of gamma claims.

A sum of n such claims is gamma too, so S is a mixture of gamma laws and needs no grid.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from lifequote.engine.arrays import Floats
from lifequote.engine.risk.counts import ClaimCount
from lifequote.engine.risk.gamma import amount_times_density, lower_tail, upper_tail
from lifequote.engine.roots import root

# The most steps that the search for one quantile is reckoned to take.
QUANTILE_STEPS = 50

_SMALLEST_AMOUNT = 1e-280
_TERMS_AT_ONCE = 100_000


@dataclass(frozen=True)
class GammaMixture:
    """Gamma with one of these shapes, by its weight, and otherwise 0."""

    shapes: Floats
    weights: Floats
    scale: float
    chance_of_zero: float = 0.0

    @classmethod
    def of_claim(cls, shape: float, scale: float) -> Self:
        return cls(np.array([shape]), np.ones(1), scale)

    @classmethod
    def of_total(cls, count: ClaimCount, shape: float, scale: float) -> Self:
        counts, chances = count.distribution()
        return cls(counts * shape, chances, scale, math.exp(count.log_chance_of_none))

    @property
    def mean(self) -> float:
        return self.scale * float(self.weights @ self.shapes)

    @property
    def variance(self) -> float:
        centre = self.mean / self.scale
        within_and_between = self.weights @ (self.shapes + (self.shapes - centre) ** 2)
        return self.scale**2 * float(within_and_between + self.chance_of_zero * centre**2)

    def distribution(self, amounts: Floats) -> Floats:
        """P(S <= s)."""
        return np.minimum(self.chance_of_zero + self._mix(lower_tail, amounts), 1.0)

    def survival(self, amounts: Floats) -> Floats:
        """P(S > s), found directly so that a small chance keeps its digits."""
        return np.minimum(self._mix(upper_tail, amounts), 1.0)

    def density(self, amounts: Floats) -> Floats:
        """For amounts over 0."""
        return self._mix(amount_times_density, amounts) / amounts

    def stop_loss(self, retentions: Floats) -> Floats:
        """E[max(S - d, 0)]."""
        above = self._mix(lambda a, x: (a - x) * upper_tail(a, x) + amount_times_density(a, x), retentions)
        return self.scale * np.maximum(above, 0.0)

    def limited_mean(self, limits: Floats) -> Floats:
        """E[min(S, d)]."""
        return self.scale * self._mix(lambda a, x: a * lower_tail(a + 1, x) + x * upper_tail(a, x), limits)

    def value_at_risk(self, level: float) -> float:
        """The smallest s with P(S <= s) >= level."""

        def shortfall(log_amount: float) -> float:
            amount = np.exp([log_amount])
            return float(
                level - self.distribution(amount)[0] if level < 0.5 else self.survival(amount)[0] - (1 - level)
            )

        # Cantelli's inequality brackets the answer. It is sought by its logarithm, as small shapes put it near 0.
        sd, odds = math.sqrt(self.variance), math.sqrt(level / (1 - level))
        lowest = math.log(max(self.mean - 2 * sd / odds, _SMALLEST_AMOUNT))
        if level <= self.chance_of_zero or shortfall(lowest) <= 0:
            return 0.0
        return math.exp(root(shortfall, lowest, math.log(self.mean + 2 * sd * odds)))

    def tail_value_at_risk(self, level: float, value_at_risk: float) -> float:
        """The mean of the worst 1 - level of outcomes."""
        return value_at_risk + float(self.stop_loss(np.array([value_at_risk]))[0]) / (1 - level)

    def _mix(self, function: Callable[[Floats, Floats], Floats], amounts: Floats) -> Floats:
        blocks = np.array_split(amounts / self.scale, 1 + len(amounts) * len(self.shapes) // _TERMS_AT_ONCE)
        return np.concatenate([function(self.shapes, block[:, np.newaxis]) @ self.weights for block in blocks])
