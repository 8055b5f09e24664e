"""Tail fits, tail prices and aggregate losses."""

from typing import Annotated

import numpy as np
from fastapi import Query, Request, Response

from lifequote.api.downloads import grids_of
from lifequote.api.risk import examples, tails
from lifequote.api.risk.aggregate_losses import aggregate_loss
from lifequote.api.risk.aggregate_schemas import AggregateLossRequest, AggregateLossResult
from lifequote.api.risk.claim_files import (
    CLAIMS_BODY,
    TailFitFileResult,
    TailFitQuery,
    TailPriceFileResult,
    TailPriceQuery,
    fit_to_file,
    price_from_file,
)
from lifequote.api.risk.tail_schemas import TailFitRequest, TailFitResult, TailPriceRequest, TailPriceResult
from lifequote.api.routing import Router
from lifequote.api.uploads import calculate_on_file
from lifequote.forms.resolver import Resolver

router = Router("Risk", access="calculate")


@router.calculation("/v1/risk/tail-fits", summary="Fit a tail to claims", examples=examples.TAIL_FITS)
def fit_claims_tail(request: TailFitRequest, resolver: Resolver) -> TailFitResult:
    """The generalised Pareto law, by maximum likelihood, of the amounts by which claims exceed a threshold."""
    return tails.fitted_tail(request.threshold, np.array(request.claims), resolver)


@router.post(
    "/v1/risk/tail-fits/file",
    summary="Fit a tail to a file of claims",
    response_model=TailFitFileResult,
    openapi_extra=CLAIMS_BODY,
)
async def fit_claims_file_tail(request: Request, query: Annotated[TailFitQuery, Query()]) -> Response:
    """As `/v1/risk/tail-fits`, with the claims in a file and the threshold in the query."""
    return await calculate_on_file(request, query, fit_to_file)


@router.calculation("/v1/risk/tail-prices", summary="Price cover for large claims", examples=examples.TAIL_PRICES)
def price_tail(request: TailPriceRequest, resolver: Resolver) -> TailPriceResult:
    """A year's premium for the claims above a threshold, and the capital that should back the portfolio."""
    if request.tail is None:
        return tails.price_from_claims(request, np.array(request.claims), resolver)
    assert request.expected_claims is not None
    return tails.price(request, request.tail.resolve(), request.expected_claims, resolver)


@router.post(
    "/v1/risk/tail-prices/file",
    summary="Price cover from a file of claims",
    response_model=TailPriceFileResult,
    openapi_extra=CLAIMS_BODY,
)
async def price_claims_file_tail(request: Request, query: Annotated[TailPriceQuery, Query()]) -> Response:
    """As `/v1/risk/tail-prices`, with the claims in a file and the other fields in the query."""
    return await calculate_on_file(request, query, price_from_file)


@router.calculation(
    "/v1/risk/aggregate-losses",
    summary="Find the distribution of total claims",
    examples=examples.AGGREGATE_LOSSES,
    grids=grids_of("layers", "distribution", "quantiles"),
)
def measure_aggregate_loss(request: AggregateLossRequest, resolver: Resolver) -> AggregateLossResult:
    """The total of a Poisson or negative binomial number of gamma claims: its layers, VaR, TVaR and one-period ruin.

    A workbook has a sheet for each list. CSV holds the layers if any were asked for, and otherwise the distribution.
    """
    return aggregate_loss(request, resolver)
