"""When to try again."""

import random
from dataclasses import dataclass

import httpx

from lifequote.client.errors import ApiError, LifequoteError

_NOT_NOW = frozenset({408, 429, 502, 503, 504})
_HOPELESS = (httpx.UnsupportedProtocol, httpx.LocalProtocolError)


@dataclass(frozen=True)
class Retries:
    """Every call of the client is safe to repeat, so any is tried again after a lost connection or a "not now"."""

    attempts: int = 5  # the first included
    first_wait: float = 0.25  # seconds; it doubles each time
    max_wait: float = 30.0  # a longer Retry-After is raised at once

    def wait_after(self, attempt: int, error: LifequoteError) -> float:
        """Seconds to wait after this attempt, counted from 1. Raises the error if there is to be no other."""
        refused = isinstance(error, ApiError) and error.status not in _NOT_NOW
        header = error.response.headers.get("Retry-After", "") if isinstance(error, ApiError) else ""
        asked = int(header) if header.isdecimal() else 0
        if refused or attempt >= self.attempts or asked > self.max_wait or isinstance(error.__cause__, _HOPELESS):
            raise error
        # The jitter keeps many clients from coming back at the same moment.
        backoff = min(self.first_wait * 2.0 ** min(attempt - 1, 30), self.max_wait) * random.uniform(0.5, 1)
        return max(asked, backoff)
