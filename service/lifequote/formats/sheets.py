"""Any delimited or aligned text, or an XLSX, XLS or ODS workbook, as sheets of cells. Content tells which."""

import csv
import io
import pickle
import subprocess
import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from lifequote.engine.errors import InputError
from lifequote.formats.aligned import aligned_rows
from lifequote.formats.text import SPACES, declares_separator, decode, find_separator, fold

Cell = str | float | date
"""Text is trimmed, and an empty cell is `""`. Only a workbook gives floats and dates."""

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class FileLimits:
    bytes: int
    unpacked_bytes: int
    cells: int  # over all sheets, with the empty ones between A1 and a sheet's last cell
    seconds: float = 60  # to open a workbook


@dataclass(frozen=True)
class Sheet:
    """The rows that hold something. Those of a text file may differ in length."""

    name: str
    rows: list[list[Cell]]
    lines: list[int]  # of each row, from 1, as an editor or a spreadsheet shows it
    visible: bool = True


@dataclass(frozen=True)
class Book:
    format: str  # text, xlsx, xls or ods
    sheets: list[Sheet]
    encoding: str | None = None
    separator: str | None = None

    def sheet(self, wanted: str) -> Sheet:
        """By name, in any case and with or without accents, or else by position from 1."""
        if self.format == "text":
            raise InputError("option_not_applicable", "This file is text and has no sheets. Leave sheet out.", "/sheet")
        named = [sheet for sheet in self.sheets if sheet.name == wanted]
        named += [sheet for sheet in self.sheets if fold(sheet.name) == fold(wanted)]
        named += [sheet for position, sheet in enumerate(self.sheets, 1) if str(position) == wanted.strip()]
        if not named:
            names = listed(sheet.name for sheet in self.sheets)
            raise InputError("unknown_choice", f"There is no sheet {shown(wanted)}. The sheets are {names}.", "/sheet")
        return named[0]


def shown(cell: Cell) -> str:
    """A user's cell or name, short and quoted, for a message."""
    text = f"{cell:.12g}" if isinstance(cell, float) else " ".join(str(cell).split())
    return f"'{text[:60]}…'" if len(text) > 60 else f"'{text}'"


def listed(cells: Iterable[Cell], most: int = 40) -> str:
    names = [shown(cell) for cell in cells]
    return ", ".join(names if len(names) <= most else [*names[: most - 1], "…", names[-1]])


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLE))


def check_size(data: bytes, limits: FileLimits) -> None:
    if len(data) > limits.bytes:
        raise InputError("file_too_large", f"The file is over the limit of {limits.bytes:,} bytes.")


def read_book(data: bytes, limits: FileLimits) -> Book:
    check_size(data, limits)
    return _not_empty(_workbook(data, limits)) if is_workbook(data) else text_book(*decode(data), limits)


def _not_empty(book: Book) -> Book:
    if not any(sheet.rows for sheet in book.sheets):
        raise InputError("empty_file", "The file is empty. Send its bytes as the body, as curl's --data-binary does.")
    return book


def text_book(text: str, encoding: str, limits: FileLimits) -> Book:
    """For a caller that has decoded the file already."""
    if text.lstrip()[:20].lower().startswith(("<?xml", "<!doctype", "<html", "<table")):
        raise InputError("unreadable_file", "The file is a web page or XML. Open it and save it as CSV or XLSX.")
    if text.count("\n") > limits.cells:
        raise _too_many_cells(limits)
    separator = find_separator(text)
    # Counting is far quicker than splitting. Runs of spaces cannot be counted so, and are split only up to the limit.
    if separator == SPACES:
        too_many = len(text.split(maxsplit=limits.cells)) > limits.cells
    else:
        too_many = separator is not None and text.count(separator) + text.count("\n") > limits.cells
    if too_many:
        raise _too_many_cells(limits)
    if separator == SPACES:
        numbered: Iterable[tuple[int, Sequence[Cell]]] = enumerate(aligned_rows(text.split("\n")), 1)
    else:
        numbered = _delimited_rows(text, separator or "\x1f")
    skipped = 1 if declares_separator(text) else 0
    return _not_empty(Book("text", [_sheet("", (row for row in numbered if row[0] > skipped))], encoding, separator))


def _delimited_rows(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    line, cells = 1, list[str]()
    try:
        for cells in reader:
            first, line = line, reader.line_num + 1
            yield first, [cell.strip() for cell in cells]
    except csv.Error:
        raise InputError("unreadable_file", f"Row {line} has a cell too long to read, or an unclosed quote.") from None
    if cells and cells[-1].strip().count("\n") and not text.rstrip().endswith('"'):
        raise InputError("unreadable_file", f"Row {first} opens a quote that is never closed. Close or remove it.")


def _sheet(name: str, numbered: Iterable[tuple[int, Sequence[Cell]]], visible: bool = True) -> Sheet:
    filled = [(line, list(row)) for line, row in numbered if row.count("") < len(row)]
    return Sheet(name, [row for _, row in filled], [line for line, _ in filled], visible)


def _workbook(data: bytes, limits: FileLimits) -> Book:
    script = Path(__file__).with_name("workbook_process.py")
    command = [sys.executable, "-P", str(script), str(limits.unpacked_bytes), str(limits.cells)]
    try:
        done = subprocess.run(command, input=data, capture_output=True, timeout=limits.seconds, check=False)
    except subprocess.TimeoutExpired:
        detail = f"The workbook takes over {limits.seconds:g} seconds to open. Save the sheet you need as CSV."
        raise InputError("file_too_large", detail) from None
    if done.returncode:
        raise _workbook_error("cells" if b"memory allocation" in done.stderr else "damaged", limits)
    fault, sheets = pickle.loads(done.stdout)
    if fault:
        raise _workbook_error(fault, limits)
    kind = "xls" if data.startswith(_OLE) else "ods" if b"content.xml" in data else "xlsx"
    return Book(kind, [_sheet(name, enumerate(rows, 1), visible) for name, visible, rows in sheets])


def _workbook_error(fault: str, limits: FileLimits) -> InputError:
    if fault == "cells":
        return _too_many_cells(limits)
    if fault == "unpacked":
        detail = f"The workbook unpacks to over {limits.unpacked_bytes:,} bytes. Save the sheet you need on its own."
        return InputError("file_too_large", detail)
    details = {
        "entities": "The workbook's XML declares entities, which are never read. Save it again from a spreadsheet.",
        "password": "The workbook has a password. Save a copy without one.",
        "damaged": "The file is damaged, or is an archive or document and no workbook. Save it as XLSX or CSV.",
    }
    return InputError("unreadable_file", details[fault])


def _too_many_cells(limits: FileLimits) -> InputError:
    return InputError(
        "file_too_large",
        f"The file has over {limits.cells:,} cells, counting the empty ones up to the last row and column in use. "
        "Remove stray cells far from the data, or send only the part you need.",
    )
