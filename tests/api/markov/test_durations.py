"""Rates and payments that depend on the time spent in a state."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.linalg import expm

from .models import PATH, STATES, assert_same, intensities, move, stay, table
from .simulation import errors_in_standard_errors

FORCES = st.sampled_from(
    [
        0.05,
        0.6,
        6,
        "cnsf-2000-i",
        {"law": "makeham", "a": 0.01, "b": 1e-4, "c": 1.1},
        {"law": "de_moivre", "omega": 62.5},
        {"qx": [0.1, 0.3, 1], "first_age": 60},
    ]
)
FLOWS = [
    stay("monthly", "sick", frequency=12, timing="arrears", growth={"rate": 0.05}),
    stay("quarterly", "sick", "healthy", frequency=4, deferral=1),
    stay("running", "sick", frequency="continuous", term=2),
    stay("bonus", "healthy", at=1.4),
    stay("maturity", "sick", at=3),
    move("onset", "healthy", "sick"),
    move("death", "healthy sick", "dead", "end_of_year", amount=[3, 2, 1]),
    move("recovery", "sick", "healthy", "end_of_quarter"),
]


@settings(max_examples=20)
@given(
    age=st.sampled_from([60, 60.3]),
    forces=st.tuples(FORCES, FORCES, FORCES),
    recovery=st.sampled_from([0.1, 3]),
    edge=st.sampled_from([1 / 52, 0.25, 0.37, 1, 5]),
    flows=st.lists(st.sampled_from(FLOWS), min_size=1, max_size=4, unique_by=lambda flow: flow["name"]),
    initial=st.sampled_from(STATES[:2]),
)
def test_bands_with_equal_rates_give_the_markov_result(post, age, forces, recovery, edge, flows, initial):
    plain = dict(zip(["healthy_sick", "healthy_dead", "sick_dead"], forces, strict=True), sick_healthy=recovery)
    banded = {name: [(0, force), (edge, force)] for name, force in plain.items()}
    request = {"term": 3, "interest": 0.05, "cash_flows": flows, "initial_state": initial, "include": ["matrices"]}
    request |= {"premium": {"in": STATES[:2], "frequency": 2}, "times": [0, 0.6, 2, 3]}
    found = post(PATH, request | {"model": intensities(age, **banded), "initial_duration": 0.1})
    assert_same(found, post(PATH, request | {"model": intensities(age, **plain)}), 1e-7)


COUPLE = [{"age": 80.5, "mortality": "cnsf-2000-i"}, {"age": 85, "mortality": "cso-1980-female"}]


@pytest.mark.parametrize(
    ("model", "state"),
    [
        (intensities(healthy_sick=0.3, sick_healthy=50, sick_dead=0.1), "sick"),
        ({"type": "lives", "lives": COUPLE}, "AD"),
        ({"type": "lives", "lives": COUPLE, "dependence": {"common_shock": 0.01, "bereavement_multiplier": 2}}, "AD"),
        ({"type": "decrements", "age": 40.5, "table": "amac-2023", "fractional": "udd"}, "dismissal"),
    ],
)
def test_no_waiting_and_a_benefit_period_as_long_as_the_term_change_nothing(post, model, state):
    request = {"model": model, "term": 22, "interest": 0.04, "times": [0, 3.5]}
    plain = stay("pay", state, frequency=4)
    neutral = plain | {"waiting_period": 0, "maximum_benefit_period": 22}
    assert_same(post(PATH, request | {"cash_flows": [neutral]}), post(PATH, request | {"cash_flows": [plain]}), 1e-8)


@pytest.mark.parametrize("recovery", [0.5, 4, 50])
@pytest.mark.parametrize(("waiting", "longest"), [(1 / 52, 0.5), (30 / 365, 2), (0.25, 1)])
def test_monthly_income_after_a_waiting_period_has_a_closed_form(post, recovery, waiting, longest):
    """Sick at t for at least u is sick at t - u and no move since."""
    model = intensities(healthy_sick=0.3, sick_healthy=recovery, healthy_dead=0.01, sick_dead=0.2)
    flow = stay("pay", "sick", frequency=12, timing="arrears", waiting_period=waiting, maximum_benefit_period=longest)
    result = post(PATH, {"model": model, "term": 5, "interest": 0.05, "cash_flows": [flow]})
    generator = np.array([[-0.31, 0.3], [recovery, -recovery - 0.2]])

    def sick_for(duration, time):
        return expm(generator * max(time - duration, 0))[0, 1] * math.exp(generator[1, 1] * duration)

    dates = np.arange(1, 61) / 12
    expected = sum((sick_for(waiting, t) - sick_for(waiting + longest, t)) / 12 / 1.05**t for t in dates)
    assert result["present_value"] == pytest.approx(expected, rel=1e-9, abs=0)


def test_recovery_by_band_for_life_matches_the_renewal_equations(post):
    """With forces that ignore age and no term, each new stay is worth the same, in both moments."""
    onset, death, delta, waiting, end = 0.3, 0.15, 0.1, 0.2, 2.2
    edges, recoveries = np.array([0, 0.1, 0.75, 1e3]), np.array([8, 2, 0.3])
    bands = list(zip(edges[:-1].tolist(), recoveries.tolist(), strict=True))
    model = intensities(healthy_sick=onset, sick_healthy=bands, healthy_dead=death, sick_dead=death)
    flow = stay("pay", "sick", frequency="continuous", waiting_period=waiting, maximum_benefit_period=end - waiting)
    request = {"model": model, "interest": {"force": delta}, "cash_flows": [flow], "times": [0, 1.3]}
    result = post(PATH, request | {"durations": [0.15, 1]})

    def over_exits(if_recovering, if_dying, start=0.0):
        def density(u):
            hazard = recoveries @ np.diff(np.clip(edges, start, u)) + death * (u - start)
            paid = -np.diff(np.exp(-delta * (np.clip([waiting, end], start, u) - start)))[0] / delta
            recovering = recoveries[edges.searchsorted(u) - 1] * if_recovering(paid, math.exp(-delta * (u - start)))
            return math.exp(-hazard) * (recovering + death * if_dying(paid))

        return quad(density, start, 100, points=[0.1, 0.2, 0.75, 2.2], epsabs=1e-13, epsrel=1e-12)[0]

    falls, falls_twice = onset / (onset + death + delta), onset / (onset + death + 2 * delta)
    sick = over_exits(lambda a, v: a, lambda a: a) / (1 - falls * over_exits(lambda a, v: v, lambda a: 0))
    healthy = falls * sick
    square = over_exits(lambda a, v: a * a + 2 * a * v * healthy, lambda a: a * a)
    square *= falls_twice / (1 - falls_twice * over_exits(lambda a, v: v * v, lambda a: 0))
    assert table(result["reserves"]) == pytest.approx(np.array([[healthy, sick, 0]] * 2), rel=1e-8)
    assert result["sd"] == pytest.approx(math.sqrt(square - healthy**2), rel=1e-8)
    for row in result["reserves_by_duration"]:
        expected = over_exits(lambda a, v: a + v * healthy, lambda a: a, row["duration"])
        assert row["reserves"]["sick"] == pytest.approx([expected] * 2, rel=1e-8)


@pytest.mark.parametrize("start", [{}, {"initial_state": "sick", "initial_duration": 0.2}])
def test_two_states_with_bands_and_every_kind_of_flow_match_a_simulation(post, start):
    model = intensities(
        healthy_sick=[(0, 2), (0.5, 0.5)],
        sick_healthy=[(0, 6), (1 / 12, 2), (0.6, 0.4)],
        healthy_dead={"law": "makeham", "a": 0.01, "b": 1e-4, "c": 1.1},
        sick_dead=[(0, 0.4), (0.6, 0.1)],
    )
    flows = [
        stay("income", "sick", frequency=12, timing="arrears", amount=5, waiting_period=0.25, maximum_benefit_period=1),
        stay("care", "sick", frequency="continuous", waiting_period=0.5),
        stay("bonus", "healthy", at=2.6),
        move("onset", "healthy", "sick", amount=0.5),
        move("yearly", "healthy", "sick dead", "end_of_year", amount=3),
        move("quarterly", "sick", "healthy", "end_of_quarter"),
    ]
    request = {"model": model, "term": 4, "interest": 0.05, "cash_flows": flows, **start}
    request["premium"] = {"in": ["healthy"], "frequency": 4}
    errors = errors_in_standard_errors(post(PATH, request), request, paths=100_000)
    assert max(errors.values()) < 4, errors


@pytest.mark.parametrize(("timing", "first"), [("advance", 2), ("arrears", 3)])
def test_a_claim_in_payment_gets_each_instalment_of_its_benefit_period_once(post, timing, first):
    flow = stay("pay", "sick", frequency=12, timing=timing, waiting_period=0.25, maximum_benefit_period=0.5, amount=12)
    request = {"model": intensities(sick_dead=0.2), "term": 2, "interest": 0, "cash_flows": [flow]}
    result = post(PATH, request | {"initial_state": "sick", "initial_duration": 1 / 12})
    expected = np.exp(-0.2 * (first + np.arange(6)) / 12).sum()
    assert result["present_value"] == result["reserves"]["sick"][0] == pytest.approx(expected, rel=1e-10)


def test_a_rate_of_one_in_a_later_band_ends_each_stay_there(post):
    model = intensities(healthy_sick=0.5, sick_dead=[(0, 0), (0.7, {"qx": [1], "first_age": 50})])
    flows = [move("death", "sick", "dead")]
    result = post(PATH, {"model": model, "term": 3, "interest": {"force": 0.1}, "cash_flows": flows})
    assert result["present_value"] == pytest.approx(math.exp(-0.07) * 0.5 / 0.6 * -math.expm1(-0.6 * 2.3), rel=1e-9)
    assert result["probabilities"]["sick"][-1] == pytest.approx(math.exp(-0.5 * 2.3) - math.exp(-1.5), rel=1e-9)


def test_a_benefit_period_in_a_state_that_nobody_leaves_needs_no_term(post):
    """Five years' income from the moment of death is a whole-life insurance of an annuity certain."""
    lives = [{"age": 70, "mortality": "cnsf-2000-i"}]
    flow = stay("pay", "D", frequency="continuous", maximum_benefit_period=5)
    result = post(PATH, {"model": {"type": "lives", "lives": lives}, "interest": {"force": 0.04}, "cash_flows": [flow]})
    benefit = {"type": "whole_life", "sum_assured": -math.expm1(-0.2) / 0.04, "timing": "immediate"}
    insurance = post("/v1/premiums", {"lives": lives, "interest": {"force": 0.04}, "benefit": benefit})
    assert result["present_value"] == pytest.approx(insurance["net_single_premium"], rel=1e-8)
    assert result["sd"] == pytest.approx(insurance["benefit_sd"], rel=1e-7)
