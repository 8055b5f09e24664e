"""Numbers as people write them. The decimal mark is decided for a whole column, and never guessed."""

import math
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Literal

from lifequote.engine.errors import InputError
from lifequote.formats.sheets import Cell, shown

Mark = Literal[".", ","]
MarkName = Literal[Mark, "point", "comma"]  # as a user may give it
MARKS: dict[MarkName | None, Mark] = {".": ".", ",": ",", "point": ".", "comma": ","}

_SIGN_POWERS = {"%": -2, "‰": -3}
_TIDY = str.maketrans({"−": "-", "–": "-", "’": "'", "\xa0": " ", "\u202f": " ", "\u2009": " "})


def _pattern(mark: str, grouping: str) -> re.Pattern[str]:
    whole = rf"[1-9]\d{{0,2}}(?P<group>[{grouping} '])\d{{3}}(?:(?P=group)\d{{3}})*|\d*"
    fraction = r"(?:\d{3} )+\d{1,3}|\d*"
    return re.compile(
        rf"(?P<minus>[-+]?) ?[$€£]? ?(?=[{mark}]?\d)(?P<whole>{whole})(?:[{mark}](?P<fraction>{fraction}))?"
        r"(?:[eE](?P<power>[-+]?\d{1,3}))? ?(?:(?P<sign>[%‰])|[$€£])?",
        re.ASCII,
    )


_PATTERNS: dict[Mark, re.Pattern[str]] = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_PLAIN = re.compile(r"-?[0-9]{1,20}(?:\.[0-9]{1,30})?")  # most cells, and several times quicker to tell
_POINT_ONLY = re.compile(r"-?(?:0\.[0-9]{1,30}|[0-9]{1,20}\.(?:[0-9]{1,2}|[0-9]{4,30}))")


def number(cell: Cell, mark: Mark) -> Decimal | None:
    """The exact value, with `5%` as 0.05. None if the cell is no number under this decimal mark."""
    if isinstance(cell, float):
        return Decimal(repr(cell)) if math.isfinite(cell) else None
    if not isinstance(cell, str) or len(cell) > 60:
        return None
    found = _PATTERNS[mark].fullmatch(cell if cell.isascii() else cell.translate(_TIDY))
    if found is None:
        return None
    whole = found["whole"].replace(found["group"], "") if found["group"] else found["whole"]
    power = int(found["power"] or 0) + _SIGN_POWERS.get(found["sign"], 0)
    value = Decimal(f"{found['minus']}{whole or 0}.{(found['fraction'] or '').replace(' ', '')}e{power}")
    return value if value.adjusted() < 300 else None


def as_float(cell: Cell, mark: Mark) -> float | None:
    if mark == "." and isinstance(cell, str) and _PLAIN.fullmatch(cell):
        return float(cell)
    value = number(cell, mark)
    return None if value is None else float(value)


def is_number(cell: Cell) -> bool:
    if isinstance(cell, str) and _PLAIN.fullmatch(cell):
        return True
    return number(cell, ".") is not None or number(cell, ",") is not None


def has_unit_sign(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.endswith(tuple(_SIGN_POWERS))


def marks_shown(cells: Iterable[Cell]) -> dict[Mark, Cell]:
    """Each decimal mark that some cell can only be read with, and the first such cell. `1,234` shows neither."""
    shown_by: dict[Mark, Cell] = {}
    for cell in dict.fromkeys(cells):
        if isinstance(cell, str) and _POINT_ONLY.fullmatch(cell):
            shown_by.setdefault(".", cell)
        elif isinstance(cell, str) and ("." in cell or "," in cell):
            with_point, with_comma = number(cell, ".") is not None, number(cell, ",") is not None
            if with_point != with_comma:
                shown_by.setdefault("." if with_point else ",", cell)
    return shown_by


def decimal_mark(cells: Sequence[Cell], lines: Sequence[int], name: str, otherwise: Mark | None = None) -> Mark:
    """The mark that the column shows. `otherwise` is what the user or the rest of the file says, if it shows none."""
    marks = marks_shown(cells)
    if len(marks) > 1:
        point, comma = (f"{shown(marks[mark])} in row {lines[cells.index(marks[mark])]}" for mark in _PATTERNS)
        raise InputError(
            "ambiguous_number", f"Column {shown(name)} mixes decimal marks: {point} and {comma}. Use one throughout."
        )
    if mark := next(iter(marks), otherwise):
        return mark
    for cell, line in zip(cells, lines, strict=True):
        if isinstance(cell, str) and number(cell, ".") != number(cell, ","):
            raise InputError(
                "ambiguous_number",
                f"Row {line}, column {shown(name)}: nothing shows whether {shown(cell)} has a decimal mark or a "
                "thousands separator. Say which the decimal mark is, or save the numbers without separators.",
                "/decimal",
            )
    return "."


def read_numbers(
    cells: Sequence[Cell], lines: Sequence[int], name: str, otherwise: Mark | None = None
) -> list[Decimal | None]:
    """A column's values, with None for an empty cell. Any other cell that is no number is refused by its row."""
    mark = decimal_mark(cells, lines, name, otherwise)
    values = [number(cell, mark) for cell in cells]
    signed = any(has_unit_sign(cell) for cell in cells)
    for cell, line, value in zip(cells, lines, values, strict=True):
        if value is None and cell != "":
            raise InputError("invalid_cell", f"Row {line}, column {shown(name)}: {shown(cell)} is not a number.")
        if signed and value and not has_unit_sign(cell):
            raise InputError(
                "ambiguous_number",
                f"Row {line}, column {shown(name)}: {shown(cell)} has no % or ‰ sign, and other cells of the column "
                "have one. Write them all alike.",
            )
    return values
