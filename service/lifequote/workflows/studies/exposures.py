"""Exposures, exits, and actual against expected, from individual records."""

from typing import Any

import numpy as np

from lifequote.engine.arrays import Floats, Ints
from lifequote.engine.errors import InputError, within
from lifequote.engine.mortality.tables import MortalityTable
from lifequote.engine.studies.experience import ages_in_words, quotient, rate_of
from lifequote.engine.studies.exposures import ACTIVE, CAUSES, UNKNOWN, Histories, Tally, central_rates, tally
from lifequote.engine.studies.goodness import Goodness, poisson_interval
from lifequote.engine.studies.rates import yearly_rates
from lifequote.forms.base import missing
from lifequote.forms.mortality import MortalityForm, table_reference
from lifequote.forms.resolver import Resolver
from lifequote.forms.results import rows_with_nulls
from lifequote.forms.studies.exposures import ExposureOptions, ExposureRequest, ExposureResult
from lifequote.workflows.studies.findings import studied_mortality, tests_of


def count_exposures(request: ExposureRequest, resolver: Resolver) -> ExposureResult:
    expected, records = expected_rates(request.expected, request, resolver), request.records
    dates = np.array([(one.birth_date, one.entry_date, one.exit_date) for one in records], dtype="datetime64[D]")
    causes = np.array([CAUSES.index(one.cause or "unknown") for one in records], dtype=np.uint8)
    histories = Histories(dates[:, 0], dates[:, 1], dates[:, 2], causes)
    for wrong, field, reason in histories.faults(request.period()):
        if wrong.any():
            raise InputError("bad_row", reason, f"/records/{wrong.argmax()}/{field}")
    return exposure_result(tally_of(histories, request), expected, request, resolver)


def expected_rates(form: MortalityForm | None, options: ExposureOptions, resolver: Resolver) -> MortalityTable | None:
    """Call it before reading the records, so that a wrong name is refused at once."""
    if form is None:
        return None
    mortality = studied_mortality(form, "/expected", resolver)
    basis = (reference := table_reference(form)) and resolver.version(reference).details.age_basis
    if basis in ("nearest_birthday", "next_birthday", "last_birthday") and basis != options.age_basis:
        resolver.warn("age_basis_differs", f"{reference} counts age by {basis}, and the study by {options.age_basis}.")
    with within("/expected"):
        return yearly_rates(mortality)


def tally_of(histories: Histories, options: ExposureOptions) -> Tally:
    if options.end_date is None and np.isnat(histories.exits).any():
        raise missing("end_date", "end_date is required: some lives have no exit, and are observed up to that day.")
    return tally(histories, options.period(), options.age_basis)


def exposure_result(
    total: Tally, expected: MortalityTable | None, options: ExposureOptions, resolver: Resolver
) -> ExposureResult:
    ages = _ages(total, options)
    exposures, (deaths, *_) = total.exposures[ages], total.exits[:, ages]
    exits = {CAUSES[at]: total.exits[at, ages] for at in range(1, ACTIVE) if total.exits[at, ages].any()}
    if unknown := total.exits[UNKNOWN, ages].sum():
        resolver.warn("unknown_causes", f"Exits with no known cause: {unknown:,}. None is counted as a death.")
    columns = {"age": ages, "exposure": exposures, "deaths": deaths, "crude_qx": rate_of(quotient(deaths, exposures))}
    findings: dict[str, Any] = {"tests": []}
    if expected is not None:
        more_columns, findings = _against(expected, ages, deaths, exposures, resolver)
        columns |= more_columns
    findings |= {
        "lives": total.lives,
        "lives_outside_period": total.outside,
        "exposure": exposures.sum(),
        "deaths": int(deaths.sum()),
        "exits": {cause: int(counts.sum()) for cause, counts in exits.items()},
        "experience": {"first_age": int(ages[0]), "deaths": deaths.tolist(), "exposures": exposures.tolist()},
        "rows": [
            {**row, "exits": {cause: int(counts[at]) for cause, counts in exits.items()}}
            for at, row in enumerate(rows_with_nulls(**columns))
        ],
    }
    return ExposureResult(**findings, **resolver.stamp())


def _ages(total: Tally, options: ExposureOptions) -> Ints:
    """From the first to the last at which anything was seen, within the ages asked for."""
    seen = np.flatnonzero((total.exposures > 0) | total.exits[:ACTIVE].any(axis=0))
    seen = seen[(seen >= (options.from_age or 0)) & (seen <= (np.inf if options.to_age is None else options.to_age))]
    if not total.exposures[seen].any():
        raise InputError("zero_exposure", "No life was observed within the study's dates and ages. Check them.")
    return np.arange(seen[0], seen[-1] + 1)


def _against(
    table: MortalityTable, ages: Ints, deaths: Ints, exposures: Floats, resolver: Resolver
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The columns and the totals of actual against expected."""
    covered = (ages >= table.first_age) & (ages <= table.last_age)
    if not covered.any():
        raise InputError("age_outside_table", f"The study has {ages_in_words(ages)}, but {table.extent}.", "/expected")
    if not covered.all():
        detail = f"Actual against expected leaves out {ages_in_words(ages[~covered])}: {table.extent}."
        resolver.warn("ages_not_compared", detail)
    rates = np.where(covered, table.qx[np.where(covered, ages - table.first_age, 0)], np.nan)
    expected = exposures * central_rates(rates)
    goodness = Goodness(deaths[covered].astype(float), expected[covered], expected[covered], parameters=0)
    total = float(goodness.expected.sum())
    columns = {"table_qx": rates, "expected": expected, "actual_to_expected": quotient(deaths, expected)}
    return columns | {"residual": quotient(deaths - expected, np.sqrt(expected))}, {
        "expected": total,
        "actual_to_expected": goodness.actual_to_expected,
        "actual_to_expected_interval": [end / total for end in poisson_interval(goodness.actual.sum())]
        if total
        else None,
        "tests": tests_of(goodness, resolver),
    }
