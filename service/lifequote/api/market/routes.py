"""Bond prices, market reserves, swap hedges and swaptions."""

import math
from typing import Any

import numpy as np

from lifequote.api.downloads import grids_of
from lifequote.api.market import examples
from lifequote.api.market.schemas import (
    Bond,
    BondsRequest,
    BondsResult,
    HedgeRequest,
    HedgeResult,
    MarketReserveRow,
    MarketReservesRequest,
    MarketReservesResult,
    ModelSummary,
    PortfolioRequest,
    SimulationOptions,
    SimulationUsed,
    Surplus,
    SurplusQuantile,
    SwaptionRequest,
    SwaptionResult,
    SwapUsed,
)
from lifequote.api.routing import Router
from lifequote.engine.arrays import Floats
from lifequote.engine.errors import within
from lifequote.engine.market import swaps
from lifequote.engine.market.endowments import Endowments
from lifequote.engine.market.short_rate import ShortRate, Vasicek
from lifequote.engine.market.surplus import FinalSurplus, Simulation, Swap
from lifequote.forms.interest import resolve_interest, warn_of_negative_rates
from lifequote.forms.lives import require_dates
from lifequote.forms.resolver import Resolver
from lifequote.forms.results import rows_of, unless_infinite

router = Router("Market", access="calculate")


@router.calculation(
    "/v1/market/bonds", summary="Price bonds under a short-rate model", examples=examples.BONDS, grids=grids_of("bonds")
)
def price_bonds(request: BondsRequest, resolver: Resolver) -> BondsResult:
    """The price of a zero-coupon bond at each term, with the spot, forward and par swap curves."""
    model, terms = request.interest.short_rate(), np.array(request.terms)
    with within(f"/terms/{terms.argmax()}"):
        summary = _summary(model, terms.max(), resolver)
    forces, annuities = model.accumulated_force(terms), swaps.annuities(model, terms)
    # Over no time at all, every yield is the short rate.
    spot_forces = np.where(terms > 1e-100, forces / terms, model.initial_rate)
    bonds = rows_of(
        Bond,
        term=terms,
        price=np.exp(-forces),
        spot_rate=np.expm1(spot_forces),
        spot_force=spot_forces,
        forward_force=model.forward_forces(terms),
        annuity=annuities,
        par_swap_rate=np.where(terms > 1e-100, -np.expm1(-forces) / annuities, model.initial_rate),
    )
    return BondsResult(bonds=bonds, model=summary, **resolver.stamp())


@router.calculation(
    "/v1/market/reserves",
    summary="Value pure endowments at market",
    examples=examples.RESERVES,
    grids=grids_of("schedule"),
)
def value_market_reserves(request: MarketReservesRequest, resolver: Resolver) -> MarketReservesResult:
    """The market reserve of a portfolio of single-premium pure endowments, beside its first-order reserve."""
    model = request.interest.short_rate()
    times = np.array(request.times) if request.times else np.append(np.arange(request.term), request.term)
    short_rates = np.array(request.short_rates) if request.short_rates else model.expected_rate(times)
    portfolio, figures = _portfolio(request, model, resolver)
    survivors = request.policies * _survival(request, times, resolver)
    market, first_order = portfolio.market_reserves(model, times, short_rates), portfolio.first_order_reserves(times)
    warn_of_negative_rates(short_rates, resolver)
    schedule = rows_of(
        MarketReserveRow,
        time=times,
        short_rate=short_rates,
        survivors=survivors,
        market_reserve=market,
        first_order_reserve=first_order,
        margin=first_order - market,
        market_reserve_per_survivor=np.ma.masked_where(survivors == 0, market / survivors),
        first_order_reserve_per_survivor=np.ma.masked_where(survivors == 0, first_order / survivors),
    )
    return MarketReservesResult(schedule=schedule, **figures, **resolver.stamp())


@router.calculation(
    "/v1/market/hedges", summary="Measure a swap hedge", examples=examples.HEDGES, grids=grids_of("quantiles")
)
def measure_hedge(request: HedgeRequest, resolver: Resolver) -> HedgeResult:
    """The surplus that a portfolio of pure endowments leaves at maturity, without and with a receiver swap."""
    model, levels = request.interest.short_rate(), np.array(request.levels)
    portfolio, figures = _portfolio(request, model, resolver)
    legs = swaps.legs(model, request.term)
    swap = Swap(
        portfolio.premium if request.swap.notional is None else request.swap.notional,
        legs.par_rate if request.swap.rate is None else request.swap.rate,
    )
    swap_value = swap.notional * legs.value(swap.rate)
    with within("/swap"):
        bare, hedged = FinalSurplus.of(portfolio, model), FinalSurplus.of(portfolio, model, swap)
    opening = portfolio.premium - portfolio.market_premium(model)
    without_swap, with_swap = _surplus(bare, opening, resolver), _surplus(hedged, opening + swap_value, resolver)
    options = request.simulation or SimulationOptions()
    simulation = Simulation(options.paths, options.seed)
    hedged_quantiles = hedged.quantiles(levels, simulation)
    errors = hedged_quantiles.standard_errors
    quantiles = rows_of(
        SurplusQuantile,
        level=levels,
        without_swap=bare.quantiles(levels, simulation).values,
        with_swap=hedged_quantiles.values,
        with_swap_standard_error=errors,
    )
    _explain_spread(model, resolver)
    return HedgeResult(
        swap=SwapUsed(rate=swap.rate, notional=swap.notional, value=swap_value),
        without_swap=without_swap,
        with_swap=with_swap,
        quantiles=quantiles,
        simulation=None if errors is None else SimulationUsed(paths=simulation.paths, seed=simulation.seed),
        **figures,
        **resolver.stamp(),
    )


@router.calculation("/v1/market/swaptions", summary="Price a receiver swaption", examples=examples.SWAPTIONS)
def price_swaption(request: SwaptionRequest, resolver: Resolver) -> SwaptionResult:
    """The right, at expiry, to receive a fixed rate and pay the short rate until maturity, under Vasicek."""
    model = request.interest.short_rate()
    assert isinstance(model, Vasicek)
    legs = swaps.legs(model, request.maturity, start=request.expiry)
    rate = legs.par_rate if request.swap_rate is None else request.swap_rate
    return SwaptionResult(
        price=request.notional * swaps.receiver_swaption(model, request.expiry, request.maturity, rate),
        swap_rate=rate,
        forward_swap_rate=legs.par_rate,
        forward_swap_value=request.notional * legs.value(rate),
        model=_summary(model, request.maturity, resolver),
        **resolver.stamp(),
    )


def _summary(model: ShortRate, term: float, resolver: Resolver) -> ModelSummary:
    """Also refuses a term that has no price."""
    warn_of_negative_rates(model.forward_forces(np.linspace(0, term, 200)), resolver)
    return ModelSummary(
        long_run_rate=model.long_run_rate,
        drift_constant=model.long_run_rate * model.reversion_speed,
        price_infinite_from=unless_infinite(model.longest_term),
        variance_infinite_from=unless_infinite(model.longest_variance_term),
    )


def _portfolio(request: PortfolioRequest, model: ShortRate, resolver: Resolver) -> tuple[Endowments, dict[str, Any]]:
    """The portfolio, and the fields of a `PortfolioResult`."""
    with within("/term"):
        summary = _summary(model, request.term, resolver)
    survival = float(_survival(request, np.array([request.term]), resolver)[0])
    first_order = resolve_interest(request.first_order_interest, resolver)
    portfolio = Endowments(request.policies * request.sum_assured * survival, request.term, first_order)
    return portfolio, {
        "model": summary,
        "survival": survival,
        "first_order_premium": portfolio.premium,
        "market_premium": portfolio.market_premium(model),
        "par_swap_rate": swaps.legs(model, request.term).par_rate,
    }


def _survival(request: PortfolioRequest, times: Floats, resolver: Resolver) -> Floats:
    require_dates([request.life] if request.life else [], request)
    if request.life is None:
        return np.ones_like(times)
    with within("/life"):
        lifetime = request.life.resolve(resolver, request)
        lifetime.require(request.term)
    return lifetime.survival(times)


def _surplus(surplus: FinalSurplus, opening: float, resolver: Resolver) -> Surplus:
    sd = surplus.sd()
    if sd == math.inf:
        resolver.warn(
            "variance_infinite",
            f"Under this Chen-Gao rate the surplus has an infinite variance at a term of "
            f"{surplus.model.longest_variance_term:.6g} years or more, so sd is null. The mean and quantiles hold.",
        )
    return Surplus(opening=opening, mean=surplus.mean(), sd=unless_infinite(sd))


def _explain_spread(model: ShortRate, resolver: Resolver) -> None:
    resolver.warn(
        "mortality_risk_left_out",
        "The standard deviations and quantiles measure the risk in the interest rate alone. Deaths are as expected.",
    )
    if not isinstance(model, Vasicek):
        resolver.warn("degrees_of_belief", "Under Chen-Gao, levels are degrees of belief and not probabilities.")
