"""How the commands that calculate write their files, and what they say beside them."""

import sys
import tempfile
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import typer

from lifequote.engine.errors import InputError
from lifequote.forms.records import RowLeftOut
from lifequote.forms.results import Notice

ROWS_LEFT_OUT = 3  # the exit status; 1 is a refusal, and 2 a wrong use of the command
SHOWN_ROWS = 10


def say(line: str, err: bool = False) -> None:
    """`print` goes above a progress bar, as echo does not."""
    print(printable(line), file=sys.stderr if err else sys.stdout)


def printable(line: str) -> str:
    """A file's text must not reach a terminal as control codes."""
    return "".join(letter if letter.isprintable() else " " for letter in line)


def refusal(faults: Sequence[InputError]) -> SystemExit:
    """With the first of the faults, a line for each."""
    return SystemExit("\n".join(printable(f"lifequote: {fault.detail}") for fault in faults[:SHOWN_ROWS]))


def check_outputs(outputs: Iterable[Path | None], suffixes: Collection[str], others: Iterable[Path | None]) -> None:
    """Before the work: each is of a known kind, in a folder that exists, and none of the command's `others`."""
    taken = [path for path in others if path]
    for path in filter(None, outputs):
        if path.suffix.lower() not in suffixes:
            raise typer.BadParameter(f"End the name of {path} in {' or '.join(suffixes)}.")
        if not path.parent.is_dir():
            raise typer.BadParameter(f"{path} cannot be written: its folder does not exist.")
        if any(_same(path, other) for other in taken):
            raise typer.BadParameter(f"{path} is named twice, and would be written over. Choose another name.")
        taken.append(path)


def _same(one: Path, other: Path) -> bool:
    return one.samefile(other) if one.exists() and other.exists() else one.resolve() == other.resolve()


@contextmanager
def writing(path: Path | None) -> Iterator[BinaryIO]:
    """The file takes its name only once it is whole. With no path, standard output."""
    try:
        if path is None:
            yield sys.stdout.buffer
            return
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".lifequote-") as folder:
            with (partial := Path(folder, path.name)).open("wb") as file:
                yield file
            partial.replace(path)
    except OSError as error:
        raise InputError(
            "invalid_value", f"{path or 'The output'} cannot be written: {error.strerror or error}."
        ) from None


def finish(warnings: Iterable[Notice], bad_rows: Sequence[RowLeftOut], counted_by: str = "line") -> None:
    """Tells what the figures leave out, on standard error and in the exit status."""
    for row in bad_rows[:SHOWN_ROWS]:
        say(f"Left out, {counted_by} {row.line}: {row.reason}", err=True)
    for warning in warnings:
        say(f"Warning: {warning.detail}", err=True)
    if bad_rows:
        raise typer.Exit(ROWS_LEFT_OUT)
