"""Improvement scales and tables of several decrements."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from lifequote.engine.errors import InputError
from lifequote.engine.mortality.tables import DecrementTable, ImprovementScale
from lifequote.formats.sheets import shown
from lifequote.formats.tables.columns import Column, Series, note_column
from lifequote.formats.tables.export import DECREMENT_PREFIX, LARGE_IMPROVEMENT
from lifequote.formats.tables.headers import stated_year
from lifequote.formats.tables.rates import require_single_ages, scaled
from lifequote.formats.tables.reading import Reading, choose, unsupported
from lifequote.formats.tables.units import plain_unit

MAX_CAUSES = 20
MAX_SCALE_YEARS = 500


def improvement_scale(columns: Sequence[Column], captions: str, reading: Reading) -> ImprovementScale:
    years = [stated_year(column.parts) for column in columns]
    if len(columns) == 1 and columns[0].name != f"improvement {years[0]}":  # as our export of one year has it
        note_column(columns[0], reading)
        [series] = _scale_series(columns, captions, reading)
        return ImprovementScale(series.ages[0].start, np.array(series.values, dtype=float))
    by_year = {year: column for year, column in zip(years, columns, strict=True) if year}
    if len(by_year) < max(len(years) - years.count(None), 1):
        raise choose("column", "Several columns hold improvement rates.", (column.name for column in columns))
    for earlier, later in pairwise(sorted(by_year)):
        if later != earlier + 1:
            raise InputError("missing_rate", f"The scale goes from {earlier} to {later}. It needs every year between.")
    if len(by_year) > MAX_SCALE_YEARS:
        raise unsupported(f"A scale can have up to {MAX_SCALE_YEARS} years.")
    yearly = _scale_series([by_year[year] for year in sorted(by_year)], captions, reading)
    rates = np.array([series.values for series in yearly], dtype=float).T
    return ImprovementScale(yearly[0].ages[0].start, rates, min(by_year))


def _scale_series(columns: Sequence[Column], captions: str, reading: Reading) -> list[Series]:
    units = plain_unit(columns, captions, reading, largest=LARGE_IMPROVEMENT)
    # A rate of 1 would end all deaths, and has no logarithm.
    found = [
        scaled(column.series(), unit, lowest=-1, highest=0.999) for column, unit in zip(columns, units, strict=True)
    ]
    _require_same_ages(found, "an improvement scale")
    return found


def _require_same_ages(found: Sequence[Series], what: str) -> None:
    every = {age.start: line for series in found for age, line in zip(series.ages, series.lines, strict=True)}
    for series in found:
        require_single_ages(series, what)
        if lacking := every.keys() - {age.start for age in series.ages}:
            raise InputError(
                "missing_rate",
                f"Row {every[min(lacking)]}, column {shown(series.name)}: age {min(lacking)} has no rate. "
                "Write 0 where none applies.",
            )


def decrement_table(columns: Sequence[Column], lives: Column | None, captions: str, reading: Reading) -> DecrementTable:
    """From rates, or from the numbers who leave if `lives` holds those in force."""
    names = [_cause(column) for column in columns]
    if len(set(names)) < len(names) or len(names) > MAX_CAUSES or max(map(len, names)) > 64:
        raise unsupported(
            f"A table of decrements has up to {MAX_CAUSES} causes, each with its own name of up to 64 characters."
        )
    found = [column.series() for column in columns]
    if lives is not None and (shares := _as_shares(found, lives.series())):
        reading.note(f"Each cause's rate is its number leaving over the lives in column {shown(lives.name)}.")
        found = [scaled(series, "per_unit") for series in shares]
    else:
        units = plain_unit(columns, captions, reading, largest=1)
        found = [scaled(series, unit) for series, unit in zip(found, units, strict=True)]
    _require_same_ages(found, "a table of decrements")
    rates = {name: np.array(series.values, dtype=float) for name, series in zip(names, found, strict=True)}
    return DecrementTable(found[0].ages[0].start, rates)


def _cause(column: Column) -> str:
    prefixed = column.name.lower().startswith(DECREMENT_PREFIX)
    return column.name[len(DECREMENT_PREFIX) :] if prefixed else column.name


def _as_shares(causes: list[Series], lives: Series) -> list[Series] | None:
    """A service table's counts, known by adding up to the fall in its lives."""
    if len(lives.values) < 2 or any(series.ages != lives.ages[: len(series.ages)] for series in causes):
        return None
    fall = lives.values[0] - lives.values[1]
    if fall <= 1 or abs(sum(series.values[0] for series in causes) - fall) > fall / 50 + 1:
        return None
    return [
        replace(
            series,
            values=[left / alive if alive else left for left, alive in zip(series.values, lives.values, strict=False)],
        )
        for series in causes
    ]
