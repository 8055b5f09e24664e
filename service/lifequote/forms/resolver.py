"""Finds the tables that one request names, and remembers them and its warnings for the response."""

from collections.abc import Callable
from functools import lru_cache
from typing import Annotated, TypeVar

from pydantic import Field

from lifequote import __version__
from lifequote.engine.errors import InputError
from lifequote.engine.mortality.tables import DecrementTable, ImprovementScale, MortalityTable
from lifequote.forms.results import Basis, Notice, Stamp, TableUsed
from lifequote.store.tables import TableVersion

TableReference = Annotated[str, Field(min_length=1, max_length=80)]
TableLookup = Callable[[str, int | None], TableVersion]
Kind = TypeVar("Kind", MortalityTable, ImprovementScale, DecrementTable)

_KIND_NAMES = {
    MortalityTable: "a mortality table",
    ImprovementScale: "an improvement scale",
    DecrementTable: "a table of decrements",
}


class Resolver:
    def __init__(self, lookup: TableLookup) -> None:
        self._lookup = lookup
        self._found: dict[str, TableVersion] = {}
        self._warnings: list[Notice] = []

    def version(self, reference: str) -> TableVersion:
        """The version that `slug` or `slug@version` names. It stays the same throughout the request."""
        if reference not in self._found:
            slug, pinned, number = reference.partition("@")
            if pinned and not (number.isascii() and number.isdigit() and len(number) < 10):
                raise InputError("table_not_found", f"A version is a whole number, as in '{slug}@2', not '{number}'.")
            found = self._found[reference] = self._lookup(slug, int(number) if pinned else None)
            if found.details.warning:
                self.warn("table_caveat", f"{slug}: {found.details.warning}")
        return self._found[reference]

    def table(self, reference: str, kind: type[Kind]) -> Kind:
        table = self.version(reference).table
        if not isinstance(table, kind):
            raise InputError(
                "wrong_table_kind",
                f"'{reference}' is {_KIND_NAMES[type(table)]}, and {_KIND_NAMES[kind]} is needed here.",
            )
        return table

    def warn(self, code: str, detail: str) -> None:
        notice = Notice(code=code, detail=detail)
        if notice not in self._warnings:
            self._warnings.append(notice)

    def stamp(self) -> Stamp:
        """The `basis` and `warnings` of a `Result`. Call it last."""
        versions = tuple([(found.slug, found.version, found.sha256) for found in self._found.values()])
        return {"basis": _basis(versions), "warnings": self._warnings}


@lru_cache(maxsize=256)
def _basis(versions: tuple[tuple[str, int, str], ...]) -> Basis:
    tables = [TableUsed(slug=slug, version=number, sha256=sha256) for slug, number, sha256 in dict.fromkeys(versions)]
    return Basis(engine=__version__, tables=tables)
