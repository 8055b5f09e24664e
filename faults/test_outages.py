"""The database stops, falls silent or is slow, and a replica is asked to stop."""

import time
from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest

from faults.portal import PREMIUM, TABLE, connect, is_unavailable, new_key, send_quote
from faults.topology import query
from tests.processes import Replica, eventually

WAITING_FOR_A_LOCK = "SELECT pid FROM pg_stat_activity WHERE wait_event_type = 'Lock'"


@pytest.mark.essential
@pytest.mark.parametrize(("outage", "prompt_seconds"), [("stopped", 5), ("frozen", 10)])
def test_calculations_outlive_the_database(cluster, postgres_url, tmp_path, outage, prompt_seconds):
    key = new_key(postgres_url)
    with Replica(postgres_url, tmp_path) as replica, connect(replica.url, key) as client:
        premium = client.post("/v1/premiums", json=PREMIUM).raise_for_status().json()
        send_quote(client, 0).raise_for_status()
        client.get("/ready").raise_for_status()
        with getattr(cluster, outage)(), ThreadPoolExecutor(60) as pool:
            started = time.monotonic()
            writes = [pool.submit(send_quote, client, number) for number in range(1, 61)]
            assert client.post("/v1/premiums", json=PREMIUM).json() == premium
            assert all(is_unavailable(write.result()) for write in writes)
            assert time.monotonic() - started < prompt_seconds
            assert is_unavailable(client.put("/v1/tables/new", content=TABLE))
            assert is_unavailable(client.get("/ready"))
            assert client.get("/health").status_code == 200
            never_used = PREMIUM | {"lives": [{"age": 45, "mortality": "sult"}]}
            assert client.post("/v1/reserves", json=never_used).status_code == 200
            eventually(lambda: "lifequote_database_up 0.0" in client.get("/metrics").text, seconds=20)
        eventually(lambda: client.get("/ready").is_success, seconds=20)
        assert send_quote(client, 1).status_code == 201
    assert query(postgres_url, "SELECT count(*) FROM quotes") == [(2,)]


def test_keys_are_trusted_only_for_the_stated_time(cluster, postgres_url, tmp_path):
    key = new_key(postgres_url)
    with Replica(postgres_url, tmp_path, key_grace_seconds=1) as replica, connect(replica.url, key) as client:
        client.post("/v1/premiums", json=PREMIUM).raise_for_status()
        with cluster.stopped():
            eventually(lambda: is_unavailable(client.post("/v1/premiums", json=PREMIUM)), seconds=5)
        assert client.post("/v1/premiums", json=PREMIUM).status_code == 200


def test_a_statement_that_takes_too_long_is_given_up(postgres_url, tmp_path):
    with Replica(postgres_url, tmp_path, statement_timeout_seconds=1) as replica, connect(replica.url) as client:
        with psycopg.connect(postgres_url) as blocker:
            blocker.execute("LOCK TABLE quotes")
            assert is_unavailable(send_quote(client, 0))
            assert query(postgres_url, WAITING_FOR_A_LOCK) == []
        assert send_quote(client, 0).status_code == 201


def test_a_replica_finishes_its_requests_before_it_stops(postgres_url, tmp_path):
    with Replica(postgres_url, tmp_path) as replica, connect(replica.url) as client, ThreadPoolExecutor(1) as pool:
        with psycopg.connect(postgres_url) as blocker:
            blocker.execute("LOCK TABLE quotes")
            under_way = pool.submit(send_quote, client, 0)
            eventually(lambda: query(postgres_url, WAITING_FOR_A_LOCK), seconds=10)
            replica.process.terminate()
            eventually(lambda: "Shutting down" in replica.log.read_text(), seconds=10)
        assert under_way.result().status_code == 201
        replica.process.wait(10)
    assert under_way.result().headers["x-request-id"] in replica.log.read_text()
