"""Bounds the heavy work and the request bodies that one process holds at a time."""

import asyncio
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable
from typing import TypeVar

import anyio

from lifequote.api.errors import Refusal
from lifequote.engine.errors import InputError

MAX_HELD_BYTES = 2**30
MAX_WAITING = 1000
MAX_WAIT_SECONDS = 30

Value = TypeVar("Value")


class Workload:
    """A lane, which is one owner on one route, gets half of the turns and bytes: its flood leaves room for others."""

    def __init__(self, heavy_jobs: int) -> None:
        self.turns = asyncio.Semaphore(heavy_jobs)
        self.lanes: dict[Hashable, asyncio.Semaphore] = defaultdict(lambda: asyncio.Semaphore(heavy_jobs // 2 or 1))
        self.threads = anyio.CapacityLimiter(heavy_jobs)  # apart from the threads that may wait for the database
        self.waiting = 0
        self.held_bytes: Counter[Hashable] = Counter()


class Claim:
    """What one request has taken from the workload. Leaving the `with` block gives it all back."""

    def __init__(self, workload: Workload, lane: Hashable) -> None:
        self._workload = workload
        self._lane = lane
        self._bytes = 0
        self._acquired: list[asyncio.Semaphore] = []

    def __enter__(self) -> "Claim":
        return self

    def __exit__(self, *_: object) -> None:
        if self._bytes:
            self._workload.held_bytes[self._lane] -= self._bytes
        for semaphore in self._acquired:
            semaphore.release()

    def hold(self, size: int) -> None:
        """Account for part of a body that is kept in memory."""
        held = self._workload.held_bytes
        if held.total() + size > MAX_HELD_BYTES or held[self._lane] + size > MAX_HELD_BYTES // 2:
            raise _busy()
        held[self._lane] += size
        self._bytes += size

    async def run(self, work: Callable[[], Value]) -> Value:
        """Do heavy work in a thread, when its turn comes."""
        await self.take_turn()
        return await anyio.to_thread.run_sync(work, limiter=self._workload.threads)

    async def take_turn(self) -> None:
        """Wait until heavy work may start. A request that has its turn keeps it."""
        if self._acquired:
            return
        workload = self._workload
        lane = workload.lanes[self._lane]
        if workload.waiting >= MAX_WAITING and lane.locked():
            raise _busy()
        workload.waiting += 1
        try:
            async with asyncio.timeout(MAX_WAIT_SECONDS):
                for semaphore in (lane, workload.turns):
                    await semaphore.acquire()
                    self._acquired.append(semaphore)
        except TimeoutError:
            raise _busy() from None
        finally:
            workload.waiting -= 1


def _busy() -> Refusal:
    fault = InputError("service_busy", "Too much heavy work is waiting. Send fewer large requests at a time.")
    return Refusal(503, fault, headers={"Retry-After": "5"})
