"""Age from a date of birth."""

import calendar
from datetime import date
from typing import Literal

AgeBasis = Literal["last_birthday", "nearest_birthday", "next_birthday", "exact"]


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
