"""A file's bytes to a table. The content tells the format; the file's name and media type play no part."""

import re

from lifequote.engine.errors import InputError
from lifequote.engine.mortality.tables import Table
from lifequote.formats.sheets import Book, FileLimits, Sheet, check_size, is_workbook, read_book, text_book
from lifequote.formats.tables.document import document_table, parse_document, rows_of
from lifequote.formats.tables.export import VERBATIM_AGES
from lifequote.formats.tables.frames import frame_of, holds_table, upright
from lifequote.formats.tables.headers import stated_sex
from lifequote.formats.tables.layouts import table_of
from lifequote.formats.tables.plausibility import warn_if_implausible
from lifequote.formats.tables.reading import Reading, choose
from lifequote.formats.tables.soa import soa_table
from lifequote.formats.tables.soa_files import is_soa_sheet, parse_soa_sheet, parse_xtbml
from lifequote.formats.tables.tidying import tidied
from lifequote.formats.text import decode

LIMITS = FileLimits(bytes=8 * 2**20, unpacked_bytes=48 * 2**20, cells=500_000, seconds=20)
MAX_ROWS = 60_000
LONGEST_ROW = 50_000  # characters
MAX_SHEETS = 200


def read_table(data: bytes, reading: Reading) -> Table:
    """`reading` brings the hints, and is told what was inferred. Slow enough to belong off the event loop."""
    check_size(data, LIMITS)
    table = _from_book(read_book(data, LIMITS), reading) if is_workbook(data) else _from_text(data, reading)
    warn_if_implausible(table, reading)
    return table


def _from_text(data: bytes, reading: Reading) -> Table:
    text, encoding = decode(data)
    reading.facts["encoding"] = encoding
    start = text.lstrip()[:200]
    if re.match(r"<[?!A-Za-z]", start):
        reading.facts["format"] = "xtbml"
        return soa_table(parse_xtbml(text), reading)
    if re.match(r"\{|\[\s*[{\[\]]", start):
        reading.facts["format"] = "json"
        if text.count(",") > LIMITS.cells:
            raise InputError("file_too_large", f"The JSON has over {LIMITS.cells:,} values.")
        document = parse_document(text)
        rows = rows_of(document)
        return document_table(document, reading) if rows is None else _from_sheet(rows, None, reading)
    if re.match(r"--\S+\ncontent-disposition:", start, re.IGNORECASE):
        raise InputError(
            "unreadable_file", "The body is a form. Send the file's bytes alone, as curl's --data-binary does."
        )
    _check_rows(text.count("\n"))
    if any(len(line) > LONGEST_ROW for line in text.split("\n")):
        raise InputError(
            "file_too_large", f"A row has over {LONGEST_ROW:,} characters. Send only the columns you need."
        )
    return _from_book(text_book(text, encoding, LIMITS), reading)


def _check_rows(count: int) -> None:
    if count > MAX_ROWS:
        raise InputError("file_too_large", f"The file has over {MAX_ROWS:,} rows. Send only those you need.")


def _from_book(book: Book, reading: Reading) -> Table:
    _check_rows(sum(len(sheet.rows) for sheet in book.sheets))
    reading.facts["format"] = book.format
    if book.separator:
        reading.facts["separator"] = book.separator
    sheet = _chosen_sheet(book, reading)
    if book.format != "text":
        reading.facts["sheet"] = sheet.name
    if is_soa_sheet(sheet):
        reading.facts["format"] = "soa_export"
        return soa_table(parse_soa_sheet(sheet), reading)
    if sex := stated_sex(sheet.name):
        reading.details["sex"] = sex
    return _from_sheet(tidied(sheet, book.separator) if book.separator else sheet, book.separator, reading)


def _chosen_sheet(book: Book, reading: Reading) -> Sheet:
    if reading.hints.sheet is not None:
        return book.sheet(reading.hints.sheet)
    filled = [sheet for sheet in book.sheets if sheet.rows]
    if len(filled) == 1:
        return filled[0]
    tables = [sheet for sheet in filled if len(filled) > MAX_SHEETS or is_soa_sheet(sheet) or holds_table(sheet)]
    tables = [sheet for sheet in tables if sheet.visible] or tables or filled
    if len(tables) > 1:
        raise choose("sheet", "Several sheets could hold the table.", (sheet.name for sheet in tables))
    return tables[0]


def _from_sheet(sheet: Sheet, separator: str | None, reading: Reading) -> Table:
    reading.verbatim = bool(sheet.rows) and sheet.rows[0][0] == VERBATIM_AGES
    turned = upright(sheet)
    if turned is sheet:
        return table_of(frame_of(sheet, separator, reading), reading)
    reading.note("The ages run across the sheet.")
    try:
        return table_of(frame_of(turned, None, reading), reading)
    except InputError as error:
        detail = (
            f"{error.detail} The ages run across this sheet, so its rows and columns are named the other way round."
        )
        raise InputError(error.code, detail, error.pointer, error.choices) from None
