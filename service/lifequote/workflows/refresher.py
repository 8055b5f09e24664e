"""Keeps a process's view of keys and latest versions fresh, and so learns whether the database answers."""

import logging
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future

from lifequote.store.database import UNAVAILABLE, cause_of

REFRESH_SECONDS = 0.4
MIN_GAP_SECONDS = 0.02  # so that a flood of unknown keys is not a flood of queries

logger = logging.getLogger(__name__)


class Refresher:
    """Has a thread of its own, so that a revocation does not wait behind requests."""

    def __init__(self, *steps: Callable[[], None]) -> None:
        self.healthy = True
        self._steps = steps
        self._next = _round()
        self._wanted = threading.Event()
        self._stopping = threading.Event()

    def start(self) -> None:
        self._stopping.clear()
        self._thread = threading.Thread(target=self._run, name="refresher", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        self._wanted.set()
        self._thread.join(timeout=5)

    def soon(self) -> Future[bool]:
        """Whether a refresh that starts after this call succeeds. Callers at the same time share one."""
        upcoming = self._next
        self._wanted.set()
        return upcoming

    def _run(self) -> None:
        while not self._stopping.is_set():
            self._wanted.wait(REFRESH_SECONDS)
            self._wanted.clear()
            started = time.monotonic()
            this, self._next = self._next, _round()
            self.healthy = self._attempt()
            this.set_result(self.healthy)
            self._stopping.wait(started + MIN_GAP_SECONDS - time.monotonic())

    def _attempt(self) -> bool:
        try:
            for step in self._steps:
                step()
        except UNAVAILABLE as error:
            if self.healthy:
                logger.warning("The database does not answer (%s). Cached tables stay in use.", cause_of(error))
            return False
        except Exception:  # whatever the cause, this thread must live to try again
            if self.healthy:
                logger.exception("Keys and tables could not be refreshed.")
            return False
        if not self.healthy:
            logger.info("The database answers again.")
        return True


def _round() -> Future[bool]:
    future: Future[bool] = Future()
    future.set_running_or_notify_cancel()  # one caller that gives up must not cancel it for the others
    return future
