import os
from pathlib import Path
from typing import Annotated, Any, BinaryIO, Literal, Self

import anyio
from fastapi import Query, Request, Response
from fastapi.responses import StreamingResponse
from pydantic import model_validator

from lifequote.api.bodies import parse_json, save_body
from lifequote.api.downloads import DOWNLOADS, MEDIA_TYPES, Format, warnings_header
from lifequote.api.portfolios.worker import value_upload
from lifequote.api.routing import Router, ServicesOfApp
from lifequote.api.uploads import file_body
from lifequote.engine.errors import InputError, within
from lifequote.forms.portfolio_results import PortfolioValuation
from lifequote.forms.portfolios import PortfolioOptions, stated_bases

MAX_FILE_BYTES = 256 * 2**20
MAX_SECONDS = 240  # with the wait for a turn, less than the proxy in deploy/ waits

router = Router("Volume", access="calculate")

EXAMPLE = """\
policy_id,mortality,interest,type,age,term,duration,sum_assured
A-1,emssa-09-male,0.04,endowment,35,20,7.5,500000
A-2,emssa-09-female,0.04,term,42,10,3,1200000
A-3,emssa-09-male,0.035,whole_life,50,,12.25,300000
"""


class PortfolioQuery(PortfolioOptions):
    format: Format = "json"
    """`json` for the totals, `csv` for one `table`, or `xlsx` for a sheet of each."""
    table: Literal["policies", "totals", "cash_flows"] = "policies"
    """With `csv`: which rows. Those of `policies` include each row left out, with its `error`."""

    @model_validator(mode="after")
    def _table_needs_csv(self) -> Self:
        if self.format != "csv" and self.table != "policies":
            self.refuse("table", f"{self.format} holds them all")
        return self


@router.post(
    "/v1/portfolios/valuations",
    summary="Value a file of policies",
    response_model=PortfolioValuation,
    responses=DOWNLOADS,
    openapi_extra=file_body("Three policies", EXAMPLE),
)
async def value_portfolio(
    request: Request, services: ServicesOfApp, query: Annotated[PortfolioQuery, Query()]
) -> Response:
    """The body is a CSV, XLSX or Parquet file. It gives each policy's premium and reserve, totals and cash flows.

    The headers `Lifequote-Policies-Valued` and `Lifequote-Rows-Left-Out` give the counts in every format.
    """
    with within("/bases"):
        document = None if query.bases is None else parse_json(query.bases.encode())
    bases = {} if query.bases is None else stated_bases(document)
    async with anyio.TemporaryDirectory(prefix="lifequote-") as folder:  # removing a large file takes a while
        source, target = Path(folder, "policies"), Path(folder, "result")
        await save_body(request, MAX_FILE_BYTES, source)
        with anyio.move_on_after(MAX_SECONDS):
            job = services.settings, source, target, query, bases, query.format, query.table
            totals, warnings = await anyio.to_process.run_sync(value_upload, *job, cancellable=True)
            counts = {
                "Lifequote-Policies-Valued": str(totals.policies),
                "Lifequote-Rows-Left-Out": str(totals.rows_left_out),
            }
            return _sending(target.open("rb"), query.format, counts | warnings_header(warnings))
    detail = f"The valuation was stopped after {MAX_SECONDS} seconds. Split the file, or use `lifequote value`."
    raise InputError("too_much_work", detail)


def _sending(file: BinaryIO, format: Format, headers: dict[str, str]) -> Response:
    """The file is open, so it outlives its folder, and nothing is left behind if the client goes away."""
    headers["Content-Length"] = str(os.fstat(file.fileno()).st_size)
    if format != "json":
        headers["Content-Disposition"] = f'attachment; filename="valuation.{format}"'

    def pieces() -> Any:
        with file:
            yield from iter(lambda: file.read(2**18), b"")

    return StreamingResponse(pieces(), headers=headers, media_type=MEDIA_TYPES.get(format, "application/json"))
