"""Movement within the steps of a chain in continuous time.

Kolmogorov's and Thiele's equations are solved by collocation at the quadrature's nodes, a method of order 16, in all
steps at once. Steps are halved until no state is left at more than `MAX_EXITS` times a step, so fast rates stay stable.
Where that would take too many, they may be longer once the fast moves have settled.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lifequote.engine.arrays import Bools, Floats, Ints
from lifequote.engine.grid import INSTANT, Grid
from lifequote.engine.quadrature import NODE_COUNT, ROUGHNESS, TO_NODES, WEIGHTS

MAX_EXITS = 1.5
_SETTLED_AFTER = 12  # exits, which leave a few millionths of any disturbance
_MAX_SETTLED_EXITS = 1e5  # a step's rounding grows with them
_FROM_NODES = WEIGHTS - TO_NODES
_BLOCK_ELEMENTS = 100_000  # steps are solved in blocks that fit the processor's cache


def rough_steps(grid: Grid, forces: Floats, exit_force: Floats, dates: Floats | None = None) -> Bools:
    """The steps to halve, given `forces[any, step, node]` and the fastest total force out of a state.

    Chances and values change quickly only beside the `dates` at which something happens. If those are given, a step
    far enough from them may be half as long as its distance from the nearest.
    """
    fastest = exit_force.max(axis=-1)
    rounding = 1e-12 * fastest  # near a pole, the rounding of the times alone makes a force look rough
    uneven = np.abs(forces @ ROUGHNESS).max(axis=0) * grid.widths > 1e-8 + rounding
    if dates is None:
        return uneven | (fastest * grid.widths > MAX_EXITS)
    following = dates.searchsorted(grid.times[:-1], side="right")
    exits_away = fastest * np.minimum(grid.times[:-1] - dates[following - 1], dates[following] - grid.times[1:])
    allowed = np.where(exits_away > _SETTLED_AFTER, np.minimum(exits_away / 2, _MAX_SETTLED_EXITS), MAX_EXITS)
    return uneven | (fastest * grid.widths > allowed)


@dataclass(frozen=True)
class Jumps:
    """Jump m leads from state `sources[m]` to `targets[m]`.

    `rates[step, node, m]` is its intensity times the step's length.
    """

    state_count: int
    sources: Ints
    targets: Ints
    rates: Floats

    @classmethod
    def on(cls, grid: Grid, state_count: int, sources: Ints, targets: Ints, intensities: Floats) -> "Jumps":
        """Rates too fast for a step that cannot be halved, the last instant before a pole, are slowed."""
        rates = intensities * grid.widths[:, None, None]
        exits = (rates @ np.eye(state_count)[sources]).max(axis=(1, 2)) * (grid.widths < INSTANT)
        rates *= (MAX_EXITS / np.maximum(exits, MAX_EXITS))[:, None, None]
        return cls(state_count, sources, targets, rates)

    def by_source(self, per_jump: Floats) -> Floats:
        """Adds up the last axis over the jumps that leave each state."""
        return per_jump @ np.eye(self.state_count)[self.sources]

    def change(self, per_state: Floats) -> Floats:
        """For each jump, the last axis's value after it less the value before."""
        return per_state[..., self.targets] - per_state[..., self.sources]

    def step_matrices(self) -> Floats:
        """The chance of each state at a step's end, from each at its start."""
        size = self.state_count
        identity = np.eye(size)
        matrices = np.empty((len(self.rates), size, size))
        for block, generator, rounds in self._blocks():
            first = generator if rounds else generator @ _solved(_FROM_NODES, generator, identity)
            growth = first.reshape(len(generator), NODE_COUNT, -1)
            for _ in range(rounds):
                at_nodes = identity + (_FROM_NODES @ growth).reshape(generator.shape)
                growth = (generator @ at_nodes).reshape(growth.shape)
            moved = identity + (WEIGHTS @ growth).reshape(-1, size, size)
            # A long step is true only of settled chances, and needs its negative entries to be so.
            matrices[block] = np.maximum(moved, 0) if rounds else moved
        return matrices

    def solve_backward(self, at_end: Floats, paid: Floats) -> tuple[Floats, Floats]:
        """Values at each step's start and nodes, from those at its end and the payments `paid[step, node, state]`."""
        at_start, at_nodes = np.empty(at_end.shape), np.empty(paid.shape)
        for block, generator, rounds in self._blocks():
            values = end = at_end[block, None, :]
            if not rounds:
                values = _solved(_FROM_NODES, generator, (end + _FROM_NODES @ paid[block])[..., None])[..., 0]
                growth = np.matvec(generator, values) + paid[block]
            for _ in range(rounds):
                growth = np.matvec(generator, values) + paid[block]
                values = end + _FROM_NODES @ growth
            at_start[block], at_nodes[block] = at_end[block] + WEIGHTS @ growth, values
        return at_start, at_nodes

    def solve_forward(self, at_start: Floats) -> Floats:
        """The chance of each state at each node, from the chances at each step's start."""
        at_nodes = np.empty((len(at_start), NODE_COUNT, self.state_count))
        for block, generator, rounds in self._blocks():
            chances = start = at_start[block, None, :]
            if not rounds:
                chances = _solved(TO_NODES, generator.swapaxes(2, 3), start[..., None])[..., 0]
            for _ in range(rounds):
                chances = start + TO_NODES @ np.vecmat(chances, generator)
            at_nodes[block] = chances
        return np.maximum(at_nodes, 0)

    def _blocks(self) -> Iterator[tuple[slice, Floats, int]]:
        """Runs of steps, their `generator[step, node, from, to]`, and the rounds of substitution that they need.

        The rounds are 0 where a step is too long for substitution to converge, and must be `_solved`.
        """
        size = self.state_count
        length = max(1, _BLOCK_ELEMENTS // (NODE_COUNT * size**2))
        for first in range(0, len(self.rates), length):
            block = slice(first, first + length)
            rates = self.rates[block]
            generator = np.zeros((len(rates), NODE_COUNT, size, size))
            np.add.at(np.moveaxis(generator, (2, 3), (0, 1)), (self.sources, self.targets), np.moveaxis(rates, 2, 0))
            exits = self.by_source(rates)
            generator[..., range(size), range(size)] -= exits
            # The error falls as the exponential's series does, and at last by the collocation's spectral radius.
            norm = 2 * float(exits.max())
            if norm > 2.001 * MAX_EXITS:
                yield block, generator, 0
                continue
            errors = (max(norm**n / math.factorial(n), (0.09 * norm) ** n) for n in range(1, 60))
            yield block, generator, next((n for n, error in enumerate(errors, start=2) if error < 1e-14), 60)


def _solved(weights: Floats, generator: Floats, known: Floats) -> Floats:
    """The `x[step, node, state, column]` with x = known + weights @ (generator @ x), the weights being on the nodes."""
    steps, nodes, size, _ = generator.shape
    system = np.eye(nodes * size) - np.einsum("ab,kbij->kaibj", weights, generator).reshape(steps, nodes * size, -1)
    known = np.broadcast_to(known, (steps, nodes, size, known.shape[-1]))
    return np.linalg.solve(system, known.reshape(steps, nodes * size, -1)).reshape(known.shape)
