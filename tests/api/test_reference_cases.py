"""Published values, and values by direct summation and quadrature. Each case names its source."""

import json
from pathlib import Path

import pytest

CASES = json.loads((Path(__file__).parents[1] / "reference" / "cases.json").read_text(encoding="utf-8"))


def at(document, pointer):
    for key in pointer.split("/")[1:]:
        document = document[int(key)] if isinstance(document, list) else document[key]
    return document


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["id"])
def test_reference_case(client, case):
    response = client.post(case["path"], json=case["body"])
    assert response.status_code == case.get("status", 200), response.text
    if "mentions" in case:
        assert case["mentions"] in response.text
    for pointer, (value, tolerance) in (case.get("expect", {}) | case.get("printed", {})).items():
        assert at(response.json(), pointer) == pytest.approx(value, abs=tolerance), pointer
