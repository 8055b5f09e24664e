"""Values of cash flows on a Markov chain."""

from collections.abc import Sequence

import numpy as np

from lifequote.engine.arrays import Floats, ratio
from lifequote.engine.cash_flows import CashFlows, Timeline
from lifequote.engine.interest import Interest
from lifequote.engine.markov import chain as thiele
from lifequote.engine.markov.chain import StateFlows
from lifequote.engine.markov.flows import Claim, Mix
from lifequote.engine.markov.model import RoutedChain
from lifequote.engine.markov.period_claims import PeriodClaims, period_claims
from lifequote.engine.quadrature import WEIGHTS


class ChainValues:
    """For someone in the state `initial` at time 0, with results at the given `times`."""

    def __init__(self, routed: RoutedChain, interest: Interest, initial: int, times: Floats) -> None:
        self._chain, self._routes = routed.chain, routed.routes
        self._steps = routed.chain.steps
        self._timeline = Timeline(routed.chain.grid, interest)
        self._places = routed.chain.grid.index(times)
        self._occupancy = thiele.occupancy(self._steps, np.eye(self._steps.shape[1])[initial])
        jumps = routed.chain.jumps
        self._at_nodes = None if jumps is None else jumps.solve_forward(self._occupancy[:-1])

    def probabilities(self) -> Floats:
        """`[time, state]`."""
        return np.maximum(self._occupancy[self._places], 0)

    def matrices(self) -> Floats:
        """`[time, state at time 0, state then]`."""
        starts = np.zeros((len(self._steps) + 1, *self._steps.shape[1:]))
        starts[0] = np.eye(self._steps.shape[1])
        return np.maximum(thiele.roll_forward(self._steps, starts)[self._places], 0).swapaxes(1, 2)

    def mean(self, mix: Mix) -> float:
        flows, _, _ = self._laid_out(mix)
        return thiele.present_value(flows, self._chain, self._occupancy, self._at_nodes)

    def variance(self, mix: Mix) -> float:
        """Each step's variance is weighted by the chance of the state and of the classes in which its periods began."""
        flows, periods, _ = self._laid_out(mix)
        at_end = (thiele.reserves(flows, self._chain)[1:] + flows.ending)[..., None]
        chances = self._occupancy[..., None]
        for claims, expected in periods:
            chances = claims.split(self._steps, chances)
            at_end = (at_end[..., None] + expected[:, :, None, :]).reshape(*at_end.shape[:2], -1)
        variance = 0.0
        for history in np.flatnonzero(chances.any(axis=(0, 1))):
            squares = thiele.step_variances(flows, self._chain, at_end[..., history])
            variance += float((chances[:-1, :, history] * squares).sum())
        return max(variance, 0.0)

    def reserves(self, mix: Mix) -> Floats:
        """`[time, state]`, in money of that time. Inside a period, for someone who began it in that state."""
        flows, _, under_way = self._laid_out(mix)
        values = thiele.reserves(flows, self._chain) + under_way
        return ratio(values[self._places], self._timeline.discount[self._places, None])

    def reserves_by_duration(self, mix: Mix, durations: Sequence[float]) -> list[Floats]:
        """A Markov chain forgets how long a stay has lasted."""
        return [self.reserves(mix)] * len(durations)

    def _laid_out(self, mix: Mix) -> tuple[StateFlows, list[tuple[PeriodClaims, Floats]], Floats]:
        """The flows, with each period's expected claims due at its start; those claims; and their worth after it."""
        flows = self._state_flows(mix)
        periods, under_way = [], np.zeros(flows.due.shape)
        for claims in period_claims(mix, self._timeline):
            expected = claims.expected(self._steps)
            worth = claims.if_unmoved(self._steps, expected)
            flows.due[:-1] += worth * claims.dates[:-1, None]
            under_way[:-1] += worth * ~claims.dates[:-1, None]
            periods.append((claims, expected))
        return flows, periods, under_way

    def _state_flows(self, mix: Mix) -> StateFlows:
        """All but the claims that wait for a period's end."""
        held = in_states(mix, self._timeline, self._steps.shape[1])
        instants = self._chain.instants
        on_jump = on_instant = None
        for factor, flow in mix:
            if isinstance(flow, Claim) and flow.frequency == "continuous":
                paid = factor * flow.paid(self._timeline)
                on_instant = (paid[instants] @ WEIGHTS)[:, None, None] * flow.pairs + _or_zero(on_instant)
                paid[instants] = 0
                on_jump = paid[..., None] * flow.counts(self._routes) + _or_zero(on_jump)
        return StateFlows(held.due, held.ending, held.running, on_jump, on_instant)


def in_states(mix: Mix, timeline: Timeline, state_count: int) -> StateFlows:
    """What is paid for being in each state: the streams and the lump sums."""
    step_count = len(timeline.grid.widths)
    due, ending, running = np.zeros((step_count + 1, state_count)), np.zeros((step_count, state_count)), None
    for factor, flow in mix:
        if not isinstance(flow, Claim):
            paid: CashFlows = factor * flow.on(timeline)
            due += paid.due[:, None] * flow.states
            if paid.ending is not None:
                ending += paid.ending[:, None] * flow.states
            if paid.running is not None:
                running = paid.running[..., None] * flow.states + _or_zero(running)
    return StateFlows(due, ending, running)


def _or_zero(total: Floats | None) -> Floats | float:
    return 0.0 if total is None else total
