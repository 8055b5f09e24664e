"""A plan on one life, priced at many ages at once. The curve kernel's leading axis is the age."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from lifequote.engine import curve
from lifequote.engine.arrays import Bools, Floats, Ints, ratio
from lifequote.engine.cash_flows import CashFlows, Timeline
from lifequote.engine.curve import Curve
from lifequote.engine.grid import Grid
from lifequote.engine.interest import Interest, discount
from lifequote.engine.life.contract import Contract
from lifequote.engine.life.lives import IMPOSSIBLE_HAZARD
from lifequote.engine.life.margins import PortfolioMargin, margins_in_reserves
from lifequote.engine.life.policy import lay_out
from lifequote.engine.life.premiums import Price
from lifequote.engine.life.status import Status
from lifequote.engine.life.status_curves import rough_steps
from lifequote.engine.life.valuation import Leg, Valuation, total
from lifequote.engine.mortality.lifetime import MOMENT
from lifequote.engine.mortality.many_lives import ManyLives
from lifequote.engine.portfolio.plans import InForce
from lifequote.engine.quadrature import NODES


class ValuationByAge(Valuation):
    """Each answer gains a last axis of ages, so the formulas of premiums and reserves apply as they stand."""

    def __init__(self, lives: ManyLives, interest: Interest, grid: Grid, smooth: bool) -> None:
        self.many_lives, self.smooth = lives, smooth
        if smooth:
            grid = grid.refined_before(interest.longest_term).refined(lambda grid: _rough(lives, grid))
        self.timeline = Timeline(grid, interest)
        self.by_age = _curve(lives, grid.times[None], grid.nodes[None] if self.smooth else None)

    def value(self, leg: Leg) -> Any:
        return curve.expected_payments(leg.flows, self.by_age).sum(axis=-1)

    def reserves(self, legs: Sequence[Leg]) -> Floats:
        return ratio(curve.reserves(total(legs), self.by_age), self.timeline.discount).T[:, None]

    def variances(self, legs: Sequence[Leg]) -> Floats:
        return ratio(curve.variances(total(legs), self.by_age), self.timeline.discount**2).T[:, None]


def _curve(lives: ManyLives, times: Floats, nodes: Floats | None) -> Curve:
    if nodes is None:
        return Curve.stepwise(lives.survival(times))
    return Curve.smooth(lives.survival(times), *_at_nodes(lives, nodes))


def _at_nodes(lives: ManyLives, nodes: Floats) -> tuple[Floats, Floats]:
    survival = lives.survival(nodes)
    return survival, survival * lives.force(nodes)


def _rough(lives: ManyLives, grid: Grid) -> Bools:
    by_age = rough_steps(grid, lives.survival(grid.times[None]), *_at_nodes(lives, grid.nodes[None]))
    return np.logical_or.reduce(by_age)


class AcrossAges:
    """Policy p is on life `rows[p]`. Its time need not be on the grid."""

    def __init__(self, valuation: ValuationByAge, rows: Ints, times: Floats) -> None:
        self.valuation, self.times, self._lives, self._rows = valuation, times, valuation.many_lives, rows
        grid = valuation.timeline.grid
        self._places = _next_places(grid, times)
        self._cells = rows * len(grid.times) + self._places
        self._between = np.flatnonzero(grid.times.take(self._places) > times)

    def by_policy(self, figure: Any) -> Floats:
        return figure.take(self._rows) if np.ndim(figure) else np.full(len(self._rows), figure)

    def possible(self) -> Bools:
        alive = self._survival_now > math.exp(-IMPOSSIBLE_HAZARD)
        return alive & (self.times < self.by_policy(self._lives.limit - MOMENT))

    def moments(self, legs: list[Leg]) -> tuple[Floats, Floats]:
        flows, by_age = total(legs), self.valuation.by_age
        mean = curve.reserves(flows, by_age).take(self._cells)
        variance = curve.variances(flows, by_age).take(self._cells)
        if len(between := self._between):
            # One more step of the recursion, from the next grid time back to the policy's own.
            rest, ahead = self._rest_of_step(flows, mean[between]), self._rest_curve
            lasting = ratio(ahead.survival[:, 1], ahead.survival[:, 0])
            mean[between] = curve.reserves(rest, ahead)[:, 0]
            variance[between] = curve.variances(rest, ahead)[:, 0] + lasting * variance[between]
        return mean * self._growth, variance * self._growth**2

    def certain(self, flows: CashFlows) -> Floats:
        values = curve.certain_values(flows).take(self._places)
        if len(between := self._between):
            values[between] = curve.certain_values(self._rest_of_step(flows, values[between]))[:, 0]
        return values * self._growth

    def in_force(self, status: Status, grid: Grid) -> InForce:
        return InForce(self._lives.survival(grid.times[None]), self._rows, self._survival_now)

    @cached_property
    def _growth(self) -> Floats:
        """From money of time 0 to money of each policy's time."""
        timeline = self.valuation.timeline
        if len(self._between):
            return 1 / discount(timeline.interest, np.minimum(self.times, timeline.grid.years))
        return (1 / timeline.discount).take(self._places)

    @cached_property
    def _survival_now(self) -> Floats:
        survival = self.valuation.by_age.survival.take(self._cells)
        if len(self._between):
            survival[self._between] = self._rest_curve.survival[:, 0]
        return survival

    @cached_property
    def _rest_times(self) -> Floats:
        """For each policy between grid times, its own time and the next."""
        grid = self.valuation.timeline.grid
        return np.array([self.times[self._between], grid.times[self._places[self._between]]]).T

    @cached_property
    def _rest_nodes(self) -> Floats:
        return (self._rest_times[:, :1] + np.diff(self._rest_times) * NODES)[:, None]

    @cached_property
    def _rest_curve(self) -> Curve:
        lives = self._lives.take(self._rows[self._between])
        return _curve(lives, self._rest_times, self._rest_nodes if self.valuation.smooth else None)

    def _rest_of_step(self, flows: CashFlows, reserve_after: Floats) -> CashFlows:
        """The flows of what is left of each policy's step. The reserve at its end stands for all later ones."""
        grid = self.valuation.timeline.grid
        rows, steps = self._rows[self._between], self._places[self._between] - 1

        def in_step(paid: Floats) -> Floats:
            paid = paid[rows, steps] if paid.ndim == 3 else paid.take(steps, axis=0)
            return paid[:, None] if paid.shape[1] == 1 else paid[:, None, :1] * self._to_rest_nodes(steps)

        running = flows.running
        if running is not None:
            running = in_step(running / grid.widths[:, None]) * np.diff(self._rest_times)[:, None]
        if flows.ending is not None:
            reserve_after = reserve_after + flows.ending.take(steps)
        due = np.array([np.zeros(len(rows)), reserve_after]).T
        return CashFlows(due, running=running, claim=None if flows.claim is None else in_step(flows.claim))

    def _to_rest_nodes(self, steps: Ints) -> Floats:
        """An amount is level within a step, so only its discount differs from that of the step's first node."""
        timeline, nodes = self.valuation.timeline, self._rest_nodes
        at_first = discount(timeline.interest, timeline.grid.nodes[steps, 0])
        return discount(timeline.interest, nodes.ravel()).reshape(nodes.shape) / at_first[:, None, None]


class PricedAcrossAges(AcrossAges):
    def __init__(self, contract: Contract, valuation: ValuationByAge, rows: Ints, times: Floats) -> None:
        super().__init__(valuation, rows, times)
        policy = lay_out(contract, valuation)
        self._margins = np.zeros((len(valuation.timeline.discount), 1))
        if contract.margin is not None:
            self._margins = margins_in_reserves(contract.margin, valuation, policy.cover, self._margins)
        self.price = Price(
            policy,
            valuation.value(policy.cover),
            valuation.value(policy.premiums),
            self._margins[0, 0],
            {name: valuation.value(leg) for name, leg in policy.shares.items()},
            {name: valuation.value(leg) for name, leg in policy.costs.items()},
        )

    def margins(self) -> tuple[Floats, Floats]:
        policy = self.price.policy
        if isinstance(margin := policy.contract.margin, PortfolioMargin):
            return margin.deviations * np.sqrt(self.moments([policy.cover])[1]), self._margins
        return np.zeros(len(self.times)), self._margins


def _next_places(grid: Grid, times: Floats) -> Ints:
    """The first grid time at or after each time. On an even grid, arithmetic is much quicker than a search."""
    per_year, left_over = divmod(len(grid.widths), grid.years)
    if left_over or np.ptp(grid.widths) > MOMENT:
        return grid.index(times)
    return np.minimum(np.ceil(times * per_year - MOMENT / 2).astype(np.intp), len(grid.widths))
