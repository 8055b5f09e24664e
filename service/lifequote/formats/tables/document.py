"""A table as JSON: the service's own export, or a list of rows."""

import json
from typing import Any

import numpy as np

from lifequote.engine.arrays import Floats
from lifequote.engine.errors import InputError
from lifequote.engine.mortality.tables import DecrementTable, ImprovementScale, MortalityTable, SelectRates, Table
from lifequote.formats.sheets import Cell, Sheet
from lifequote.formats.tables.other_kinds import MAX_CAUSES, MAX_SCALE_YEARS
from lifequote.formats.tables.reading import MAX_AGE, Reading

_DETAILS = ("title", "source", "publisher", "country", "sex", "age_basis", "note", "warning")


def parse_document(text: str) -> Any:
    try:
        return json.loads(text, parse_int=float)
    except json.JSONDecodeError as error:
        raise InputError("unreadable_file", f"The JSON is broken at line {error.lineno}: {error.msg}.") from None
    except RecursionError:
        raise InputError("unreadable_file", "The JSON is nested too deeply.") from None


def rows_of(document: Any) -> Sheet | None:
    """Of `[{"age": 0, "qx": 0.01}, ...]`, or of a life table's `rows`."""
    records = document.get("rows") if isinstance(document, dict) else document
    if not (isinstance(records, list) and records and all(isinstance(record, dict) for record in records)):
        return None
    names = list(records[0])[:50]
    rows = [
        [_cell(name) for name in names],
        *([_cell(record.get(name)) for name in names] for record in records[:20_000]),
    ]
    if len(records) >= len(rows):
        raise InputError("file_too_large", "The JSON has over 20,000 rows. Send only those you need.")
    return Sheet("", rows, list(range(len(rows)))) if names else None


def _cell(value: Any) -> Cell:
    if isinstance(value, float):
        return value
    if isinstance(value, str):
        return value.encode(errors="replace").decode().replace("\x00", "").strip()
    return "" if value is None else type(value).__name__


def document_table(document: Any, reading: Reading) -> Table:
    if not isinstance(document, dict) or not {"qx", "rates"} & document.keys():
        raise InputError(
            "no_table_found",
            'JSON needs the fields of GET /v1/tables/{slug}, such as {"first_age": 20, "qx": [0.001]}.',
        )
    reading.details |= {name: document[name] for name in _DETAILS if isinstance(document.get(name), str)}
    if reading.hints.unit == "per_unit":
        reading.facts["unit"] = "per_unit"
    if document.get("qx") is not None:
        select = document.get("select")
        first_age, qx = _by_age(document, "qx", "", depth=1)
        if select is None:
            return MortalityTable(first_age, qx)
        return MortalityTable(first_age, qx, _select(select))
    if isinstance(document.get("rates"), dict):
        return _decrements(document)
    if document.get("kind") != "improvement":
        raise _invalid("/kind", "A list under rates is an improvement scale, and needs this to be 'improvement'")
    if document.get("first_year") is None:
        return ImprovementScale(*_by_age(document, "rates", "", depth=1, signed=True))
    first_year = _whole(document["first_year"], "/first_year", 1600, 2299)
    return ImprovementScale(*_by_age(document, "rates", "", depth=2, signed=True), first_year)


def _select(holder: Any) -> SelectRates:
    first_age, qx = _by_age(holder, "qx", "/select", depth=2, gaps=True)
    filled = ~np.isnan(qx)
    stretches = filled[0] + (filled[1:] & ~filled[:-1]).sum(axis=0)
    if (stretches != 1).any() or not (filled[0].any() and filled[-1].any()):
        raise _invalid(
            "/select/qx", "Each select year, and the first and last row, need rates, with no null between two"
        )
    return SelectRates(first_age, qx)


def _decrements(document: dict[str, Any]) -> DecrementTable:
    causes = document["rates"]
    if not 0 < len(causes) <= MAX_CAUSES or not all(0 < len(name) <= 64 and name.isprintable() for name in causes):
        raise _invalid("/rates", f"This needs 1 to {MAX_CAUSES} causes, each named in up to 64 characters")
    first_age = _whole(document.get("first_age"), "/first_age", 0, MAX_AGE)
    rates = {name: np.array(_rates(values, "/rates", MAX_AGE + 1 - first_age)) for name, values in causes.items()}
    if len({len(values) for values in rates.values()}) > 1:
        raise _invalid("/rates", "Every cause needs a rate for the same ages")
    return DecrementTable(first_age, rates)


def _by_age(
    holder: Any, name: str, pointer: str, depth: int, gaps: bool = False, signed: bool = False
) -> tuple[int, Floats]:
    if not isinstance(holder, dict):
        raise _invalid(pointer, f"This must be an object with first_age and {name}")
    first_age = _whole(holder.get("first_age"), f"{pointer}/first_age", 0, MAX_AGE)
    values, pointer, most = holder.get(name), f"{pointer}/{name}", MAX_AGE + 1 - first_age
    if depth == 1:
        return first_age, np.array(_rates(values, pointer, most, signed=signed))
    width = MAX_SCALE_YEARS if signed else MAX_AGE
    rows = [
        _rates(row, f"{pointer}/{index}", width, gaps, signed) for index, row in enumerate(_list(values, pointer, most))
    ]
    if len({len(row) for row in rows}) > 1:
        raise _invalid(pointer, "Every row must be as long as the first")
    return first_age, np.array(rows)


def _rates(values: Any, pointer: str, most: int, gaps: bool = False, signed: bool = False) -> list[float]:
    lowest, highest = (-1, 0.999) if signed else (0, 1)
    for index, value in enumerate(_list(values, pointer, most)):
        if not (gaps and value is None) and not (isinstance(value, float) and lowest <= value <= highest):
            where = f"{pointer}/{index}"
            raise InputError("rate_out_of_range", f"{where} must be a number from {lowest} to {highest}.", where)
    return [np.nan if value is None else value + 0.0 for value in values]  # -0.0 would have a hash of its own


def _list(values: Any, pointer: str, most: int) -> list[Any]:
    if not (isinstance(values, list) and 0 < len(values) <= most):
        raise _invalid(pointer, f"This must be a list of 1 to {most} items")
    return values


def _whole(value: Any, pointer: str, lowest: int, highest: int) -> int:
    if not (isinstance(value, float) and lowest <= value <= highest and value.is_integer()):
        raise _invalid(pointer, f"This must be a whole number from {lowest} to {highest}")
    return int(value)


def _invalid(pointer: str, rule: str) -> InputError:
    return InputError("invalid_value", f"{pointer}: {rule}.", pointer)
