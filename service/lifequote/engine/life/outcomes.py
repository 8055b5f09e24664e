"""The whole distribution of a present value that depends on when one status fails."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from lifequote.engine.arrays import Floats, ratio
from lifequote.engine.cash_flows import CashFlows
from lifequote.engine.curve import Curve, outcomes
from lifequote.engine.quadrature import NODES, WEIGHTS, integral_to, slope_at, value_at
from lifequote.engine.roots import root

_ENDS = value_at(np.array([0.0, 1.0]))
# Chances closer than this are equal, so that a level of 0.95 meets a chance that adds up to 0.95.
_SAME_CHANCE = 1e-13
_MAX_ATOMS = 100_000


@dataclass(frozen=True)
class Outcomes:
    """Failure at a node of a step has the chance `chances[step, node]` and is worth `values[step, node]`.

    Within a step the value only rises, only falls or stays level. Outlasting every step is worth `if_surviving`.
    """

    times: Floats
    chances: Floats
    values: Floats
    if_surviving: float
    survival: float

    @classmethod
    def of(cls, flows: CashFlows, curve: Curve, times: Floats, discount: float) -> "Outcomes":
        """For a curve that covers the last of the grid's `times`, in money of its start, where v(t) is `discount`."""
        start = len(times) - len(curve.survival)
        values, if_surviving = outcomes(flows, start)
        values = np.broadcast_to(values / discount, curve.failures.shape)
        return cls(times[start:], curve.failures, values, if_surviving / discount, float(curve.survival[-1]))

    @classmethod
    def of_atoms(cls, values: Floats, chances: Floats) -> "Outcomes":
        """A discrete distribution, in which time plays no part."""
        return cls(np.zeros(len(values) + 1), chances[:, None], values[:, None], float(values[0]), 0.0)

    def mean(self) -> float:
        return self.expect(lambda value: value)

    def variance(self) -> float:
        mean = self.mean()
        return self.expect(lambda value: (value - mean) ** 2)

    def expect(self, function: Callable[[Floats], Floats]) -> float:
        surviving = self.survival * function(np.array(self.if_surviving))
        return float((self.chances * function(self.values)).sum() + surviving)

    def chance_above(self, amount: float) -> float:
        """P(value > amount)."""
        surviving = self.survival * (self.if_surviving > amount + self._rounding())
        return min(max(float(self._chances_above(amount).sum()) + surviving, 0.0), 1.0)

    def mean_excess(self, amount: float) -> float:
        """E[max(value - amount, 0)]."""
        surviving = self.survival * max(self.if_surviving - amount, 0.0)
        return max(float((self._chances_above(amount) * (self.values - amount)).sum()) + surviving, 0.0)

    def tail_mean(self, level: float, quantile: float) -> float:
        """The mean of the worst 1 - level of the outcomes, given the quantile at that level."""
        return quantile + self.mean_excess(quantile) / (1 - level)

    def quantile(self, level: float) -> float:
        """The least amount that is not exceeded with this chance."""

        def spare(amount: float) -> float:
            return 1 - level + _SAME_CHANCE - self.chance_above(amount)

        knots = np.unique(np.append(self.ends()[self.chances.sum(axis=1) > 0], self.if_surviving)).tolist()
        place = min(bisect_left(knots, 0.0, key=spare), len(knots) - 1)
        just_under = knots[place] - 4 * self._rounding()
        if place == 0 or just_under <= knots[place - 1] or spare(just_under) < 0:
            return knots[place]
        return root(spare, knots[place - 1], just_under)

    def ends(self) -> Floats:
        """The value of failing at the very start and the very end of each step."""
        first = self.values[:, :1]
        return np.repeat(first, 2, axis=1) if self.values.shape[1] == 1 else first + (self.values - first) @ _ENDS.T

    def crossing(self, steps: Floats, amount: float) -> Floats:
        """How far through each of these rows of `values` the value equals the amount, by Newton's method."""
        start, end = (steps @ _ENDS.T).T
        fraction = (amount - start) / (end - start)
        for _ in range(5):
            slope = np.vecdot(slope_at(fraction), steps)
            miss = np.vecdot(value_at(fraction), steps) - amount
            fraction = np.clip(fraction - miss / np.where(slope == 0, np.inf, slope), 0, 1)
        return fraction

    def break_even_time(self) -> float | None:
        """The time from which no failure is worth more than 0. None if even the last one is."""
        can_fail = np.flatnonzero(self.chances.sum(axis=1) > 0)
        losing = self.ends()[can_fail] > self._rounding()
        if not losing.any():
            return float(self.times[0])
        if losing[-1, 1]:
            return None
        last = np.flatnonzero(losing.any(axis=1))[-1]
        step = can_fail[last]
        fraction = 1.0 if losing[last, 1] else float(self.crossing(self.values[step], 0.0))
        return float(self.times[step] + fraction * (self.times[step + 1] - self.times[step]))

    def atoms(self) -> tuple[Floats, Floats]:
        """Values and their chances. A step whose value moves is cut into slices, each at its own mean."""
        values, chances = self.values, self.chances
        if values.shape[1] > 1:
            slices = (
                np.diff(integral_to(np.linspace(0, 1, max(_MAX_ATOMS // len(values), 2))), axis=0).T / WEIGHTS[:, None]
            )
            chances, values = chances @ slices, (chances * values) @ slices
            ends = self.ends()
            values = np.clip(ratio(values, chances), ends.min(axis=1)[:, None], ends.max(axis=1)[:, None])
        chances = np.append(chances, self.survival)
        return np.append(values, self.if_surviving)[chances > 0], chances[chances > 0]

    def until(self, time: float) -> "Outcomes":
        """The same, with nothing paid unless the failure comes by this time. Needs a smooth curve."""
        last = min(int(self.times.searchsorted(time, side="right")), len(self.chances)) - 1
        fraction = (time - self.times[last]) / (self.times[last + 1] - self.times[last])
        moved = value_at(fraction * NODES)
        chances = np.vstack([self.chances[:last], fraction * WEIGHTS * (moved @ (self.chances[last] / WEIGHTS))])
        values = np.vstack([self.values[:last], moved @ self.values[last]])
        return Outcomes(
            np.append(self.times[: last + 1], time), chances, values, 0.0, max(1 - float(chances.sum()), 0.0)
        )

    def paying_survivors(self, amount: float) -> "Outcomes":
        return replace(self, if_surviving=amount)

    def _rounding(self) -> float:
        """Values closer than this are equal."""
        typical = float((self.chances * np.abs(self.values)).sum()) + self.survival * abs(self.if_surviving)
        return 1e-13 * typical

    def _chances_above(self, amount: float) -> Floats:
        """Weights on the nodes that cover just the failures worth more than the amount."""
        amount += self._rounding()
        start, end = self.ends().T
        weights = self.chances * (end > amount)[:, None]
        crossed = np.flatnonzero((start > amount) != (end > amount))
        if len(crossed):
            early = self.chances[crossed] / WEIGHTS * integral_to(self.crossing(self.values[crossed], amount))
            weights[crossed] += np.where(start[crossed, None] > amount, early, -early)
        return weights
