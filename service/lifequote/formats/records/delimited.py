"""Delimited text. Polars cuts the regular stretches into cells, and the csv module whatever it cannot."""

import csv
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np
import polars as pl

from lifequote.formats.records.blocks import Block, text_block, too_many_cells
from lifequote.formats.records.fields import BadRow
from lifequote.formats.records.headers import HEADER_WITHIN, MAX_COLUMNS, HeaderSearch
from lifequote.formats.records.text_stream import TextStream, row_end
from lifequote.formats.text import SPACES, find_separator

ONE_COLUMN = "\x1f"  # a separator that no file uses
HEAD_BYTES, HEAD_LINES = 2**18, 2000
MAX_LINES_IN_ROW = 50
MAX_BLOCK_CELLS = 8_000_000
# An irregular stretch is halved until it is this short, so that one odd row slows only its neighbours.
SHORT_STRETCH = 2**17


class DelimitedText:
    format = "text"
    sheet: str | None = None

    def __init__(self, file: bytes | Path, search: HeaderSearch) -> None:
        self._stream = TextStream(file, search.hints.encoding)
        text = next(self._stream.pieces(HEAD_BYTES), (b"", 1.0))[0].decode().replace("\r\n", "\n")
        self._head = text.split("\n", HEAD_LINES)[:HEAD_LINES]
        # The names are known, so the separator is the one that brings them out.
        found = {mark: search.best(self._filled_rows(mark)) for mark in (ONE_COLUMN, ",", ";", "\t", "|")}
        self._separator = max(found, key=lambda mark: (found[mark].merit, len(found[mark].names)))
        if not found[self._separator].complete:
            likely = find_separator(text)
            if likely == SPACES and len(found[self._separator].matches) < 2:
                raise AlignedText
            if likely in found and not found[self._separator].matches:
                self._separator = likely
        self.header = search.header(found[self._separator])
        self.separator = None if self._separator == ONE_COLUMN else self._separator
        self._first_line = self._line_after_header()
        # Some programs end every row but the header with a separator.
        widths = Counter(len(row) for line, row in self._filled_rows(self._separator) if line >= self._first_line)
        self._width = min(max([len(self.header.names), *dict(widths.most_common(1))]), MAX_COLUMNS)

    @property
    def encoding(self) -> str:
        return self._stream.encoding

    def blocks(self) -> Iterator[Block]:
        line = 1
        for text, done in self._stream.pieces():
            if line < self._first_line:
                *above, text = text.split(b"\n", self._first_line - line)
                line += len(above)
            count = _count_lines(text)
            for block in _joined(self._cut(text, line, count)):
                yield replace(block, done=done)
            line += count

    def has_over(self, count: int) -> bool:
        """Whether so many lines below the header start with a cell: a quick floor under the number of rows."""
        count += self._first_line - 1
        for text, _ in self._stream.pieces():
            letters = np.frombuffer(b"\n" + text, np.uint8)
            starts = letters[1:][letters[:-1] == ord("\n")]
            count -= int(np.count_nonzero((starts > ord(" ")) & (starts != ord(self._separator))))
            if count < 0:
                return True
        return False

    def _filled_rows(self, separator: str) -> Iterator[tuple[int, list[str]]]:
        rows = ((first, cells) for first, _, cells in _split(self._head, separator, 1) if cells and any(cells))
        return islice(rows, HEADER_WITHIN)

    def _line_after_header(self) -> int:
        rows = _split(self._head, self._separator, 1)
        return next(last + 1 for first, last, _ in rows if first == self.header.line) if self.header.line else 1

    def _cut(self, text: bytes, line: int, count: int) -> Iterator[Block]:
        """`text` has `count` lines, of which the first is the file's `line`."""
        cells = self._regular_cells(text, count) if 0 < count * self._width <= MAX_BLOCK_CELLS else None
        if cells is not None:
            yield Block(cells, pl.int_range(line, line + count, eager=True))
        elif len(text) > SHORT_STRETCH and (middle := row_end(text, len(text) // 2)):
            above = _count_lines(text[:middle])
            yield from self._cut(text[:middle], line, above)
            yield from self._cut(text[middle:], line + above, count - above)
        elif count:
            yield self._irregular_block(text, line)

    def _regular_cells(self, text: bytes, count: int) -> pl.DataFrame | None:
        """None unless every line is one row, no wider than the header."""
        if b'"' in text and f'{self._separator} "'.encode() in text:
            return None
        names = [str(position) for position in range(self._width)]
        try:
            cells = pl.read_csv(
                self._separator.join(names).encode() + b"\n" + text,
                separator=self._separator,
                schema=dict.fromkeys(names, pl.String),
                truncate_ragged_lines=False,
            )
        except pl.exceptions.PolarsError:
            return None
        named = len(self.header.names)
        regular = len(cells) == count and all(cells[name].null_count() == count for name in names[named:])
        return cells.select(names[:named]) if regular else None

    def _irregular_block(self, text: bytes, line: int) -> Block:
        rows, lines, broken, named = [], [], [], len(self.header.names)
        for first, last, cells in _split(text.decode().split("\n"), self._separator, line, named):
            if cells is None:
                broken.append(BadRow(first, "The row has a quote that is not closed, or a cell too long to read."))
            # An empty cell too many is harmless, unless a filled one may have been pushed into the last column.
            elif any(cells[named:]) or (len(cells) > self._width and cells[named - 1]):
                broken.append(too_many_cells(first, len(cells), named))
            elif any(cells) or last > first:
                rows.append(cells)
                lines.append(first)
        return text_block(rows, lines, named, broken)


class AlignedText(Exception):
    """The columns are set apart by spaces, which takes the whole file to cut."""


def _count_lines(text: bytes) -> int:
    return int(np.count_nonzero(np.frombuffer(text, np.uint8) == ord("\n")))


def _split(
    lines: Sequence[str], separator: str, first_line: int, width: int | None = None
) -> Iterator[tuple[int, int, list[str] | None]]:
    """Each row's first and last line, and its cells. A stray quote spoils its own line, and swallows no others."""
    at = 0
    while at < len(lines):
        cells: list[str] | None = lines[at].split(separator)
        used = 1
        if '"' in lines[at]:
            cells, used = _quoted_row(lines[at : at + MAX_LINES_IN_ROW], separator, width)
        yield first_line + at, first_line + at + used - 1, cells and [cell.strip() for cell in cells]
        at += used


def _quoted_row(lines: Sequence[str], separator: str, width: int | None) -> tuple[list[str] | None, int]:
    def read(strict: bool) -> tuple[list[str], int]:
        ended = (f"{line}\n" for line in [*lines, ""])
        reader = csv.reader(ended, delimiter=separator, skipinitialspace=True, strict=strict)
        return next(reader), reader.line_num

    try:
        cells, used = read(strict=False)
        if used > 1:
            read(strict=True)
    except csv.Error:
        return None, 1
    return (cells, used) if used == 1 or width is None or len(cells) >= width else (None, 1)


def _joined(blocks: Iterator[Block]) -> Iterator[Block]:
    """Small blocks as few large ones."""
    held: list[Block] = []
    for block in blocks:
        if held and sum(len(one.cells) for one in [*held, block]) * block.cells.width > MAX_BLOCK_CELLS:
            yield _one_block(held)
            held = []
        held.append(block)
    if held:
        yield _one_block(held)


def _one_block(blocks: list[Block]) -> Block:
    cells, lines = pl.concat(block.cells for block in blocks), pl.concat([block.lines for block in blocks])
    return Block(cells, lines, [row for block in blocks for row in block.broken])
