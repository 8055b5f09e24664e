"""Undoes what printing and other programs add to a table: rules, and numbers for its rows and columns."""

from dataclasses import replace
from itertools import pairwise

from lifequote.formats.numbers import is_number
from lifequote.formats.sheets import Cell, Sheet
from lifequote.formats.tables import age_rows
from lifequote.formats.tables.age_rows import as_text, cell_at
from lifequote.formats.tables.headers import names_age
from lifequote.formats.text import SPACES


def tidied(sheet: Sheet, separator: str | None) -> Sheet:
    """Text without its ruled lines, and with a header that single spaces left in one piece cut into columns."""
    kept = [index for index, row in enumerate(sheet.rows) if "".join(map(str, row)).strip("-=_:+ ")]
    rows = [sheet.rows[index] for index in kept]
    if rows:
        header = [as_text(cell) for cell in rows[0] if cell != ""]
        header = " ".join(header).replace('"', "").split() if separator == SPACES else header
        rows[0] = ["row", *header] if _has_row_names(header, rows[1:6]) else rows[0]
    for index, (row, below) in enumerate(pairwise(rows[:40] if separator == SPACES else [])):
        pieces = " ".join(map(str, row)).removeprefix("#").split()
        count, others = len(pieces) - 1, len(below) - 1
        whole = len(row) - row.count("") == len(below) and row[0] != "#"
        if not whole and count >= others > 0 and count % others == 0 and names_age(pieces[:1]) and is_number(below[-1]):
            size = count // others
            rows[index] = [pieces[0], *(" ".join(pieces[at : at + size]) for at in range(1, len(pieces), size))]
    return replace(sheet, rows=rows, lines=[sheet.lines[index] for index in kept])


def _has_row_names(header: list[str], top: list[list[Cell]]) -> bool:
    """R numbers the rows, and writes no header over the numbers."""
    numbered = all(len(row) == len(header) + 1 and row[0] == str(at) for at, row in enumerate(top, 1))
    return numbered and names_age(header[:1]) and age_rows.runs_like_ages([cell_at(row, 1) for row in top], least=4)


def without_column_numbers(sheet: Sheet) -> Sheet:
    for at, (row, below) in enumerate(pairwise(sheet.rows[:20])):
        if at and _numbers_the_columns(row, below) and not any(map(is_number, sheet.rows[at - 1])):
            return replace(
                sheet, rows=sheet.rows[:at] + sheet.rows[at + 1 :], lines=sheet.lines[:at] + sheet.lines[at + 1 :]
            )
    return sheet


def _numbers_the_columns(row: list[Cell], below: list[Cell]) -> bool:
    """The `(1) (2) (3)` that printed tables have under their header."""
    if len(row) > 30 or [cell == "" for cell in row] != [cell == "" for cell in below]:
        return False
    texts = [as_text(cell) for cell in row if cell != ""]
    forms = ("({})", "-{}", "{}") if len(texts) > 2 else ("({})",)  # a spreadsheet takes (1) for -1
    return any(all(text == form.format(at) for at, text in enumerate(texts, 1)) for form in forms)
