import math
from collections import Counter
from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lifequote.api.studies.examples import EXPOSURES
from lifequote.engine.ages import age_on

PATH = "/v1/studies/exposures"
(THREE_LIVES,) = EXPOSURES.values()


def test_three_lives_by_hand(post, client):
    result = post(PATH, THREE_LIVES)
    # The first life is 60 to 62, the second 60 to 64 and the third 60 to 62.
    exposures = [1 + 182 / 366 + 254 / 365, 3, 182 / 365 + 1 + 111 / 365, 1, 184 / 366]
    assert result["experience"] == {"first_age": 60, "deaths": [0, 0, 1, 0, 0], "exposures": pytest.approx(exposures)}
    assert (result["lives"], result["exits"], result["rows"][2]["exits"]) == (3, {"lapse": 1}, {"lapse": 1})
    rates = client.get("/v1/tables/cnsf-2000-i").json()["qx"][60 - 12 :]
    expected = sum(-years * math.log(1 - rate) for years, rate in zip(exposures, rates, strict=False))
    assert (result["expected"], result["actual_to_expected"]) == pytest.approx((expected, 1 / expected))


LIVES = st.tuples(
    st.sampled_from([date(1960, 2, 29), date(1961, 1, 1), date(1959, 12, 31), date(1960, 8, 31)]),
    st.dates(date(2019, 6, 1), date(2022, 3, 1)),
    st.none() | st.integers(0, 800),
)


@given(st.lists(LIVES, max_size=4), st.sampled_from(["last_birthday", "nearest_birthday", "next_birthday"]))
def test_exposures_agree_with_counting_day_by_day(post, lives, basis):
    start, end = date(2020, 1, 1), date(2021, 12, 31)
    days, deaths, records = Counter(), Counter(), []
    for birth, entry, length in [(date(1960, 5, 5), start, None), *lives]:
        left = None if length is None else entry + timedelta(length)
        leaving = {"exit_date": str(left), "cause": "death"} if left else {}
        records.append({"birth_date": str(birth), "entry_date": str(entry), **leaving})
        for day in (start + timedelta(step) for step in range(731)):
            days[age_on(birth, day, basis)] += entry <= day < (left or date.max)
            deaths[age_on(birth, day, basis)] += day == left
    result = post(PATH, {"records": records, "start_date": str(start), "end_date": str(end), "age_basis": basis})
    assert {row["age"]: row["deaths"] for row in result["rows"] if row["deaths"]} == +deaths
    for row in result["rows"]:
        assert days[row["age"]] / 366 - 1e-9 <= row["exposure"] <= days[row["age"]] / 365 + 1e-9
    assert {age for age, count in days.items() if count} <= {row["age"] for row in result["rows"]}


def test_ages_that_the_table_lacks_are_left_out_of_the_ratio_with_a_warning(post):
    result = post(PATH, THREE_LIVES | {"expected": {"first_age": 61, "qx": [0.1]}})
    assert [row["expected"] for row in result["rows"]] == pytest.approx([None, -3 * math.log(0.9), None, None, None])
    assert (result["actual_to_expected"], result["warnings"][0]["code"]) == (0, "ages_not_compared")


def test_an_exit_without_a_cause_is_no_death_and_is_warned_of(post):
    result = post(
        PATH, {"records": [{"birth_date": "1960-01-01", "entry_date": "2020-01-01", "exit_date": "2021-01-01"}]}
    )
    assert (result["deaths"], result["exits"], result["warnings"][0]["code"]) == (0, {"unknown": 1}, "unknown_causes")


@pytest.mark.parametrize(
    ("record", "options", "code", "pointer"),
    [
        ({"entry_date": "1950-01-01"}, {}, "bad_row", "/records/3/entry_date"),
        ({"exit_date": "2019-01-01"}, {}, "bad_row", "/records/3/exit_date"),
        ({"cause": "death"}, {}, "bad_row", "/records/3/exit_date"),
        ({"birth_date": "1860-01-01"}, {}, "bad_row", "/records/3/birth_date"),
        ({}, {"end_date": None}, "missing_field", "/end_date"),
        ({}, {"start_date": "1990-01-01", "end_date": "1991-01-01"}, "zero_exposure", ""),
    ],
)
def test_refusals(refusal, record, options, code, pointer):
    records = [*THREE_LIVES["records"], {"birth_date": "1960-01-01", "entry_date": "2020-01-01", **record}]
    fault = refusal(PATH, THREE_LIVES | {"records": records, **options})
    assert (fault["code"], fault["pointer"]) == (code, pointer)
