"""A text file of any size as pieces of UTF-8 that end where a row ends."""

import codecs
import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from lifequote.engine.errors import InputError
from lifequote.formats.text import find_encoding

PIECE_BYTES = 8 * 2**20

_LOOK_BACK = 2**14
_QUOTED_CELL = re.compile(rb'(?<![^,;\t|\n]) *+"(?:[^"]++|"")*+"?')
_PADDING = re.compile(rb'(?<!\x00)\x00++(?=[,;\t|"\r\n])')  # as fixed-width exports leave after a cell
_TEXT_ENCODINGS = re.compile(
    r"utf-(8|16|32)(-sig|-le|-be)?|cp\d+|iso8859-\d+|mac-\w+|koi8-\w|gb(k|\d+)|big5\w*|shift_jis|euc_(jp|kr)|ascii"
)


def opened(file: bytes | Path) -> BinaryIO:
    return io.BytesIO(file) if isinstance(file, bytes) else file.open("rb")


def size_of(file: bytes | Path) -> int:
    return len(file) if isinstance(file, bytes) else file.stat().st_size


def row_end(text: bytes, before: int) -> int:
    """Just past the last line end before this place that is outside quotes. 0 if there is no line end."""
    last = end = text.rfind(b"\n", 0, before) + 1
    for cell in reversed(list(_QUOTED_CELL.finditer(text, max(last - _LOOK_BACK, 0), last))):
        if cell.end() < end:
            break
        end = text.rfind(b"\n", 0, cell.start() + 1) + 1
    return end or last


class TextStream:
    """While a file is plain ASCII its encoding stays open: the first accent may be millions of rows down."""

    def __init__(self, file: bytes | Path, encoding: str | None) -> None:
        self._file = file
        self._encoding = encoding and _known(encoding)

    @property
    def encoding(self) -> str:
        return self._encoding or "utf-8"

    def pieces(self, size: int | None = None) -> Iterator[tuple[bytes, float]]:
        """Each with the share of the file that has been read."""
        rest = b""
        for text, done in self._as_utf8(size or PIECE_BYTES):
            text = rest + text
            if done == 1:
                text = text.rstrip(b"\x1a\x00\r") + b"\n"  # DOS programs end a file with Ctrl-Z
            text = _with_line_feeds(text)
            end = len(text) if done == 1 else row_end(text, len(text))
            text, rest = text[:end], text[end:]
            if b"\x00" in text:
                text = _PADDING.sub(b"", text)
            if b"\x00" in text or len(rest) > PIECE_BYTES:
                raise InputError("unreadable_file", "The file is not rows of text. Save it as CSV, XLSX or Parquet.")
            if text:
                yield text, done

    def _as_utf8(self, size: int) -> Iterator[tuple[bytes, float]]:
        total, read, decoder = size_of(self._file), 0, None
        with opened(self._file) as stream:
            while data := stream.read(size):
                read += len(data)
                if self._encoding is None and (not data.isascii() or b"\x00" in data):
                    more = _rest_of_character(stream)
                    data, read = data + more, read + len(more)
                    self._encoding = find_encoding(data)
                if self._encoding is not None:
                    decoder = decoder or codecs.getincrementaldecoder(self._encoding)()
                    try:
                        data = decoder.decode(data, read >= total).replace("\ufeff", "").encode()
                    except UnicodeError:
                        raise InputError(
                            "unreadable_file",
                            f"Part of the file is not {self._encoding}. Save it all as UTF-8, or name its encoding.",
                            "/encoding",
                        ) from None
                yield data, min(read / total, 1.0)


def _rest_of_character(stream: BinaryIO) -> bytes:
    """The bytes that continue a character of UTF-8, if the stream has stopped within one."""
    ahead = stream.read(3)
    count = len(ahead) - len(ahead.lstrip(bytes(range(0x80, 0xC0))))
    stream.seek(count - len(ahead), io.SEEK_CUR)
    return ahead[:count]


def _with_line_feeds(text: bytes) -> bytes:
    """Polars takes LF and CRLF. Carriage returns at the very end wait for the next piece to show what they are."""
    if b"\r" not in text or not re.search(rb"\r[^\n]", text):
        return text
    body = text.rstrip(b"\r")
    return body.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n") + text[len(body) :]


def _known(encoding: str) -> str:
    try:
        name = codecs.lookup(encoding).name
    except (LookupError, ValueError):
        name = ""
    if not _TEXT_ENCODINGS.fullmatch(name):
        raise InputError(
            "unknown_choice",
            "encoding should be a name such as utf-8, utf-16, cp1252, latin-1, cp850 or mac-roman.",
            "/encoding",
        )
    return name
