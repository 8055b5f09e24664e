"""The gamma law of scale 1, at any shape: the total of a large portfolio has a shape in the millions.

There, scipy 1.17's series for the lower tail stops early, and is 37% short at 4.6 standard deviations under a shape
of 10⁸. Wilson and Hilferty's cube root has an absolute error under 10⁻¹⁰ in that corner.
"""

import numpy as np

from lifequote.engine.arrays import Bools, Floats

_LARGE_SHAPE = 1e6
_STIRLING_SHAPE = 1e3


def lower_tail(shapes: Floats, amounts: Floats) -> Floats:
    """P(a, x)."""
    from scipy.special import gammainc

    far, chances = _far_below(shapes, amounts)
    return np.where(far, chances, gammainc(shapes, amounts))


def upper_tail(shapes: Floats, amounts: Floats) -> Floats:
    """Q(a, x)."""
    from scipy.special import gammaincc

    far, chances = _far_below(shapes, amounts)
    return np.where(far, 1 - chances, gammaincc(shapes, amounts))


def amount_times_density(shapes: Floats, amounts: Floats) -> Floats:
    """x^a exp(-x) / Γ(a). For a large shape, Stirling's series cancels the large terms of its logarithm."""
    from scipy.special import gammaln

    with np.errstate(divide="ignore"):
        direct = shapes * np.log(amounts) - amounts - gammaln(shapes)
        gaps = (amounts - shapes) / shapes
        stirling = shapes * (np.log1p(gaps) - gaps) + np.log(shapes / (2 * np.pi)) / 2 - 1 / (12 * shapes)
    return np.exp(np.where(shapes < _STIRLING_SHAPE, direct, stirling))


def _far_below(shapes: Floats, amounts: Floats) -> tuple[Bools, Floats]:
    from scipy.special import ndtr

    scores = 3 * np.sqrt(shapes) * (np.cbrt(amounts / shapes) - 1 + 1 / (9 * shapes))
    return (shapes > _LARGE_SHAPE) & (scores < -4.4), ndtr(scores)
