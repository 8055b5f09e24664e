"""A file of policies from CSV to CSV: against reading and writing alone, and ten times as large."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

import polars as pl

from benchmarks.support.book import OPTIONS, write_book
from benchmarks.support.report import at_most, duration, require_agreement, row, side_by_side
from lifequote.forms.portfolios import PortfolioOptions
from lifequote.settings import Settings
from lifequote.workflows.portfolios.files import write_valuation
from lifequote.workflows.portfolios.valuation import FileValuation
from lifequote.workflows.services import Services
from tests.processes import COMMAND, environment

COUNT = 1_000_000


def against_files_alone(folder, database_url):
    source, target = folder / "book.csv", folder / "valued.csv"
    write_book(source, COUNT)
    dates = dict.fromkeys(["birth_date", "start_date"], pl.Date)

    def value():
        with target.open("wb") as file:
            valuation = FileValuation(source, PortfolioOptions(**OPTIONS), {}, services, projected=False)
            return write_valuation(valuation, file, "csv", "policies", lambda done: None).totals

    def read_and_write():
        pl.read_csv(source, schema_overrides=dates)
        results.write_csv(folder / "copy.csv")

    with closing(Services(Settings(database_url=database_url))) as services:
        services.prepare()
        totals, results = value(), pl.read_csv(target)
        assert totals.policies == len(results) == COUNT
        require_agreement(totals.reserve, results["reserve"].sum())
        ours, theirs = side_by_side(value, read_and_write, rounds=15)
    against, ratio = f"polars reading and writing those files: {duration(theirs)}", ours / theirs
    row(
        f"{COUNT:,} policies with dates, CSV to CSV",
        duration(ours),
        against,
        f"{ratio:.1f} times as long",
        at_most(ratio, 3),
    )


def with_the_command(folder, database_url, count):
    """The seconds that `lifequote value` takes, and its peak memory in MB."""
    source, target = folder / "book.csv", folder / "valued.csv"
    # A child's peak memory counts from its parent's, so the parent must not make the book itself.
    writing = f"import pathlib, benchmarks.support.book as b; b.write_book(pathlib.Path({str(source)!r}), {count})"
    subprocess.run([sys.executable, "-c", writing], check=True)
    options = [f"--{name.replace('_', '-')}={value}" for name, value in OPTIONS.items()]
    started = time.perf_counter()
    command = [*COMMAND, "value", str(source), "--output", str(target), *options]
    process = subprocess.Popen(command, env=environment(database_url), stderr=subprocess.PIPE, text=True)
    _, status, usage = os.wait4(process.pid, 0)
    elapsed, summary = time.perf_counter() - started, process.stderr.read()
    assert status == 0 and f"{count:,}" in summary, summary
    return elapsed, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def main():
    with tempfile.TemporaryDirectory() as name:
        folder, database_url = Path(name), f"sqlite:///{name}/bench.sqlite3"
        with_the_command(folder, database_url, 10)  # makes the database
        (small, _), (large, memory) = (with_the_command(folder, database_url, count) for count in (COUNT, 10 * COUNT))
        against_files_alone(folder, database_url)
    work, ratio = f"`lifequote value` on {10 * COUNT:,} policies", large / small
    row(work, duration(large), f"{COUNT:,}: {duration(small)}", f"{ratio:.1f} times as long", at_most(ratio, 11))
    row("Its peak memory", f"{memory:,.0f} MB", goal=at_most(memory, 1000))


if __name__ == "__main__":
    main()
