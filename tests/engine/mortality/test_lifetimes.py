import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import TypeAdapter
from pytest import approx
from scipy.integrate import quad

from lifequote.engine.errors import InputError
from lifequote.engine.mortality.basis import Improvement, Mortality
from lifequote.engine.mortality.laws import Makeham
from lifequote.engine.mortality.tables import ImprovementScale, MortalityTable, SelectRates
from lifequote.forms.mortality import MortalityForm, resolve_mortality
from lifequote.forms.resolver import Resolver
from tests.support import strategies as some
from tests.support.simulation import HEAVY

TABLE = MortalityTable(60, np.array([0.1, 0.2, 0.3, 0.4]))
SELECT = MortalityTable(62, np.array([0.3, 0.4, 1]), SelectRates(60, np.array([[0.01, 0.02], [0.03, np.nan]])))
SOURCES = some.LAWS + [HEAVY | {"fractional": rule} for rule in ("udd", "constant_force", "balducci")]


def resolved(document):
    return resolve_mortality(TypeAdapter(MortalityForm).validate_python(document), Resolver(None))


def yearly_rates(lifetime, count):
    survival = lifetime.survival(np.arange(count + 1.0))
    return 1 - survival[1:] / survival[:-1]


@given(
    source=st.sampled_from(SOURCES),
    rating=some.ratings,
    age=st.floats(62, 63.5),
    first=st.floats(0, 1.4),
    second=st.floats(0, 12),
)
def test_survival_never_rises_and_chains(source, rating, age, first, second):
    mortality = resolved(source | rating)
    life = mortality.lifetime(age)
    assert (np.diff(life.survival(np.linspace(0, 60, 601))) <= 0).all()
    to_first, to_both = life.survival(np.array([first, first + second]))
    assert to_both == approx(to_first * mortality.lifetime(age + first).survival(np.array([second]))[0], abs=1e-12)


@pytest.mark.parametrize("source", SOURCES)
def test_survival_is_the_integral_of_the_force(source):
    life = resolved(source | {"multiplier": 1.2, "flat_extra": 0.01}).lifetime(61.25)
    hazard = quad(lambda time: life.force(np.array([time]))[0], 0, 2.5, points=[0.75, 1.75])[0]
    assert life.survival(np.array([2.5]))[0] == approx(np.exp(-hazard), rel=1e-10)


def test_adjustments_apply_in_order():
    improvement = Improvement(ImprovementScale(61, np.array([0.01, 0.02])), 2020, 2025)
    mortality = Mortality(TABLE, age_shift=1, improvement=improvement, multiplier=2, flat_extra=0.05, close=True)
    expected = [2 * 0.2 * 0.99**5 + 0.05, 2 * 0.3 * 0.98**6 + 0.05, 2 * 0.4 * 0.98**7 + 0.05, 1]
    assert yearly_rates(mortality.lifetime(60), 4) == approx(expected)


def test_a_rate_of_one_stays_one():
    improvement = Improvement(ImprovementScale(0, np.array([0.1])), 2000, 2020)
    assert Mortality(SELECT, improvement=improvement, multiplier=0.5).lifetime(62.5, duration=2).limit == 2.5


def test_a_scale_by_age_and_year_multiplies_its_yearly_factors():
    scale = ImprovementScale(60, np.array([[0.01, 0.02, 0.03], [0.04, 0.05, 0.06]]), first_year=2021)
    life = Mortality(TABLE, improvement=Improvement(scale, 2020, 2022)).lifetime(60)
    assert yearly_rates(life, 3) == approx([0.1 * 0.99 * 0.98, 0.2 * 0.96 * 0.95 * 0.94, 0.3 * 0.96 * 0.95 * 0.94**2])
    earlier = Mortality(TABLE, improvement=Improvement(scale, 2023, 2021)).lifetime(60)
    assert yearly_rates(earlier, 1) == approx([0.1 / 0.98 / 0.97])
    with pytest.raises(InputError, match="2020 or later"):
        Mortality(TABLE, improvement=Improvement(scale, 2019, 2022)).lifetime(60)


def test_an_improved_law_has_the_improved_yearly_rates():
    law = Makeham(a=0.001, b=5e-5, c=1.1)
    improved = Mortality(law, improvement=Improvement(ImprovementScale(0, np.array([0.02])), 2010, 2020))
    expected = yearly_rates(Mortality(law).lifetime(70), 30) * 0.98 ** np.arange(10, 40)
    assert yearly_rates(improved.lifetime(70), 30) == approx(expected, rel=1e-10)


def test_select_rates_give_way_to_ultimate_ones_and_a_gap_is_an_error():
    assert yearly_rates(Mortality(SELECT).lifetime(60), 5) == approx([0.01, 0.02, 0.3, 0.4, 1])
    assert yearly_rates(Mortality(SELECT).lifetime(61, duration=1), 2) == approx([0.02, 0.3])
    with pytest.raises(InputError, match="age 62"):
        Mortality(SELECT, close=True).lifetime(61).require(2)
    with pytest.raises(InputError, match="select year 2"):
        Mortality(SELECT).lifetime(62, duration=1)
