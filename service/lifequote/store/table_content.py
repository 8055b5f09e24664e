"""The stored form of a table's rates. Its hash identifies a version, so this form must never change."""

import hashlib
import json
import math
from typing import Any

import numpy as np

from lifequote.engine.arrays import Floats
from lifequote.engine.mortality.tables import (
    DecrementTable,
    ImprovementScale,
    MortalityTable,
    SelectRates,
    Table,
    TableKind,
)


def kind_of(table: Table) -> TableKind:
    if isinstance(table, MortalityTable):
        return "aggregate" if table.select is None else "select"
    return "improvement" if isinstance(table, ImprovementScale) else "decrements"


def as_document(table: Table) -> dict[str, Any]:
    """Plain JSON values. An empty cell is null."""
    document: dict[str, Any] = {"kind": kind_of(table), "first_age": int(table.first_age)}
    if isinstance(table, MortalityTable):
        document["qx"] = _cells(table.qx)
        if table.select is not None:
            document["select"] = {"first_age": int(table.select.first_age), "qx": _cells(table.select.qx)}
    elif isinstance(table, ImprovementScale):
        document["rates"] = _cells(table.rates)
        if table.first_year is not None:
            document["first_year"] = int(table.first_year)
    else:
        document["rates"] = {cause: _cells(rates) for cause, rates in table.rates.items()}
    return document


def from_document(document: dict[str, Any]) -> Table:
    first_age = document["first_age"]
    if document["kind"] == "improvement":
        return ImprovementScale(first_age, _frozen(document["rates"]), document.get("first_year"))
    if document["kind"] == "decrements":
        return DecrementTable(first_age, {cause: _frozen(rates) for cause, rates in document["rates"].items()})
    select = document.get("select")
    select_rates = SelectRates(select["first_age"], _frozen(select["qx"])) if select else None
    return MortalityTable(first_age, _frozen(document["qx"]), select_rates)


def encode(table: Table) -> str:
    return json.dumps(as_document(table), separators=(",", ":"), allow_nan=False)


def sha256_of(table: Table) -> str:
    return hashlib.sha256(encode(table).encode()).hexdigest()


def _cells(rates: Floats) -> list[Any]:
    if rates.ndim > 1:
        return [_cells(row) for row in rates]
    return [None if math.isnan(rate) else rate + 0.0 for rate in rates.tolist()]  # + 0.0 turns -0.0 into 0.0


def _frozen(cells: list[Any]) -> Floats:
    rates = np.array(cells, dtype=float)
    rates.flags.writeable = False  # every request shares the cached array
    return rates
