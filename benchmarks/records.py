"""Reading records against polars alone, which is told the types and checks nothing."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.support.report import side_by_side, slower
from lifequote.formats.records.fields import SEXES, Field
from lifequote.formats.records.reader import read_records

COUNT = 10_000_000
FIELDS = [
    Field("policy", "text"),
    Field("birth_date", "date"),
    Field("sex", "choice", choices=SEXES),
    Field("amount", "number"),
    Field("term", "whole"),
]


def policies(count):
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


def total_amount(path):
    return sum(chunk.rows["amount"].sum() for chunk in read_records(path, FIELDS))


def main():
    frame = policies(COUNT)
    with tempfile.TemporaryDirectory() as folder:
        plain, spanish, parquet = (Path(folder) / name for name in ("plain.csv", "spanish.csv", "policies.parquet"))
        frame.write_csv(plain)
        frame.write_parquet(parquet)
        initials = pl.col("sex").replace({"male": "H", "female": "M"})
        frame.with_columns(initials).write_csv(spanish, separator=";", decimal_comma=True, date_format="%d/%m/%Y")
        schema = {**frame.schema, "birth_date": pl.Date}
        pairs = {
            "a plain CSV file": (plain, partial(pl.read_csv, schema=schema)),
            "a Spanish CSV file": (spanish, partial(pl.read_csv, schema=schema, separator=";", decimal_comma=True)),
            "Parquet": (parquet, pl.read_parquet),
        }
        for name, (path, read_alone) in pairs.items():
            assert np.isclose(total_amount(path), frame["amount"].sum(), rtol=1e-10)
            ours, theirs = side_by_side(partial(total_amount, path), partial(read_alone, path), rounds=3)
            slower(f"Reading and checking {COUNT:,} rows of {name}", ours, "polars alone", theirs)


if __name__ == "__main__":
    main()
