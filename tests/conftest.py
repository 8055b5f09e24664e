import os
import re
import uuid
from contextlib import contextmanager

import pytest
import sqlalchemy as sa
from fastapi.testclient import TestClient
from hypothesis import settings

from lifequote.api.app import create_app
from lifequote.settings import Settings
from lifequote.workflows.services import Services

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


STORE_TESTS = re.compile(
    r"tests/(store|cli|client|promises|web/test_documents|api/(tables|quotes|test_(access|http|openapi|reference)))"
)


def pytest_collection_modifyitems(items):
    """Marks the tests that say something about the database. The rest only read bundled tables from the cache."""
    for item in items:
        if "database_url" in item.fixturenames or STORE_TESTS.match(item.nodeid):
            item.add_marker("store")


@contextmanager
def empty_database(folder):
    """A SQLite file, or a database of its own on the server that LIFEQUOTE_TEST_POSTGRES_URL names."""
    server = os.environ.get("LIFEQUOTE_TEST_POSTGRES_URL")
    if not server:
        yield f"sqlite:///{folder / 'test.sqlite3'}"
        return
    url = sa.make_url(server).set(drivername="postgresql+psycopg")
    name = f"lifequote_test_{uuid.uuid4().hex}"
    admin = sa.create_engine(url, isolation_level="AUTOCOMMIT", poolclass=sa.NullPool)
    with admin.connect() as connection:
        connection.exec_driver_sql(f"CREATE DATABASE {name}")
    try:
        yield url.set(database=name).render_as_string(hide_password=False)
    finally:
        with admin.connect() as connection:
            connection.exec_driver_sql(f"DROP DATABASE {name} WITH (FORCE)")


def serving(database_url, **options):
    app = create_app(Settings(database_url=database_url, **{"access_log": False, **options}))
    return TestClient(app, base_url="http://127.0.0.1:8000", client=("127.0.0.1", 50000))


@pytest.fixture
def database_url(tmp_path):
    with empty_database(tmp_path) as url:
        yield url


@pytest.fixture
def services(database_url):
    services = Services(Settings(database_url=database_url))
    services.prepare()
    yield services
    services.close()


@pytest.fixture
def fresh_client(database_url):
    """A service on a database of its own, for tests that store something."""
    with serving(database_url) as client:
        yield client


@pytest.fixture(scope="session")
def client(tmp_path_factory):
    """One service for all the tests that store nothing."""
    with empty_database(tmp_path_factory.mktemp("service")) as url, serving(url) as client:
        yield client


@pytest.fixture(scope="session")
def post(client):
    """The answer to a request that must succeed."""

    def send(path, body):
        response = client.post(path, json=body)
        assert response.status_code == 200, response.text
        return response.json()

    return send


@pytest.fixture(scope="session")
def refusal(client):
    """The first fault of a request that must get a 422."""

    def send(path, body):
        response = client.post(path, json=body)
        assert response.status_code == 422, response.text
        assert response.headers["content-type"] == "application/problem+json"
        return response.json()["errors"][0]

    return send
