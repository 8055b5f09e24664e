"""Writes a valuation as JSON, CSV or XLSX."""

import codecs
from collections.abc import Callable, Iterator
from typing import BinaryIO, Literal

import polars as pl

from lifequote.engine.errors import InputError
from lifequote.formats.export import Grid, as_text, to_csv, to_xlsx
from lifequote.forms.portfolio_results import PortfolioValuation
from lifequote.workflows.portfolios.valuation import COLUMNS, FileValuation

MAX_SHEET_ROWS = 200_000

Format = Literal["json", "csv", "xlsx"]
Table = Literal["policies", "totals", "cash_flows"]

_TEXTS = ("policy_id", "error")


def needs_cash_flows(format: Format, table: Table) -> bool:
    return format != "csv" or table == "cash_flows"


def write_valuation(
    valuation: FileValuation, target: BinaryIO, format: Format, table: Table, progress: Callable[[float], None]
) -> PortfolioValuation:
    """Values the file as it writes. A CSV file holds one `table`, and only that of the policies can be large."""
    held: list[pl.DataFrame] = []
    for index, rows in enumerate(valuation):
        if format == "csv" and table == "policies":
            _append_csv(rows, target, first=index == 0)
        elif format == "xlsx":
            held.append(rows)
            if sum(map(len, held)) > MAX_SHEET_ROWS:
                detail = f"A workbook is written for up to {MAX_SHEET_ROWS:,} policies. Ask for CSV."
                raise InputError("too_much_work", detail, "/format")
        progress(valuation.done)
    result = valuation.result()
    if format == "json":
        target.write(result.model_dump_json().encode())
    elif format == "xlsx":
        policies = Grid("Policies", COLUMNS, pl.concat(held).iter_rows())
        target.write(to_xlsx([policies, grid_of(result, "totals"), grid_of(result, "cash_flows"), _about(result)]))
    elif table != "policies":
        target.write(to_csv(grid_of(result, table)))
    return result


def grid_of(result: PortfolioValuation, table: Literal["totals", "cash_flows"]) -> Grid:
    if table == "cash_flows":
        return Grid.of_records("Cash flows", [year.model_dump() for year in result.cash_flows or ()])
    groups = [{"level": "group", **each.group, **each.model_dump(exclude={"group"})} for each in result.groups]
    return Grid.of_records("Totals", [*groups, {"level": "total", **result.totals.model_dump()}])


def _about(result: PortfolioValuation) -> Grid:
    def facts() -> Iterator[tuple[str, str]]:
        yield "engine", result.basis.engine
        stated = result.model_dump(include={"valuation_date", "currency", "confidence"}, exclude_none=True)
        yield from ((name, str(value)) for name, value in stated.items())
        yield from (("product", f"{each.code}@{each.version}") for each in result.products)
        yield from (("table", f"{each.slug}@{each.version}") for each in result.basis.tables)
        yield from (("warning", each.detail) for each in result.warnings)

    return Grid("Basis", ["item", "value"], list(facts()))


def _append_csv(rows: pl.DataFrame, target: BinaryIO, first: bool) -> None:
    for name in _TEXTS:
        # Text that starts with a letter or a digit is no formula, so `as_text` need only see the rest.
        texts = rows[name].rechunk()
        if len(suspects := texts.str.contains(r"^[^0-9A-Za-z]").arg_true()):
            rows = rows.with_columns(texts.clone().scatter(suspects, [as_text(text) for text in texts[suspects]]))
    if first and any((rows[name].str.len_bytes() > rows[name].str.len_chars()).any() for name in _TEXTS):
        target.write(codecs.BOM_UTF8)  # as `to_csv` does, for Excel
    target.flush()
    rows.write_csv(target, include_header=first)
