"""A census of 100,000 members against one of 10,000, from the file's bytes to the result."""

from functools import partial

import numpy as np
import polars as pl

from benchmarks.support.report import side_by_side, slower
from lifequote.api.pensions.census import value_file
from lifequote.api.pensions.examples import FINAL_SALARY
from lifequote.forms.pensions.valuation import CensusHints, ValuationForm
from lifequote.forms.resolver import Resolver

SIZES = (10_000, 100_000)
CASES = {
    "projected unit credit": {"sensitivities": None},
    "entry age": {"method": "entry_age_normal", "sensitivities": None},
    "unit credit with 8 sensitivities": {},
}


def census(size):
    """Four in five are active, and no two have the same service and salary."""
    random = np.random.default_rng(size)
    active = random.random(size) < 0.8
    age = np.where(active, random.integers(20, 65, size), random.integers(60, 95, size))
    columns = {
        "id": np.arange(size),
        "status": np.where(active, "active", "pensioner"),
        "age": age,
        "service": (random.random(size) * (age - 18)).round(4),
        "salary": random.lognormal(12.5, 0.6, size).round(2),
        "pension": np.where(active, 0, random.lognormal(11.5, 0.6, size).round(2)),
    }
    return pl.DataFrame(columns).write_csv().encode()


def main():
    files = [census(size) for size in SIZES]
    for name, changes in CASES.items():
        form = ValuationForm.model_validate(FINAL_SALARY | changes)
        small, large = side_by_side(*(partial(value_file, file, CensusHints(), form, Resolver(None)) for file in files))
        slower(f"A census of {SIZES[1]:,} members, {name}", large, f"{SIZES[0]:,}", small, 12)


if __name__ == "__main__":
    main()
