"""What every model of states answers, so that the valuation never asks which kind it has."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from lifequote.engine.arrays import Bools, Floats
from lifequote.engine.grid import Frequency, Grid, make_grid
from lifequote.engine.markov.chain import Chain, occupancy
from lifequote.engine.mortality.lifetime import Lifetime

# The states that one jump passes through. There are more than two where it lands in a state that is left at once.
Route = tuple[int, ...]


@dataclass(frozen=True)
class Needs:
    """A grid over so many years, with the payment dates at these frequencies and these times."""

    years: int
    frequencies: Collection[Frequency]
    times: Floats
    histories: int = 1  # the pasts that claims tell apart; each multiplies the work of a variance

    def grid(self, lifetimes: Sequence[Lifetime] = ()) -> Grid:
        return make_grid(self.years, self.frequencies, lifetimes, self.times)

    def allowed(self, steps: int) -> int:
        """What the histories leave of a limit on the steps."""
        return steps // math.ceil(self.histories / 4)


@dataclass(frozen=True)
class RoutedChain:
    chain: Chain
    routes: Sequence[Route] = ()  # one for each of the chain's jumps


class Model(Protocol):
    @property
    def states(self) -> Sequence[str]: ...

    @property
    def links(self) -> Bools:
        """`[i, j]`: whether one move can lead from state i to a different state j."""

    @property
    def limit(self) -> float:
        """The whole years after which nobody moves again, or the rates end; infinite if there are none."""

    def remaining(self, start: int, years: int) -> Floats:
        """At each anniversary from `start`, about the most that can be left in states that are not absorbing."""

    def require(self, years: float) -> None:
        """Raise `InputError` unless there are rates for so many years."""

    def chain(self, needs: Needs) -> RoutedChain: ...


def absorbing(model: Model) -> Bools:
    return model.links.sum(axis=1) == 0


def reachable(model: Model) -> Bools:
    """`[i, j]`: whether any number of moves, or none, can lead from state i to state j."""
    count = len(model.states)
    return np.linalg.matrix_power(model.links | np.eye(count, dtype=bool), count)


def left_moving(steps: Floats, moving: Bools) -> Floats:
    """The chance of being in one of the `moving` states after each step, added up over each of them as the start."""
    states = np.flatnonzero(moving)
    return occupancy(steps[:, states[:, None], states], np.ones(len(states))).sum(axis=1)
