"""Turns a census's rows into members. A row that cannot be valued is set aside with its reason."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import polars as pl

from lifequote.engine.ages import AgeBasis, ages_on
from lifequote.engine.pensions.members import Members, Standing
from lifequote.engine.pensions.needs import uncovered
from lifequote.engine.pensions.valuation import Scheme
from lifequote.formats.records.reader import Chunk
from lifequote.forms.base import MAX_AMOUNT, MAX_YEARS, missing
from lifequote.forms.lives import warn_of_age_basis
from lifequote.forms.pensions.valuation import ValuationForm
from lifequote.forms.resolver import Resolver
from lifequote.workflows.pensions.sources import PAST_SALARIES

YOUNGEST_HIRE = 10

_YEARS_FROM = {"age": "birth_date", "service": "hire_date", "spouse_age": "spouse_birth_date"}
_ACTIVE = pl.col("status") == "active"
_IN_PAYMENT = pl.col("status").is_in(["pensioner", "disabled", "survivor"])


def checked_members(records: Chunk, form: ValuationForm, scheme: Scheme, resolver: Resolver) -> tuple[Chunk, Members]:
    """The rows that are left, with whole ages and every default filled in, and the same as the engine takes them."""
    for wrong, reason in _faults_as_given():
        records = records.rejecting(wrong, reason)
    records = _with_years(records, form, resolver)
    records = replace(records, rows=records.rows.with_columns(pl.col("status").fill_null("active")))
    for wrong, reason in _faults_in_years(form, scheme):
        records = records.rejecting(wrong, reason)
    members = _members(records.rows, form, scheme)
    if len(members):
        kept = np.ones(len(members), dtype=bool)
        for lacking, reason in uncovered(members, scheme.plan, scheme.assumptions, scheme.start_times(members)):
            records = records.rejecting(lacking[kept], reason)
            kept &= ~lacking
        members = members[kept]
    _warn(records.rows, form, scheme, resolver)
    return records, members


def _warn(rows: pl.DataFrame, form: ValuationForm, scheme: Scheme, resolver: Resolver) -> None:
    if form.valuation_date and rows["birth_date"].is_not_null().any():
        for table in resolver.stamp()["basis"].tables:
            warn_of_age_basis(f"{table.slug}@{table.version}", form.age_basis, resolver)
    if scheme.plan.terms.guarantee and rows.select((_IN_PAYMENT & _absent("guarantee_left")).any()).item():
        resolver.warn("guarantee_taken_as_over", "Pensions in payment with no guarantee_left are valued without one.")


def _absent(*names: str) -> pl.Expr:
    return pl.all_horizontal(pl.col(*names).is_null())


def _faults_as_given() -> Iterator[tuple[pl.Expr, str]]:
    yield pl.col("id").is_not_null() & ~pl.col("id").is_first_distinct(), "An earlier member has the same id."
    yield pl.col("id").str.len_chars() > 64, "id must have at most 64 characters."
    yield _absent("age", "birth_date"), "A member needs an age or a birth_date."
    for name in ("age", "spouse_age", "service", "salary", "pension", *PAST_SALARIES):
        most = MAX_YEARS if name in _YEARS_FROM else MAX_AMOUNT
        yield ~pl.col(name).is_between(0, most), f"{name} must be from 0 to {most:g}."
    left = pl.col("guarantee_left")
    yield ~left.is_between(0, 50) | (left != left.floor()), "guarantee_left must be whole years, from 0 to 50."
    yield pl.col("hire_date") < pl.col("birth_date"), "hire_date is before birth_date."


def _with_years(records: Chunk, form: ValuationForm, resolver: Resolver) -> Chunk:
    """A date is preferred to the years beside it, which must be within one of what it gives."""
    for name, dated in _YEARS_FROM.items():
        basis: AgeBasis = "exact" if name == "service" else form.age_basis
        given = pl.col(name)
        if basis != "exact" and records.rows.select((_absent(dated) & (given != given.floor())).any()).item():
            resolver.warn("ages_made_whole", f"Fractional ages are valued as whole ones, by {basis}.")
        rounded = {"nearest_birthday": (given + 0.5).floor(), "last_birthday": given.floor(), "exact": given}
        years = rounded.get(basis, given.ceil())
        if (day := form.valuation_date) is not None:
            records = records.rejecting(pl.col(dated) > day, f"{dated} is after valuation_date, {day}.")
            dates = records.rows[dated].fill_null(day).to_numpy()
            counted = pl.Series(ages_on(dates, np.full(len(dates), np.datetime64(day)), basis))
            records = replace(records, rows=records.rows.with_columns(counted=pl.when(~_absent(dated)).then(counted)))
            apart = (given - pl.col("counted")).abs() > 1
            records = records.rejecting(apart, f"{name} is over a year from what {dated} gives on {day}.")
            years = pl.coalesce("counted", years)
        elif records.rows.select((_absent(name) & ~_absent(dated)).any()).item():
            raise missing("valuation_date", f"The census has {dated}, which needs the valuation_date.")
        records = replace(records, rows=records.rows.with_columns(years.alias(name)))
    return records


def _faults_in_years(form: ValuationForm, scheme: Scheme) -> Iterator[tuple[pl.Expr, str]]:
    yield pl.max_horizontal("age", "spouse_age") > MAX_YEARS, f"An age is over {MAX_YEARS}."
    yield _ACTIVE & (pl.col("pension") > 0), "An active member has no pension. Give a status such as pensioner."
    yield _ACTIVE & _absent("service"), "An active member needs service or a hire_date."
    yield _ACTIVE & _absent("salary"), "An active member needs a salary."
    yield _ACTIVE & pl.lit(not scheme.plan.benefits), "The member is active, and the plan lists no benefits."
    hired_at = pl.col("age") - pl.col("service")
    yield _ACTIVE & (hired_at < YOUNGEST_HIRE), f"The age less the service is under {YOUNGEST_HIRE}. Both are years."
    yield ~_ACTIVE & _absent("pension"), "A member who is not active needs a pension."
    yield ~_IN_PAYMENT & (pl.col("guarantee_left") > 0), "guarantee_left is for a pension in payment."
    if form.assumptions.needs_sex:
        yield _absent("sex"), "sex is needed, because an assumption goes by it."
    if scheme.plan.provides_for_spouse and form.assumptions.spouse.age_difference:
        assumed = _absent("sex", "spouse_age") & (_married(form) > 0)
        yield assumed, "sex or the spouse's age is needed, unless the assumed age_difference is 0."


def _married(form: ValuationForm) -> pl.Expr:
    known = pl.when(_IN_PAYMENT & ~_absent("spouse_age")).then(1.0)
    married = pl.coalesce(pl.col("married").cast(pl.Float64), known, pl.lit(form.assumptions.spouse.married_share))
    return pl.when(pl.col("status") == "survivor").then(0.0).otherwise(married)


def _members(rows: pl.DataFrame, form: ValuationForm, scheme: Scheme) -> Members:
    female = (pl.col("sex") == "female").fill_null(False).cast(pl.Int64)
    married = _married(form) * float(scheme.plan.provides_for_spouse)
    assumed = (pl.col("age") + (2 * female - 1) * form.assumptions.spouse.age_difference).clip(0, MAX_YEARS)
    whole = rows.select(
        status=pl.col("status").replace_strict({each.name: each.value for each in Standing}, return_dtype=pl.Int64),
        sex=female,
        age="age",
        guarantee_left="guarantee_left",
        spouse_age=pl.when(married > 0).then(pl.coalesce("spouse_age", assumed)),
    )
    amounts = rows.select(pl.when(_ACTIVE).then(pl.col("service", "salary")), "pension", married=married)
    known = max((year for year, name in enumerate(PAST_SALARIES, 1) if rows[name].is_not_null().any()), default=0)
    past = rows.select(PAST_SALARIES[:known]).to_numpy() if known else np.zeros((len(rows), 0))
    columns = [*whole.cast(pl.Int64).fill_null(0), *amounts.fill_null(0)]
    return Members(past_salaries=past, **{column.name: column.to_numpy() for column in columns})
