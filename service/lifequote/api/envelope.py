"""The one layer around every request: its id, the security headers, its metrics and its line in the log."""

import itertools
import re
import secrets
import time

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from lifequote.api import logs
from lifequote.api.metrics import Metrics

# For a page that sets no policy of its own. Styles may be inline, as those of a chart are; scripts may not.
PAGE_POLICY = (
    b"default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; object-src 'none'; "
    b"base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)

_PAGE_HEADERS = [
    (b"content-security-policy", PAGE_POLICY),
    (b"x-frame-options", b"DENY"),
    (b"referrer-policy", b"same-origin"),
]
_NO_SNIFFING = (b"x-content-type-options", b"nosniff")
_JSON = (b"content-type", b"application/json")
_METHODS = frozenset({"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"})
_USABLE_ID = re.compile(rb"(?!lq_)[A-Za-z0-9][A-Za-z0-9_.:-]{0,63}")


class Envelope:
    def __init__(self, app: ASGIApp, metrics: Metrics, access_log: logs.AccessLog | None) -> None:
        self._app = app
        self._metrics = metrics
        self._access_log = access_log
        self._id_prefix = secrets.token_hex(6)
        self._serial = itertools.count(1)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        started = time.perf_counter()
        request_id = self._request_id(scope)
        logs.request_id.set(request_id)
        status = 500

        async def send_with_headers(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = _with_our_headers(message.get("headers", []), request_id)
            await send(message)

        try:
            await self._app(scope, receive, send_with_headers)
        finally:
            seconds = time.perf_counter() - started
            method = scope["method"] if scope["method"] in _METHODS else "other"
            route = scope["route"].path if "route" in scope else "unmatched"
            self._metrics.count(method, route, status, seconds)
            if self._access_log is not None:
                visit = (time.time(), request_id, method, route, status, seconds, scope.get("key_id"))
                self._access_log.visits.append(visit)

    def _request_id(self, scope: Scope) -> str:
        for name, value in scope["headers"]:
            if name == b"x-request-id" and _USABLE_ID.fullmatch(value):
                return value.decode()
        return f"{self._id_prefix}-{next(self._serial)}"


def _with_our_headers(own: list[tuple[bytes, bytes]], request_id: str) -> list[tuple[bytes, bytes]]:
    headers = [*own, (b"x-request-id", request_id.encode())]
    if _JSON in own:  # a browser never runs it, and it is the answer that must be quick
        return [*headers, _NO_SNIFFING]
    present = {name for name, _ in own}
    return headers + [header for header in (_NO_SNIFFING, *_PAGE_HEADERS) if header[0] not in present]
