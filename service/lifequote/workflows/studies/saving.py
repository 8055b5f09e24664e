"""Stores a study's rates as a table version that says how it was made."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from lifequote.engine.arrays import Floats
from lifequote.engine.errors import InputError, within
from lifequote.engine.mortality.lifetime import until_certain
from lifequote.engine.mortality.tables import DecrementTable, MortalityTable, Table
from lifequote.engine.studies.experience import ages_in_words
from lifequote.engine.studies.rates import yearly_rates
from lifequote.forms.base import Form
from lifequote.forms.resolver import Resolver
from lifequote.forms.studies.base import StudyResult
from lifequote.forms.studies.exposures import ExposureResult
from lifequote.forms.studies.graduations import GraduationResult
from lifequote.forms.studies.law_fits import LawFitResult
from lifequote.forms.studies.saving import SavedTable, SaveRequest
from lifequote.forms.studies.turnover import TurnoverResult
from lifequote.forms.table_details import TableDetailsForm, check_slug
from lifequote.forms.tables import stored_fields
from lifequote.workflows.services import Services
from lifequote.workflows.studies.exposures import count_exposures
from lifequote.workflows.studies.graduations import graduate_rates
from lifequote.workflows.studies.law_fits import ANY_LAW, fit_law
from lifequote.workflows.studies.turnover import study_turnover

Savable = LawFitResult | GraduationResult | ExposureResult | TurnoverResult

_STUDIES: dict[str, Callable[[Any, Resolver], Savable]] = {
    "law_fit": fit_law,
    "graduation": graduate_rates,
    "exposures": count_exposures,
    "turnover": study_turnover,
}
_KINDS = {
    LawFitResult: "law_fit",
    GraduationResult: "graduation",
    ExposureResult: "exposures",
    TurnoverResult: "turnover",
}
# These warnings are about the rates themselves, so every later use of the table repeats them.
_LASTING = ("deaths_only", "biased_rates", "table_caveat")
_CRUDE = "These are crude rates, with all their noise. Graduate them before pricing."


def run_and_save(services: Services, slug: str, body: SaveRequest) -> tuple[SavedTable, bool]:
    request = getattr(body, body.kind)
    with within(f"/{body.kind}"), np.errstate(all="ignore"):
        result = _STUDIES[body.kind](request, Resolver(services.tables.get))
    return save_study(services, slug, request, result, body, body.extend_to_age)


def save_study(
    services: Services,
    slug: str,
    request: Form,
    result: Savable,
    about: TableDetailsForm,
    extend_to_age: int | None = None,
    file_sha256: str | None = None,
) -> tuple[SavedTable, bool]:
    """The latest version afterwards, and whether it is new."""
    with within("/slug"):
        check_slug(slug)
    table = _table_of(result, Resolver(services.tables.get), extend_to_age)
    provenance = {
        "study": _KINDS[type(result)],
        "request": request.model_dump(mode="json", exclude={"records"}, exclude_unset=True),
        "result": _summary(result),
        "extend_to_age": extend_to_age,
        "file_sha256": file_sha256,
    }
    details = about.details(slug, {name: value for name, value in provenance.items() if value is not None})
    details = replace(details, age_basis=about.age_basis or getattr(request, "age_basis", None))
    caveats = [about.warning, *(notice.detail for notice in result.warnings if notice.code in _LASTING)]
    caveat = " ".join(filter(None, [*caveats, _CRUDE if isinstance(result, ExposureResult) else None])) or None
    amend = about.given() | ({"warning": caveat} if caveat else {})
    stored, is_new = services.table_repository.save(slug, table, replace(details, warning=caveat), amend=amend)
    services.tables.refresh()
    return SavedTable(**stored_fields(stored), warnings=result.warnings), is_new


def _summary(result: StudyResult) -> dict[str, Any]:
    """Bad rows are counted and not listed, since their reasons quote the records."""
    bulk = ["rows", "request", "cross_validation", *["mortality"] * isinstance(result, GraduationResult)]
    exclude: dict[str, Any] = {**dict.fromkeys(bulk, True), "file": {"bad_rows", "skipped_rows"}}
    return result.model_dump(mode="json", exclude=exclude, exclude_unset=True)


def _table_of(result: Savable, resolver: Resolver, extend_to_age: int | None) -> Table:
    first_age, last_age = result.rows[0].age, result.rows[-1].age
    if isinstance(result, LawFitResult):
        if extend_to_age is not None and extend_to_age < last_age:
            raise InputError("out_of_range", f"The fit already runs to age {last_age}.", "/extend_to_age")
        rates = yearly_rates(ANY_LAW.validate_python(result.mortality).resolve(resolver), first_age).qx
        return MortalityTable(first_age, rates[: (extend_to_age or last_age) + 1 - first_age])
    if extend_to_age is not None:
        raise InputError("option_not_applicable", "Only a law can be extended. Leave it out.", "/extend_to_age")
    if isinstance(result, TurnoverResult):
        split = any(row.resignation_share is not None for row in result.rows)
        causes = {"resignation": "resignation_qx", "dismissal": "dismissal_qx"} if split else {"turnover": "qx"}
        return DecrementTable(first_age, {cause: _column(result, name) for cause, name in causes.items()})
    rates = _column(result, "crude_qx" if isinstance(result, ExposureResult) else "qx")
    return MortalityTable(first_age, until_certain(rates))


def _column(result: Savable, name: str) -> Floats:
    values = np.array([getattr(row, name) for row in result.rows], dtype=float)
    if np.isnan(values).any():
        ages = ages_in_words(result.rows[0].age + np.flatnonzero(np.isnan(values)))
        detail = f"A table needs a rate at every age, and there is no {name} at {ages}. Narrow the ages, or graduate."
        raise InputError("zero_exposure", detail)
    return values
