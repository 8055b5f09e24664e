"""Portfolio losses, sensitivities and profit tests."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from tests.support.simulation import HEAVY, STANDARD_LAW, gross_losses

ENDOWMENT = {
    "lives": [{"age": 60, "mortality": HEAVY}],
    "interest": 0.05,
    "benefit": {"type": "endowment", "sum_assured": 1000, "term": 8},
}
LOADED = ENDOWMENT | {
    "benefit": ENDOWMENT["benefit"] | {"timing": "immediate"},
    "premium": {"frequency": 12},
    "expenses": [
        {"name": "commission", "on": "premium", "rate": 0.3, "to_year": 1},
        {"name": "fee", "on": "claim", "amount": 9},
    ],
}
COUPLE = LOADED | {
    "lives": [{"age": 60, "mortality": HEAVY}, {"age": 90, "mortality": STANDARD_LAW}],
    "status": "last_survivor",
}


@pytest.mark.parametrize("size", [1, 7, 1000, 1_000_000])
def test_a_portfolio_of_one_year_terms_is_binomial(post, size):
    body = ENDOWMENT | {"interest": 0, "benefit": {"type": "term", "sum_assured": 1000, "term": 1}}
    request = body | {"premium": {"amount": 30.0505}, "portfolio_size": size, "levels": [0.5, 0.995]}
    total = post("/v1/loss-distributions", request)["portfolio"]
    deaths, income = stats.binom(size, 0.03), size * 30.0505
    assert (total["mean"], total["sd"]) == approx((1000 * deaths.mean() - income, 1000 * deaths.std()))
    assert total["chance_of_loss"] == approx(deaths.sf(income / 1000), abs=1e-9)
    for quantile in total["quantiles"]:
        level, at = quantile["level"], deaths.ppf(quantile["level"])
        worse = np.arange(at, min(at + 5000, size) + 1)
        tail = at + (worse - at) @ deaths.pmf(worse) / (1 - level)
        expected = (1000 * at - income, 1000 * tail - income)
        assert (quantile["loss"], quantile["tail_mean"]) == approx(expected, abs=3 * total["resolution"] + 1e-6)


def test_a_small_portfolio_matches_sums_of_simulated_policies(post):
    result = post("/v1/loss-distributions", LOADED | {"portfolio_size": 5, "levels": [0.9]})
    totals = gross_losses(LOADED, result["gross_premium"]).reshape(-1, 5).sum(axis=1)
    assert result["portfolio"]["chance_of_loss"] == approx((totals > 0).mean(), abs=0.01)
    assert (totals <= result["portfolio"]["quantiles"][0]["loss"]).mean() == approx(0.9, abs=0.006)


def test_a_large_portfolio_on_the_percentile_premium_has_that_confidence(post):
    margin = {"method": "percentile", "confidence": 0.975, "portfolio_size": 10**7}
    result = post("/v1/loss-distributions", ENDOWMENT | {"safety_margin": margin, "portfolio_size": 10**7})
    assert result["portfolio"]["chance_of_loss"] == approx(0.025, abs=1e-4)


def test_break_even_time_of_yearly_contracts(post):
    result = post("/v1/loss-distributions", ENDOWMENT)
    losses = [1000 / 1.05 ** (k + 1) - result["gross_premium"] * sum(1.05**-j for j in range(k + 1)) for k in range(8)]
    losing_years = sum(loss > 0 for loss in losses)
    assert result["break_even_time"] == losing_years
    assert result["chance_of_loss"] == approx(1 - np.prod(1 - np.array(HEAVY["qx"][:losing_years])))
    term = ENDOWMENT | {"benefit": {"type": "term", "sum_assured": 1000, "term": 3}}
    assert post("/v1/loss-distributions", term)["break_even_time"] is None


def test_a_shock_equals_the_request_changed_by_hand(post):
    shock = {"name": "all", "interest_shift": -0.02, "mortality_multiplier": 1.3, "expense_multiplier": 2}
    body = COUPLE | {"interest": {"yearly": [0.07, 0.04]}, "method": "gross", "times": [0, 2.5, 7]}
    result = post("/v1/sensitivities", body | {"shocks": [shock]})
    changed = body | {
        "interest": {"yearly": [0.05, 0.02]},
        "lives": [life | {"mortality": life["mortality"] | {"multiplier": 1.3}} for life in body["lives"]],
        "expenses": [body["expenses"][0] | {"rate": 0.6}, body["expenses"][1] | {"amount": 18}],
    }
    repriced = post("/v1/reserves", changed)
    held = post("/v1/reserves", changed | {"premium": {"frequency": 12, "amount": result["base"]["gross_premium"]}})
    (shocked,) = result["shocks"]
    assert (shocked["gross_premium"], shocked["expected_profit"]) == approx(
        (repriced["gross_premium"], held["expected_profit"])
    )
    assert shocked["reserves"] == approx([row["reserve"] for row in held["schedule"]])
    assert shocked["repriced_reserves"] == approx([row["reserve"] for row in repriced["schedule"]], abs=1e-7)


@pytest.mark.parametrize("method", ["net", "gross", "full_preliminary_term"])
def test_a_neutral_shock_changes_nothing(post, method):
    result = post("/v1/sensitivities", LOADED | {"method": method, "times": [0.5, 3], "shocks": [{"name": "base"}]})
    for name, value in result["base"].items():
        assert result["shocks"][0][name] == approx(value)


def test_duration_and_convexity_are_the_slopes_of_the_shocked_values(post):
    shocks = [{"name": "up", "interest_shift": 1e-4}, {"name": "down", "interest_shift": -1e-4}]
    result = post("/v1/sensitivities", LOADED | {"interest": {"spot": [0.03, 0.05, 0.06]}, "shocks": shocks})
    rows = [result["base"], *result["shocks"]]
    values = {
        "benefit": [row["net_single_premium"] for row in rows],
        "premiums": [row["net_single_premium"] / row["net_premium"] for row in rows],
    }
    for leg, (base, up, down) in values.items():
        assert result[leg]["modified_duration"] == approx((down - up) / 2e-4 / base, rel=1e-6)
        assert result[leg]["convexity"] == approx((up - 2 * base + down) / 1e-8 / base, rel=1e-5)


def test_a_pure_endowment_has_the_duration_of_its_term(post):
    result = post("/v1/sensitivities", ENDOWMENT | {"benefit": ENDOWMENT["benefit"] | {"type": "pure_endowment"}})
    assert list(result["benefit"].values()) == approx([8, 8 / 1.05, 72 / 1.05**2])
    assert [shock["name"] for shock in result["shocks"]] == [
        "interest_up",
        "interest_down",
        "mortality_up",
        "mortality_down",
    ]


def test_soa_altam_sample_question_27(post):
    result = post(
        "/v1/profit-tests",
        {
            "lives": [{"age": 50, "mortality": {"qx": [0.00592, 0.00642, 0.00697], "first_age": 50}}],
            "interest": {"yearly": [0.01, 0.02, 0.03]},
            "benefit": {"type": "endowment", "sum_assured": 100000, "maturity_amount": 1100, "term": 3},
            "premium": {"amount": 1100},
            "expenses": [{"name": "commission", "on": "premium", "rate": 0.05}],
            "experience": {"initial_expense": 155},
            "reserves": [0, 400, 800],
            "discount_rate": 0.14,
        },
    )
    figures = (result["profit_vector"][2], result["profit_signature"][3], result["net_present_value"])
    assert figures == approx((37.036, 109.6512696, 5.075862627), rel=1e-9)
    premiums = 1100 * (1 + 0.99408 / 1.14 + 0.99408 * 0.99358 / 1.14**2)
    assert (result["profit_margin"], result["payback_time"]) == approx((5.075862627 / premiums, 3))
    rate = result["internal_rate_of_return"]
    assert sum(profit / (1 + rate) ** time for time, profit in enumerate(result["profit_signature"])) == approx(
        0, abs=1e-9
    )


def test_soa_altam_sample_question_34_has_two_rates_of_return(post):
    def with_lapses(lapses):
        body = {
            "lives": [{"age": 0, "mortality": {"qx": [0.05, 0.1], "first_age": 0}}],
            "interest": 0.07,
            "benefit": {"type": "term", "sum_assured": 1000000, "term": 2},
            "premium": {"amount": 80000},
            "expenses": [
                {"name": "commission", "on": "premium", "rate": 0.05},
                {"name": "fee", "on": "policy", "amount": 100},
            ],
            "experience": {"initial_expense": 15000, "lapses": lapses},
        }
        return post("/v1/profit-tests", body | {"reserves": [0, 0], "discount_rate": 0.2})

    result = with_lapses([0.1, 0])
    assert result["net_present_value"] == approx(-143.9479167, rel=1e-9)
    assert result["internal_rates_of_return"] == [approx(-0.067, abs=5e-4), approx(0.1483338482, rel=1e-9)]
    assert (result["internal_rate_of_return"], result["warnings"][0]["code"]) == (None, "several_rates_of_return")
    assert with_lapses([0.15, 0])["net_present_value"] == approx(475.7621528, rel=1e-9)


@pytest.mark.parametrize(
    "body",
    [
        LOADED,
        COUPLE,
        COUPLE | {"dependence": {"common_shock": 0.01}, "premium": {"status": "joint"}},
        LOADED | {"benefit": {"type": "whole_life", "sum_assured": 1000}},
        LOADED | {"benefit": {"type": "endowment", "sum_assured": 1000, "term": 30}},
    ],
)
def test_on_its_own_basis_a_gross_reserve_leaves_no_profit_and_lapses_paid_in_full_change_nothing(post, body):
    request = body | {"method": "gross", "discount_rate": 0.1, "experience": {"lapses": [0, 0.1]}, "surrender": {}}
    result = post("/v1/profit-tests", request)
    assert result["profit_signature"] == approx([0] * len(result["years"]), abs=1e-7)
    assert (result["internal_rates_of_return"], result["warnings"][0]["code"]) == ([], "no_rate_of_return")


@pytest.mark.parametrize("method", ["net", "gross", "full_preliminary_term"])
def test_at_the_earned_rate_the_value_of_profits_is_the_expected_profit_whatever_the_reserves(post, method):
    mortality = [HEAVY | {"multiplier": 0.7}, STANDARD_LAW]
    experience = {"interest": 0.08, "mortality": mortality, "expenses": [], "initial_expense": 20}
    result = post("/v1/profit-tests", COUPLE | {"method": method, "experience": experience, "discount_rate": 0.08})
    lives = [life | {"mortality": each} for life, each in zip(COUPLE["lives"], mortality, strict=True)]
    actual = {
        "lives": lives,
        "interest": 0.08,
        "expenses": [],
        "premium": {"frequency": 12, "amount": result["gross_premium"]},
    }
    assert result["net_present_value"] == approx(post("/v1/premiums", COUPLE | actual)["expected_profit"] - 20)


@pytest.mark.parametrize(
    ("path", "change", "code", "pointer"),
    [
        ("loss-distributions", {"time": 8}, "out_of_range", "/time"),
        (
            "sensitivities",
            {"shocks": [{"name": "x", "expense_multiplier": 2}]},
            "option_not_applicable",
            "/shocks/0/expense_multiplier",
        ),
        (
            "sensitivities",
            {"interest": -0.5, "shocks": [{"name": "x", "interest_shift": -0.6}]},
            "out_of_range",
            "/shocks/0",
        ),
        ("profit-tests", {"discount_rate": 0.1, "reserves": [0]}, "wrong_length", "/reserves"),
        (
            "profit-tests",
            {"discount_rate": 0.1, "experience": {"mortality": ["nope"]}},
            "table_not_found",
            "/experience/mortality/0",
        ),
        (
            "profit-tests",
            {
                "discount_rate": 0.1,
                "benefit": {"type": "whole_life", "sum_assured": 1},
                "experience": {"mortality": ["sult"]},
            },
            "cover_outside_table",
            "/experience/mortality",
        ),
    ],
)
def test_refusals(refusal, path, change, code, pointer):
    fault = refusal(f"/v1/{path}", ENDOWMENT | change)
    assert (fault["code"], fault["pointer"]) == (code, pointer), fault


@pytest.mark.parametrize("size", [3, 100])
def test_a_portfolio_with_rare_claims_loses_only_when_there_is_one(post, size):
    """A death in the second year pays less than the maturity, so the least loss is not the likeliest."""
    q = 1e-7
    body = {
        "lives": [{"age": 30, "mortality": {"qx": [q, q], "first_age": 30}}],
        "interest": 0,
        "benefit": {"type": "endowment", "term": 2, "sum_assured": [1e6, 1e3], "maturity_amount": 77_777},
    }
    result = post("/v1/loss-distributions", body | {"portfolio_size": size, "levels": [0.9]})
    assert result["portfolio"]["chance_of_loss"] == approx(size * q, rel=1e-3)
    assert result["portfolio"]["quantiles"][0]["loss"] == approx(size * (77_777 - 2 * result["gross_premium"]))
