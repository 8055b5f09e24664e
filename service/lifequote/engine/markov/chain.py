"""Thiele's recursion on a chain of states. Values are in money of time 0; the last axis is the state."""

from dataclasses import dataclass

import numpy as np

from lifequote.engine.arrays import Floats, Ints
from lifequote.engine.grid import INSTANT, Grid
from lifequote.engine.markov.jumps import Jumps
from lifequote.engine.quadrature import WEIGHTS

# Steps times states squared: the size of the step matrices.
MAX_CELLS = 40_000_000


@dataclass(frozen=True)
class Chain:
    """`steps[k, i, j]` is the chance of state j at the end of step k, from i at its start.

    `jumps` says what happens inside the steps. Only continuous payments need it.
    """

    grid: Grid
    steps: Floats
    jumps: Jumps | None = None

    @property
    def instants(self) -> Ints:
        return np.flatnonzero(self.grid.widths < INSTANT)


@dataclass(frozen=True)
class StateFlows:
    """`due`, `ending` and `running` are as in `CashFlows`, for each state. `on_jump[k, node, m]` is paid at jump m.

    A move that is certain has no intensity, and takes a step shorter than `INSTANT`. `on_instant[n, i, j]` is paid on
    going from i to j in the n-th such step.
    """

    due: Floats
    ending: Floats
    running: Floats | None = None
    on_jump: Floats | None = None
    on_instant: Floats | None = None


def occupancy(steps: Floats, initial: Floats) -> Floats:
    """The chance of each state at each grid time."""
    amounts = np.zeros((len(steps) + 1, len(initial), 1))
    amounts[0, :, 0] = initial
    return roll_forward(steps, amounts)[..., 0]


def present_value(flows: StateFlows, chain: Chain, chances: Floats, at_nodes: Floats | None) -> float:
    """The mean at time 0, from the states' chances at the grid times and, for payments within steps, the nodes."""
    value = np.vdot(chances, _paid_at_ends(flows, chain))
    if (paid := _paid_within(flows, chain)) is not None:
        assert at_nodes is not None
        value += (WEIGHTS @ (at_nodes * paid)).sum()
    return float(value)


def reserves(flows: StateFlows, chain: Chain) -> Floats:
    """Value at each grid time of the payments still to come, given the state then."""
    amounts = _paid_at_ends(flows, chain)
    if (paid := _paid_within(flows, chain)) is not None:
        assert chain.jumps is not None
        amounts[:-1] += chain.jumps.solve_backward(np.zeros(flows.ending.shape), paid)[0]
    return roll_back(chain.steps, amounts[..., None])[..., 0]


def variances(flows: StateFlows, chain: Chain) -> Floats:
    """Variance of the same payments, by Hattendorff's theorem: the value of the squared sums at risk."""
    squares = np.zeros(flows.due.shape)
    squares[:-1] = step_variances(flows, chain, reserves(flows, chain)[1:] + flows.ending)
    return np.maximum(roll_back(chain.steps, squares[..., None])[..., 0], 0)


def step_variances(flows: StateFlows, chain: Chain, at_end: Floats) -> Floats:
    """From each state, the variance of what a step pays plus `at_end`, the worth of the state in which it ends."""
    if (paid := _paid_within(flows, chain)) is None:
        return _spread(chain.steps, at_end[:, None, :])
    jumps, instants = chain.jumps, chain.instants
    assert jumps is not None
    at_risk = jumps.change(jumps.solve_backward(at_end, paid)[1])
    if flows.on_jump is not None:
        at_risk += flows.on_jump
    squares = jumps.solve_backward(np.zeros(at_end.shape), jumps.by_source(jumps.rates * at_risk**2))[0]
    outcomes = at_end[instants, None, :] + (0.0 if flows.on_instant is None else flows.on_instant)
    squares[instants] = _spread(chain.steps[instants], outcomes)
    return squares


def roll_forward(steps: Floats, amounts: Floats) -> Floats:
    """Solves P[k + 1] = amounts[k + 1] + steps[k].T @ P[k], starting with P = amounts at time 0."""
    return roll_back(steps[::-1].swapaxes(1, 2), amounts[::-1])[::-1]


def roll_back(steps: Floats, amounts: Floats) -> Floats:
    """Solves V[k] = amounts[k] + steps[k] @ V[k + 1], ending with V = amounts at the last time.

    Merging the steps in pairs halves the problem, so the work is a few array operations and no loop over time.
    """
    if not len(steps):
        return amounts
    values = amounts.copy()
    paired = len(steps) - len(steps) % 2
    if paired < len(steps):
        values[paired] += steps[paired] @ values[-1]
    first, second = steps[0:paired:2], steps[1:paired:2]
    values[0:paired:2] += first @ values[1:paired:2]
    values[0 : paired + 1 : 2] = roll_back(first @ second, values[0 : paired + 1 : 2])
    values[1:paired:2] += second @ values[2 : paired + 1 : 2]
    return values


def _paid_at_ends(flows: StateFlows, chain: Chain) -> Floats:
    """What is expected at each grid time and as the step after it ends, given the state at that time."""
    amounts = flows.due.copy()
    amounts[:-1] += np.matvec(chain.steps, flows.ending)
    if flows.on_instant is not None:
        amounts[chain.instants] += np.vecdot(chain.steps[chain.instants], flows.on_instant)
    return amounts


def _paid_within(flows: StateFlows, chain: Chain) -> Floats | None:
    """The rate of payment expected in each state at each node."""
    if flows.on_jump is None:
        return flows.running
    assert chain.jumps is not None, "payments at a jump need a chain in continuous time"
    on_jumps = chain.jumps.by_source(chain.jumps.rates * flows.on_jump)
    return on_jumps if flows.running is None else on_jumps + flows.running


def _spread(steps: Floats, outcomes: Floats) -> Floats:
    """The variance of each step's outcome, from each state. `outcomes[k, i, j]` is that of going from i to j."""
    gaps = outcomes - np.vecdot(steps, outcomes)[:, :, None]
    return np.einsum("kij,kij,kij->ki", steps, gaps, gaps)
