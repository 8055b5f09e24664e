"""A process is killed in the middle of a change, and a database is restored from its backup."""

import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import httpx
import pytest
import sqlalchemy as sa

from faults.portal import TABLE, connect, new_key, send_quote
from faults.topology import program
from lifequote.settings import Settings
from lifequote.store.database import Database
from tests.processes import Replica, environment, run

DYING = [sys.executable, Path(__file__).with_name("dying.py")]


def row_counts(url):
    with closing(Database(Settings(database_url=url))) as database, database.reading() as session:
        names = sa.inspect(session.connection()).get_table_names()
        return {name: session.scalar(sa.text(f"SELECT count(*) FROM {name}")) for name in names}


@pytest.mark.essential
def test_a_killed_migration_leaves_nothing(either_url):
    killed = subprocess.run([*DYING, "CREATE TABLE api_keys", "migrate"], env=environment(either_url), timeout=120)
    assert killed.returncode == -signal.SIGKILL
    assert row_counts(either_url) == {}
    assert run(either_url, "migrate").returncode == 0
    assert row_counts(either_url)["rate_table_versions"] > 0


def test_a_killed_import_leaves_nothing(either_url, tmp_path):
    assert run(either_url, "migrate").returncode == 0
    before = row_counts(either_url)
    with Replica(either_url, tmp_path, command=[*DYING, "INSERT INTO rate_table_versions"]) as replica:
        with connect(replica.url) as client, pytest.raises(httpx.TransportError):
            client.put("/v1/tables/new", content=TABLE)
        assert replica.process.wait(10) == -signal.SIGKILL
    assert row_counts(either_url) == before
    with Replica(either_url, tmp_path) as replica, connect(replica.url) as client:
        assert client.put("/v1/tables/new", content=TABLE).json()["version"] == 1


def test_replicas_start_together_on_an_empty_database(either_url, tmp_path):
    replicas = [Replica(either_url, tmp_path) for _ in range(3)]
    try:
        for replica in replicas:
            replica.start()
        for replica in replicas:
            replica.wait_until_alive()
    finally:
        for replica in replicas:
            replica.kill()
    counts = row_counts(either_url)
    assert counts["rate_table_versions"] == counts["rate_tables"] > 0


def copy_by_backup(url, cluster, folder):
    """The procedure of docs/operations.md. Returns the URL of the restored database."""
    backup = folder / "backup"
    if url.startswith("sqlite"):
        with closing(sqlite3.connect(sa.make_url(url).database)) as live:
            live.execute(f"VACUUM INTO '{backup}'")
        return f"sqlite:///{backup}"
    restored = cluster.new_database()
    subprocess.run([program("pg_dump"), "--format=custom", "--file", backup, url], check=True)
    options = ["--single-transaction", "--no-owner", "--dbname", restored]
    subprocess.run([program("pg_restore"), *options, backup], check=True)
    return restored


def test_a_backup_of_a_running_service_restores_keys_tables_and_quotes(either_url, cluster, tmp_path):
    key = new_key(either_url)
    with Replica(either_url, tmp_path) as replica, connect(replica.url, key) as client:
        table = client.put("/v1/tables/own", content=TABLE).raise_for_status().json()
        quote = send_quote(client, 0).raise_for_status().json()
        restored = copy_by_backup(either_url, cluster, tmp_path)
    with Replica(restored, tmp_path) as replica, connect(replica.url, key) as client:
        assert client.get("/v1/tables/own").json()["sha256"] == table["sha256"]
        assert send_quote(client, 0).json() == quote
        assert client.post(f"/v1/quotes/{quote['id']}/replay").json()["matches"] is True
        assert send_quote(client, 1).status_code == 201
