"""Reads a table file and stores it."""

import hashlib
from dataclasses import dataclass
from typing import Any

from pydantic import ValidationError

from lifequote.engine.errors import InputError, within
from lifequote.engine.mortality.tables import Table
from lifequote.formats.tables.reader import read_table
from lifequote.formats.tables.reading import Reading
from lifequote.forms.results import Notice
from lifequote.forms.table_details import TableDetailsForm, check_slug
from lifequote.forms.table_hints import Inferred, TableUpload
from lifequote.forms.tables import TablePreview, UploadedTable, stored_fields, table_fields
from lifequote.store.table_content import kind_of, sha256_of
from lifequote.store.tables import TableDetails
from lifequote.workflows.services import Services


@dataclass(frozen=True)
class _ReadFile:
    table: Table
    details: TableDetails
    inferred: Inferred
    warnings: list[Notice]


def preview_table(data: bytes, upload: TableUpload) -> TablePreview:
    read = _read(data, upload, default_title="Untitled")
    fields = table_fields(read.table, read.details, sha256_of(read.table))
    return TablePreview(**fields, inferred=read.inferred, warnings=read.warnings)


def import_table(services: Services, slug: str, data: bytes, upload: TableUpload) -> tuple[UploadedTable, bool]:
    """The latest version afterwards, and whether it is new. Nothing is stored unless the whole file reads."""
    with within("/slug"):
        check_slug(slug)
    read = _read(data, upload, default_title=slug)
    stored, is_new = services.table_repository.save(slug, read.table, read.details, amend=upload.given())
    services.tables.refresh()
    return UploadedTable(**stored_fields(stored), inferred=read.inferred, warnings=read.warnings), is_new


def _read(data: bytes, upload: TableUpload, default_title: str) -> _ReadFile:
    reading = Reading(upload.table_hints())
    table = read_table(data, reading)
    kind = reading.facts["kind"] = kind_of(table)
    if upload.kind not in (None, kind):
        raise InputError("wrong_table_kind", f"The file holds a table of kind {kind}, not {upload.kind}.", "/kind")
    reading.refuse_unused_hints()
    provenance = {"file_sha256": hashlib.sha256(data).hexdigest(), "inferred": reading.facts}
    stated = TableDetailsForm(**{**_usable(reading), **upload.given()})
    warnings = [Notice(code=caution.code, detail=caution.detail) for caution in reading.warnings]
    return _ReadFile(
        table, stated.details(default_title, provenance), Inferred(**reading.facts, notes=reading.notes), warnings
    )


def _usable(reading: Reading) -> dict[str, Any]:
    """The file's own metadata, held to the same rules as a user's."""
    usable: dict[str, Any] = {}
    for name, value in reading.details.items():
        try:
            usable |= TableDetailsForm.model_validate({name: value}).given()
        except ValidationError:
            reading.warn("metadata_skipped", f"The file's {name} is not valid, and was left out.")
    return usable
