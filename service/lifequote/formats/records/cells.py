"""What the readers of numbers, dates and choices share: quick ways first, and one decision for the whole file."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import polars as pl

from lifequote.formats.sheets import shown


@dataclass(frozen=True)
class Column:
    """A block's cells under one header."""

    header: str
    cells: pl.Series
    lines: pl.Series

    def where(self, wanted: pl.Series) -> "Column":
        return Column(self.header, self.cells.filter(wanted), self.lines.filter(wanted))

    def top(self) -> "Column":
        """Enough cells to settle most questions, and few enough to read one by one."""
        return Column(self.header, self.cells.head(500), self.lines.head(500))

    def distinct(self) -> list[str]:
        return self.cells.drop_nulls().unique(maintain_order=True).to_list()

    def place(self, cell: str) -> str:
        return f"{shown(cell)} in line {self.lines.filter(self.cells == cell)[0]} of column {shown(self.header)}"


# Starts a pass over the whole file, for the evidence that one block may lack.
WholeFile = Callable[[], Iterator[Column]]


def fill_gaps(values: pl.Series, column: Column, read: Callable[[Column], pl.Series]) -> pl.Series:
    """Gives the cells that have no value yet to a slower, more tolerant reader."""
    if values.null_count() == column.cells.null_count():
        return values
    if values.null_count() == len(values):
        return read(column)
    gaps = values.is_null() & column.cells.is_not_null()
    return values.scatter(gaps.arg_true(), read(column.where(gaps)))


def each_distinct(column: Column, read: Callable[[str], Any], kind: pl.DataType) -> pl.Series:
    """Python reads each spelling once, however many rows have it."""
    spellings = column.distinct()
    values = pl.Series([read(spelling) for spelling in spellings], dtype=kind)
    return column.cells.replace_strict(pl.Series(spellings, dtype=pl.String), values, default=None, return_dtype=kind)
