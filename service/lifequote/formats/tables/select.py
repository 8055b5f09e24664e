"""Select and ultimate tables laid out with a column for each select year."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from statistics import median

import numpy as np

from lifequote.engine.errors import InputError
from lifequote.engine.mortality.tables import MortalityTable, SelectRates
from lifequote.formats.tables.columns import Column, Series, is_blank
from lifequote.formats.tables.headers import words
from lifequote.formats.tables.rates import mortality_table, require_single_ages, scaled
from lifequote.formats.tables.reading import MAX_AGE, Reading, SelectAges, Unit, choose, unsupported
from lifequote.formats.tables.units import mortality_unit
from lifequote.formats.text import fold

_DURATION = r"(?:dur(?:ations?|acion(?:es)?|acao)?|(?:policy|select)?y(?:ea)?r|ano(?:poliza)?|select|sel|d|t)?\.?"
_BRACKETS = re.compile(r"(?:1000)?q\(?\[x(-\d{1,3})?\](?:\+(\d{1,3}))?\)?")
_NUMBERED = re.compile(_DURATION + r"(\d{1,3})(?:[.,]0+|(?:st|nd|rd|th|er|[dt]?o)\.?(?:year|ano))?", re.ASCII)
_ULTIMATE = re.compile(rf"(?:q|qx)?ult(?:imate|im[ao])?\.?|definitiva|{_DURATION}\d{{1,3}}(?:\+|andover|ymas|oumais)")
_ULTIMATE_SYMBOL = re.compile(r"(?:1000)?q\(?x(?:\+(\d{1,3}))?\)?")
_RATES = r"(?:qx?|mortality|rates?|tasa|taxa)?"
_AMONG_WORDS = re.compile(rf"{_RATES}((?:dur[a-z]*|year|ano)\d{{1,3}}\+?|ult(?:imate|im[ao])?){_RATES}")  # qx year 1
_ISSUE_AGES = re.compile(r"\b(issue|iss|entry|select(ion)?|emision|entrada|seleccion|selecao|contratacion|emissao)\b")
_ATTAINED_AGES = re.compile(r"\b(attained|att|alcanzada|atingida)\b")


@dataclass(frozen=True)
class SelectLayout:
    years: list[Column]  # in order of duration
    ultimate: Column | None


def _labels(column: Column) -> list[str]:
    """The header's parts without spaces or a unit, the group's first: in long form the duration is there."""
    parts = [*column.group[::-1], *column.header[::-1]]
    return list(map(_label, parts))


@lru_cache(maxsize=4096)
def _label(part: str) -> str:
    label = re.sub(r"[\s_{}*]|\((?:%|‰|p[eo]r[^)]*)\)", "", fold(part)).replace("−", "-").replace("–", "-")
    found = _AMONG_WORDS.fullmatch(label)
    return found[1] if found else label


def _duration(column: Column) -> int | None:
    for label in _labels(column):
        if found := _BRACKETS.fullmatch(label):
            return int(found[2] or 0)
        if _ULTIMATE.fullmatch(label):
            return None
        if found := _NUMBERED.fullmatch(label):
            return int(found[1])
    return None


def select_layout(columns: Sequence[Column]) -> SelectLayout | None:
    rates = [column for column in columns if column.meaning in (None, "qx")]
    numbered = [(duration, column) for column in rates if (duration := _duration(column)) is not None]
    rest = [column for column in rates if _duration(column) is None]
    ultimate = [c for c in rest if any(_ULTIMATE.fullmatch(label) for label in _labels(c))]
    ultimate = ultimate or [c for c in rest if any(_ULTIMATE_SYMBOL.fullmatch(label) for label in _labels(c))]
    if not numbered and any(re.search(r"l\(?\[x", label) for column in columns for label in _labels(column)):
        raise unsupported("Select survivors l[x] are not read. Give the select rates, headed q[x], q[x]+1 and so on.")
    if not numbered or (len(numbered) == 1 and not ultimate):
        return None
    durations = sorted(duration for duration, _ in numbered)
    if durations[0] > 1 or len(ultimate) > 1 or len(set(durations)) < len(durations):
        return None  # not durations, or several tables, among which a hint must choose
    if durations[-1] - durations[0] >= len(durations):
        missing = min(set(range(durations[0], durations[-1])) - set(durations))
        raise InputError("missing_rate", f"The select rates have no column for duration {missing}. Add it.")
    return SelectLayout(
        [column for _, column in sorted(numbered, key=lambda pair: pair[0])], next(iter(ultimate), None)
    )


def select_table(layout: SelectLayout, captions: str, reading: Reading) -> MortalityTable:
    if layout.ultimate is None:
        return _worn_off_table(layout, captions, reading)
    series = layout.ultimate.series()
    keyed = reading.hints.select_ages or _stated_keys(layout, captions) or _evident_keys(layout)
    reading.facts["select_ages"] = keyed
    series = shifted(series, _ultimate_shift(layout.ultimate, layout.years, keyed, reading))
    return _with_ultimate(layout.years, layout.ultimate, series, keyed, captions, reading)


def _worn_off_table(layout: SelectLayout, captions: str, reading: Reading) -> MortalityTable:
    """With no ultimate rates, the last select year can stand for them only if it shows that selection has worn off."""
    keyed = reading.hints.select_ages or _stated_keys(layout, captions) or "issue"
    step = int(keyed == "issue")
    before, last = layout.years[-2].series(), layout.years[-1].series()
    earlier = {age.start - step: rate for age, rate in zip(before.ages, before.values, strict=True)}
    same = [
        earlier[age.start] == rate for age, rate in zip(last.ages, last.values, strict=True) if age.start in earlier
    ]
    if len(same) < 10 or not all(same) or len(set(last.values)) < 10:
        raise unsupported(
            "The columns are select years, and there are no ultimate rates to follow them. Add those in a column "
            "headed 'ultimate', or head the last column so if it holds them."
        )
    reading.facts["select_ages"] = keyed
    reading.warn(
        "ultimate_assumed",
        "The file has no ultimate rates. Its last two select years agree at every attained age, so theirs were taken.",
    )
    return _with_ultimate(
        layout.years, layout.years[-1], shifted(last, step * (len(layout.years) - 1)), keyed, captions, reading
    )


def _with_ultimate(
    years: Sequence[Column], column: Column, series: Series, keyed: SelectAges, captions: str, reading: Reading
) -> MortalityTable:
    """`series` is the rates of `column`, by attained age."""
    unit = mortality_unit(column, series, captions, reading)
    require_single_ages(series, "a select table")
    ultimate = mortality_table(scaled(series, unit), reading)
    return MortalityTable(ultimate.first_age, ultimate.qx, select_rates(years, keyed, unit))


def shifted(series: Series, years: int) -> Series:
    if series.ages[-1].start + years > MAX_AGE:
        raise unsupported(f"The ultimate rates would run past age {MAX_AGE}.")
    ages = [age._replace(start=age.start + years) for age in series.ages]
    return Series(series.name, ages, series.widths, series.values, series.lines)


def select_rates(years: Sequence[Column], keyed: SelectAges, unit: Unit) -> SelectRates:
    """A select year may start late or end early, where its attained ages are outside the table."""
    qx = np.full((MAX_AGE + 1, len(years)), np.nan)
    youngest = min(age.start for age in years[0].ages)
    for elapsed, column in enumerate(years):
        if all(map(is_blank, column.cells)):
            continue
        series = scaled(column.series(), unit)
        require_single_ages(series, "a select table")
        issue_ages = np.array([age.start for age in series.ages]) - (elapsed if keyed == "attained" else 0)
        kept = issue_ages >= youngest
        qx[issue_ages[kept], elapsed] = np.array(series.values, dtype=float)[kept]
    filled = np.flatnonzero(~np.isnan(qx).all(axis=1))
    if not len(filled):
        raise InputError("missing_rate", "The select columns hold no rates.")
    return SelectRates(int(filled[0]), qx[filled[0] : filled[-1] + 1])


def _stated_keys(layout: SelectLayout, captions: str) -> SelectAges | None:
    bracketed = [found for column in layout.years for label in _labels(column) if (found := _BRACKETS.fullmatch(label))]
    age_header = layout.years[0].age_header
    if any(found[1] for found in bracketed) or says_attained(captions) or _ATTAINED_AGES.search(words(age_header)):
        return "attained"
    if bracketed or _ISSUE_AGES.search(words(age_header)) or "[x]" in age_header + captions.replace(" ", ""):
        return "issue"
    return "issue" if layout.ultimate and layout.ultimate.age_header != age_header else None


def says_attained(text: str) -> bool:
    """The UK's notation for rates listed by attained age: q[x-t]+t."""
    return re.search(r"\[ ?x ?[-−–] ?[a-z] ?\]", text) is not None


def _evident_keys(layout: SelectLayout) -> SelectAges:
    first, middle, last = (layout.years[index].series() for index in (0, len(layout.years) // 2, -1))
    if last.ages[-1].start > first.ages[-1].start or last.ages[0].start > first.ages[0].start:
        return "attained"
    # Along a row of issue age the life grows older. Along one of attained age only the selection wears off.
    growth = [late / early for early, late in zip(middle.values, last.values, strict=False) if early]
    if last.ages[-1].start < first.ages[-1].start or (len(layout.years) >= 10 and growth and median(growth) > 1.8):
        return "issue"
    raise choose(
        "select_ages", "The rows of this select table may be ages at issue or attained ages.", ["issue", "attained"]
    )


def _ultimate_shift(ultimate: Column, years: list[Column], keyed: SelectAges, reading: Reading) -> int:
    """By issue age, the ultimate column usually carries the row on, at the age when selection ends."""
    below = min(ultimate.lines) > max(years[-1].lines)
    if ultimate.age_header != years[0].age_header or (below and ultimate.header != years[0].header):
        return 0  # it has a column of attained ages to itself
    if not ultimate.group and (symbol := next(filter(None, map(_ULTIMATE_SYMBOL.fullmatch, _labels(ultimate))), None)):
        return int(symbol[1] or 0)
    if keyed == "attained":
        return 0
    carried_on = dict(zip(ultimate.series().ages, ultimate.series().values, strict=True))
    last = years[-1].series()
    lower = [carried_on[age] < rate for age, rate in zip(last.ages, last.values, strict=True) if age in carried_on]
    if 2 * sum(lower) > len(lower):
        return 0
    reading.warn(
        "ages_assumed",
        f"The ultimate rate in the row of issue age x was taken as that of age x + {len(years)}, as is usual. "
        "If it is that of age x, head its column qx.",
    )
    return len(years)
