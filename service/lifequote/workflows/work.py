"""The limit on a request that prices many contracts: a product's trial, its technical note, and rate cards.

The work is estimated from the contracts' sizes before any is priced, so a request is always accepted or always refused.
The costs are microseconds, fitted to timings of the engine on one core. Most estimates are within a factor of two.
"""

import time
from collections.abc import Iterable
from dataclasses import dataclass, replace

from lifequote.engine.errors import InputError
from lifequote.engine.grid import Frequency
from lifequote.engine.interest import Interest
from lifequote.engine.life.lives import Lives
from lifequote.engine.life.margins import IndividualMargin, Margin
from lifequote.engine.life.status import Status

MAX_SECONDS = 20
# The engine halves its steps where forces are very fast or rough, which no size foretells. A clock stops that.
MAX_SECONDS_SPENT = 60
_SECOND = 1e6


@dataclass(frozen=True)
class Size:
    """What the cost of valuing one contract depends on."""

    years: int
    dates_a_year: int
    smooth: bool  # it pays between those dates too
    expenses: int
    margin: Margin | None
    lives: int = 1
    dependent: bool = False
    outlives_a_death: bool = False  # so its reserves are by state
    two_statuses: bool = False  # so its price is too

    @property
    def steps(self) -> int:
        return self.years * self.dates_a_year

    def price(self) -> float:
        cost = 300 + self.expenses * (12 + 0.02 * self.steps) + 0.1 * self.lives * self.steps
        if self.smooth:
            cost += 300 + 0.8 * self.lives * self.steps
        if self.two_statuses:
            cost += 300 + (3 if self.smooth else 0.3) * self.steps
        if self.dependent:
            cost += 500 + 60 * self.years + 15 * self.steps
        return cost + self._quantile()

    def prices_across(self, ages: int, *, on_law: bool) -> float:
        """Where the engine takes all the ages at once. Their one grid must be fine enough for the oldest."""
        each = (1 + self.expenses / 4) * (0.15 if self.smooth else 0.03) * self.steps
        return self.price() + ages * (each + self.smooth * on_law * min(self.years, 150) ** 3 / 500)

    def reserves(self) -> float:
        """At each anniversary."""
        by_state = (8 if self.smooth else 1) * self.steps if self.outlives_a_death or self.dependent else 0
        states = 3 if self.outlives_a_death else 1
        return 2 * self.price() + by_state + self._anniversaries * (10 + states * self._quantile() / 2)

    def extended_cover(self) -> float:
        """At each anniversary, a search along the curve from then on."""
        smooth = replace(self, smooth=True)
        return smooth.reserves() + self._anniversaries * (500 + 2 * self.steps + smooth._quantile())

    @staticmethod
    def waiver(years: int, frequency: int, recovery: float) -> float:
        """A chain in continuous time, whose steps shorten as its forces grow with age."""
        return 700 + 10 * years * max(frequency, recovery) + min(years, 100) ** 2

    @property
    def _anniversaries(self) -> int:
        return min(self.years, 150)

    def _quantile(self) -> float:
        if not isinstance(self.margin, IndividualMargin):
            return 0
        return 400 + (0.2 + 3 * self.smooth + 10 * self.dependent) * self.steps


def dates_a_year(frequencies: Iterable[Frequency]) -> int:
    return max(1 if frequency == "continuous" else frequency for frequency in frequencies)


def years_for_life(lives: Lives, status: Status, interest: Interest, growth: float) -> int:
    """Cover that cannot be followed to its end costs next to nothing: pricing refuses it, and says why."""
    try:
        return lives.years_to_follow(status, None, interest, growth=growth)
    except InputError:
        return 1


class Stopwatch:
    """In processor time, which a busy machine does not use up."""

    def __init__(self) -> None:
        self._started = time.thread_time()

    @property
    def seconds(self) -> float:
        return time.thread_time() - self._started


class Allowance:
    """Made only for work whose estimate is within the limit."""

    def __init__(self, cost: float, task: str, advice: str, seconds: float = MAX_SECONDS) -> None:
        if cost > seconds * _SECOND:
            detail = f"{task} is estimated at {cost / _SECOND:,.1f} seconds of work, and the limit is {seconds:g}."
            raise InputError("too_much_work", f"{detail} {advice}")
        self._task, self._stopwatch = task, Stopwatch()

    def check(self) -> None:
        """Call it between contracts."""
        if self._stopwatch.seconds >= MAX_SECONDS_SPENT:
            raise InputError(
                "too_much_work",
                f"{self._task} was stopped after {MAX_SECONDS_SPENT} seconds of work. Look for a law whose force is "
                "very high at the ages covered.",
            )
