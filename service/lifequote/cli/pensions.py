"""`lifequote pensions`."""

from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import Annotated, Any

import typer

from lifequote.cli.options import with_form_options
from lifequote.engine.errors import InputError
from lifequote.formats.export import to_csv, to_xlsx
from lifequote.forms.pensions.results import ValuationResult
from lifequote.forms.pensions.valuation import CensusHints
from lifequote.settings import Settings
from lifequote.workflows.pensions.report import report, summary
from lifequote.workflows.services import Services

commands = typer.Typer(name="pensions", help="Value a pension plan.", no_args_is_help=True)

_WRITERS: dict[str, Callable[[ValuationResult], bytes]] = {
    ".json": lambda result: result.model_dump_json().encode(),
    ".csv": lambda result: to_csv(report(result)[0]),
    ".xlsx": lambda result: to_xlsx(report(result)),
}


@commands.command()
@with_form_options
def value(
    file: Annotated[
        Path,
        typer.Argument(
            help="The census as text or a workbook, or a whole request as JSON.", exists=True, dir_okay=False
        ),
    ],
    hints: CensusHints,
    valuation: Annotated[
        Path | None,
        typer.Option(
            help="JSON with the plan and assumptions: a request without members.", exists=True, dir_okay=False
        ),
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write the result as .xlsx, .csv or .json.", dir_okay=False)
    ] = None,
) -> None:
    """Value a census, and print the totals."""
    if output is not None:
        _check_output(output, file, valuation)
    result = _valued(file, hints, valuation)
    if output is not None:
        try:
            output.write_bytes(_WRITERS[output.suffix.lower()](result))
        except OSError as error:
            raise SystemExit(f"lifequote: {output} could not be written: {error.strerror}.") from None
    for name, figure in summary(result):
        if figure is not None and name != "warning":
            typer.echo(f"{name:<36}{_shown(figure)}")
    for warning in result.warnings:
        typer.echo(f"Warning: {_printable(warning.detail)}", err=True)
    for row in result.bad_rows:
        typer.echo(f"Left out, {'line' if result.file else 'member'} {row.line}: {_printable(row.reason)}", err=True)


def _check_output(output: Path, *inputs: Path | None) -> None:
    if output.suffix.lower() not in _WRITERS:
        raise typer.BadParameter("End the name in .xlsx, .csv or .json.", param_hint="--output")
    if output.exists() and any(given and output.samefile(given) for given in inputs):
        raise typer.BadParameter("That would overwrite an input. Choose another name.", param_hint="--output")


def _valued(file: Path, hints: CensusHints, valuation: Path | None) -> ValuationResult:
    from lifequote.api.errors import Refusal
    from lifequote.api.pensions.census import value_document, value_file

    is_json = file.suffix.lower() == ".json"
    if valuation is None and not is_json:
        raise typer.BadParameter("A census file needs the plan and assumptions.", param_hint="--valuation")
    with closing(Services(Settings())) as services:
        services.prepare()
        try:
            rules = None if valuation is None else _read_json(valuation)
            if is_json:
                return value_document(_whole_request(_read_json(file), rules, hints), services.tables.get)
            return value_file(file, hints, rules, services.tables.get)
        except (Refusal, InputError) as error:
            faults = error.errors if isinstance(error, Refusal) else [error]
            lines = (f"lifequote: {fault.pointer and f'{fault.pointer}: '}{fault.detail}" for fault in faults)
            raise SystemExit("\n".join(map(_printable, lines))) from None


def _read_json(path: Path) -> Any:
    from lifequote.api.bodies import parse_json

    try:
        return parse_json(path.read_bytes())
    except InputError as error:
        raise InputError(error.code, f"{path}: {error.detail}") from None


def _whole_request(document: Any, rules: Any, hints: CensusHints) -> Any:
    """A JSON census is a whole request or, beside a valuation, the list of members."""
    for hint in hints.model_fields_set - {"skip_bad_rows"}:
        hints.refuse(hint, "the census is JSON")
    if rules is not None:
        if not (isinstance(document, list) and isinstance(rules, dict) and "members" not in rules):
            raise InputError("invalid_value", "With --valuation, FILE is a list of members and the valuation has none.")
        document = {**rules, "members": document}
    return {**document, "skip_bad_rows": True} if hints.skip_bad_rows and isinstance(document, dict) else document


def _shown(figure: object) -> str:
    if isinstance(figure, float):
        return f"{figure:,.2f}" if abs(figure) >= 100 else f"{figure:.6g}"
    return str(figure)


def _printable(text: str) -> str:
    """A file's text must not reach a terminal as control codes."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
