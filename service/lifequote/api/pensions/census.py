"""Valuing a census, from a request or from a file. The workflow loads polars, so it is imported when first needed."""

from pathlib import Path

from lifequote.forms.pensions.results import ValuationResult
from lifequote.forms.pensions.valuation import CensusHints, ValuationForm, ValuationRequest
from lifequote.forms.resolver import Resolver


def value_request(request: ValuationRequest, resolver: Resolver) -> ValuationResult:
    from lifequote.workflows.pensions.sources import census_of_request
    from lifequote.workflows.pensions.valuation import value_members

    return value_members(census_of_request(request.members), request, request.skip_bad_rows, resolver)


def value_file(file: bytes | Path, hints: CensusHints, form: ValuationForm, resolver: Resolver) -> ValuationResult:
    from lifequote.workflows.pensions.sources import census_of_file
    from lifequote.workflows.pensions.valuation import value_members

    return value_members(census_of_file(file, hints.hints(), resolver), form, hints.skip_bad_rows, resolver)
