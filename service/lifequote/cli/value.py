"""`lifequote value`."""

import os
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Annotated, Literal

import typer

from lifequote.cli.options import with_form_options
from lifequote.cli.output import check_outputs, finish, say, writing
from lifequote.cli.progress import progress_bar
from lifequote.engine.errors import InputError
from lifequote.formats.export import to_csv
from lifequote.forms.portfolios import PolicyBasis, PortfolioOptions, stated_bases
from lifequote.settings import Settings
from lifequote.workflows.services import Services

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

    check_outputs([output], _FORMATS, [file])
    check_outputs([totals, cash_flows], [".csv"], [file, output])
    format = "csv" if output is None else _FORMATS[output.suffix.lower()]
    bases, projected = _bases(options.bases), cash_flows is not None or needs_cash_flows(format, "policies")
    with closing(Services(Settings())) as services, ExitStack() as files:
        # Opened first, so that a wrong path is told before the work.
        for_totals, for_flows = (path and files.enter_context(writing(path)) for path in (totals, cash_flows))
        services.prepare()
        with writing(output) as target, progress_bar(file.name) as progress:
            valuation = FileValuation(file, options, bases, services, projected=projected)
            result = write_valuation(valuation, target, format, "policies", progress)
        if for_totals:
            for_totals.write(to_csv(grid_of(result, "totals")))
        if for_flows:
            for_flows.write(to_csv(grid_of(result, "cash_flows")))
    for name, figure in result.totals:
        say(f"{name:<14}{figure:>24,{'d' if isinstance(figure, int) else '.2f'}}", err=True)
    finish(result.warnings, result.file.bad_rows)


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
