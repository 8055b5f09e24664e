"""The studies whose file is short: each reads it into the JSON request, and runs that."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from pydantic import ValidationError
from pydantic_core import from_json

from lifequote.engine.errors import InputError
from lifequote.engine.mortality.tables import MortalityTable
from lifequote.formats.tables.reader import LIMITS, read_table
from lifequote.formats.tables.reading import Reading
from lifequote.forms.base import Form
from lifequote.forms.problems import input_errors
from lifequote.forms.records import FileReading
from lifequote.forms.resolver import Resolver
from lifequote.forms.studies.base import AgeRange, StudyResult
from lifequote.forms.studies.comparisons import ComparisonOptions, ComparisonRequest, ComparisonResult
from lifequote.forms.studies.files import ComparisonFile, CountsFile, GraduationFile, LawFitFile, TurnoverFile
from lifequote.forms.studies.graduations import GraduationOptions, GraduationRequest, GraduationResult
from lifequote.forms.studies.law_fits import LawFitOptions, LawFitRequest, LawFitResult
from lifequote.forms.studies.turnover import TurnoverRequest, TurnoverResult
from lifequote.forms.table_hints import TableHints
from lifequote.workflows.studies.comparisons import compare_tables
from lifequote.workflows.studies.count_files import present_columns, read_counts, year_columns
from lifequote.workflows.studies.findings import warn
from lifequote.workflows.studies.graduations import graduate_rates
from lifequote.workflows.studies.headers import DEATHS, EXPOSURES, TABLE_COLUMN, TURNOVER_FIELDS
from lifequote.workflows.studies.law_fits import fit_law
from lifequote.workflows.studies.turnover import study_turnover

MAX_BYTES = LIMITS.bytes

Request = TypeVar("Request", bound=Form)
Outcome = TypeVar("Outcome", bound=StudyResult)


def fit_law_to_file(file: bytes, options: LawFitFile, resolver: Resolver) -> LawFitResult:
    """The file holds deaths and exposures, or a table."""
    document, reading = _given(options, LawFitOptions), None
    if _holds_experience(file, options):
        _refuse_hints(options, TableHints, CountsFile, "the file has deaths and exposures")
        document["experience"], reading = _experience(file, options, resolver)
    else:
        _refuse_hints(options, CountsFile, TableHints, "the file has no exposures, and is read as a table")
        document["mortality"] = _table(file, options, resolver)
    return _run(fit_law, LawFitRequest, document, reading, resolver)


def graduate_file(file: bytes, options: GraduationFile, resolver: Resolver) -> GraduationResult:
    experience, reading = (_deaths_by_year if options.deaths_only else _experience)(file, options, resolver)
    document = {**_given(options, GraduationOptions), "experience": experience}
    return _run(graduate_rates, GraduationRequest, document, reading, resolver)


def compare_file(file: bytes, options: ComparisonFile, resolver: Resolver) -> ComparisonResult:
    document = {
        **_given(options, ComparisonOptions),
        "first": _table(file, options, resolver),
        "second": options.second,
    }
    return _run(compare_tables, ComparisonRequest, document, None, resolver)


def study_turnover_file(file: bytes, options: TurnoverFile, resolver: Resolver) -> TurnoverResult:
    """Of several ways to the same figure, the one nearest to the counts is read."""
    present, _ = present_columns(file, TURNOVER_FIELDS, options)
    rates = [["stayed", "left", "other_exits", "censored"], ["exposures", "left"], ["qx"], ["mx"]]
    shares = [["resignations", "dismissals"], ["resignation_shares"]]
    names = [name for ways in (rates, shares) for name in next((way for way in ways if way[0] in present), [])]
    if not names or ("left" in present and not {"stayed", "exposures", "qx", "mx"} & present):
        raise InputError(
            "missing_column",
            "The file needs columns stayed and left, or exposure and left, or qx, or mx; and for the split, "
            "resignations and dismissals. Rename them, or choose them as in columns=stayed=<its header>.",
            "/columns",
        )
    fields = [field for field in TURNOVER_FIELDS if field.name in present.intersection(names)]
    counts = read_counts(file, fields, options, resolver)
    if len(counts.years) > 1 and {"qx", "mx", "resignation_shares"}.intersection(names):
        raise InputError("duplicate_name", "The file has rates for several years, which do not add up. Keep one year.")
    experience = {"first_age": counts.first_age, **{field.name: counts.summed(field.name) for field in fields}}
    document = {**_given(options, AgeRange), "experience": experience}
    for name in ("rate_segments", "share_segments"):
        if (text := getattr(options, name)) is not None:
            document[name] = _json(text, name)
    return _run(study_turnover, TurnoverRequest, document, counts.reading, resolver)


def _run(
    study: Callable[[Request, Resolver], Outcome],
    form: type[Request],
    document: Mapping[str, Any],
    reading: FileReading | None,
    resolver: Resolver,
) -> Outcome:
    try:
        request = form.model_validate(document)
    except ValidationError as error:
        raise input_errors(error.errors(), document)[0] from None
    return study(request, resolver).model_copy(update={"request": request, **({"file": reading} if reading else {})})


def _given(options: Form, part: type[Form]) -> dict[str, Any]:
    return options.model_dump(include=set(part.model_fields), exclude_unset=True)


def _refuse_hints(options: Form, other: type[Form], own: type[Form], reason: str) -> None:
    for name in other.model_fields.keys() - own.model_fields.keys():
        options.refuse(name, reason)


def _holds_experience(file: bytes, options: LawFitFile) -> bool:
    """Deaths with no rates beside them are experience too, whose exposure is under some other header."""
    if options.columns:
        return True
    try:
        present, _ = present_columns(file, [DEATHS, EXPOSURES, TABLE_COLUMN], options)
    except InputError as error:
        return error.code.startswith("ambiguous") and "exposure" in error.detail
    return "exposures" in present or ("deaths" in present and "qx" not in present and not options.column)


def _experience(file: bytes, options: CountsFile, resolver: Resolver) -> tuple[dict[str, Any], FileReading]:
    counts = read_counts(file, [DEATHS, EXPOSURES], options, resolver)
    columns = {"deaths": counts.summed("deaths"), "exposures": counts.summed("exposures")}
    return {"first_age": counts.first_age, **columns, "exposure_type": options.exposure_type}, counts.reading


def _deaths_by_year(file: bytes, options: CountsFile, resolver: Resolver) -> tuple[dict[str, Any], FileReading]:
    options.refuse("exposure_type", "deaths_only is set")
    present, others = present_columns(file, [DEATHS], options)
    fields = [DEATHS] if "deaths" in present else year_columns(others) or [DEATHS]
    counts = read_counts(file, fields, options, resolver)
    years = [[count or 0.0 for count in deaths] for year in counts.years.values() for deaths in year.values()]
    return {"first_age": counts.first_age, "deaths_by_year": years}, counts.reading


def _table(file: bytes, hints: TableHints, resolver: Resolver) -> dict[str, Any]:
    reading = Reading(hints.table_hints())
    table = read_table(file, reading)
    reading.refuse_unused_hints()
    if not isinstance(table, MortalityTable):
        raise InputError("wrong_table_kind", "The file holds no table of mortality.")
    warn(resolver, reading.warnings)
    if table.select is not None:
        resolver.warn("ultimate_rates", "The file holds a select table. The study uses its ultimate rates.")
    return {"first_age": table.first_age, "qx": table.qx.tolist()}


def _json(text: str, name: str) -> Any:
    try:
        return from_json(text, allow_inf_nan=False)
    except ValueError as error:
        raise InputError("invalid_json", f"{name} must be a JSON list of segments: {error}.", f"/{name}") from None
