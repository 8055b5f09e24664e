"""Transactions and migrations, alike on SQLite and PostgreSQL."""

import threading
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import URL, Engine, MetaData, exc, func, make_url, select, text
from sqlalchemy.orm import DeclarativeBase, Session

from lifequote.bundled_files import bundled_folder
from lifequote.settings import Settings
from lifequote.store import sqlite

# The errors that say "not now", where the others say "not this".
UNAVAILABLE = (exc.OperationalError, exc.InterfaceError, exc.TimeoutError)


class DatabaseSetupError(Exception):
    """The database cannot be used as it is configured. The message is for the operator."""


class Base(DeclarativeBase):
    metadata = MetaData(
        naming_convention={
            "pk": "pk_%(table_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "uq": "uq_%(table_name)s_%(column_0_N_name)s",
            "ix": "ix_%(table_name)s_%(column_0_N_name)s",
        }
    )


class Database:
    def __init__(self, settings: Settings) -> None:
        self._url = _parse(settings.database_url)
        self.is_sqlite = self._url.drivername == "sqlite"
        with self._explaining_failure():
            self.engine = _engine(self._url, settings)
        self._writer = self.engine.execution_options(writing=True)
        self._sqlite_writer = threading.Lock()

    @property
    def name(self) -> str:
        """The URL without its password or options, for people to read."""
        shown = self._url.set(drivername=self._url.get_backend_name(), query={})
        return f"sqlite:///{shown.database}" if self.is_sqlite else shown.render_as_string()

    @contextmanager
    def reading(self) -> Iterator[Session]:
        with Session(self.engine) as session:
            yield session

    @contextmanager
    def writing(self, lock: str | None = None) -> Iterator[Session]:
        """One transaction, committed on leaving. Writers that name the same `lock` take turns, across replicas."""
        with self._turn_to_write(), Session(self._writer, expire_on_commit=False) as session, session.begin():
            if lock is not None:
                self._take(lock, session)
            yield session

    def migrate(self) -> None:
        """Bring the schema up to date, in one transaction."""
        from alembic import command
        from alembic.config import Config

        config = Config()
        config.set_main_option("script_location", str(bundled_folder("migrations")).replace("%", "%%"))
        with self._explaining_failure(), ExitStack() as untimed, self.writing() as session:
            connection = config.attributes["connection"] = session.connection()
            if not self.is_sqlite:  # a migration, or the wait for another replica's, takes as long as it takes
                driver: Any = connection.connection.driver_connection
                untimed.enter_context(driver.waiting_up_to(None))
                session.execute(text("SET LOCAL statement_timeout = 0"))
            self._take("migrations", session)
            self._refuse_newer_schema(config, session)
            command.upgrade(config, "head")

    def drop_old_pages(self) -> None:
        """SQLite's log keeps what was overwritten until it is emptied. PostgreSQL leaves that to its vacuum."""
        if self.is_sqlite:
            with self._turn_to_write(), closing(self.engine.raw_connection()) as connection:
                connection.cursor().execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchall()

    def close(self) -> None:
        self.engine.dispose()

    def _take(self, lock: str, session: Session) -> None:
        if not self.is_sqlite:  # SQLite has one writer at a time anyway
            session.execute(select(func.pg_advisory_xact_lock(zlib.crc32(lock.encode()))))

    @contextmanager
    def _turn_to_write(self) -> Iterator[None]:
        """SQLite's own wait polls, and so can starve a writer. The threads of one process queue here first."""
        if not self.is_sqlite:
            yield
            return
        if not self._sqlite_writer.acquire(timeout=sqlite.WAIT_SECONDS):
            raise exc.TimeoutError("no turn to write came in time")
        try:
            yield
        finally:
            self._sqlite_writer.release()

    def _refuse_newer_schema(self, config: Any, session: Session) -> None:
        from alembic.migration import MigrationContext
        from alembic.script import ScriptDirectory

        known = [script.revision for script in ScriptDirectory.from_config(config).walk_revisions()]
        for found in MigrationContext.configure(session.connection()).get_current_heads():
            if found not in known:
                raise DatabaseSetupError(
                    f"The database {self.name} has schema {found}, from a newer version of Lifequote or from another "
                    f"program. This version knows up to {known[0]}. Upgrade Lifequote, or restore an older backup."
                )

    @contextmanager
    def _explaining_failure(self) -> Iterator[None]:
        try:
            yield
        except (exc.DBAPIError, exc.ArgumentError, OSError) as error:
            raise DatabaseSetupError(
                f"Cannot use the database {self.name}: {cause_of(error)}. Check LIFEQUOTE_DATABASE_URL."
            ) from error


def in_utc(moment: datetime) -> datetime:
    """SQLite keeps no time zone; PostgreSQL answers in the session's."""
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


def cause_of(error: Exception) -> str:
    """The driver's first line. The lines after it can quote the data."""
    return str(getattr(error, "orig", error)).strip().partition("\n")[0].rstrip(".")


def _engine(url: URL, settings: Settings) -> Engine:
    if url.drivername == "sqlite":
        return sqlite.sqlite_engine(url, settings)
    from lifequote.store.postgres import postgres_engine  # psycopg is slow to import

    return postgres_engine(url, settings)


def _parse(url: str) -> URL:
    try:
        parsed = make_url(url.strip())
    except (exc.ArgumentError, ValueError):
        parsed = URL.create("unreadable")
    if "@" in (parsed.host or ""):  # the rest of the password, which must not reach a message
        raise DatabaseSetupError("In LIFEQUOTE_DATABASE_URL, write an @ in the password as %40.")
    if parsed.drivername in ("postgres", "postgresql", "postgresql+psycopg"):
        return parsed.set(drivername="postgresql+psycopg")
    if parsed.drivername == "sqlite" and parsed.database not in (None, "", ":memory:"):
        return parsed
    raise DatabaseSetupError(
        "LIFEQUOTE_DATABASE_URL must start with postgresql://, postgres:// or postgresql+psycopg://, "
        "or be sqlite:/// and the path of a file."
    )
