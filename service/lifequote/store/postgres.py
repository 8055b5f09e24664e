"""Connections to PostgreSQL, on which nothing waits for ever."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import psycopg
from sqlalchemy import URL, Engine, create_engine, event
from sqlalchemy.exc import InvalidatePoolError

from lifequote.settings import Settings

ANSWER_SECONDS = 2  # for a new connection, and for the check of one taken from the pool
ABANDONED_TRANSACTION_SECONDS = 60  # after which the server frees the locks of a replica that has vanished


class TimedConnection(psycopg.Connection[Any]):
    """Gives up on a silent server. A statement timeout alone cannot, since it is the server that keeps it."""

    patience: float | None = None

    def wait(self, gen: Any, interval: float = 0.1, timeout: float | None = None) -> Any:
        try:
            return super().wait(gen, interval, self.patience if timeout is None else timeout)
        except psycopg.errors._WaitTimeout:
            if timeout is not None:
                raise
            self.pgconn.finish()
            raise psycopg.OperationalError("the server stopped answering") from None

    @contextmanager
    def waiting_up_to(self, seconds: float | None) -> Iterator[None]:
        usual, self.patience = self.patience, seconds
        try:
            yield
        finally:
            self.patience = usual


def postgres_engine(url: URL, settings: Settings) -> Engine:
    engine = create_engine(
        url,
        hide_parameters=True,
        pool_size=settings.pool_size,
        max_overflow=0,
        pool_timeout=settings.pool_timeout_seconds,
    )
    event.listen(engine, "do_connect", _Connector(settings.statement_timeout_seconds).connect)
    event.listen(engine, "checkout", _check)
    return engine


class _Connector:
    """Once the server has been silent, one thread at a time waits for it and the others fail at once."""

    def __init__(self, statement_seconds: float) -> None:
        self._statement_seconds = statement_seconds
        self._silent = False
        self._trying = threading.Lock()

    def connect(self, _dialect: Any, _record: Any, arguments: Any, parameters: dict[str, Any]) -> TimedConnection:
        if not self._silent:
            return self._open(arguments, parameters)
        if not self._trying.acquire(blocking=False):
            raise psycopg.OperationalError("the server has not answered lately")
        try:
            return self._open(arguments, parameters)
        finally:
            self._trying.release()

    def _open(self, arguments: Any, parameters: dict[str, Any]) -> TimedConnection:
        defaults: dict[str, Any] = {"connect_timeout": ANSWER_SECONDS, "application_name": "lifequote"}
        try:
            connection = TimedConnection.connect(*arguments, **defaults | parameters)
        except psycopg.OperationalError as error:
            self._silent = isinstance(error, psycopg.errors.ConnectionTimeout)
            raise
        self._silent = False
        connection.patience = self._statement_seconds + ANSWER_SECONDS
        connection.execute(
            "SELECT set_config('statement_timeout', %s, false),"
            " set_config('idle_in_transaction_session_timeout', %s, false)",
            [f"{round(1000 * self._statement_seconds)}ms", f"{ABANDONED_TRANSACTION_SECONDS}s"],
        )
        connection.commit()
        return connection


def _check(connection: TimedConnection, _record: Any, _proxy: Any) -> None:
    """As `pool_pre_ping`, with a short wait: a restarted database must cost no request."""
    try:
        connection.autocommit = True
        with connection.waiting_up_to(ANSWER_SECONDS):
            connection.execute("SELECT 1")
        connection.autocommit = False
    except psycopg.Error as error:
        raise InvalidatePoolError from error
