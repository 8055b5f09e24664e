"""Products and their immutable versions."""

import json
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, NamedTuple

from sqlalchemy import DateTime, ForeignKey, String, Text, select, update
from sqlalchemy.orm import Mapped, mapped_column

from lifequote.store.database import Base, Database, in_utc

# Of `definition`. A later layout takes the next number, and the earlier ones stay readable.
FORMAT = 1


class ProductRow(Base):
    __tablename__ = "products"

    code: Mapped[str] = mapped_column(String(64), primary_key=True)
    latest_version: Mapped[int]
    retired: Mapped[bool] = mapped_column(default=False)


class ProductVersionRow(Base):
    __tablename__ = "product_versions"

    code: Mapped[str] = mapped_column(ForeignKey(ProductRow.code), primary_key=True)
    version: Mapped[int] = mapped_column(primary_key=True)
    sha256: Mapped[str] = mapped_column(String(64))
    format: Mapped[int]
    definition: Mapped[str] = mapped_column(Text)
    created_at: Mapped[datetime] = mapped_column(DateTime(timezone=True))


@dataclass(frozen=True)
class ProductRecord:
    code: str
    version: int
    sha256: str
    definition: dict[str, Any]
    created_at: datetime


class ProductHead(NamedTuple):
    latest_version: int
    retired: bool


class ProductRepository:
    def __init__(self, database: Database) -> None:
        self._database = database

    def save(
        self, code: str, definition: dict[str, Any], sha256: str, *, only_if_absent: bool = False
    ) -> tuple[int, bool]:
        """The latest version after saving, and whether it is new. The same hash makes no new version."""
        with self._database.writing(lock=f"product {code}") as session:
            head = session.get(ProductRow, code)
            if head is None:
                head = ProductRow(code=code, latest_version=0)
                session.add(head)
                session.flush()
            elif only_if_absent:
                return head.latest_version, False
            else:
                head.retired = False
                if session.get_one(ProductVersionRow, (code, head.latest_version)).sha256 == sha256:
                    return head.latest_version, False
            head.latest_version += 1
            row = ProductVersionRow(code=code, version=head.latest_version, sha256=sha256, format=FORMAT)
            row.definition, row.created_at = json.dumps(definition), datetime.now(UTC)
            session.add(row)
            return head.latest_version, True

    def retire(self, code: str) -> bool:
        """Whether there is such a product. Its versions stay, and saving to its code brings it back."""
        query = update(ProductRow).where(ProductRow.code == code).values(retired=True).returning(ProductRow.code)
        with self._database.writing(lock=f"product {code}") as session:
            return session.scalar(query) is not None

    def get(self, code: str, version: int) -> ProductRecord:
        with self._database.reading() as session:
            row = session.get_one(ProductVersionRow, (code, version))
            return ProductRecord(code, version, row.sha256, json.loads(row.definition), in_utc(row.created_at))

    def heads(self) -> dict[str, ProductHead]:
        """The state of every product, retired ones too."""
        query = select(ProductRow.code, ProductRow.latest_version, ProductRow.retired)
        with self._database.reading() as session:
            return {row.code: ProductHead(row.latest_version, row.retired) for row in session.execute(query)}
