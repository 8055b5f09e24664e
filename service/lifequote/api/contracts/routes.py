from typing import Any

from lifequote.api.contracts.examples import COUPLE, ENDOWMENT, LOADED
from lifequote.api.contracts.schemas import Premiums, ReserveSchedule, ReservesRequest, premium_fields
from lifequote.api.downloads import grids_of
from lifequote.api.routing import Router
from lifequote.engine.life.guaranteed_values import extended_cover, paid_up_sums, surrender_values
from lifequote.engine.life.reserves import Reserves, reserves
from lifequote.engine.life.status import state_names
from lifequote.forms.contracts import ContractForm
from lifequote.forms.reserves import SurrenderForm
from lifequote.forms.resolver import Resolver
from lifequote.forms.results import as_rows, with_nulls

router = Router("Contracts", access="calculate")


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
    grids=grids_of("schedule"),
)
def calculate_reserves(request: ReservesRequest, resolver: Resolver) -> ReserveSchedule:
    """The premiums, and a schedule of reserves by the chosen method."""
    contract = request.resolve(resolver)
    times = request.resolve_times(contract)
    price = request.price(contract, resolver, times, reservings=1, guaranteed_values=request.surrender is not None)
    result = reserves(price, times, request.resolve_method(request.premium.amount))
    schedule = as_rows(_columns(result, request.surrender))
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
    columns = {name: with_nulls(values) for name, values in figures.items()}
    if (count := len(result.price.policy.contract.lives.each)) > 1:
        names = state_names(count)
        columns["by_state"] = [dict(zip(names, row, strict=True)) for row in with_nulls(result.in_every_state())]
    return columns
