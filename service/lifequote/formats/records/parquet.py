"""A Parquet file, a slice at a time. Its lines are its rows, counted from 1."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import polars as pl

from lifequote.engine.errors import InputError
from lifequote.formats.records.blocks import BLOCK_ROWS, Block
from lifequote.formats.records.fields import Kind
from lifequote.formats.records.headers import HeaderSearch
from lifequote.formats.sheets import shown


class ParquetSource:
    format = "parquet"
    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None

    def __init__(self, file: bytes | Path, search: HeaderSearch) -> None:
        with _refusing_damage():
            self._frame = pl.scan_parquet(io.BytesIO(file) if isinstance(file, bytes) else file, glob=False)
            schema = self._frame.collect_schema()
            self.row_count: int = self._frame.select(pl.len()).collect().item()
        self.header = search.header(search.best([(None, schema.names())]))
        self._columns = [
            _as_cells(pl.nth(at), schema.dtypes()[at], field.kind, schema.names()[at]).alias(str(at))
            for field in search.fields
            if (at := self.header.positions.get(field.name)) is not None
        ]

    def blocks(self) -> Iterator[Block]:
        for start in range(0, self.row_count, BLOCK_ROWS):
            with _refusing_damage():
                cells = self._frame.slice(start, BLOCK_ROWS).select(self._columns).collect()
            end = start + len(cells)
            yield Block(cells, pl.int_range(start + 1, end + 1, eager=True), done=end / self.row_count)


def _as_cells(column: pl.Expr, stored: pl.DataType, kind: Kind, name: str) -> pl.Expr:
    """Numbers and dates keep their type where it is the one wanted. All else is read as its text would be."""
    if stored.is_nested() or stored in (pl.Binary, pl.Duration, pl.Object):
        raise InputError("invalid_cell", f"Column {shown(name)} is of type {stored.base_type()}, which is not read.")
    if stored.is_numeric() and kind in ("number", "whole"):
        # Through text, a 32-bit 0.1 stays 0.1.
        return (column.cast(pl.String) if stored == pl.Float32 else column).cast(pl.Float64).fill_nan(None)
    if stored in (pl.Date, pl.Datetime) and kind == "date":
        return column.dt.date()
    if stored.is_float():
        return column.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
    return column.cast(pl.String)


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError):
        raise InputError("unreadable_file", "The Parquet file is damaged or cut short. Write it again.") from None
