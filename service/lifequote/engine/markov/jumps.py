"""Movement within the steps of a chain in continuous time.

Kolmogorov's and Thiele's equations are solved by collocation at the quadrature's nodes, a method of order 16, in all
steps at once. Steps are halved until no state is left at more than `MAX_EXITS` times a step, so fast rates stay stable.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lifequote.engine.arrays import Bools, Floats, Ints
from lifequote.engine.grid import Grid
from lifequote.engine.quadrature import NODE_COUNT, ROUGHNESS, TO_NODES, WEIGHTS

MAX_EXITS = 1.5
_FROM_NODES = WEIGHTS - TO_NODES
_BLOCK_ELEMENTS = 100_000  # steps are solved in blocks that fit the processor's cache


def rough_steps(grid: Grid, forces: Floats, exit_force: Floats) -> Bools:
    """The steps to halve, given `forces[any, step, node]` and the fastest total force out of a state."""
    fastest = exit_force.max(axis=-1)
    rounding = 1e-12 * fastest  # near a pole, the rounding of the times alone makes a force look rough
    uneven = np.abs(forces @ ROUGHNESS).max(axis=0) * grid.widths > 1e-8 + rounding
    return uneven | (fastest * grid.widths > MAX_EXITS)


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
        """Rates still too fast are slowed. After refinement that touches only the last instant before a pole."""
        rates = intensities * grid.widths[:, None, None]
        exits = (rates @ np.eye(state_count)[sources]).max(axis=(1, 2))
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
            growth = generator.reshape(len(generator), NODE_COUNT, -1)
            for _ in range(rounds):
                at_nodes = identity + (_FROM_NODES @ growth).reshape(generator.shape)
                growth = (generator @ at_nodes).reshape(growth.shape)
            matrices[block] = identity + (WEIGHTS @ growth).reshape(-1, size, size)
        return np.maximum(matrices, 0)

    def solve_backward(self, at_end: Floats, paid: Floats) -> tuple[Floats, Floats]:
        """Values at each step's start and nodes, from those at its end and the payments `paid[step, node, state]`."""
        at_start, at_nodes = np.empty(at_end.shape), np.empty(paid.shape)
        for block, generator, rounds in self._blocks():
            values = end = at_end[block, None, :]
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
            for _ in range(rounds):
                chances = start + TO_NODES @ np.vecmat(chances, generator)
            at_nodes[block] = chances
        return np.maximum(at_nodes, 0)

    def _blocks(self) -> Iterator[tuple[slice, Floats, int]]:
        """Runs of steps, their `generator[step, node, from, to]`, and the rounds of substitution that they need."""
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
            errors = (max(norm**n / math.factorial(n), (0.09 * norm) ** n) for n in range(1, 60))
            yield block, generator, next((n for n, error in enumerate(errors, start=2) if error < 1e-14), 60)
