import json
import socket
import sys

import httpx
import pytest
from prometheus_client.parser import text_string_to_metric_families

from lifequote.cli import main
from tests.processes import Replica, eventually


def failure_of_migrate(monkeypatch, **variables):
    for name, value in variables.items():
        monkeypatch.setenv(f"LIFEQUOTE_{name}", value)
    monkeypatch.setattr(sys, "argv", ["lifequote", "migrate"])
    with pytest.raises(SystemExit) as stopped:
        main()
    (line,) = stopped.value.code.splitlines()
    return line


@pytest.mark.parametrize(
    ("url", "expected"),
    [
        ("mysql://user:secret@127.0.0.1/db", "must start with postgresql://"),
        ("nonsense", "must start with postgresql://"),
        ("sqlite:///:memory:", "the path of a file"),
        ("postgresql://user:a@secret@127.0.0.1/db", "%40"),
        ("postgres://user:secret@127.0.0.1:{port}/db", "Cannot use the database postgresql://user:***@127.0.0.1"),
        ("sqlite:///{folder}", "unable to open"),
        ("sqlite:///{folder}/text", "not a database"),
        ("sqlite:///{folder}/text/below", "Cannot use the database"),
    ],
)
def test_an_unusable_database_is_explained_in_a_line(monkeypatch, tmp_path, url, expected):
    (tmp_path / "text").write_text("These are not pages of SQLite. " * 10)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        line = failure_of_migrate(monkeypatch, DATABASE_URL=url.format(folder=tmp_path, port=deaf.getsockname()[1]))
    assert expected in line and "secret" not in line


@pytest.mark.parametrize(("name", "value"), [("RATE_LIMIT", "9"), ("CORS_ORIGINS", "a.example"), ("POOL_SIZE", "x")])
def test_a_bad_setting_is_named(monkeypatch, database_url, name, value):
    assert f"LIFEQUOTE_{name} is not" in failure_of_migrate(monkeypatch, DATABASE_URL=database_url, **{name: value})


def test_metrics_add_up_over_workers_and_every_log_line_is_json(database_url, tmp_path):
    with Replica(database_url, tmp_path, "--workers", "2") as replica:
        client = httpx.Client(base_url=replica.url, headers={"Connection": "close"}, trust_env=False)
        answers = []

        def both_workers_have_answered():
            answers.append(client.get(f"/nowhere/{len(answers)}").headers["x-request-id"].partition("-")[0])
            return len(set(answers)) == 2

        eventually(both_workers_have_answered)
        families = {family.name: family for family in text_string_to_metric_families(client.get("/metrics").text)}
    counts = {sample.labels["route"]: sample.value for sample in families["lifequote_requests"].samples}
    assert counts == {"/health": 1, "unmatched": len(answers)}
    entries = [json.loads(line) for line in replica.log.read_text().splitlines()]
    assert sum(entry.get("route") == "unmatched" for entry in entries) == len(answers)
    assert sum("open to every program" in entry["message"] for entry in entries) == 1
    assert replica.process.returncode == 0
