from datetime import date, timedelta

import numpy as np
from hypothesis import example, given
from hypothesis import strategies as st

from lifequote.engine.ages import age_on, years_of_age


@given(st.dates(date(1850, 1, 1), date(2150, 12, 31)), st.integers(0, 50_000))
@example(date(2000, 2, 29), 0)
@example(date(1999, 8, 31), 0)
def test_many_ages_follow_the_rules_of_one(birth, days_later):
    days = [birth + timedelta(days_later + step) for step in range(400)]
    births, dates = np.full(400, np.datetime64(birth)), np.array(days, dtype="datetime64[D]")
    assert sum(years_of_age(births, dates, "exact")).tolist() == [age_on(birth, day, "exact") for day in days]
    for basis in ("last_birthday", "nearest_birthday", "next_birthday"):
        assert years_of_age(births, dates, basis)[0].tolist() == [age_on(birth, day, basis) for day in days]
