"""Routes whose body is a file, with the options in the query."""

from collections.abc import Callable, Sequence
from typing import Any

from fastapi import Request, Response

from lifequote.api.bodies import read_body
from lifequote.api.calculations import Calculation
from lifequote.api.routing import result_as_file
from lifequote.formats.export import Grid
from lifequote.forms.base import Form
from lifequote.forms.resolver import Resolver
from lifequote.forms.results import Output

MAX_RECORD_FILE_BYTES = 64 * 2**20


def file_body(title: str, example: str, formats: str = "delimited text, XLSX, XLS, ODS or Parquet") -> dict[str, Any]:
    """A route's `openapi_extra`, with an example of a text file."""
    content = {
        "text/csv": {"schema": {"type": "string"}, "examples": {title: {"summary": title, "value": example}}},
        "application/octet-stream": {"schema": {"type": "string", "format": "binary"}},
    }
    description = f"The file's bytes: {formats}. The media type is ignored."
    return {"requestBody": {"required": True, "description": description, "content": content}}


async def calculate_on_file(
    request: Request,
    query: Form,
    function: Callable[[bytes, Any, Resolver], Output],
    *,
    limit: int = MAX_RECORD_FILE_BYTES,
    grids: Callable[[Any], Sequence[Grid]] | None = None,
    chart: Callable[[Any], str] | None = None,
) -> Response:
    """Answers with `function(file, query, resolver)`, as `Router.calculation` does for JSON."""
    file, format = await read_body(request, limit), getattr(query, "format", "json")
    calculation = Calculation(type(query), lambda *given: function(file, *given), grids=grids, chart=chart)
    tables = request.app.services.tables

    def work() -> Response:
        if format == "json":
            return Response(calculation.run(query, tables.get), media_type="application/json")
        path = request.url.path.removesuffix("/file")
        return result_as_file(calculation, calculation.result(query, tables.get), format, path)

    return await request.scope["claim"].run(work)
