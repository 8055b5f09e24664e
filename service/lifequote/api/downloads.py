"""`?format=`: a tabular result as a CSV or XLSX file."""

import re
from collections.abc import Callable, Sequence
from typing import Annotated, Any, Literal

from fastapi import Query, Response

from lifequote.formats.export import Grid, to_csv, to_xlsx
from lifequote.forms.results import Notice
from lifequote.web.charts import SVG_MEDIA_TYPE

MEDIA_TYPES = {"csv": "text/csv", "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"}

Format = Literal["json", "csv", "xlsx"]
FormatQuery = Annotated[Format, Query(description="`json`, or the result's rows as a `csv` or `xlsx` file.")]

# A route's `responses`, beside the JSON of its `response_model`.
DOWNLOADS: dict[int | str, dict[str, Any]] = {
    200: {"content": {kind: {"schema": {"type": "string", "format": "binary"}} for kind in MEDIA_TYPES.values()}}
}

# The same two, for a result that can also be drawn.
ChartFormat = Literal[Format, "svg"]
ChartFormatQuery = Annotated[
    ChartFormat, Query(description="`json`, the result's rows as a `csv` or `xlsx` file, or an `svg` chart.")
]
CHART_DOWNLOADS: dict[int | str, dict[str, Any]] = {
    200: {"content": {**DOWNLOADS[200]["content"], SVG_MEDIA_TYPE: {"schema": {"type": "string"}}}}
}


def grids_of(*fields: str) -> Callable[[Any], list[Grid]]:
    """A calculation's `grids`, from those of these lists of rows in its result that are not empty."""

    def grids(result: Any) -> list[Grid]:
        lists = result.model_dump(include=set(fields), exclude_unset=True, by_alias=True)
        return [Grid.of_records(field, lists[field]) for field in fields if lists[field]] or [Grid(fields[0], [], [])]

    return grids


def download(format: Literal["csv", "xlsx"], name: str, grids: Sequence[Grid]) -> Response:
    """A workbook has a sheet for each grid; CSV holds the first alone. Call it off the event loop."""
    return attachment(format, name, to_csv(grids[0]) if format == "csv" else to_xlsx(grids))


def attachment(format: Literal["csv", "xlsx"], name: str, content: bytes) -> Response:
    """For a file that is written already."""
    filename = re.sub(r"[^A-Za-z0-9_.-]+", "-", name).strip("-.")[:100] or "result"
    headers = {"Content-Disposition": f'attachment; filename="{filename}.{format}"'}
    return Response(content, media_type=MEDIA_TYPES[format], headers=headers)


def warnings_header(warnings: Sequence[Notice]) -> dict[str, str]:
    """A CSV file or a chart has no place for warnings, so a header gives their codes."""
    return {"Lifequote-Warnings": ", ".join(dict.fromkeys(notice.code for notice in warnings))} if warnings else {}
