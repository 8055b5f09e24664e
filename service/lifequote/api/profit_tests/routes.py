from dataclasses import asdict, replace

import numpy as np

from lifequote.api.contracts.examples import LOADED
from lifequote.api.downloads import grids_of
from lifequote.api.profit_tests.schemas import ProfitTestRequest, ProfitTestResult
from lifequote.api.routing import Router
from lifequote.engine.arrays import Floats, ratio
from lifequote.engine.errors import InputError, within
from lifequote.engine.life.guaranteed_values import surrender_values_by_state
from lifequote.engine.life.policy import lay_out, require_no_negative_amount, valuation_for
from lifequote.engine.life.profit import ProfitTest, discounted_totals, internal_rates_of_return, payback_time
from lifequote.engine.life.reserves import Reserves, reserves
from lifequote.forms.payments import schedule
from lifequote.forms.resolver import Resolver
from lifequote.forms.results import as_rows

router = Router("Risk and profit", access="calculate")

WITH_LAPSES = LOADED | {
    "experience": {
        "mortality_multiplier": 0.8,
        "interest": 0.05,
        "lapses": [0.15, 0.08, 0.04],
        "initial_expense": 9000,
    },
    "surrender": {"from_time": 3, "payout_shares": [0.9]},
    "discount_rate": 0.12,
}


@router.calculation(
    "/v1/profit-tests",
    summary="Test a contract's profit on an experience basis",
    examples={"An endowment with lapses": WITH_LAPSES},
    grids=grids_of("years"),
)
def calculate_profit_test(request: ProfitTestRequest, resolver: Resolver) -> ProfitTestResult:
    """The contract's own basis sets the premium and the reserves. The profits emerge on `experience`."""
    test = _resolve(request, resolver)
    projection = test.projection()
    signature = projection.signature
    totals = discounted_totals(signature, request.discount_rate)
    if not np.isfinite(totals).all():
        raise OverflowError
    premiums, rates = test.premiums_value(request.discount_rate), internal_rates_of_return(signature)
    if not rates:
        resolver.warn("no_rate_of_return", "The net present value changes sign at no rate. Judge by that value.")
    elif len(rates) > 1:
        resolver.warn(
            "several_rates_of_return", f"The net present value is 0 at {len(rates)} rates. Judge by that value."
        )
    columns = {name: ratio(values, projection.in_force) for name, values in asdict(projection).items()}
    columns |= {"in_force": projection.in_force, "profit": projection.vector, "signature": signature}
    return ProfitTestResult(
        gross_premium=test.gross_premium,
        profit_vector=projection.vector.tolist(),
        profit_signature=signature.tolist(),
        net_present_value=totals[-1],
        profit_margin=totals[-1] / premiums if premiums else None,
        payback_time=payback_time(totals),
        internal_rate_of_return=rates[0] if len(rates) == 1 else None,
        internal_rates_of_return=rates,
        years=as_rows(
            {"time": range(len(totals)), "discounted_total": totals.tolist()}
            | {name: values.tolist() for name, values in columns.items()}
        ),
        **resolver.stamp(),
    )


def _resolve(request: ProfitTestRequest, resolver: Resolver) -> ProfitTest:
    contract = request.resolve(resolver)
    with within("/experience"):
        expected = request.experience.resolve(request, contract, resolver)
    years = contract.benefit.end or len(expected.lives.anniversaries(contract.status, None))
    times = np.arange(years + 1.0)
    price = request.price(contract, resolver, times, reservings=1)
    expected = replace(expected, benefit=price.policy.contract.benefit)
    try:
        valuation = valuation_for(expected, times)
        require_no_negative_amount(expected, valuation.timeline.grid.years)
    except InputError as error:
        raise InputError(error.code, f"On the experience basis: {error.detail}", "/experience") from None
    held = reserves(price, times, request.resolve_method(request.premium.amount))
    if request.reserves is not None:
        held = replace(held, by_state=_given_reserves(request.reserves, held))
    cash = surrender_values_by_state(held, request.surrender.resolve()) if request.surrender else 0 * held.by_state
    return ProfitTest(
        lay_out(expected, valuation),
        request.premium.amount or price.gross_premium,
        request.experience.initial_expense,
        schedule(request.experience.lapses, None),
        held.by_state,
        cash,
    )


def _given_reserves(given: list[float], held: Reserves) -> Floats:
    """The same in every state in which the cover is in force."""
    years, contract = len(held.times) - 1, held.price.policy.contract
    if len(given) != years:
        raise InputError(
            "wrong_length",
            f"reserves needs {years} amounts, for times 0 to {years - 1}, not {len(given)}.",
            "/reserves",
        )
    in_force = contract.status.in_states(len(contract.lives.each))[: held.by_state.shape[1]]
    return np.append(given, 0.0)[:, None] * in_force
