"""Reading records against polars alone, which is told the types and checks nothing.

python -m benchmarks.records [rows]
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import polars as pl

from lifequote.formats.records.fields import SEXES, Field
from lifequote.formats.records.reader import read_records

FIELDS = [
    Field("policy", "text"),
    Field("birth_date", "date"),
    Field("sex", "choice", choices=SEXES),
    Field("amount", "number"),
    Field("term", "whole"),
]


def policies(count: int) -> pl.DataFrame:
    random = np.random.default_rng(1)
    return pl.DataFrame(
        {
            "policy": "P" + pl.int_range(count, eager=True).cast(pl.String),
            "birth_date": pl.Series(random.integers(-10_000, 12_000, count)).cast(pl.Date),
            "sex": pl.Series(["male", "female"]).gather(random.integers(0, 2, count)),
            "amount": random.integers(10**6, 10**8, count) / 100,
            "term": random.integers(1, 40, count),
        }
    )


def timed(read):
    start = time.perf_counter()
    return read(), time.perf_counter() - start


def main(count: int) -> None:
    frame = policies(count)
    with tempfile.TemporaryDirectory() as folder:
        plain, spanish, parquet = (Path(folder) / name for name in ("plain.csv", "spanish.csv", "policies.parquet"))
        frame.write_csv(plain)
        frame.write_parquet(parquet)
        initials = pl.col("sex").replace({"male": "H", "female": "M"})
        frame.with_columns(initials).write_csv(spanish, separator=";", decimal_comma=True, date_format="%d/%m/%Y")
        schema = {**frame.schema, "birth_date": pl.Date}
        alone = {
            plain: lambda: pl.read_csv(plain, schema=schema),
            spanish: lambda: pl.read_csv(spanish, schema=schema, separator=";", decimal_comma=True),
            parquet: lambda: pl.read_parquet(parquet),
        }
        for path, read_alone in alone.items():
            _, theirs = timed(lambda read=read_alone: len(read()))
            total, ours = timed(lambda path=path: sum(c.rows["amount"].sum() for c in read_records(path, FIELDS)))
            assert np.isclose(total, frame["amount"].sum(), rtol=1e-10)
            print(
                f"{path.name:18} {count:,} rows: {ours:.2f} s, polars alone {theirs:.2f} s, ratio {ours / theirs:.1f}"
            )


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 10_000_000)
