"""Claims that are settled at the end of a period, on the states at both its ends.

Within a period, what is owed depends on the state in which it began. Start states that are owed the same form a class,
and the class is all that has to be remembered.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lifequote.engine.arrays import Bools, Floats, Ints
from lifequote.engine.cash_flows import Timeline
from lifequote.engine.errors import InputError
from lifequote.engine.markov.chain import roll_back, roll_forward
from lifequote.engine.markov.flows import Claim, Flow, Mix

MAX_HISTORIES = 64


@dataclass(frozen=True)
class PeriodClaims:
    """All the claims that have one length of period."""

    dates: Bools  # for each grid time, whether a period starts or ends there
    classes: Ints  # of each state, as a period's start
    owed: Floats  # [step, state at the period's end, class], in money of time 0

    @property
    def class_count(self) -> int:
        return int(self.owed.shape[2])

    def expected(self, steps: Floats) -> Floats:
        """`[step, state, class]`: what the step's period is expected to pay, from each state at the step's end."""
        return roll_back(steps[1:] * ~self.dates[1:-1, None, None], self.owed * self.dates[1:, None, None])

    def if_unmoved(self, steps: Floats, expected: Floats) -> Floats:
        """`[step, state]`: the same from the step's start, for someone who began the period in that state."""
        return (steps @ expected)[:, np.arange(len(self.classes)), self.classes]

    def split(self, steps: Floats, chances: Floats) -> Floats:
        """Splits each history of `chances[time, state, history]` by the class in which the current period began."""
        own = np.eye(self.class_count)[self.classes]
        starts = (chances[..., None] * own[:, None, :]).reshape(*chances.shape[:2], -1)
        return roll_forward(steps * ~self.dates[1:, None, None], starts * self.dates[:, None, None])


def period_claims(mix: Mix, timeline: Timeline) -> list[PeriodClaims]:
    """By length of period, the longest first. Each length divides the one before."""
    found = []
    for frequency, claims in _by_frequency(mix).items():
        members, classes = _classes(claims)
        pairs = np.array([flow.pairs[members].T for _, flow in claims], dtype=float)
        paid = np.array([factor * flow.paid(timeline)[:, 0] for factor, flow in claims])
        found.append(PeriodClaims(timeline.grid.instalments(frequency) > 0, classes, np.tensordot(paid, pairs, (0, 0))))
    return found


def history_count(flows: Sequence[Flow]) -> int:
    """The pasts that must be told apart: a class for each length of period."""
    by_frequency = _by_frequency([(1.0, flow) for flow in flows])
    count = math.prod(len(_classes(claims)[0]) for claims in by_frequency.values())
    if count > MAX_HISTORIES:
        raise InputError(
            "too_much_work",
            f"The end_of_ claims depend on {count} different pasts, and the limit is {MAX_HISTORIES}. "
            "Give them one timing, or fewer different from lists.",
            "/cash_flows",
        )
    return count


def _by_frequency(mix: Mix) -> dict[int, list[tuple[float, Claim]]]:
    groups = defaultdict(list)
    for factor, flow in mix:
        if isinstance(flow, Claim) and flow.frequency != "continuous":
            groups[flow.frequency].append((factor, flow))
    return dict(sorted(groups.items()))


def _classes(claims: Sequence[tuple[float, Claim]]) -> tuple[Ints, Ints]:
    """A member of each class, and the class of each state."""
    owed = np.hstack([flow.pairs for _, flow in claims])
    return np.unique(owed, axis=0, return_index=True, return_inverse=True)[1:]
