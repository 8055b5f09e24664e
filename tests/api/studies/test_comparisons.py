import math

import pytest

PATH = "/v1/studies/comparisons"


@pytest.mark.parametrize("sex", ["male", "female"])
def test_mexico_against_emssa_09(post, published, reference, sex):
    result = post(PATH, {"first": f"mexico-2012-2021-{sex}", "second": f"emssa-09-{sex}", "sample_size": 10_000})
    rows = result["rows"]
    assert result["distance"] == published(f"grad.ks.{sex}")
    assert result["distance_age"] == reference[f"grad.ks.{sex}"]["attained_at_age"]
    assert (result["test"]["critical_value"], result["test"]["rejected"]) == (published("grad.ks-critical"), True)
    assert result["last_age_first_below"] == published(f"grad.crossing.{sex}")
    assert [result[side]["life_expectancy"] for side in ("first", "second")] == published(f"grad.e0.{sex}")
    lives = [100_000 * rows[age]["first_survival"] for age in reference[f"grad.lx.{sex}"]["ages"]]
    assert lives == published(f"grad.lx.{sex}")
    survival = [rows[age]["second_survival"] for age in reference[f"grad.emssa-sx.{sex}"]["ages"]]
    assert survival == published(f"grad.emssa-sx.{sex}")
    assert rows[119]["first_qx"] == published(f"grad.q119.{sex}")


def test_a_table_and_its_double(post):
    doubled = {"table": "cnsf-2000-i", "multiplier": 2}
    result = post(PATH, {"first": doubled, "second": "cnsf-2000-i", "from_age": 30, "to_age": 60})
    assert [row["ratio"] for row in result["rows"]] == pytest.approx([2] * 32)
    assert (result["test"], result["distance_age"]) == (None, 61)


def test_two_constant_forces_and_two_samples(post):
    laws = {side: {"law": "constant_force", "mu": mu} for side, mu in (("first", math.log(2)), ("second", math.log(4)))}
    result = post(PATH, {**laws, "sample_size": 40, "second_sample_size": 40, "significance": 0.05})
    assert (result["distance"], result["distance_age"]) == (pytest.approx(1 / 2 - 1 / 4), 1)
    assert (result["test"]["critical_value"], result["test"]["rejected"]) == (
        pytest.approx(1.3581 / 20**0.5, 1e-4),
        False,
    )
    assert result["first"]["life_expectancy"] == pytest.approx(1 + 0.5)


def test_a_table_that_ends_with_survivors_is_not_taken_to_kill_them(post):
    result = post(
        PATH, {"first": {"first_age": 30, "qx": [0.1, 0.1]}, "second": {"first_age": 29, "qx": [0.1] * 5 + [1]}}
    )
    assert ([row["age"] for row in result["rows"]], result["distance"]) == ([30, 31, 32], pytest.approx(0))
    assert result["first"] == {"life_expectancy": None, "temporary_life_expectancy": pytest.approx(0.95 + 0.855)}
    assert result["warnings"][0]["code"] == "table_not_closed"


def test_improvement_gives_the_rates_of_one_calendar_year(post, client):
    improvement = {"scale": "g2-male", "base_year": 2012, "start_year": 2022}
    result = post(PATH, {"first": {"table": "iam-2012-male", "improvement": improvement}, "second": "iam-2012-male"})
    assert result["rows"][70]["ratio"] == pytest.approx(
        (1 - client.get("/v1/tables/g2-male").json()["rates"][70]) ** 10
    )


def test_tables_with_no_age_in_common_are_refused(refusal):
    fault = refusal(PATH, {"first": {"first_age": 1, "qx": [0.1]}, "second": "sult"})
    assert (fault["code"], fault["pointer"]) == ("age_outside_table", "/first")
