"""`lifequote value`."""

import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Annotated, BinaryIO, Literal

import typer

from lifequote.cli.options import with_form_options
from lifequote.cli.progress import progress_bar
from lifequote.engine.errors import InputError
from lifequote.formats.export import to_csv
from lifequote.forms.portfolio_results import PortfolioValuation
from lifequote.forms.portfolios import PolicyBasis, PortfolioOptions, stated_bases
from lifequote.settings import Settings
from lifequote.workflows.services import Services

ROWS_LEFT_OUT = 3  # the exit status; 1 is a refusal, and 2 a wrong use of the command
SHOWN_ROWS = 10

_FORMATS: dict[str, Literal["json", "csv", "xlsx"]] = {".csv": "csv", ".xlsx": "xlsx", ".json": "json"}

commands = typer.Typer()


@commands.command()
@with_form_options
def value(
    file: Annotated[Path, typer.Argument(exists=True, dir_okay=False, help="A CSV, XLSX or Parquet file of policies.")],
    options: PortfolioOptions,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", dir_okay=False, help="A .csv, .xlsx or .json file for the result.")
    ] = None,
    totals: Annotated[Path | None, typer.Option(dir_okay=False, help="A CSV file for the totals by group.")] = None,
    cash_flows: Annotated[
        Path | None, typer.Option(dir_okay=False, help="A CSV file for the yearly cash flows.")
    ] = None,
) -> None:
    """Value a file of policies. Each policy goes to standard output as CSV, unless --output names a file.

    The totals go to standard error. The exit status is 3 if any row is left out.
    """
    from lifequote.workflows.portfolios.files import grid_of, needs_cash_flows, write_valuation
    from lifequote.workflows.portfolios.valuation import FileValuation

    format = "csv" if output is None else _FORMATS.get(output.suffix.lower())
    if format is None:
        raise InputError("unknown_choice", "--output must end in .csv, .xlsx or .json.")
    paths = [path.resolve() for path in (file, output, totals, cash_flows) if path]
    if len(set(paths)) < len(paths):
        raise InputError("duplicate_name", "The policies and each result need a file of their own.")
    bases, projected = _bases(options.bases), cash_flows is not None or needs_cash_flows(format, "policies")
    with closing(Services(Settings())) as services, ExitStack() as files:
        # Opened first, so that a wrong path is told before the work.
        for_totals, for_flows = (path and files.enter_context(_writing(path)) for path in (totals, cash_flows))
        services.prepare()
        with _writing(output) as target, progress_bar(file.name) as progress:
            valuation = FileValuation(file, options, bases, services, projected=projected)
            result = write_valuation(valuation, target, format, "policies", progress)
        if for_totals:
            for_totals.write(to_csv(grid_of(result, "totals")))
        if for_flows:
            for_flows.write(to_csv(grid_of(result, "cash_flows")))
    for line in _summary(result):  # a file's text must not drive the terminal
        typer.echo("".join(filter(str.isprintable, line)), err=True)
    raise typer.Exit(ROWS_LEFT_OUT if result.totals.rows_left_out else 0)


def _bases(given: str | None) -> dict[str, PolicyBasis]:
    if given is None:
        return {}
    from lifequote.api.bodies import parse_json

    try:
        text = os.fsencode(given) if given.lstrip().startswith("{") else Path(given).read_bytes()
        return stated_bases(parse_json(text))
    except OSError as error:
        raise InputError("invalid_value", f"--bases is neither JSON nor a file: {error.strerror}.") from None
    except InputError as error:
        raise InputError(error.code, f"{error.pointer or '--bases'}: {error.detail}") from None


@contextmanager
def _writing(path: Path | None) -> Iterator[BinaryIO]:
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


def _summary(result: PortfolioValuation) -> Iterator[str]:
    for name, figure in result.totals:
        yield f"{name:<14}{figure:>24,{'d' if isinstance(figure, int) else '.2f'}}"
    for row in result.file.bad_rows[:SHOWN_ROWS]:
        yield f"Line {row.line}: {row.reason}"
    for warning in result.warnings:
        yield f"Warning: {warning.detail}"
