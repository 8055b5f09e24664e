"""Logs as one JSON object a line, with nothing in them that a client sent but its request id."""

import json
import logging
import sys
import threading
import time
import traceback
from collections import deque
from contextlib import suppress
from contextvars import ContextVar
from functools import lru_cache
from typing import Any

FLUSH_SECONDS = 0.1
MAX_UNWRITTEN_LINES = 50_000
LINES_PER_WRITE = 12  # under the 4096 bytes that a pipe takes whole, so that workers' lines never mix

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)

# When it ended, request id, method, route, status, seconds taken and key id. None needs escaping in JSON.
Visit = tuple[float, str, str, str, int, float, str | None]


def logging_config(level: str) -> dict[str, Any]:
    """For `logging.config.dictConfig`: every message goes to standard error."""
    return {
        "version": 1,
        "disable_existing_loggers": False,
        "formatters": {"json": {"()": JsonFormatter, "quote_exceptions": level == "debug"}},
        "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "json"}},
        "root": {"handlers": ["stderr"], "level": "ERROR" if level == "error" else "WARNING"},
        "loggers": {name: {"level": level.upper()} for name in ("lifequote", "uvicorn")},
    }


class JsonFormatter(logging.Formatter):
    """An exception's message can quote a request, so it is left out unless asked for."""

    def __init__(self, quote_exceptions: bool) -> None:
        super().__init__()
        self._quote_exceptions = quote_exceptions

    def format(self, record: logging.LogRecord) -> str:
        entry: dict[str, Any] = {
            "time": _timestamp(record.created),
            "level": record.levelname.lower(),
            "message": record.getMessage().strip(),
        }
        if current := request_id.get():
            entry["request_id"] = current
        if record.exc_info and (error := record.exc_info[1]):
            entry["exception"] = repr(error) if self._quote_exceptions else type(error).__name__
            frames = traceback.extract_tb(error.__traceback__)
            entry["traceback"] = [f"{frame.filename}:{frame.lineno} in {frame.name}" for frame in frames]
        return json.dumps(entry)


class AccessLog:
    """Writes to standard output from a thread, so that a slow reader of the log cannot stall requests."""

    def __init__(self) -> None:
        self.visits: deque[Visit] = deque(maxlen=MAX_UNWRITTEN_LINES)
        self._stopping = threading.Event()

    def start(self) -> None:
        self._stopping.clear()
        self._thread = threading.Thread(target=self._run, name="access log", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        self._thread.join(timeout=2)

    def _run(self) -> None:
        while not self._stopping.wait(FLUSH_SECONDS):
            self._flush()
        self._flush()

    def _flush(self) -> None:
        lines = [_line(*self.visits.popleft()) for _ in range(len(self.visits))]
        with suppress(OSError, ValueError):  # nobody reads the log any more
            for first in range(0, len(lines), LINES_PER_WRITE):
                sys.stdout.write("".join(lines[first : first + LINES_PER_WRITE]))
                sys.stdout.flush()


def _line(ended: float, request: str, method: str, route: str, status: int, seconds: float, key_id: str | None) -> str:
    key = f', "key_id": "{key_id}"' if key_id else ""
    return (
        f'{{"time": "{_timestamp(ended)}", "level": "info", "message": "request", "request_id": "{request}", '
        f'"method": "{method}", "route": "{route}", "status": {status}, "duration_ms": {1000 * seconds:.2f}{key}}}\n'
    )


def _timestamp(moment: float) -> str:
    return f"{_whole_second(int(moment))}.{int(moment % 1 * 1000):03}Z"


@lru_cache(maxsize=2)
def _whole_second(moment: int) -> str:
    return time.strftime("%Y-%m-%dT%H:%M:%S", time.gmtime(moment))
