"""Refuses a query that a route would otherwise ignore in part."""

from collections.abc import Iterator, Mapping
from typing import Any, get_args, get_origin

from fastapi import Request
from fastapi.dependencies.models import Dependant
from pydantic import BaseModel

from lifequote.api.bodies import invalid_text
from lifequote.engine.errors import InputError
from lifequote.forms.base import json_pointer, unknown_name


def query_parameters(dependant: Dependant) -> Iterator[tuple[str, bool]]:
    """The name of each query parameter that a route takes, and whether it may be repeated."""
    for parameter in dependant.query_params:
        kind = parameter.field_info.annotation
        if isinstance(kind, type) and issubclass(kind, BaseModel):
            yield from ((field.alias or name, _is_list(field.annotation)) for name, field in kind.model_fields.items())
        else:
            yield parameter.alias, _is_list(kind)
    for dependency in dependant.dependencies:
        yield from query_parameters(dependency)


def check_query(request: Request, repeatable: Mapping[str, bool]) -> None:
    seen = set()
    for name, value in request.query_params.multi_items():
        if name not in repeatable:
            raise unknown_name(name, repeatable, "query parameter")
        if name in seen and not repeatable[name]:
            raise InputError("duplicate_name", f"The query gives '{name}' twice. Keep one.", json_pointer([name]))
        if "\x00" in value:
            raise invalid_text(json_pointer([name]))
        seen.add(name)


def _is_list(kind: Any) -> bool:
    return get_origin(kind) in (list, set, frozenset, tuple) or any(map(_is_list, get_args(kind)))
