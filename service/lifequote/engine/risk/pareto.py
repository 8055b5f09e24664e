"""The generalised Pareto law of the amount by which a claim exceeds a threshold."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from lifequote.engine.arrays import Floats
from lifequote.engine.tanh_sinh import NODES, WEIGHTS

# A shape nearer 0 than this is the exponential law.
_NO_SHAPE = 1e-15
# exp(-700) is about the smallest chance that a float can hold.
_LARGEST_HAZARD = 700.0


@dataclass(frozen=True)
class Moments:
    """Either may be infinite."""

    mean: float
    variance: float


@dataclass(frozen=True)
class ParetoTail:
    """P(Y > y) = (1 + shape y / scale)^(-1 / shape)."""

    shape: float
    scale: float

    @classmethod
    def with_moments(cls, mean: float, variance: float) -> Self:
        shape = (1 - mean**2 / variance) / 2
        return cls(shape, mean * (1 - shape))

    def hazard(self, excesses: Floats) -> Floats:
        """-ln P(Y > y). It is infinite from the largest excess on, which a negative shape sets."""
        if abs(self.shape) < _NO_SHAPE:
            return excesses / self.scale
        with np.errstate(divide="ignore"):
            return np.log1p(np.maximum(self.shape * excesses / self.scale, -1.0)) / self.shape

    def moments(self, limit: float = math.inf) -> Moments:
        """Of min(Y, limit)."""
        hazard = float(self.hazard(np.array([limit]))[0])
        if hazard < math.inf:
            return self._limited_moments(min(hazard, _LARGEST_HAZARD))
        mean = self.scale / (1 - self.shape) if self.shape < 1 else math.inf
        return Moments(mean, mean**2 / (1 - 2 * self.shape) if self.shape < 0.5 else math.inf)

    def _limited_moments(self, hazard: float) -> Moments:
        """The variance is an integral, since its closed form divides by zero at the shapes 0, 1/2 and 1."""
        from scipy.special import exprel

        mean = self.scale * hazard * exprel((self.shape - 1) * hazard)
        hazards = hazard * np.append(NODES, 1.0)
        chances = np.exp(-hazards) * np.append(hazard * WEIGHTS, 1.0)
        excesses = self.scale * hazards * exprel(self.shape * hazards)
        return Moments(float(mean), float(chances @ (excesses - mean) ** 2))
