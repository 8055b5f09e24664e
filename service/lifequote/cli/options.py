"""Gives a command the options that a route has as query parameters, from the same form."""

import functools
import inspect
from collections.abc import Callable
from datetime import date
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

import typer
from pydantic import ValidationError

from lifequote.forms.base import Form
from lifequote.forms.problems import input_errors


def with_form_options(command: Callable[..., None]) -> Callable[..., None]:
    """Each parameter that is a `Form` of plain fields becomes an option per field. Put it below `@commands.command`."""
    signature = inspect.signature(command)
    forms = {
        name: parameter.annotation
        for name, parameter in signature.parameters.items()
        if isinstance(parameter.annotation, type) and issubclass(parameter.annotation, Form)
    }

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        filled = {name: _filled(form, arguments) for name, form in forms.items()}
        command(**arguments, **filled)

    own = [one.replace(kind=one.KEYWORD_ONLY) for name, one in signature.parameters.items() if name not in forms]
    parameters = [*own, *(_option(form, name) for form in forms.values() for name in form.model_fields)]
    run.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def _filled(form: type[Form], arguments: dict[str, Any]) -> Form:
    """Takes the form's options out of the arguments. One that was not given stays unset."""
    given = {name: value for name in form.model_fields if (value := arguments.pop(name)) not in (None, [])}
    try:
        return form.model_validate(given)
    except ValidationError as error:
        raise input_errors(error.errors(), given)[0] from None


def _option(form: type[Form], name: str) -> inspect.Parameter:
    field = form.model_fields[name]
    required = field.is_required()
    shown = False if required or field.default in (None, []) else str(field.default)
    option = typer.Option(help=(field.description or "").replace("`", ""), show_default=shown)
    kind = _plain(field.annotation)
    return inspect.Parameter(
        name,
        inspect.Parameter.KEYWORD_ONLY,
        default=inspect.Parameter.empty if required else None,
        annotation=Annotated[kind if required else kind | None, option],
    )


def _plain(kind: Any) -> Any:
    """Without constraints and None. The form checks the constraints."""
    origin, arguments = get_origin(kind), get_args(kind)
    if origin in (Annotated, Union, UnionType):
        return _plain(next(argument for argument in arguments if argument is not NoneType))
    if kind is date:
        return str
    if origin is list:  # Typer takes no list of choices
        return list[str] if get_origin(arguments[0]) is Literal else list[_plain(arguments[0])]  # type: ignore[misc]
    return kind
