"""The times at which anything happens: anniversaries, payment dates, birthdays and reporting times.

Between two of them everything is smooth, so a fixed quadrature is exact for practical purposes.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, lru_cache
from typing import Literal

import numpy as np

from lifequote.engine.arrays import Bools, Floats, Ints
from lifequote.engine.errors import InputError
from lifequote.engine.mortality.lifetime import MOMENT, Lifetime
from lifequote.engine.quadrature import NODES

Frequency = int | Literal["continuous"]

MAX_STEPS = 100_000
# A step this short is not halved again, and counts as an instant.
INSTANT = 2e-11
# Every payment date is a whole number of these parts of a year.
_PARTS_OF_YEAR = 312


class Grid:
    """Rising `times` from 0 to a whole number of years. Step k runs from times[k] to times[k + 1]."""

    def __init__(self, times: Floats) -> None:
        self.times = times
        self.years = int(times[-1])
        self.widths = times[1:] - times[:-1]
        self.year: Ints = times.astype(np.intp)  # counted from 0, for each time and the step that it starts
        self._calendars: dict[int, tuple[Floats, Ints]] = {}

    @cached_property
    def nodes(self) -> Floats:
        """The quadrature's times, a row for each step."""
        return self.times[:-1, None] + self.widths[:, None] * NODES

    def index(self, times: Floats) -> Ints:
        """Where times that the grid was made with stand in it. Later ones get the last place."""
        starts = self.times[:-1]
        places = starts.searchsorted(times)
        return starts.searchsorted(snapped(times)) if np.count_nonzero(self.times[places] != times) else places

    def instalments(self, frequency: int) -> Floats:
        """1 / frequency on each payment date, and 0 at other times."""
        return self._calendar(frequency)[0]

    def period_ends(self, frequency: int) -> Ints:
        """For each step, the place of the payment date that closes its period."""
        return self._calendar(frequency)[1]

    def refined(self, rough: Callable[["Grid"], Bools], max_steps: int = MAX_STEPS) -> "Grid":
        """Halve the rough steps until none is left."""
        grid = self
        while (split := rough(grid) & (grid.widths >= INSTANT)).any():
            require_steps(len(split) + int(split.sum()), max_steps)
            grid = Grid(np.sort(np.append(grid.times, grid.times[:-1][split] + grid.widths[split] / 2)))
        return grid

    def refined_before(self, pole: float) -> "Grid":
        """No step is longer than its distance from `pole`, a later time at which prices become infinite."""
        return self.refined(lambda grid: grid.widths > pole - grid.times[1:]) if 0 < pole - self.years < 1 else self

    def _calendar(self, frequency: int) -> tuple[Floats, Ints]:
        if frequency not in self._calendars:
            is_date = np.rint(self.times * frequency) / frequency == self.times
            dates = np.flatnonzero(is_date)
            self._calendars[frequency] = is_date / frequency, dates[is_date[:-1].cumsum()]
        return self._calendars[frequency]


def make_grid(
    years: int, frequencies: Iterable[Frequency], lifetimes: Sequence[Lifetime] = (), times: Floats | None = None
) -> Grid:
    """Payment dates at each frequency, the given `times`, and the moments where a lifetime's force jumps."""
    counts = frozenset([1 if frequency == "continuous" else frequency for frequency in frequencies] or [1])
    steps = years * max(counts)
    require_steps(steps, MAX_STEPS)
    grid = _payment_grid(years, counts) if steps < 2000 else _payment_grid.__wrapped__(years, counts)
    extra = [] if times is None or not np.count_nonzero(times % 1) else [times]
    for life in lifetimes:
        if life.birthday not in (None, 1):
            extra.append(np.arange(years, dtype=float) + life.birthday)
        if life.limit < years:
            extra.append(np.array([life.limit]))
    if not extra:
        return grid
    moments = snapped(np.concatenate(extra))
    return Grid(np.union1d(grid.times, moments[moments < years]))


@lru_cache(maxsize=512)
def _payment_grid(years: int, frequencies: frozenset[int]) -> Grid:
    return Grid(np.unique(np.concatenate([np.arange(years * count + 1) / count for count in frequencies])))


def snapped(times: Floats) -> Floats:
    """A time that misses a payment date only by rounding, such as 0.0833333333, is that date."""
    nearest = np.rint(times * _PARTS_OF_YEAR) / _PARTS_OF_YEAR
    return np.where(np.abs(nearest - times) < MOMENT, nearest, times)


def require_steps(steps: int, limit: int) -> None:
    if steps > limit:
        raise InputError(
            "too_much_work",
            f"This needs {steps:,} steps of time or more, and the limit for a model of its size is {limit:,}. "
            "Use a shorter term, fewer payments a year, or fewer lives or states.",
        )
