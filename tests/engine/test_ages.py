from datetime import date

import pytest

from lifequote.engine.ages import age_on


@pytest.mark.parametrize(
    ("birth", "day", "basis", "age"),
    [
        ("2000-02-29", "2027-02-27", "last_birthday", 26),
        ("2000-02-29", "2027-02-28", "last_birthday", 27),
        ("2000-02-29", "2027-03-01", "exact", 27 + 1 / 366),
        ("2000-02-29", "2028-02-28", "last_birthday", 27),
        ("2000-02-29", "2028-02-29", "exact", 28),
        ("1990-05-17", "2027-05-16", "next_birthday", 37),
        ("1990-05-17", "2027-05-17", "next_birthday", 38),
        ("1990-05-17", "2026-11-16", "nearest_birthday", 36),
        ("1990-05-17", "2026-11-17", "nearest_birthday", 37),
        ("1990-08-31", "2027-02-28", "nearest_birthday", 37),
        ("1990-05-17", "2027-01-01", "exact", 36 + 229 / 365),
    ],
)
def test_age_on_each_side_of_a_turning_point(birth, day, basis, age):
    assert age_on(date.fromisoformat(birth), date.fromisoformat(day), basis) == age
