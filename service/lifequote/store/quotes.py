"""Stored quotes. Every query names the owner, so that nobody meets another's."""

import hashlib
import secrets
from dataclasses import asdict, dataclass, fields
from datetime import datetime
from typing import Any

from sqlalchemy import (
    ColumnElement,
    DateTime,
    ForeignKeyConstraint,
    Index,
    String,
    Text,
    UniqueConstraint,
    exc,
    insert,
    select,
    update,
)
from sqlalchemy.orm import Mapped, mapped_column

from lifequote.store.database import Base, Database
from lifequote.store.products import ProductVersionRow

# Of `document` and `workings`. A later layout takes the next number, and the earlier ones stay readable.
FORMAT = 1


class QuoteRow(Base):
    __tablename__ = "quotes"
    __table_args__ = (
        ForeignKeyConstraint(["product_code", "product_version"], [ProductVersionRow.code, ProductVersionRow.version]),
        UniqueConstraint("owner", "idempotency_key"),
        Index(None, "owner", "id"),
    )

    id: Mapped[str] = mapped_column(String(32), primary_key=True)
    owner: Mapped[str] = mapped_column(String(32))
    idempotency_key: Mapped[str | None] = mapped_column(String(64))
    product_code: Mapped[str] = mapped_column(String(64))
    product_version: Mapped[int]
    expires_at: Mapped[datetime] = mapped_column(DateTime(timezone=True))
    format: Mapped[int]
    document: Mapped[str] = mapped_column(Text)
    workings: Mapped[str | None] = mapped_column(Text)


@dataclass(frozen=True)
class QuoteRecord:
    id: str
    product_code: str
    product_version: int
    document: str  # the JSON that was answered
    workings: str | None  # the JSON of what a replay needs; None once erased


_RECORDS = select(*(getattr(QuoteRow, field.name) for field in fields(QuoteRecord)))


def new_id(moment: datetime) -> str:
    """Sorts by time, and has 72 random bits."""
    return f"{round(moment.timestamp() * 1e6):014x}{secrets.token_hex(9)}"


class QuoteRepository:
    def __init__(self, database: Database) -> None:
        self._database = database

    def add(self, owner: str, record: QuoteRecord, expires_at: datetime, key: str | None) -> QuoteRecord:
        """The record once it is committed, or else the one that took the idempotency key first."""
        row = {"owner": owner, "idempotency_key": key and _digest(key), "expires_at": expires_at, "format": FORMAT}
        try:
            with self._database.writing() as session:
                session.connection().execute(insert(QuoteRow), row | asdict(record))
        except exc.IntegrityError:  # raised only once the other transaction has committed
            if key is None or (first := self.with_key(owner, key)) is None:
                raise
            return first
        return record

    def get(self, owner: str, quote_id: str) -> QuoteRecord | None:
        return next(iter(self._find(owner, [QuoteRow.id == quote_id])), None)

    def with_key(self, owner: str, key: str) -> QuoteRecord | None:
        return next(iter(self._find(owner, [QuoteRow.idempotency_key == _digest(key)])), None)

    def newest(
        self, owner: str, limit: int, *, before: str | None, product: str | None, expired: bool | None, now: datetime
    ) -> list[QuoteRecord]:
        conditions: list[ColumnElement[bool]] = []
        if before is not None:
            conditions.append(QuoteRow.id < before)
        if product is not None:
            conditions.append(QuoteRow.product_code == product)
        if expired is not None:
            conditions.append(QuoteRow.expires_at <= now if expired else QuoteRow.expires_at > now)
        return self._find(owner, conditions, limit)

    def erase(self, owner: str, quote_id: str, document: str) -> None:
        """Keep this document alone. The key goes too: a portal may have made it from the person's details."""
        query = update(QuoteRow).where(QuoteRow.owner == owner, QuoteRow.id == quote_id, QuoteRow.workings.is_not(None))
        with self._database.writing() as session:
            session.execute(query.values(document=document, workings=None, idempotency_key=None))
        self._database.drop_old_pages()

    def _find(self, owner: str, conditions: list[Any], limit: int = 1) -> list[QuoteRecord]:
        query = _RECORDS.where(QuoteRow.owner == owner, *conditions).order_by(QuoteRow.id.desc()).limit(limit)
        with self._database.reading() as session:
            return [QuoteRecord(*row) for row in session.connection().execute(query)]


def _digest(key: str) -> str:
    return hashlib.sha256(key.encode()).hexdigest()
