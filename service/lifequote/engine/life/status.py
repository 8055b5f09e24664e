"""Conditions on who is alive, and the states of a group of lives."""

from collections.abc import Sequence
from functools import cache
from itertools import product, zip_longest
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

    def density(self, survivals: Sequence[Floats], densities: Sequence[Floats]) -> Floats:
        """The density of its failing. Survival is linear in each life's, so each adds its own where it is decisive."""
        total = np.zeros_like(survivals[0])
        alive, dead = np.ones_like(total), np.zeros_like(total)
        for life, density in enumerate(densities):
            before, after = survivals[:life], survivals[life + 1 :]
            total += density * (self.survival([*before, alive, *after]) - self.survival([*before, dead, *after]))
        return total
