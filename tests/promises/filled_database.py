"""Fills a database through the API, and keeps its dump with the answers that the service gave.

    python -m tests.promises.filled_database

Run it for a release that changes what is stored: once as it is, and once with LIFEQUOTE_TEST_POSTGRES_URL. A dump
that is committed is never made again, since the point is that later versions open it.
"""

import gzip
import json
import re
import sqlite3
import subprocess
import tempfile
from contextlib import closing
from pathlib import Path

import sqlalchemy as sa

from lifequote import __version__
from tests.conftest import empty_database, serving
from tests.support.examples import EXAMPLES

DUMPS = Path(__file__).with_name("dumps")
PERSON = {"birth_date": "1980-02-29", "sex": "male", "smoker": False}


def dialect(url):
    return sa.make_url(url).get_backend_name()


def restore(url, script):
    if dialect(url) == "sqlite":
        with closing(sqlite3.connect(sa.make_url(url).database)) as connection:
            connection.executescript(script)
    else:
        with sa.create_engine(url, poolclass=sa.NullPool).begin() as connection:
            connection.connection.cursor().execute(script)


def dump(url):
    if dialect(url) == "sqlite":
        with closing(sqlite3.connect(sa.make_url(url).database)) as connection:
            return "\n".join(connection.iterdump())
    command = ["pg_dump", "--inserts", "--no-owner", "--no-privileges", url.replace("+psycopg", "")]
    script = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return re.sub(r"(?m)^(\\|--).*\n", "", script)


def bearer(key):
    return {"Authorization": f"Bearer {key}"}


def _done(response):
    assert response.is_success, response.text
    return response


def _examples(method, path):
    return [each for each in EXAMPLES if (each.method, each.path) == (method, path)]


def fill(client):
    """Tables and products with two versions, retired; a quote of each kind and an erased one; a revoked key."""
    keys = client.app.services.key_repository
    (_, admin), (revoked, revoked_secret) = keys.create("office", ["admin"]), keys.create("former", ["quote"])
    keys.revoke(revoked.id)
    client.app.services.refresh()
    client.headers.update(bearer(admin))
    (product,), quotes = (
        _examples("put", "/v1/products/{code}"),
        [each.body for each in _examples("post", "/v1/quotes")],
    )
    for slope in (1.09, 1.1):
        rates = "edad;qx\n" + "".join(f"{age};{min(1e-4 * slope**age, 1):.6f}\n" for age in range(111))
        _done(client.put("/v1/tables/own", params={"title": "Tabla propia, año 2026"}, content=rates))
        _done(client.put("/v1/products/own", json=product.body | {"rate_classes": [{"mortality": "own"}]}))
        _done(
            client.post("/v1/quotes", json={"product": "own", "insured": [PERSON], "sum_assured": 500000, "term": 10})
        )
    _done(_examples("put", "/v1/studies/tables/{slug}")[0].send(client))
    quotes += [
        {"product": "term-us", "insured": [PERSON], "sum_assured": 250000, "term": 20},
        {"product": "endowment-mx", "insured": [PERSON], "sum_assured": 500000, "term": 20},
        {
            "product": "last-survivor-mx",
            "insured": [PERSON, PERSON | {"sex": "female"}],
            "sum_assured": 1000000,
            "premium_term": 20,
        },
    ]
    made = {
        f"order-{index}": (
            body,
            _done(client.post("/v1/quotes", json=body, headers={"Idempotency-Key": f"order-{index}"})),
        )
        for index, body in enumerate(quotes)
    }
    erased = _done(client.post("/v1/quotes", json=quotes[0])).json()["id"]
    _done(client.delete(f"/v1/quotes/{erased}/personal-data"))
    _done(client.delete("/v1/tables/own"))
    _done(client.delete("/v1/products/own"))
    ids = [quote["id"] for quote in client.get("/v1/quotes").json()["items"]]
    paths = [f"/v1/{kind}/own?version={version}" for kind in ("tables", "products") for version in (1, 2)]
    paths += ["/v1/tables/my-table", "/v1/tables/amac-2023?version=1", *(f"/v1/quotes/{each}" for each in ids)]
    return {
        "key": admin,
        "revoked_key": revoked_secret,
        "answers": {path: _done(client.get(path)).json() for path in paths},
        "replayable": [each for each in ids if each != erased],
        "idempotent": {key: {"body": body, "id": response.json()["id"]} for key, (body, response) in made.items()},
    }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, empty_database(Path(folder)) as url:
        with serving(url) as client:
            kept = fill(client)
        DUMPS.mkdir(exist_ok=True)
        with (DUMPS / f"{__version__}-{dialect(url)}.json.gz").open("xb") as file:
            file.write(gzip.compress(json.dumps(kept | {"sql": dump(url)}).encode(), mtime=0))
