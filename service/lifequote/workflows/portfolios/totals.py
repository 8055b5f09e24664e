"""Adds up valued policies by group, a chunk at a time."""

import math
from collections.abc import Sequence
from statistics import NormalDist
from typing import Any

import polars as pl

from lifequote.engine.errors import InputError, not_finite
from lifequote.forms.portfolio_results import GroupTotals, Totals

MAX_GROUPS = 10_000

_SUMS = {
    "policies": pl.col("reserve").count().cast(pl.Int64),
    **{name: pl.col(name).sum() for name in ("sum_assured", "income", "net_premium", "gross_premium", "reserve")},
    "variance": (pl.col("loss_sd") * pl.col("loss_sd")).sum(),
    "rows_left_out": pl.col("reserve").null_count().cast(pl.Int64),
}


class Ledger:
    def __init__(self, keys: Sequence[str], confidence: float) -> None:
        self.keys = list(keys)
        self._deviations = NormalDist().inv_cdf(confidence)
        self._sums: list[pl.DataFrame] = []

    def add(self, rows: pl.DataFrame) -> None:
        """A row that is left out has null figures."""
        by = self.keys or pl.lit(0).alias("all")
        # Groups in a chance order would change the totals' last digit from one run to the next.
        sums = pl.concat([*self._sums, rows.group_by(by, maintain_order=True).agg(**_SUMS)])
        self._sums = [sums.group_by(self.keys or "all", maintain_order=True).sum()]
        if not all(map(math.isfinite, self._sums[0].select(list(_SUMS)).sum().row(0))):
            raise not_finite()
        if len(self._sums[0]) > MAX_GROUPS:
            detail = f"The file has over {MAX_GROUPS:,} groups by {', '.join(self.keys)}. Group it by less."
            raise InputError("too_much_work", detail, "/group_by")

    def totals(self, rows_left_out: int) -> Totals:
        sums = self._sums[0].select(list(_SUMS)).sum().row(0, named=True)
        return Totals(**self._finished(sums) | {"rows_left_out": rows_left_out})

    def groups(self) -> list[GroupTotals]:
        if not self.keys:
            return []
        ordered = self._sums[0].sort(self.keys, nulls_last=True).with_columns(pl.col(self.keys).cast(pl.String))
        return [
            GroupTotals(group={key: row.pop(key) for key in self.keys}, **self._finished(row))
            for row in ordered.iter_rows(named=True)
        ]

    def _finished(self, sums: dict[str, Any]) -> dict[str, Any]:
        spread = math.sqrt(sums.pop("variance"))
        return sums | {"loss_sd": spread, "margin": self._deviations * spread}
