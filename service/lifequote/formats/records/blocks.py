"""What every kind of file becomes before its cells are typed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

import polars as pl

from lifequote.engine.errors import InputError
from lifequote.formats.records.fields import BadRow
from lifequote.formats.records.headers import Header

BLOCK_ROWS = 200_000


@dataclass(frozen=True)
class Block:
    """Rows below the header. Columns are named by position from 0. They are text, unless the file has types."""

    cells: pl.DataFrame
    lines: pl.Series
    broken: Sequence[BadRow] = ()  # rows that could not be cut into the header's columns
    done: float = 1.0


class Source(Protocol):
    format: str
    separator: str | None
    sheet: str | None
    header: Header

    @property
    def encoding(self) -> str | None: ...

    def blocks(self) -> Iterator[Block]:
        """From the top each time, also while an earlier pass is under way."""


def text_block(rows: Sequence[Sequence[str]], lines: Sequence[int], width: int, broken: Sequence[BadRow]) -> Block:
    """Rows are cut or filled to the width."""
    columns = {str(at): [(row[at] or None) if at < len(row) else None for row in rows] for at in range(width)}
    cells = pl.DataFrame(columns, schema=dict.fromkeys(columns, pl.String))
    return Block(cells, pl.Series(lines, dtype=pl.Int64), broken)


def too_many_cells(line: int, count: int, width: int) -> BadRow:
    return BadRow(line, f"The row has {count} cells and the header {width}. Quote any cell that holds the separator.")


def too_many_rows(max_rows: int) -> InputError:
    return InputError("file_too_large", f"The file has over {max_rows:,} rows, which is the limit here.")
