"""The router that every feature uses, so that all routes read, refuse and describe themselves alike."""

import inspect
from collections.abc import Callable, Coroutine, Iterator, Mapping, Sequence
from typing import Annotated, Any, Literal, TypeVar

from fastapi import APIRouter, Depends, Request, Response
from fastapi.dependencies.models import Dependant
from fastapi.routing import APIRoute
from pydantic import BaseModel
from starlette.concurrency import run_in_threadpool

from lifequote.api.bodies import MAX_JSON_BYTES, parse_json, read_body
from lifequote.api.calculations import Calculation
from lifequote.api.downloads import DOWNLOADS, FormatQuery, download
from lifequote.api.errors import PROBLEM_JSON
from lifequote.engine.errors import InputError
from lifequote.formats.export import Grid
from lifequote.forms.base import unknown_name
from lifequote.store.keys import OPEN_CALLER, Caller
from lifequote.workflows.services import Services

Access = Literal["public", "calculate", "quote", "admin"]
Handler = Callable[[Request], Coroutine[Any, Any, Response]]
Function = TypeVar("Function", bound=Callable[..., Any])


async def _services(request: Request) -> Services:
    services: Services = request.app.state.services
    return services


async def _caller(request: Request) -> Caller:
    caller: Caller = request.scope.get("caller", OPEN_CALLER)
    return caller


ServicesOfApp = Annotated[Services, Depends(_services)]
CallerOfRequest = Annotated[Caller, Depends(_caller)]  # `caller.owner` says whose quotes these are


class Route(APIRoute):
    access: Access
    calculation: Calculation | None = None

    def get_route_handler(self) -> Handler:
        ordinary = super().get_route_handler()
        parameters = frozenset(_query_names(self.dependant))

        async def handle(request: Request) -> Response:
            if request.scope["query_string"]:
                for name in request.query_params.keys() - parameters:
                    raise unknown_name(name, parameters, "query parameter")
            if self.body_field is None:
                return await ordinary(request)
            body = await read_body(request, MAX_JSON_BYTES)
            document = parse_json(body)
            if self.calculation is None:
                return await ordinary(_JsonRequest(request, body, document))
            if self.calculation.grids is not None and request.query_params.get("format", "json") != "json":
                return await run_in_threadpool(_as_file, self.calculation, document, request)
            answer = await self.calculation.answer(document, request.app.state.services.tables)
            return Response(answer, media_type="application/json")

        return handle


def _as_file(calculation: Calculation, document: Any, request: Request) -> Response:
    assert calculation.grids is not None
    wanted = request.query_params["format"]
    if wanted not in ("csv", "xlsx"):
        raise InputError("unknown_choice", "format should be 'json', 'csv' or 'xlsx'.", "/format")
    result = calculation.result(calculation.validate(document), request.app.state.services.tables.get)
    return download(
        "csv" if wanted == "csv" else "xlsx", request.url.path.removeprefix("/v1/"), calculation.grids(result)
    )


class Router(APIRouter):
    """`access` is the scope that a key needs for these routes."""

    def __init__(self, tag: str, access: Access) -> None:
        problem = {PROBLEM_JSON: {"schema": {"$ref": "#/components/schemas/Problem"}}}
        super().__init__(
            tags=[tag],
            route_class=type("Route", (Route,), {"access": access}),
            responses={"4XX": {"description": "The request was refused", "content": problem}},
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
    ) -> Callable[[Function], Function]:
        """Serve `function(request: SomeForm, resolver: Resolver) -> SomeResult` by POST, off the event loop.

        With `grids`, which takes the result, the route also answers `?format=csv` and `?format=xlsx`.
        """

        def register(function: Function) -> Function:
            signature = inspect.signature(function)
            request = signature.parameters["request"]
            format = inspect.Parameter("format", inspect.Parameter.KEYWORD_ONLY, default="json", annotation=FormatQuery)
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
                responses=DOWNLOADS if grids else None,
                openapi_extra=json_examples(examples),
            )
            route = self.routes[-1]
            assert isinstance(route, Route)
            route.calculation = Calculation(request.annotation, function, quick, grids)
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


def _query_names(dependant: Dependant) -> Iterator[str]:
    for parameter in dependant.query_params:
        kind = parameter.field_info.annotation
        if isinstance(kind, type) and issubclass(kind, BaseModel):
            yield from (field.alias or name for name, field in kind.model_fields.items())
        else:
            yield parameter.alias
    for dependency in dependant.dependencies:
        yield from _query_names(dependency)
