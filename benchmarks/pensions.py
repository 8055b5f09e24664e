"""A census of 100,000 members against one of 10,000, from the file's bytes to the result.

python -m benchmarks.pensions
"""

import time
from functools import partial

import numpy as np
import polars as pl

from lifequote.api.pensions.census import value_file
from lifequote.api.pensions.examples import FINAL_SALARY
from lifequote.forms.pensions.valuation import CensusHints, ValuationForm
from lifequote.forms.resolver import Resolver

SIZES = (10_000, 100_000)
MOST_RATIO = 12
CASES = {
    "Projected unit credit": {"sensitivities": None},
    "Entry age": {"method": "entry_age_normal", "sensitivities": None},
    "Projected unit credit and 8 sensitivities": {},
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


def seconds(work):
    started = time.process_time()
    work()
    return time.process_time() - started


def main():
    files = [census(size) for size in SIZES]
    print(f"| Census | {SIZES[0]:,} members | {SIZES[1]:,} members | Ratio (at most {MOST_RATIO}) |\n|---|---|---|---|")
    for name, changes in CASES.items():
        form = ValuationForm.model_validate(FINAL_SALARY | changes)
        runs = [partial(value_file, file, CensusHints(), form, Resolver(None)) for file in files]
        small, large = np.min([[seconds(run) for run in runs] for _ in range(3)], axis=0)
        print(f"| {name} | {small:.2f} s | {large:.2f} s | {large / small:.1f} |", flush=True)


if __name__ == "__main__":
    main()
