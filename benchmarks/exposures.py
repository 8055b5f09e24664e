"""Time and peak memory of `lifequote studies exposures`, on 7,000,000 records and on a tenth as many."""

import json
import tempfile
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.support.command import in_another_process, measured, memory_row
from benchmarks.support.report import slower

COUNT = 7_000_000
BATCH = 350_000


def write_lives(path, count):
    """Lives that die at a force of 0.02 a year, written as a Spanish spreadsheet would."""
    random = np.random.default_rng(1)
    with path.open("wb") as file:
        for start in range(0, count, BATCH):
            size = min(BATCH, count - start)
            entries = np.datetime64("2012-01-01") + random.integers(0, 3000, size)
            lives = pl.DataFrame(
                {
                    "Póliza": np.arange(start, start + size),
                    "Fecha de nacimiento": entries - random.integers(20 * 365, 70 * 365, size),
                    "Fecha de ingreso": entries,
                    "Fecha de baja": entries + random.exponential(365.25 / 0.02, size).astype(int),
                }
            )
            died = pl.col("Fecha de baja").dt.year() < 2022
            lives = lives.with_columns(pl.when(died).then("Fecha de baja"), Causa=pl.when(died).then(pl.lit("Muerte")))
            lives.write_csv(file, separator=";", date_format="%d/%m/%Y", include_header=not start)


def with_the_command(folder, count):
    lives, result = folder / "lives.csv", folder / "result.json"
    in_another_process(write_lives, lives, count)
    command = ["studies", "exposures", lives, "--end-date", "2021-12-31", "--expected", "cnsf-2000-i", "-o", result]
    seconds, memory, _ = measured(f"sqlite:///{folder / 'bench.sqlite3'}", *command)
    found = json.loads(result.read_text(encoding="utf-8"))
    assert found["lives"] == count
    assert abs(found["deaths"] - 0.02 * found["exposure"]) < 4 * found["deaths"] ** 0.5
    return seconds, memory


def main():
    with tempfile.TemporaryDirectory() as folder:
        small, large = (with_the_command(Path(folder), count) for count in (COUNT // 10, COUNT))
    slower(f"`lifequote studies exposures` on {COUNT:,} records", large[0], f"{COUNT // 10:,}", small[0])
    memory_row(large[1], small[1])


if __name__ == "__main__":
    main()
