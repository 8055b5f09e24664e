import pytest

from lifequote.api.studies.amac import AMAC_2023
from lifequote.api.studies.examples import TURNOVER

PATH = "/v1/studies/turnover"


def column(result, name):
    return [row[name] for row in result["rows"]]


@pytest.fixture(scope="module")
def amac(post):
    return post(PATH, AMAC_2023)


def test_the_estimator(post, published):
    (row,) = post(PATH, TURNOVER["A crude rate from counts"])["rows"]
    assert [row["crude_mx"], row["crude_qx"]] == published("turn.estimator")


def test_crude_figures(post, published, reference):
    from_central = post(PATH, {"experience": {"first_age": 15, "mx": reference["turn.m-to-q"]["mx"]}})
    assert column(from_central, "qx") == published("turn.m-to-q")
    crude = post(PATH, {"experience": AMAC_2023["experience"]})
    assert column(crude, "lx") == published("turn.lx")
    assert column(crude, "resignation_share")[1:] == published("turn.share-crude")
    assert (crude["rows"][0]["resignation_share"], crude["warnings"][0]["code"]) == (None, "ages_without_data")


def test_the_gross_rates(post, published):
    counts = {"stayed": [1_089_013 - 153_181], "resignations": [115_531], "dismissals": [37_650]}
    result = post(PATH, {"experience": {"first_age": 40, **counts}})
    (row,) = result["rows"]
    assert [result["overall_qx"], row["dismissal_qx"], row["resignation_qx"]] == published("turn.gross-rates")


@pytest.mark.parametrize(
    ("name", "segments", "index"),
    [
        ("q.18-56", "rate_segments", 1),
        ("q.56-60", "rate_segments", 2),
        ("q.61-66", "rate_segments", 3),
        ("share.15-56", "share_segments", 1),
        ("share.56-60", "share_segments", 3),
    ],
)
def test_the_curves(amac, published, name, segments, index):
    segment = amac[segments][index]
    assert [*segment["coefficients"], segment["r_squared"]] == published(f"turn.fit.{name}")


def test_the_recipe_rebuilds_the_bundled_table(amac, client, published):
    assert column(amac, "qx") == published("turn.graduated-q")
    assert column(amac, "resignation_share") == published("turn.graduated-share")
    assert column(amac, "dismissal_qx") == published("turn.q-dismissal")
    assert column(amac, "resignation_qx") == published("turn.q-voluntary")
    for cause, rates in client.get("/v1/tables/amac-2023").json()["rates"].items():
        assert column(amac, f"{cause}_qx") == pytest.approx(rates, abs=2e-8)


COUNTS = {"first_age": 30, "stayed": [80, 85, 0, 90, 70], "left": [20, 15, 0, 10, 30]}


def segments(*changes):
    return {"rate_segments": [{"from_age": 33, "to_age": 34, "form": "constant", **change} for change in changes]}


def test_no_exposure_is_null_and_graduated_counts_are_tested(post):
    result = post(PATH, {"experience": COUNTS, **segments({})})
    assert column(result, "qx") == pytest.approx([0.2, 0.15, None, 0.2, 0.2])
    assert column(result, "residual")[3:] == pytest.approx([-10 / 4, 10 / 4])
    assert (result["tests"][0]["statistic"], result["tests"][0]["degrees_of_freedom"]) == (pytest.approx(12.5), 1)
    assert {"ages_not_graduated", "ages_without_data"} <= {warning["code"] for warning in result["warnings"]}


@pytest.mark.parametrize(
    ("changes", "options", "code"),
    [
        ({"left": [-1] * 5}, {}, "out_of_range"),
        ({"first_age": 14}, {}, "out_of_range"),
        ({"stayed": [0] * 5, "left": [0] * 5}, {}, "zero_exposure"),
        ({"qx": [0.1] * 5}, {}, "option_not_applicable"),
        ({"left": None}, {}, "missing_field"),
        ({"resignations": [20] * 5, "dismissals": [1] * 5}, {}, "impossible_rates"),
        ({}, segments({"from_age": 30}), "zero_exposure"),
        ({}, segments({}, {"from_age": 34}), "segments_overlap"),
        ({}, segments({"to_age": 35}), "age_outside_table"),
        ({}, segments({"form": "polynomial", "degree": 2}), "too_few_ages"),
        ({}, segments({"form": "polynomial"}), "missing_field"),
        ({}, segments({"form": "natural_spline", "knots": [30, 33]}), "out_of_range"),
        ({}, segments({"mean_of_ages": [34]}), "zero_exposure"),
        (
            {"stayed": [50, 70, 90, 90, 90], "left": [50, 30, 10, 10, 10]},
            segments({"form": "polynomial", "degree": 1, "fit_from_age": 30, "fit_to_age": 32}),
            "impossible_rates",
        ),
    ],
)
def test_refusals(refusal, changes, options, code):
    assert refusal(PATH, {"experience": COUNTS | changes, **options})["code"] == code
