"""Assembles the service."""

import asyncio
import importlib
import pkgutil
from collections.abc import AsyncIterator
from contextlib import ExitStack, asynccontextmanager
from typing import Any

from fastapi import FastAPI, Request
from starlette.middleware.cors import CORSMiddleware
from starlette.routing import BaseRoute
from starlette.types import ASGIApp, Receive, Scope, Send

from lifequote import __version__, api
from lifequote.api.access import Gate
from lifequote.api.envelope import Envelope
from lifequote.api.errors import EXPECTED, Problem, answer_with_problems, as_refusal
from lifequote.api.logs import AccessLog
from lifequote.api.metrics import Metrics
from lifequote.api.routing import Route, Router, calculation_routes
from lifequote.api.workload import Workload
from lifequote.settings import Settings
from lifequote.workflows.refresher import Refresher
from lifequote.workflows.services import Services

_KEY_SCHEME = {
    "type": "http",
    "scheme": "bearer",
    "description": "A key from `lifequote keys create`. Until the first is created, none is needed on loopback.",
}


def create_app(settings: Settings | None = None) -> FastAPI:
    return Service(settings or Settings())


class Service(FastAPI):
    def __init__(self, settings: Settings) -> None:
        super().__init__(
            title="Lifequote",
            version=__version__,
            description="Premiums, reserves, annuities and multi-state valuations for life insurance.",
            routes=_feature_routes(),
            lifespan=_lifespan,
            openapi_url=None,  # served with /docs by a route of our own, which has an access rule like any other
            redirect_slashes=False,  # behind a proxy, the redirect would name the wrong scheme
            telemetry={"tracing": False, "metrics": False, "logs": False, "auto_configure": False},
        )
        self.services = self.state.services = Services(settings)
        self.refresher = Refresher(self.services.refresh, self.services.tables.preload)
        self.gate = Gate(self.services, self.refresher)
        self.workload = Workload(settings.heavy_jobs)
        self.metrics = Metrics()
        self.access_log = AccessLog() if settings.access_log else None
        answer_with_problems(self)

    def build_middleware_stack(self) -> ASGIApp:
        app: ASGIApp = _Shortcut(super().build_middleware_stack(), self.routes)
        if origins := self.services.settings.cors_origins:
            exposed = ["Content-Disposition", "Idempotent-Replayed", "Location", "Retry-After", "X-Request-ID"]
            exposed += ["Lifequote-Policies-Valued", "Lifequote-Rows-Left-Out", "Lifequote-Warnings"]
            app = CORSMiddleware(app, origins, allow_methods=["*"], allow_headers=["*"], expose_headers=exposed)
        return Envelope(app, self.metrics, self.access_log)

    def openapi(self) -> dict[str, Any]:
        document = super().openapi()
        components = document.setdefault("components", {})
        problem = Problem.model_json_schema(ref_template="#/components/schemas/{model}", mode="serialization")
        components.setdefault("schemas", {}).update(problem.pop("$defs"), Problem=problem)
        components["securitySchemes"] = {"key": _KEY_SCHEME}
        for route in self.routes:
            if isinstance(route, Route) and route.include_in_schema and route.access != "public":
                for method in route.methods or ():
                    document["paths"][route.path_format][method.lower()]["security"] = [{"key": [route.access]}]
        return document


class _Shortcut:
    """Takes a calculation straight to its route. Trying each route in turn would cost more than a premium does."""

    def __init__(self, app: ASGIApp, routes: list[BaseRoute]) -> None:
        self._app = app
        self._calculations = calculation_routes(routes)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        route = self._calculations.get(scope["path"]) if scope.get("method") == "POST" else None
        if route is None:
            await self._app(scope, receive, send)
            return
        scope["route"] = route
        try:
            response = await route.respond(Request(scope, receive))
        except EXPECTED as error:
            response = as_refusal(error).response()
        except Exception as error:
            await as_refusal(error).response()(scope, receive, send)
            raise  # for the server to log
        await response(scope, receive, send)


def _feature_routes() -> list[BaseRoute]:
    """The routes of every `Router` in the `routes` module of each package beside this file."""
    routes: list[BaseRoute] = []
    for feature in pkgutil.iter_modules(api.__path__):
        if feature.ispkg:
            module = importlib.import_module(f"{api.__name__}.{feature.name}.routes")
            routes += [route for value in vars(module).values() if isinstance(value, Router) for route in value.routes]
    return routes


@asynccontextmanager
async def _lifespan(app: Service) -> AsyncIterator[None]:
    with ExitStack() as closing:
        closing.callback(app.services.close)
        await asyncio.to_thread(app.services.prepare)
        for worker in (app.refresher, app.access_log):
            if worker is not None:
                worker.start()
                closing.callback(worker.stop)
        yield
