"""Requests far past the limits, and the largest within them, against a replica whose memory is capped."""

import json
import resource
import statistics
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from faults.portal import PREMIUM, connect
from lifequote.api.bodies import MAX_JSON_BYTES
from tests.processes import Replica

MEMORY_CAP = 2 * 2**30
REFUSAL_SECONDS = 1


@pytest.fixture(scope="module")
def replica(tmp_path_factory):
    folder = tmp_path_factory.mktemp("overload")
    with Replica(f"sqlite:///{folder / 'faults.sqlite3'}", folder) as replica:
        resource.prlimit(replica.process.pid, resource.RLIMIT_DATA, (MEMORY_CAP, MEMORY_CAP))
        yield replica


def json_examples(client):
    for path, operations in client.get("/openapi.json").json()["paths"].items():
        for method, operation in operations.items():
            content = operation.get("requestBody", {}).get("content", {})
            for example in content.get("application/json", {}).get("examples", {}).values():
                yield method, path.replace("{", "").replace("}", ""), example["value"]


def with_each_list_replaced(value, marker):
    """The name of each list in a document, and the document with a marker in its place."""
    if isinstance(value, list):
        yield "", marker
        for name, changed in with_each_list_replaced(value[0] if value else None, marker):
            yield f"/0{name}", [changed, *value[1:]]
    elif isinstance(value, dict):
        for key, member in value.items():
            for name, changed in with_each_list_replaced(member, marker):
                yield f"/{key}{name}", value | {key: changed}


def test_a_body_full_of_wrong_items_is_refused_promptly(replica):
    flood = "[" + ",".join(['""'] * (MAX_JSON_BYTES // 3 - 20_000)) + "]"
    seconds = {}
    with connect(replica.url) as client:
        for method, path, example in json_examples(client):
            for name, document in with_each_list_replaced(example, "<flood>"):
                if (path, name) not in seconds:
                    response = client.request(method, path, content=json.dumps(document).replace('"<flood>"', flood))
                    assert '"status":422' in response.text, (path, name)  # a batch refuses the item alone
                    seconds[path, name] = response.elapsed.total_seconds()
    assert len(seconds) > 20
    assert {place: taken for place, taken in seconds.items() if taken > REFUSAL_SECONDS} == {}
    print(f"{len(seconds)} floods refused, the slowest in {max(seconds.values()):.2f} s")


def test_a_body_with_no_length_is_cut_off_at_the_limit(replica):
    with connect(replica.url) as client:
        response = client.post("/v1/premiums", content=(b" " * 2**20 for _ in range(64)))
    assert response.status_code == 413


def test_a_flood_of_the_largest_batches_does_not_stall_a_premium(replica):
    batch = json.dumps({"requests": [{"path": "/v1/reserves", "body": PREMIUM}] * 1000})
    waits = []
    with connect(replica.url) as heavy, connect(replica.url) as light, ThreadPoolExecutor(8) as pool:
        flood = [pool.submit(heavy.post, "/v1/batch", content=batch) for _ in range(8)]
        while not all(request.done() for request in flood):
            waits.append(light.post("/v1/premiums", json=PREMIUM).raise_for_status().elapsed.total_seconds())
            time.sleep(0.01)
    assert [request.result().status_code for request in flood] == [200] * 8
    assert max(waits) < 1
    print(f"Beside the flood: median {1000 * statistics.median(waits):.0f} ms, worst {1000 * max(waits):.0f} ms")
