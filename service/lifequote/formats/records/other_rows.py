"""Tells rows that are no records, such as totals, from records that are wrong."""

import re
from collections.abc import Sequence
from functools import lru_cache

from lifequote.engine.errors import InputError
from lifequote.formats.records.headers import Header, key
from lifequote.formats.text import fold

_TOTALS = (
    *("total", "totals", "totales", "totais", "subtotal", "sub-total", "sum", "suma", "soma"),
    *("grand total", "gran total", "total general", "total geral", "suma total"),
)
# As they stand in a file, so that polars can look for them in every row.
TOTAL_LABELS = [
    spelling + end
    for word in _TOTALS
    for spelling in {word, word.upper(), word.title(), word.capitalize()}
    for end in ("", ":", " ")
]
_TOTAL = re.compile(r"(?:sub-?|grand? )?tota(?:l|ls|les|is)\b")
_RULE = re.compile(r"[-=_*`~+:. ]{3,}")
_NOTE = re.compile(r"[#*©]+ |[-=_*#]{3}|(?:sources?|fuentes?|fontes?|notes?|notas?|page|pagina)\b|\(?\d+ rows|end$")


def says_total(cell: str) -> bool:
    text = fold(cell[:200])
    return text.rstrip(":") in _TOTALS or _TOTAL.match(text) is not None


class OtherRows:
    def __init__(self, header: Header) -> None:
        self._names = {at: key(header.names[at]) for at in header.positions.values() if header.names[at]}
        self._every_name = set(map(key, header.names))
        # A file with one wrong column has a bad row on every line, and most cells repeat.
        self._key, self._fold = lru_cache(2**14)(key), lru_cache(2**14)(fold)

    def kind(self, cells: Sequence[str], line: int, incomplete: bool) -> str | None:
        """What a row that could not be read is, if it is no record. `incomplete`: a required cell is empty."""
        filled = [cell for cell in cells if cell]
        first = self._fold(filled[0][:200])
        if first.rstrip(":") in _TOTALS or (incomplete and _TOTAL.match(first)):
            return "A total."
        if self._repeats_header(cells, line):
            return "The header again."
        if _RULE.fullmatch("".join(filled)):
            return "A rule."
        # A comma in a note cuts it into cells, so a note that says what it is may have several.
        is_sentence = len(filled) == 1 and len(re.findall(r"\S*[^\W\d]\S*", first)) >= 3
        return "A note." if cells[0] and (is_sentence or (_NOTE.match(first) and incomplete)) else None

    def _repeats_header(self, cells: Sequence[str], line: int) -> bool:
        if not self._names or any(self._key(cells[at]) not in self._every_name for at in reversed(self._names)):
            return False
        named = dict(enumerate(map(self._key, cells)))
        if not set(self._names.values()) <= set(named.values()):
            return False
        if any(named.get(at) != name for at, name in self._names.items()):
            raise InputError(
                "ambiguous_column",
                f"Line {line} repeats the header with its columns in another order. Give all rows one order.",
            )
        return True
