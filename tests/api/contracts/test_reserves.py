"""Reserve methods and guaranteed values, against recursions and identities worked out here."""

import csv

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad

from tests.support.simulation import HEAVY, STANDARD_LAW, survivors

BASIS = {"lives": [{"age": 60, "mortality": HEAVY}], "interest": 0.05}
ENDOWMENT = BASIS | {"benefit": {"type": "endowment", "sum_assured": 1000, "term": 8}}
MARGINS = [
    None,
    {"method": "portfolio", "confidence": 0.95, "portfolio_size": 50},
    {"method": "individual", "confidence": 0.7},
]


def column(result, name):
    return [row[name] for row in result["schedule"]]


def accumulated(premiums, opening=0.0):
    """The fund of each survivor, rolled forward a year at a time."""
    fund = [opening]
    for premium, q in zip(premiums, HEAVY["qx"], strict=False):
        fund.append(((fund[-1] + premium) * 1.05 - 1000 * q) / (1 - q))
    return fund


def test_net_reserves_are_the_accumulated_fund(post):
    result = post("/v1/reserves", ENDOWMENT)
    assert column(result, "time") == list(range(9))
    for name in ("reserve", "retrospective"):
        assert column(result, name) == approx(accumulated([result["net_premium"]] * 8), abs=1e-8)


def test_with_another_premium_the_retrospective_reserve_follows_the_past(post):
    result = post("/v1/reserves", ENDOWMENT | {"method": "gross", "premium": {"amount": 200}})
    assert column(result, "retrospective") == approx(accumulated([200] * 8), abs=1e-8)
    assert column(result, "reserve")[::8] == approx([-result["expected_profit"], 1000])


def test_zillmer_reserves_repay_the_initial_expense(post):
    result = post("/v1/reserves", ENDOWMENT | {"method": "zillmer", "zillmer_rate": 0.03})
    fund = accumulated([result["net_premium"] + 30 / result["premium_annuity"]] * 8, -30)
    assert (column(result, "reserve"), column(result, "retrospective")) == (approx(fund), approx(fund))


@pytest.mark.parametrize("margin", MARGINS)
def test_full_preliminary_term_is_the_net_reserve_of_a_policy_bought_a_year_later(post, margin):
    body = ENDOWMENT | {"safety_margin": margin, "premium": {"frequency": 12}}
    result = post("/v1/reserves", body | {"method": "full_preliminary_term", "times": [0, 0.5, 1, 2, 4.5, 8]})
    later = {"lives": [{"age": 61, "mortality": HEAVY}], "benefit": body["benefit"] | {"term": 7}, "times": [1, 3.5, 7]}
    assert column(result, "reserve") == approx([0, 0, 0, *column(post("/v1/reserves", body | later), "reserve")])


def test_the_retrospective_reserve_of_a_couple_is_the_mean_over_those_in_force(post):
    lives = [{"age": 60, "mortality": HEAVY}, {"age": 62, "mortality": HEAVY}]
    result = post("/v1/reserves", ENDOWMENT | {"lives": lives, "status": "last_survivor"})
    first, second = (survivors(HEAVY, age + np.arange(9.0)) / survivors(HEAVY, np.array(1.0 * age)) for age in (60, 62))
    in_force, fund = first + second - first * second, [0.0]
    for year in range(8):
        fund.append((fund[-1] + result["net_premium"] * in_force[year]) * 1.05 + 1000 * np.diff(in_force)[year])
    assert column(result, "retrospective") == approx(fund / in_force, abs=1e-8)


def test_reserves_stay_accurate_to_the_last_age(post):
    body = {
        "lives": [{"age": 20, "mortality": "sult"}],
        "interest": 0.05,
        "benefit": {"type": "whole_life", "sum_assured": 1},
    }
    result = post("/v1/reserves", body)
    last = result["schedule"][-1]
    assert last["time"] == 110
    assert (last["reserve"], last["retrospective"]) == approx([1 / 1.05 - result["net_premium"]] * 2, rel=1e-12)


def test_a_reserve_is_null_once_the_lives_cannot_be_in_its_state(post):
    lives = [{"age": 72.5, "mortality": HEAVY}, {"age": 60, "mortality": HEAVY}]
    body = ENDOWMENT | {"lives": lives, "status": "last_survivor", "times": [1.4, 1.5], "surrender": {}}
    before, after = post("/v1/reserves", body)["schedule"]
    assert None not in [*before.values(), *before["by_state"].values()]
    assert {name for name, value in after.items() if value is not None} == {"time", "retrospective", "by_state"}
    assert [state for state, value in after["by_state"].items() if value is not None] == ["DA", "DD"]


def test_a_term_may_run_past_the_table(post):
    result = post("/v1/reserves", BASIS | {"benefit": {"type": "endowment", "sum_assured": 1, "term": 20}})
    whole_life = post("/v1/reserves", BASIS | {"benefit": {"type": "whole_life", "sum_assured": 1}})
    assert column(result, "reserve") == approx(column(whole_life, "reserve") + [None] * 7)


def test_a_time_that_misses_a_payment_date_by_rounding_is_that_date(post):
    body = ENDOWMENT | {"premium": {"frequency": 12}, "times": [1 / 12, 0.08333333334, 0.0834]}
    result = post("/v1/reserves", body)
    exact, rounded, after = column(result, "reserve")
    assert rounded == exact
    assert after - exact == approx(result["instalment"], abs=0.01)


def test_surrender_rules(post):
    def values(**rule):
        result = post("/v1/reserves", ENDOWMENT | {"times": [1, 2, 2.5, 3, 6], "surrender": rule})
        return np.array(column(result, "surrender_value")), np.array(column(result, "reserve"))

    cash, reserve = values(from_time=2, payout_shares=[0.1, 0.5, 0.8, 0.9])
    assert cash == approx(reserve * [0, 0.5, 0.8, 0.8, 0.9])
    cash, reserve = values(deduction=200, floor=0.25)
    assert cash == approx(np.maximum(reserve - 200, reserve / 4))


@pytest.mark.parametrize("margin", MARGINS)
@pytest.mark.parametrize("kind", ["whole_life", "term", "endowment", "pure_endowment"])
@pytest.mark.parametrize("count", [1, 2])
def test_the_cash_is_the_single_premium_of_what_it_buys(post, kind, margin, count):
    """Each option is priced as a new policy on lives three years older."""

    def contract(years_on, **benefit):
        lives = [{"age": age + years_on, "mortality": HEAVY} for age in (60, 61)[:count]]
        status = {"status": "last_survivor"} if count == 2 else {}
        return BASIS | status | {"lives": lives, "safety_margin": margin, "benefit": benefit}

    def cost(**benefit):
        result = post("/v1/premiums", contract(3, **benefit))
        return result["net_single_premium"] + result["safety_margin"]

    term = None if kind == "whole_life" else 6
    body = contract(0, type=kind, sum_assured=1000, term=term and term + 3) | {"premium": {"term": 4}}
    (row,) = post("/v1/reserves", body | {"times": [3], "surrender": {"payout_shares": [0.9]}})["schedule"]
    cash, years = row["surrender_value"], row["extended_term"]
    assert cash == 0 or cost(type=kind, sum_assured=row["paid_up_sum"], term=term) == approx(cash)
    if row["extended_maturity"]:
        extended = cost(
            type="endowment", term=6, sum_assured=1000 * (kind == "endowment"), maturity_amount=row["extended_maturity"]
        )
        assert (years, extended) == approx((6, cash))
    else:
        shorter = cost(type="term", sum_assured=1000, term=int(years)) if years >= 1 else 0
        assert shorter <= cash <= cost(type="term", sum_assured=1000, term=int(years) + 1) + 1e-9


def test_extended_term_under_a_constant_force_has_a_closed_form(post):
    body = {
        "lives": [{"age": 40, "mortality": {"law": "constant_force", "mu": 0.04}}],
        "interest": {"force": 0.06},
        "benefit": {"type": "whole_life", "sum_assured": 1, "timing": "immediate"},
        "premium": {"term": 10},
    }
    (row,) = post("/v1/reserves", body | {"times": [6.5], "surrender": {}})["schedule"]
    assert row["extended_term"] == approx(-np.log1p(-row["surrender_value"] / 0.4) / 0.1, rel=1e-9)


def test_an_endowment_at_maturity_is_all_cash(post):
    body = {"lives": [{"age": 40, "mortality": STANDARD_LAW}], "times": [8], "surrender": {}}
    (row,) = post("/v1/reserves", ENDOWMENT | body)["schedule"]
    figures = [row[name] for name in ("surrender_value", "paid_up_sum", "extended_term", "extended_maturity")]
    assert figures == approx([1000, 1000, 0, 1000])


def test_the_schedule_comes_as_csv(client, post):
    rows = list(
        csv.DictReader(client.post("/v1/reserves?format=csv", json=ENDOWMENT).content.decode("utf-8-sig").splitlines())
    )
    assert [float(row["reserve"]) for row in rows] == column(post("/v1/reserves", ENDOWMENT), "reserve")


def test_full_preliminary_term_takes_deferred_premiums(post):
    lives = [{"age": 40, "mortality": {"qx": [0.1, 0.2, 0.3], "first_age": 40}}]
    benefit = {"type": "term", "term": 3, "sum_assured": 1}
    body = {"lives": lives, "interest": 0, "benefit": benefit, "premium": {"deferral": 1}}
    result = post("/v1/reserves", body | {"method": "full_preliminary_term"})
    renewal = (0.2 + 0.8 * 0.3) / 1.8
    assert [row["reserve"] for row in result["schedule"]] == approx([0, 0, 0.3 - renewal, 0])
    assert result["schedule"][1]["retrospective"] == approx(-0.1 / 0.9)


@pytest.mark.parametrize(("timing", "paid"), [("end_of_year", 1 / 1.05), ("immediate", None)])
def test_the_last_of_six_young_lives_keeps_the_digits_of_its_tiny_chance(post, timing, paid):
    """Under uniform deaths all six are dead by time s with the chance (q s)^6."""
    q = 3e-4
    paid = paid or quad(lambda time: 6 * time**5 / 1.05**time, 0, 1)[0]
    body = {
        "lives": [{"age": 20, "mortality": {"qx": [q], "first_age": 20}}] * 6,
        "status": "last_survivor",
        "interest": 0.05,
        "benefit": {"type": "term", "term": 1, "sum_assured": 1, "timing": timing},
    }
    result = post("/v1/reserves", body | {"times": [0, 0.5], "surrender": {}})
    assert result["net_single_premium"] / q**6 == approx(paid, rel=1e-9)
    assert result["schedule"][1]["paid_up_sum"] == approx(1, rel=1e-6)
    if timing == "end_of_year":
        assert result["schedule"][1]["reserve"] / (q / (2 - q)) ** 6 == approx(1.05**-0.5, rel=1e-9)
