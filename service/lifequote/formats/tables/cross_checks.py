"""Compares a column of rates with the others that say the same thing: qx, px and lx."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from statistics import median

from lifequote.engine.errors import InputError
from lifequote.formats.sheets import shown
from lifequote.formats.tables.columns import Column, Series
from lifequote.formats.tables.headers import stated_sex, stated_unit
from lifequote.formats.tables.quantities import named, shape
from lifequote.formats.tables.rates import disagreements, not_complements, scaled
from lifequote.formats.tables.reading import Reading, Unit
from lifequote.formats.tables.units import POWERS, declared_unit, mortality_unit

MAX_COMPARED = 12


def checked_qx_unit(
    column: Column, series: Series, everything: Sequence[Column], captions: str, reading: Reading
) -> Unit:
    """The unit of a column of qx, once it is compared with the lx and px that go with it."""
    peers = _peers(column, everything)
    survivors = _survivors(peers)
    fits = [(disagreements(series, unit, lives), unit, lives) for lives in survivors for unit in POWERS]
    if fits := [fit for fit in fits if fit[0][1]]:
        (wrong, compared), agreed, lives = min(fits, key=lambda fit: len(fit[0][0]) / fit[0][1])
        related = 2 * len(wrong) < compared
        unit = mortality_unit(column, series, captions, reading, agreed if related else None)
        if related or named(peers, "lx"):
            _compare_with_survivors(series, unit, lives, reading)
    else:
        unit = mortality_unit(column, series, captions, reading)
    if max(series.widths) == 1:  # an abridged table's Px is a ratio of years lived
        _compare_with_px(series, unit, _readable(named(peers, "px")), reading)
    return unit


def checked_px_unit(column: Column, series: Series, everything: Sequence[Column], reading: Reading) -> Unit:
    """The unit of a column of px, once it is compared with the lx that goes with it."""
    unit = declared_unit(column, reading)
    if unit is None:
        by_size = _px_unit_by_size(series)
        unit = by_size if by_size == "per_unit" else stated_unit(" ".join(column.header)) or by_size
        reading.facts["unit"] = unit
    qx = replace(series, values=[1 - value for value in scaled(series, unit).values])
    fits = [
        (disagreements(qx, "per_unit", lives), lives) for lives in _readable(named(_peers(column, everything), "lx"))
    ]
    if fits := [fit for fit in fits if fit[0][1]]:
        _compare_with_survivors(qx, "per_unit", min(fits, key=lambda fit: len(fit[0][0]) / fit[0][1])[1], reading)
    return unit


def _px_unit_by_size(px: Series) -> Unit:
    usual = median(px.values)
    return "per_unit" if usual <= 1 else "per_cent" if usual <= 100 else "per_mille"


def _peers(column: Column, everything: Sequence[Column]) -> list[Column]:
    sex = stated_sex(column.name)
    return [
        other
        for other in everything
        if other.group == column.group
        and other is not column
        and not (sex and stated_sex(other.name) not in (None, sex))
    ]


def _survivors(peers: list[Column]) -> list[Series]:
    return _readable(named(peers, "lx") or [other for other in peers if other.meaning is None and shape(other) == "lx"])


def _readable(columns: list[Column]) -> list[Series]:
    """A fault in a column that is not read is no reason to refuse the one that is."""
    found = []
    for column in columns[:MAX_COMPARED]:
        with suppress(InputError):
            found.append(column.series())
    return found


def _compare_with_survivors(qx: Series, unit: Unit, lives: Series, reading: Reading) -> None:
    wrong, compared = disagreements(qx, unit, lives)
    if wrong:
        scaled(qx, unit)  # a rate out of range is the plainer fault
        _report(_mismatch(qx, wrong, f"that of the survivors in column {shown(lives.name)}"), reading)
    else:
        reading.note(
            f"The rates agree with the survivors in column {shown(lives.name)} at all {compared} ages compared."
        )


def _compare_with_px(qx: Series, unit: Unit, columns: list[Series], reading: Reading) -> None:
    fits = [(*not_complements(qx, unit, px, _px_unit_by_size(px)), px) for px in columns]
    if not (fits := [fit for fit in fits if fit[1]]):
        return
    wrong, compared, px = min(fits, key=lambda fit: len(fit[0]) / fit[1])
    if not wrong:
        return
    scaled(qx, unit)
    detail = _mismatch(qx, wrong, f"1 less the chance of surviving in column {shown(px.name)}")
    if 2 * len(wrong) < compared:
        _report(detail, reading)
    else:  # the column may be something else, such as a premium or the chance of surviving from birth
        reading.warn("columns_disagree", detail)


def _mismatch(series: Series, wrong: list[int], expected: str) -> str:
    more = f" and {len(wrong) - 1} more" if len(wrong) > 1 else ""
    return (
        f"Row {series.lines[wrong[0]]}: at age {series.ages[wrong[0]].start}{more}, the rate in column "
        f"{shown(series.name)} is not {expected}."
    )


def _report(detail: str, reading: Reading) -> None:
    if reading.hints.column is None:
        raise InputError(
            "columns_disagree", f"{detail} Correct the file, or send column with the one to trust.", "/column"
        )
    reading.warn("columns_disagree", detail)
