"""Figures with no peer: stored quotes, a multi-state valuation, and the time from start to ready."""

import os
import sys
import tempfile
import time
import uuid
from contextlib import closing, contextmanager
from pathlib import Path
from statistics import median

import httpx
import psycopg
import sqlalchemy as sa

from benchmarks.support.load import serving, wrk
from benchmarks.support.report import at_new_rates, duration, row, seconds
from lifequote.api.app import create_app
from lifequote.api.routing import calculation_routes
from lifequote.settings import Settings

QUOTE = {
    "product": "term-mx",
    "insured": [{"birth_date": "1990-05-17", "sex": "female", "smoker": False}],
    "sum_assured": 1000000,
    "term": 20,
    "frequency": 12,
}
FALLING_SICK = {"law": "makeham", "a": 0.0004, "b": 3.4674e-6, "c": 1.148153}
DYING = {"law": "makeham", "a": 0.0005, "b": 7.5858e-5, "c": 1.091448}
DISABILITY = {
    "model": {
        "type": "intensities",
        "age": 60,
        "states": ["healthy", "sick", "dead"],
        "transitions": [
            {"from": "healthy", "to": "sick", "intensity": FALLING_SICK},
            {"from": "sick", "to": "healthy", "intensity": FALLING_SICK | {"multiplier": 0.1}},
            {"from": "healthy", "to": "dead", "intensity": DYING},
            {"from": "sick", "to": "dead", "intensity": DYING},
        ],
    },
    "term": 10,
    "cash_flows": [
        {"name": "income", "in": ["sick"], "amount": 20000, "frequency": 12, "timing": "arrears"},
        {"name": "death", "from": ["healthy", "sick"], "to": ["dead"], "amount": 50000, "timing": "immediate"},
    ],
    "premium": {"in": ["healthy"], "frequency": 12},
}


@contextmanager
def scratch_database(server):
    name = f"lifequote_bench_{uuid.uuid4().hex}"
    server.execute(f"CREATE DATABASE {name}")
    try:
        yield name
    finally:
        server.execute(f"DROP DATABASE {name} WITH (FORCE)")


def stored_quotes():
    work, url = "Stored quotes on PostgreSQL, one worker", os.environ.get("BENCH_POSTGRES_URL")
    try:
        server = psycopg.connect(url or "postgresql://127.0.0.1/postgres", autocommit=True, connect_timeout=5)
    except psycopg.OperationalError as error:
        print(f"No PostgreSQL at POSTGRES_URL: {error}", file=sys.stderr)
        return row(work, "not run")
    with server, scratch_database(server) as name:
        database_url = sa.make_url(url or "postgresql://127.0.0.1").set(database=name).render_as_string(False)
        with serving(database_url) as service:
            rate = wrk(f"{service.url}/v1/quotes", QUOTE, "sum_assured", seconds=10, connections=16)["rate"]
    return row(work, f"{rate:,.0f} a second")


def three_states(database_url):
    app = create_app(Settings(database_url=database_url))
    calculation = calculation_routes(app.routes)["/v1/markov/valuations"].calculation

    def value(rate):
        return calculation.run(calculation.validate(DISABILITY | {"interest": rate}), app.services.tables.get)

    with closing(app.services):
        work = at_new_rates(value, 50)
        each = median(seconds(work) for _ in range(5)) / 50
    row("A 10-year valuation on three states with intensities, from request to JSON, in process", duration(each))


def start_to_ready(database_url):
    started = time.perf_counter()
    with serving(database_url) as service:
        httpx.get(f"{service.url}/ready", trust_env=False).raise_for_status()
        return time.perf_counter() - started


def main():
    stored_quotes()
    with tempfile.TemporaryDirectory() as folder:
        database_url = f"sqlite:///{Path(folder, 'bench.sqlite3')}"
        first, *later = (start_to_ready(database_url) for _ in range(4))
        three_states(database_url)
    row("From start to ready", f"{duration(median(later))}, or {duration(first)} on an empty database")


if __name__ == "__main__":
    main()
