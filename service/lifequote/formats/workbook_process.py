"""Reads an XLSX, XLS or ODS workbook from standard input, as a process of its own with a cap on its memory.

Calamine lays a sheet out as a full rectangle before it can be asked for its size, and aborts the process when that
fails: one cell in the far corner is enough. This file runs as a script and imports nothing of Lifequote, so that it
starts in a few hundredths of a second. It writes a pickle of `(fault, sheets)`.
"""

import contextlib
import io
import pickle
import re
import sys
import zipfile
from datetime import date
from typing import Any

Rows = list[list[Any]]

# Calamine gives an error such as #REF! as an empty cell. These find them, so that they can be turned into text.
_XLSX_ERROR = re.compile(rb"""(<(?:\w+:)?c\s[^<>]{0,200}?\bt=["'])e(["'])""")
_ODS_ERROR = re.compile(rb'<table:table-cell [^<>]{0,2000}calcext:value-type="error"[^<>]{0,500}>')
_ODS_VALUE = re.compile(rb' (?:office|calcext):(?:string-value|value|value-type)="[^"]*"')
_XLS_ERROR = re.compile(rb"(\x05\x02\x08\x00.{6}[\x00\x07\x0f\x17\x1d\x24\x2a])\x01", re.DOTALL)
_XLS_FORMULA_ERROR = re.compile(rb"(\x06\x00.{8})\x02(\x00[\x00\x07\x0f\x17\x1d\x24\x2a]\x00{3}\xff\xff)", re.DOTALL)


class Fault(Exception):
    """Its one argument names what is wrong."""


def read(data: bytes, max_unpacked: int, max_cells: int) -> list[tuple[str, bool, Rows]]:
    """Each sheet's name, whether it is visible, and its rows from cell A1."""
    if data.startswith(b"PK"):
        return _sheets(_with_errors_as_text(data, max_unpacked), max_cells)
    sheets = _sheets(data, max_cells)
    # An XLS error can only be turned into a boolean in place, so a second reading shows where they are.
    marked = _XLS_FORMULA_ERROR.sub(b"\\1\x01\\2", _XLS_ERROR.sub(b"\\1\x00", data))
    if marked != data:
        for (_, _, rows), (_, _, marked_rows) in zip(sheets, _sheets(marked, max_cells), strict=True):
            for row, marked_row in zip(rows, marked_rows, strict=True):
                row[:] = [
                    cell if cell != "" or not mark else "#ERROR!" for cell, mark in zip(row, marked_row, strict=True)
                ]
    return sheets


def _with_errors_as_text(data: bytes, max_unpacked: int) -> bytes:
    repacked = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(repacked, "w") as target:
        if sum(member.file_size + 1000 for member in source.infolist()) > max_unpacked:
            raise Fault("unpacked")
        for member in {member.filename: member for member in source.infolist()}.values():
            with source.open(member) as stream:
                part = stream.read(member.file_size)  # whatever more it holds is never unpacked
            if b"<!ENTITY" in part:
                raise Fault("entities")
            if b't="e"' in part or b"t='e'" in part:
                part = _XLSX_ERROR.sub(rb"\1str\2", part)
            if b'value-type="error"' in part:
                part = _ODS_ERROR.sub(_ods_text_cell, part)
            target.writestr(member.filename, part)
    return repacked.getvalue()


def _ods_text_cell(tag: re.Match[bytes]) -> bytes:
    return _ODS_VALUE.sub(b"", tag[0]).replace(b"table-cell", b'table-cell office:value-type="string"', 1)


def _sheets(data: bytes, max_cells: int) -> list[tuple[str, bool, Rows]]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = []
    for index, about in enumerate(workbook.sheets_metadata):
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = workbook.get_sheet_by_index(index)
            last_row, last_column = sheet.end or (0, 0)
            max_cells -= (last_row + 1) * (last_column + 1)
            if max_cells < 0:
                raise Fault("cells")
            rows = [
                [cell if type(cell) is float else _plain(cell) for cell in row]
                for row in sheet.to_python(skip_empty_area=False)
            ]
            sheets.append((about.name, about.visible == SheetVisibleEnum.Visible, rows))
    return sheets


def _plain(cell: object) -> str | float | date:
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, int):
        return float(cell)
    return cell if isinstance(cell, date) else str(cell).replace("\x00", "").strip()


def _cap_memory(size: int) -> None:
    if sys.platform != "win32":
        import resource

        with contextlib.suppress(ValueError, OSError):  # a lower cap is in force already
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (size, size))


def main(max_unpacked: int, max_cells: int) -> None:
    _cap_memory(128 * 2**20 + 4 * max_unpacked + 150 * max_cells)
    answer: tuple[str | None, list[tuple[str, bool, Rows]]]
    try:
        answer = None, read(sys.stdin.buffer.read(), max_unpacked, max_cells)
    except Fault as fault:
        answer = str(fault), []
    except MemoryError:
        answer = "cells", []
    except BaseException as error:  # a panic in Rust is no Exception
        locked = type(error).__name__ == "PasswordError"
        answer = "password" if locked else "cells" if "limit exceeded" in str(error) else "damaged", []
    pickle.dump(answer, sys.stdout.buffer)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
