"""Schemathesis, seeded, over the whole OpenAPI document: no 5xx, and every answer as it is documented.

LIFEQUOTE_GENERATED_REQUESTS raises the number of requests for each route.
"""

import os

import pytest
import schemathesis
from hypothesis import HealthCheck, Phase, assume, given, settings
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from tests.conftest import empty_database
from tests.processes import Replica
from tests.support.examples import DOCUMENT, OPERATIONS

COUNT = int(os.environ.get("LIFEQUOTE_GENERATED_REQUESTS", "4"))
SCHEMA = schemathesis.openapi.from_dict(DOCUMENT)
CHECKS = [not_a_server_error, status_code_conformance, content_type_conformance, response_schema_conformance]


@pytest.fixture(scope="module")
def url(tmp_path_factory):
    folder = tmp_path_factory.mktemp("generated")
    with empty_database(folder) as database_url, Replica(database_url, folder) as replica:
        yield replica.url


@pytest.mark.parametrize(("method", "path"), [operation[:2] for operation in OPERATIONS])
def test_generated_requests(url, method, path):
    operation = SCHEMA[path][method]

    @given(operation.as_strategy() | operation.as_strategy(generation_mode=GenerationMode.NEGATIVE))
    @settings(max_examples=COUNT, suppress_health_check=list(HealthCheck), phases=[Phase.generate])
    def answers_as_documented(case):
        assume(len(str(case.query).encode(errors="replace")) < 8000)  # the HTTP server itself refuses a huge URL
        case.call_and_validate(base_url=url, checks=CHECKS, timeout=60)

    answers_as_documented()
