import math
from typing import Any

import numpy as np

from lifequote.api.contracts.examples import ENDOWMENT, LOADED
from lifequote.api.losses.schemas import LossDistribution, LossRequest, PortfolioDistribution
from lifequote.api.routing import Router
from lifequote.engine.errors import InputError
from lifequote.engine.life.loss import is_approximate, loss_outcomes, loss_times
from lifequote.engine.life.outcomes import Outcomes
from lifequote.engine.life.portfolio_loss import portfolio_loss
from lifequote.forms.resolver import Resolver

router = Router("Risk and profit", access="calculate")


@router.calculation(
    "/v1/loss-distributions",
    summary="The distribution of the loss on a policy or a portfolio",
    examples={"One policy": ENDOWMENT, "A thousand, loaded": LOADED | {"portfolio_size": 1000, "levels": [0.975]}},
)
def calculate_loss_distribution(request: LossRequest, resolver: Resolver) -> LossDistribution:
    """The loss is the present value of benefits and expenses less gross premiums."""
    contract, time = request.resolve(resolver), request.time
    if time >= (contract.benefit.end or math.inf) or not contract.lives.possible(np.array([time]))[0, 0]:
        raise InputError(
            "out_of_range", "time must be before the cover ends, and while all the lives can be alive.", "/time"
        )
    if is_approximate(contract):
        resolver.warn(
            "approximate_distribution",
            "With continuous payments and premiums on another status, each death is valued at the mean of its month. "
            "The mean and the standard deviation are exact.",
        )
    price = request.price(contract, resolver, loss_times(contract, time))
    premium, valuation = request.premium.amount or price.gross_premium, price.policy.valuation
    legs = price.policy.gross_loss(premium)
    one = loss_outcomes(valuation, legs, time)
    two_statuses = contract.premium_status != contract.status
    place = valuation.timeline.grid.index(np.array([time]))[0]
    mean, sd = one.mean(), math.sqrt(valuation.variances(legs)[place, 0] if two_statuses else one.variance())
    fields = _figures(one, request) | {"mean": mean, "sd": sd, "gross_premium": premium}
    if size := request.portfolio_size:
        lattice = portfolio_loss(one, size)
        figures = _figures(lattice.outcomes() if size > 1 else one, request)
        fields["portfolio"] = PortfolioDistribution(
            size=size, mean=size * mean, sd=math.sqrt(size) * sd, resolution=lattice.step * (size > 1), **figures
        )
    return LossDistribution(
        **fields, break_even_time=None if two_statuses else one.break_even_time(), **resolver.stamp()
    )


def _figures(loss: Outcomes, request: LossRequest) -> dict[str, Any]:
    quantiles = [(level, loss.quantile(level)) for level in request.levels]
    return {
        "chance_of_loss": loss.chance_above(0.0),
        "quantiles": [{"level": level, "loss": at, "tail_mean": loss.tail_mean(level, at)} for level, at in quantiles],
        "exceedances": [{"amount": amount, "chance": loss.chance_above(amount)} for amount in request.amounts],
    }
