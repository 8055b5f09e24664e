"""Means, standard deviations, reserves by state and loss distributions, against seeded simulations."""

import numpy as np
import pytest
from pytest import approx

from tests.support import simulation
from tests.support.simulation import HEAVY, STANDARD_LAW, assert_moments

EXPENSES = [
    {"name": "commission", "on": "premium", "rate": 0.3, "to_year": 2},
    {"name": "upkeep", "on": "policy", "amount": 6, "from_year": 2, "growth": {"rate": 0.1}},
    {"name": "underwriting", "on": "sum_assured", "rate": 0.01, "to_year": 3},
    {"name": "settlement", "on": "claim", "amount": 40, "growth": {"amount": 5}},
]
ONE = {"lives": [{"age": 60.4, "mortality": HEAVY | {"fractional": "balducci"}}], "interest": 0.08}
TWO = ONE | {"lives": [*ONE["lives"], {"age": 63, "mortality": HEAVY}], "status": "last_survivor"}
THREE = TWO | {"lives": [*TWO["lives"], {"age": 92.5, "mortality": STANDARD_LAW}], "status": {"at_least": 2}}
TIED = {"dependence": {"common_shock": 0.03, "bereavement_multiplier": 2.5}}
WHOLE_LIFE = {"type": "whole_life", "sum_assured": 1000, "timing": "immediate", "growth": {"rate": 0.02}}
ENDOWMENT = {"type": "endowment", "sum_assured": 1000, "term": 6, "deferral": 1, "growth": {"amount": 100}}

CONTRACTS = {
    "one life, continuous": ONE | {"benefit": WHOLE_LIFE, "premium": {"frequency": "continuous"}},
    "one life, monthly": ONE | {"benefit": ENDOWMENT | {"timing": "end_of_quarter"}, "premium": {"frequency": 12}},
    "joint": TWO | {"status": "joint", "benefit": WHOLE_LIFE, "premium": {"frequency": 4, "term": 5}},
    "paid up at the first death": TWO | {"benefit": ENDOWMENT, "premium": {"frequency": 4, "status": "joint"}},
    "two of three": THREE | {"benefit": WHOLE_LIFE, "premium": {"frequency": "continuous", "status": "joint"}},
    "dependent couple": TWO | TIED | {"benefit": WHOLE_LIFE, "premium": {"frequency": "continuous"}},
    "dependent three": THREE | TIED | {"benefit": ENDOWMENT, "premium": {"frequency": 2, "status": "joint"}},
}
ANNUITIES = {
    "guaranteed": ONE | {"annuity": {"frequency": 4, "deferral": 2, "guarantee": 4, "growth": {"rate": 0.05}}},
    "survivor's share": TWO | {"annuity": {"frequency": 4, "timing": "arrears", "guarantee": 2, "survivor_share": 0.6}},
    "two of three": THREE | {"annuity": {"frequency": "continuous", "survivor_share": 0.3, "term": 6}},
    "reversionary": THREE | {"status": "reversionary", "annuity": {"frequency": 2, "growth": {"amount": 0.2}}},
    "dependent widow": TWO | TIED | {"status": "reversionary", "annuity": {"frequency": "continuous"}},
    "dependent joint": TWO | TIED | {"status": "joint", "annuity": {"deferral": 1, "guarantee": 3}},
}
each_contract = pytest.mark.parametrize(
    "body", [body | {"expenses": EXPENSES} for body in CONTRACTS.values()], ids=CONTRACTS
)


@each_contract
def test_premiums(post, body):
    result = post("/v1/premiums", body)
    cover, premiums, shares, costs = simulation.policy_values(body)
    assert_moments(cover, result["net_single_premium"], result["benefit_sd"])
    assert_moments(premiums, result["premium_annuity"])
    assert_moments(cover - result["net_premium"] * premiums, 0, result["loss_sd"])
    loadings = sum(result["breakdown"]["expenses"].values())
    assert_moments(costs + result["gross_premium"] * shares, loadings * result["premium_annuity"])


@each_contract
def test_gross_reserves_in_each_state(post, body):
    result = post("/v1/reserves", body | {"method": "gross", "times": [2.3]})
    (row,), premium = result["schedule"], result["gross_premium"]
    assert_moments(simulation.gross_losses(body, premium, 2.3), row["reserve"], row["loss_sd"])
    for state in list(row.get("by_state", {}))[1:3]:
        assert_moments(simulation.gross_losses(body, premium, 2.3, state), row["by_state"][state])


@each_contract
def test_loss_distribution(post, body):
    result = post("/v1/loss-distributions", body | {"time": 1, "levels": [0.3, 0.95]})
    losses = np.sort(simulation.gross_losses(body, result["gross_premium"], 1))
    slack = 0.006 + 0.005 * bool(result["warnings"])
    assert_moments(losses, result["mean"], result["sd"])
    assert result["chance_of_loss"] == approx((losses > 0).mean(), abs=slack)
    for quantile in result["quantiles"]:
        level = quantile["level"]
        assert (
            (losses < quantile["loss"] - 1e-6).mean() - slack
            <= level
            <= (losses <= quantile["loss"] + 1e-6).mean() + slack
        )
        assert quantile["tail_mean"] == approx(losses[int(level * len(losses)) :].mean(), abs=0.02 * result["sd"])


@pytest.mark.parametrize("name", ["one life, monthly", "two of three", "dependent couple"])
def test_individual_margin_is_the_quantile_less_the_mean(post, name):
    body = CONTRACTS[name]
    result = post("/v1/premiums", body | {"safety_margin": {"method": "individual", "confidence": 0.9}})
    cover = simulation.policy_values(body)[0]
    quantile = result["net_single_premium"] + result["safety_margin"]
    assert np.quantile(cover, 0.896) - 1e-6 <= quantile <= np.quantile(cover, 0.904) + 1e-6


@pytest.mark.parametrize("name", ["one life, continuous", "paid up at the first death"])
def test_percentile_premium_leaves_so_many_deviations_of_profit(post, name):
    margin = {"method": "percentile", "confidence": 0.975, "portfolio_size": 16}
    premium = post("/v1/premiums", CONTRACTS[name] | {"safety_margin": margin})["premium_with_margin"]
    losses = simulation.gross_losses(CONTRACTS[name], premium)
    assert -losses.mean() / losses.std() == approx(1.959964 / 4, abs=0.012)


@pytest.mark.parametrize("body", ANNUITIES.values(), ids=ANNUITIES)
def test_annuities(post, body):
    result = post("/v1/annuities", body)
    assert_moments(simulation.annuity_values(body), result["present_value"], result["sd"])
