"""API keys. Only a key's hash is kept, and a revoked key's row stays, so that the service never opens again."""

import hashlib
import secrets
import threading
import time
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Literal

from sqlalchemy import JSON, DateTime, String, select, update
from sqlalchemy.orm import Mapped, mapped_column

from lifequote.store.database import Base, Database, in_utc

Scope = Literal["calculate", "quote", "admin"]

KEY_PREFIX = "lq_"


class KeyRow(Base):
    __tablename__ = "api_keys"

    id: Mapped[str] = mapped_column(String(32), primary_key=True)
    sha256: Mapped[str] = mapped_column(String(64), unique=True)
    name: Mapped[str] = mapped_column(String(64))
    owner: Mapped[str] = mapped_column(String(32))
    scopes: Mapped[list[Scope]] = mapped_column(JSON)
    rate_limit: Mapped[str | None] = mapped_column(String(64))
    created_at: Mapped[datetime] = mapped_column(DateTime(timezone=True))
    revoked_at: Mapped[datetime | None] = mapped_column(DateTime(timezone=True))


@dataclass(frozen=True)
class Caller:
    """Who sent a request."""

    owner: str  # whose quotes these are: at most 32 characters, and the same for a key and its successors
    scopes: frozenset[Scope]
    key_id: str | None = None
    rate_limit: str | None = None

    def may(self, scope: Scope) -> bool:
        return scope in self.scopes or "admin" in self.scopes


OPEN_CALLER = Caller(owner="open", scopes=frozenset({"admin"}))


@dataclass(frozen=True)
class Key:
    id: str  # no part of the secret, so it may be shown and logged
    sha256: str
    name: str
    caller: Caller
    created_at: datetime
    revoked: bool


def hash_of(secret: bytes) -> str:
    """A key is 256 random bits, so a slow or salted hash would add nothing."""
    return hashlib.sha256(secret).hexdigest()


class KeyRepository:
    def __init__(self, database: Database) -> None:
        self._database = database

    def create(
        self, name: str, scopes: Iterable[Scope], *, owner: str | None = None, rate_limit: str | None = None
    ) -> tuple[Key, str]:
        """The new key, and its secret, which cannot be had again."""
        secret = KEY_PREFIX + secrets.token_hex(32)
        key_id = f"key-{secrets.token_hex(6)}"
        row = KeyRow(
            id=key_id,
            sha256=hash_of(secret.encode()),
            name=name,
            owner=owner or key_id,
            scopes=sorted(set(scopes)),
            rate_limit=rate_limit,
            created_at=datetime.now(UTC),
        )
        with self._database.writing() as session:
            session.add(row)
        return _key(row), secret

    def all(self) -> list[Key]:
        """Every key ever created, oldest first."""
        with self._database.reading() as session:
            return [_key(row) for row in session.scalars(select(KeyRow).order_by(KeyRow.created_at))]

    def revoke(self, key_id: str) -> None:
        in_use = update(KeyRow).where(KeyRow.id == key_id, KeyRow.revoked_at.is_(None))
        with self._database.writing() as session:
            session.execute(in_use.values(revoked_at=datetime.now(UTC)))


class Keyring:
    """Every key, in memory, so that checking one costs no I/O."""

    def __init__(self, repository: KeyRepository) -> None:
        self._repository = repository
        self._callers: dict[str, Caller] = {}
        self._refreshing = threading.Lock()  # so that a slow, older answer cannot bring a revoked key back
        self.never_used = False  # whether no key was ever created; not assumed before the database says so
        self.refreshed_at = float("-inf")  # by `time.monotonic`

    def refresh(self) -> None:
        with self._refreshing:
            asked_at = time.monotonic()
            keys = self._repository.all()
            self._callers = {key.sha256: key.caller for key in keys if not key.revoked}
            self.never_used = not keys
            self.refreshed_at = asked_at

    def caller(self, secret: bytes) -> Caller | None:
        return self._callers.get(hash_of(secret))


def _key(row: KeyRow) -> Key:
    caller = Caller(row.owner, frozenset(row.scopes), row.id, row.rate_limit)
    return Key(row.id, row.sha256, row.name, caller, in_utc(row.created_at), row.revoked_at is not None)
