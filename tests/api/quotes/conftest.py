import pytest

from tests.conftest import empty_database, serving


@pytest.fixture(scope="session")
def shop(tmp_path_factory):
    """One service for the tests that store products and quotes under names of their own."""
    with empty_database(tmp_path_factory.mktemp("shop")) as url, serving(url) as client:
        yield client
