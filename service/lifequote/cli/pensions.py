"""`lifequote pensions`."""

from collections.abc import Callable
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from lifequote.cli.options import with_form_options
from lifequote.cli.output import check_outputs, finish, refusal, writing
from lifequote.engine.errors import InputError
from lifequote.formats.export import to_csv, to_xlsx
from lifequote.forms.pensions.results import ValuationResult
from lifequote.forms.pensions.valuation import CensusHints, ValuationForm, ValuationRequest
from lifequote.settings import Settings
from lifequote.workflows.pensions.report import report, summary
from lifequote.workflows.services import Services

commands = typer.Typer(name="pensions", help="Value a pension plan.", no_args_is_help=True)

_WRITERS: dict[str, Callable[[ValuationResult], bytes]] = {
    ".json": lambda result: result.model_dump_json(exclude_unset=True).encode(),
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
    check_outputs([output], _WRITERS, [file, valuation])
    result = _valued(file, hints, valuation)
    if output is not None:
        with writing(output) as target:
            target.write(_WRITERS[output.suffix.lower()](result))
    for name, figure in summary(result):
        if figure is not None and name != "warning":
            typer.echo(f"{name:<36}{_shown(figure)}")
    finish(result.warnings, result.bad_rows, "line" if result.file else "item")


def _valued(file: Path, hints: CensusHints, valuation: Path | None) -> ValuationResult:
    from lifequote.api.calculations import Calculation
    from lifequote.api.errors import Refusal
    from lifequote.api.pensions.census import value_file, value_request

    is_json = file.suffix.lower() == ".json"
    if valuation is None and not is_json:
        raise typer.BadParameter("A census file needs the plan and assumptions.", param_hint="--valuation")
    with closing(Services(Settings())) as services:
        services.prepare()
        try:
            document = None if valuation is None else _read_json(valuation)
            calculation = Calculation(ValuationForm, partial(value_file, file, hints))
            if is_json:
                document = _whole_request(_read_json(file), document, hints)
                calculation = Calculation(ValuationRequest, value_request)
            result = calculation.result(calculation.validate(document), services.tables.get)
        except (Refusal, InputError) as error:
            faults = error.errors if isinstance(error, Refusal) else [error, *error.others]
            raise refusal(list(map(_with_place, faults))) from None
    assert isinstance(result, ValuationResult)
    return result


def _with_place(fault: InputError) -> InputError:
    """A fault in a JSON file cannot be found without its pointer."""
    return InputError(fault.code, f"{fault.pointer}: {fault.detail}") if fault.pointer else fault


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
