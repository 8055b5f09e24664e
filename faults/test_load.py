"""Replicas behind nginx are killed, and the database crashes, while quotes are being stored."""

import json
import re
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from faults.portal import connect, is_unavailable, new_key, send_quote
from faults.topology import nginx, query
from tests.processes import Replica, eventually, run

CLIENTS = 12
REPLICAS = 3


def quote_with_retries(client, number, retried):
    """As a portal should: a 503 is sent again with the same idempotency key. No other failure is accepted."""
    deadline = time.monotonic() + 120
    while not (response := send_quote(client, number)).is_success:
        assert response.status_code == 503 and "retry-after" in response.headers, response.text
        assert time.monotonic() < deadline, "The service did not recover."
        retried.append(response.json()["errors"][0]["code"])
        time.sleep(0.2)
    return response.json()


def quote_through_faults(client, pool, replicas, cluster, quotes, rounds):
    """The acknowledged quotes in order, and the codes of the refusals met on the way."""
    acknowledged, retried = [], []
    for turn in range(rounds):
        numbers = range(len(acknowledged), quotes * (turn + 1) // rounds)
        under_way = [pool.submit(quote_with_retries, client, number, retried) for number in numbers]
        victim = replicas[turn % REPLICAS]
        under_way[len(numbers) // 3].result()
        victim.kill()
        under_way[2 * len(numbers) // 3].result()
        cluster.crash()
        cluster.start()
        victim.start()
        acknowledged += [quote.result() for quote in under_way]
        victim.wait_until_alive()
    return acknowledged, Counter(retried)


@pytest.mark.essential
def test_every_acknowledged_quote_is_stored_once_and_replays(cluster, postgres_url, tmp_path, pytestconfig):
    assert run(postgres_url, "migrate").returncode == 0
    key = new_key(postgres_url)
    quotes = pytestconfig.getoption("quotes")
    rounds = max(2, quotes // 1000)
    with ExitStack() as stack:
        replicas = [stack.enter_context(Replica(postgres_url, tmp_path)) for _ in range(REPLICAS)]
        client = stack.enter_context(connect(stack.enter_context(nginx(replicas, tmp_path)), key))
        pool = ThreadPoolExecutor(CLIENTS)
        stack.callback(pool.shutdown, cancel_futures=True)
        acknowledged, retried = quote_through_faults(client, pool, replicas, cluster, quotes, rounds)

        def check(number, first):
            assert send_quote(client, number).json() == first
            assert client.post(f"/v1/quotes/{first['id']}/replay").json()["matches"] is True

        list(pool.map(check, range(quotes), acknowledged))

    stored = [str(quote_id) for (quote_id,) in query(postgres_url, "SELECT id FROM quotes")]
    assert len(stored) == quotes
    assert sorted(stored) == sorted(quote["id"] for quote in acknowledged)
    assert retried["database_unavailable"] > 0
    logs = "".join(log.read_text() for log in tmp_path.glob("*.log"))
    assert key not in logs and not re.search(r"19\d\d-05-17", logs)
    print(f"{quotes} quotes, {rounds} replicas killed, {rounds} database crashes. Retried: {dict(retried)}")


def test_nginx_shares_requests_and_answers_for_missing_replicas(sqlite_url, tmp_path):
    with ExitStack() as stack:
        replicas = [stack.enter_context(Replica(sqlite_url, tmp_path)) for _ in range(2)]
        client = stack.enter_context(connect(stack.enter_context(nginx(replicas, tmp_path))))
        assert client.get("/v1/tables").json()["errors"][0]["code"] == "forwarded_request"
        assert client.get("/metrics").status_code == 404
        ids = {client.get("/ready").headers["x-request-id"] for _ in range(10)}
        for replica in replicas:
            eventually(lambda log=replica.log: any(request_id in log.read_text() for request_id in ids), seconds=10)
        replicas[0].kill()
        assert [client.get("/ready").status_code for _ in range(4)] == [200] * 4
        replicas[1].kill()
        assert is_unavailable(client.get("/ready"), "replica_unavailable")
    assert ids <= {json.loads(line)["request_id"] for line in (tmp_path / "nginx.log").read_text().splitlines()}


def test_concurrent_writes_on_sqlite_all_succeed(sqlite_url, tmp_path):
    with (
        Replica(sqlite_url, tmp_path, "--workers", "2") as replica,
        connect(replica.url) as client,
        ThreadPoolExecutor(48) as pool,
    ):
        responses = list(pool.map(lambda number: send_quote(client, number // 2), range(400)))
    assert [response.text for response in responses if not response.is_success] == []
    assert len({response.json()["id"] for response in responses}) == 200
