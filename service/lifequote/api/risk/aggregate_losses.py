"""Answers a request for an aggregate loss."""

import math

import numpy as np

from lifequote.api.risk.aggregate_schemas import (
    AggregateLossRequest,
    AggregateLossResult,
    DistributionRow,
    Layer,
    RiskMeasure,
)
from lifequote.engine.arrays import Floats
from lifequote.engine.errors import InputError
from lifequote.engine.risk.aggregate import QUANTILE_STEPS, GammaMixture
from lifequote.engine.risk.counts import ClaimCount
from lifequote.engine.risk.layers import layers_of_each_claim, layers_of_total
from lifequote.forms.resolver import Resolver
from lifequote.forms.results import rows_of

DEFAULT_AMOUNTS = 21
# The claim counts that are summed over, times the points at which the sum is needed.
MAX_TERMS = 5_000_000


def aggregate_loss(request: AggregateLossRequest, resolver: Resolver) -> AggregateLossResult:
    count = request.claim_count.resolve().thinned(request.claim_probability)
    _require_bounded_work(request, count)
    total = GammaMixture.of_total(count, request.claim_size.shape, request.claim_size.scale)
    sd = math.sqrt(total.variance)
    amounts = np.array(request.amounts) if request.amounts else _default_amounts(total.mean, sd)
    funds = request.ruin
    return AggregateLossResult(
        expected_claims=count.mean,
        mean=total.mean,
        variance=total.variance,
        sd=sd,
        no_claim_probability=total.chance_of_zero,
        distribution=_distribution(total, amounts),
        quantiles=[_risk_measure(total, level) for level in request.levels],
        layers=_layers(request, count, total),
        ruin_probability=total.survival(np.array([funds.capital + funds.premium]))[0] if funds else None,
        **resolver.stamp(),
    )


def _require_bounded_work(request: AggregateLossRequest, count: ClaimCount) -> None:
    points = 2 * len(request.amounts or range(DEFAULT_AMOUNTS)) + QUANTILE_STEPS * len(request.levels)
    if request.layers and request.layers.applies_to == "total":
        points += 4 * (len(request.layers.boundaries) + 1)
    counts = count.likely.stop - count.likely.start
    if counts * max(points, 10) > MAX_TERMS:
        raise InputError(
            "too_much_work",
            f"This needs a sum over {counts:,} claim counts at each of {max(points, 10):,} points, and the limit is "
            f"{MAX_TERMS:,} terms. Ask for fewer amounts, levels or layers, or give the count a smaller variance.",
            "/claim_count",
        )


def _default_amounts(mean: float, sd: float) -> Floats:
    return np.unique(np.linspace(max(mean - 4 * sd, 0.0), mean + 6 * sd, DEFAULT_AMOUNTS))


def _distribution(total: GammaMixture, amounts: Floats) -> list[DistributionRow]:
    return rows_of(
        DistributionRow,
        amount=amounts,
        cumulative_probability=total.distribution(amounts),
        exceedance_probability=total.survival(amounts),
        density=np.ma.masked_where(amounts == 0, total.density(amounts)),
        stop_loss_premium=total.stop_loss(amounts),
    )


def _risk_measure(total: GammaMixture, level: float) -> RiskMeasure:
    at_risk = total.value_at_risk(level)
    return RiskMeasure(level=level, value_at_risk=at_risk, tail_value_at_risk=total.tail_value_at_risk(level, at_risk))


def _layers(request: AggregateLossRequest, count: ClaimCount, total: GammaMixture) -> list[Layer]:
    if request.layers is None:
        return []
    boundaries, size = np.array(request.layers.boundaries), request.claim_size
    if request.layers.applies_to == "total":
        layers = layers_of_total(total, boundaries)
    else:
        layers = layers_of_each_claim(count, GammaMixture.of_claim(size.shape, size.scale), boundaries)
    return rows_of(
        Layer,
        lower=layers.starts,
        upper=np.ma.masked_invalid(np.append(boundaries, np.inf)),
        premium=layers.premiums,
        stop_loss_premium=layers.stop_loss_premiums,
        attachment_probability=layers.attachment_chances,
        overrun_probability=layers.overrun_chances,
    )
