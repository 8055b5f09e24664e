"""Minimises sum w (y - g)^2 + lambda |B g|^2 over values g at consecutive ages.

The cubic smoothing spline and Whittaker-Henderson graduation differ only in the roughness matrix B.
"""

from dataclasses import dataclass

import numpy as np

from lifequote.engine.arrays import Floats
from lifequote.engine.errors import Caution

# The default grid, as multiples of the mean weight: from nearly no smoothing to nearly a polynomial.
_GRID = 10.0 ** np.linspace(-4, 10, 141)


def differences(count: int, order: int) -> Floats:
    """Whittaker and Henderson's B."""
    return np.diff(np.eye(count), order, axis=0)


def curvature(count: int) -> Floats:
    """The B for which |B g|^2 is the integral of g''^2 along the natural cubic spline through g."""
    return np.linalg.solve(np.linalg.cholesky(_spline_band(count)), differences(count, 2))


def spline_slopes(values: Floats) -> Floats:
    """g' at each age."""
    bend, rise = _second_derivatives(values), np.diff(values)
    return np.append(rise - (2 * bend[:-1] + bend[1:]) / 6, rise[-1] + bend[-2] / 6)


def spline_integrals(values: Floats) -> Floats:
    """Over each year from one age to the next."""
    bend = _second_derivatives(values)
    return (values[:-1] + values[1:]) / 2 - (bend[:-1] + bend[1:]) / 24


def _spline_band(count: int) -> Floats:
    return (4 * np.eye(count - 2) + np.eye(count - 2, k=1) + np.eye(count - 2, k=-1)) / 6


def _second_derivatives(values: Floats) -> Floats:
    return np.pad(np.linalg.solve(_spline_band(len(values)), np.diff(values, 2)), 1)


class Smoother:
    """One decomposition serves every lambda, and stays accurate however large or small it is.

    An age of weight 0 takes no part in the fit, and gets the value that adds the least roughness.
    """

    def __init__(self, roughness: Floats, values: Floats, weights: Floats) -> None:
        self._seen = weights > 0
        self._values, self._weights = values[self._seen], weights[self._seen]
        seen, unseen = roughness[:, self._seen], roughness[:, ~self._seen]
        self._to_unseen = -np.linalg.pinv(unseen) @ seen
        _, sizes, shapes = np.linalg.svd((seen + unseen @ self._to_unseen) / np.sqrt(self._weights))
        rough = len(roughness) - unseen.shape[1]  # the other shapes are polynomials, which cost nothing
        self._stiffness, self._shapes = sizes[:rough] ** 2, shapes[:rough]
        self._amounts = self._shapes @ (np.sqrt(self._weights) * self._values)

    @property
    def default_grid(self) -> Floats:
        return self._weights.mean() * _GRID

    def fitted(self, smoothing: float) -> Floats:
        at_seen = self._values - self._residuals(self._removed(np.array([smoothing])))[0]
        fitted = np.empty(len(self._seen))
        fitted[self._seen], fitted[~self._seen] = at_seen, self._to_unseen @ at_seen
        return fitted

    def degrees_of_freedom(self, smoothing: float) -> float:
        """The trace of the smoother matrix S."""
        return float(len(self._values) - self._removed(np.array([smoothing])).sum())

    def scores(self, grid: Floats) -> Floats:
        """Leave-one-out cross-validation, sum w ((y - g) / (1 - S_ii))^2 / sum w, for each lambda above 0."""
        removed = self._removed(grid)
        errors = self._residuals(removed) / (removed @ self._shapes**2)
        return errors**2 @ self._weights / self._weights.sum()

    def _removed(self, grid: Floats) -> Floats:
        """The share of each shape that each lambda takes out of the data."""
        penalty = np.outer(grid, self._stiffness)
        return penalty / (1 + penalty)

    def _residuals(self, removed: Floats) -> Floats:
        return (removed * self._amounts) @ self._shapes / np.sqrt(self._weights)


@dataclass(frozen=True, eq=False)
class Choice:
    """The lambda in use, and what cross-validation made of those that were tried."""

    smoothing: float
    grid: Floats
    scores: Floats

    @property
    def score(self) -> float | None:
        return float(self.scores.min()) if len(self.scores) else None

    def cautions(self, name: str) -> list[Caution]:
        if len(self.grid) < 2 or self.grid[0] < self.smoothing < self.grid[-1]:
            return []
        end, meaning = ("least", "rough") if self.smoothing == self.grid[0] else ("largest", "too simple a curve")
        detail = (
            f"Cross-validation chose the {end} {name} that was tried, {self.smoothing:.4g}. "
            f"The best may lie beyond it; check that the result is not {meaning}."
        )
        return [Caution("smoothing_at_end_of_grid", detail)]


def choose(smoothers: list[Smoother], candidates: Floats | None) -> Choice:
    """The candidate with the least mean score. A lone 0 interpolates, and has no score."""
    grid = smoothers[0].default_grid if candidates is None else np.unique(candidates)
    if not grid.any():
        return Choice(0.0, np.empty(0), np.empty(0))
    scores = np.mean([smoother.scores(grid) for smoother in smoothers], axis=0)
    return Choice(float(grid[scores.argmin()]), grid, scores)
