"""The one root finder."""

from collections.abc import Callable


def root(function: Callable[[float], float], low: float, high: float) -> float:
    """Where the function changes sign between the two."""
    from scipy.optimize import brentq

    tolerance = max(1e-15 * (high - low), 1e-300)
    return float(brentq(function, low, high, xtol=tolerance, rtol=1e-14, maxiter=200, disp=False))
