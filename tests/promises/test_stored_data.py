"""What an earlier release stored opens whole, and its quotes replay to the same cents."""

import gzip
import json

from tests.conftest import empty_database, serving
from tests.promises.filled_database import DUMPS, bearer, dialect, restore


def without_additions(new, old):
    """The new answer, less the fields that the old one did not have."""
    if isinstance(new, dict) and isinstance(old, dict):
        return {name: without_additions(value, old[name]) for name, value in new.items() if name in old}
    if isinstance(new, list) and isinstance(old, list) and len(new) == len(old):
        return [without_additions(*pair) for pair in zip(new, old, strict=True)]
    return new


def check(client, kept):
    assert client.get("/v1/quotes", headers=bearer(kept["revoked_key"])).status_code == 401
    client.headers.update(bearer(kept["key"]))
    for path, answer in kept["answers"].items():
        assert without_additions(client.get(path).json(), answer) == answer, path
    for quote in kept["replayable"]:
        assert client.post(f"/v1/quotes/{quote}/replay").json()["matches"] is True, quote
    for key, first in kept["idempotent"].items():
        assert (
            client.post("/v1/quotes", json=first["body"], headers={"Idempotency-Key": key}).json()["id"] == first["id"]
        )
    assert [client.get(f"/v1/{kind}/own").status_code for kind in ("tables", "products")] == [404, 404]


def test_every_released_dump_opens_and_replays(database_url, tmp_path_factory):
    dumps = sorted(DUMPS.glob(f"*-{dialect(database_url)}.json.gz"))
    assert dumps
    for path in dumps:
        kept = json.loads(gzip.decompress(path.read_bytes()))
        with empty_database(tmp_path_factory.mktemp("restored")) as url:
            restore(url, kept["sql"])
            with serving(url) as client:
                check(client, kept)
