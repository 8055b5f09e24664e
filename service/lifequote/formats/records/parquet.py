"""A Parquet file, a slice at a time. Its lines are its rows, counted from 1."""

import io
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import polars as pl

from lifequote.engine.errors import InputError
from lifequote.formats.records.blocks import BLOCK_ROWS, Block, too_many_rows
from lifequote.formats.records.fields import Kind
from lifequote.formats.records.headers import HeaderSearch
from lifequote.formats.sheets import shown

MAX_TRIAL_SECONDS = 60


class ParquetSource:
    format = "parquet"
    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None

    def __init__(self, file: bytes | Path, search: HeaderSearch, max_rows: int | None) -> None:
        if isinstance(file, bytes):
            _try_apart(file, max_rows or sys.maxsize)
        with _refusing_damage():
            self._frame = pl.scan_parquet(io.BytesIO(file) if isinstance(file, bytes) else file, glob=False)
            schema = self._frame.collect_schema()
            self._row_count: int = self._frame.select(pl.len()).collect().item()
        if max_rows is not None and self._row_count > max_rows:
            raise too_many_rows(max_rows)
        self.header = search.header(search.best([(None, schema.names())]))
        self._columns = [
            _as_cells(pl.nth(at), schema.dtypes()[at], field.kind, schema.names()[at]).alias(str(at))
            for field in search.fields
            if (at := self.header.positions.get(field.name)) is not None
        ]

    def blocks(self) -> Iterator[Block]:
        for start in range(0, self._row_count, BLOCK_ROWS):
            with _refusing_damage():
                cells = self._frame.slice(start, BLOCK_ROWS).select(self._columns).collect()
            end = start + len(cells)
            yield Block(cells, pl.int_range(start + 1, end + 1, eager=True), done=end / self._row_count)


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
        raise _damaged() from None


def _damaged() -> InputError:
    return InputError("unreadable_file", "The Parquet file is damaged or cut short. Write it again.")


def _try_apart(file: bytes, max_rows: int) -> None:
    """An upload must not be able to end the service. A path is a command's, which has only its own process to lose."""
    command: list[str | Path] = [
        sys.executable,
        "-P",
        Path(__file__).with_name("parquet_process.py"),
        str(BLOCK_ROWS),
        str(max_rows),
    ]
    settings = {**os.environ, "POLARS_MAX_THREADS": "2", "RUST_BACKTRACE": "0"}
    try:
        done = subprocess.run(command, input=file, capture_output=True, env=settings, timeout=MAX_TRIAL_SECONDS)
        verdict = done.stdout.strip()
    except subprocess.TimeoutExpired:
        verdict = b"size"
    if verdict == b"rows":
        raise too_many_rows(max_rows)
    if verdict == b"size":
        raise InputError("file_too_large", "The Parquet file unpacks to too much. Keep only the columns needed.")
    if verdict != b"sound":
        raise _damaged()
