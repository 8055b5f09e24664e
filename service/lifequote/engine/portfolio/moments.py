"""The mean and variance of a loss whose parts each policy has in proportions of its own."""

from itertools import combinations

import numpy as np

from lifequote.engine.arrays import Floats
from lifequote.engine.life.valuation import Leg
from lifequote.engine.portfolio.plans import Placed


def weighted_moments(placed: Placed, parts: list[tuple[Floats, list[Leg]]]) -> tuple[Floats, Floats]:
    """Of a sum of parts, each with a weight for each policy. Twice a covariance is Var(X + Y) - Var X - Var Y."""
    weights, legs = zip(*parts, strict=True)
    means, variances = zip(*map(placed.moments, legs), strict=True)
    variance = np.sum(np.square(weights) * variances, axis=0)
    for first, second in combinations(range(len(parts)), 2):
        together = placed.moments(legs[first] + legs[second])[1]
        variance += weights[first] * weights[second] * (together - variances[first] - variances[second])
    return np.sum(np.multiply(weights, means), axis=0), variance
