"""Bytes to text, whatever saved them, and the separator between its cells."""

import codecs
import csv
import re
import unicodedata
from collections import Counter

from lifequote.engine.errors import InputError

SPACES = " "  # stands for columns that are aligned with any number of spaces

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_WESTERN_PAGES = ("cp1252", "mac_roman", "cp850")
_USUAL_LETTERS = frozenset("áéíóúñüçãõâêôàèäöß‰\xa0")
_OTHER_WESTERN = frozenset("ÁÉÍÓÚÑÜÇÃÕÂÊÔÀÈÄÖ¿¡ºª°€£©®§–—‘’“”…•")
_ASCII = bytes(range(128))
_BINARY = re.compile(r"[\x00-\x08\x0e-\x19]")
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?[ ,;]*(?=\n)', re.IGNORECASE)
_NUMBER_WITH_COMMA = re.compile(r"[-+]?(\d{1,3}(\.\d{3})*,\d+|\d+,\d+|\d{1,3}(,\d{3})+(\.\d+)?)([eE][-+]?\d+)?[%‰]?")
_SAMPLE = 200_000


def decode(data: bytes) -> tuple[str, str]:
    """The text, with `\\n` for every line end, and the name of its encoding."""
    encoding = find_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        raise InputError(
            "unreadable_file", f"The file starts as {encoding}, but byte {error.start:,} is not. Save it as UTF-8."
        ) from None
    # DOS programs end a file with Ctrl-Z, and files joined end to end keep each one's byte-order mark.
    text = text.rstrip("\x1a\x00").replace("\ufeff", "").replace("\r\r\n", "\n")
    if "\x00" in text or _BINARY.search(text, 0, _SAMPLE) or text.startswith("%PDF"):
        raise InputError("unreadable_file", "The file is neither text nor a workbook. Save it as CSV or XLSX.")
    return text.replace("\r\n", "\n").replace("\r", "\n"), encoding


def find_encoding(data: bytes) -> str:
    """The data must not end within a character of UTF-8."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        data.decode()
    except UnicodeDecodeError:
        return _code_page(data)
    return "utf-8"


def _code_page(data: bytes) -> str:
    """Statistical detectors need prose. A few accents among figures are better told by the letters they would be."""
    if re.search(rb"[\x80-\xff]{4}", data[:_SAMPLE]) and b"\x00" not in data:  # whole words of another script
        from charset_normalizer import from_bytes

        if best := from_bytes(data[:_SAMPLE]).best():
            return best.encoding
    accented = Counter(data.translate(None, _ASCII)[:_SAMPLE])

    def likelihood(page: str) -> int:
        letters = {bytes([byte]).decode(page, "replace"): count for byte, count in accented.items()}
        if "\ufffd" in letters:
            return -1
        return sum(
            n * (3 * (letter in _USUAL_LETTERS) + 2 * (letter in _OTHER_WESTERN)) for letter, n in letters.items()
        )

    return max(_WESTERN_PAGES, key=likelihood)


def fold(text: str) -> str:
    """For comparing names: lower case, without accents, with single spaces."""
    letters = unicodedata.normalize("NFKD", text)
    return " ".join("".join(letter for letter in letters if not unicodedata.combining(letter)).casefold().split())


def declares_separator(text: str) -> bool:
    """Whether the first line is Excel's `sep=;`, which is no row of the table."""
    return _DECLARED_SEPARATOR.match(text) is not None


def find_separator(text: str) -> str | None:
    """A tab, semicolon, bar or comma, or `SPACES`. None for a single column."""
    if (declared := _DECLARED_SEPARATOR.match(text)) and declared[1] in "\t;|,":
        return declared[1]
    lines = [line for line in text[:_SAMPLE].split("\n") if line.strip()][:400]
    # Titles and notes have punctuation of their own, so lines that are mostly figures decide where there are some.
    rows = [line for line in lines if 2 * len(re.findall(r"\d", line)) > len(re.findall(r"[^\W\d]", line))] or lines
    for separator in "\t;|,":
        if 2 * sum(_splits(row, separator) for row in rows) > len(rows):
            if separator == "," and _commas_are_in_numbers(lines, rows):
                break
            # Tabs that pad a column to its width come in runs of changing length.
            padded = separator == "\t" and _tabs_are_padding(rows)
            return SPACES if padded else separator
    return SPACES if 2 * sum(len(row.split()) > 1 for row in rows) > len(rows) else None


def _splits(line: str, separator: str) -> bool:
    if '"' not in line:
        return separator in line.strip(" ")
    try:
        return len(next(csv.reader([line], delimiter=separator, skipinitialspace=True))) > 1
    except csv.Error:
        return False


def _tabs_are_padding(rows: list[str]) -> bool:
    tabs = {row.strip().count("\t") for row in rows}
    return len(tabs) > 1 and len({len(row.split()) for row in rows}) == 1 and len({r.count("\t") for r in rows}) > 1


def _commas_are_in_numbers(lines: list[str], rows: list[str]) -> bool:
    """Tells `40  0,0017` and a lone column of `0,0017` from `40,17`."""
    if any(re.search(r'[^\W\d][")]?,"?[^\W\d]', line) for line in lines):
        return False  # a header with commas between its names
    words = [word for row in rows for word in row.split() if "," in word]
    if 10 * sum(_NUMBER_WITH_COMMA.fullmatch(word) is None for word in words) > len(words):
        return False
    whole_parts = {word.partition(",")[0] for word in words}
    return 2 * sum(len(row.split()) > 1 for row in rows) > len(rows) or len(whole_parts) < 0.8 * len(words)
