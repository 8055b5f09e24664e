"""Columns of dates, under one order of day and month for the whole file."""

from datetime import date
from functools import lru_cache, partial

import polars as pl

from lifequote.engine.errors import InputError
from lifequote.formats.dates import FIRST_DATE, LAST_DATE, TIME_OF_DAY, readings
from lifequote.formats.records.cells import Column, WholeFile, each_distinct, fill_gaps
from lifequote.formats.records.fields import DateOrder, Hints

_ISO = "%Y-%m-%d"
_USUAL = {"day_first": "%d/%m/%Y", "month_first": "%m/%d/%Y"}
_SAY_ORDER = "date_order=day_first or date_order=month_first"


class DateReader:
    def __init__(self, hints: Hints, whole_file: WholeFile) -> None:
        self.order = hints.date_order
        self._hints = hints
        self._whole_file = whole_file
        self._shown_by: str | None = None  # the cell that settled the order, if no hint did
        self._readings = lru_cache(2**16)(partial(readings, latest_year=hints.latest_year or 2099))

    def read(self, column: Column) -> pl.Series:
        """Null where a cell is no date."""
        if column.cells.dtype == pl.Date:
            return _in_range(column.cells)
        return fill_gaps(self._usual(column), column, self._less_usual)

    def _usual(self, column: Column) -> pl.Series:
        slashes = "/" in (column.cells.first(ignore_nulls=True) or "")  # type: ignore[operator]
        return _parsed(column, _USUAL.get(self.order or "", _ISO) if slashes else _ISO)

    def _less_usual(self, column: Column) -> pl.Series:
        column = _without_times(column)
        if self.order is None:
            self._unusual(column.top())  # which may settle the order, and so open the quick way to the rest
        return fill_gaps(self._usual(column), column, self._unusual)

    def _unusual(self, column: Column) -> pl.Series:
        return each_distinct(column, partial(self._date, column), pl.Date())

    def _date(self, column: Column, cell: str) -> date | None:
        found = self._readings(cell)
        if found.short_year:
            self._require_century(column, cell)
        if found.day_first == found.month_first and self.order != "year_first":
            return found.day_first
        order = self.order or self._find_order(column.place(cell))
        day: date | None = getattr(found, order)
        if day is None and self._shown_by:
            raise InputError(
                "ambiguous_date",
                f"The file mixes day-first and month-first dates: {self._shown_by}, and {column.place(cell)}. Use one "
                f"order throughout, or say which it is with {_SAY_ORDER}; rows with the other are then reported.",
                "/date_order",
            )
        return day

    def _require_century(self, column: Column, cell: str) -> None:
        in_figures = not any(letter.isalpha() for letter in cell)
        if self._hints.latest_year is None or (in_figures and self._hints.date_order is None):
            also = ", and date_order=day_first, month_first or year_first" if in_figures else ""
            raise InputError(
                "ambiguous_date",
                f"{column.place(cell)} has a year of two digits. Write four, or give the last year that two digits "
                f"can stand for, such as latest_year=2030 for 1931 to 2030{also}.",
                "/latest_year" if self._hints.latest_year is None else "/date_order",
            )

    def _find_order(self, doubt: str) -> DateOrder:
        """From the first date of the file that can be read only one way."""
        for column in self._whole_file():
            column = _without_times(column)
            for cell in column.where(_parsed(column, _ISO).is_null()).distinct():
                found = self._readings(cell)
                if (found.day_first is None) != (found.month_first is None) and not found.short_year:
                    self.order = "day_first" if found.day_first else "month_first"
                    self._shown_by = column.place(cell)
                    return self.order
        raise InputError(
            "ambiguous_date",
            f"Nothing in the file shows whether {doubt} has the day or the month first. Say which, with {_SAY_ORDER}.",
            "/date_order",
        )


def _without_times(column: Column) -> Column:
    return Column(column.header, column.cells.str.replace(TIME_OF_DAY, "").str.strip_chars(), column.lines)


def _parsed(column: Column, spelling: str) -> pl.Series:
    return _in_range(column.cells.str.to_date(spelling, strict=False, cache=False))


def _in_range(days: pl.Series) -> pl.Series:
    """Polars takes 01-02-03 for a day of the year 1."""
    outside = ~days.is_between(FIRST_DATE, LAST_DATE).fill_null(True)
    return days.scatter(outside.arg_true(), None) if outside.any() else days
