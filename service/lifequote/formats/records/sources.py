"""Opens a file by what it holds, whatever its name."""

from collections.abc import Sequence
from pathlib import Path

from lifequote.engine.errors import InputError
from lifequote.formats.records.blocks import Source, too_many_rows
from lifequote.formats.records.delimited import AlignedText, DelimitedText
from lifequote.formats.records.fields import Field, Hints
from lifequote.formats.records.headers import HeaderSearch
from lifequote.formats.records.parquet import ParquetSource
from lifequote.formats.records.sheet_source import SHEET_LIMITS, SheetSource
from lifequote.formats.records.text_stream import TextStream, opened
from lifequote.formats.sheets import Book, check_size, is_workbook, listed, read_book, shown, text_book
from lifequote.formats.text import decode

# A file with so many lines more than the limit of rows is refused unread.
ROOM_FOR_NOTES = 100


def open_source(file: bytes | Path, fields: Sequence[Field], hints: Hints, max_rows: int | None) -> Source:
    _check_names(fields, hints)
    if all(field.kind != "date" for field in fields):
        _refuse_hints(hints, "read for no dates", "date_order", "latest_year")
    try:
        if isinstance(file, Path) and not file.is_file():
            file = file.read_bytes()  # a pipe can be read only once
        start = _first_bytes(file, 8)
    except OSError as error:
        raise InputError("unreadable_file", f"{error.filename} cannot be read: {error.strerror}.") from None
    search = HeaderSearch(fields, hints)
    if is_workbook(start):
        _refuse_hints(hints, "a workbook", "encoding")
    elif start.startswith(b"PAR1"):
        _refuse_hints(hints, "Parquet", "encoding", "sheet")
        return ParquetSource(file, search, max_rows)
    else:
        _refuse_hints(hints, "text", "sheet")
        try:
            text = DelimitedText(file, search)
        except AlignedText:
            if hints.encoding:
                return SheetSource(_book_in(hints.encoding, file), search)
        else:
            if max_rows is not None and text.has_over(max_rows + ROOM_FOR_NOTES):
                raise too_many_rows(max_rows)
            return text
    return SheetSource(read_book(_first_bytes(file, SHEET_LIMITS.bytes + 1), SHEET_LIMITS), search)


def _book_in(encoding: str, file: bytes | Path) -> Book:
    data = _first_bytes(file, SHEET_LIMITS.bytes + 1)
    check_size(data, SHEET_LIMITS)
    stream = TextStream(data, encoding)
    text, _ = decode(b"".join(piece for piece, _ in stream.pieces()))
    return text_book(text, stream.encoding, SHEET_LIMITS)


def _first_bytes(file: bytes | Path, count: int) -> bytes:
    with opened(file) as stream:
        return stream.read(count)


def _refuse_hints(hints: Hints, kind: str, *names: str) -> None:
    for name in names:
        if getattr(hints, name) is not None:
            detail = f"{name} does not apply: the file is {kind}. Leave it out."
            raise InputError("option_not_applicable", detail, f"/{name}")


def _check_names(fields: Sequence[Field], hints: Hints) -> None:
    known = {
        "columns": (list(hints.columns), [field.name for field in fields]),
        "choices": (list(hints.choices.values()), [choice for field in fields for choice in field.choices]),
    }
    for hint, (given, names) in known.items():
        for name in given:
            if name not in names:
                detail = f"{hint} names {shown(name)}. The names here are {listed(names) or 'none'}."
                raise InputError("unknown_choice", detail, f"/{hint}")
