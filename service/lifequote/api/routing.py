"""The router that every feature uses, so that all routes read, refuse and describe themselves alike."""

import inspect
from collections.abc import Callable, Coroutine, Mapping, Sequence
from typing import Annotated, Any, TypeVar, get_args

from fastapi import APIRouter, Depends, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.routing import APIRoute
from starlette.routing import BaseRoute

from lifequote.api.access import Access
from lifequote.api.bodies import MAX_JSON_BYTES, SMALL_BYTES, invalid_text, parse_json, receive_body
from lifequote.api.calculations import Calculation
from lifequote.api.downloads import (
    CHART_DOWNLOADS,
    DOWNLOADS,
    ChartFormat,
    ChartFormatQuery,
    Format,
    FormatQuery,
    download,
    warnings_header,
)
from lifequote.api.errors import PROBLEM_JSON
from lifequote.api.parameters import check_query, query_parameters
from lifequote.api.workload import Claim
from lifequote.engine.errors import InputError
from lifequote.formats.export import Grid
from lifequote.forms.results import Output, Result
from lifequote.store.keys import Caller
from lifequote.web.charts import SVG_MEDIA_TYPE
from lifequote.workflows.services import Services

Handler = Callable[[Request], Coroutine[Any, Any, Response]]
Function = TypeVar("Function", bound=Callable[..., Any])


async def _services(request: Request) -> Services:
    services: Services = request.app.services
    return services


async def _caller(request: Request) -> Caller:
    caller: Caller = request.scope["caller"]
    return caller


ServicesOfApp = Annotated[Services, Depends(_services)]
CallerOfRequest = Annotated[Caller, Depends(_caller)]  # `caller.owner` says whose quotes these are


class Route(APIRoute):
    access: Access
    calculation: Calculation | None = None

    def get_route_handler(self) -> Handler:
        self._ordinary = super().get_route_handler()
        self._repeatable = dict(query_parameters(self.dependant))
        return self.respond

    async def respond(self, request: Request) -> Response:
        """Access is checked before a byte of the body is read."""
        scope = request.scope
        owner = None
        if self.access != "public":
            caller = scope["caller"] = await request.app.gate.admit(scope, self.access)
            owner = caller.owner
        is_page = self.access == "public" and not self.include_in_schema  # shared links pick up parameters
        if scope["query_string"] and not is_page:
            check_query(request, self._repeatable)
        if "\x00" in scope["path"]:
            raise invalid_text()
        with Claim(request.app.workload, lane=(owner, self.path)) as claim:
            scope["claim"] = claim
            if self.body_field is None:
                return await self._ordinary(request)
            body = await receive_body(request, MAX_JSON_BYTES)
            if self.calculation is not None:
                return await _calculate(self.calculation, request, body, claim)
            if len(body) > SMALL_BYTES:
                document = await claim.run(lambda: self._validate(parse_json(body)))
            else:
                document = parse_json(body)
                if self.access != "quote":  # a quote is short, and mostly waits for the database
                    await claim.take_turn()
            return await self._ordinary(_JsonRequest(request, body, document))

    def _validate(self, document: Any) -> Any:
        """FastAPI would do this on the event loop. It passes on a form that is valid already."""
        assert self.body_field is not None
        form, complaints = self.body_field.validate(document, loc=("body",))
        if complaints:
            raise RequestValidationError(complaints, body=document)
        return form


def calculation_routes(routes: Sequence[BaseRoute]) -> dict[str, Route]:
    return {route.path: route for route in routes if isinstance(route, Route) and route.calculation}


async def _calculate(calculation: Calculation, request: Request, body: bytes, claim: Claim) -> Response:
    tables = request.app.services.tables
    if calculation.grids and request.scope["query_string"] and request.query_params.get("format", "json") != "json":
        return await claim.run(lambda: _as_file(calculation, parse_json(body), request))
    if len(body) > SMALL_BYTES:
        answer = await claim.run(lambda: calculation.run(calculation.validate(parse_json(body)), tables.get))
    else:
        form = calculation.validate(parse_json(body))
        answer = calculation.run_if_quick(form, tables) or await claim.run(lambda: calculation.run(form, tables.get))
    return Response(answer, media_type="application/json")


def _as_file(calculation: Calculation, document: Any, request: Request) -> Response:
    wanted = request.query_params["format"]
    choices = get_args(ChartFormat if calculation.chart else Format)
    if wanted not in choices:
        raise InputError("unknown_choice", f"format should be one of {', '.join(choices)}.", "/format")
    result = calculation.result(calculation.validate(document), request.app.services.tables.get)
    return result_as_file(calculation, result, wanted, request.url.path)


def result_as_file(calculation: Calculation, result: Output, format: str, path: str) -> Response:
    if calculation.chart and format == "svg":
        response = Response(calculation.chart(result), media_type=SVG_MEDIA_TYPE)
    else:
        assert calculation.grids is not None
        response = download("csv" if format == "csv" else "xlsx", path.removeprefix("/v1/"), calculation.grids(result))
    if isinstance(result, Result):
        response.headers.update(warnings_header(result.warnings))
    return response


class Router(APIRouter):
    """`access` is the scope that a key needs for these routes."""

    def __init__(self, tag: str, access: Access) -> None:
        problem = {PROBLEM_JSON: {"schema": {"$ref": "#/components/schemas/Problem"}}}
        super().__init__(
            tags=[tag],
            route_class=type("Route", (Route,), {"access": access}),
            responses={
                "4XX": {"description": "The request was refused", "content": problem},
                "503": {
                    "description": "Not now: try again after Retry-After",
                    "content": problem,
                },
            },
            generate_unique_id_function=lambda route: route.name,
        )

    def calculation(
        self,
        path: str,
        *,
        summary: str,
        examples: Mapping[str, Any],
        quick: Callable[[Any], bool] | None = None,
        grids: Callable[[Any], Sequence[Grid]] | None = None,
        chart: Callable[[Any], str] | None = None,
    ) -> Callable[[Function], Function]:
        """Serve `function(request: SomeForm, resolver: Resolver) -> SomeResult` by POST, off the event loop.

        With `grids`, which takes the result, the route also answers `?format=csv` and `?format=xlsx`;
        with `chart` as well, `?format=svg`.
        """

        def register(function: Function) -> Function:
            signature = inspect.signature(function)
            request = signature.parameters["request"]
            formats = ChartFormatQuery if chart else FormatQuery
            format = inspect.Parameter("format", inspect.Parameter.KEYWORD_ONLY, default="json", annotation=formats)
            parameters = [request, format] if grids else [request]

            def described() -> None:
                """Stands for the function in the OpenAPI document, without its resolver."""

            described.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
            self.add_api_route(
                path,
                described,
                methods=["POST"],
                name=function.__name__,
                summary=summary,
                description=inspect.getdoc(function) or summary,
                responses=CHART_DOWNLOADS if chart else DOWNLOADS if grids else None,
                openapi_extra=json_examples(examples),
            )
            route = self.routes[-1]
            assert isinstance(route, Route)
            route.calculation = Calculation(request.annotation, function, quick, grids, chart)
            return function

        return register


def json_examples(examples: Mapping[str, Any]) -> dict[str, Any]:
    """A route's `openapi_extra`, from example bodies by title. A test sends each one."""
    named = {title: {"summary": title, "value": body} for title, body in examples.items()}
    return {"requestBody": {"content": {"application/json": {"examples": named}}}}


class _JsonRequest(Request):
    """A request whose JSON is read already, whatever content type it was sent with."""

    def __init__(self, request: Request, body: bytes, document: Any) -> None:
        headers = [header for header in request.scope["headers"] if header[0] != b"content-type"]
        super().__init__({**request.scope, "headers": [*headers, (b"content-type", b"application/json")]})
        self._body, self._json = body, document
