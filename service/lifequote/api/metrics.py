"""Prometheus metrics. Labels are route templates, known methods and statuses, so their number is bounded."""

import os
from functools import cache

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector, generate_latest
from prometheus_client.multiprocess import MultiProcessCollector

SHARED_FOLDER_VARIABLE = "PROMETHEUS_MULTIPROC_DIR"

_BUCKETS = (0.001, 0.0025, 0.01, 0.025, 0.1, 0.25, 1, 2.5, 10, 30)


class Metrics:
    """With several workers, each counts into a file of a shared folder, and any of them reports the sum."""

    def __init__(self) -> None:
        own = CollectorRegistry()
        self._requests = Counter(
            "lifequote_requests", "Requests answered.", ["method", "route", "status"], registry=own
        )
        self._durations = Histogram(
            "lifequote_request_duration_seconds", "Time to answer.", ["method", "route"], buckets=_BUCKETS, registry=own
        )
        self._database_up = Gauge(
            "lifequote_database_up", "1 if the database answers.", multiprocess_mode="mostrecent", registry=own
        )
        self._series = cache(self._find_series)  # `labels` is slow beside a quick calculation
        if SHARED_FOLDER_VARIABLE in os.environ:
            self._reported = CollectorRegistry()
            MultiProcessCollector(self._reported)  # type: ignore[no-untyped-call]
        else:
            self._reported = own
            ProcessCollector(registry=own)

    def count(self, method: str, route: str, status: int, seconds: float) -> None:
        requests, durations = self._series(method, route, status)
        requests.inc()
        durations.observe(seconds)

    def report(self, database_up: bool) -> bytes:
        self._database_up.set(database_up)
        return generate_latest(self._reported)

    def _find_series(self, method: str, route: str, status: int) -> tuple[Counter, Histogram]:
        return self._requests.labels(method, route, status), self._durations.labels(method, route)
