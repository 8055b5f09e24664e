"""What must be remembered for claims that are settled at a period's end."""

from collections.abc import Sequence

import numpy as np

from lifequote.engine.arrays import Floats, Ints
from lifequote.engine.markov.period_claims import PeriodClaims


class Histories:
    """A history holds, for each length of period, the class of the state in which the current one began."""

    def __init__(self, periods: Sequence[PeriodClaims]) -> None:
        self._periods = periods
        self._shape = [claims.class_count for claims in periods]
        self.count = int(np.prod(self._shape))
        self._classes = np.indices(self._shape).reshape(len(periods), self.count)
        self._numbers = [claims.dates.cumsum() for claims in periods]

    def unmoved(self, states: Ints) -> Ints:
        """The history of someone who began every current period in each of these states."""
        history = np.zeros_like(states)
        for claims in self._periods:
            history = history * claims.class_count + claims.classes[states]
        return history

    def carried(self, histories: Ints, states: Ints, steps: Ints, later_steps: Ints) -> Ints:
        """What the histories have become in a later step, after an unbroken stay. The arguments broadcast."""
        later = np.zeros(np.broadcast(histories, states, steps, later_steps).shape, dtype=np.intp)
        for claims, classes, numbers in zip(self._periods, self._classes, self._numbers, strict=True):
            same_period = numbers[steps] == numbers[later_steps]
            later = later * claims.class_count + np.where(same_period, classes[histories], claims.classes[states])
        return later

    def owed(self, periods: Sequence[PeriodClaims], step_count: int, state_count: int) -> Floats:
        """`[step, history, state]`: what the current periods pay if they end in that state."""
        owed = np.zeros((step_count, self.count, state_count))
        for claims, classes in zip(periods, self._classes, strict=True):
            owed += claims.owed[..., classes].swapaxes(1, 2)
        return owed
