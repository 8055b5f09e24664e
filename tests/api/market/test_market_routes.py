"""The cases are those of Sánchez Herrera, Actuarios Trabajando 18 (2025), and one with a long-run rate of 4%.

The article only simulates. The expected values were derived apart from this code, and confirmed by differential
equations and by 200,000 simulated paths.
"""

import math

import pytest

from lifequote.api.market.examples import HEDGES as HEDGE_EXAMPLES
from lifequote.api.market.examples import SWAPTIONS as SWAPTION_EXAMPLES

BONDS, RESERVES, HEDGES, SWAPTIONS = (f"/v1/market/{name}" for name in ("bonds", "reserves", "hedges", "swaptions"))
HIGH = {"initial_rate": 0.03, "long_run_rate": 0.2, "reversion_speed": 0.2, "volatility": 0.02}
USUAL = {"initial_rate": 0.03, "long_run_rate": 0.04, "reversion_speed": 0.2, "volatility": 0.01}
HEDGE, UNCERTAIN_HEDGE = HEDGE_EXAMPLES["A 5-year Vasicek hedge"], HEDGE_EXAMPLES["A 5-year Chen-Gao hedge"]
WILD = {"model": "vasicek", **HIGH, "volatility": 0.9}
[SWAPTION] = SWAPTION_EXAMPLES.values()
ENDOWMENT = HEDGE | {
    "interest": {"model": "vasicek", **USUAL},
    "life": {"age": 40, "mortality": "emssa-09-male"},
    "term": 15,
}

# Prices are the bond, the annuity, the par rate and the opening surplus. A surplus has its mean and sd.
CASES = [
    (
        "vasicek",
        HIGH,
        5,
        {
            "prices": [0.632234288438, 4.1889741476, 0.087793741046, 18649.646464],
            "without_swap": [30590.9595488, 11997.3080278],
            "with_swap": [29754.6987333, 2865.18640766],
        },
    ),
    (
        "vasicek",
        HIGH,
        15,
        {
            "prices": [0.116209505022, 7.36220721624, 0.12004422981, 43260.2131072],
            "without_swap": [411551.141163, 147551.138301],
            "with_swap": [397842.25485, 96918.311385],
        },
    ),
    (
        "vasicek",
        USUAL,
        15,
        {
            "prices": [0.581293340148, 11.6825701005, 0.0358402865335, -3248.17040542],
            "without_swap": [-3682.58614765, 13682.5333678],
            "with_swap": [-5100.7937094, 3614.46356191],
        },
    ),
    (
        "chen_gao",
        HIGH,
        5,
        {
            "prices": [0.64036112335, 4.19793001685, 0.0856705269518, 17836.9629728],
            "without_swap": [32269.5954416, 24839.3533063],
            "with_swap": [28930.4497627, 5992.12665027],
            "quantiles": {
                "without_swap": [-3526.49833753, 30043.3310885, 75294.43494],
                "with_swap": [20061.1501089, 28493.3441828, 39221.4560101],
            },
        },
    ),
    (
        "chen_gao",
        HIGH,
        15,
        {
            "prices": [0.202423491433, 7.8293166777, 0.101870513277, 34638.8144661],
            "without_swap": [791062.809542, None],
            "with_swap": [500002.841355, None],
            "quantiles": {
                "without_swap": [-6895.37334703, 391513.395776, 2494773.5028],
                "with_swap": [66289.7172138, 320898.467573, 1376774.91202],
            },
        },
    ),
    (
        "chen_gao",
        USUAL,
        15,
        {
            "prices": [0.658653831985, 11.9902150865, 0.0284687276709, -10984.2195891],
            "without_swap": [9135.66239134, 67639.0738468],
            "with_swap": [-11213.1574877, 12989.5347231],
            "quantiles": {
                "without_swap": [-58496.5364977, -4639.96795051, 119103.056591],
                "with_swap": [-26100.1647594, -13497.2281976, 10808.9208212],
            },
        },
    ),
]


def codes(result):
    return {warning["code"] for warning in result["warnings"]}


def column(rows, name):
    return [row[name] for row in rows]


@pytest.mark.parametrize(("model", "rates", "term", "expected"), CASES)
def test_prices_and_surplus(post, model, rates, term, expected):
    interest = {"model": model, **rates}
    [bond] = post(BONDS, {"interest": interest, "terms": [term]})["bonds"]
    hedge = post(HEDGES, HEDGE | {"interest": interest, "term": term})
    prices = [bond["price"], bond["annuity"], bond["par_swap_rate"], hedge["without_swap"]["opening"]]
    assert prices == pytest.approx(expected["prices"], rel=1e-10)
    assert hedge["swap"]["rate"] == hedge["par_swap_rate"] == pytest.approx(bond["par_swap_rate"])
    assert hedge["with_swap"]["opening"] == pytest.approx(hedge["without_swap"]["opening"])
    for name in ("without_swap", "with_swap"):
        mean, sd = expected[name]
        assert hedge[name]["mean"] == pytest.approx(mean, rel=1e-9)
        assert hedge[name]["sd"] == (sd and pytest.approx(sd, rel=1e-9))
    for name, quantiles in expected.get("quantiles", {}).items():
        assert column(hedge["quantiles"], name) == pytest.approx(quantiles, rel=1e-9)
    assert ("variance_infinite" in codes(hedge)) == (expected["with_swap"][1] is None)


@pytest.mark.parametrize(("term", "mean", "sd"), [(5, 30478.57, 11882.26), (15, 409603.79, 147298.76)])
def test_the_articles_unhedged_vasicek_figures_are_within_their_sampling_error(post, term, mean, sd):
    surplus = post(HEDGES, HEDGE | {"term": term})["without_swap"]
    assert [surplus["mean"], surplus["sd"]] == pytest.approx([mean, sd], abs=3 * sd / math.sqrt(10_000))


def test_the_curves_agree_with_the_prices(post):
    result = post(BONDS, {"interest": HEDGE["interest"], "terms": [7.5, 0]})
    later, now = result["bonds"]
    assert [(1 + later["spot_rate"]) ** -7.5, math.exp(-7.5 * later["spot_force"])] == pytest.approx(
        [later["price"]] * 2
    )
    assert (now["price"], now["annuity"]) == (1, 0)
    assert [now["spot_force"], now["forward_force"], now["par_swap_rate"]] == pytest.approx([0.03] * 3)
    assert (result["model"]["long_run_rate"], result["model"]["drift_constant"]) == pytest.approx((0.2, 0.04))


def test_chen_gao_names_the_terms_where_it_fails(post, refusal):
    result = post(BONDS, {"interest": UNCERTAIN_HEDGE["interest"], "terms": [23]})
    limits = result["model"]["price_infinite_from"], result["model"]["variance_infinite_from"]
    assert limits == pytest.approx((23.09, 13.75), abs=0.005)
    assert codes(result) == {"negative_rates"}
    assert "23.0886 years" in refusal(BONDS, {"interest": UNCERTAIN_HEDGE["interest"], "terms": [45]})["detail"]
    assert post(HEDGES, UNCERTAIN_HEDGE | {"term": 13.74})["with_swap"]["sd"] > 0
    past = post(HEDGES, UNCERTAIN_HEDGE | {"term": 13.76})
    assert past["with_swap"]["sd"] is past["without_swap"]["sd"] is None
    assert any("13.749" in warning["detail"] for warning in past["warnings"])


def test_a_pure_endowment_on_emssa_09(post):
    result = post(RESERVES, ENDOWMENT | {"times": [5], "short_rates": [0.05]})
    uncertain = post(RESERVES, ENDOWMENT | {"interest": {"model": "chen_gao", **USUAL}})
    found = [result["survival"], result["first_order_premium"], result["market_premium"], uncertain["market_premium"]]
    assert found == pytest.approx([0.915641861049, 50251.4907839, 53225.6515789, 60309.1020506], rel=1e-6)
    assert result["schedule"][0]["market_reserve_per_survivor"] == pytest.approx(60410.7849963, rel=1e-6)


@pytest.mark.parametrize("model", ["vasicek", "chen_gao"])
def test_a_later_reserve_is_the_premium_of_a_new_policy_at_that_days_rate(post, model):
    body = ENDOWMENT | {"interest": {"model": model, **USUAL}}
    [row] = post(RESERVES, body | {"policies": 50, "times": [4.25], "short_rates": [0.07]})["schedule"]
    later = {
        "interest": body["interest"] | {"initial_rate": 0.07},
        "life": body["life"] | {"age": 44.25},
        "term": 10.75,
    }
    new = post(RESERVES, body | later)
    assert row["market_reserve_per_survivor"] == pytest.approx(new["market_premium"])
    assert row["first_order_reserve_per_survivor"] == pytest.approx(new["first_order_premium"])
    assert row["margin"] == pytest.approx(row["survivors"] * (new["first_order_premium"] - new["market_premium"]))


def test_the_schedule_runs_from_the_premiums_to_the_payment(post):
    result = post(RESERVES, ENDOWMENT | {"policies": 1000, "term": 2.5})
    first, *_, last = result["schedule"]
    assert column(result["schedule"], "time") == [0, 1, 2, 2.5]
    assert [first["survivors"], first["market_reserve"]] == pytest.approx([1000, result["market_premium"]])
    assert [last["market_reserve_per_survivor"], last["margin"]] == pytest.approx([100000, 0])
    assert last["short_rate"] == pytest.approx(0.04 - 0.01 * math.exp(-0.5))


def test_nobody_is_left_after_the_tables_end(post):
    body = ENDOWMENT | {"life": {"age": 0, "mortality": {"qx": [0.5, 1], "first_age": 0}}, "term": 3}
    assert column(post(RESERVES, body)["schedule"], "market_reserve_per_survivor") == [0, 0, None, None]
    assert post(HEDGES, body)["with_swap"] == {"opening": 0, "mean": 0, "sd": 0}


def test_the_simulation_is_seeded_and_reports_its_error(post):
    first, again, other = (post(HEDGES, HEDGE | {"simulation": {"paths": 5000, "seed": seed}}) for seed in (1, 1, 2))
    assert first == again
    assert first["simulation"] == {"paths": 5000, "seed": 1}
    for one, two in zip(first["quantiles"], other["quantiles"], strict=True):
        assert one["without_swap"] == two["without_swap"]
        assert 0 < abs(one["with_swap"] - two["with_swap"]) < 6 * one["with_swap_standard_error"]


def test_a_swap_off_par_moves_the_opening_surplus_and_one_of_nothing_changes_nothing(post):
    generous = post(HEDGES, UNCERTAIN_HEDGE | {"swap": {"rate": 0.1, "notional": 50000}})
    value = 50000 * (0.1 - 0.0856705269518) * 4.19793001685
    assert [generous["swap"]["value"], generous["with_swap"]["opening"]] == pytest.approx(
        [value, 17836.9629728 + value]
    )
    nothing = post(HEDGES, HEDGE | {"swap": {"notional": 0}})
    assert (nothing["with_swap"], nothing["simulation"]) == (nothing["without_swap"], None)


def test_the_receiver_swaption(post):
    assert post(SWAPTIONS, SWAPTION)["price"] == pytest.approx(0.0114924604698, rel=1e-8)
    assert post(SWAPTIONS, SWAPTION | {"notional": 1e6})["price"] == pytest.approx(11492.4604698, rel=1e-8)
    at_the_money = post(SWAPTIONS, SWAPTION | {"swap_rate": None})
    assert at_the_money["swap_rate"] == at_the_money["forward_swap_rate"]
    assert at_the_money["forward_swap_value"] == pytest.approx(0)


def test_rows_come_as_csv(client):
    lines = client.post(f"{RESERVES}?format=csv", json=ENDOWMENT).text.splitlines()
    assert (lines[0].split(",")[:3], len(lines)) == (["time", "short_rate", "survivors"], 17)


@pytest.mark.parametrize(
    ("path", "body", "code", "pointer"),
    [
        (BONDS, {"interest": UNCERTAIN_HEDGE["interest"], "terms": [5, 23.1]}, "price_infinite", "/terms/1"),
        (HEDGES, UNCERTAIN_HEDGE | {"term": 45}, "price_infinite", "/term"),
        (RESERVES, UNCERTAIN_HEDGE | {"term": 24, "times": [20]}, "price_infinite", "/term"),
        (HEDGES, HEDGE | {"interest": {"model": "vasicek", **HIGH, "mu": 0.04}}, "unknown_field", "/interest/mu"),
        (
            HEDGES,
            HEDGE | {"interest": HEDGE["interest"] | {"volatility": 2}},
            "rate_not_decimal",
            "/interest/volatility",
        ),
        (
            HEDGES,
            HEDGE | {"interest": HEDGE["interest"] | {"volatility": -0.1}},
            "out_of_range",
            "/interest/volatility",
        ),
        (HEDGES, HEDGE | {"interest": WILD, "term": 150}, "result_not_finite", ""),
        (HEDGES, HEDGE | {"first_order_interest": HEDGE["interest"]}, "option_not_applicable", "/first_order_interest"),
        (HEDGES, UNCERTAIN_HEDGE | {"simulation": {"seed": 1}}, "option_not_applicable", "/simulation"),
        (HEDGES, UNCERTAIN_HEDGE | {"swap": {"rate": -0.01}}, "swap_not_supported", "/swap/rate"),
        (HEDGES, UNCERTAIN_HEDGE | {"swap": {"notional": 1e5}}, "swap_not_supported", "/swap/notional"),
        (HEDGES, HEDGE | {"simulation": {"paths": 10**7}}, "out_of_range", "/simulation/paths"),
        (HEDGES, HEDGE | {"levels": [0.99999]}, "too_few_paths", "/levels"),
        (RESERVES, ENDOWMENT | {"times": [16]}, "out_of_range", "/times/0"),
        (RESERVES, ENDOWMENT | {"short_rates": [0.05]}, "missing_field", "/times"),
        (RESERVES, ENDOWMENT | {"times": [1, 2], "short_rates": [0.05]}, "wrong_length", "/short_rates"),
        (
            RESERVES,
            HEDGE | {"life": {"age": 0, "mortality": {"qx": [0.1], "first_age": 0}}},
            "cover_outside_table",
            "/life",
        ),
        (SWAPTIONS, {"interest": WILD, "expiry": 1, "maturity": 150}, "result_not_finite", ""),
        (SWAPTIONS, SWAPTION | {"maturity": 5}, "out_of_range", "/maturity"),
        (SWAPTIONS, SWAPTION | {"interest": UNCERTAIN_HEDGE["interest"]}, "swap_not_supported", "/interest/model"),
    ],
)
def test_refusals(refusal, path, body, code, pointer):
    fault = refusal(path, body)
    assert (fault["code"], fault["pointer"]) == (code, pointer)
