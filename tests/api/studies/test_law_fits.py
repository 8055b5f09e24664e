import numpy as np
import pytest
from scipy.optimize import minimize

PATH = "/v1/studies/law-fits"

LAWS = [
    {"law": "constant_force", "mu": 0.02},
    {"law": "linear_force", "h": 0.0004},
    {"law": "gompertz", "b": 5e-5, "c": 1.09},
    {"law": "gompertz", "b": 0.9, "c": 0.95},
    {"law": "makeham", "a": 0.001, "b": 2e-5, "c": 1.11},
    {"law": "makeham", "a": -1e-4, "b": 8e-5, "c": 1.09},
    {"law": "makeham_2", "a": 0.002, "h": -3e-5, "b": 3e-5, "c": 1.1},
    {"law": "weibull", "k": 2e-11, "n": 5},
]


def near(law, rel=1e-6):
    return {name: value if name == "law" else pytest.approx(value, rel=rel, abs=0) for name, value in law.items()}


def test_makeham_on_sult_gives_back_its_parameters(post):
    fit = post(PATH, {"law": "makeham", "mortality": "sult", "from_age": 20, "to_age": 100})
    assert fit["mortality"] == near({"law": "makeham", "a": 0.00022, "b": 2.7e-6, "c": 1.124}, rel=1e-8)
    assert (fit["r_squared"], fit["largest_gap"]) == pytest.approx((1, 0), abs=1e-10)


@pytest.mark.parametrize("law", LAWS, ids=lambda law: law["law"])
def test_a_law_comes_back_from_its_rates_and_from_its_expected_deaths(post, law):
    fit = post(PATH, {"law": law["law"], "mortality": law, "from_age": 25, "to_age": 90})
    assert fit["mortality"] == near(law)
    exposures = np.linspace(50_000, 300, 66)
    deaths = -exposures * np.log1p(-np.array([row["crude_qx"] for row in fit["rows"]]))
    experience = {"first_age": 25, "deaths": deaths.tolist(), "exposures": exposures.tolist()}
    assert post(PATH, {"law": law["law"], "experience": experience})["mortality"] == near(law)


@pytest.mark.parametrize(
    "law",
    [
        {"law": "de_moivre", "omega": 105.5},
        {"law": "power_cdf", "exponent": 3.6, "omega": 100},
        {"law": "exponential_cdf", "rate": 0.07, "omega": 108},
    ],
    ids=lambda law: law["law"],
)
def test_a_distribution_comes_back_from_its_rates(post, law):
    fit = post(PATH, {"law": law["law"], "mortality": law, "from_age": 20})
    assert fit["mortality"] == near(law)


# The largest gap in per cent: by constrained least squares, and in Nolasco Ochoa (UNAM, 2006).
@pytest.mark.parametrize(
    ("options", "least_squares", "thesis"),
    [
        ({"law": "polynomial_cdf", "degree": 5}, 2.48, 3.77),
        ({"law": "polynomial_cdf", "degree": 3}, 9.57, 9.64),
        ({"law": "polynomial_cdf", "degree": 2}, 13.00, 13.52),
        ({"law": "power_cdf"}, 9.70, 12.67),
        ({"law": "exponential_cdf"}, 12.08, 35.62),
    ],
)
def test_gaps_on_cnsf_2000_i(post, options, least_squares, thesis):
    request = {"mortality": "cnsf-2000-i", **options}
    fit = post(PATH, request)
    assert round(100 * fit["largest_gap"], 2) == least_squares < thesis
    # Of the increasing parabolas, the same one is best by both measures.
    gain = fit["largest_gap"] - post(PATH, {**request, "criterion": "largest_gap"})["largest_gap"]
    assert gain == pytest.approx(0, abs=1e-6) if options.get("degree") == 2 else gain > 0.001
    # The gap is that of the law as it is returned, in which a pure endowment at 0% is worth its survival.
    years = fit["largest_gap_age"] - 12
    survival = [
        post(
            "/v1/premiums",
            {
                "lives": [{"age": 12, "mortality": mortality}],
                "interest": 0,
                "benefit": {"type": "pure_endowment", "sum_assured": 1, "term": years},
            },
        )["net_single_premium"]
        for mortality in (fit["mortality"], "cnsf-2000-i")
    ]
    assert abs(survival[0] - survival[1]) == pytest.approx(fit["largest_gap"])


def test_a_higher_degree_never_fits_worse(post):
    fits = [post(PATH, {"law": "polynomial_cdf", "degree": n, "mortality": "mex-2000-male"}) for n in range(2, 11)]
    assert np.diff([fit["r_squared"] for fit in fits]).min() > -1e-7


def test_the_poisson_fit_is_the_maximum_of_the_likelihood(post):
    ages, exposures = np.arange(30, 90), np.linspace(1000, 100, 60)
    deaths = np.random.default_rng(3).poisson(exposures * (0.0005 + 2e-5 * 1.1 ** (ages + 0.5)))
    assert not deaths.all()

    def unlikelihood(point):
        a, b, c = point[0] / 1000, np.exp(point[1]), point[2]
        expected = exposures * (a + b * c**ages * (c - 1) / np.log(c))
        return (expected - deaths * np.log(np.abs(expected))).sum()

    best = minimize(unlikelihood, [0.5, -10.8, 1.1], method="Nelder-Mead", options={"xatol": 1e-9, "fatol": 1e-12}).x
    experience = {"first_age": 30, "deaths": deaths.tolist(), "exposures": exposures.tolist()}
    fit = post(PATH, {"law": "makeham", "experience": experience})
    assert [fit["mortality"][name] for name in "abc"] == pytest.approx([best[0] / 1000, np.exp(best[1]), best[2]], 1e-4)
    assert fit["actual_to_expected"] == pytest.approx(1)
    assert fit["tests"][0]["degrees_of_freedom"] == 57


def test_a_fit_whose_force_would_be_negative_is_held_positive(post):
    deaths = [0, 0, 0, 0, 0, 0, 1, 4, 9, 15, 24, 33, 47, 60]
    fit = post(PATH, {"law": "makeham", "experience": {"first_age": 50, "deaths": deaths, "exposures": [1000] * 14}})
    assert fit["mortality"]["a"] >= 0
    assert "fit_constrained" in [warning["code"] for warning in fit["warnings"]]


FLAT = {"first_age": 30, "qx": [0.01] * 30}


@pytest.mark.parametrize(
    ("request_", "code"),
    [
        ({"law": "makeham", "mortality": FLAT}, "fit_not_converged"),
        (
            {"law": "makeham", "mortality": {"law": "linear_force", "h": 0.001}, "from_age": 30, "to_age": 60},
            "fit_not_converged",
        ),
        ({"law": "de_moivre", "mortality": {"first_age": 30, "qx": [1e-4] * 30}}, "fit_not_converged"),
        ({"law": "gompertz", "mortality": "sult", "from_age": 40, "to_age": 42}, "too_few_ages"),
        ({"law": "gompertz", "mortality": "sult", "from_age": 10}, "age_outside_table"),
        ({"law": "gompertz", "mortality": "cnsf-2000-i", "to_age": 110}, "age_outside_table"),
        ({"law": "power_cdf", "mortality": FLAT}, "missing_field"),
        ({"law": "gompertz"}, "missing_field"),
        (
            {
                "law": "gompertz",
                "experience": {"first_age": 60, "deaths": [98, 115, 140, 165, 204], "exposures": [1] * 5},
            },
            "too_few_ages",
        ),
        ({"law": "gompertz", "mortality": "sult", "degree": 3}, "option_not_applicable"),
        ({"law": "gompertz", "mortality": "amac-2023"}, "wrong_table_kind"),
    ],
)
def test_refusals(refusal, request_, code):
    assert refusal(PATH, request_)["code"] == code
