from collections.abc import Callable
from functools import partial
from typing import Annotated, Any

from fastapi import Query, Request, Response

from lifequote.api.downloads import CHART_DOWNLOADS
from lifequote.api.routing import Function, Router, ServicesOfApp, json_examples
from lifequote.api.studies import examples
from lifequote.api.studies.schemas import (
    ComparisonQuery,
    ExposureQuery,
    GraduationQuery,
    LawFitQuery,
    TurnoverQuery,
)
from lifequote.api.tables.lookup import SlugToChange
from lifequote.api.uploads import MAX_RECORD_FILE_BYTES, calculate_on_file, file_body
from lifequote.forms.resolver import Resolver
from lifequote.forms.studies.comparisons import ComparisonRequest, ComparisonResult
from lifequote.forms.studies.exposures import ExposureRequest, ExposureResult
from lifequote.forms.studies.graduations import GraduationRequest, GraduationResult
from lifequote.forms.studies.law_fits import LawFitRequest, LawFitResult
from lifequote.forms.studies.saving import SavedTable, SaveRequest
from lifequote.forms.studies.turnover import TurnoverRequest, TurnoverResult
from lifequote.web.studies import study_chart, study_grids
from lifequote.workflows.studies import comparisons, exposures, from_files, graduations, law_fits, turnover
from lifequote.workflows.studies.record_files import count_exposures_in_file
from lifequote.workflows.studies.saving import run_and_save

MAX_FILE_RECORDS = 1_000_000

router = Router("Studies", access="calculate")
saving = Router("Studies", access="admin")

_OUTPUTS: dict[str, Any] = {"grids": study_grids, "chart": study_chart}


@router.calculation("/v1/studies/law-fits", summary="Fit a law of mortality", examples=examples.LAW_FITS, **_OUTPUTS)
def fit_law(request: LawFitRequest, resolver: Resolver) -> LawFitResult:
    """To a table, or to deaths and exposures. The result's `mortality` prices as it is."""
    return law_fits.fit_law(request, resolver)


@router.calculation(
    "/v1/studies/graduations", summary="Graduate crude rates", examples=examples.GRADUATIONS, **_OUTPUTS
)
def graduate_rates(request: GraduationRequest, resolver: Resolver) -> GraduationResult:
    """By cubic smoothing spline or Whittaker-Henderson, with the smoothing given or cross-validated."""
    return graduations.graduate_rates(request, resolver)


@router.calculation(
    "/v1/studies/exposures", summary="Count exposures and exits by age", examples=examples.EXPOSURES, **_OUTPUTS
)
def count_exposures(request: ExposureRequest, resolver: Resolver) -> ExposureResult:
    """From the dates of individual lives, with actual against expected deaths."""
    return exposures.count_exposures(request, resolver)


@router.calculation("/v1/studies/comparisons", summary="Compare two tables", examples=examples.COMPARISONS, **_OUTPUTS)
def compare_tables(request: ComparisonRequest, resolver: Resolver) -> ComparisonResult:
    """The Kolmogorov-Smirnov distance with its test, the ratios of the rates, and life expectancies."""
    return comparisons.compare_tables(request, resolver)


@router.calculation(
    "/v1/studies/turnover", summary="Estimate employee turnover", examples=examples.TURNOVER, **_OUTPUTS
)
def study_turnover(request: TurnoverRequest, resolver: Resolver) -> TurnoverResult:
    """Crude rates, their split into resignation and dismissal, and graduation by segments."""
    return turnover.study_turnover(request, resolver)


def _file_route(study: str, summary: str, result: type) -> Callable[[Function], Function]:
    return router.post(
        f"/v1/studies/{study}/file",
        summary=summary,
        response_model=result,
        responses=CHART_DOWNLOADS,
        openapi_extra=file_body("A small file", examples.FILES[study]),
    )


_answer = partial(calculate_on_file, limit=from_files.MAX_BYTES, grids=study_grids, chart=study_chart)


@_file_route("law-fits", "Fit a law to a file", LawFitResult)
async def fit_law_to_file(request: Request, query: Annotated[LawFitQuery, Query()]) -> Response:
    """The file has columns of age, deaths and exposure, or is any table that `PUT /v1/tables/{slug}` takes."""
    return await _answer(request, query, from_files.fit_law_to_file)


@_file_route("graduations", "Graduate a file of deaths", GraduationResult)
async def graduate_file(request: Request, query: Annotated[GraduationQuery, Query()]) -> Response:
    """The file has columns of age, deaths and exposure. With a column of years, they are added up."""
    return await _answer(request, query, from_files.graduate_file)


@_file_route("exposures", "Count exposures in a file of records", ExposureResult)
async def count_exposures_from_file(request: Request, query: Annotated[ExposureQuery, Query()]) -> Response:
    """The file has a row for each life: birth_date, entry_date, exit_date and cause. The command takes any size."""

    def count(file: bytes, options: ExposureQuery, resolver: Resolver) -> ExposureResult:
        return count_exposures_in_file(file, options, resolver, max_rows=MAX_FILE_RECORDS)

    return await _answer(request, query, count, limit=MAX_RECORD_FILE_BYTES)


@_file_route("comparisons", "Compare a table file with a stored table", ComparisonResult)
async def compare_file(request: Request, query: Annotated[ComparisonQuery, Query()]) -> Response:
    """The file is any table that `PUT /v1/tables/{slug}` takes, and is the first of the two."""
    return await _answer(request, query, from_files.compare_file)


@_file_route("turnover", "Estimate turnover from a file", TurnoverResult)
async def study_turnover_file(request: Request, query: Annotated[TurnoverQuery, Query()]) -> Response:
    """The file has a column of ages, and columns named as the lists of the JSON request's `experience`."""
    return await _answer(request, query, from_files.study_turnover_file)


@saving.put(
    "/v1/studies/tables/{slug}",
    summary="Save a study's rates as a table",
    response_model_exclude_unset=True,
    status_code=201,
    responses={200: {"description": "The latest version already has these rates", "model": SavedTable}},
    openapi_extra=json_examples(examples.SAVING),
)
def save_study_table(services: ServicesOfApp, slug: SlugToChange, body: SaveRequest, response: Response) -> SavedTable:
    """The study is run again, and the version's `provenance` keeps its request, basis and figures."""
    table, is_new = run_and_save(services, slug, body)
    response.status_code = 201 if is_new else 200
    response.headers["Location"] = f"/v1/tables/{table.slug}?version={table.version}"
    return table
