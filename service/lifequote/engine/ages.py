"""Age from a date of birth."""

import calendar
from collections.abc import Callable
from datetime import date
from functools import cache
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from lifequote.engine.arrays import Floats, Ints

WholeAgeBasis = Literal["last_birthday", "nearest_birthday", "next_birthday"]
AgeBasis = Literal[WholeAgeBasis, "exact"]
Days = NDArray[np.datetime64]

# The age at the nearest or the next birthday is the completed years, with each birthday taken so much earlier.
_MONTHS_EARLY = {"nearest_birthday": 6, "next_birthday": 12}


def months_later(start: date, months: int) -> date:
    """The same day of a later month, or that month's last day: 29 February falls on the 28th in a common year."""
    year, month = divmod(start.year * 12 + start.month - 1 + months, 12)
    return date(year, month + 1, min(start.day, calendar.monthrange(year, month + 1)[1]))


def age_on(birth: date, day: date, basis: AgeBasis) -> float:
    """The nearest birthday turns six calendar months after the last. An exact age counts days between birthdays."""
    completed = day.year - birth.year
    if months_later(birth, 12 * completed) > day:
        completed -= 1
    if basis == "last_birthday":
        return completed
    if basis == "next_birthday":
        return completed + 1
    if basis == "nearest_birthday":
        return completed + (day >= months_later(birth, 12 * completed + 6))
    last, following = months_later(birth, 12 * completed), months_later(birth, 12 * completed + 12)
    return completed + (day - last).days / (following - last).days


def years_of_age(births: Days, days: Days, basis: AgeBasis) -> tuple[Ints, Floats]:
    """For many lives at once: the whole age and the part of that year of age lived, by the rules of `age_on`."""
    now = _numbered(days)
    years, birthday = _birthdays(_numbered(births), now, basis)
    last = birthday(years)
    return years, (now - last) / (birthday(years + 1) - last)


def ages_on(births: Days, days: Days, basis: AgeBasis) -> Floats:
    """`age_on`, for many lives at once."""
    if basis == "exact":
        return np.add(*years_of_age(births, days, basis))
    return _birthdays(_numbered(births), _numbered(days), basis)[0].astype(float)


def _birthdays(born: Ints, now: Ints, basis: AgeBasis) -> tuple[Ints, Callable[[Ints], Ints]]:
    """The whole ages now, and the day on which each life reaches any age."""
    _, month_starts, month_of = _calendar()
    day_of_month, month = born - month_starts[month_of[born]], month_of[born] - _MONTHS_EARLY.get(basis, 0)

    def birthday(years: Ints) -> Ints:
        return _day_in(month + 12 * years, day_of_month)

    years = (month_of[now] - month) // 12
    return years - (birthday(years) > now), birthday


def _day_in(months: Ints, day_of_month: Ints) -> Ints:
    """That day of each month, or its last day, as in `months_later`."""
    _, month_starts, _ = _calendar()
    return np.minimum(month_starts[months] + day_of_month, month_starts[months + 1] - 1)


def _numbered(dates: Days | np.datetime64) -> Ints:
    """As days of `_calendar`."""
    return np.asarray(dates - _calendar()[0], "timedelta64[D]").view(np.int64)


@cache
def _calendar() -> tuple[np.datetime64, Ints, Ints]:
    """The day on which each month starts, and the month of each day. Numpy's own conversions are far slower."""
    starts = np.arange("1800-01", "2500-01", dtype="datetime64[M]").astype("datetime64[D]")
    days = (starts - starts[0]).astype(np.intp)
    return starts[0], days, np.repeat(np.arange(len(days) - 1), np.diff(days))


def years_in_force(starts: Days, day: np.datetime64) -> Floats:
    """Whole calendar months and the part of the next, in years, so that a monthly premium falls due on its own date.

    No start may be later than the day.
    """
    _, month_starts, month_of = _calendar()
    began, now = _numbered(starts), _numbered(day)
    day_of_month, month = began - month_starts[month_of[began]], month_of[now]
    before, this, following = (_day_in(each, day_of_month) for each in month + np.arange(-1, 2))
    past = (now - this) / np.where(now < this, this - before, following - this)
    return (month - month_of[began] + past) / 12
