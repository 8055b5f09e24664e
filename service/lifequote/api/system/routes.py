from importlib.resources import files
from pathlib import Path
from typing import Literal

from fastapi import Request, Response
from fastapi.responses import FileResponse, JSONResponse, PlainTextResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4
from starlette.exceptions import HTTPException

from lifequote.api.access import refreshed
from lifequote.api.errors import database_unavailable
from lifequote.api.routing import Router
from lifequote.forms.results import Output

router = Router("System", access="public")

_HERE = Path(__file__).parent
_SWAGGER = Path(str(files("fastapi_swagger.resources")))
_REFERENCE_FILES = {
    "start.js": _HERE / "reference.js",
    **{name: _SWAGGER / name for name in ("swagger-ui-bundle.js", "swagger-ui.css", "favicon-32x32.png")},
}


class Health(Output):
    status: Literal["ok"]
    """Always `ok`: a failure has another HTTP status."""


@router.get("/health", summary="Whether the process is alive")
async def health() -> Health:
    return Health(status="ok")


@router.get("/ready", summary="Whether the database answers")
async def ready(request: Request) -> Health:
    """A 503 while it does not. Calculations on cached tables go on meanwhile."""
    if not await refreshed(request.app.refresher):
        raise database_unavailable()
    return Health(status="ok")


@router.get("/metrics", summary="Metrics for Prometheus", response_class=PlainTextResponse)
def metrics(request: Request) -> Response:
    """Counts and durations of requests, summed over the workers of this replica."""
    return Response(request.app.metrics.report(request.app.refresher.healthy), media_type=CONTENT_TYPE_PLAIN_0_0_4)


@router.get("/openapi.json", summary="The OpenAPI document", include_in_schema=False)
def openapi(request: Request) -> Response:
    return JSONResponse(request.app.openapi())


@router.get("/docs", summary="The reference", include_in_schema=False)
async def reference() -> Response:
    return FileResponse(_HERE / "reference.html")


@router.get("/docs/{name}", summary="A script, style or icon of the reference", include_in_schema=False)
async def reference_file(name: str) -> Response:
    if name not in _REFERENCE_FILES:
        raise HTTPException(404)
    return FileResponse(_REFERENCE_FILES[name])
