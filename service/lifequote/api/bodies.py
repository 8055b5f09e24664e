"""Reads a request's body within a limit, and its JSON without guessing."""

import asyncio
import json
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from fastapi import Request

from lifequote.api.errors import Refusal
from lifequote.api.workload import Claim
from lifequote.engine.errors import InputError

MAX_JSON_BYTES = 4 * 2**20
MAX_DEPTH = 32
SMALL_BYTES = 16 * 2**10  # short enough to parse and validate on the event loop
MAX_PAUSE_SECONDS = 30

_SUSPECT_ESCAPE = re.compile(r"\\u(?:0000|[dD][89a-fA-F])")
_UNSTORABLE = re.compile(r"[\x00\ud800-\udfff]")


async def read_body(request: Request, limit: int) -> bytes:
    """A file sent as the body. Reading a file is heavy work, so this returns when the request has its turn."""
    body = await receive_body(request, limit)
    await request.scope["claim"].take_turn()
    return body


async def save_body(request: Request, limit: int, path: Path) -> None:
    """As `read_body`, for a file too large to keep in memory."""
    with path.open("wb") as file:
        await _receive(request, limit, file.write)
    await request.scope["claim"].take_turn()


async def receive_body(request: Request, limit: int) -> bytes:
    chunks: list[bytes] = []
    await _receive(request, limit, chunks.append)
    return b"".join(chunks)


async def _receive(request: Request, limit: int, keep: Callable[[bytes], object]) -> None:
    """Stops at the limit, whether or not the client said how much it would send."""
    for name, stated in request.scope["headers"]:
        if name == b"content-length" and stated.isdigit() and int(stated) > limit:
            raise too_large(limit)
    claim: Claim = request.scope["claim"]
    size = 0
    message = await request.receive()
    while message["type"] == "http.request":
        keep(chunk := message.get("body", b""))
        size += len(chunk)
        if size > limit:
            raise too_large(limit)
        if size > SMALL_BYTES:
            claim.hold(len(chunk))
        if not message.get("more_body"):
            return
        try:
            async with asyncio.timeout(MAX_PAUSE_SECONDS):
                message = await request.receive()
        except TimeoutError:
            break
    fault = InputError("body_incomplete", "The body stopped arriving before its end. Send it again.")
    raise Refusal(408, fault, headers={"Connection": "close"})


def too_large(limit: int) -> Refusal:
    return Refusal(413, InputError("body_too_large", f"The body is over this route's limit of {limit:,} bytes."))


def invalid_text(pointer: str = "") -> InputError:
    return InputError("invalid_text", "Text must not hold NUL or half of a surrogate pair.", pointer)


def parse_json(body: bytes) -> Any:
    try:
        text = body.decode(json.detect_encoding(body))
        document = _DECODER.decode(text)
        if text.count("[") + text.count("{") > MAX_DEPTH:
            _check_depth(document)
        if _SUSPECT_ESCAPE.search(text):
            _check_text(document)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise InputError("invalid_json", f"The body must be JSON. {error.msg} at {where}.") from None
    except UnicodeDecodeError:
        raise InputError("invalid_json", "The body must be JSON in UTF-8.") from None
    except RecursionError:
        raise _too_deep() from None
    except ValueError:
        raise InputError("invalid_json", "The JSON holds too long a number.") from None
    return document


def _too_deep() -> InputError:
    return InputError("invalid_json", f"The JSON is nested too deeply. The limit is {MAX_DEPTH} levels.")


def _check_depth(document: Any) -> None:
    level = [document] if isinstance(document, dict | list) else []
    for _ in range(MAX_DEPTH):
        members = (member for holder in level for member in (holder.values() if type(holder) is dict else holder))
        level = [member for member in members if type(member) in (dict, list)]
        if not level:
            return
    raise _too_deep()


def _check_text(value: Any) -> None:
    if isinstance(value, str) and _UNSTORABLE.search(value):
        raise invalid_text()
    if isinstance(value, dict | list):
        for item in [*value, *value.values()] if isinstance(value, dict) else value:
            _check_text(item)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        for name, _ in pairs:
            if name not in members:
                raise InputError("duplicate_name", f"The field {name[:80]!r} appears twice in one object. Keep one.")
            del members[name]
    return members


def _refuse_constant(name: str) -> None:
    raise InputError("invalid_json", f"{name} is not JSON. Send a finite number.")


_DECODER = json.JSONDecoder(object_pairs_hook=_without_repeats, parse_constant=_refuse_constant)
