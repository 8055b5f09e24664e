"""Values of cash flows where the time spent in a state matters.

What a stay pays is turned into payments on moves: entering a band is credited with all that it would pay for good, and
leaving it gives back what is left. The second moment then obeys the same equations as the mean.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lifequote.engine.arrays import Floats, ratio, tail_sums
from lifequote.engine.cash_flows import Timeline
from lifequote.engine.grid import snapped
from lifequote.engine.markov.chain import StateFlows
from lifequote.engine.markov.chain_values import in_states
from lifequote.engine.markov.durations.bands import Bands
from lifequote.engine.markov.durations.equations import Equations, Stays
from lifequote.engine.markov.durations.histories import Histories
from lifequote.engine.markov.flows import Claim, Flow, Mix
from lifequote.engine.markov.period_claims import period_claims
from lifequote.engine.quadrature import TO_NODES, WEIGHTS, integral_to


@dataclass(frozen=True)
class _Solved:
    held: StateFlows  # by band
    on_jump: Floats
    credits: Floats  # on reaching each band, for the stays that begin at the nodes
    unknowns: Floats


class DurationValues:
    """For someone who at time 0 has been in the state `initial` for `duration` years, with results at the `times`."""

    def __init__(
        self,
        bands: Bands,
        flows: Sequence[Flow],
        timeline: Timeline,
        initial: int,
        duration: float,
        times: Floats,
    ) -> None:
        self._bands, self._timeline, self._initial, self._times = bands, timeline, initial, times
        # With every flow in each mix, if only 0 times, all mixes have the same histories.
        self._nothing = [(0.0, flow) for flow in flows if isinstance(flow, Claim) and flow.frequency != "continuous"]
        self._histories = Histories(period_claims(self._nothing, timeline))
        self._equations = Equations(bands, self._histories, timeline.grid)
        self._durations_at_start = np.where(bands.states == initial, duration, 0.0)
        self._start = self._stays(np.zeros(1), self._durations_at_start)

    def probabilities(self) -> Floats:
        return self._chances_from(self._initial)

    def matrices(self) -> Floats:
        return np.stack([self._chances_from(state) for state in range(len(self._bands.firsts))], axis=1)

    def mean(self, mix: Mix) -> float:
        return float(self._value(self._start, self._solved(mix))[0, self._initial])

    def variance(self, mix: Mix) -> float:
        """A payment b, followed by others worth V, adds b^2 + 2 b V to the second moment."""
        equations, solved = self._equations, self._solved(mix)
        after_jump = equations.entry_values(solved.unknowns)[..., self._bands.states[equations.jumps.targets]]
        on_entry = self._squares(equations.stays, solved.credits, solved.unknowns)
        squares = equations.solve(solved.on_jump * (solved.on_jump + 2 * after_jump), on_entry)
        # What is credited for certain at time 0 is left out of both moments.
        credits = self._credits(self._start, solved.held) * (self._bands.starts > self._durations_at_start)
        worth = equations.worth(self._start)
        mean = worth @ solved.unknowns + self._by_state(self._start.survival * credits).ravel()
        second = worth @ squares + self._squares(self._start, credits, solved.unknowns).ravel()
        return max(float((second - mean**2)[self._initial]), 0.0)

    def reserves(self, mix: Mix) -> Floats:
        """For a stay that has just begun, but at time 0 for the initial state's own duration."""
        durations = np.where(self._times[:, None] == 0, self._durations_at_start, 0.0)
        return self._reserves(self._solved(mix), durations)

    def reserves_by_duration(self, mix: Mix, durations: Sequence[float]) -> list[Floats]:
        """`[time, state]` for each of these times spent in the state."""
        solved = self._solved(mix)
        return [self._reserves(solved, np.array(duration)) for duration in durations]

    def _reserves(self, solved: _Solved, durations: Floats) -> Floats:
        discount = self._timeline.discount[self._timeline.grid.index(self._times), None]
        return ratio(self._value(self._stays(self._times, durations), solved), discount)

    def _stays(self, times: Floats, durations: Floats) -> Stays:
        return self._equations.stays_reaching(snapped(times[:, None] + np.maximum(self._bands.starts - durations, 0)))

    def _value(self, stays: Stays, solved: _Solved) -> Floats:
        """`[point, state]`, in money of time 0."""
        credited = self._by_state(stays.survival * self._credits(stays, solved.held))
        return credited + (self._equations.worth(stays) @ solved.unknowns).reshape(credited.shape)

    def _solved(self, mix: Mix) -> _Solved:
        equations, bands, timeline = self._equations, self._bands, self._timeline
        step_count, jumps = len(timeline.grid.widths), equations.jumps
        by_band = [
            (factor, replace(flow, states=flow.states[bands.states] & bands.within(flow.band)))
            for factor, flow in mix
            if not isinstance(flow, Claim)
        ]
        held = in_states(by_band, timeline, len(bands))
        to_come = _after_step(held)[:, None, :]
        if held.running is not None:
            to_come = to_come + (WEIGHTS - TO_NODES) @ held.running
        owed = self._histories.owed(period_claims([*self._nothing, *mix], timeline), step_count, len(bands.firsts))
        on_jump = jumps.change(to_come[:, :, None, :] + owed[:, None, :, bands.states])
        for factor, flow in mix:
            if isinstance(flow, Claim) and flow.frequency == "continuous":
                pays = flow.pairs[bands.states[jumps.sources], bands.states[jumps.targets]]
                on_jump = on_jump + factor * flow.paid(timeline)[..., None, None] * pays
        credits = self._credits(equations.stays, held) * (bands.starts > 0)  # a first band's is in `on_jump`
        unknowns = equations.solve(on_jump, self._by_state(equations.stays.survival * credits))
        return _Solved(held, on_jump, credits, unknowns)

    def _credits(self, stays: Stays, held: StateFlows) -> Floats:
        """`[point, band]`: all that the band would pay from when it is reached, less what the one before would."""
        steps, band = stays.steps, np.arange(len(self._bands))
        gained = np.eye(len(band)) - np.eye(len(band), k=1) * (self._bands.starts > 0)
        credits = (_after_step(held) @ gained)[steps, band] + (held.due @ gained)[steps, band] * (stays.fractions == 0)
        credits -= (held.ending @ gained)[steps, band] * (stays.fractions == 1)
        if held.running is not None:
            credits += np.vecdot(WEIGHTS - integral_to(stays.fractions), (held.running @ gained)[steps, :, band])
        return credits

    def _squares(self, stays: Stays, credits: Floats, unknowns: Floats) -> Floats:
        """`[point, history, state]`: what a stay's credits add to the second moment."""
        credits, survival = credits[:, None, :], stays.survival[:, None, :]
        shape = len(credits), -1, len(self._bands)
        gains = survival * ((stays.exchanged @ unknowns).reshape(shape) + credits)
        following = survival * (stays.own @ unknowns).reshape(shape) + gains @ self._bands.later
        return self._by_state(credits * (survival * credits + 2 * following))

    def _by_state(self, by_band: Floats) -> Floats:
        return np.add.reduceat(by_band, self._bands.firsts, axis=-1)

    def _chances_from(self, state: int) -> Floats:
        """`[time, state]`: the start, and the moves in and out so far."""
        equations, count = self._equations, len(self._bands.firsts)
        moves = equations.expected_moves(equations.worth(self._start).toarray()[state])
        changes = moves @ equations.jumps.change(np.eye(count)[:, self._bands.states]).T
        return np.vstack([np.eye(count)[state], changes]).cumsum(axis=0)[self._timeline.grid.index(self._times)]


def _after_step(held: StateFlows) -> Floats:
    """`[step, band]`: all that a band pays as the step ends, and later."""
    paid = held.due[1:] + held.ending
    if held.running is not None:
        paid[:-1] += WEIGHTS @ held.running[1:]
    return tail_sums(paid.T).T
