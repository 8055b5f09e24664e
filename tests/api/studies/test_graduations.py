import numpy as np
import pytest
from scipy.interpolate import make_smoothing_spline

from lifequote.api.studies.examples import GRADUATIONS

PATH = "/v1/studies/graduations"


def column(result, name):
    return [row[name] for row in result["rows"]]


def codes(result):
    return [warning["code"] for warning in result["warnings"]]


def test_the_spline_on_deaths_and_exposures(post, published):
    result = post(PATH, GRADUATIONS["Deaths and exposures"])
    assert column(result, "mu") == published("grad.spline.fit")
    assert result["degrees_of_freedom"] == published("grad.spline.edf")
    assert result["mortality"]["qx"] == pytest.approx(1 - np.exp(-np.array(column(result, "mu"))))
    assert column(result, "lx")[:2] == pytest.approx([100_000, 100_000 * np.exp(-0.0100373507282)])


def test_cross_validation_chooses_the_least_score_and_warns_at_an_end(post, published, reference, experience):
    result = post(PATH, {"experience": experience, "smoothing_grid": reference["grad.spline.loocv"]["lambdas"]})
    assert [tried["score"] for tried in result["cross_validation"]] == published("grad.spline.loocv")
    assert (result["smoothing"], codes(result)) == (1e6, ["smoothing_at_end_of_grid"])


def test_deaths_alone(post, published):
    result = post(PATH, GRADUATIONS["Deaths alone"])
    assert column(result, "qx")[:-1] == published("grad.two-stage")
    assert (column(result, "qx")[-1], codes(result)[0]) == (1, "deaths_only")


def test_deaths_alone_give_back_the_table_of_a_stationary_population(post, client):
    rows = client.get("/v1/tables/sult/life-table").json()["rows"][:90]
    deaths = [round(100 * row["dx"]) for row in rows]
    result = post(PATH, {"experience": {"first_age": 20, "deaths_by_year": [deaths, deaths[:-1]]}})
    assert column(result, "qx")[5:75] == pytest.approx([row["qx"] for row in rows[5:75]], rel=0.01)


def test_no_smoothing_interpolates_and_endless_smoothing_gives_the_weighted_line(post, experience):
    deaths, crude = np.array(experience["deaths"]), np.divide(experience["deaths"], experience["exposures"])
    none = post(PATH, {"experience": experience, "smoothing": 0})
    assert (column(none, "mu"), none["cross_validation_score"], none["tests"]) == (pytest.approx(crude), None, [])
    line = np.polyval(np.polyfit(range(10), np.log(crude), 1, w=np.sqrt(deaths)), range(10))
    assert column(post(PATH, {"experience": experience, "smoothing": 1e30}), "mu") == pytest.approx(np.exp(line))


def test_an_age_without_deaths_is_read_off_the_spline_through_the_others(post, experience):
    deaths = np.array(experience["deaths"]) * [1, 1, 1, 0, 0, 1, 1, 1, 1, 0]
    result = post(PATH, {"experience": {**experience, "deaths": deaths.tolist()}, "smoothing": 50})
    seen = np.flatnonzero(deaths)
    spline = make_smoothing_spline(
        seen, np.log(deaths[seen] / np.array(experience["exposures"])[seen]), deaths[seen], 50
    )
    assert np.log(column(result, "mu")) == pytest.approx([*spline(range(9)), spline(8) + spline(8, 1)])
    assert {"ages_without_deaths", "extrapolated", "poor_fit"} <= set(codes(result))


@pytest.mark.parametrize("order", [1, 2, 3, 4])
def test_whittaker_henderson_solves_its_normal_equations(post, experience, order):
    request = {"method": "whittaker_henderson", "order": order, "scale": "linear", "smoothing": 5000}
    result = post(PATH, {"experience": experience, **request})
    rough = np.diff(np.eye(10), order, axis=0)
    wanted = np.linalg.solve(np.diag(experience["exposures"]) + 5000 * rough.T @ rough, experience["deaths"])
    assert column(result, "mu") == pytest.approx(wanted)
    assert result["actual_to_expected"] == pytest.approx(1)


def test_cross_validated_rates_are_nearer_the_truth_than_crude_ones(post):
    ages = np.arange(20, 95)
    force = 0.0008 + 2e-5 * 1.1**ages
    deaths = np.random.default_rng(1).poisson(40_000 * force)
    result = post(PATH, {"experience": {"first_age": 20, "deaths": deaths.tolist(), "exposures": [40_000] * 75}})
    assert np.log(column(result, "mu") / force).std() < np.log(deaths / 40_000 / force).std() / 2
    assert "smoothing_at_end_of_grid" not in codes(result)


def test_initial_exposures_lose_half_the_deaths(post, experience):
    initial = np.add(experience["exposures"], np.divide(experience["deaths"], 2)).tolist()
    result = post(PATH, {"experience": {**experience, "exposures": initial, "exposure_type": "initial"}})
    assert result["rows"] == post(PATH, {"experience": experience})["rows"]


@pytest.mark.parametrize(
    ("changes", "options", "code", "pointer"),
    [
        ({}, {"to_age": 63}, "too_few_ages", ""),
        ({"deaths": [0] * 7 + [1] * 3}, {}, "too_few_ages", ""),
        ({"deaths": [5] * 9 + [-1]}, {}, "out_of_range", "/experience/deaths/9"),
        ({"exposures": [100] * 9 + [0]}, {}, "zero_exposure", "/experience/exposures"),
        ({"exposures": [100] * 9}, {}, "wrong_length", "/experience/exposures"),
        ({"exposures": [100] * 10, "exposure_type": "initial"}, {}, "impossible_rates", "/experience/deaths"),
        ({"deaths": [1] * 8 + [500, 900]}, {"scale": "linear", "smoothing": 1e9}, "impossible_rates", ""),
        ({}, {"order": 3}, "option_not_applicable", "/order"),
        ({}, {"smoothing": 1, "smoothing_grid": [2]}, "option_not_applicable", "/smoothing_grid"),
    ],
)
def test_refusals(refusal, experience, changes, options, code, pointer):
    fault = refusal(PATH, {"experience": experience | changes, **options})
    assert (fault["code"], fault["pointer"]) == (code, pointer)
