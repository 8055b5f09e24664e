"""Turns pydantic's complaints into errors with a pointer, a stable code and a sentence."""

from collections.abc import Mapping, Sequence
from typing import Any

from lifequote.engine.errors import InputError
from lifequote.forms.base import json_pointer

MAX_REPORTED = 20

_CODES = {
    "missing": "missing_field",
    "union_tag_not_found": "missing_field",
    "extra_forbidden": "unknown_field",
    "literal_error": "unknown_choice",
    "enum": "unknown_choice",
    "union_tag_invalid": "unknown_choice",
    "greater_than": "out_of_range",
    "greater_than_equal": "out_of_range",
    "less_than": "out_of_range",
    "less_than_equal": "out_of_range",
    "finite_number": "out_of_range",
    "too_short": "wrong_length",
    "too_long": "wrong_length",
    "string_too_short": "wrong_length",
    "string_too_long": "wrong_length",
}


def input_errors(complaints: Sequence[Mapping[str, Any]], document: Any) -> list[InputError]:
    """`complaints` is `ValidationError.errors()` from validating `document`."""
    return [_translate(complaint, document) for complaint in complaints[:MAX_REPORTED]]


def _translate(complaint: Mapping[str, Any], document: Any) -> InputError:
    kind, context = complaint["type"], complaint.get("ctx", {})
    path = _path_in(document, complaint["loc"])
    if isinstance(cause := context.get("error"), InputError):
        return InputError(cause.code, cause.detail, json_pointer(path) + cause.pointer)
    message = complaint["msg"].removeprefix("Value error, ")
    if kind == "missing" and complaint["loc"]:
        path.append(complaint["loc"][-1])
    elif kind.startswith("union_tag"):
        path.append(context["discriminator"].strip("'"))
        message = f"Input should be one of {context.get('expected_tags')}"
    elif kind in ("model_type", "model_attributes_type", "dict_type"):
        message = "Input should be a JSON object"
    code = _CODES.get(kind, "invalid_value")
    subject = next((part for part in reversed(path) if isinstance(part, str)), "The body")[:80]
    if code == "missing_field":
        return InputError(code, f"{subject} is required.", json_pointer(path))
    if message.startswith("Input should"):
        message = subject + message.removeprefix("Input")
    return InputError(code, f"{message}.", json_pointer(path))


def _path_in(document: Any, location: Sequence[str | int]) -> list[str | int]:
    """The parts of a location that are keys of the document. The others name a member of a union."""
    path: list[str | int] = []
    for part in location:
        in_object = isinstance(document, dict) and part in document
        if in_object or (isinstance(document, list) and isinstance(part, int) and part < len(document)):
            path.append(part)
            document = document[part]
    return path
