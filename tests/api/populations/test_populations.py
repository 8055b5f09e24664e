"""Reference values: Roque Maye, Fundamentos de modelación estocástica de planes de pensiones (UNAM, 2008), chapter 2,
recomputed to twelve digits by closed forms and by quadrature."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.integrate import quad

STABLE, LEXIS, GROWTH = (f"/v1/populations/{name}" for name in ("stable", "lexis", "growth"))
MAKEHAM = {"law": "makeham", "a": 0.00022, "b": 2.7e-6, "c": 1.124}
CONSTANT = {"law": "constant_force", "mu": 0.02}
MORTALITIES = st.sampled_from(
    [
        MAKEHAM,
        "emssa-09-male",
        {"table": "emssa-09-female", "fractional": "balducci"},
        {"law": "de_moivre", "omega": 99.5},
    ]
)
FORCES = st.floats(-0.04, 0.05)


def bands(*edges):
    return [{"from_age": start, "to_age": stop} for start, stop in zip(edges, [*edges[1:], None], strict=True)]


def stable(post, force, **more):
    return post(STABLE, {"mortality": MAKEHAM, "growth": {"force": force}, "bands": bands(0, 20, 65), **more})


@pytest.mark.parametrize(
    ("force", "time", "expected"),
    [
        (0, 0, [85564.2470454, 44199.6648346, 21409.9005584, 0.484390563559, 941.441436777, 85.5642470454]),
        (0.01, 10, [63121.6072922, 32255.5913929, 10876.529336, 0.337198261335, 434.399165073, 57.1147921645]),
        (-0.005, 10, [102151.545445, 52066.2657224, 30123.0475984, 0.578552104331, 1390.0517681, 107.388967177]),
    ],
    ids=["pop-01", "pop-02", "pop-03"],
)
def test_stable_population(post, force, time, expected):
    found = stable(post, force, time=time)
    _, working, old = found["bands"]
    figures = [found["total"], working["alive"], old["alive"], found["dependency_ratio"], old["deaths"]]
    assert [*figures, 1 / found["crude_birth_rate"]] == approx(expected, rel=1e-10)
    assert (old["entering"] - old["deaths"]) / old["alive"] == approx(force, abs=1e-12)


def test_pop_04_lexis_counts(post):
    asked = {"times": [100], "bands": bands(20, 65)[:1], "reaching": [{"age": 65, "from_time": 100, "to_time": 110}]}
    found = post(LEXIS, {"mortality": CONSTANT, "births": {"level": 1000, "slope": 10}, **asked})
    assert [found["bands"][0]["alive"], found["reaching"][0]["count"]] == approx([31988.2017884, 3815.44510248], 1e-10)


@pytest.mark.parametrize(
    ("fertility", "expected"),
    [
        ({"alpha": 3, "beta": 1.25}, [0.00992104989487, 1.024, 2.38110157795]),
        ({"alpha": 21, "beta": 0.75, "k": 1.17312194878725e-21}, [0.00653983243558, 1.2, 27.7579568182]),
        ({"alpha": 21, "beta": 0.75, "net_reproduction_rate": 1.2}, [0.00653983243558, 1.2, 27.7579568182]),
    ],
    ids=["pop-05", "pop-06", "pop-06 by its total"],
)
def test_gamma_maternity(post, fertility, expected):
    found = post(GROWTH, {"fertility": fertility})
    assert [found["growth_force"], found["net_reproduction_rate"], found["mean_age_of_mothers"]] == approx(
        expected, 1e-10
    )


@given(MORTALITIES, FORCES, st.floats(0.5, 95))
def test_bands_add_up_and_each_grows_at_the_rate(post, mortality, force, cut):
    found = stable(post, force, mortality=mortality, bands=bands(0, cut))
    later = stable(post, force, mortality=mortality, bands=bands(0, cut), time=7, births=3000)
    young, old = found["bands"]
    assert young["share"] + old["share"] == approx(1)
    assert young["deaths"] + old["deaths"] == approx(found["deaths"])
    assert found["crude_birth_rate"] - found["crude_death_rate"] == approx(force, abs=1e-10)
    assert (old["entering"] - old["deaths"]) / old["alive"] == approx(force, abs=1e-8)
    assert later["bands"][1]["alive"] == approx(3 * math.exp(7 * force) * old["alive"])
    assert later["bands"][1]["share"] == approx(old["share"])
    assert stable(post, force + 0.001, mortality=mortality)["dependency_ratio"] < found["dependency_ratio"]


def test_a_stationary_population_is_births_times_the_life_tables_expectation(client, post):
    expectation = client.get("/v1/tables/emssa-09-male/life-table").json()["rows"][20]["ex_complete"]
    found = post(STABLE, {"mortality": "emssa-09-male", "entry_age": 20, "births": 50})
    assert [found["total"], found["life_expectancy"], found["deaths"]] == approx([50 * expectation, expectation, 50])
    assert sum(band["share"] for band in found["bands"]) == approx(1)


def test_a_constant_force_has_a_total_only_while_it_outweighs_the_decline(post, refusal):
    found = stable(post, -0.0101, mortality=CONSTANT)
    assert [found["total"], found["mean_age"]] == approx([1000 / 0.0099, 1 / 0.0099])
    assert refusal(STABLE, {"mortality": CONSTANT, "growth": {"force": -0.02}})["code"] == "cover_never_ends"


@given(MORTALITIES, FORCES)
def test_exponential_births_give_the_stable_population(post, mortality, force):
    births = {"level": 1000, "growth": {"force": force}}
    counted = post(LEXIS, {"mortality": mortality, "births": births, "times": [3.5], "bands": bands(0, 20, 65)})
    expected = stable(post, force, mortality=mortality, time=3.5)["bands"]
    assert [band["alive"] for band in counted["bands"]] == approx([band["alive"] for band in expected])


def test_a_series_against_quadrature_and_its_balance(post):
    series = [900, 1200, 0, 700, 1000]
    births = {"series": series, "start_time": 2000, "earlier": "none"}
    times = [2004.6 - 1e-4, 2004.6, 2004.6 + 1e-4]
    rows = post(LEXIS, {"mortality": CONSTANT, "births": births, "times": times, "bands": bands(0.25, 3.2)})["bands"]
    expected = quad(lambda age: series[int(4.6 - age)] * math.exp(-0.02 * age), 0.25, 3.2, points=[0.6, 1.6, 2.6])[0]
    assert rows[2]["alive"] == approx(expected, 1e-10)
    change = (rows[4]["alive"] - rows[0]["alive"]) / 2e-4
    assert change == approx(rows[2]["entering"] - rows[3]["entering"] - rows[2]["deaths"])


def test_empty_bands_hold_nobody(post):
    found = stable(post, 0, mortality="emssa-09-male", bands=[{"from_age": 30, "to_age": 30}, {"from_age": 120}])
    assert [(band["alive"], band["deaths"]) for band in found["bands"]] == [(0, 0), (0, 0)]


@given(st.floats(0.01, 0.3))
def test_fertility_rates_solve_lotkas_equation(post, level):
    def solved(rate):
        fertility = {"rates": [rate, rate], "first_age": 20, "group_years": 5, "share_of_girls": 0.5}
        return post(GROWTH, {"fertility": fertility, "mortality": CONSTANT})

    found = solved(level)
    force = found["growth_force"]
    assert quad(lambda age: level / 2 * math.exp(-(force + 0.02) * age), 20, 30)[0] == approx(1, 1e-10)
    assert found["net_reproduction_rate"] == approx(level / 2 * (math.exp(-0.4) - math.exp(-0.6)) / 0.02)
    assert (force > 0) == (found["net_reproduction_rate"] > 1)
    assert solved(level * 1.1)["growth_force"] > force


SERIES = {"mortality": MAKEHAM, "births": {"series": [5, 6], "start_time": 0}, "times": [2]}
IMPROVED = {"table": "emssa-09-male", "improvement": {"scale": "g2-male", "base_year": 2009, "start_year": 2026}}


@pytest.mark.parametrize(
    ("path", "body", "code"),
    [
        (LEXIS, {**SERIES, "bands": [{"from_age": 0, "to_age": 3}]}, "series_too_short"),
        (LEXIS, {**SERIES, "times": [3], "bands": [{"from_age": 0, "to_age": 1}]}, "series_too_short"),
        (LEXIS, {**SERIES, "births": {"level": 10, "slope": 1}, "bands": bands(0)}, "negative_amount"),
        (LEXIS, {**SERIES, "bands": [{"from_age": 2, "to_age": 1}]}, "out_of_range"),
        (LEXIS, SERIES, "missing_field"),
        (STABLE, {"mortality": "cnsf-2000-i"}, "age_outside_table"),
        (STABLE, {"mortality": MAKEHAM, "entry_age": 20, "bands": bands(0)}, "out_of_range"),
        (STABLE, {"mortality": {"qx": [0.1], "first_age": 0}}, "cover_outside_table"),
        (STABLE, {"mortality": IMPROVED}, "option_not_applicable"),
        (
            GROWTH,
            {"fertility": {"rates": [0], "first_age": 20, "share_of_girls": 1}, "mortality": MAKEHAM},
            "no_growth_rate",
        ),
        (GROWTH, {"fertility": {"alpha": 1000, "beta": 0.01}}, "result_not_finite"),
    ],
)
def test_refusals(refusal, path, body, code):
    assert refusal(path, body)["code"] == code


def test_bands_as_csv(client):
    text = client.post(f"{STABLE}?format=csv", json={"mortality": MAKEHAM, "bands": bands(0)}).text
    assert text.startswith("time,from_age,to_age,alive,deaths,entering,share\r\n0.0,0.0,,85564.247")
