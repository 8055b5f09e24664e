"""Columns of numbers, under one decimal mark for the whole file."""

import re
from itertools import chain

import polars as pl

from lifequote.engine.errors import InputError
from lifequote.formats.numbers import Mark, number
from lifequote.formats.records.cells import Column, WholeFile, each_distinct, fill_gaps

_OTHER: dict[Mark, Mark] = {".": ",", ",": "."}
_CODES = "MXN|MXP|USD|EUR|BRL|GBP|COP|CLP|ARS|PEN|CAD|CHF"
_CURRENCY = rf"(?:(?:MX|US|R)?\$|[€£]|{_CODES})"
_CURRENCY_AT_ENDS = re.compile(rf"^([-+]?)\s?{_CURRENCY}\s*|\s*(?:{_CURRENCY}|M\.N\.)$", re.IGNORECASE)
_EITHER_WAY = r"^[^\d.,]*[1-9]\d{0,2}[.,]\d{3}[^\d.,]*$"


class NumberReader:
    def __init__(self, hint: Mark | None, whole_file: WholeFile) -> None:
        self.mark = hint
        self._whole_file = whole_file
        self._shown_by: str | None = None  # the cell that settled the mark, if no hint did
        self._searched = False

    def read(self, column: Column) -> pl.Series:
        """Null where a cell is no number."""
        cells = column.cells
        if cells.dtype != pl.String:
            return cells.set(cells.is_infinite().fill_null(False), None)
        if self.mark != ".":
            whole = cells.cast(pl.Int64, strict=False)
            if whole.null_count() == cells.null_count():
                return whole.cast(pl.Float64)
            if self.mark is None and not self._searched and cells.str.contains("[.,]").any():
                self._find_mark(column.top())
        if self.mark == ",":
            if cells.str.contains(".", literal=True).any():  # thousands, which a cast would take for decimals
                cells = cells.str.replace(".", " ", literal=True)
            cells = cells.str.replace(",", ".", literal=True)
        values = cells.cast(pl.Float64, strict=False)
        if not values.is_finite().all():
            values = values.set(~values.is_finite().fill_null(True), None)
        return fill_gaps(fill_gaps(values, column, self._amounts), column, self._unusual)

    def _amounts(self, column: Column) -> pl.Series:
        """Thousands separators and currency signs, which may be in every one of millions of cells."""
        mark = self.mark or "."
        grouped = "|".join(rf"[1-9][0-9]{{0,2}}(?:[{group}][0-9]{{3}})+" for group in (_OTHER[mark], " \xa0\u202f"))
        usual = rf"^ *-?(?:{_CURRENCY} *)?(?:{grouped}|[0-9]{{1,20}})(?:[{mark}][0-9]+)?(?:[ \xa0]?{_CURRENCY})? *$"
        extras = [_OTHER[mark], " ", "\xa0", "\u202f", *"$€£ABCDEFGHLMNOPRSUX"]
        bare = column.cells.str.replace_many([*extras, mark], [*[""] * len(extras), "."])
        return bare.cast(pl.Float64, strict=False).set(~column.cells.str.contains(usual).fill_null(True), None)

    def _unusual(self, column: Column) -> pl.Series:
        mark = self.mark or "."

        def read(cell: str) -> float | None:
            value = _value(cell, mark)
            if value is None and self._shown_by and _value(cell, _OTHER[mark]) is not None:
                raise InputError(
                    "ambiguous_number",
                    f"The file mixes decimal marks: {self._shown_by}, and {column.place(cell)}. Use one throughout, "
                    "or say which it is with decimal=point or decimal=comma; rows with the other are then reported.",
                    "/decimal",
                )
            return value

        return each_distinct(column, read, pl.Float64())

    def _find_mark(self, at_hand: Column) -> None:
        """From a cell that can be read only one way. The whole file is searched if none is at hand."""
        self._searched, doubt = True, None
        for column in chain([at_hand], self._whole_file()):
            column = column.where(column.cells.str.contains(r"\d[.,]|[.,]\d"))
            either_way = column.cells.str.contains(_EITHER_WAY)
            for cell in column.where(~either_way).distinct():
                if len(marks := [mark for mark in _OTHER if _value(cell, mark) is not None]) == 1:
                    self.mark, self._shown_by = marks[0], column.place(cell)
                    return
            if doubt is None:
                doubtful = (cell for cell in column.where(either_way).distinct() if _value(cell, ".") is not None)
                doubt = next(map(column.place, doubtful), None)
        if doubt:
            raise InputError(
                "ambiguous_number",
                f"Nothing in the file shows whether {doubt} has a decimal mark or a thousands separator. "
                "Say which the decimal mark is, with decimal=point or decimal=comma.",
                "/decimal",
            )


def _value(cell: str, mark: Mark) -> float | None:
    text = cell.strip().lstrip("'")
    negative = text.startswith("(") and text.endswith(")")  # as accountants write it
    value = number(_CURRENCY_AT_ENDS.sub(r"\1", text[1:-1].strip() if negative else text), mark)
    return None if value is None else float(-value if negative else value)
