from typing import Any

from lifequote.api.contracts.examples import ENDOWMENT, LOADED
from lifequote.api.routing import Router
from lifequote.api.sensitivities.schemas import Scenario, Sensitivities, SensitivityRequest
from lifequote.engine.errors import InputError
from lifequote.engine.life.policy import valuation_for
from lifequote.engine.life.premiums import price
from lifequote.engine.life.reserves import Reserves, reserves
from lifequote.engine.life.sensitivity import rate_risks
from lifequote.formats.export import Grid
from lifequote.forms.resolver import Resolver
from lifequote.forms.results import with_nulls

router = Router("Risk and profit", access="calculate")

PANDEMIC = {"name": "pandemic", "mortality_multiplier": 1.5, "interest_shift": -0.005}


def _grids(result: Sensitivities) -> list[Grid]:
    rows = [
        scenario.model_dump(exclude={"reserves", "repriced_reserves"})
        | {"time": time, "reserve": held, "repriced_reserve": repriced}
        for scenario in (result.base, *result.shocks)
        for time, held, repriced in zip(result.times, scenario.reserves, scenario.repriced_reserves, strict=True)
    ]
    return [Grid.of_records("Sensitivities", rows)]


@router.calculation(
    "/v1/sensitivities",
    summary="Premiums and reserves under shocks, with duration and convexity",
    examples={
        "The standard shocks": ENDOWMENT | {"times": [5, 10]},
        "A combined shock": LOADED | {"method": "gross", "times": [10], "shocks": [PANDEMIC]},
    },
    grids=_grids,
)
def calculate_sensitivities(request: SensitivityRequest, resolver: Resolver) -> Sensitivities:
    """Each shock is a full revaluation. A sum solved from a budget stays the base's."""
    contract = request.resolve(resolver)
    times, method = request.resolve_times(contract), request.resolve_method(request.premium.amount)
    shocks = request.all_shocks()
    priced = request.price(contract, resolver, times, reservings=2 * len(shocks))
    base = reserves(priced, times, method)
    charged = request.premium.amount or priced.gross_premium
    scenarios = []
    for index, shock in enumerate(shocks):
        shocked = shock.resolve().applied_to(priced.policy.contract)
        try:
            again = price(shocked, valuation_for(shocked, times))
            held = reserves(again, times, method, base.premiums)
            scenarios.append(_scenario(shock.name, held, reserves(again, times, request.resolve_method()), charged))
        except InputError as error:
            pointer = f"/shocks/{index}" if request.shocks else "/shocks"
            raise InputError(error.code, f"Under the shock '{shock.name}': {error.detail}", pointer) from None
    risks: list[Any] = [risk and risk._asdict() for risk in rate_risks(priced.policy)]
    return Sensitivities(
        times=times.tolist(),
        base=_scenario("base", base, reserves(priced, times, request.resolve_method()), charged),
        shocks=scenarios,
        benefit=risks[0],
        premiums=risks[1],
        **resolver.stamp(),
    )


def _scenario(name: str, held: Reserves, repriced: Reserves, charged: float) -> Scenario:
    return Scenario(
        name=name,
        net_single_premium=held.price.net_single_premium,
        net_premium=held.price.net_premium,
        gross_premium=held.price.gross_premium,
        expected_profit=held.price.expected_profit(charged),
        reserves=with_nulls(held.prospective),
        repriced_reserves=with_nulls(repriced.prospective),
    )
