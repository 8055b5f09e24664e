"""Tables and their immutable versions."""

import json
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from itertools import islice
from typing import Any, NamedTuple

from sqlalchemy import JSON, DateTime, ForeignKey, String, Text, select, update
from sqlalchemy.orm import Mapped, defer, mapped_column

from lifequote.engine.mortality.tables import Table, TableKind
from lifequote.store.database import Base, Database, in_utc
from lifequote.store.table_content import encode, from_document, kind_of, sha256_of


class TableRow(Base):
    __tablename__ = "rate_tables"

    slug: Mapped[str] = mapped_column(String(64), primary_key=True)
    latest_version: Mapped[int]
    retired: Mapped[bool] = mapped_column(default=False)
    amendments: Mapped[int] = mapped_column(default=0)  # counts changes of details, so that caches notice them


class TableVersionRow(Base):
    __tablename__ = "rate_table_versions"

    slug: Mapped[str] = mapped_column(ForeignKey(TableRow.slug), primary_key=True)
    version: Mapped[int] = mapped_column(primary_key=True)
    sha256: Mapped[str] = mapped_column(String(64))
    kind: Mapped[TableKind] = mapped_column(String(16))
    first_age: Mapped[int]
    last_age: Mapped[int]
    content: Mapped[str] = mapped_column(Text)
    details: Mapped[dict[str, Any]] = mapped_column(JSON)
    created_at: Mapped[datetime] = mapped_column(DateTime(timezone=True))


@dataclass(frozen=True)
class TableDetails:
    """What is known of a version besides its rates."""

    title: str
    source: str | None = None
    publisher: str | None = None
    country: str | None = None
    sex: str | None = None
    age_basis: str | None = None
    note: str | None = None
    warning: str | None = None  # repeated in every calculation that uses the table
    provenance: Mapping[str, Any] | None = None  # how a study made it


@dataclass(frozen=True)
class TableVersion:
    slug: str
    version: int
    sha256: str
    table: Table
    details: TableDetails


@dataclass(frozen=True)
class TableEntry:
    """A version without its rates."""

    slug: str
    version: int
    sha256: str
    kind: TableKind
    first_age: int
    last_age: int
    details: TableDetails
    created_at: datetime


class Head(NamedTuple):
    latest_version: int
    retired: bool
    amendments: int


class TableRepository:
    def __init__(self, database: Database) -> None:
        self._database = database

    def save(
        self,
        slug: str,
        table: Table,
        details: TableDetails,
        *,
        only_if_absent: bool = False,
        amend: Mapping[str, str] | None = None,
    ) -> tuple[TableVersion, bool]:
        """The latest version after saving, and whether it is new.

        The same rates make no new version: the latest keeps its details, but for those in `amend`.
        """
        sha256 = sha256_of(table)
        with self._database.writing(lock=f"table {slug}") as session:
            head = session.get(TableRow, slug)
            if head is None:
                head = TableRow(slug=slug, latest_version=0)
                session.add(head)
                session.flush()
            else:
                latest = session.get_one(TableVersionRow, (slug, head.latest_version))
                if only_if_absent:
                    return _version(latest), False
                head.retired = False
                if latest.sha256 == sha256:
                    if (amended := {**latest.details, **(amend or {})}) != latest.details:
                        latest.details = amended
                        head.amendments += 1
                    return _version(latest), False
            head.latest_version += 1
            row = _new_row(head, sha256, table, details)
            session.add(row)
            return _version(row), True

    def retire(self, slug: str) -> bool:
        """Whether there is such a table. Its versions stay, and saving to its slug brings it back."""
        query = update(TableRow).where(TableRow.slug == slug).values(retired=True).returning(TableRow.slug)
        with self._database.writing(lock=f"table {slug}") as session:
            return session.scalar(query) is not None

    def get(self, slug: str, version: int) -> TableVersion | None:
        with self._database.reading() as session:
            row = session.get(TableVersionRow, (slug, version))
            return None if row is None else _version(row)

    def heads(self) -> dict[str, Head]:
        """The state of every table, retired ones too."""
        query = select(TableRow.slug, TableRow.latest_version, TableRow.retired, TableRow.amendments)
        with self._database.reading() as session:
            return {row.slug: Head(*row[1:]) for row in session.execute(query)}

    def in_use(
        self, wanted: Callable[[TableEntry], bool], after: str = "", limit: int | None = None
    ) -> list[TableEntry]:
        """The latest version of each table that is not retired, in order of slug.

        Order and matching are done here because the two databases collate and fold text differently.
        """
        latest = (TableRow.slug == TableVersionRow.slug) & (TableRow.latest_version == TableVersionRow.version)
        query = _WITHOUT_RATES.join(TableRow, latest).where(~TableRow.retired)
        with self._database.reading() as session:
            rows = sorted((row for row in session.scalars(query) if row.slug > after), key=lambda row: row.slug)
            return list(islice(filter(wanted, map(_entry, rows)), limit))

    def versions(self, slug: str, after: int, limit: int) -> list[TableEntry]:
        query = _WITHOUT_RATES.where(TableVersionRow.slug == slug, TableVersionRow.version > after)
        with self._database.reading() as session:
            return [_entry(row) for row in session.scalars(query.order_by(TableVersionRow.version).limit(limit))]


_WITHOUT_RATES = select(TableVersionRow).options(defer(TableVersionRow.content))


def _new_row(head: TableRow, sha256: str, table: Table, details: TableDetails) -> TableVersionRow:
    return TableVersionRow(
        slug=head.slug,
        version=head.latest_version,
        sha256=sha256,
        kind=kind_of(table),
        first_age=int(table.first_age),
        last_age=int(table.last_age),
        content=encode(table),
        details=asdict(details),
        created_at=datetime.now(UTC),
    )


def _entry(row: TableVersionRow) -> TableEntry:
    details, created_at = TableDetails(**row.details), in_utc(row.created_at)
    return TableEntry(row.slug, row.version, row.sha256, row.kind, row.first_age, row.last_age, details, created_at)


def _version(row: TableVersionRow) -> TableVersion:
    table = from_document(json.loads(row.content))
    return TableVersion(row.slug, row.version, row.sha256, table, TableDetails(**row.details))
