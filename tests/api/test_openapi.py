"""Every route is described, and its examples work."""

import pytest
import schemathesis

from tests.conftest import empty_database, serving
from tests.support.examples import DOCUMENT, EXAMPLES, OPERATIONS, QUOTE, examples_of


def test_every_route_has_a_summary_described_parameters_and_an_example():
    for method, path, operation in OPERATIONS:
        assert operation["summary"] != operation["operationId"].replace("_", " ").title(), (method, path)
        assert [each["name"] for each in operation.get("parameters", []) if not each.get("description")] == [], path
        assert examples_of(method, path, operation), (method, path)


def test_every_field_is_described_and_every_schema_has_a_plain_name():
    schemas = DOCUMENT["components"]["schemas"]
    fields = {
        f"{model}.{name}": each for model in schemas for name, each in schemas[model].get("properties", {}).items()
    }
    assert "BenefitForm.sum_assured" in fields
    assert [name for name, field in fields.items() if not field.get("description")] == []
    assert [name for name in schemas if "__" in name] == []  # what FastAPI calls two models of one name


@pytest.fixture(scope="module")
def own_client(tmp_path_factory):
    with empty_database(tmp_path_factory.mktemp("examples")) as url, serving(url) as client:
        yield client


# What one example retires, another may need.
@pytest.mark.parametrize(
    "example", sorted(EXAMPLES, key=lambda each: (each.method == "delete", "{id}" not in each.path)), ids=str
)
def test_example(own_client, example):
    quote_id = QUOTE.send(own_client).json()["id"] if "{id}" in example.path else None
    response = example.send(own_client, quote_id)
    assert response.is_success, response.text
    schemathesis.openapi.from_dict(DOCUMENT)[example.path][example.method].validate_response(response)
