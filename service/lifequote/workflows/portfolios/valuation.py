"""Reads, values and totals a file of policies. Only the totals and the hashes of ids outlive a chunk."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from lifequote.engine.errors import InputError, not_finite
from lifequote.engine.portfolio.plans import Figures
from lifequote.engine.portfolio.projection import FLOWS, PROJECTED_YEARS
from lifequote.engine.portfolio.values import value_book
from lifequote.formats.records.ahead import ahead
from lifequote.formats.records.fields import MAX_LISTED_ROWS, BadRow, RowTally
from lifequote.formats.records.headers import key
from lifequote.formats.records.reader import Chunk, read_records
from lifequote.formats.sheets import listed
from lifequote.forms.base import missing
from lifequote.forms.portfolio_results import PolicyValued, PortfolioValuation, YearOfFlows
from lifequote.forms.portfolios import PolicyBasis, PortfolioOptions
from lifequote.forms.products.documents import ProductNamed
from lifequote.forms.records import FileReading, settle_rows, warn_of_unused_columns
from lifequote.forms.resolver import Resolver
from lifequote.forms.results import rows_of
from lifequote.workflows.portfolios.columns import FIELDS, INCOME_OF_NO_PERIOD
from lifequote.workflows.portfolios.plans import PlanFinder
from lifequote.workflows.portfolios.repeats import Repeats
from lifequote.workflows.portfolios.rows import Reasons, plans_of, policies_of
from lifequote.workflows.portfolios.totals import Ledger
from lifequote.workflows.services import Services

MAX_LISTED_POLICIES = 10_000
# Each plan has a cost of its own in each pass, so the reader's chunks are gathered until they have so many rows.
ROWS_AT_ONCE = 200_000

_FIGURES = list(PolicyValued.model_fields)[2:]
COLUMNS = [*PolicyValued.model_fields, "error"]


class FileValuation:
    """Iterate it for the `COLUMNS` of every row, valued or not, in the file's order. Then ask for its `result`."""

    def __init__(
        self,
        file: Path,
        options: PortfolioOptions,
        bases: Mapping[str, PolicyBasis],
        services: Services,
        *,
        projected: bool,
    ) -> None:
        self.done = 0.0  # the share of the file read so far
        self._options, self._projected = options, projected
        self._resolver = Resolver(services.tables.get)
        self._finder = PlanFinder(options, bases, services.products, self._resolver)
        self._records = read_records(file, FIELDS, options.hints())
        self._require_columns()
        usual = [name for name in ("group", "product", "type") if self._records.has(name)]
        self._ledger = Ledger(options.group_by or usual, options.confidence)
        self._bad, self._count = RowTally(), 0
        self._repeats = Repeats()
        self._listed: list[pl.DataFrame] = []
        self._cash_flows = np.zeros((len(FLOWS), PROJECTED_YEARS))

    def __iter__(self) -> Iterator[pl.DataFrame]:
        """One chunk is read and another valued while the caller writes a third."""
        chunks = ahead(_gathered(iter(self._records)))
        for chunk, rows in ahead((chunk, self._valued(chunk.rows)) for chunk in chunks):
            self._ledger.add(rows)
            self._repeats.add(rows)
            rows = _with_unread(rows.select(COLUMNS), chunk)
            self._note(rows)
            self.done = chunk.done
            yield rows

    def result(self) -> PortfolioValuation:
        skip, any_left = self._options.skip_bad_rows, self._bad.count < self._count
        settle_rows(self._records.reading, self._bad, self._resolver, skip=skip, any_left=any_left)
        warn_of_unused_columns(self._records.reading, self._resolver)
        self._repeats.warn(self._resolver)
        self._warn_of_income_header()
        listed_rows = pl.concat(self._listed).filter(pl.col("error").is_null()).drop("error") if self._listed else None
        return PortfolioValuation(
            valuation_date=self._options.valuation_date,
            currency=self._currency(),
            products=[ProductNamed(code=code, version=version) for code, version in sorted(self._finder.products)],
            confidence=self._options.confidence,
            totals=self._ledger.totals(self._bad.count),
            groups=self._ledger.groups(),
            cash_flows=self._years() if self._projected else None,
            policies=None
            if listed_rows is None
            else [PolicyValued(**row) for row in listed_rows.iter_rows(named=True)],
            file=FileReading.of(self._records.reading, self._bad),
            **self._resolver.stamp(),
        )

    def _warn_of_income_header(self) -> None:
        header = self._records.reading.columns.get("income", "")
        if key(header) in map(key, INCOME_OF_NO_PERIOD) and "income" not in self._options.hints().columns:
            detail = f"The column '{header}' was read as the income of a whole year, not of one instalment."
            self._resolver.warn("income_taken_as_yearly", detail)

    def _require_columns(self) -> None:
        has, options = self._records.has, self._options
        for either in (("age", "birth_date"), ("duration", "start_date")):
            if not any(map(has, either)):
                raise self._no_column(" or ".join(either), "/columns")
        for name in options.group_by:
            if not has(name):
                raise self._no_column(name, "/group_by")
        if not has("start_date"):
            options.refuse("valuation_date", "the file has durations and no start dates")
        elif options.valuation_date is None:
            raise missing("valuation_date", "The file has start dates, so it needs the valuation_date.")
        if not (has("birth_date") or has("birth_date_2")):
            options.refuse("age_basis", "the file has no dates of birth")

    def _no_column(self, name: str, pointer: str) -> InputError:
        unused = self._records.reading.unused_columns
        others = f" The columns not read are {listed(unused)}." if unused else ""
        hint = f"Add it, or name its header in columns, as in '{name.split()[0]}=My header'."
        return InputError("missing_column", f"The file has no column for {name}.{others} {hint}", pointer)

    def _valued(self, rows: pl.DataFrame) -> pl.DataFrame:
        """With the figures, which are null in a row that has an `error`."""
        reasons = Reasons(len(rows))
        plans, plan_of = plans_of(rows, self._finder, reasons)
        self._currency()
        figures: dict[str, Any] = dict.fromkeys(_FIGURES, np.zeros(len(rows)))
        if plans:
            day = self._options.valuation_date
            policies = policies_of(rows, plans, plan_of, None if day is None else np.datetime64(day), reasons)
            kept = np.flatnonzero(reasons.sound)
            some = slice(None) if len(kept) == len(rows) else kept
            book = value_book(
                [each.plan for each in plans], plan_of[some], policies.take(some), projected=self._projected
            )
            for which, error in book.faults:
                reasons.add(kept[which], error.detail)
            for each in plans if self._records.has("birth_date") else ():
                self._finder.warn_of_ages(each)
            self._cash_flows += book.cash_flows
            values = np.empty((len(Figures._fields), len(rows)))
            values[:, some] = book.figures
            figures = {"age": policies.ages[:, 0], "duration": policies.times}
            figures |= {name: pl.when(pl.col(name) > 0).then(name) for name in ("sum_assured", "income")}
            figures |= dict(zip(Figures._fields, values, strict=True))
        rows = rows.with_columns(error=reasons.as_series(), **figures)
        if reasons.sound.all():
            return rows
        return rows.with_columns(pl.when(pl.col("error").is_null()).then(name).alias(name) for name in _FIGURES)

    def _note(self, rows: pl.DataFrame) -> None:
        self._count += len(rows)
        self._listed = [*self._listed, rows] if self._count <= MAX_LISTED_POLICIES else []
        if left_out := rows["error"].count():
            first = rows.select("line", "error").drop_nulls().head(MAX_LISTED_ROWS)
            self._bad.add(BadRow(*row) for row in first.iter_rows())
            self._bad.count += left_out - len(first)

    def _currency(self) -> str | None:
        currencies = sorted({product.definition.currency for product in self._finder.products.values()})
        if len(currencies) > 1:
            detail = f"The products are in {' and '.join(currencies)}, which cannot be added up. Send a file for each."
            raise InputError("mixed_currencies", detail)
        return currencies[0] if currencies else None

    def _years(self) -> list[YearOfFlows]:
        if not np.isfinite(self._cash_flows).all():
            raise not_finite()
        count = len(np.trim_zeros(np.abs(self._cash_flows).sum(axis=0), "b"))
        premiums, *outgo = flows = self._cash_flows[:, :count] + 0.0
        columns = dict(zip(FLOWS, flows, strict=True))
        return rows_of(YearOfFlows, year=np.arange(1.0, count + 1), net_outgo=sum(outgo) - premiums, **columns)


def _gathered(chunks: Iterator[Chunk]) -> Iterator[Chunk]:
    for first in chunks:
        held = [first]
        while sum(len(each.rows) + len(each.bad) for each in held) < ROWS_AT_ONCE and (more := next(chunks, None)):
            held.append(more)
        yield Chunk(pl.concat(each.rows for each in held), [row for each in held for row in each.bad], held[-1].done)


def _with_unread(rows: pl.DataFrame, chunk: Chunk) -> pl.DataFrame:
    if not chunk.bad:
        return rows
    unread = pl.DataFrame({"line": [row.line for row in chunk.bad], "error": [row.reason for row in chunk.bad]})
    return pl.concat([rows, unread], how="diagonal_relaxed").sort("line")
