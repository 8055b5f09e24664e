"""The client against a scripted transport, with no socket."""

import asyncio
import time

import anyio
import httpx
import pytest

from lifequote.client import ApiError, AsyncClient, Client, Retries, Unreachable
from tests.api.quotes.shop import TERM_MX


class Script:
    def __init__(self, kind):
        self.kind, self.requests, self.waits = kind, [], []

    def create_quote(self, *outcomes, **options):
        pending = list(outcomes)

        def answer(request):
            self.requests.append(request)
            if isinstance(outcome := pending.pop(0), Exception):
                raise outcome
            return outcome

        client = self.kind("http://127.0.0.1/base", "lq_key\n", transport=httpx.MockTransport(answer), **options)
        result = client.create_quote(TERM_MX)
        return asyncio.run(result) if self.kind is AsyncClient else result


@pytest.fixture(params=[Client, AsyncClient])
def script(request, monkeypatch):
    script = Script(request.param)

    async def wait(seconds):
        script.waits.append(seconds)

    sleeping = {"time": (time, script.waits.append), "anyio": (anyio, wait)}
    for name, (module, sleep) in sleeping.items():
        monkeypatch.setattr(f"lifequote.client.clients.{name}", type(module.__name__, (), {"sleep": sleep}))
    return script


@pytest.fixture(scope="module")
def quote(client):
    dates = {"created_at": "2027-01-01T00:00:00Z", "expires_at": "2027-01-31T00:00:00Z", "erased_at": None}
    return client.post("/v1/quotes/preview", json=TERM_MX).json() | dates | {"id": "1", "added_later": 7}


def test_every_attempt_carries_the_same_key_and_retry_after_is_kept(script, quote):
    busy = httpx.Response(429, headers={"Retry-After": "7"})
    made = script.create_quote(httpx.ReadTimeout("lost"), httpx.Response(502), busy, httpx.Response(201, json=quote))
    assert (str(made.instalment), made.added_later) == (quote["instalment"], 7)
    assert len({(each.headers["idempotency-key"], each.content) for each in script.requests}) == 1
    assert (script.requests[0].url.path, script.requests[0].headers["authorization"]) == (
        "/base/v1/quotes",
        "Bearer lq_key",
    )
    assert (0.125 <= script.waits[0] <= 0.25 <= script.waits[1] <= 0.5, script.waits[2]) == (True, 7)
    script.create_quote(httpx.Response(201, json=quote))
    assert script.requests[-1].headers["idempotency-key"] != script.requests[0].headers["idempotency-key"]


def test_a_refusal_is_raised_at_once_with_its_problem(script, client):
    problem = client.post("/v1/quotes/preview", json=TERM_MX | {"term": 11}).json()
    with pytest.raises(ApiError, match="422 option_not_offered: term must be") as raised:
        script.create_quote(httpx.Response(422, json=problem))
    assert (raised.value.problem.model_dump(exclude_unset=True), script.waits) == (problem, [])


def test_giving_up_hands_over_the_key(script):
    with pytest.raises(Unreachable) as raised:
        script.create_quote(*[httpx.ConnectError("refused")] * 2, retries=Retries(attempts=2))
    assert [each.headers["idempotency-key"] for each in script.requests] == [raised.value.idempotency_key] * 2
    assert isinstance(raised.value.__cause__, httpx.ConnectError)


@pytest.mark.parametrize(("status", "headers"), [(429, {"Retry-After": "3600"}), (500, {}), (200, {}), (302, {})])
def test_answers_that_are_neither_a_quote_nor_worth_a_retry(script, status, headers):
    with pytest.raises(ApiError, match="Sign in") as raised:
        script.create_quote(httpx.Response(status, headers=headers, text="<html>Sign in"))
    assert (raised.value.problem.status, raised.value.code, script.waits) == (status, None, [])


def test_a_quote_cannot_be_sent_without_a_key():
    with Client() as client, pytest.raises(ValueError, match="create_quote"):
        client.calculate("/v1/quotes", TERM_MX)
