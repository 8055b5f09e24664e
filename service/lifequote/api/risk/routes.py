"""Tail fits, tail prices and aggregate losses."""

import numpy as np

from lifequote.api.downloads import grids_of
from lifequote.api.risk import examples, tails
from lifequote.api.risk.aggregate_losses import aggregate_loss
from lifequote.api.risk.aggregate_schemas import AggregateLossRequest, AggregateLossResult
from lifequote.api.risk.tail_schemas import TailFitRequest, TailFitResult, TailPriceRequest, TailPriceResult
from lifequote.api.routing import Router
from lifequote.forms.resolver import Resolver

router = Router("Risk", access="calculate")


@router.calculation("/v1/risk/tail-fits", summary="Fit a tail to claims", examples=examples.TAIL_FITS)
def fit_claims_tail(request: TailFitRequest, resolver: Resolver) -> TailFitResult:
    """The generalised Pareto law, by maximum likelihood, of the amounts by which claims exceed a threshold."""
    return tails.fitted_tail(np.array(request.claims), request.threshold, resolver)


@router.calculation("/v1/risk/tail-prices", summary="Price cover for large claims", examples=examples.TAIL_PRICES)
def price_tail(request: TailPriceRequest, resolver: Resolver) -> TailPriceResult:
    """A year's premium for the claims above a threshold, and the capital that should back the portfolio."""
    if request.tail is None:
        return tails.price_from_claims(request, np.array(request.claims), resolver)
    assert request.expected_claims is not None
    return tails.price(request, request.tail.resolve(), request.expected_claims, resolver)


@router.calculation(
    "/v1/risk/aggregate-losses",
    summary="Find the distribution of total claims",
    examples=examples.AGGREGATE_LOSSES,
    grids=grids_of("layers", "distribution", "risk_measures"),
)
def measure_aggregate_loss(request: AggregateLossRequest, resolver: Resolver) -> AggregateLossResult:
    """The total of a Poisson or negative binomial number of gamma claims: its layers, VaR, TVaR and one-period ruin.

    A workbook has a sheet for each list. CSV holds the layers if any were asked for, and otherwise the distribution.
    """
    return aggregate_loss(request, resolver)
