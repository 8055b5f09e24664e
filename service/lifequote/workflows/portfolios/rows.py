"""Turns a chunk of records into the engine's policies, and notes the first reason against each row."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from lifequote.engine.ages import ages_on, years_in_force
from lifequote.engine.arrays import Bools, Floats, Ints
from lifequote.engine.errors import InputError
from lifequote.engine.portfolio.plans import AnnuityPlan, Policies
from lifequote.forms.base import MAX_YEARS
from lifequote.workflows.portfolios.columns import LIFE_SUFFIXES, PLAN_COLUMNS
from lifequote.workflows.portfolios.plans import FoundPlan, PlanFinder


class Reasons:
    """Why each row is left out. The first reason given for a row stays."""

    def __init__(self, count: int) -> None:
        self._codes = np.zeros(count, np.uint32)
        self._texts: list[str | None] = [None]

    def add(self, which: Bools | Ints, reason: str) -> None:
        which = np.flatnonzero(which) if which.dtype == bool else which
        if len(which):
            self._codes[which[self._codes[which] == 0]] = len(self._texts)
            self._texts.append(reason)

    def add_by_kind(self, kinds: Ints, reasons: Sequence[str | None]) -> None:
        """Row r has `reasons[kinds[r]]`, if that is not None."""
        if any(reasons):
            codes = np.where(list(map(bool, reasons)), len(self._texts) + np.arange(len(reasons)), 0)[kinds]
            self._codes = np.where(self._codes == 0, codes, self._codes).astype(np.uint32)
            self._texts += reasons

    @property
    def sound(self) -> Bools:
        return self._codes == 0

    def as_series(self) -> pl.Series:
        return pl.Series(self._texts, dtype=pl.String).gather(self._codes)


def plans_of(rows: pl.DataFrame, finder: PlanFinder, reasons: Reasons) -> tuple[list[FoundPlan], Ints]:
    """The plans found, and the place of each row's among them."""
    keys = [name for name in PLAN_COLUMNS if rows[name].null_count() < len(rows)] or PLAN_COLUMNS[:1]
    first = rows.with_row_index().select(pl.col("index").first().over(keys)).to_series().to_numpy()
    leaders = np.flatnonzero(first == np.arange(len(rows)))
    kinds = np.empty(len(rows), np.intp)
    kinds[leaders] = np.arange(len(leaders))
    kinds = kinds.take(first)
    cells = rows.select(keys)[leaders].iter_rows(named=True)
    found = [finder.find({name: value for name, value in row.items() if value is not None}) for row in cells]
    reasons.add_by_kind(kinds, [each.detail if isinstance(each, InputError) else None for each in found])
    usable = np.array([isinstance(each, FoundPlan) for each in found])
    plans = [each for each in found if isinstance(each, FoundPlan)]
    return plans, kinds if usable.all() else np.maximum(usable.cumsum() - 1, 0).take(kinds)


def policies_of(
    rows: pl.DataFrame, plans: Sequence[FoundPlan], plan_of: Ints, day: np.datetime64 | None, reasons: Reasons
) -> Policies:
    sums = _sums(rows, plans, plan_of, reasons)
    times = _times(rows, day, reasons)
    on_two = np.array([len(each.plan.mortalities) > 1 for each in plans]).take(plan_of)
    ages = [_ages(rows, "", plans, plan_of, np.ones(len(rows), bool), reasons)]
    if on_two.any():
        ages.append(_ages(rows, LIFE_SUFFIXES[1], plans, plan_of, on_two, reasons))
    second = rows["age_2"].is_not_null() | rows["birth_date_2"].is_not_null()
    reasons.add(second.to_numpy() & ~on_two, "The row has a second life, and its basis has no status for two.")
    charged = rows["gross_premium"]
    return Policies(np.column_stack(ages), sums, times, None if _is_empty(charged) else charged.to_numpy())


def _sums(rows: pl.DataFrame, plans: Sequence[FoundPlan], plan_of: Ints, reasons: Reasons) -> Floats:
    """Each row's sum assured or income. The other must be empty or 0."""
    sums, incomes = rows["sum_assured"].to_numpy(), rows["income"]
    kinds = np.array([isinstance(each.plan, AnnuityPlan) for each in plans])
    if kinds.any() or not _is_empty(incomes):
        is_annuity, has_income = kinds.take(plan_of), incomes.to_numpy() > 0
        reasons.add(is_annuity & (sums > 0), "The row is an annuity, which has a yearly income and no sum_assured.")
        reasons.add(is_annuity & ~has_income, "The row is an annuity, so it needs an income above 0.")
        reasons.add(~is_annuity & has_income, "The row has an income, and its type, basis or product is no annuity.")
        sums = np.where(is_annuity, incomes.to_numpy(), sums)
    reasons.add(~(sums > 0), "sum_assured must be above 0.")
    return sums


def _times(rows: pl.DataFrame, day: np.datetime64 | None, reasons: Reasons) -> Floats:
    times = rows["duration"].to_numpy()
    if day is not None and not _is_empty(rows["start_date"]):
        starts = rows["start_date"].to_numpy()
        reasons.add(starts > day, f"The policy starts after the valuation date, {day}.")
        dated = starts <= day
        elapsed = years_in_force(np.where(dated, starts, day), day)
        reasons.add(dated & (np.abs(elapsed - times) > 1), "duration is over a year from what start_date gives.")
        times = np.where(dated, elapsed, times)
    reasons.add(np.isnan(times), "The row needs a start_date or a duration.")
    return times


def _ages(
    rows: pl.DataFrame, suffix: str, plans: Sequence[FoundPlan], plan_of: Ints, needed: Bools, reasons: Reasons
) -> Floats:
    age, birth = f"age{suffix}", f"birth_date{suffix}"
    ages = rows[age].to_numpy(writable=True)
    if not _is_empty(rows[birth]):
        births, starts = rows[birth].to_numpy(), rows["start_date"].to_numpy()
        days = (starts - births).astype("timedelta64[D]").view(np.int64)
        dated = needed & ~np.isnat(births) & ~np.isnat(starts)
        plausible = (days >= 0) & (days <= MAX_YEARS * 365)
        reasons.add(dated & ~plausible, f"{birth} must be within the {MAX_YEARS} years up to start_date.")
        differing = dated & (np.abs(ages - days / 365.25) > 1.01)
        reasons.add(differing, f"{age} is the age at the start, and is over a year from what {birth} gives.")
        wanted = dated & plausible & np.isnan(ages)
        for basis in {each.age_basis for each in plans}:
            which = wanted & np.array([each.age_basis == basis for each in plans]).take(plan_of)
            if basis is None:
                reasons.add(
                    which, f"A {birth} needs age_basis: last_birthday, nearest_birthday, next_birthday or exact."
                )
            else:
                ages[which] = ages_on(births[which], starts[which], basis)
    reasons.add(needed & np.isnan(ages), f"The row needs its {age} at the start, or a {birth} and a start_date.")
    return ages


def _is_empty(column: pl.Series) -> bool:
    return column.null_count() == len(column)
