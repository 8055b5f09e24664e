"""Moves between states in continuous time, and what becomes of them once a move is certain."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from lifequote.engine.arrays import Bools, Floats, ratio
from lifequote.engine.errors import InputError
from lifequote.engine.grid import Grid, snapped
from lifequote.engine.markov.jumps import rough_steps
from lifequote.engine.mortality.lifetime import MOMENT, Lifetime, TableLifetime
from lifequote.engine.quadrature import WEIGHTS

# Whoever has outlasted a force that grows without bound is moved this long before its pole.
_BEFORE_POLE = 2 * MOMENT


@dataclass(frozen=True)
class Transition:
    """Its intensity is `factor` times the force of `life`, and infinite from the time `certain_from`.

    It acts on those whose time in the source state is within `band`.
    """

    source: int
    target: int
    life: Lifetime
    certain_from: float = math.inf
    factor: float = 1.0
    band: tuple[float, float] = (0.0, math.inf)
    pointer: str = ""  # where the request gives it, for errors

    @classmethod
    def at_force(cls, source: int, target: int, life: Lifetime) -> Self:
        """The move is complete by the life's limit."""
        if life.limit == math.inf:
            return cls(source, target, life)
        return cls(source, target, life, max(float(snapped(np.array(life.limit))) - _BEFORE_POLE, 0.0))

    @classmethod
    def at_level_force(cls, source: int, target: int, life: TableLifetime) -> Self:
        """A force of -ln(1 - q) in each year of age, so a rate of 1 moves everyone as that age begins."""
        certain_from = float(snapped(np.array(max(life.limit - 1, 0.0)))) if life.closed else math.inf
        return cls(source, target, replace(life, fractional="constant_force"), certain_from)

    def force(self, times: Floats) -> Floats:
        return self.factor * self.life.force(times)


class Moves:
    """Transitions among so many states. A state is `emptied_from` the time at which a move out of it is certain.

    From then on it is left at once, by the moves that became certain first, in proportion to their last forces.
    """

    def __init__(self, state_count: int, transitions: Sequence[Transition]) -> None:
        self.state_count = state_count
        self.transitions = transitions
        self.sources = np.array([move.source for move in transitions])
        self.targets = np.array([move.target for move in transitions])
        certain_from = np.array([move.certain_from for move in transitions])
        self.emptied_from = np.full(state_count, np.inf)
        np.minimum.at(self.emptied_from, self.sources, certain_from)
        first = np.isfinite(certain_from) & (certain_from <= self.emptied_from[self.sources] + MOMENT / 2)
        weights = np.array(
            [_last_force(move) if taken else 0.0 for move, taken in zip(transitions, first, strict=True)]
        )
        # A law with a multiplier of 0 has no force, and still nobody outlives its limiting age.
        weights = np.where(np.bincount(self.sources, weights, state_count)[self.sources] > 0, weights, first)
        self.shares = ratio(weights, np.bincount(self.sources, weights, state_count)[self.sources])

    def emptied(self, times: Floats) -> Bools:
        """`[time, state]`."""
        return times[:, None] >= self.emptied_from

    def forced_step(self, time: float) -> Floats:
        """The matrix of one certain move at this time. Other states stay as they are."""
        emptied = self.emptied_from <= time
        matrix = np.diag(~emptied).astype(float)
        np.add.at(matrix, (self.sources, self.targets), self.shares * emptied[self.sources])
        return matrix

    def longest_run(self, years: int) -> int:
        """The most certain moves that follow each other at one moment, within so many years."""
        emptied = self.emptied_from < years
        follows = self.forced_step(math.nextafter(years, 0))[emptied][:, emptied] > 0
        going = np.ones(len(follows), dtype=bool)
        for length in range(len(follows) + 1):
            if not going.any():
                return length
            going = follows @ going
        raise InputError(
            "endless_moves",
            f"From time {self.emptied_from[emptied][going].max():.6g}, rates of 1 send people round a circle of "
            "states with no end. Use a shorter term, or a rate under 1 for one of those moves.",
        )

    def intensities(self, grid: Grid) -> Floats:
        """`[step, node, transition]`, and 0 out of a state that is emptied."""
        forces = np.stack([move.force(grid.nodes) for move in self.transitions], axis=-1)
        if grid.widths[0] < MOMENT:  # a force can be infinite at age 0, where only its integral tells the truth
            exact = [move.factor * move.life.hazard(grid.times[1:2])[0] for move in self.transitions]
            forces[0] *= np.nan_to_num(ratio(np.array(exact), grid.widths[0] * WEIGHTS @ forces[0]), posinf=1.0)
        return np.where(self.emptied(grid.times[:-1])[:, None, self.sources], 0.0, forces)

    def exit_forces(self, intensities: Floats) -> Floats:
        """`[step, node]`: the fastest total force out of a state."""
        return (intensities @ np.eye(self.state_count)[self.sources]).max(axis=-1)

    def rough_steps(self, grid: Grid, dates: Floats | None = None) -> Bools:
        forces = self.intensities(grid)
        return rough_steps(grid, np.moveaxis(forces, -1, 0), self.exit_forces(forces), dates)


def _last_force(move: Transition) -> float:
    """Rates of 1 at the same age count alike, and forces with the same pole by their size near it."""
    at_pole = move.life.limit - move.certain_from < 1e-6
    return float(move.force(np.array([max(move.life.limit - 1e-7, 0.0)]))[0]) if at_pole else 1.0
