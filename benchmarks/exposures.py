"""Time and peak memory of `lifequote studies exposures`, on 7,000,000 records and on a tenth as many.

python -m benchmarks.exposures [records]
"""

import json
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

BATCH = 350_000


def write_lives(path: Path, count: int) -> None:
    """Lives that die at a force of 0.02 a year, written as a Spanish spreadsheet would."""
    import numpy as np
    import polars as pl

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


def measure(folder: Path, count: int) -> tuple[float, float]:
    """Seconds and megabytes. The file is written by another process, since a child inherits its parent's peak."""
    lives, result = folder / "lives.csv", folder / "result.json"
    writer = multiprocessing.Process(target=write_lives, args=(lives, count))
    writer.start()
    writer.join()
    command = ["studies", "exposures", lives, "--end-date", "2021-12-31", "--expected", "cnsf-2000-i", "-o", result]
    environment = {**os.environ, "LIFEQUOTE_DATABASE_URL": f"sqlite:///{folder / 'db.sqlite3'}"}
    start = time.perf_counter()
    process = subprocess.Popen([sys.executable, "-m", "lifequote", *command], env=environment)
    _, status, usage = os.wait4(process.pid, 0)
    seconds, megabytes = time.perf_counter() - start, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    found = json.loads(result.read_text(encoding="utf-8"))
    assert (status, found["lives"]) == (0, count)
    assert abs(found["deaths"] - 0.02 * found["exposure"]) < 4 * found["deaths"] ** 0.5
    print(
        f"{count:>10,} records, {lives.stat().st_size / 2**20:4.0f} MiB: {seconds:5.1f} s, {megabytes:4.0f} MiB at peak"
    )
    return seconds, megabytes


def main(count: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        small, large = (measure(Path(folder), records) for records in (count // 10, count))
    print(
        f"Ten times the records: {large[0] / small[0]:.1f} times the time, {large[1] / small[1]:.2f} times the memory"
    )


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 7_000_000)
