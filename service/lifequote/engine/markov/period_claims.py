"""Claims that are settled at the end of a period, on the states at both its ends.

Within a period, what is owed depends on the state in which it began. Start states that are owed the same form a class,
and the class is all that has to be remembered.
"""

from dataclasses import dataclass

import numpy as np

from lifequote.engine.arrays import Bools, Floats, Ints
from lifequote.engine.cash_flows import Timeline
from lifequote.engine.errors import InputError
from lifequote.engine.markov.chain import roll_back, roll_forward
from lifequote.engine.markov.flows import Claim, Mix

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
    found: list[PeriodClaims] = []
    claims = [(factor, flow) for factor, flow in mix if isinstance(flow, Claim)]
    for frequency in sorted({flow.frequency for _, flow in claims if isinstance(flow.frequency, int)}):
        alike = [(factor, flow) for factor, flow in claims if flow.frequency == frequency]
        pairs = np.array([flow.pairs for _, flow in alike])
        _, members, classes = np.unique(np.hstack(list(pairs)), axis=0, return_index=True, return_inverse=True)
        paid = np.array([factor * flow.paid(timeline)[:, 0] for factor, flow in alike])
        _require_histories(
            len(members) * int(np.prod([each.class_count for each in found])), paid.shape[1] * len(classes)
        )
        owed = np.tensordot(paid, pairs[:, members].swapaxes(1, 2).astype(float), axes=(0, 0))
        found.append(PeriodClaims(timeline.grid.instalments(frequency) > 0, classes, owed))
    return found


def _require_histories(histories: int, cells: int) -> None:
    limit = min(MAX_HISTORIES, max(4_000_000 // cells, 2))
    if histories > limit:
        raise InputError(
            "too_much_work",
            f"The end_of_ claims depend on {histories} different pasts, and the limit for a model of this size is "
            f"{limit}. Give them one timing, fewer different from lists, or a shorter term.",
            "/cash_flows",
        )
