"""Ages as tables label them, and the checks that none is missing or repeated."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from lifequote.engine.errors import InputError
from lifequote.formats.sheets import Cell
from lifequote.formats.tables.reading import MAX_AGE
from lifequote.formats.text import fold


class AgeLabel(NamedTuple):
    start: int
    end: int | None = None  # the second figure of `1-4` or `0-1`
    open: bool = False  # as `110+` is


_FILLER = re.compile(r"\b(?:years?|yrs?|anos?|ages?|aged|edad|idade|de|old|than|que)\b|[*\[\]()' ]")
_SINGLE = re.compile(r"(?:≤|<=)?(\d{1,3})(?:[.,]0*|(?:and|or|ou|[yoe&])(?:under|younger|less|menos))?", re.ASCII)
_RANGE = re.compile(r"(\d{1,3})(?:[-–—−]|to|a|ate)(\d{1,3})", re.ASCII)
_OPEN = re.compile(
    r"(?:≥|>=|\+)(\d{1,3})|(\d{1,3})(?:(?:and|or|ou|[yoe&])?(?:\+|plus|over|older|above|up|more|mas|mais)|-|-[wω])",
    re.ASCII,
)
_NO_AGE = re.compile(r"\d*[.,]0*[1-9]\d*|\d{4,}")  # rates and survivors, which would flood the cache
_EXPONENT = re.compile(r"\d(?:[.,]\d*)?[eE]\+?\d{1,3}", re.ASCII)
_UNDER = re.compile(r"(?:<|under|less|menos|menor(?:es)?)([1-9]\d?)", re.ASCII)


def age_label(cell: Cell) -> AgeLabel | None:
    if isinstance(cell, float):
        return AgeLabel(int(cell)) if 0 <= cell <= MAX_AGE and cell.is_integer() else None
    if not (isinstance(cell, str) and 0 < len(cell) <= 30) or _NO_AGE.fullmatch(cell):
        return None
    label = _parsed(cell)
    return label if label and label.start <= (label.end or label.start) <= MAX_AGE else None


@lru_cache(maxsize=4096)
def _parsed(text: str) -> AgeLabel | None:
    if _EXPONENT.fullmatch(text):  # as numpy writes every number
        return age_label(float(text.replace(",", ".")))
    text = _FILLER.sub("", text.lower() if text.isascii() else fold(text))
    if found := _SINGLE.fullmatch(text):
        return AgeLabel(int(found[1]))
    if found := _RANGE.fullmatch(text):
        return AgeLabel(int(found[1]), int(found[2]))
    if found := _OPEN.fullmatch(text):
        return AgeLabel(int(found[1] or found[2]), open=True)
    found = _UNDER.fullmatch(text)
    return AgeLabel(0, int(found[1]) - 1) if found else None


def group_widths(ages: Sequence[AgeLabel], lines: Sequence[int]) -> list[int]:
    """The years that each label covers, all 1 unless the table is abridged. The labels are in rising order."""
    steps = [later.start - earlier.start for earlier, later in pairwise(ages)]
    if 0 in steps:
        index = steps.index(0)
        raise InputError(
            "repeated_age",
            f"Row {lines[index + 1]} repeats age {ages[index].start}, which row {lines[index]} has. Keep one of them.",
        )
    grouped = _grouped(ages, steps)
    for index, step in enumerate(steps):
        age, following = ages[index], ages[index + 1].start
        if grouped and age.end is not None:
            broken = following - age.end not in (0, 1)
        else:
            broken = step > (min(steps[index:]) if grouped else 1)
        if broken:
            raise _gap(ages[index], following, lines[index], lines[index + 1], min(steps[index:]) if grouped else 1)
    return [*steps, _last_width(ages, steps)]


def _grouped(ages: Sequence[AgeLabel], steps: list[int]) -> bool:
    """Whether the long steps are age groups, and not ages left out."""
    wide = [age for age, step in zip(ages, steps, strict=False) if step > 1]
    if wide and all(age.end is not None and age.end > age.start + 1 for age in wide):
        return True
    return len(wide) >= 2 and steps[-1] > 1 and all(age.start % 5 == 0 or age.start == 1 for age in wide)


def _last_width(ages: Sequence[AgeLabel], steps: list[int]) -> int:
    last = ages[-1]
    if last.open:
        return 1
    if last.end is None:
        return min(steps[-1] if steps else 1, MAX_AGE + 1 - last.start)
    ends_at_next_start = ages[-2].end == last.start if steps else last.end == last.start + 1
    return max(last.end - last.start + (not ends_at_next_start), 1)


def _gap(before: AgeLabel, after: int, line: int, next_line: int, step: int) -> InputError:
    return InputError(
        "missing_age",
        f"Age {min(before.start + step, after)} is missing or out of step: row {line} has age {before.start} and row "
        f"{next_line} has age {after}. A table needs every age, or every age group, from its first to its last.",
    )
