"""Conditions on who is alive, and the states of a group of lives."""

from collections.abc import Sequence
from functools import cache
from itertools import pairwise, product, zip_longest
from typing import NamedTuple

import numpy as np

from lifequote.engine.arrays import Bools, Floats


def state_names(count: int) -> list[str]:
    """A letter for each life, A alive or D dead: AA, AD, DA, DD."""
    return ["".join(letters) for letters in product("AD", repeat=count)]


@cache
def alive_in_states(count: int) -> Bools:
    """`[state, life]`, in the order of `state_names`."""
    return np.array(list(product([True, False], repeat=count)))


class Status(NamedTuple):
    """Holds while at least so many lives are alive and, `with_first`, the first is one of them."""

    at_least: int = 1
    with_first: bool = False

    def in_states(self, count: int) -> Bools:
        alive = alive_in_states(count)
        return (alive.sum(axis=1) >= self.at_least) & (alive[:, 0] | (not self.with_first))

    def survival(self, survivals: Sequence[Floats]) -> Floats:
        """The chance that the status holds, from those of independent lives being alive."""
        first, *others = survivals
        chances = [first]  # of at least 1, 2, ... being alive among the lives taken so far
        for life in others:
            one_fewer = [first if self.with_first else 1.0, *chances][: self.at_least]
            if_dead = [(1 - life) * chance for chance in chances]
            chances = [life * chance + rest for chance, rest in zip_longest(one_fewer, if_dead, fillvalue=0.0)]
        return chances[-1]

    def failure(self, survivals: Sequence[Floats]) -> Floats:
        """1 less `survival`, added up from the ways to fail so that a tiny chance keeps its digits."""
        if not self.with_first:
            return np.sum(_exactly_alive(survivals)[: self.at_least], axis=0)
        first, *others = survivals
        return 1 - first + first * sum(_exactly_alive(others)[: self.at_least - 1])

    def density(self, survivals: Sequence[Floats], densities: Sequence[Floats]) -> Floats:
        """The density of its failing: each life's own, times the chance that the others leave it decisive."""
        total = np.zeros_like(survivals[0])
        for life, density in enumerate(densities):
            others = [*survivals[:life], *survivals[life + 1 :]]
            if not self.with_first:
                total += density * _exactly_alive(others)[self.at_least - 1]
            elif life == 0:
                total += density * sum(_exactly_alive(others)[self.at_least - 1 :])
            elif self.at_least > 1:
                total += density * others[0] * _exactly_alive(others[1:])[self.at_least - 2]
        return total


def _exactly_alive(survivals: Sequence[Floats]) -> list[Floats]:
    """The chance that 0, 1, 2, ... of these independent lives are alive."""
    chances = [np.ones(())]
    for life in survivals:
        dead = 1 - life
        between = [dead * same + life * fewer for fewer, same in pairwise(chances)]
        chances = [dead * chances[0], *between, life * chances[-1]]
    return chances
