"""Who counts as local while no key exists: a program on this machine, and not a web page or a proxy acting for it."""

import ipaddress
import os
import re
import socket
import stat
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from starlette.types import Scope

from lifequote.api.errors import Refusal
from lifequote.engine.errors import InputError

FIRST_KEY = "Create one with `lifequote keys create NAME --scope admin`, and send it as `Authorization: Bearer KEY`."

_PROXY_HEADERS = frozenset(
    b"forwarded via x-forwarded-for x-forwarded-host x-forwarded-proto x-forwarded-port x-forwarded-server "
    b"x-real-ip x-client-ip true-client-ip cf-connecting-ip".split()
)
_HOST = re.compile(rb"(?:\[(?P<bracketed>[^]]+)\]|(?P<name>[^:]+))(?::[0-9]+)?")


@lru_cache(maxsize=256)
def is_loopback(host: str) -> bool:
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return host.lower() == "localhost"
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


class OpenMode:
    def __init__(self, trusted_origins: tuple[str, ...]) -> None:
        self._trusted_origins = {origin.encode() for origin in trusted_origins}
        self._listens_on_loopback = lru_cache(maxsize=16)(_listens_on_loopback)

    def covers(self, scope: Scope) -> bool:
        """Whether the request reached a server that listens on loopback alone."""
        server = scope.get("server")
        return server is not None and self._listens_on_loopback(*server)

    def require_local(self, scope: Scope, headers: dict[bytes, bytes]) -> None:
        peer = scope.get("client")
        if not _PROXY_HEADERS.isdisjoint(headers) or peer is None or not is_loopback(peer[0]):
            raise _refusal("forwarded_request", "A request that comes from elsewhere, or through a proxy, needs a key.")
        host = headers.get(b"host", b"")
        if not _names_loopback(host):
            raise _refusal("foreign_host", "A request to any host but localhost, 127.0.0.1 or [::1] needs a key.")
        if scope["method"] not in ("GET", "HEAD") and self._is_cross_site(host, headers):
            raise _refusal("cross_site_request", "A request sent by a page of another site needs a key.")

    def _is_cross_site(self, host: bytes, headers: dict[bytes, bytes]) -> bool:
        origin = headers.get(b"origin")
        if origin is None:
            return headers.get(b"sec-fetch-site") in (b"cross-site", b"same-site")
        return origin.partition(b"://")[2] != host.lower() and origin not in self._trusted_origins


def _refusal(code: str, detail: str) -> Refusal:
    return Refusal(403, InputError(code, f"{detail} {FIRST_KEY}"))


@lru_cache(maxsize=64)
def _names_loopback(host_header: bytes) -> bool:
    found = _HOST.fullmatch(host_header)
    return found is not None and is_loopback((found["bracketed"] or found["name"]).decode("latin-1"))


def _listens_on_loopback(host: str, port: int | None) -> bool:
    # A connection to 127.0.0.1 looks the same when the server is bound to 0.0.0.0, so ask the sockets themselves.
    return is_loopback(host) and all(is_loopback(bound) for bound, its_port in _own_sockets() if its_port == port)


def _own_sockets() -> Iterator[tuple[str, int]]:
    """The local address of each TCP socket of this process. Where none can be listed, `serve` has looked already."""
    for entry in list(Path("/dev/fd").glob("*")):
        with suppress(OSError):  # closed since it was listed
            if stat.S_ISSOCK(os.fstat(int(entry.name)).st_mode):
                borrowed = socket.socket(fileno=int(entry.name))
                try:
                    if borrowed.family in (socket.AF_INET, socket.AF_INET6) and borrowed.type == socket.SOCK_STREAM:
                        yield borrowed.getsockname()[:2]
                finally:
                    borrowed.detach()
