"""The three kinds of cash flow on a model of states."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from lifequote.engine.arrays import Bools, Floats
from lifequote.engine.cash_flows import CashFlows, Timeline
from lifequote.engine.grid import Frequency
from lifequote.engine.markov.model import Route
from lifequote.engine.schedule import Schedule


@dataclass(frozen=True, kw_only=True)
class Yearly:
    """Amounts by year, from `deferral` for `term` years or until the model ends."""

    amounts: Schedule
    frequency: Frequency
    deferral: int = 0
    term: int | None = None

    @property
    def end(self) -> int | None:
        return None if self.term is None else self.deferral + self.term

    def by_policy_year(self, years: int) -> Floats:
        return self.amounts.by_policy_year(years, self.deferral, self.end)


@dataclass(frozen=True, kw_only=True)
class Stream(Yearly):
    """Paid while in one of the `states`. With a `band`, only while the time spent in that state is within it."""

    states: Bools
    arrears: bool = False
    band: tuple[float, float] | None = None

    def on(self, timeline: Timeline) -> CashFlows:
        return timeline.stream(self.by_policy_year(timeline.grid.years), self.frequency, self.arrears)


@dataclass(frozen=True)
class LumpSum:
    """Paid at `time`, if in one of the `states` then."""

    states: Bools
    time: float
    amount: float
    frequency = 1
    band = None

    @property
    def end(self) -> int:
        return math.ceil(self.time)

    def on(self, timeline: Timeline) -> CashFlows:
        return timeline.lump_sum(self.time, self.amount)


@dataclass(frozen=True, kw_only=True)
class Claim(Yearly):
    """Paid on going from state i to state j, where `pairs[i, j]`.

    If continuous, that is at each jump. Otherwise i is the state at a period's start and j the state at its end.
    """

    pairs: Bools
    band = None

    def paid(self, timeline: Timeline) -> Floats:
        """`[step, node]`: the worth at time 0 of a claim that arises there. One column, unless it is continuous."""
        paid = timeline.claims(self.by_policy_year(timeline.grid.years), self.frequency).claim
        assert paid is not None
        return paid

    def counts(self, routes: Sequence[Route]) -> Floats:
        """How many times each route pays."""
        return np.array([sum(self.pairs[leg] for leg in pairwise(route)) for route in routes], dtype=float)


Flow = Stream | LumpSum | Claim
# Flows taken together, each so many times: benefits less premiums, say.
Mix = Sequence[tuple[float, Flow]]
