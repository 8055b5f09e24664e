"""Chains in continuous time, against the matrix exponential, a stiff solver, closed forms and a simulation."""

import math

import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp
from scipy.linalg import expm

from .models import PATH, assert_same, intensities, move, stay, table
from .simulation import errors_in_standard_errors


def makeham(a, b, c):
    return {"law": "makeham", "a": a, "b": b, "c": c}


@pytest.mark.parametrize("recovery", [0.02, 4, 50, 365])
def test_constant_forces_give_the_matrix_exponential(post, recovery):
    times, delta = [0, 0.01, 1 / 3, 7.77, 20], 0.04
    model = intensities(healthy_sick=0.3, sick_healthy=recovery, healthy_dead=0.01, sick_dead=0.2)
    flows = [stay("income", "sick", frequency="continuous"), move("onset", "healthy", "sick")]
    request = {"model": model, "term": 20, "interest": {"force": delta}, "cash_flows": flows, "times": times}
    result = post(PATH, request | {"include": ["matrices"]})

    generator = np.array([[-0.31, 0.3, 0.01], [recovery, -recovery - 0.2, 0.2], [0, 0, 0]])
    discounted = generator - delta * np.eye(3)
    for index, time in enumerate(times):
        assert np.array(result["matrices"][index]) == pytest.approx(expm(generator * time), abs=1e-11)
        reserves = np.linalg.solve(discounted, expm(discounted * (20 - time)) - np.eye(3)) @ [0.3, 1, 0]
        assert table(result["reserves"])[index] == pytest.approx(reserves, abs=1e-10)


@pytest.mark.parametrize(("onset", "recovery"), [(0.3, 5e3), (1e6, 1e6)])
def test_very_fast_moves_give_the_matrix_exponential_in_two_moments(post, onset, recovery):
    times, delta = [0, 1e-6, 7.77], 0.04
    model = intensities(healthy_sick=onset, sick_healthy=recovery, healthy_dead=0.01, sick_dead=0.2)
    flows = [stay("income", "sick", frequency="continuous")]
    result = post(PATH, {"model": model, "term": 20, "interest": {"force": delta}, "cash_flows": flows, "times": times})

    generator = np.array([[-onset - 0.01, onset, 0.01], [recovery, -recovery - 0.2, 0.2], [0, 0, 0]])
    moments = np.zeros((7, 7))  # acts on the second moments, the means, and 1
    moments[:3, :3], moments[3:6, 3:6] = generator - 2 * delta * np.eye(3), generator - delta * np.eye(3)
    moments[1, 4], moments[4, 6] = 2, 1
    for index, time in enumerate(times):
        assert table(result["probabilities"])[index] == pytest.approx(expm(generator * time)[0], rel=1e-7)
        assert table(result["reserves"])[index] == pytest.approx(expm(moments * (20 - time))[3:6, 6], rel=1e-7)
    square, mean = expm(moments * 20)[[0, 3], 6]
    assert result["sd"] == pytest.approx(math.sqrt(square - mean**2), rel=1e-7)


def test_a_steep_law_may_run_far_past_any_real_age(post):
    onset, death = makeham(4e-4, 3.4674e-6, 1.148153), makeham(5e-4, 7.5858e-5, 1.09144)
    model = intensities(60, healthy_sick=onset, sick_healthy=0.02, healthy_dead=death, sick_dead=death)
    flows = [stay("income", "sick"), move("death", "healthy sick", "dead", "end_of_year")]
    request = {"model": model, "interest": 0.05, "cash_flows": flows, "times": [0, 10, 40]}
    assert_same(post(PATH, request | {"term": 130}), post(PATH, request | {"term": 70}), 1e-10)


def test_forces_that_vary_with_age_match_a_stiff_solver_in_two_moments(post):
    """Norberg's differential equations for the moments, solved by Radau's method."""
    laws = {(0, 1): (4e-4, 3.5e-6, 1.148), (1, 0): (0, 300, 0.97), (0, 2): (5e-4, 7.6e-5, 1.09), (1, 2): (1, 1e-4, 1.1)}
    names = ["healthy", "sick", "dead"]
    model = intensities(57.4, **{f"{names[i]}_{names[j]}": makeham(*law) for (i, j), law in laws.items()})
    flows = [stay("income", "sick", frequency="continuous", amount=20), move("death", "healthy sick", "dead", amount=3)]
    result = post(PATH, {"model": model, "term": 30, "interest": {"force": 0.03}, "cash_flows": flows, "times": [0]})

    def slopes(time, moments):
        first, second, income = moments[:3], moments[3:], np.array([0, 20, 0])
        slope = np.concatenate([0.03 * first - income, 0.06 * second - 2 * income * first])
        for (i, j), (a, b, c) in laws.items():
            force, claim = a + b * c ** (57.4 + time), 3 * (j == 2)
            slope[i] -= force * (claim + first[j] - first[i])
            slope[3 + i] -= force * (claim**2 + 2 * claim * first[j] + second[j] - second[i])
        return slope

    moments = solve_ivp(slopes, (30, 0), np.zeros(6), method="Radau", rtol=1e-11, atol=1e-13).y[:, -1]
    assert table(result["reserves"])[0] == pytest.approx(moments[:3], rel=1e-9)
    assert result["sd"] == pytest.approx(math.sqrt(moments[3] - moments[0] ** 2), rel=1e-9)


def test_every_kind_of_flow_together_matches_a_simulation(post):
    request = {
        "model": intensities(healthy_sick=0.8, sick_healthy=3, healthy_dead=makeham(0.01, 1e-4, 1.1), sick_dead=0.3),
        "term": 4,
        "interest": 0.05,
        "cash_flows": [
            stay("income", "sick", frequency=12, timing="arrears", amount=3),
            stay("care", "sick", frequency="continuous"),
            stay("bonus", "healthy", at=2.6),
            move("onset", "healthy", "sick", amount=0.5),
            move("yearly", "healthy", "sick dead", "end_of_year", amount=4),
            move("quarterly", "healthy sick", "healthy sick", "end_of_quarter"),
            move("monthly", "sick", "dead", "end_of_month", amount=3),
        ],
        "premium": {"in": ["healthy"], "frequency": 4},
    }
    errors = errors_in_standard_errors(post(PATH, request), request, paths=100_000)
    assert max(errors.values()) < 4, errors


def test_a_reserve_inside_a_period_is_for_someone_who_began_it_in_that_state(post):
    model = intensities(healthy_sick=0.5, sick_healthy=2)
    flows = [move("onset", "healthy", "sick", "end_of_year")]
    result = post(PATH, {"model": model, "term": 1, "interest": 0.1, "cash_flows": flows, "times": [0.75]})
    assert result["reserves"]["healthy"] == pytest.approx([0.2 * -math.expm1(-2.5 * 0.25) / 1.1**0.25])
    assert result["reserves"]["sick"] == [0]


def test_with_no_term_constant_forces_give_the_perpetuity(post):
    model = intensities(healthy_sick=0.3, sick_healthy=2, healthy_dead=0.02, sick_dead=0.1)
    request = {"model": model, "interest": {"force": 0.04}, "cash_flows": [stay("pay", "sick", frequency="continuous")]}
    reserves = table(post(PATH, request)["reserves"])
    forever = np.linalg.solve([[0.36, -0.3], [-2, 2.14]], [0, 1])
    assert reserves[:, :2] == pytest.approx(np.tile(forever, (151, 1)), rel=1e-10)


def test_with_no_term_the_standard_sickness_death_model_runs_out(post):
    """The converged value of the reference case ssd-a00-50, which stops at age 120."""
    model = intensities(
        healthy_sick=makeham(4e-4, 3.47e-6, math.exp(0.138)),
        healthy_dead=makeham(5e-4, 7.58e-5, math.exp(0.087)),
        sick_healthy=makeham(0, 13.580623524586477, math.exp(-0.138)),
        sick_dead=makeham(7e-4, 1.0612e-4, math.exp(0.087)),
    )
    flows = [stay("pay", "healthy", frequency="continuous")]
    result = post(PATH, {"model": model, "interest": 0.05, "cash_flows": flows})
    assert result["present_value"] == pytest.approx(11.7446453144, rel=1e-9)


@pytest.mark.parametrize("age", [60, 60.3])
def test_a_rate_of_one_moves_everyone_as_that_age_begins(post, age):
    model = intensities(age, ["alive", "dead"], alive_dead={"qx": [0.1, 0.2, 1], "first_age": 60})
    flows = [move("death", "alive", "dead"), stay("pay", "alive", frequency="continuous")]
    end = 62 - age
    result = post(PATH, {"model": model, "interest": 0, "cash_flows": flows, "times": [end, end + 0.01]})
    reaching_61 = 0.9 ** (61 - age)
    lifetime = (reaching_61 - 1) / math.log(0.9) - reaching_61 * 0.2 / math.log(0.8)
    assert result["present_values"] == pytest.approx({"death": 1, "pay": lifetime}, rel=1e-10)
    assert result["probabilities"]["alive"] == [pytest.approx(reaching_61 * 0.8), 0]
    assert result["reserves"]["alive"] == pytest.approx([1, 1])


def test_whoever_enters_an_emptied_state_passes_through_it_and_both_moves_pay(post):
    model = intensities(60, healthy_sick=0.4, sick_dead={"qx": [0, 1], "first_age": 60})
    flows = [move("onset", "healthy", "sick", amount=2), move("death", "sick", "dead", amount=5)]
    result = post(PATH, {"model": model, "term": 4, "interest": 0, "cash_flows": flows})
    ever = -math.expm1(-1.6)
    assert result["present_values"] == pytest.approx({"onset": 2 * ever, "death": 5 * ever}, rel=1e-10)
    assert result["sd"] == pytest.approx(7 * math.sqrt(ever * (1 - ever)), rel=1e-10)
    assert result["probabilities"]["sick"][2:] == [0, 0, 0]


def test_rates_of_one_at_the_same_age_share_equally(post):
    certain = {"qx": [1], "first_age": 50}
    model = intensities(healthy_sick=certain, healthy_dead=certain, sick_dead=certain)
    flows = [move("onset", "healthy", "sick"), move("death", "healthy sick", "dead")]
    result = post(PATH, {"model": model, "interest": 0.05, "cash_flows": flows})
    assert result["present_values"] == pytest.approx({"onset": 0.5, "death": 1})
    assert result["sd"] == pytest.approx(0.5)


@pytest.mark.parametrize("multiplier", [0.1, 1, 3])
def test_a_law_with_a_limiting_age_loses_nobody(post, multiplier):
    law = {"law": "de_moivre", "omega": 60.5, "multiplier": multiplier}
    model = intensities(50, ["alive", "dead"], alive_dead=law)
    result = post(PATH, {"model": model, "interest": {"force": 0.05}, "cash_flows": [move("death", "alive", "dead")]})

    def moment(delta):
        density = multiplier / 10.5**multiplier
        return density * quad(lambda t: math.exp(-delta * t), 0, 10.5, weight="alg", wvar=(0, multiplier - 1))[0]

    assert result["present_value"] == pytest.approx(moment(0.05), rel=1e-9)
    assert result["sd"] == pytest.approx(math.sqrt(moment(0.1) - moment(0.05) ** 2), rel=1e-8)
    assert result["probabilities"]["dead"][-1] == pytest.approx(1, abs=1e-12)


def test_two_forces_with_one_pole_share_by_their_size(post):
    law = {"law": "de_moivre", "omega": 55}
    model = intensities(healthy_sick=law | {"multiplier": 0.01}, healthy_dead=law | {"multiplier": 0.03})
    assert table(post(PATH, {"model": model, "interest": 0})["probabilities"])[-1] == pytest.approx([0, 0.25, 0.75])


def test_nobody_outlives_a_limiting_age_even_with_no_force(post):
    model = intensities(50, ["alive", "dead"], alive_dead={"law": "de_moivre", "omega": 52, "multiplier": 0})
    assert post(PATH, {"model": model, "interest": 0})["probabilities"]["dead"] == [0, 0, 1]


@pytest.mark.parametrize("power", [-0.5, -0.9])
def test_a_force_that_is_infinite_at_birth(post, power):
    model = intensities(0, ["alive", "dead"], alive_dead={"law": "weibull", "k": 0.02, "n": power})
    result = post(PATH, {"model": model, "term": 5, "interest": 0, "cash_flows": [move("death", "alive", "dead")]})
    assert result["present_value"] == pytest.approx(-math.expm1(-0.02 * 5 ** (power + 1) / (power + 1)), rel=1e-7)


def test_yearly_flows_agree_with_the_same_chain_given_as_matrices(post):
    generator = np.array([[-0.31, 0.3, 0.01], [2, -2.2, 0.2], [0, 0, 0]])
    model = intensities(healthy_sick=0.3, sick_healthy=2, healthy_dead=0.01, sick_dead=0.2)
    matrices = {"type": "matrices", "states": model["states"], "matrices": [expm(generator).clip(0, 1).tolist()]}
    flows = [stay("pay", "sick", growth={"rate": 0.02}), move("move", "healthy sick", "sick dead", "end_of_year")]
    request = {"interest": 0.03, "cash_flows": flows, "premium": {"in": ["healthy"]}, "times": [0, 9]}
    assert_same(post(PATH, request | {"model": model}), post(PATH, request | {"model": matrices}), 1e-10)
