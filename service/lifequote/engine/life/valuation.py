"""Values any payments on a group of lives, on the quicker kernel that can answer."""

import math
from collections.abc import Collection, Sequence
from functools import reduce
from operator import add
from typing import NamedTuple

import numpy as np

from lifequote.engine import curve
from lifequote.engine.arrays import Bools, Floats, ratio
from lifequote.engine.cash_flows import CashFlows, Timeline
from lifequote.engine.curve import Curve
from lifequote.engine.grid import Frequency, make_grid, require_steps
from lifequote.engine.interest import Interest
from lifequote.engine.life.lives import IMPOSSIBLE_HAZARD, Lives
from lifequote.engine.life.lives_chain import lives_chain, max_steps, refined_for_jumps
from lifequote.engine.life.status import Status
from lifequote.engine.life.status_curves import dependent_curve, independent_curve, refined_for_curve
from lifequote.engine.markov import chain
from lifequote.engine.markov.chain import Chain, StateFlows
from lifequote.engine.mortality.lifetime import MOMENT
from lifequote.engine.quadrature import WEIGHTS


class Leg(NamedTuple):
    """Cash flows on a status."""

    status: Status
    flows: CashFlows

    def times(self, factor: float) -> "Leg":
        return Leg(self.status, factor * self.flows)


class Valuation:
    """Lives and interest on a grid that suits the given statuses, payment frequencies and reporting times.

    One status needs only its survival curve, at issue. So does a joint status later, as it holds in one state alone.
    Otherwise reserves and variances depend on who is alive, and need the chain.
    """

    def __init__(
        self,
        lives: Lives,
        interest: Interest,
        years: int,
        statuses: Collection[Status],
        frequencies: Collection[Frequency],
        times: Floats | None = None,
    ) -> None:
        self.lives = lives
        self.smooth = "continuous" in frequencies
        status, *others = set(statuses)
        needs_states = bool(others) or (times is not None and status.at_least < len(lives.each))
        grid = make_grid(years, frequencies, lives.each, times)
        if self.smooth:
            grid = grid.refined_before(interest.longest_term)
        if lives.dependence or needs_states:
            require_steps(len(grid.widths), max_steps(lives, self.smooth))
        if lives.dependence or (self.smooth and needs_states):
            grid = refined_for_jumps(lives, grid)
        elif self.smooth:
            grid = refined_for_curve(lives, status, grid)
        self.timeline = Timeline(grid, interest)
        # How many states `reserves` and `variances` report.
        self.state_count = 2 ** len(lives.each) if lives.dependence or needs_states else 1
        self._chain: Chain | None = None
        self._curves: dict[Status, Curve] = {}

    @property
    def chain(self) -> Chain | None:
        """Built when first needed, so that a request can still be refused before the work."""
        if self._chain is None and self.state_count > 1:
            self._chain = lives_chain(self.lives, self.timeline.grid, self.smooth)
        return self._chain

    def under(self, interest: Interest) -> "Valuation":
        """The same lives on the same grid. Cash flows must be laid out again on its timeline."""
        other = object.__new__(type(self))  # `copy` would take as long as the discounting
        vars(other).update(vars(self), timeline=Timeline(self.timeline.grid, interest))
        return other

    def possible(self, times: Floats) -> Bools:
        """As `Lives.possible`, for the reporting times."""
        everyone = Status(len(self.lives.each))
        outlast_grid = self.state_count == 1 and self.lives.limit(everyone) > self.timeline.grid.years + MOMENT
        if outlast_grid and self.curve(everyone).survival.item(-1) > math.exp(-IMPOSSIBLE_HAZARD):
            return np.ones((len(times), 2**everyone.at_least), dtype=bool)
        return self.lives.possible(times)

    def state_chances(self) -> Floats:
        """`[grid time, state]`, to go with `reserves`."""
        if self.chain is None:
            return self.curve(Status(len(self.lives.each))).survival[:, None]
        return chain.occupancy(self.chain.steps, np.eye(self.state_count)[0])

    def curve(self, status: Status) -> Curve:
        if status not in self._curves:
            self._curves[status] = self.curve_from(status, 0, 0)
        return self._curves[status]

    def curve_from(self, status: Status, start: int, state: int) -> Curve:
        """The status's curve from grid time `start`, given the state then."""
        if self.lives.dependence and self.chain is not None:
            return dependent_curve(self.chain, status.in_states(len(self.lives.each)), start, state)
        return independent_curve(self.lives, status, self.timeline.grid, self.smooth, start, state)

    def expected_payments(self, leg: Leg) -> Floats:
        return curve.expected_payments(leg.flows, self.curve(leg.status))

    def value(self, leg: Leg) -> float:
        """The mean present value at issue."""
        return float(np.add.reduce(self.expected_payments(leg), None))

    def variance(self, legs: Sequence[Leg]) -> float:
        """The variance of the present value at issue."""
        status = legs[0].status
        if len({leg.status for leg in legs}) == 1:
            return curve.variance(total(legs), self.curve(status))
        return float(self.variances(legs)[0, 0])

    def reserves(self, legs: Sequence[Leg]) -> Floats:
        """`[grid time, state]`, in money of that time. With no chain, only the state of all alive is there."""
        if self.chain is None:
            values = curve.reserves(total(legs), self.curve(legs[0].status))[:, None]
        else:
            values = np.where(self._in_force(legs), chain.reserves(self._by_state(legs, self.chain), self.chain), 0.0)
        return ratio(values, self.timeline.discount[:, None])

    def variances(self, legs: Sequence[Leg]) -> Floats:
        """The variances that go with `reserves`."""
        if self.chain is None:
            values = curve.variances(total(legs), self.curve(legs[0].status))[:, None]
        else:
            values = np.where(self._in_force(legs), chain.variances(self._by_state(legs, self.chain), self.chain), 0.0)
        return ratio(values, self.timeline.discount[:, None] ** 2)

    def _in_force(self, legs: Sequence[Leg]) -> Bools:
        """The states in which anything is left to pay. In the others, values are 0 but for rounding."""
        return np.logical_or.reduce([leg.status.in_states(len(self.lives.each)) for leg in legs])

    def _by_state(self, legs: Sequence[Leg], model: Chain) -> StateFlows:
        steps, states = model.steps.shape[:2]
        due, ending = np.zeros((steps + 1, states)), np.zeros((steps, states))
        running = on_jump = None
        for status in dict.fromkeys(leg.status for leg in legs):
            flows = total([leg for leg in legs if leg.status == status])
            holds = status.in_states(len(self.lives.each)).astype(float)
            due += flows.due[:, None] * holds
            if flows.ending is not None:
                ending += flows.ending[:, None] * holds
            if flows.running is not None:
                running = flows.running[..., None] * holds + (0.0 if running is None else running)
            if flows.claim is not None:
                # A status never recovers, so a claim is owed if it has failed by the step's end, and not by its start.
                level = flows.claim if flows.claim.shape[1] == 1 else (flows.claim @ WEIGHTS)[:, None]
                due[:-1] -= level * (1 - holds)
                ending += level * (1 - holds)
                if model.jumps is not None and flows.claim.shape[1] > 1:
                    rest = (level - flows.claim)[..., None] * model.jumps.change(holds)
                    on_jump = rest + (0.0 if on_jump is None else on_jump)
        return StateFlows(due, ending, running, on_jump)


def total(legs: Sequence[Leg]) -> CashFlows:
    return reduce(add, [leg.flows for leg in legs])
