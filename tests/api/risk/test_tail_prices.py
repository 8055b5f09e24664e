"""The inputs are those of Pérez Villagrán and Oliver Azuela, Actuarios Trabajando 18 (2025).

The expected values correct its arithmetic, as docs/risk.md explains. They were worked out apart from this code.
"""

import pytest

from lifequote.api.risk.examples import CLAIMS, TAIL_PRICES

PRICES, FITS = "/v1/risk/tail-prices", "/v1/risk/tail-fits"
MEDICAL = TAIL_PRICES["A medical tariff of 7.447978"]
UNLOADED = MEDICAL | {"loading": None, "ruin_probability": None, "return_on_capital": None}


def tail(shape, scale=10000):
    return {"tail": {"shape": shape, "scale": scale}}


def codes(result):
    return [warning["code"] for warning in result["warnings"]]


@pytest.mark.parametrize("change", [{}, tail(-1.67619194591, 23466.6975542)])
def test_the_medical_tariff(post, change):
    result = post(PRICES, MEDICAL | change)
    expected = {
        "tariff": 7.44797821886,
        "pure_premium": 7.00569658676,
        "total_premium": 2647525.36948,
        "capital": 786087.047394,
        "sufficiency_probability": 0.831398192863,
        "claim_frequency": 0.00079894449305,
    }
    assert {name: result[name] for name in expected} == pytest.approx(expected, rel=1e-10)
    assert result["claim_count"]["variance"] == pytest.approx(283.773099764, rel=1e-10)
    assert result["total"]["variance"] == pytest.approx(26836482524, rel=1e-10)
    assert [result["tail"]["shape"], result["tail"]["scale"]] == pytest.approx([-1.67619194591, 23466.6975542])
    assert result["warnings"] == []


def test_the_moments_of_the_printed_parameters(post):
    payment = post(PRICES, MEDICAL | tail(-1.676, 23466))["payment"]
    assert [payment["mean"], payment["variance"]] == pytest.approx([8769.05829596, 17669205.744], rel=1e-10)


def test_the_normal_principle(post):
    result = post(PRICES, MEDICAL | {"loading": "normal"})
    assert [result["tariff"], result["capital"]] == pytest.approx([8.07779763756, 346453.353115], rel=1e-10)
    assert result["sufficiency_probability"] == pytest.approx(0.99)


def test_franchise_cover(post):
    result = post(PRICES, MEDICAL | {"cover": "franchise"})
    assert [result["pure_premium"], result["tariff"]] == pytest.approx([23.7835309408, 25.1508540329], rel=1e-10)


@pytest.mark.parametrize(("cover", "base"), [("excess", 0), ("franchise", 21000)])
def test_a_limit_caps_the_payment(post, cover, base):
    result = post(PRICES, MEDICAL | tail(0.25) | {"cover": cover, "limit": base + 50000})
    assert result["payment"]["mean"] == pytest.approx(base + 12162.780064, rel=1e-10)


def test_a_poisson_count_and_an_expense_margin(post):
    result = post(PRICES, MEDICAL | {"count_distribution": "poisson", "expense_margin": 0.2})
    assert result["total"]["variance"] == pytest.approx(284 * (17666163.24 + 8768.69**2))
    loaded = result["total"]["mean"] + result["total_loading"]
    assert [result["total_premium"], result["total_expenses"]] == pytest.approx([1.2 * loaded, 0.2 * loaded])


def test_no_claims_cost_nothing(post):
    result = post(PRICES, MEDICAL | {"expected_claims": 0})
    assert (result["tariff"], result["capital"], result["sufficiency_probability"]) == (0, 0, 1)


def test_an_infinite_variance_leaves_the_pure_premium_and_a_limit_restores_the_loading(post):
    result = post(PRICES, UNLOADED | tail(0.5))
    assert result["tariff"] == result["pure_premium"] == pytest.approx(284 * 20000 / 355469)
    assert (result["total"]["sd"], result["capital"], codes(result)) == (None, None, ["variance_infinite"])
    limited = post(PRICES, MEDICAL | tail(1) | {"limit": 10000})
    assert limited["payment"]["mean"] == pytest.approx(6931.471805599)
    assert limited["tariff"] > limited["pure_premium"]


def test_the_fit_to_twenty_claims(post):
    result = post(FITS, {"threshold": 21000, "claims": CLAIMS})
    assert [result["tail"]["shape"], result["tail"]["scale"]] == pytest.approx([0.169830354766, 10585.3954482])
    assert (result["fit"]["claims"], result["fit"]["claims_above_threshold"], codes(result)) == (24, 20, ["few_claims"])


def test_a_price_list_fits_at_the_boundary(post):
    result = post(FITS, {"threshold": 21000, "claims": [21000, 25000, 35000, 35000] * 10})
    assert (result["tail"]["shape"], result["tail"]["scale"]) == (-1, 14000)
    assert (result["fit"]["shape_standard_error"], codes(result)) == (None, ["tail_bounded"])


def test_a_fit_with_no_mean_says_so(post):
    result = post(FITS, {"threshold": 0, "claims": [2.0**power for power in range(40)]})
    assert (result["tail"]["mean_excess"], codes(result)) == (None, ["mean_infinite"])


def test_claims_are_priced_on_their_fitted_tail(post):
    result = post(PRICES, MEDICAL | {"tail": None, "claims": CLAIMS, "expected_claims": None})
    assert result["pure_premium"] == pytest.approx(20 / 355469 * 10585.3954482 / (1 - 0.169830354766))
    assert codes(result) == ["few_claims", "claim_count_assumed", "total_not_normal"]


def test_a_confidence_sent_as_the_chance_of_ruin_is_pointed_out(post):
    assert codes(post(PRICES, MEDICAL | {"ruin_probability": 0.995})) == ["ruin_likely"]


@pytest.mark.parametrize(
    ("change", "code", "pointer"),
    [
        (tail(1), "mean_infinite", "/limit"),
        (tail(0.5), "variance_infinite", "/loading"),
        (tail(0.5) | {"loading": "normal"}, "variance_infinite", "/loading"),
        ({"tail": None, "claims": CLAIMS[:13]}, "too_few_claims", "/threshold"),
        ({"tail": None, "claims": []}, "too_few_claims", "/threshold"),
        ({"tail": None, "claims": [35000] * 40}, "claims_all_equal", "/threshold"),
        ({"tail": None, "claims": [-1, *CLAIMS]}, "out_of_range", "/claims/0"),
        ({"tail": None, "claims": [1] * 500_001}, "wrong_length", "/claims"),
        ({"tail": None}, "missing_field", "/claims"),
        ({"tail": {"scale": 1}}, "missing_field", "/tail/shape"),
        ({"claims": CLAIMS}, "option_not_applicable", "/tail"),
        ({"expected_claims": None}, "missing_field", "/expected_claims"),
        ({"insureds": 283}, "out_of_range", "/expected_claims"),
        ({"cover": "franchise", "limit": 21000}, "out_of_range", "/limit"),
        ({"loading": None}, "missing_field", "/loading"),
        ({"return_on_capital": None}, "missing_field", "/return_on_capital"),
        ({"return_on_capital": 10}, "rate_not_decimal", "/return_on_capital"),
        ({"return_on_capital": 0}, "out_of_range", "/return_on_capital"),
    ],
)
def test_refusals(refusal, change, code, pointer):
    fault = refusal(PRICES, MEDICAL | change)
    assert (fault["code"], fault["pointer"]) == (code, pointer)
