"""Annuities in a portfolio, against the single routes and against sums made here."""

import math
from datetime import date

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lifequote.engine.errors import InputError
from tests.api.portfolios.test_cash_flows import BASIS, MU, alive, column
from tests.api.portfolios.test_files import figures, reasons
from tests.api.portfolios.test_same_as_single import UNUSUAL
from tests.support.strategies import ages, frequencies, growths, interests, mortalities

UPKEEP = {"name": "upkeep", "on": "policy", "amount": 30}
LOADINGS = {
    "expenses": [UPKEEP, {"name": "commission", "on": "premium", "rate": 0.02}],
    "safety_margin": {"method": "portfolio", "confidence": 0.975, "portfolio_size": 100},
}
COUPLES = [
    ({"status": "joint"}, {}),
    ({"status": "last_survivor"}, {}),
    ({"status": "last_survivor", "dependence": {"common_shock": 0.001}}, {"survivor_share": 0.6}),
    ({"status": "reversionary"}, {"guarantee": 0}),
]
annuities = st.fixed_dictionaries(
    {
        "frequency": frequencies,
        "deferral": st.sampled_from([0, 3]),
        "term": st.sampled_from([None, 5, 20]),
        "guarantee": st.sampled_from([0, 5]),
        "growth": growths,
        "timing": st.sampled_from(["advance", "arrears"]),
    }
)
durations = st.sampled_from([0, 1, 3, 5, 0.4, 1 / 12, 2.99, 3.0001, 4.5, 4.999])
incomes = st.sampled_from([1200, 2500.5, 400_000])


def books(age):
    return st.lists(
        st.fixed_dictionaries({"age": age, "duration": durations, "income": incomes}), min_size=2, max_size=3
    )


def valued(value, rows, basis, **options):
    """By line. One sound row keeps the file from being refused."""
    bases = {"tried": basis, "sound": BASIS | {"annuity": {"term": 1}}}
    result = value(
        [*rows, {"product": "sound", "age": 40, "duration": 1, "income": 1}], bases, product="tried", **options
    )
    return result, {each["line"]: each for each in result["policies"] + result["file"]["bad_rows"]}


def check(client, value, rows, basis, others=()):
    """A row bought today has the route's value and spread for its reserve too."""
    rows = [*rows, rows[0] | {"duration": 0}]
    _, by_line = valued(value, rows, basis)
    for line, row in enumerate(rows, 2):
        body = {name: part for name, part in basis.items() if name != "mortality"}
        body["lives"] = [{"age": age, "mortality": basis["mortality"]} for age in (row["age"], *others)]
        body["annuity"] = basis["annuity"] | {"amount": row["income"]}
        single, found = client.post("/v1/annuities", json=body).json(), by_line[line]
        if "errors" in single:
            assert found["reason"] == single["errors"][0]["detail"]
        elif row["duration"] == 0:
            expected = single["present_value"], single["present_value"], single["sd"]
            assert (found["net_premium"], found["reserve"], found["loss_sd"]) == pytest.approx(expected, 1e-8, 1e-3)
        elif "cannot be alive" not in found.get("reason", ""):
            assert found["net_premium"] == pytest.approx(single["present_value"], rel=1e-9)


@settings(max_examples=40)
@given(annuities, mortalities | st.sampled_from(UNUSUAL), interests, books(st.integers(20, 95)) | books(ages))
def test_annuities_on_one_life_are_those_of_the_route(client, value, annuity, mortality, interest, rows):
    check(client, value, rows, {"annuity": annuity, "mortality": mortality, "interest": interest})


@settings(max_examples=12)
@given(annuities, st.sampled_from(COUPLES), books(st.sampled_from([70, 81.5])))
def test_annuities_on_two_lives_are_those_of_the_route(client, value, annuity, couple, rows):
    basis = couple[0] | {"annuity": annuity | couple[1], "mortality": "emssa-09-male", "interest": 0.04}
    check(client, value, [row | {"age_2": 75} for row in rows], basis, [75])


@settings(max_examples=30)
@given(annuities, mortalities, interests, books(st.integers(30, 80)) | books(ages), st.sampled_from(["net", "gross"]))
def test_ages_valued_together_give_what_each_gives_alone(value, annuity, mortality, interest, rows, method):
    basis = LOADINGS | {"annuity": annuity, "mortality": mortality, "interest": interest, "method": method}
    together, _ = valued(value, rows, basis)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("lifequote.engine.portfolio.pricing.shares_work_across_ages", lambda plan: False)
        alone, _ = valued(value, rows, basis)
    for name in ("line", "net_premium", "gross_premium", "reserve", "loss_sd"):
        first, second = ([row[name] for row in each["policies"]] for each in (together, alone))
        assert first == pytest.approx(second, rel=1e-8, abs=1e-3)
    assert column(together, "net_outgo")[:40] == pytest.approx(column(alone, "net_outgo")[:40], abs=1e-3)


@pytest.mark.parametrize("timing", ["advance", "arrears"])
@pytest.mark.parametrize("time", [1.3, 2, 2.01, 4.25, 4.6, 7, 8.9, 14])
def test_a_reserve_and_its_flows_by_a_sum_over_the_date_of_death(value, time, timing):
    """Quarterly for 12 years from time 2, rising by 3%, with 5 years guaranteed."""
    annuity = {"frequency": 4, "deferral": 2, "term": 12, "guarantee": 5, "timing": timing, "growth": {"rate": 0.03}}
    quarters = np.arange(48)
    dates = 2 + (quarters + (timing == "arrears")) / 4
    amounts = 250 * 1.03 ** (quarters // 4) * (dates > time if timing == "arrears" else dates >= time)
    must_reach = np.maximum(np.where(quarters < 20, 2, dates) - time, 0)
    chances = np.exp(-MU * must_reach)
    paid_so_far = np.cumsum(amounts * 1.05 ** (time - dates))
    being_last = -np.diff(chances, append=0)
    mean = being_last @ paid_so_far
    spread = math.sqrt(being_last @ paid_so_far**2 - mean**2)
    years = np.ceil(dates - time) - 1 if timing == "arrears" else np.floor(dates - time)
    flows = np.trim_zeros(np.bincount(years.clip(0).astype(int), amounts * chances), "b")

    result = value([{"age": 60, "duration": time, "income": 1000}], {"only": BASIS | LOADINGS | {"annuity": annuity}})
    (found,) = result["policies"]
    assert (found["reserve"], found["loss_sd"]) == pytest.approx((mean + 1.959964 * spread / 10, spread))
    assert column(result, "annuity_payments") == pytest.approx(list(flows))
    assert sum(column(result, "expenses")) == pytest.approx(sum(30 * alive(t - time) for t in range(14) if t >= time))
    assert not any(column(result, "premiums") + column(result, "maturities"))


def test_a_continuous_income_within_its_guarantee(value):
    force = math.log(1.05)
    basis = BASIS | {"annuity": {"frequency": "continuous", "guarantee": 5}}
    expected = (1 - 1.05**-2.7) / force + 1.05**-2.7 * alive(2.7) / (force + MU)
    found = value([{"age": 60, "duration": 2.3, "income": 1}], {"only": basis})["policies"][0]
    assert found["reserve"] == pytest.approx(expected, rel=1e-9)


def test_a_couples_reserve_between_payments(value):
    basis = BASIS | {"status": "last_survivor", "annuity": {"term": 9, "guarantee": 4, "survivor_share": 0.6}}
    chances = {t: 1 if t < 4 else alive(t - 1.7) * (1 + 0.6 * (1 - alive(t - 1.7))) for t in range(2, 9)}
    result = value([{"age": 60, "age_2": 55, "duration": 1.7, "income": 1}], {"only": basis})
    assert result["totals"]["reserve"] == pytest.approx(sum(p * 1.05 ** (1.7 - t) for t, p in chances.items()))
    assert column(result, "annuity_payments") == pytest.approx(list(chances.values()))


@settings(max_examples=25)
@given(annuities, st.sampled_from([1, 4, 26]), st.none() | st.sampled_from(COUPLES), books(st.sampled_from([70, 81.5])))
def test_without_interest_the_flows_add_up_to_the_gross_reserve(value, annuity, frequency, couple, rows):
    basis = {"mortality": "emssa-09-male", "interest": 0, "method": "gross", "expenses": LOADINGS["expenses"]}
    basis["annuity"] = annuity | {"frequency": frequency}
    if couple:
        basis |= couple[0] | {"annuity": basis["annuity"] | couple[1] | {"frequency": min(frequency, 4)}}
        rows = [row | {"age_2": 75} for row in rows]
    result = value(rows, {"only": basis})
    assert sum(column(result, "net_outgo")) == pytest.approx(result["totals"]["reserve"], rel=1e-8, abs=1e-6)


@pytest.mark.parametrize("chosen", [{}, {"deferral": 7, "income_frequency": 4}])
def test_a_stored_annuity_gives_the_premium_and_reserves_of_its_quote(client, value, chosen):
    today = date.today()
    insured = {"birth_date": f"{today.year - 60}-01-01", "sex": "female"}
    row = {"product": "annuity-mx", "income": 120_000} | chosen
    quote = client.post("/v1/quotes/preview?include=schedule", json=row | {"insured": [insured]}).json()
    schedule = quote["schedule"]
    found = value([row | {"sex": "female", "age": 60, "duration": year} for year in range(len(schedule))])["policies"]
    assert [each["reserve"] for each in found] == pytest.approx(
        [float(each["reserve"]) for each in schedule], abs=0.006
    )
    assert found[0]["gross_premium"] == pytest.approx(float(quote["annual_premium"]), abs=0.03)


MIXED = """\
Póliza;Tipo;Edad;Antigüedad;Suma asegurada;Renta anual;Frecuencia de la renta;Periodo garantizado
A;Vida entera;40;2,5;1.000,00;0;;0
B;Renta vitalicia;65;2,5;;1.200,00;Mensual;10
Total de la cartera;;;;;;;
"""
SIMPLE = {"mortality": "sult", "interest": 0.05}
INSURANCE = {"policy_id": "A", "type": "whole_life", "age": 40, "duration": 2.5, "sum_assured": 1000}
ANNUITY = {"policy_id": "B", "type": "annuity", "age": 65, "duration": 2.5, "income": 1200}


def test_a_mixed_book_is_the_sum_of_its_parts(value):
    mixed, first = value(MIXED, **SIMPLE), value([INSURANCE], **SIMPLE)
    second = value([ANNUITY], {"only": SIMPLE | {"annuity": {"frequency": 12, "guarantee": 10}}})
    assert figures(mixed) == figures(first) + figures(second)
    assert [(each["sum_assured"], each["income"]) for each in mixed["policies"]] == [(1000, None), (None, 1200)]
    assert [mixed["totals"][name] for name in ("sum_assured", "income", "rows_left_out")] == [1000, 1200, 0]
    assert column(mixed, "annuity_payments")[:30] == column(second, "annuity_payments")[:30]


def test_a_header_that_names_no_period_is_warned_of(value):
    def codes(header):
        return [each["code"] for each in value(MIXED.replace("Renta anual", header), **SIMPLE)["warnings"]]

    assert "income_taken_as_yearly" in set(codes("Renda")) - set(codes("Renda anual"))


def test_each_bad_annuity_has_its_reason(value):
    product = {"product": "annuity-mx", "sex": "male"}
    faults = [
        (ANNUITY | {"income": ""}, "needs its sum_assured or income"),
        (ANNUITY | {"income": "n/a"}, "needs its sum_assured or income"),
        (ANNUITY | {"income": 0}, "income above 0"),
        (ANNUITY | {"sum_assured": 5}, "no sum_assured"),
        (ANNUITY | {"frequency": "mensual"}, "income_frequency says"),
        (ANNUITY | {"frequency": 1}, "income_frequency says"),
        (ANNUITY | {"premium_term": 10}, "single premium"),
        (ANNUITY | {"term": 2}, "had ended"),
        (ANNUITY | {"term": 5, "guarantee": 6}, "guarantee can be"),
        (ANNUITY | {"age_2": 60}, "second life"),
        (ANNUITY | product | {"guarantee": 5}, "guarantees 10 years"),
        (ANNUITY | product | {"income_frequency": 2}, "must be 1, 4 or 12"),
        (ANNUITY | product | {"product": "term-mx"}, "of type term"),
        (INSURANCE | {"income": 5}, "no annuity"),
        (INSURANCE | {"guarantee": 5}, "no annuity"),
    ]
    result = value([ANNUITY | {"frequency": "única"}, *(row for row, _ in faults)], **SIMPLE)
    for line, (_, words) in enumerate(faults, 3):
        assert words in reasons(result)[line]
    assert result["cash_flows"] == [pytest.approx(year) for year in value([ANNUITY], **SIMPLE)["cash_flows"]]


@pytest.mark.parametrize(
    ("change", "pointer"),
    [
        ({"annuity": {"amount": 5}}, "/annuity/amount"),
        ({"annuity": {"survivor_share": 0.5}}, "/annuity/survivor_share"),
        ({"annuity": None, "status": "reversionary"}, "/annuity"),
        ({"benefit": {"type": "term"}}, "/benefit"),
        ({"premium": {"frequency": 12}}, "/premium"),
        ({"method": "full_preliminary_term"}, "/method"),
        ({"expenses": [UPKEEP | {"on": "claim"}]}, "/expenses/0"),
        ({"safety_margin": {"method": "individual", "confidence": 0.9}}, "/safety_margin/method"),
    ],
)
def test_what_does_not_fit_an_annuity_refuses_its_basis(value, change, pointer):
    with pytest.raises(InputError) as raised:
        value([ANNUITY], {"only": SIMPLE | {"annuity": {}} | change})
    assert raised.value.pointer == f"/bases/only{pointer}"
