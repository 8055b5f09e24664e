"""A valuation as the sheets of a workbook."""

from collections.abc import Iterator
from heapq import merge

from lifequote.formats.export import Grid, Value
from lifequote.forms.pensions.results import Figures, ValuationResult

_ABOUT_MEMBER = ("line", "id", "status", "age", "service")
_OF_MEMBER = (*_ABOUT_MEMBER, *Figures.model_fields)


def report(result: ValuationResult) -> list[Grid]:
    """The members come first, as CSV holds one sheet. Bad rows stand among them, so that no sum passes them by."""
    tables = result.model_dump(include={"by_status", "by_benefit", "sensitivities", "payments", "bad_rows"})
    grids = [Grid("summary", ("item", "value"), list(summary(result)))]
    grids += [Grid.of_records(name, rows) for name, rows in tables.items() if rows]
    if not result.members:
        return grids
    valued = ([*map(vars(member).get, _OF_MEMBER), None] for member in result.members)
    left_out = ([row.line, *[None] * (len(_OF_MEMBER) - 1), row.reason] for row in result.bad_rows)
    return [Grid("members", (*_OF_MEMBER, "error"), merge(valued, left_out, key=lambda row: row[0] or 0)), *grids]


def summary(result: ValuationResult) -> Iterator[tuple[str, Value]]:
    yield from (("method", result.method), ("age_basis", result.age_basis), *result.totals)
    yield "duration", result.duration
    yield from ((f"roll_forward.{name}", value) for name, value in result.roll_forward)
    yield "engine", result.basis.engine
    yield from (("table", f"{table.slug}@{table.version} {table.sha256}") for table in result.basis.tables)
    yield from (("warning", warning.detail) for warning in result.warnings)
