"""Routes that exist only in tests, to try the HTTP layer apart from any feature."""

import threading
from contextlib import contextmanager
from unittest.mock import patch

from fastapi import Query, Request

from lifequote.api import app
from lifequote.api.bodies import read_body
from lifequote.api.routing import CallerOfRequest, Router
from lifequote.forms.base import Form
from lifequote.forms.resolver import Resolver
from lifequote.forms.results import Output
from tests.conftest import serving

FILE_LIMIT = 100_000

calculating = Router("Probes", access="calculate")
quoting = Router("Probes", access="quote")
administering = Router("Probes", access="admin")

release = threading.Event()
started = threading.Semaphore(0)
validated_on = []


class Item(Form):
    value: float

    def model_post_init(self, _context):
        validated_on.append(threading.current_thread().name)


class Probe(Form):
    items: list[Item] = []  # noqa: RUF012
    table: str | None = None
    text: str = ""
    block: bool = False
    fail: bool = False


class Answer(Output):
    total: float


def probe(request: Probe, resolver: Resolver) -> Answer:
    if request.fail:
        raise KeyError(request.text)
    if request.block:
        started.release()
        assert release.wait(20)
    if request.table:
        resolver.version(request.table)
    return Answer(total=sum(item.value for item in request.items))


calculating.calculation("/probe", summary="Probe", examples={}, quick=lambda request: not request.block)(probe)


@calculating.calculation("/probe/slow", summary="Probe", examples={})
def never_quick(request: Probe, resolver: Resolver) -> Answer:
    return probe(request, resolver)


@quoting.post("/probe/ordinary")
def ordinary(request: Probe) -> Answer:
    return probe(request, None)


@quoting.get("/probe/owner/{name}")
async def owner(name: str, caller: CallerOfRequest, one: str = "", many: list[str] = Query([])) -> str:  # noqa: B008
    return caller.owner


@administering.put("/probe/file")
async def file(request: Request) -> int:
    return len(await read_body(request, FILE_LIMIT))


@contextmanager
def probing(database_url, **options):
    routes = [*calculating.routes, *quoting.routes, *administering.routes, *app._feature_routes()]
    with patch.object(app, "_feature_routes", return_value=routes):
        client = serving(database_url, **options)
    with client:
        yield client


def new_key(client, *scopes, **options):
    """The headers that send a new key."""
    _, secret = client.app.services.key_repository.create("test", scopes, **options)
    return {"Authorization": f"Bearer {secret}"}


def outcome(response):
    """The status, with the code if it is a refusal."""
    if response.status_code < 400:
        return response.status_code
    assert response.headers["content-type"] == "application/problem+json"
    return response.status_code, response.json()["errors"][0]["code"]
