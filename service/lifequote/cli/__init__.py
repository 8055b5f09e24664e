"""The `lifequote` command. Each module here with a `commands` group adds it."""

import importlib
import pkgutil

import typer
from pydantic import ValidationError

from lifequote.cli.output import refusal
from lifequote.engine.errors import InputError
from lifequote.settings import Settings
from lifequote.store.database import UNAVAILABLE, DatabaseSetupError, cause_of


def build() -> typer.Typer:
    app = typer.Typer(help="Life-insurance quotations.", no_args_is_help=True, pretty_exceptions_enable=False)
    for found in pkgutil.iter_modules(__path__):
        module = importlib.import_module(f"{__name__}.{found.name}")
        if hasattr(module, "commands"):
            app.add_typer(module.commands)
    return app


def main() -> None:
    try:
        build()(prog_name="lifequote")
    except InputError as error:
        raise refusal([error, *error.others]) from None
    except DatabaseSetupError as error:
        raise SystemExit(f"lifequote: {error}") from None
    except UNAVAILABLE as error:
        raise SystemExit(f"lifequote: The database failed: {cause_of(error)}.") from None
    except ValidationError as error:
        if error.title != Settings.__name__:
            raise
        fault = error.errors()[0]
        reason = fault["msg"].removeprefix("Value error, ")
        raise SystemExit(f"lifequote: LIFEQUOTE_{str(fault['loc'][0]).upper()} is not valid. {reason}.") from None
