import asyncio
import json
import logging
import re
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest
from fastapi.testclient import TestClient

from lifequote.api import bodies, workload
from lifequote.api.logs import JsonFormatter
from tests import probes
from tests.conftest import empty_database
from tests.probes import new_key, outcome, probing
from tests.processes import eventually

JSON_ROUTES = ["/probe", "/probe/ordinary"]


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with empty_database(tmp_path_factory.mktemp("http")) as url, probing(url) as client:
        yield client


def in_chunks(service, method, path, chunks):
    """Sends the body piece by piece, with no length. None is a pause that never ends."""

    async def body():
        for chunk in chunks:
            yield await asyncio.Future() if chunk is None else chunk

    async def send():
        transport = httpx.ASGITransport(service.app)
        async with httpx.AsyncClient(transport=transport, base_url="http://127.0.0.1:8000") as client:
            return await client.request(method, path, content=body())

    return service.portal.call(send)


@pytest.mark.parametrize("path", JSON_ROUTES)
@pytest.mark.parametrize("padding", [0, bodies.SMALL_BYTES])
@pytest.mark.parametrize(
    ("body", "code"),
    [
        ("", "invalid_json"),
        ('{"items": [{"value": NaN}]}', "invalid_json"),
        ('{"items": [{"value": 1e999}]}', "out_of_range"),
        ('{"items": [{"value": true}]}', "invalid_value"),
        ('{"items": [{"value": 1%s}]}' % ("0" * 5000), "invalid_json"),
        ('{"text": "a\\u0000"}', "invalid_text"),
        ('{"text": "\\ud800"}', "invalid_text"),
        ('{"text": "a", "text": "b"}', "duplicate_name"),
        ('{"texts": "a"}', "unknown_field"),
        ("[" * 32 + "]" * 32, "invalid_value"),
        ("[" * 33 + "]" * 33, "invalid_json"),
        ('{"a":' * 200_000, "invalid_json"),
    ],
    ids=lambda value: value[:30],
)
def test_a_bad_body_gets_a_clean_refusal(service, path, padding, body, code):
    assert outcome(service.post(path, content=body + " " * padding)) == (422, code)


def test_a_chunked_body_is_read_up_to_the_limit_and_no_further(service):
    assert in_chunks(service, "POST", "/probe", [b'{"items": [{"val', b'ue": 2}]}']).json() == {"total": 2}
    assert in_chunks(service, "PUT", "/probe/file", [b"x" * 1000] * 100).json() == probes.FILE_LIMIT
    assert outcome(in_chunks(service, "PUT", "/probe/file", [*[b"x" * 1000] * 101, None])) == (413, "body_too_large")
    assert outcome(in_chunks(service, "POST", "/probe", [*[b" " * 2**20] * 5, None])) == (413, "body_too_large")
    assert service.app.workload.held_bytes.total() == 0


def test_a_body_that_stops_arriving_is_given_up(service, monkeypatch):
    monkeypatch.setattr(bodies, "MAX_PAUSE_SECONDS", 0.01)
    assert outcome(in_chunks(service, "POST", "/probe", [b"{", None])) == (408, "body_incomplete")


def test_large_bodies_share_a_budget_that_small_ones_are_outside(service, monkeypatch):
    monkeypatch.setattr(workload, "MAX_HELD_BYTES", 80_000)
    assert outcome(service.put("/probe/file", content=b"x" * 40_000)) == 200
    assert outcome(service.put("/probe/file", content=b"x" * 50_000)) == (503, "service_busy")
    monkeypatch.setattr(workload, "MAX_HELD_BYTES", 0)
    assert outcome(service.post("/probe", json={})) == 200


@pytest.mark.parametrize("path", JSON_ROUTES)
def test_a_large_body_is_validated_once_and_off_the_event_loop(service, path):
    probes.validated_on.clear()
    assert service.post(path, json={"items": [{"value": 1}] * 5000}).json() == {"total": 5000}
    assert probes.validated_on == ["AnyIO worker thread"] * 5000
    fault = service.post(path, json={"items": [{"value": 1}] * 5000 + [{}]}).json()["errors"][0]
    assert (fault["pointer"], fault["code"]) == ("/items/5000/value", "missing_field")


@pytest.mark.parametrize(
    ("tail", "expected"),
    [
        ("x?many=1&many=2", 200),
        ("x?one=1&one=2", (422, "duplicate_name")),
        ("x?ones=1", (422, "unknown_field")),
        ("x?one=%00", (422, "invalid_text")),
        ("x%00", (422, "invalid_text")),
    ],
)
def test_no_part_of_a_query_is_ignored(service, tail, expected):
    assert outcome(service.get(f"/probe/owner/{tail}")) == expected


def test_a_flood_of_heavy_work_queues_and_leaves_room_for_others(service, monkeypatch):
    monkeypatch.setattr(workload, "MAX_WAITING", 4)
    probes.release.clear()
    with ThreadPoolExecutor(6) as pool:
        try:
            flood = [pool.submit(service.post, "/probe", json={"block": True}) for _ in range(6)]
            assert probes.started.acquire(timeout=10) and probes.started.acquire(timeout=10)
            eventually(lambda: service.app.workload.waiting == 4, seconds=10)
            refused = service.post("/probe", json={"block": True})
            assert (outcome(refused), refused.headers["retry-after"]) == ((503, "service_busy"), "5")
            assert [outcome(service.post(path, json={})) for path in ("/probe", "/probe/slow")] == [200, 200]
            assert not probes.started.acquire(blocking=False)
        finally:
            probes.release.set()
    assert [outcome(request.result()) for request in flood] == [200] * 6


@pytest.mark.parametrize("path", JSON_ROUTES)
def test_a_fault_of_the_service_is_a_problem_document_with_a_request_id(service, path):
    client = TestClient(service.app, "http://127.0.0.1:8000", raise_server_exceptions=False, client=("127.0.0.1", 1))
    response = client.post(path, json={"fail": True}, headers={"X-Request-ID": "abc-1"})
    assert (outcome(response), response.headers["x-request-id"]) == ((500, "internal_error"), "abc-1")


def test_an_exception_is_logged_without_its_message():
    private = "1990-05-17"
    try:
        raise KeyError(private)
    except KeyError as error:
        record = logging.makeLogRecord({"msg": "a\nb", "levelname": "ERROR", "exc_info": (KeyError, error, None)})
    line = JsonFormatter(quote_exceptions=False).format(record)
    assert "\n" not in line and private not in line
    assert json.loads(line)["exception"] == "KeyError"
    assert private in JsonFormatter(quote_exceptions=True).format(record)


def test_the_access_log_holds_nothing_that_the_client_wrote(database_url, capsys):
    with probing(database_url, access_log=True) as client:
        key = new_key(client, "quote")
        response = client.get("/probe/owner/Ana?one=1990-05-17", headers=key | {"X-Request-ID": 'Ana"<script>'})
        client.request("ANA", "/Ana")
    log = capsys.readouterr().out
    known, unknown = map(json.loads, log.splitlines())
    assert not re.search("Ana|ANA|1990-05|lq_", log)
    assert (known["route"], known["status"], known["key_id"]) == ("/probe/owner/{name}", 200, response.json())
    assert known["request_id"] == response.headers["x-request-id"] != unknown["request_id"]
    assert (unknown["method"], unknown["route"], unknown["status"]) == ("other", "unmatched", 404)


def test_every_page_has_a_content_security_policy(service):
    paths = [route.path for route in service.app.routes if route.access == "public" and "{" not in route.path]
    responses = [service.get(path) for path in paths]
    pages = [response for response in responses if "html" in response.headers.get("content-type", "")]
    assert pages
    assert all(response.headers["x-content-type-options"] == "nosniff" for response in responses)
    assert all("default-src" in page.headers["content-security-policy"] for page in pages)


def test_the_reference_needs_no_other_host(service):
    links = re.findall(r'(?:src|href)="([^"]+)"', service.get("/docs").text)
    assert [service.get(f"/{link}").status_code for link in links] == [200] * 4
    assert outcome(service.get("/docs/__init__.py")) == (404, "not_found")
