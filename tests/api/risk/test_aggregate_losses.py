"""The model is that of López-Barrientos, Actuarios Trabajando 18 (2025).

The expected values are the incomplete-gamma series worked out apart from this code, and confirmed by Fourier
convolution.
"""

import pytest

from lifequote.api.risk.examples import AGGREGATE_LOSSES

PATH = "/v1/risk/aggregate-losses"
POISSON = AGGREGATE_LOSSES["Three Poisson layers and the 99.5% VaR"]
POISSON_FIGURES = {
    "premium": [343.299430491, 374.896238566, 37.8043309429],
    "overrun_probability": [0.931797071893, 0.51496470795, 0.167173061797],
    "attachment": [0.928006457712, 0.197535543107],
    "at_risk": [1617.5820494, 1743.38992301],
    "ruin": 0.0348988835641,
}
MIXED_FIGURES = {
    "premium": [337.084743867, 359.598628656, 59.3166274769],
    "overrun_probability": [0.893369412725, 0.509894936646, 0.188055105943],
    "attachment": [0.883994065663, 0.229164022228],
    "at_risk": [1878.53773732, 2060.26606313],
    "ruin": 0.0667617555637,
}


def poisson(mean):
    return {"claim_count": {"distribution": "poisson", "mean": mean}}


def mixed(**parameters):
    return {"claim_count": {"distribution": "negative_binomial", **parameters}}


def column(rows, name):
    return [row[name] for row in rows]


@pytest.mark.parametrize(
    ("change", "figures"),
    [
        ({}, POISSON_FIGURES),
        ({**poisson(28), "claim_probability": 0.25}, POISSON_FIGURES),
        (mixed(mixing_shape=14, mixing_rate=2), MIXED_FIGURES),
        (mixed(mean=7, variance=10.5), MIXED_FIGURES),
        ({**mixed(mixing_shape=14, mixing_rate=0.5), "claim_probability": 0.25}, MIXED_FIGURES),
    ],
)
def test_three_layers_with_var_and_ruin(post, change, figures):
    result = post(PATH, POISSON | change)
    for name in ("premium", "overrun_probability"):
        assert column(result["layers"], name) == pytest.approx(figures[name], rel=1e-10)
    assert column(result["layers"][1:], "attachment_probability") == pytest.approx(figures["attachment"], rel=1e-10)
    assert result["layers"][1]["stop_loss_premium"] == pytest.approx(sum(figures["premium"][1:]), rel=1e-10)
    [measures] = result["quantiles"]
    assert [measures["value_at_risk"], measures["tail_value_at_risk"]] == pytest.approx(figures["at_risk"], rel=1e-10)
    assert result["ruin_probability"] == pytest.approx(figures["ruin"], rel=1e-10)


def test_moments_and_distribution(post):
    result = post(PATH, POISSON | {"amounts": [*range(10), 100]})
    assert [result["mean"], result["variance"], result["sd"]] == pytest.approx([756, 86184, 293.571115745], rel=1e-11)
    assert result["no_claim_probability"] == pytest.approx(0.000911881965555, rel=1e-11)
    at_zero, *small, at_hundred = result["distribution"]
    assert at_zero["density"] is None
    assert at_zero["cumulative_probability"] == result["no_claim_probability"]
    printed = [1.49576e-31, 1.65955e-26, 1.38408e-23, 1.5586e-21, 5.859e-20, 1.10033e-18, 1.28008e-17, 1.04886e-16]
    assert column(small, "density") == pytest.approx([*printed, 6.57547e-16], rel=1e-5, abs=0)
    assert at_hundred["cumulative_probability"] == pytest.approx(0.00349076, abs=1e-10)
    assert at_hundred["stop_loss_premium"] == pytest.approx(656.13182173, abs=1e-8)


def test_each_claim_limited_to_120(post):
    kept, ceded = post(PATH, AGGREGATE_LOSSES["Each claim limited to 120"])["layers"]
    assert [kept["premium"], ceded["premium"]] == pytest.approx([717.148860475, 756 - 717.148860475], rel=1e-9)
    assert (ceded["lower"], ceded["upper"], ceded["overrun_probability"]) == (120, None, None)


def test_no_claims_cost_nothing(post):
    result = post(PATH, POISSON | poisson(0))
    assert (result["mean"], result["sd"], result["no_claim_probability"], result["ruin_probability"]) == (0, 0, 1, 0)
    assert result["quantiles"] == [{"level": 0.995, "value_at_risk": 0, "tail_value_at_risk": 0}]
    assert column(result["layers"], "premium") == [0, 0, 0]


def test_a_level_under_the_chance_of_no_claim_has_no_value_at_risk(post):
    [measures] = post(PATH, POISSON | poisson(0.001))["quantiles"]
    assert (measures["value_at_risk"], measures["tail_value_at_risk"]) == (0, pytest.approx(0.108 / 0.005))


def test_csv_holds_the_layers_or_else_the_distribution(client):
    with_layers = client.post(f"{PATH}?format=csv", json=POISSON).text.splitlines()
    assert with_layers[1].startswith("0.0,350.0,343.2994")
    assert client.post(f"{PATH}?format=csv", json=POISSON | {"layers": None}).text.startswith("amount,")


@pytest.mark.parametrize(
    ("change", "code", "pointer"),
    [
        ({"layers": {"boundaries": [350]}}, "missing_field", "/layers/applies_to"),
        ({"layers": {"applies_to": "total", "boundaries": [350, 350]}}, "out_of_range", "/layers/boundaries/1"),
        ({"levels": [99.5]}, "out_of_range", "/levels/0"),
        (poisson(1e8), "out_of_range", "/claim_count/mean"),
        ({**poisson(1e6), "amounts": [*range(2000)]}, "too_much_work", "/claim_count"),
        (mixed(mixing_shape=1e-9, mixing_rate=1e-9), "too_much_work", "/claim_count"),
        (mixed(mixing_shape=1e9, mixing_rate=1), "out_of_range", "/claim_count/mixing_rate"),
        (mixed(mean=7, variance=7), "out_of_range", "/claim_count/variance"),
        (mixed(mean=7), "missing_field", "/claim_count/variance"),
        (mixed(mixing_shape=7), "missing_field", "/claim_count/mixing_rate"),
        (mixed(mean=7, variance=9, mixing_rate=2), "option_not_applicable", "/claim_count/mixing_rate"),
        (mixed(mean=7, mixing_shape=14, mixing_rate=2), "option_not_applicable", "/claim_count/mean"),
    ],
)
def test_refusals(refusal, change, code, pointer):
    fault = refusal(PATH, POISSON | change)
    assert (fault["code"], fault["pointer"]) == (code, pointer)
