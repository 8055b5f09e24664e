"""Cuts text whose columns are set apart by spaces into cells."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

Span = tuple[int, int]

# "100 and over", "< 1", "1 - 4" and "0.5 %" are each one cell.
_WORD = re.compile(
    r'"[^"]{0,200}"|\d{1,3} (?:and|or|ou|[yoe&]) \S+|\d{1,3} [-–] \d{1,3}(?!\S)|[<>≤≥]=? \d+|\S+(?: [%‰])?'
)
_PHRASE = re.compile(r"\S+(?: \S+)*")
_FIGURE = re.compile(r'[-+−<>≤≥.,"]*\d')
_SAMPLE_LINES = 500
_SAMPLE_CHARACTERS = 500_000


def aligned_rows(lines: list[str]) -> Iterator[list[str]]:
    """A row for each line. Where columns line up, a short row's cells go under the columns that they stand in."""
    lines = [line.expandtabs() for line in lines]
    longest = max(map(len, lines[:_SAMPLE_LINES]), default=0)
    columns = _column_spans(lines[: max(50, min(_SAMPLE_LINES, _SAMPLE_CHARACTERS // (longest + 1)))])
    lined_up = all(left[1] <= right[0] for left, right in pairwise(columns))
    for line in lines:
        pieces = list(_WORD.finditer(line))
        phrases = list(_PHRASE.finditer(line))
        if len(phrases) == len(columns) or (len(pieces) != len(columns) and not _mostly_figures(pieces)):
            pieces = phrases
        if lined_up and len(pieces) < len(columns):
            yield _placed(pieces, columns)
        else:
            yield [piece[0].strip('"') for piece in pieces]


def _mostly_figures(words: list[re.Match[str]]) -> bool:
    return 2 * sum(_FIGURE.match(word[0]) is not None for word in words) > len(words)


def _column_spans(lines: list[str]) -> list[Span]:
    rows = [list(_WORD.finditer(line)) for line in lines]
    rows = [row for row in rows if _mostly_figures(row)] or [list(_PHRASE.finditer(line)) for line in lines]
    widths = Counter(len(row) for row in rows)
    width = max((width for width, count in widths.items() if 5 * count >= max(widths.values())), default=0)
    full = [row for row in rows if len(row) == width]
    return [(min(w.start() for w in words), max(w.end() for w in words)) for words in zip(*full, strict=True)]


def _placed(pieces: list[re.Match[str]], columns: list[Span]) -> list[str]:
    cells: list[str] = []
    for piece in pieces:
        column = len(cells)
        while column + 1 < len(columns) and _gap(piece, columns[column + 1]) < _gap(piece, columns[column]):
            column += 1
        cells += [""] * (column - len(cells)) + [piece[0].strip('"')]
    return cells


def _gap(piece: re.Match[str], column: Span) -> int:
    return max(column[0] - piece.end() + 1, piece.start() - column[1] + 1, 0)
