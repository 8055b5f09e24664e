"""What programs may rely on. `make openapi` runs this to record it, and refuses to record a break."""

import inspect
import json
import tempfile
from pathlib import Path

import typer

from lifequote import cli, client
from lifequote.api.app import create_app
from lifequote.settings import Settings
from tests.promises.compatibility import breaking_changes

OPENAPI = Path(__file__).parents[2] / "docs" / "openapi.json"
NAMES = Path(__file__).with_name("public_names.txt")


def current_document():
    with tempfile.TemporaryDirectory() as folder:
        return json.loads(json.dumps(create_app(Settings(database_url=f"sqlite:///{folder}/unused.sqlite3")).openapi()))


def current_names():
    """Commands and their flags, settings, and the client's names and arguments."""
    settings = [f"LIFEQUOTE_{name.upper()}" for name in Settings.model_fields]
    python = [
        line for name in client.__all__ for line in _python_names(f"lifequote.client.{name}", getattr(client, name))
    ]
    return sorted({*_command_names("lifequote", typer.main.get_command(cli.build())), *settings, *python})


def _command_names(name, command):
    yield name
    yield from (f"{name} {flag}" for parameter in command.params for flag in parameter.opts if flag.startswith("-"))
    for word, subcommand in getattr(command, "commands", {}).items():
        yield from _command_names(f"{name} {word}", subcommand)


def _python_names(name, thing):
    yield name
    if inspect.isfunction(thing):
        yield from (f"{name}({argument})" for argument in inspect.signature(thing).parameters if argument != "self")
    elif inspect.isclass(thing):
        for base in thing.__mro__:
            if base.__module__.startswith("lifequote"):
                for member in {*vars(base), *inspect.get_annotations(base)}:
                    if member == "__init__" or not member.startswith("_"):
                        yield from _python_names(f"{name}.{member}", vars(base).get(member))


def recorded_document():
    return json.loads(OPENAPI.read_text(encoding="utf-8"))


def recorded_names():
    return NAMES.read_text(encoding="utf-8").splitlines()


def breaks(document, names):
    return breaking_changes(recorded_document(), document) + [
        f"{name} is gone" for name in recorded_names() if name not in names
    ]


def record(document, names):
    OPENAPI.write_text(json.dumps(document, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")
    NAMES.write_text("\n".join(names) + "\n", encoding="utf-8")


if __name__ == "__main__":
    surface = current_document(), current_names()
    if found := breaks(*surface):
        raise SystemExit("\n".join(["These changes would break existing programs:", *found]))
    record(*surface)
