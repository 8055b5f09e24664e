"""Valuing a census, from a request or from a file. The workflow loads polars, so it is imported when first needed."""

from pathlib import Path
from typing import Any

from lifequote.api.calculations import Calculation
from lifequote.api.errors import Refusal
from lifequote.forms.pensions.results import ValuationResult
from lifequote.forms.pensions.valuation import CensusHints, ValuationForm, ValuationRequest
from lifequote.forms.resolver import Resolver, TableLookup
from lifequote.workflows.pensions.bad_rows import BadCensus


def value_request(request: ValuationRequest, resolver: Resolver) -> ValuationResult:
    from lifequote.workflows.pensions.sources import census_of_request
    from lifequote.workflows.pensions.valuation import value_members

    try:
        return value_members(census_of_request(request.members), request, request.skip_bad_rows, resolver)
    except BadCensus as error:
        raise Refusal(422, *error.faults) from None


def value_file(file: bytes | Path, hints: CensusHints, valuation: Any, tables: TableLookup) -> ValuationResult:
    """`valuation` is the JSON of a `ValuationForm`, not validated yet. Its faults point into it."""
    from lifequote.workflows.pensions.sources import census_of_file
    from lifequote.workflows.pensions.valuation import value_members

    def value(form: ValuationForm, resolver: Resolver) -> ValuationResult:
        try:
            return value_members(census_of_file(file, hints.hints(), resolver), form, hints.skip_bad_rows, resolver)
        except BadCensus as error:
            raise Refusal(422, *error.faults) from None

    return _run(Calculation(ValuationForm, value), valuation, tables)


def value_document(request: Any, tables: TableLookup) -> ValuationResult:
    """The same for the JSON of a whole `ValuationRequest`."""
    return _run(Calculation(ValuationRequest, value_request), request, tables)


def _run(calculation: Calculation, document: Any, tables: TableLookup) -> ValuationResult:
    result = calculation.result(calculation.validate(document), tables)
    assert isinstance(result, ValuationResult)
    return result
