"""Reads a file of counts by age. Such a file is short and every row matters, so one bad row refuses it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from lifequote.engine.errors import InputError
from lifequote.formats.records.fields import Field, RowTally
from lifequote.forms.records import FileReading, settle_rows
from lifequote.forms.resolver import Resolver
from lifequote.forms.studies.files import OneSex
from lifequote.workflows.studies.headers import AGE, SEX, YEAR, count_field

MAX_ROWS = 50_000

_YEAR_IN_HEADER = re.compile(r"(?:(?:deaths|defunciones|muertes|óbitos|d|x)[ _]?)?((?:18|19|20)\d\d)", re.IGNORECASE)


@dataclass(frozen=True)
class CountsByAge:
    """For each calendar year (None if the file has none) and each field, a value at every age from the first."""

    first_age: int
    years: dict[int | None, dict[str, list[float | None]]]
    reading: FileReading

    def summed(self, field: str) -> list[float | None]:
        """Over the years. None where no year has a value."""
        by_age = zip(*(year[field] for year in self.years.values()), strict=True)
        return [sum(filter(None, values), 0.0) if set(values) != {None} else None for values in by_age]


def present_columns(file: bytes, fields: Sequence[Field], options: OneSex) -> tuple[set[str], list[str]]:
    """Those of the fields that the file has, and the headers of its other columns."""
    from lifequote.formats.records.reader import read_records

    optional = [replace(field, required=False) for field in (*fields, YEAR, SEX)]
    reading = read_records(file, [AGE, *optional], options.hints()).reading
    return set(reading.columns), list(reading.unused_columns)


def year_columns(headers: Sequence[str]) -> list[Field]:
    """A field for each header that is a calendar year."""
    return [count_field(header, required=False) for header in headers if _YEAR_IN_HEADER.fullmatch(header)]


def read_counts(file: bytes, fields: Sequence[Field], options: OneSex, resolver: Resolver) -> CountsByAge:
    from lifequote.formats.records.reader import read_records

    records = read_records(file, [AGE, YEAR, *fields, *[SEX] * bool(options.sex)], options.hints(), max_rows=MAX_ROWS)
    rows: dict[tuple[int | None, int], dict[str, Any]] = {}
    bad = RowTally()
    for chunk in records:
        bad.add(chunk.bad)
        for row in chunk.rows.iter_rows(named=True):
            if row.get("sex") == options.sex and (first := rows.setdefault((row["year"], row["age"]), row)) is not row:
                raise InputError(
                    "duplicate_name",
                    f"Lines {first['line']} and {row['line']} are both for age {row['age']}. Keep one row for each age "
                    "and year. If the file has a column of sexes, choose one with sex.",
                )
    settle_rows(records.reading, bad, resolver, skip=options.skip_bad_rows, any_left=bool(rows))
    ages = _consecutive({age for _, age in rows})
    years = {
        year: {field.name: [rows.get((year, age), {}).get(field.name) for age in ages] for field in fields}
        for year in dict.fromkeys(year for year, _ in rows)
    }
    return CountsByAge(ages[0], years, FileReading.of(records.reading, bad))


def _consecutive(ages: set[int]) -> range:
    if not ages:
        raise InputError("too_few_ages", "The file has no rows of that sex.", "/sex")
    every = range(min(ages), max(ages) + 1)
    if len(ages) < len(every):
        gap = next(age for age in every if age not in ages)
        raise InputError("missing_age", f"The file has no row for age {gap}. Give one for every single age.")
    return every
