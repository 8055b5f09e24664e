"""A file of policies from CSV to CSV: against reading and writing alone, and ten times as large."""

import tempfile
from contextlib import closing
from pathlib import Path

import polars as pl

from benchmarks.support.book import OPTIONS, write_book
from benchmarks.support.command import in_another_process, measured, memory_row
from benchmarks.support.report import require_agreement, side_by_side, slower
from lifequote.forms.portfolios import PortfolioOptions
from lifequote.settings import Settings
from lifequote.workflows.portfolios.files import write_valuation
from lifequote.workflows.portfolios.valuation import FileValuation
from lifequote.workflows.services import Services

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
    slower(f"{COUNT:,} policies with dates, CSV to CSV", ours, "polars reading and writing those files", theirs, 3)


def with_the_command(folder, database_url, count):
    source, target = folder / "book.csv", folder / "valued.csv"
    in_another_process(write_book, source, count)
    options = [f"--{name.replace('_', '-')}={value}" for name, value in OPTIONS.items()]
    seconds, memory, summary = measured(database_url, "value", source, "--output", target, *options)
    assert f"{count:,}" in summary, summary
    return seconds, memory


def main():
    with tempfile.TemporaryDirectory() as name:
        folder, database_url = Path(name), f"sqlite:///{name}/bench.sqlite3"
        with_the_command(folder, database_url, 10)  # makes the database
        small, large = (with_the_command(folder, database_url, count) for count in (COUNT, 10 * COUNT))
        against_files_alone(folder, database_url)
    slower(f"`lifequote value` on {10 * COUNT:,} policies", large[0], f"{COUNT:,}", small[0], 11)
    memory_row(large[1], small[1], 1000)


if __name__ == "__main__":
    main()
