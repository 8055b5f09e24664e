"""Stored tables as the routes and the command show them."""

from dataclasses import asdict
from datetime import datetime
from typing import Any

from lifequote.engine.mortality.tables import Table, TableKind
from lifequote.forms.results import Notice, Output
from lifequote.forms.table_hints import Inferred
from lifequote.store.table_content import as_document
from lifequote.store.tables import TableDetails, TableEntry, TableVersion


class Described(Output):
    sha256: str
    """The hash of the rates. The metadata is no part of it."""
    title: str
    """The table's name, for people."""
    kind: TableKind
    """Mortality (`aggregate` or `select`), an `improvement` scale, or several `decrements`."""
    first_age: int
    """The age of the first rate; in a select table, of the first ultimate rate."""
    last_age: int
    """The age of the last rate."""
    source: str | None
    """Where the rates come from."""
    publisher: str | None
    """Who published them."""
    country: str | None
    """A two-letter ISO 3166 code."""
    sex: str | None
    """`male`, `female` or `unisex`."""
    age_basis: str | None
    """How the table counts age."""
    note: str | None
    """Anything else to know."""
    warning: str | None
    """A caveat that every calculation on the table repeats."""
    provenance: dict[str, Any] | None
    """How the version was made: by which study, or from which file and with what reading."""


class Named(Output):
    slug: str
    """The table's name in requests."""
    version: int
    """Counts from 1. `slug@version` pins it."""


class TableSummary(Described, Named):
    created_at: datetime
    """When the version was stored."""

    @classmethod
    def of(cls, entry: TableEntry) -> "TableSummary":
        fields = asdict(entry)
        return cls(**fields.pop("details"), **fields)


class SelectBlock(Output):
    first_age: int
    """The first age at selection."""
    qx: list[list[float | None]]
    """A row for each age at selection, with a rate for each select year. Null where the table has none."""


class WithRates(Described):
    qx: list[float] | None = None
    """Mortality: a rate for each age from `first_age`. The ultimate rates of a select table."""
    select: SelectBlock | None = None
    """The select rates of a select table."""
    rates: list[float] | list[list[float]] | dict[str, list[float]] | None = None
    """An improvement scale: a rate for each age, or a row of them by year. Decrements: a list for each cause."""
    first_year: int | None = None
    """The calendar year of the first column of a scale by age and year."""


class StoredTable(WithRates, Named):
    retired: bool
    """Whether the table is withdrawn from lists and new work."""


def table_fields(table: Table, details: TableDetails, sha256: str) -> dict[str, Any]:
    """The fields of `WithRates`."""
    return {**as_document(table), **asdict(details), "last_age": table.last_age, "sha256": sha256}


def stored_fields(found: TableVersion, retired: bool = False) -> dict[str, Any]:
    """The fields of `StoredTable`."""
    fields = table_fields(found.table, found.details, found.sha256)
    return {**fields, "slug": found.slug, "version": found.version, "retired": retired}


class TablePreview(WithRates):
    inferred: Inferred
    """How the file was read."""
    warnings: list[Notice]
    """Things to check before pricing on the table. Often empty."""


class UploadedTable(TablePreview, StoredTable):
    """The stored table, with how its file was read."""
