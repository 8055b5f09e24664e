from typing import Any

import numpy as np

from lifequote.api.contracts.schemas import Premiums, ReserveSchedule, ReservesRequest, premium_fields
from lifequote.api.routing import Router
from lifequote.engine.arrays import Floats
from lifequote.engine.life.guaranteed_values import extended_cover, paid_up_sums, surrender_values
from lifequote.engine.life.reserves import Reserves, reserves
from lifequote.engine.life.status import state_names
from lifequote.forms.contracts import ContractForm
from lifequote.forms.reserves import SurrenderForm
from lifequote.forms.resolver import Resolver

router = Router("Contracts", access="calculate")

ENDOWMENT = {
    "lives": [{"age": 45, "mortality": "mex-2000-male"}],
    "interest": 0.035,
    "benefit": {"type": "endowment", "sum_assured": 2000000, "term": 20},
}
LOADED = ENDOWMENT | {
    "premium": {"term": 20, "frequency": 12},
    "expenses": [
        {"name": "commission", "on": "premium", "rate": 0.4, "to_year": 1},
        {"name": "upkeep", "on": "policy", "amount": 300, "growth": {"rate": 0.03}},
    ],
    "safety_margin": {"method": "portfolio", "confidence": 0.975, "portfolio_size": 1000},
}
COUPLE = {
    "lives": [{"age": 60, "mortality": "emssa-09-male"}, {"age": 57, "mortality": "emssa-09-female"}],
    "status": "last_survivor",
    "dependence": {"common_shock": 0.0005, "bereavement_multiplier": 1.2},
    "interest": 0.04,
    "benefit": {"type": "whole_life", "sum_assured": 1000000},
    "premium": {"status": "joint"},
}


def _is_quick(request: ContractForm) -> bool:
    """No root to find, no chain and no quadrature."""
    return (
        request.has_short_curves(for_life=request.benefit.term is None)
        and request.benefit.sum_assured is not None
        and request.benefit.timing != "immediate"
        and request.premium.frequency != "continuous"
        and request.premium.status is None
        and (request.safety_margin is None or request.safety_margin.method != "individual")
    )


@router.calculation(
    "/v1/premiums",
    summary="Price an insurance",
    examples={"An endowment": ENDOWMENT, "With expenses and a margin": LOADED, "A couple, dependent": COUPLE},
    quick=_is_quick,
)
def calculate_premiums(request: ContractForm, resolver: Resolver) -> Premiums:
    """Net and gross premiums with their spread, or the sum that a budget buys."""
    price = request.price(request.resolve(resolver), resolver)
    return Premiums(**premium_fields(request, price), **resolver.stamp())


@router.calculation(
    "/v1/reserves",
    summary="Reserves and guaranteed values over time",
    examples={
        "Net reserves": ENDOWMENT,
        "Guaranteed values": LOADED | {"surrender": {"from_time": 3, "floor": 0.75, "deduction": "unearned_expenses"}},
        "By state": COUPLE | {"times": [0, 10, 20.5]},
    },
)
def calculate_reserves(request: ReservesRequest, resolver: Resolver) -> ReserveSchedule:
    """The premiums, and a schedule of reserves by the chosen method."""
    contract = request.resolve(resolver)
    times = request.resolve_times(contract)
    price = request.price(contract, resolver, times, smooth=request.surrender is not None)
    result = reserves(price, times, request.resolve_method(request.premium.amount))
    columns = _columns(result, request.surrender)
    schedule: Any = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    return ReserveSchedule(**premium_fields(request, price), schedule=schedule, **resolver.stamp())


def _columns(result: Reserves, surrender: SurrenderForm | None) -> dict[str, list[Any]]:
    figures = {
        "time": result.times,
        "reserve": result.prospective,
        "retrospective": result.retrospective(),
        "loss_sd": result.loss_sd(),
    }
    if surrender is not None:
        cash = figures["surrender_value"] = surrender_values(result, surrender.resolve())
        figures["paid_up_sum"] = paid_up_sums(result, cash)
        figures["extended_term"], figures["extended_maturity"] = extended_cover(result, cash)
    columns = {name: _with_nulls(values) for name, values in figures.items()}
    if (count := len(result.price.policy.contract.lives.each)) > 1:
        names = state_names(count)
        columns["by_state"] = [dict(zip(names, row, strict=True)) for row in _with_nulls(result.in_every_state())]
    return columns


def _with_nulls(values: Floats) -> list[Any]:
    return np.where(np.isnan(values), None, values + 0.0).tolist()  # type: ignore[call-overload]
