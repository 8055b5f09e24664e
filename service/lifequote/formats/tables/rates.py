"""A column of qx, px, lx or mx as yearly chances of dying."""

import math
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import pairwise

import numpy as np

from lifequote.engine.errors import InputError
from lifequote.engine.mortality.tables import MortalityTable
from lifequote.formats.sheets import shown
from lifequote.formats.tables.abridged import single_ages
from lifequote.formats.tables.columns import Series
from lifequote.formats.tables.reading import Quantity, Reading, Unit
from lifequote.formats.tables.units import per_unit


def scaled(series: Series, unit: Unit, lowest: int = 0, highest: float = 1) -> Series:
    """Per unit. Refuses a rate out of range by its row."""
    values = [per_unit(value, unit) for value in series.values]
    for written, value, age, line in zip(series.values, values, series.ages, series.lines, strict=True):
        if not lowest <= value <= highest:
            advice = (
                "send kind=improvement for a scale" if value < 0 == lowest else "send unit if the column is in another"
            )
            raise InputError(
                "rate_out_of_range",
                f"Row {line}, column {shown(series.name)}: {float(written):.10g} {unit.replace('_', ' ')} at age "
                f"{age.start} is outside {lowest} to {highest:g} per unit. Correct it, or {advice}.",
            )
    return replace(series, values=values)


def require_single_ages(series: Series, what: str) -> None:
    if max(series.widths) > 1:
        raise InputError("abridged_table", f"Column {shown(series.name)} is by age group, and {what} needs every age.")


def chances(series: Series, quantity: Quantity, unit: Unit, reading: Reading) -> Series:
    """The chance of dying within each row's age or age group."""
    reading.facts["quantity"] = quantity
    if quantity == "lx":
        return from_survivors(series, reading)
    if quantity == "qx":
        return scaled(series, unit)
    if quantity == "px":
        return replace(series, values=[1 - value for value in scaled(series, unit).values])
    reading.note("Central rates m give q = m / (1 + m/2), or 1 - exp(-n m) over a group of n years.")
    central = zip(scaled(series, unit, highest=10).values, series.widths, series.ages, strict=True)
    return replace(series, values=[Decimal(1) if age.open else _from_central(m, years) for m, years, age in central])


def _from_central(rate: Decimal, years: int) -> Decimal:
    return min(rate / (1 + rate / 2), Decimal(1)) if years == 1 else Decimal(-math.expm1(-years * float(rate)))


def from_survivors(series: Series, reading: Reading) -> Series:
    lives = series.values
    for index, value in enumerate(lives):
        if value < 0 or (index and value > lives[index - 1]):
            raise InputError(
                "rate_out_of_range",
                f"Row {series.lines[index]}, column {shown(series.name)}: {float(value):.10g} survivors at age "
                f"{series.ages[index].start} are negative, or more than at the age before. Correct it.",
            )
    qx = [(alive - later) / alive for alive, later in pairwise(lives) if alive]
    if lives[-1] and series.ages[-1].open:
        qx.append(Decimal(1))
    elif lives[-1]:
        reading.note(f"The survivors end at age {series.ages[-1].start}, so the rates end one row before.")
    if not qx:
        raise InputError("missing_rate", f"Column {shown(series.name)} needs survivors at two ages to give a rate.")
    return _first(replace(series, values=qx), len(qx))


def _first(series: Series, count: int) -> Series:
    return Series(series.name, series.ages[:count], series.widths[:count], series.values[:count], series.lines[:count])


def mortality_table(qx: Series, reading: Reading) -> MortalityTable:
    qx = qx if reading.verbatim else _without_padding(qx, reading)
    last = qx.ages[-1]
    rates = [float(value) for value in qx.values]
    if (last.open or max(qx.widths) > 1) and rates[-1] == 1 and last.start < 100:
        reading.warn(
            "open_age_group",
            f"The last row is all ages from {last.start} on, and its rate of 1 has everyone die at {last.start}. "
            "Values that depend on later ages, annuities above all, will be wrong.",
        )
    if max(qx.widths) == 1:
        return MortalityTable(qx.ages[0].start, np.array(rates))
    if not reading.hints.expand:
        starts = ", ".join(str(age.start) for age in qx.ages[:8])
        raise InputError(
            "abridged_table",
            f"This is an abridged table: its rows are age groups that start at {starts} and so on. If each rate is "
            "the chance of dying within its whole group, send expand=true to spread them over single ages.",
            "/expand",
        )
    reading.warn("table_expanded", "The single ages are interpolated. Each age group keeps its chance of dying.")
    return MortalityTable(qx.ages[0].start, single_ages(qx.widths, rates))


def _without_padding(qx: Series, reading: Reading) -> Series:
    """Zeros that fill a column past its end would make the oldest lives immortal."""
    count = max((index + 1 for index, value in enumerate(qx.values) if value), default=len(qx.values))
    if count == len(qx.values) or (qx.values[count - 1] < 1 and qx.ages[count].start < 90):
        return qx
    reading.note(f"The zeros from age {qx.ages[count].start} on are padding, and were left out.")
    return _first(qx, count)


def disagreements(qx: Series, unit: Unit, survivors: Series) -> tuple[list[int], int]:
    """The indices at which the rates are not those of the survivors, beyond rounding, and how many were compared."""
    lives = {age.start: value for age, value in zip(survivors.ages, survivors.values, strict=True)}
    rounding = per_unit(_last_place(qx.values), unit) + Decimal("2e-6")
    wrong, compared = [], 0
    for index, (age, years, written) in enumerate(zip(qx.ages, qx.widths, qx.values, strict=True)):
        alive, later = lives.get(age.start), lives.get(age.start + years)
        if alive and later:
            rate = per_unit(written, unit)
            slack = rounding + abs(rate) / 200 + 2 * _last_place([alive, later]) / abs(alive)
            compared += 1
            if abs(rate - (alive - later) / alive) > slack:
                wrong.append(index)
    return wrong, compared


def not_complements(qx: Series, unit: Unit, px: Series, px_unit: Unit) -> tuple[list[int], int]:
    """As `disagreements`, for rates that should add up to 1 with the chances of surviving."""
    surviving = {age.start: per_unit(value, px_unit) for age, value in zip(px.ages, px.values, strict=True)}
    rounding = per_unit(_last_place(qx.values), unit) + per_unit(_last_place(px.values), px_unit) + Decimal("2e-6")
    shared = [index for index, age in enumerate(qx.ages) if age.start in surviving and not age.open]
    gaps = {index: abs(per_unit(qx.values[index], unit) + surviving[qx.ages[index].start] - 1) for index in shared}
    return [index for index, gap in gaps.items() if gap > rounding], len(shared)


def _last_place(values: Sequence[Decimal]) -> Decimal:
    return Decimal(1).scaleb(min(0, *(int(value.normalize().as_tuple().exponent) for value in values)))
