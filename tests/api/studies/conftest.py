import json
from pathlib import Path

import pytest

REFERENCE = json.loads((Path(__file__).parents[2] / "reference" / "studies.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="session")
def reference():
    return REFERENCE


@pytest.fixture(scope="session")
def published():
    """A reference value by its id, to compare with `==`."""
    return lambda name: pytest.approx(REFERENCE[name]["value"], **{"abs": 0, **REFERENCE[name]["tolerance"]})


@pytest.fixture(scope="session")
def experience():
    return {
        "first_age": 60,
        "deaths": [98, 121, 115, 140, 171, 165, 204, 209, 251, 262],
        "exposures": [10000, 9800, 9500, 9300, 9000, 8700, 8300, 8000, 7600, 7200],
    }
