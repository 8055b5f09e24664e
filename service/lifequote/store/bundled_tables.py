"""Loads the tables that ship with the service."""

import csv
import json
from pathlib import Path

import numpy as np

from lifequote.bundled_files import bundled_folder
from lifequote.engine.arrays import Floats
from lifequote.engine.mortality.tables import DecrementTable, ImprovementScale, MortalityTable, SelectRates, Table
from lifequote.store.tables import TableDetails, TableRepository


def load_bundled_tables(repository: TableRepository) -> None:
    """Store each bundled table whose slug is free. A table that a user replaced or retired stays so."""
    folder = bundled_folder("tables")
    taken = repository.heads()
    for entry in json.loads((folder / "catalogue.json").read_text(encoding="utf-8")):
        slug, kind = entry.pop("slug"), entry.pop("kind")
        if slug not in taken:
            repository.save(slug, _read(folder, slug, kind), TableDetails(**entry), only_if_absent=True)


def _read(folder: Path, slug: str, kind: str) -> Table:
    columns = _columns(folder / f"{slug}.csv")
    first_age = int(columns.pop("age")[0])
    if kind == "improvement":
        return ImprovementScale(first_age, columns["rate"])
    if kind == "decrements":
        return DecrementTable(first_age, columns)
    select = _select_rates(folder / f"{slug}.select.csv") if kind == "select" else None
    return MortalityTable(first_age, columns["qx"], select)


def _select_rates(path: Path) -> SelectRates:
    columns = _columns(path)
    ages, durations = columns["issue_age"].astype(int), columns["duration"].astype(int)
    rates = np.full((ages.max() - ages.min() + 1, durations.max()), np.nan)
    rates[ages - ages.min(), durations - 1] = columns["qx"]
    return SelectRates(int(ages.min()), rates)


def _columns(path: Path) -> dict[str, Floats]:
    header, *rows = csv.reader(path.read_text(encoding="utf-8").splitlines())
    return dict(zip(header, np.array(rows, dtype=float).T, strict=True))
