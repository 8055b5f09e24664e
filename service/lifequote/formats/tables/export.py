"""A table's rates as a grid, under headers that leave a reader nothing to infer."""

import numpy as np

from lifequote.engine.arrays import Floats
from lifequote.engine.mortality.tables import ImprovementScale, MortalityTable, Table
from lifequote.formats.export import Grid

DECREMENT_PREFIX = "decrement: "
VERBATIM_AGES = "age (rates as stored)"
LARGE_IMPROVEMENT = 0.15  # a scale that is mostly over this looks like one per cent


def rates_grid(table: Table) -> Grid:
    columns = _columns(table)
    first = min(first_age for first_age, _ in columns.values())
    end = max(first_age + len(rates) for first_age, rates in columns.values())
    cells = np.full((end - first, len(columns)), np.nan)
    for position, (first_age, rates) in enumerate(columns.values()):
        cells[first_age - first :, position][: len(rates)] = rates
    header = [VERBATIM_AGES if _invites_inference(table) else "age", *columns]
    return Grid("Rates", header, [[age, *row] for age, row in enumerate(cells.tolist(), first)])


def _invites_inference(table: Table) -> bool:
    """Whether a reader would take its last zeros for padding, or doubt its unit."""
    if isinstance(table, MortalityTable):
        return bool(table.qx[-1] == 0)
    return isinstance(table, ImprovementScale) and bool(np.abs(table.rates).max() > LARGE_IMPROVEMENT)


def _columns(table: Table) -> dict[str, tuple[int, Floats]]:
    """The first age and the rates under each header."""
    if isinstance(table, MortalityTable):
        select = {}
        if table.select is not None:
            for elapsed, rates in enumerate(table.select.qx.T):
                select[f"q[x]+{elapsed}" if elapsed else "q[x]"] = table.select.first_age, rates
        return select | {"qx": (table.first_age, table.qx)}
    if isinstance(table, ImprovementScale):
        if table.first_year is None:
            return {"improvement": (table.first_age, table.rates)}
        by_year = enumerate(table.rates.T, table.first_year)
        return {f"improvement {year}": (table.first_age, rates) for year, rates in by_year}
    return {DECREMENT_PREFIX + cause: (table.first_age, rates) for cause, rates in table.rates.items()}
