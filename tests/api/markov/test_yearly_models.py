"""Decrements and matrices."""

import csv
import io
import math
from itertools import pairwise, product

import numpy as np
import pytest

from lifequote.engine.markov.decrements import dependent_rates

from .models import PATH, assert_same, intensities, move, stay, table

RATES = {"death": [0.01, 0.02, 0.3], "lapse": [0.4, 0.1, 0.2]}
MATRICES = [
    [[0.7, 0.2, 0.1], [0.3, 0.5, 0.2], [0, 0, 1]],
    [[0.5, 0.4, 0.1], [0.1, 0.6, 0.3], [0, 0, 1]],
    [[0.6, 0.1, 0.3], [0.4, 0.4, 0.2], [0, 0, 1]],
]


def decrements(**options):
    return {"type": "decrements", "age": 40, "first_age": 40, "rates": RATES, **options}


def test_independent_rates_become_dependent_by_the_textbook_formulas():
    """Bowers and others, Actuarial Mathematics, section 10.6."""
    rates = np.array([0.01, 0.03, 0.06])
    assert dependent_rates(rates)[0] == pytest.approx(0.01 * (1 - (0.03 + 0.06) / 2 + 0.03 * 0.06 / 3), rel=1e-14)
    staying = 0.99 * 0.97 * 0.94
    expected = (1 - staying) * np.log(1 - rates) / math.log(staying)
    assert dependent_rates(rates, "constant_force") == pytest.approx(expected, rel=1e-13)
    certain = np.array([[1, 1, 0], [0.2, 1, 0]])
    assert dependent_rates(certain) == pytest.approx(np.array([[0.9, 0.5, 0], [0.1, 0.5, 0]]))
    assert dependent_rates(certain, "constant_force") == pytest.approx(np.array([[1, 0.5, 0], [0, 0.5, 0]]))


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"fractional": "constant_force"},
        {"rates_are": "independent"},
        {"rates": {"death": [0.1, 0.25], "retirement": [0, 0.75]}},
        {"rates": {"death": [0.1, 1], "lapse": [0.2, 0.3], "retirement": [0, 1]}, "rates_are": "independent"},
    ],
)
def test_solving_within_the_year_gives_the_yearly_closed_form(post, options):
    flows = [move("death", "active", "death", "end_of_year"), stay("pay", "active", timing="arrears")]
    request = {"model": decrements(**options), "term": 3, "interest": 0.05, "cash_flows": flows}
    solved = post(PATH, request | {"times": [0, 1, 3, 0.5]})
    for name in ("probabilities", "reserves"):
        solved[name] = {state: values[:3] for state, values in solved[name].items()}
    assert_same(solved, post(PATH, request | {"times": [0, 1, 3]}), 1e-8)


def test_dependent_rates_from_a_fractional_age_are_uniform(post):
    result = post(PATH, {"model": decrements(age=40.25), "term": 1, "interest": 0, "times": [1]})
    active = 1 - 0.25 * 0.41
    assert result["probabilities"]["lapse"] == pytest.approx([(0.75 * 0.4 + 0.59 * 0.25 * 0.1) / active], rel=1e-10)


def test_uniform_exits_paid_at_once_are_worth_i_over_delta_more(post):
    flows = [move("now", "active", "lapse"), move("later", "active", "lapse", "end_of_year")]
    request = {"model": decrements(fractional="udd"), "term": 3, "interest": 0.05, "cash_flows": flows}
    values = post(PATH, request)["present_values"]
    assert values["now"] == pytest.approx(values["later"] * 0.05 / math.log(1.05), rel=1e-10)


def test_independent_constant_forces_are_intensities(post):
    forces = {f"active_{cause}": {"qx": rates, "first_age": 40} for cause, rates in RATES.items()}
    request = {"term": 2, "interest": 0.05, "cash_flows": [move("exit", "active", "lapse", "end_of_month")]}
    model = decrements(age=40.6, rates_are="independent", fractional="constant_force")
    expected = post(PATH, request | {"model": intensities(40.6, ["active", *RATES], **forces)})
    assert_same(post(PATH, request | {"model": model}), expected, 1e-10)


@pytest.mark.parametrize("times", [[1], [1, 0.5]])
def test_beside_independent_rates_a_stored_table_is_one_decrement(post, times):
    model = decrements(age=15, first_age=15, table="amac-2023", rates={"death": [0.1]}, rates_are="independent")
    result = post(PATH, {"model": model, "term": 1, "interest": 0, "times": times})
    turnover = 0.50491696 + 0.04850346
    expected = [(1 - turnover) * 0.9, 0.50491696 * 0.95, 0.04850346 * 0.95, 0.1 * (1 - turnover / 2)]
    assert table(result["probabilities"])[0] == pytest.approx(expected, rel=1e-10)


def test_a_stored_table_stands_beside_a_mortality_table(client, post):
    """The rates of AMAC 2023 at age 15 are 0.50491696 and 0.04850346."""
    model = {"type": "decrements", "age": 15, "table": "amac-2023", "rates": {"death": "cnsf-2000-i"}}
    result = post(PATH, {"model": model, "term": 1, "interest": 0, "times": [1]})
    mortality = client.get("/v1/tables/cnsf-2000-i").json()
    death = mortality["qx"][15 - mortality["first_age"]]
    assert result["states"] == ["active", "resignation", "dismissal", "death"]
    assert table(result["probabilities"])[0, 1:] == pytest.approx([0.50491696, 0.04850346, death])
    assert {used["slug"] for used in result["basis"]["tables"]} == {"amac-2023", "cnsf-2000-i"}


@pytest.mark.parametrize("mortality", ["cnsf-2000-i", {"law": "gompertz", "b": 3e-5, "c": 1.1}])
def test_one_cause_with_no_term_is_a_whole_life_insurance(post, mortality):
    model = {"type": "decrements", "age": 40, "rates": {"death": mortality}}
    flows = [move("death", "active", "death", "end_of_year")]
    result = post(PATH, {"model": model, "interest": 0.04, "cash_flows": flows})
    contract = {"lives": [{"age": 40, "mortality": mortality}], "benefit": {"type": "whole_life", "sum_assured": 1}}
    expected = post("/v1/premiums", contract | {"interest": 0.04})
    assert (result["present_value"], result["sd"]) == pytest.approx(
        (expected["net_single_premium"], expected["benefit_sd"]), rel=1e-11
    )
    assert result["warnings"] == expected["warnings"]


@pytest.mark.parametrize(
    "model", [decrements(), {"type": "matrices", "states": ["active", "away", "gone"], "matrices": MATRICES}]
)
def test_rates_that_end_set_the_term_with_a_warning(post, model):
    last_state = model.get("states", ["lapse"])[-1]
    result = post(PATH, {"model": model, "interest": 0, "cash_flows": [stay("pay", "active", last_state)]})
    assert result["times"] == [0, 1, 2, 3]
    assert [warning["code"] for warning in result["warnings"]] == ["term_from_rates"]


def test_matrices_match_a_sum_over_every_path(post):
    flows = [
        stay("care", "b", amount=[5, 6, 7], timing="arrears"),
        stay("bonus", "a", at=2, amount=3),
        move("move", "a b", "b c", "end_of_year", amount=10, deferral=1, growth={"amount": 2}),
    ]
    model = {"type": "matrices", "states": ["a", "b", "c"], "matrices": MATRICES}
    request = {"model": model, "term": 3, "interest": 0.1, "cash_flows": flows, "include": ["matrices"]}
    result = post(PATH, request | {"premium": {"in": ["a"], "growth": {"amount": 0.5}}})

    chances, benefits, premiums = [], [], []
    for later in product(range(3), repeat=3):
        years = list(enumerate(pairwise((0, *later))))
        chances.append(math.prod(MATRICES[year][i][j] for year, (i, j) in years))
        paid = [(5 + year) * (j == 1) + [0, 10, 12][year] * (i < j) for year, (i, j) in years]
        benefits.append(np.dot(paid, 1.1 ** -np.arange(1.0, 4)) + 3 / 1.21 * (later[1] == 0))
        premiums.append(sum((result["premium"] + 0.5 * year) / 1.1**year for year, (i, _) in years if i == 0))
    loss = np.subtract(benefits, premiums)
    assert result["present_value"] == pytest.approx(np.dot(chances, benefits)) == np.dot(chances, premiums)
    assert result["sd"] ** 2 == pytest.approx(np.cov(benefits, aweights=chances, bias=True))
    assert result["loss_sd"] ** 2 == pytest.approx(np.dot(chances, loss**2))
    assert np.array(result["matrices"][3]) == pytest.approx(np.linalg.multi_dot(np.array(MATRICES)))


def test_the_schedule_comes_as_csv(client, post):
    request = {"model": decrements(), "term": 3, "interest": 0.05, "cash_flows": [stay("pay", "active")]}
    rows = list(
        csv.DictReader(io.StringIO(client.post(f"{PATH}?format=csv", json=request).content.decode("utf-8-sig")))
    )
    assert [float(row["reserve.active"]) for row in rows] == post(PATH, request)["reserves"]["active"]
    assert client.post(f"{PATH}?format=xlsx", json=request | {"include": ["matrices"]}).content.startswith(b"PK")
