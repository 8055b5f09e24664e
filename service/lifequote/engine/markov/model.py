"""What every model of states answers, so that the valuation never asks which kind it has."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from lifequote.engine.arrays import Bools, Floats
from lifequote.engine.grid import Frequency
from lifequote.engine.markov.chain import Chain, occupancy

# The states that one jump passes through. There are more than two where it lands in a state that is left at once.
Route = tuple[int, ...]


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

    def chain(self, years: int, frequencies: Collection[Frequency], times: Floats) -> RoutedChain:
        """On a grid that holds the payment dates at these frequencies, and these times."""


def absorbing(model: Model) -> Bools:
    return model.links.sum(axis=1) == 0


def left_moving(steps: Floats, moving: Bools) -> Floats:
    """The chance of being in one of the `moving` states after each step, added up over each of them as the start."""
    return occupancy(steps[:, moving][:, :, moving], np.ones(moving.sum())).sum(axis=1)
