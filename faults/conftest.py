import pytest

from faults.topology import Cluster


def pytest_addoption(parser):
    parser.addoption("--quotes", type=int, default=500, help="How many quotes the load test stores.")


def pytest_configure(config):
    config.addinivalue_line("markers", "essential: part of the short form that CI runs")


@pytest.fixture(scope="session")
def cluster():
    with Cluster() as cluster:
        yield cluster


@pytest.fixture
def postgres_url(cluster):
    return cluster.new_database()


@pytest.fixture
def sqlite_url(tmp_path):
    return f"sqlite:///{tmp_path / 'faults.sqlite3'}"


@pytest.fixture(params=["sqlite_url", "postgres_url"])
def either_url(request):
    return request.getfixturevalue(request.param)
