"""Bundled rates, as each library wants them."""

from pathlib import Path

import numpy as np

from lifequote.engine.mortality.tables import MortalityTable


def bundled(slug):
    ages, rates = np.loadtxt(Path(__file__).parents[2] / f"tables/{slug}.csv", delimiter=",", skiprows=1, unpack=True)
    return MortalityTable(int(ages[0]), rates.copy())


def for_pyliferisk(table):
    return (table.first_age, *(1000 * table.qx).tolist())


def for_lifeactuary(table):
    return [table.first_age, *table.qx.tolist()]
