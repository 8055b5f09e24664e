from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lifequote.engine.ages import age_on, ages_on, months_later, years_in_force

starts = st.dates(date(1990, 1, 1), date(2026, 1, 1)) | st.sampled_from([date(2020, 2, 29), date(2019, 1, 31)])


def in_force(start, day):
    return years_in_force(np.array([start], "datetime64[D]"), np.datetime64(day))[0]


@given(starts, st.integers(0, 600), st.integers(0, 27))
def test_each_monthly_date_is_a_twelfth_and_days_fill_the_month(start, months, days):
    due, following = months_later(start, months), months_later(start, months + 1)
    assert in_force(start, due) == months / 12
    day = date.fromordinal(due.toordinal() + days)
    assert in_force(start, day) == pytest.approx((months + days / (following - due).days) / 12)


@given(starts, st.dates(date(2026, 1, 1), date(2032, 1, 1)))
def test_many_ages_are_the_single_ones(birth, day):
    for basis in ("last_birthday", "nearest_birthday", "next_birthday", "exact"):
        assert ages_on(*np.array([[birth], [day]], "datetime64[D]"), basis)[0] == age_on(birth, day, basis)
