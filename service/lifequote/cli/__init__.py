"""The `lifequote` command. Each module here with a `commands` group adds it."""

import importlib
import pkgutil

import typer

from lifequote.engine.errors import InputError
from lifequote.store.database import DatabaseSetupError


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
    except (InputError, DatabaseSetupError) as error:
        raise SystemExit(f"lifequote: {error}") from None
