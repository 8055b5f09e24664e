"""Which cells spoil their row, and the sentence that says why."""

import polars as pl

from lifequote.formats.dates import FIRST_DATE, LAST_DATE
from lifequote.formats.records.fields import Field
from lifequote.formats.sheets import listed, shown

# How databases, R and people write an empty cell.
_NOTHING = ["", "-", "–", "—", "na", "n/a", "n.a.", "nd", "n/d", "n.d.", "s/d", "null", "none", "nan", "nat", "\\n"]
_OPEN_END = r"^9999-12-31|^31[/.-]12[/.-]9999|^12/31/9999|^99991231"


def faulty_cells(field: Field, cells: pl.Series, values: pl.Series) -> pl.Series:
    """`values` is null wherever a cell could not be read."""
    faulty = values.is_null()
    if not field.required:
        faulty &= cells.is_not_null()
        if faulty.any():
            text = cells.filter(faulty).cast(pl.String).str.strip_chars().str.to_lowercase()
            empty = text.is_in(_NOTHING) | (text.str.contains(_OPEN_END) & (field.kind == "date"))
            faulty = faulty.scatter(faulty.arg_true(), ~empty)
    if field.kind in ("number", "whole"):
        wrong = (values < field.minimum) | (values > field.maximum)
        faulty |= (wrong | (values != values.floor()) if field.kind == "whole" else wrong).fill_null(False)
    return faulty


def cell_fault(field: Field, cell: str, value: object) -> str:
    if not cell:
        return f"{field.name} is empty."
    if isinstance(value, float):
        if field.minimum <= value <= field.maximum:
            return f"{field.name} must be a whole number, not {value:.15g}."
        bound = f"at least {field.minimum:g}" if value < field.minimum else f"at most {field.maximum:g}"
        return f"{field.name} must be {bound}, not {value:.15g}."
    if field.kind == "choice":
        return f"{field.name} must be one of {listed(field.choices)}, not {shown(cell)}."
    wanted = f"a date from {FIRST_DATE.year} to {LAST_DATE.year}" if field.kind == "date" else "a number"
    return f"{field.name} must be {wanted}, not {shown(cell)}."
