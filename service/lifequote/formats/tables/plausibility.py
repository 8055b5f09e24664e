"""Warnings about rates that are possible, but unlike any population's. They are how a misread file shows."""

from collections.abc import Sequence

import numpy as np

from lifequote.engine.arrays import Floats
from lifequote.engine.mortality.tables import ImprovementScale, MortalityTable, SelectRates, Table
from lifequote.formats.tables.reading import Reading


def level(ages: Sequence[int], rates: Sequence[float]) -> float:
    """Rates as a multiple of a middling modern table's, over the oldest third of the ages, where tables agree best."""
    usual = np.minimum(0.0003 + 2.7e-5 * 1.1 ** np.asarray(ages, dtype=float), 0.5)
    ratios = np.minimum(rates, 1e12) / usual
    ratios = ratios[: max(int((np.asarray(ages) <= 100).sum()), 1)]
    return float(np.median(ratios[2 * len(ratios) // 3 :]))


def warn_if_implausible(table: Table, reading: Reading) -> None:
    doubts: list[str] = []
    if isinstance(table, MortalityTable):
        doubts = _mortality_doubts(table.first_age, table.qx)
        if table.select is not None:
            doubts += _select_doubts(table, table.select)
        if table.qx.max() < 1:
            reading.warn(
                "table_not_closed",
                f'The last rate, at age {table.last_age}, is under 1. Cover for life will need "close": true.',
            )
    elif isinstance(table, ImprovementScale):
        if table.rates.max() <= 0 > table.rates.min():
            doubts.append("No rate is above 0, so mortality would never fall. Here a positive rate means a fall.")
        if np.median(np.abs(table.rates)) > 0.1:
            doubts.append("Most rates change mortality by over 10% a year. Check the unit.")
    for doubt in doubts:
        reading.warn("implausible_rates", doubt)


def _mortality_doubts(first_age: int, qx: Floats) -> list[str]:
    doubts = []
    certain = np.flatnonzero(qx == 1)
    if len(certain) and (qx[certain[0] :] < 1).any():
        doubts.append(f"The rate at age {first_age + certain[0]} is 1, so no life reaches the lower rates after it.")
    if zeros := int(np.argmax(qx > 0)):
        doubts.append(f"The rates are 0 under age {first_age + zeros}, so cover there would cost nothing.")
    qx = qx[qx < 1] if len(certain) and (qx[certain[0] :] == 1).all() else qx
    if not len(qx):
        return doubts
    ages = first_age + np.arange(len(qx))
    height = level(ages.tolist(), qx.tolist())
    if not (0.2 if ages[-1] >= 85 else 0.08) < height < (5 if ages[-1] >= 85 else 25):
        doubts.append(
            f"The rates are about {height:.2g} times those usual at these ages. Check the unit and the column."
        )
    adult = qx[(ages >= 40) & (ages <= 95)]
    if len(adult) >= 10 and np.median(adult[len(adult) // 2 :]) <= np.median(adult[: len(adult) // 2]):
        doubts.append("The rates do not rise with age. Check that the column holds chances of dying.")
    before, rate, after = qx[:-2], qx[1:-1], qx[2:]
    odd = (rate > 3 * np.maximum(before, after)) | (3 * rate < np.minimum(before, after))
    if odd.any():
        where = ", ".join(map(str, ages[1:-1][odd][:10]))
        doubts.append(f"The rate at age {where} is over three times, or under a third of, both its neighbours.")
    return doubts


def _select_doubts(table: MortalityTable, select: SelectRates) -> list[str]:
    offsets = select.first_age - table.first_age + np.arange(len(select.qx)) + select.period - 1
    inside = (offsets >= 0) & (offsets < len(table.qx))
    last_year, ultimate = select.qx[inside, -1], table.qx[offsets[inside]]
    if 2 * ((last_year > 1.5 * ultimate) | (3 * last_year < ultimate)).sum() > inside.sum():
        return ["The select rates do not run into the ultimate ones. Check whether rows are issue or attained ages."]
    return []
