"""The two models as forms of `interest` on the routes that value contracts."""

import copy

import numpy as np
import pytest

RATES = {"initial_rate": 0.03, "long_run_rate": 0.04, "reversion_speed": 0.2, "volatility": 0.01}
VASICEK, CHEN_GAO = {"model": "vasicek", **RATES}, {"model": "chen_gao", **RATES}
LIVES = [{"age": 40, "mortality": "emssa-09-male"}]
MAKEHAM = {"law": "makeham", "a": 0.00022, "b": 2.7e-6, "c": 1.124}
ENDOWMENT = {"lives": LIVES, "benefit": {"type": "endowment", "sum_assured": 1000, "term": 15}}
WHOLE_LIFE = {"type": "whole_life", "sum_assured": 1}

both_models = pytest.mark.parametrize("interest", [VASICEK, CHEN_GAO], ids=["vasicek", "chen_gao"])


def codes(result):
    return [warning["code"] for warning in result["warnings"]]


def bonds(post, interest, terms):
    return post("/v1/market/bonds", {"interest": interest, "terms": list(terms)})["bonds"]


def spot_curve(post, interest, years):
    return {"spot": [bond["spot_rate"] for bond in bonds(post, interest, range(1, years + 1))]}


@pytest.mark.parametrize(("interest", "premium"), [(VASICEK, 53225.6515789), (CHEN_GAO, 60309.1020506)])
def test_a_pure_endowment_has_its_market_premium(post, interest, premium):
    benefit = {"type": "pure_endowment", "sum_assured": 100000, "term": 15}
    result = post("/v1/premiums", {"lives": LIVES, "interest": interest, "benefit": benefit})
    assert result["net_single_premium"] == pytest.approx(premium, rel=1e-6)
    assert codes(result)[0] == "interest_risk_left_out"


@both_models
def test_yearly_reserves_are_those_of_the_models_spot_curve(post, interest):
    market, fixed = (
        post("/v1/reserves", ENDOWMENT | {"interest": form}) for form in (interest, spot_curve(post, interest, 15))
    )
    assert market["schedule"] == [pytest.approx(row, abs=1e-6) for row in fixed["schedule"]]


@both_models
def test_each_monthly_payment_is_worth_its_bond(post, interest):
    times = np.arange(1, 121) / 12
    lives = [{"age": 60, "mortality": {"law": "constant_force", "mu": 0.02}}]
    annuity = {"amount": 12, "term": 10, "frequency": 12, "timing": "arrears"}
    value = post("/v1/annuities", {"lives": lives, "interest": interest, "annuity": annuity})["present_value"]
    assert value == pytest.approx(np.exp(-0.02 * times) @ [bond["price"] for bond in bonds(post, interest, times)])


@pytest.mark.parametrize("volatility", [0.01, 0.02, 0.02009705])
def test_a_continuous_annuity_keeps_its_digits_up_to_the_pole(post, volatility):
    interest, lives = CHEN_GAO | {"volatility": volatility}, [{"age": 0, "mortality": {"qx": [0] * 23, "first_age": 0}}]
    body = {"lives": lives, "interest": interest, "annuity": {"term": 23, "frequency": "continuous"}}
    [bond] = bonds(post, interest, [23])
    assert post("/v1/annuities", body)["present_value"] == pytest.approx(bond["annuity"], rel=1e-9)


@pytest.mark.parametrize("mortality", ["emssa-09-male", MAKEHAM])
def test_lifetime_cover_is_refused_only_if_it_reaches_the_pole(post, refusal, mortality):
    body = {"interest": CHEN_GAO, "benefit": WHOLE_LIFE}
    fault = refusal("/v1/premiums", body | {"lives": [{"age": 40, "mortality": mortality}]})
    assert (fault["code"], fault["pointer"]) == ("price_infinite", "/interest")
    assert "41.27" in fault["detail"]
    old = body | {"lives": [{"age": 95, "mortality": mortality}]}
    expected = post("/v1/premiums", old | {"interest": spot_curve(post, CHEN_GAO, 38)})["net_single_premium"]
    assert post("/v1/premiums", old)["net_single_premium"] == pytest.approx(expected)


def test_negative_rates_are_pointed_out_only_where_the_contract_meets_them(post):
    short, long = (
        post("/v1/annuities", {"lives": LIVES, "interest": CHEN_GAO, "annuity": {"term": term}}) for term in (5, 30)
    )
    assert ("negative_rates" in codes(short), "negative_rates" in codes(long)) == (False, True)


def test_the_drifts_constant_is_not_taken_for_the_long_run_rate(refusal):
    fault = refusal("/v1/premiums", ENDOWMENT | {"interest": VASICEK | {"mu": 0.008}})
    assert fault["pointer"] == "/interest/mu"
    assert "mu / a" in fault["detail"]


@both_models
@pytest.mark.parametrize("timing", ["end_of_year", "immediate"])
def test_a_markov_valuation_agrees_with_the_premium_route(post, interest, timing):
    flows = [
        {"name": "death", "from": ["A"], "to": ["D"], "amount": 1000, "timing": timing},
        {"name": "maturity", "in": ["A"], "at": 15, "amount": 1000},
    ]
    body = {"model": {"type": "lives", "lives": LIVES}, "term": 15, "interest": interest, "cash_flows": flows}
    chain = post("/v1/markov/valuations", body)
    benefit = ENDOWMENT["benefit"] | {"timing": timing}
    single = post("/v1/premiums", {"lives": LIVES, "interest": interest, "benefit": benefit})
    assert [chain["present_value"], chain["sd"]] == pytest.approx([single["net_single_premium"], single["benefit_sd"]])
    assert "interest_risk_left_out" in codes(chain)


def test_a_markov_valuation_runs_up_to_the_pole_and_no_further(post, refusal):
    interest = CHEN_GAO | {"volatility": 0.02009705}
    transitions = [{"from": "alive", "to": "dead", "intensity": 1e-14}]
    body = {
        "model": {"type": "intensities", "age": 40, "states": ["alive", "dead"], "transitions": transitions},
        "interest": interest,
        "cash_flows": [{"name": "income", "in": ["alive"], "frequency": "continuous"}],
    }
    [bond] = bonds(post, interest, [23])
    assert post("/v1/markov/valuations", body | {"term": 23})["present_value"] == pytest.approx(bond["annuity"])
    for longer in ({"term": 24}, {}):
        assert refusal("/v1/markov/valuations", body | longer)["code"] == "price_infinite"


@pytest.mark.parametrize(
    ("path", "pointer"),
    [
        ("/v1/pensions/valuations", "/assumptions/interest"),
        ("/v1/pensions/defined-contributions", "/pension/interest"),
        ("/v1/pensions/transfer-values", "/interest"),
    ],
)
def test_an_infinite_price_points_to_the_rate_that_has_it(client, refusal, path, pointer):
    examples = client.app.openapi()["paths"][path]["post"]["requestBody"]["content"]["application/json"]["examples"]
    body = holder = copy.deepcopy(next(iter(examples.values()))["value"])
    *parents, name = pointer.split("/")[1:]
    for parent in parents:
        holder = holder.setdefault(parent, {})
    holder[name] = {"model": "chen_gao", "initial_rate": 0.03, "long_run_rate": 0.04}
    holder[name] |= {"reversion_speed": 0.2, "volatility": 0.5}
    fault = refusal(path, body)
    assert (fault["code"], fault["pointer"]) == ("price_infinite", pointer)
