"""Assembles the service."""

import asyncio
import importlib
import logging
import pkgutil
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any

from fastapi import FastAPI
from sqlalchemy.exc import SQLAlchemyError
from starlette.routing import BaseRoute

from lifequote import __version__, api
from lifequote.api.errors import Problem, answer_with_problems
from lifequote.api.routing import Router
from lifequote.settings import Settings
from lifequote.workflows.services import Services

REFRESH_SECONDS = 0.4

logger = logging.getLogger(__name__)


class Service(FastAPI):
    def openapi(self) -> dict[str, Any]:
        document = super().openapi()
        problem = Problem.model_json_schema(ref_template="#/components/schemas/{model}", mode="serialization")
        document.setdefault("components", {}).setdefault("schemas", {}).update(problem.pop("$defs"), Problem=problem)
        return document


def create_app(settings: Settings | None = None) -> FastAPI:
    app = Service(
        title="Lifequote",
        version=__version__,
        description="Premiums, reserves, annuities and multi-state valuations for life insurance.",
        routes=_feature_routes(),
        lifespan=_lifespan,
        docs_url=None,
        redoc_url=None,
        telemetry={"tracing": False, "metrics": False, "logs": False, "auto_configure": False},
    )
    app.state.services = Services(settings or Settings())
    answer_with_problems(app)
    return app


def _feature_routes() -> list[BaseRoute]:
    """The routes of every `Router` in the `routes` module of each package beside this file."""
    routes: list[BaseRoute] = []
    for feature in pkgutil.iter_modules(api.__path__):
        if feature.ispkg:
            module = importlib.import_module(f"{api.__name__}.{feature.name}.routes")
            routes += [route for value in vars(module).values() if isinstance(value, Router) for route in value.routes]
    return routes


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    services: Services = app.state.services
    await asyncio.to_thread(services.prepare)
    refreshing = asyncio.create_task(_keep_fresh(services))
    try:
        yield
    finally:
        refreshing.cancel()
        services.close()


async def _keep_fresh(services: Services) -> None:
    reachable = True
    while True:
        await asyncio.sleep(REFRESH_SECONDS)
        try:
            await asyncio.to_thread(services.refresh)
            reachable = True
        except SQLAlchemyError:
            if reachable:
                logger.warning("The database does not answer. Cached tables stay in use.")
            reachable = False
