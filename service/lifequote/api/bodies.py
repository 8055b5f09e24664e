"""Reads a request's body within a limit, and its JSON without guessing."""

import json
import re
from typing import Any

from fastapi import Request

from lifequote.api.errors import Refusal
from lifequote.engine.errors import InputError

MAX_JSON_BYTES = 4 * 2**20

_SUSPECT_ESCAPE = re.compile(r"\\u(?:0000|[dD][89a-fA-F])")
_UNSTORABLE = re.compile(r"[\x00\ud800-\udfff]")


async def read_body(request: Request, limit: int) -> bytes:
    """Stops at the limit, whether or not the client said how much it would send."""
    stated = request.headers.get("content-length", "")
    if stated.isdecimal() and int(stated) > limit:
        raise too_large(limit)
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > limit:
            raise too_large(limit)
    return bytes(body)


def too_large(limit: int) -> Refusal:
    return Refusal(413, InputError("body_too_large", f"The body is over this route's limit of {limit:,} bytes."))


def parse_json(body: bytes) -> Any:
    try:
        text = body.decode(json.detect_encoding(body))
        document = _DECODER.decode(text)
        if _SUSPECT_ESCAPE.search(text):
            _check_text(document)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise InputError("invalid_json", f"The body must be JSON. {error.msg} at {where}.") from None
    except UnicodeDecodeError:
        raise InputError("invalid_json", "The body must be JSON in UTF-8.") from None
    except (RecursionError, ValueError):
        raise InputError("invalid_json", "The JSON is nested too deeply, or holds too long a number.") from None
    return document


def _check_text(value: Any) -> None:
    if isinstance(value, str) and _UNSTORABLE.search(value):
        raise InputError("invalid_text", "Text must not hold NUL or half of a surrogate pair.")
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
