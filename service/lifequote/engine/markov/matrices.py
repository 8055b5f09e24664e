"""A chain given by a matrix for each year."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lifequote.engine.arrays import Bools, Floats
from lifequote.engine.errors import InputError
from lifequote.engine.grid import require_steps
from lifequote.engine.markov.chain import MAX_CELLS, Chain
from lifequote.engine.markov.model import Needs, RoutedChain, absorbing, left_moving


@dataclass(frozen=True)
class Matrices:
    """`matrices[k, i, j]` is the chance of state j at the end of year k, from i at its start. A single one repeats."""

    states: Sequence[str]
    matrices: Floats

    @property
    def links(self) -> Bools:
        return (self.matrices > 0).any(axis=0) & ~np.eye(len(self.states), dtype=bool)

    @property
    def limit(self) -> float:
        return math.inf if len(self.matrices) == 1 else len(self.matrices)

    def remaining(self, start: int, years: int) -> Floats:
        return left_moving(self._steps(start + years)[start:], ~absorbing(self))

    def require(self, years: float) -> None:
        if years > self.limit:
            raise InputError(
                "wrong_length",
                f"There are {len(self.matrices)} matrices, and {years:g} years are needed. "
                "Give one for each year, or a single one to repeat.",
                "/matrices",
            )

    def chain(self, needs: Needs) -> RoutedChain:
        """Payments and times must be yearly."""
        require_steps(needs.years, needs.allowed(MAX_CELLS // len(self.states) ** 2))
        return RoutedChain(Chain(needs.grid(), self._steps(needs.years)))

    def _steps(self, years: int) -> Floats:
        return self.matrices[np.minimum(np.arange(years), len(self.matrices) - 1)]
