import re
import socket

import pytest
import sqlalchemy as sa
from fastapi.testclient import TestClient

from lifequote.api.routing import Route
from tests.conftest import empty_database
from tests.probes import new_key, outcome, probing
from tests.processes import eventually

PORTAL = "https://portal.example"


@pytest.fixture(scope="module")
def open_client(tmp_path_factory):
    with empty_database(tmp_path_factory.mktemp("open")) as url, probing(url, cors_origins=PORTAL) as client:
        yield client


@pytest.fixture(scope="module")
def keyed(tmp_path_factory):
    with empty_database(tmp_path_factory.mktemp("keyed")) as url, probing(url) as client:
        new_key(client, "admin")
        client.app.services.refresh()
        yield client


def calculate(client, headers=None):
    return outcome(client.post("/probe", json={}, headers=headers))


def guarded_operations(app):
    for route in app.routes:
        assert isinstance(route, Route), f"{route} has no access rule: add it through a Router"
        if route.access != "public":
            yield from ((route, method, re.sub(r"{[^}]+}", "x", route.path)) for method in route.methods)


def test_every_route_of_the_api_needs_a_key(keyed):
    assert [route.path for route in keyed.app.routes if route.path.startswith("/v1") and route.access == "public"] == []
    for _, method, path in guarded_operations(keyed.app):
        response = keyed.request(method, path)
        assert (outcome(response), response.headers["www-authenticate"]) == ((401, "key_required"), "Bearer"), path


def test_every_route_refuses_a_key_with_only_the_other_scopes(keyed):
    others = {"calculate": ["quote"], "quote": ["calculate"], "admin": ["calculate", "quote"]}
    keys = {access: new_key(keyed, *scopes) for access, scopes in others.items()}
    for route, method, path in guarded_operations(keyed.app):
        assert outcome(keyed.request(method, path, headers=keys[route.access])) == (403, "scope_required"), path


def test_only_admin_changes_tables_and_products(keyed):
    for route, method, path in guarded_operations(keyed.app):
        if method in ("PUT", "PATCH", "DELETE") and path.startswith(("/v1/tables", "/v1/products")):
            assert route.access == "admin", path


def test_the_document_names_the_scope_of_each_route(keyed):
    document = keyed.get("/openapi.json").json()
    assert document["components"]["securitySchemes"]["key"]["scheme"] == "bearer"
    assert document["paths"]["/probe/file"]["put"]["security"] == [{"key": ["admin"]}]
    assert "security" not in document["paths"]["/health"]["get"]


@pytest.mark.parametrize(
    ("scopes", "statuses"),
    [
        (["calculate"], [200, 403, 403]),
        (["quote"], [403, 200, 403]),
        (["calculate", "quote"], [200, 200, 403]),
        (["admin"], [200, 200, 200]),
    ],
)
def test_a_new_key_works_at_once_within_its_scopes(keyed, scopes, statuses):
    key = new_key(keyed, *scopes)
    requests = [("POST", "/probe"), ("POST", "/probe/ordinary"), ("PUT", "/probe/file")]
    assert [keyed.request(*request, json={}, headers=key).status_code for request in requests] == statuses


@pytest.mark.parametrize("value", [b"Bearer lq_" + b"0" * 64, b"Bearer nonsense", b"Bearer lq_\xff\xfe"])
def test_an_unknown_key_is_refused(keyed, value):
    assert calculate(keyed, {"Authorization": value}) == (401, "invalid_key")


def test_each_key_is_its_own_owner_unless_it_succeeds_another(keyed):
    def owner(key):
        return keyed.get("/probe/owner/x", headers=key).json()

    first = owner(new_key(keyed, "quote"))
    assert owner(new_key(keyed, "quote")) != first
    assert owner(new_key(keyed, "quote", owner=first)) == first


def test_a_verified_key_costs_no_query(keyed):
    key = new_key(keyed, "calculate")
    assert calculate(keyed, key) == 200
    keyed.app.refresher.stop()
    statements = []
    sa.event.listen(keyed.app.services.database.engine, "before_cursor_execute", lambda *call: statements.append(call))
    try:
        assert (calculate(keyed, key), statements) == (200, [])
    finally:
        keyed.app.refresher.start()


def test_revoking_the_only_key_reaches_every_replica_and_does_not_open_it(database_url):
    with probing(database_url) as first, probing(database_url) as second:
        assert calculate(second) == 200
        key = new_key(first, "calculate")
        assert calculate(second, key) == 200
        assert calculate(second) == (401, "key_required")
        repository = first.app.services.key_repository
        repository.revoke(repository.all()[0].id)
        eventually(lambda: calculate(second, key) == (401, "invalid_key"), seconds=10)
        assert calculate(second) == (401, "key_required")


def test_each_key_has_its_own_rate_limit(database_url):
    with probing(database_url, rate_limit="2/hour") as client:
        assert [calculate(client) for _ in range(3)] == [200] * 3  # no key, so no limit
        usual, other = new_key(client, "calculate"), new_key(client, "calculate")
        generous = new_key(client, "calculate", rate_limit="3/hour")
        assert [calculate(client, usual) for _ in range(3)] == [200, 200, (429, "rate_limited")]
        assert [calculate(client, generous) for _ in range(4)] == [200, 200, 200, (429, "rate_limited")]
        assert calculate(client, other) == 200
        assert 3500 < int(client.post("/probe", json={}, headers=usual).headers["retry-after"]) <= 3600


@pytest.mark.parametrize(
    ("headers", "expected"),
    [
        ({}, 200),
        ({"Host": "localhost:8000"}, 200),
        ({"Host": "[::1]:8000"}, 200),
        ({"Host": "LOCALHOST"}, 200),
        ({"Origin": "http://127.0.0.1:8000"}, 200),
        ({"Origin": PORTAL, "Sec-Fetch-Site": "cross-site"}, 200),
        ({"Authorization": "Bearer placeholder"}, 200),
        ({"Authorization": "Bearer lq_of_another_database"}, (401, "invalid_key")),
        ({"X-Forwarded-For": "127.0.0.1"}, (403, "forwarded_request")),
        ({"Forwarded": "for=192.0.2.1"}, (403, "forwarded_request")),
        ({"X-Real-IP": "192.0.2.1"}, (403, "forwarded_request")),
        ({"Via": "1.1 proxy"}, (403, "forwarded_request")),
        ({"Host": "other.example"}, (403, "foreign_host")),
        ({"Host": "127.0.0.1.other.example"}, (403, "foreign_host")),
        ({"Host": "localhost:8000@other.example"}, (403, "foreign_host")),
        ({"Origin": "https://other.example"}, (403, "cross_site_request")),
        ({"Origin": "http://127.0.0.1:3000"}, (403, "cross_site_request")),
        ({"Origin": "null"}, (403, "cross_site_request")),
        ({"Sec-Fetch-Site": "cross-site"}, (403, "cross_site_request")),
    ],
)
def test_open_mode_serves_only_local_programs(open_client, headers, expected):
    assert calculate(open_client, headers) == expected


def test_open_mode_has_one_owner_and_lets_a_link_be_followed(open_client):
    assert open_client.get("/probe/owner/x", headers={"Sec-Fetch-Site": "cross-site"}).json() == "open"


def test_open_mode_needs_loopback_at_both_ends(open_client):
    def between(peer, server):  # in memory: no connection is made
        return calculate(TestClient(open_client.app, base_url=f"http://{server}", client=(peer, 1)))

    assert between("192.0.2.1", "127.0.0.1:8000") == (403, "forwarded_request")
    assert between("127.0.0.1", "192.0.2.1:8000") == (401, "key_required")
    with socket.socket() as everywhere:
        everywhere.bind(("0.0.0.0", 0))
        assert between("127.0.0.1", f"127.0.0.1:{everywhere.getsockname()[1]}") == (401, "key_required")


def test_open_mode_can_be_turned_off(database_url):
    with probing(database_url, open_mode=False) as client:
        assert calculate(client) == (401, "key_required")
        assert client.get("/ready").status_code == 200


def test_cors_answers_the_listed_origins_alone(open_client, keyed):
    def preflight(client, origin):
        asked = {"Access-Control-Request-Method": "POST", "Access-Control-Request-Headers": "authorization"}
        return client.options("/probe", headers={"Origin": origin, **asked}).headers.get("access-control-allow-origin")

    assert preflight(open_client, PORTAL) == PORTAL
    assert preflight(open_client, "https://other.example") is None
    assert preflight(keyed, PORTAL) is None
    refused = open_client.post("/probe", content="{", headers={"Origin": PORTAL})
    assert (refused.status_code, refused.headers["access-control-allow-origin"]) == (422, PORTAL)
