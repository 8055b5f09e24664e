"""Tables and their immutable versions."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import JSON, DateTime, ForeignKey, String, Text, select
from sqlalchemy.orm import Mapped, mapped_column

from lifequote.engine.mortality.tables import Table
from lifequote.store.database import Base, Database
from lifequote.store.table_content import encode, from_document, sha256_of


class TableRow(Base):
    __tablename__ = "rate_tables"

    slug: Mapped[str] = mapped_column(String(64), primary_key=True)
    latest_version: Mapped[int]
    retired: Mapped[bool] = mapped_column(default=False)


class TableVersionRow(Base):
    __tablename__ = "rate_table_versions"

    slug: Mapped[str] = mapped_column(ForeignKey(TableRow.slug), primary_key=True)
    version: Mapped[int] = mapped_column(primary_key=True)
    sha256: Mapped[str] = mapped_column(String(64))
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


class TableRepository:
    def __init__(self, database: Database) -> None:
        self._database = database

    def save(
        self, slug: str, table: Table, details: TableDetails, *, only_if_absent: bool = False
    ) -> tuple[TableVersion, bool]:
        """The latest version after saving, and whether it is new. The same rates make no new version."""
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
                    return _version(latest), False
            head.latest_version += 1
            row = TableVersionRow(
                slug=slug,
                version=head.latest_version,
                sha256=sha256,
                content=encode(table),
                details=asdict(details),
                created_at=datetime.now(UTC),
            )
            session.add(row)
            return _version(row), True

    def get(self, slug: str, version: int) -> TableVersion | None:
        with self._database.reading() as session:
            row = session.get(TableVersionRow, (slug, version))
            return None if row is None else _version(row)

    def latest_versions(self) -> dict[str, int]:
        """The latest version of every table that is not retired."""
        query = select(TableRow.slug, TableRow.latest_version).where(~TableRow.retired)
        with self._database.reading() as session:
            return {row.slug: row.latest_version for row in session.execute(query)}


def _version(row: TableVersionRow) -> TableVersion:
    table = from_document(json.loads(row.content))
    return TableVersion(row.slug, row.version, row.sha256, table, TableDetails(**row.details))
