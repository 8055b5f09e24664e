"""Integrals of exp(-a s), which every mean-reverting model is made of.

The textbook forms lose all their digits as a h nears 0, so a series takes over there.
"""

import math
from collections.abc import Callable

import numpy as np

from lifequote.engine.arrays import Floats

_SERIES_BELOW = 0.1
_POWERS = range(11, -1, -1)
_ONCE = [1 / math.factorial(power + 1) for power in _POWERS]
_TWICE = [1 / math.factorial(power + 2) for power in _POWERS]
_SQUARED = [(2 ** (power + 2) - 2) / math.factorial(power + 3) for power in _POWERS]


def duration(speed: float, terms: Floats) -> Floats:
    """B(h) = (1 - exp(-a h)) / a: what 1 more on the rate now adds to its integral over h years."""
    return terms * _stable(speed * terms, _ONCE, lambda x: -np.expm1(-x) / x)


def duration_integral(speed: float, terms: Floats) -> Floats:
    """The integral of B over 0 to h: (h - B) / a."""
    return terms**2 * _stable(speed * terms, _TWICE, lambda x: (x + np.expm1(-x)) / x**2)


def squared_duration_integral(speed: float, terms: Floats) -> Floats:
    """The integral of B² over 0 to h: (h - B - a B² / 2) / a²."""
    return terms**3 * _stable(speed * terms, _SQUARED, lambda x: (x + np.expm1(-x) - np.expm1(-x) ** 2 / 2) / x**3)


def _stable(x: Floats, series: list[float], closed_form: Callable[[Floats], Floats]) -> Floats:
    values = np.asarray(closed_form(np.maximum(x, _SERIES_BELOW)))
    small = x < _SERIES_BELOW
    if small.any():
        values[small] = np.polyval(series, -x[small])
    return values
