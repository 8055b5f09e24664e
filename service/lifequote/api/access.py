"""Decides who is calling, and whether they may use a route."""

import asyncio
import math
import time
from functools import cache
from typing import Literal

from limits import parse
from limits.storage import MemoryStorage
from limits.strategies import FixedWindowRateLimiter
from starlette.types import Scope

from lifequote.api.errors import Refusal, database_unavailable
from lifequote.api.open_mode import FIRST_KEY, OpenMode
from lifequote.engine.errors import InputError
from lifequote.store.keys import KEY_PREFIX, OPEN_CALLER, Caller
from lifequote.workflows.refresher import Refresher
from lifequote.workflows.services import Services

Access = Literal["public", "calculate", "quote", "admin"]

REFRESH_WAIT_SECONDS = 2

_KEY_PREFIX = KEY_PREFIX.encode()


async def refreshed(refresher: Refresher) -> bool:
    """Whether the database answers now."""
    try:
        return await asyncio.wait_for(asyncio.wrap_future(refresher.soon()), REFRESH_WAIT_SECONDS)
    except TimeoutError:
        return False


class Gate:
    def __init__(self, services: Services, refresher: Refresher) -> None:
        self._keys = services.keys
        self._settings = services.settings
        self._refresher = refresher
        self._open_mode = OpenMode(services.settings.cors_origins)
        self._rates = _RateLimiter()

    async def admit(self, scope: Scope, needed: Literal["calculate", "quote", "admin"]) -> Caller:
        headers = dict(scope["headers"])
        secret = _bearer(headers.get(b"authorization", b""))
        caller = self._keys.caller(secret) if secret else None
        too_old = time.monotonic() - self._keys.refreshed_at > self._settings.key_grace_seconds
        if too_old or (caller is None and secret.startswith(_KEY_PREFIX)):  # it may have been created a moment ago
            if not await refreshed(self._refresher):
                raise database_unavailable()
            caller = self._keys.caller(secret)
        if caller is None:
            return self._admit_without_key(scope, headers, secret)
        scope["key_id"] = caller.key_id
        if limit := caller.rate_limit or self._settings.rate_limit:
            self._rates.count(str(caller.key_id), limit)
        require_scope(caller, needed)
        return caller

    def _admit_without_key(self, scope: Scope, headers: dict[bytes, bytes], secret: bytes) -> Caller:
        is_open = self._keys.never_used and self._settings.open_mode and self._open_mode.covers(scope)
        if is_open and not secret.startswith(_KEY_PREFIX):  # a real key here means the wrong database
            self._open_mode.require_local(scope, headers)
            return OPEN_CALLER
        if secret:
            fault = InputError("invalid_key", "The key is unknown or revoked. Send the whole of a key in use.")
            raise Refusal(401, fault, headers={"WWW-Authenticate": 'Bearer error="invalid_token"'})
        how = FIRST_KEY if self._keys.never_used else "Send it as `Authorization: Bearer KEY`."
        fault = InputError("key_required", f"This route needs a key. {how}")
        raise Refusal(401, fault, headers={"WWW-Authenticate": "Bearer"})


def require_scope(caller: Caller, needed: Literal["calculate", "quote", "admin"]) -> None:
    if not caller.may(needed):
        detail = f"This route needs the scope '{needed}'. The key has {', '.join(sorted(caller.scopes))}."
        challenge = f'Bearer error="insufficient_scope", scope="{needed}"'
        raise Refusal(403, InputError("scope_required", detail), headers={"WWW-Authenticate": challenge})


def _bearer(authorization: bytes) -> bytes:
    scheme, _, secret = authorization.partition(b" ")
    return secret.strip() if scheme.lower() == b"bearer" else b""


class _RateLimiter:
    """Counts in this process, in a window that opens with a key's first request."""

    def __init__(self) -> None:
        self._windows = FixedWindowRateLimiter(MemoryStorage())
        self._parse = cache(parse)

    def count(self, key_id: str, limit: str) -> None:
        allowance = self._parse(limit)
        if not self._windows.hit(allowance, key_id):
            wait = max(1, math.ceil(self._windows.get_window_stats(allowance, key_id).reset_time - time.time()))
            fault = InputError("rate_limited", f"This key is limited to {limit}. Try again in {wait} s.")
            raise Refusal(429, fault, headers={"Retry-After": str(wait)})
