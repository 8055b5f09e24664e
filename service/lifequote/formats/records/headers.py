"""Finds the row of column names, and which column holds each field."""

import re
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

from lifequote.engine.errors import InputError
from lifequote.formats.numbers import is_number
from lifequote.formats.records.fields import Field, Hints
from lifequote.formats.sheets import Cell, listed, shown
from lifequote.formats.text import fold

HEADER_WITHIN = 100  # rows that hold something
MAX_COLUMNS = 500

_LINKING_WORDS = frozenset({"of", "the", "de", "del", "la", "da", "do"})
# Only remarks that change no value: "(thousands)" or "(%)" must keep a header from matching.
_REMARK = re.compile(
    r"[(\[] ?(?:(?:in |en |em )?(?:[$€£]|mxn|usd|eur|brl|gbp|pesos|years|anos)|[dmya]{2,4}(?:[-/.][dmya]{2,4}){2}"
    r"|\w/\w) ?[)\]]"
)


def key(text: str) -> str:
    """The same for `Fecha de Nacimiento`, `FECHA_NACIMIENTO` and `fechaNacimiento`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text[:200])
    words = re.findall(r"[^\W_]+|[%‰]", _REMARK.sub("", fold(spaced)))
    return "".join([word for word in words if word not in _LINKING_WORDS] or words) or text.strip()[:200]


@lru_cache(maxsize=512)
def _keys(spellings: tuple[str, ...]) -> frozenset[str]:
    return frozenset(map(key, spellings))


@dataclass(frozen=True)
class Header:
    names: Sequence[str]
    line: int | None  # None where the file has no such row
    positions: dict[str, int]  # of each field that is present

    @property
    def unused(self) -> list[str]:
        return [name for position, name in enumerate(self.names) if name and position not in self.positions.values()]


@dataclass(frozen=True)
class Candidate:
    """A row that may be the header, with the columns that answer to each field."""

    names: list[str]
    line: int | None
    matches: dict[str, list[int]]
    complete: bool

    @property
    def merit(self) -> tuple[bool, int]:
        return self.complete, len(self.matches)


@dataclass(frozen=True)
class HeaderSearch:
    fields: Sequence[Field]
    hints: Hints

    def best(self, rows: Iterable[tuple[int | None, Sequence[Cell]]]) -> Candidate:
        """The first row that names the most fields. If none names any, the first of the widest."""
        candidates = [self._candidate(*row) for row, _ in zip(rows, range(HEADER_WITHIN), strict=False)]
        if not candidates:
            return Candidate([], None, {}, False)
        best = max(candidates, key=lambda candidate: candidate.merit)
        if best.matches:
            return best
        # A bare list of figures needs no name if only one thing is asked of it.
        needed = [field for field in self.fields if field.required]
        bare = all(len(candidate.names) == 1 for candidate in candidates) and is_number(candidates[0].names[0])
        if bare and len(needed) == 1 and needed[0].kind in ("number", "whole") and not self.hints.columns:
            return Candidate([""], None, {needed[0].name: [0]}, True)
        return max(candidates, key=lambda candidate: sum(map(bool, candidate.names)))

    def header(self, candidate: Candidate) -> Header:
        """Raise unless each required field has one column."""
        if not candidate.names:
            raise InputError("empty_file", "The file is empty. Send its bytes as the body, as --data-binary does.")
        if len(candidate.names) > MAX_COLUMNS:
            raise InputError("file_too_large", f"The file has over {MAX_COLUMNS} columns. Keep those that are needed.")
        for field in self.fields:
            found = candidate.matches.get(field.name, [])
            if len(found) > 1:
                raise InputError(
                    "ambiguous_column",
                    f"Columns {listed(candidate.names[position] for position in found)} could each be {field.name}. "
                    f"Remove or rename all but one, or choose with columns={field.name}=<its header>.",
                    "/columns",
                )
            if not found and self._needed(field, candidate.matches):
                raise self._missing(field, candidate)
        return Header(candidate.names, candidate.line, {name: found[0] for name, found in candidate.matches.items()})

    @cached_property
    def _every_key(self) -> frozenset[str]:
        return _keys(tuple(name for field in self.fields for name in (field.name, *field.aliases)))

    def _needed(self, field: Field, found: Container[str | None]) -> bool:
        return (field.required and field.unless not in found) or field.name in self.hints.columns

    def _candidate(self, line: int | None, cells: Sequence[Cell]) -> Candidate:
        names = [f"{cell:g}" if isinstance(cell, float) else str(cell) for cell in cells[: MAX_COLUMNS + 1]]
        keys = [key(name) for name in names]
        if not self.hints.columns and self._every_key.isdisjoint(keys):  # as most rows are records
            return Candidate(names, line, {}, False)
        chosen = {name: _named(header, names, keys) for name, header in self.hints.columns.items()}
        taken = {position for positions in chosen.values() for position in positions}
        free = [(position, name) for position, name in enumerate(keys) if position not in taken]
        matches = {}
        for field in self.fields:
            own, aliases = _keys((field.name,)), _keys(tuple(field.aliases))
            found = [at for at, name in free if name in own] or [at for at, name in free if name in aliases]
            if found := chosen.get(field.name, found):
                matches[field.name] = found
        complete = all(field.name in matches for field in self.fields if self._needed(field, matches))
        return Candidate(names, line, matches, complete and bool(matches))

    def _missing(self, field: Field, candidate: Candidate) -> InputError:
        where = f"Line {candidate.line} has" if candidate.line else "The file has"
        seen = f"{where} {listed(name for name in candidate.names if name)}."
        if field.name in self.hints.columns:
            wanted = shown(self.hints.columns[field.name])
            return InputError("missing_column", f"No column is headed {wanted}. {seen}", "/columns")
        return InputError(
            "missing_column",
            f"No column holds {' or '.join(filter(None, [field.name, field.unless]))}. {seen} "
            f"Head one {listed([field.name, *field.aliases[:6]])}, "
            f"or choose it with columns={field.name}=<its header>.",
            "/columns",
        )


def _named(header: str, names: list[str], keys: list[str]) -> list[int]:
    wanted = key(header)
    exact = [position for position, name in enumerate(names) if name == header]
    return exact or [position for position, name in enumerate(keys) if name == wanted]
