"""Each field of each JSON example in turn gets a value that must be refused cleanly."""

import json

import pytest

from tests.support.examples import EXAMPLES

MARK = "a value to replace"
NOT_NUMBERS = ["NaN", "Infinity", "-1e999", "1e308", "true", "1" + "0" * 400]
NOT_TEXT = [r'"a\u0000b"', r'"\ud800"', "[[[]]]"]


def with_each_value_marked(value):
    """Copies of a document, each with one value marked, and that value. Of a list, only the first item."""
    if isinstance(value, dict):
        for name, member in value.items():
            yield from ((value | {name: marked}, old) for marked, old in with_each_value_marked(member))
    elif isinstance(value, list):
        for member in value[:1]:
            yield from (([marked, *value[1:]], old) for marked, old in with_each_value_marked(member))
    else:
        yield MARK, value


@pytest.mark.parametrize("example", [each for each in EXAMPLES if each.media_type == "application/json"], ids=str)
def test_bad_values_get_a_problem_document(client, example):
    for marked, old in with_each_value_marked(example.body):
        is_number = isinstance(old, int | float) and not isinstance(old, bool)
        for bad in NOT_NUMBERS if is_number else NOT_TEXT:
            body = json.dumps(marked).replace(json.dumps(MARK), bad)
            response = example.send(client, json=None, content=body)
            if example.path == "/v1/batch" and response.status_code == 200:  # there an item fails alone
                assert any(400 <= item["status"] < 500 for item in response.json()["responses"]), body
            else:
                assert (response.status_code, response.headers["content-type"]) == (422, "application/problem+json"), (
                    body
                )
