"""Results as CSV and XLSX. Numbers keep every digit, and text never becomes a formula."""

import csv
import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from lifequote.engine.errors import InputError

Value = str | float | Decimal | date | None

XLSX_ROWS, XLSX_COLUMNS = 1_048_576, 16_384

_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")
_NOT_IN_SHEET_NAME = re.compile(r"[\[\]:*?/\\'\x00-\x1f]")


@dataclass(frozen=True)
class Grid:
    """One sheet of a result. None and NaN are empty cells."""

    name: str
    columns: Sequence[str]
    rows: Iterable[Sequence[Value]]

    @classmethod
    def of_records(cls, name: str, records: Sequence[Mapping[str, Any]]) -> "Grid":
        """From rows as the JSON has them. A nested object gives columns such as `by_state.AD`."""
        flat = [_flattened(record) for record in records]
        columns = list(dict.fromkeys(column for record in flat for column in record))
        return cls(name, columns, [[record.get(column) for column in columns] for record in flat])


def _flattened(record: Mapping[str, Any], prefix: str = "") -> dict[str, Value]:
    flat: dict[str, Value] = {}
    for key, value in record.items():
        flat |= _flattened(value, f"{prefix}{key}.") if isinstance(value, Mapping) else {f"{prefix}{key}": value}
    return flat


def as_text(text: str) -> str:
    """With an apostrophe before what a spreadsheet would run when it opens a CSV file."""
    return f"'{text}" if _FORMULA.match(text) else text


def to_csv(grid: Grid) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_csv_cell, grid.columns))
    writer.writerows(map(_csv_cell, row) for row in grid.rows)
    # Excel reads accents rightly only after a byte-order mark, which trips simpler readers: send it when it helps.
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")


def _csv_cell(value: Value) -> Value:
    if isinstance(value, str):
        return as_text(value)
    return None if isinstance(value, float) and not math.isfinite(value) else value


class _EveryDigit(float):
    """XlsxWriter formats a number to 16 digits, and a double can need 17 to come back the same."""

    def __format__(self, specification: str) -> str:
        return float.__repr__(self).removesuffix(".0").upper()


def to_xlsx(grids: Sequence[Grid]) -> bytes:
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"constant_memory": True, "remove_timezone": True}) as workbook:
        bold, day = workbook.add_format({"bold": True}), workbook.add_format({"num_format": "yyyy-mm-dd"})
        for grid, name in zip(grids, _sheet_names(grids), strict=True):
            sheet = workbook.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            for column, title in enumerate(grid.columns):
                sheet.set_column(column, column, min(max(len(title) + 2, 14), 40))
                _write_text(sheet, 0, column, title, bold)
            for line, row in enumerate(grid.rows, 1):
                if line >= XLSX_ROWS or len(row) > XLSX_COLUMNS:
                    raise InputError("too_much_work", "The result is too large for a sheet. Ask for CSV.", "/format")
                _write_row(sheet, line, row, day)
    return file.getvalue()


def _write_row(sheet: Any, line: int, row: Sequence[Value], day: Any) -> None:
    for column, value in enumerate(row):
        if isinstance(value, str):
            _write_text(sheet, line, column, value)
        elif isinstance(value, bool):
            sheet.write_boolean(line, column, value)
        elif isinstance(value, date):
            sheet.write_datetime(line, column, value, day)
        elif value is not None and math.isfinite(value):
            sheet.write_number(line, column, _EveryDigit(value))


def _write_text(sheet: Any, line: int, column: int, text: str, style: Any = None) -> None:
    # XlsxWriter takes text between <r> and </r> for its own markup, and would write it unescaped.
    sheet.write_string(line, column, f"{text} " if text.startswith("<r>") else text, style)


def _sheet_names(grids: Sequence[Grid]) -> list[str]:
    names: list[str] = []
    for position, grid in enumerate(grids, 1):
        name = _NOT_IN_SHEET_NAME.sub(" ", grid.name)[:31].strip()
        while not name or name.lower() in map(str.lower, names):
            name, position = f"{name[:25]} {position}".strip(), position + 1
        names.append(name)
    return names
