"""A workbook, or text aligned with spaces. Either is held whole in memory, within `SHEET_LIMITS`."""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal

from lifequote.engine.errors import InputError
from lifequote.formats.records.blocks import BLOCK_ROWS, Block, text_block, too_many_cells
from lifequote.formats.records.headers import Candidate, HeaderSearch
from lifequote.formats.sheets import Book, Cell, FileLimits, Sheet, listed

SHEET_LIMITS = FileLimits(bytes=64 * 2**20, unpacked_bytes=512 * 2**20, cells=12_000_000, seconds=120)


class SheetSource:
    def __init__(self, book: Book, search: HeaderSearch) -> None:
        self.format, self.encoding, self.separator = book.format, book.encoding, book.separator
        self._sheet, candidate = _choose_sheet(book, search)
        self.sheet = self._sheet.name or None
        self.header = search.header(candidate)
        kinds = {self.header.positions.get(field.name): field.kind for field in search.fields}
        self._writers = [_WRITERS.get(kinds.get(at, "text"), repr) for at in range(len(self.header.names))]

    def blocks(self) -> Iterator[Block]:
        sheet, width = self._sheet, len(self.header.names)
        for start in range(bisect_right(sheet.lines, self.header.line or 0), len(sheet.rows), BLOCK_ROWS):
            end = min(start + BLOCK_ROWS, len(sheet.rows))
            rows, lines, broken = [], [], []
            for line, row in zip(sheet.lines[start:end], sheet.rows[start:end], strict=True):
                if len(row) > width:
                    broken.append(too_many_cells(line, len(row), width))
                else:
                    rows.append(list(map(_as_text, row, self._writers)))
                    lines.append(line)
            yield replace(text_block(rows, lines, width, broken), done=end / len(sheet.rows))


def _choose_sheet(book: Book, search: HeaderSearch) -> tuple[Sheet, Candidate]:
    wanted = search.hints.sheet
    sheets = [book.sheet(wanted)] if wanted else [sheet for sheet in book.sheets if sheet.visible and sheet.rows]
    found = [(sheet, search.best(zip(sheet.lines, sheet.rows, strict=True))) for sheet in sheets or book.sheets]
    complete = [sheet.name for sheet, candidate in found if candidate.complete]
    if len(complete) > 1:
        detail = f"Sheets {listed(complete)} all have the columns. Choose one."
        raise InputError("ambiguous_sheet", detail, "/sheet", complete)
    return max(found, key=lambda pair: pair[1].merit)


def _as_text(cell: Cell, write_fraction: Callable[[float], str]) -> str:
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else write_fraction(cell)
    return cell.isoformat()[:10] if isinstance(cell, date) else cell


def _without_mark(value: float) -> str:
    """1.234 as `1234e-3`: a cell that is a number says nothing of how the cells that are text write theirs."""
    sign, digits, power = Decimal(repr(value)).as_tuple()
    return f"{'-' * sign}{''.join(map(str, digits))}e{power}"


_WRITERS: dict[str, Callable[[float], str]] = {"number": _without_mark, "whole": _without_mark}
