"""Values a census and puts the result together."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl

from lifequote.engine.pensions.accounts import RollForward, Shock, shocked
from lifequote.engine.pensions.members import Members, Standing
from lifequote.engine.pensions.valuation import CensusValues, Scheme, require_affordable, value_census
from lifequote.formats.records.fields import RowTally
from lifequote.forms.pensions.results import (
    BenefitRow,
    CensusTotals,
    PaymentRow,
    RollForwardRow,
    SensitivityRow,
    ValuationResult,
)
from lifequote.forms.pensions.valuation import ValuationForm
from lifequote.forms.records import FileReading, RowLeftOut, settle_rows
from lifequote.forms.resolver import Resolver
from lifequote.workflows.pensions.census import checked_members
from lifequote.workflows.pensions.sources import Census

_COSTS = ("present_value_of_benefits", "liability", "normal_cost")
_FIGURES = (*_COSTS, "payroll", "present_value_of_salaries")
_COST_RATE = pl.when(pl.col("payroll") > 0).then(pl.col("normal_cost") / pl.col("payroll")).alias("normal_cost_rate")


def value_members(census: Census, form: ValuationForm, skip_bad_rows: bool, resolver: Resolver) -> ValuationResult:
    scheme, bad = form.resolve(resolver), RowTally()
    records, members = checked_members(census.records, form, scheme, resolver)
    bad.add(records.bad)
    within_list = "" if census.reading else "/members"
    settle_rows(census.reading, bad, resolver, skip=skip_bad_rows, any_left=len(members) > 0, within_list=within_list)
    shocks = list(_shocks(form, scheme, members))
    require_affordable(members, scheme, 1 + len(shocks))
    values = value_census(members, scheme, with_outgo=True)
    rows = _member_rows(records.rows, values)
    sensitivities = [_sensitivity(members, scheme, values, *shock) for shock in shocks]
    sums = (pl.len().alias("members"), pl.col(_FIGURES).sum())
    standing = pl.col("status").cast(pl.Enum(list(Standing.__members__)))
    by_status = rows.group_by("status", maintain_order=True).agg(*sums).sort(standing)
    return ValuationResult(
        method=form.method,
        age_basis=form.age_basis,
        totals=_totals(rows.select(*sums).with_columns(_COST_RATE).row(0, named=True), form.assets, bad),
        by_status=by_status.with_columns(_COST_RATE).to_dicts(),
        by_benefit=_benefit_rows(values, scheme),
        roll_forward=_roll_forward(RollForward.of(values, scheme), form),
        duration=_duration(sensitivities, values, scheme),
        sensitivities=sensitivities,
        payments=_payment_rows(values, form.projection_years),
        members=rows.with_columns(_COST_RATE).to_dicts() if form.include_members else [],
        bad_rows=[RowLeftOut.of(row) for row in bad.first],
        file=census.reading and FileReading.of(census.reading, bad),
        **resolver.stamp(),
    )


def _member_rows(rows: pl.DataFrame, values: CensusValues) -> pl.DataFrame:
    figures = (values.benefits, values.liability, values.normal_cost, values.pay, values.salaries)
    service = pl.when(pl.col("status") == "active").then("service")
    known = rows.select("line", "id", "status", pl.col("age").cast(pl.Int64), service)
    return known.hstack(pl.DataFrame(dict(zip(_FIGURES, figures, strict=True))))


def _totals(sums: dict[str, Any], assets: float | None, bad: RowTally) -> CensusTotals:
    liability = sums["liability"]
    return CensusTotals(
        **sums,
        rows_left_out=bad.count,
        net_liability=None if assets is None else liability - assets,
        funded_ratio=None if assets is None or liability < 1e-6 else assets / liability,
    )


def _benefit_rows(values: CensusValues, scheme: Scheme) -> list[BenefitRow]:
    names = np.array([benefit.name for benefit in scheme.plan.benefits], dtype=object)
    rows = []
    for name in dict.fromkeys(names):
        costs = values.by_benefit[names == name].sum(axis=0).tolist()
        if scheme.method == "aggregate":
            costs[1:] = None, None
        rows.append(BenefitRow(name=name, **dict(zip(_COSTS, costs, strict=True))))
    return rows


def _roll_forward(year: RollForward, form: ValuationForm) -> RollForwardRow:
    accounts, owed = form.accounts, year.opening_liability + year.normal_cost
    closing = year.closing(owed) + accounts.past_service_cost
    held = None if form.assets is None else form.assets + accounts.contributions
    return RollForwardRow(
        opening_liability=year.opening_liability,
        normal_cost=year.normal_cost,
        interest_cost=year.interest_on(owed),
        payments=year.payments,
        past_service_cost=accounts.past_service_cost,
        closing_liability=closing,
        actuarial_loss=None if accounts.closing_liability is None else accounts.closing_liability - closing,
        interest_on_assets=None if held is None else year.interest_on(held),
        net_interest=None if held is None else year.interest_on(owed) - year.interest_on(held),
        closing_assets=None if held is None else year.closing(held),
    )


def _shocks(form: ValuationForm, scheme: Scheme, members: Members) -> Iterator[tuple[Shock, float]]:
    """A change to something that the valuation does not have is left out, unless the request names it."""
    if (wanted := form.sensitivities) is None:
        return
    actives = bool(members.active.any())
    present: dict[Shock, bool] = {
        "interest": True,
        "salary_growth": actives,
        "indexation": scheme.plan.terms.indexation != 0,
        "mortality": True,
        "withdrawal": actives and bool((scheme.assumptions.withdrawal > 0).any()),
    }
    for shock, matters in present.items():
        if (size := getattr(wanted, shock)) and (matters or shock in wanted.model_fields_set):
            yield from ((shock, -size), (shock, size))


def _sensitivity(members: Members, scheme: Scheme, base: CensusValues, shock: Shock, change: float) -> SensitivityRow:
    values = value_census(members, shocked(scheme, shock, change))
    return SensitivityRow(
        assumption=shock,
        change=change,
        present_value_of_benefits=values.benefits.sum(),
        liability=values.liability.sum(),
        normal_cost=values.normal_cost.sum(),
        liability_change=values.liability.sum() - base.liability.sum(),
    )


def _duration(sensitivities: list[SensitivityRow], values: CensusValues, scheme: Scheme) -> float | None:
    """Under the aggregate method the liability is the assets, whatever the interest."""
    moved, liability = [row for row in sensitivities if row.assumption == "interest"], values.liability.sum()
    if not moved or liability < 1e-6 or scheme.method == "aggregate":
        return None
    down, up = moved
    return (down.liability - up.liability) / (2 * up.change * liability)


def _payment_rows(values: CensusValues, most: int) -> list[PaymentRow]:
    assert values.outgo is not None
    years = min(len(np.trim_zeros(values.outgo[0], "b")), most)
    return [
        PaymentRow(year=year, payments=paid, present_value=value, accrued_payments=past, accrued_present_value=held)
        for year, (paid, value, past, held) in enumerate(values.outgo.T[:years].tolist(), 1)
    ]
