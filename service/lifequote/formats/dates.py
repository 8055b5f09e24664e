"""Dates as people and spreadsheets write them. Whether the day or the month comes first is left to the caller."""

import re
from dataclasses import dataclass
from datetime import date, timedelta

from lifequote.formats.text import fold

FIRST_DATE, LAST_DATE = date(1850, 1, 1), date(2300, 12, 31)

# Written so that both `re` and polars take it.
TIME_OF_DAY = (
    r"(?i)(?:[T_:]|,?\s+)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?\s*(?:[ap]\.?\s?m\.?)?\s*(?:Z|UTC|[-+]\d\d(?::?\d\d)?)?\s*$"
)

_MONTH_NAMES = (
    "january enero janeiro",
    "february febrero fevereiro",
    "march marzo marco mzo",
    "april abril",
    "may mayo maio",
    "june junio junho",
    "july julio julho",
    "august agosto",
    "september septiembre setiembre setembro sept",
    "october octubre outubro",
    "november noviembre novembro",
    "december diciembre dezembro",
)
_MONTHS = {
    spelling: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for spelling in (name, name[:3])
}
_WEEKDAY = re.compile(
    r"^(?:(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?|lunes|martes|miercoles|jueves|viernes|sabado"
    r"|domingo|(?:segunda|terca|quarta|quinta|sexta)(?:-feira)?)\b"
)
_FILLERS = frozenset({"de", "del", "of", "st", "nd", "rd", "th", "o", "ro"})
_SPREADSHEET_EPOCH = date(1899, 12, 30)


@dataclass(frozen=True)
class Readings:
    """The date that a text is under each order of its parts, or None. `short_year` says that it has two digits."""

    day_first: date | None = None
    month_first: date | None = None
    year_first: date | None = None
    short_year: bool = False


def readings(text: str, latest_year: int = 2099) -> Readings:
    """A year of two digits is the last such year up to `latest_year`. Any time of day must be gone already."""
    if len(text) > 60:
        return Readings()
    text = _WEEKDAY.sub("", fold(text)).lstrip("'")
    # A spreadsheet counts days. A count of up to 2300 is far more likely a year or an age.
    if (days := re.fullmatch(r"(\d{4,5})(?:[.,]\d+)?", text, re.ASCII)) and int(days[1]) > LAST_DATE.year:
        return _settled(_SPREADSHEET_EPOCH + timedelta(int(days[1])))
    if re.fullmatch(r"\d{8}", text, re.ASCII):
        year_first = _date(text[:4], text[4:6], text[6:], latest_year)
        return _settled(year_first) if year_first else _in_figures(text[:2], text[2:4], text[4:], latest_year)
    parts = [part for part in re.findall(r"[0-9]+|[a-z]+|[^-/.,' ]", text) if part not in _FILLERS]
    figures = [part for part in parts if part.isascii() and part.isdigit()]
    if len(parts) != 3:
        return Readings()
    if len(figures) == 3:
        return _in_figures(figures[0], figures[1], figures[2], latest_year)
    months = [str(_MONTHS[part]) for part in parts if part in _MONTHS]
    if len(figures) != 2 or not months:
        return Readings()
    day, year = figures[::-1] if len(figures[0]) == 4 else figures
    found = _date(year, months[0], day, latest_year)
    year_first = _date(day, months[0], year, latest_year) if len(year) == 2 else found
    return Readings(found, found, year_first, short_year=len(year) == 2 and bool(found or year_first))


def _in_figures(first: str, second: str, third: str, latest_year: int) -> Readings:
    if len(first) == 4:
        return _settled(_date(first, second, third, latest_year))
    day_first, month_first = _date(third, second, first, latest_year), _date(third, first, second, latest_year)
    year_first = _date(first, second, third, latest_year)
    short_year = len(third) == 2 and bool(day_first or month_first or year_first)
    return Readings(day_first, month_first, year_first, short_year)


def _settled(day: date | None) -> Readings:
    return Readings(day, day, day)


def _date(year: str, month: str, day: str, latest_year: int) -> date | None:
    if len(year) not in (2, 4) or max(len(month), len(day)) > 2:
        return None
    full_year = int(year) if len(year) == 4 else latest_year - (latest_year - int(year)) % 100
    try:
        found = date(full_year, int(month), int(day))
    except ValueError:
        return None
    return found if FIRST_DATE <= found <= LAST_DATE else None
