import csv
import hashlib
import json
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest
from sqlalchemy import select

from lifequote.forms.quotes import QuoteRequest
from lifequote.store.quotes import QuoteRow
from lifequote.workflows.quotes import records
from lifequote.workflows.quotes.pricing import Pricer
from tests.api.quotes.shop import PLAIN, TERM_MX, WOMAN, asking, define, fault, preview
from tests.conftest import serving
from tests.probes import new_key, outcome


def create(client, body=TERM_MX, key=None, caller=None):
    return client.post("/v1/quotes", json=body, headers=({"Idempotency-Key": key} if key else {}) | (caller or {}))


def test_the_stored_quote_is_the_preview_and_never_changes(shop):
    response = create(shop)
    quote, offer = response.json(), preview(shop, TERM_MX)
    assert (response.status_code, response.headers["location"]) == (201, f"/v1/quotes/{quote['id']}")
    assert shop.get(response.headers["location"]).content == response.content
    assert datetime.fromisoformat(quote["expires_at"]) - datetime.fromisoformat(quote["created_at"]) == timedelta(30)
    assert shop.get(f"/v1/quotes/{quote['id']}/schedule").json()["schedule"] == offer.pop("schedule")
    assert offer.items() < quote.items()
    assert "schedule" not in shop.post("/v1/quotes/preview", json=TERM_MX).json()


def test_a_schedule_comes_as_a_file(shop):
    path = create(shop).headers["location"] + "/schedule"
    text = shop.get(path, params={"format": "csv"}).text
    reserves = [float(row["reserve"]) for row in shop.get(path).json()["schedule"]]
    assert [float(row["reserve"]) for row in csv.DictReader(text.splitlines())] == reserves
    assert shop.post("/v1/quotes/preview?format=csv", json=TERM_MX).text == text
    assert shop.get(path, params={"format": "xlsx"}).content.startswith(b"PK")


def test_a_repeated_key_returns_the_first_quote_whatever_became_of_the_product(shop):
    code = define(shop)
    first = create(shop, asking(code), "repeated")
    shop.delete(f"/v1/products/{code}")
    again = create(shop, dict(reversed(asking(code, sum_assured="1000000.00").items())), "repeated")
    assert (again.status_code, again.content) == (201, first.content)
    assert (first.headers.get("idempotent-replayed"), again.headers["idempotent-replayed"]) == (None, "true")
    assert fault(create(shop, asking(code, term=20), "repeated")) == ("idempotency_key_reused", "/Idempotency-Key")


def test_a_refused_request_does_not_use_up_its_key(shop):
    assert create(shop, TERM_MX | {"term": 11}, "corrected").status_code == 422
    assert create(shop, TERM_MX, "corrected").status_code == 201
    assert fault(create(shop, TERM_MX, "k" * 256)) == ("wrong_length", "/Idempotency-Key")


def test_a_key_holds_when_replicas_race(database_url, monkeypatch):
    everyone_has_looked, priced = threading.Barrier(6, timeout=30), records.make_offer
    monkeypatch.setattr(records, "make_offer", lambda *given: (everyone_has_looked.wait(), priced(*given))[1])
    bodies = [TERM_MX, TERM_MX | {"term": 10}] * 3
    with serving(database_url) as first, serving(database_url) as second, ThreadPoolExecutor(6) as pool:
        answers = list(pool.map(create, [first] * 3 + [second] * 3, bodies, ["race"] * 6))
        (stored,) = second.get("/v1/quotes").json()["items"]
    for body, answer in zip(bodies, answers, strict=True):
        if body["term"] == stored["term"]:
            assert answer.json() == stored
        else:
            assert outcome(answer) == (422, "idempotency_key_reused")


def test_owners_share_neither_quotes_nor_keys(fresh_client):
    mine, theirs = new_key(fresh_client, "quote"), new_key(fresh_client, "admin")
    path = create(fresh_client, key="one", caller=mine).headers["location"]
    other = create(fresh_client, TERM_MX | {"term": 10}, "one", theirs).json()
    for method, rest in [("GET", ""), ("GET", "/schedule"), ("POST", "/replay"), ("DELETE", "/personal-data")]:
        response = fresh_client.request(method, path + rest, headers=theirs)
        assert outcome(response) == (404, "quote_not_found")
        assert response.text == fresh_client.request(method, f"/v1/quotes/%ff{rest}", headers=theirs).text
    assert fresh_client.get("/v1/quotes", headers=theirs).json()["items"] == [other]
    assert fresh_client.get(path, headers=mine).json()["erased_at"] is None


def test_quotes_are_listed_newest_first_and_pages_hold_still(shop):
    code = define(shop)
    ids = [create(shop, asking(code)).json()["id"] for _ in range(3)]
    page = shop.get("/v1/quotes", params={"product": code, "limit": 2}).json()
    create(shop, asking(code))
    rest = shop.get("/v1/quotes", params={"product": code, "cursor": page["next_cursor"]}).json()
    assert ([quote["id"] for quote in page["items"] + rest["items"]], rest["next_cursor"]) == (ids[::-1], None)


def test_an_old_quote_has_expired_and_replays_at_its_own_age(shop):
    code = define(shop)
    request = QuoteRequest.model_validate(asking(code, insured=[{"birth_date": "1950-06-01"}], start_date=None))
    record, _ = records.create(shop.app.services, "open", request, None, datetime(2010, 7, 1, tzinfo=UTC))
    fresh = create(shop, asking(code)).json()
    shop.put(f"/v1/products/{code}", json=PLAIN | {"interest": 0.02})
    replay = shop.post(f"/v1/quotes/{record.id}/replay").json()
    assert (replay["matches"], replay["expired"], replay["product"]["version"]) == (True, True, 1)
    for expired, expected in ((True, record.id), (False, fresh["id"])):
        found = shop.get("/v1/quotes", params={"product": code, "expired": expired}).json()["items"]
        assert [quote["id"] for quote in found] == [expected]


@pytest.mark.parametrize(("error", "matches"), [(-1e-13, True), (-1e-8, False)])
def test_replay_forgives_float_noise_at_a_half_cent_and_nothing_more(shop, monkeypatch, error, matches):
    deathless = [{"mortality": {"qx": [0] * 70, "first_age": 20}}]
    code = define(shop, benefit={"type": "pure_endowment"}, interest=0, rate_classes=deathless)
    body = asking(code, sum_assured="1000.05")
    path, exact = create(shop, body).headers["location"], Pricer.figures

    def disturbed(pricer, amount):
        return replace(figures := exact(pricer, amount), benefit=figures.benefit * (1 + error))

    monkeypatch.setattr(Pricer, "figures", disturbed)
    assert preview(shop, body)["instalment"] == "100.00"
    replay = shop.post(f"{path}/replay").json()
    assert (replay["matches"], replay["instalment"]) == (matches, "100.01" if matches else "100.00")


@pytest.mark.parametrize(
    "changes",
    [
        {"sum_assured": None, "budget": {"instalment": 800}, "riders": ["waiver_of_premium", "accidental_death"]},
        {"insured": [WOMAN | {"table_rating": 2, "flat_extras": [{"rate": 0.005, "years": 3}]}]},
        {"product": "annuity-mx", "sum_assured": None, "term": None, "frequency": None, "income": 100000}
        | {"start_date": "2050-01-01", "deferral": 5},
    ],
)
def test_every_kind_of_quote_replays(shop, changes):
    response = create(shop, TERM_MX | changes)
    replay = shop.post(response.headers["location"] + "/replay").json()
    assert (replay["matches"], replay["breakdown"]) == (True, response.json()["breakdown"])


def test_erasing_leaves_the_price_and_no_trace_of_the_person(fresh_client, tmp_path):
    people = [
        {"birth_date": "1971-03-29", "sex": "female", "smoker": True, "table_rating": 5},
        {"birth_date": "1988-11-23", "sex": "male", "smoker": False, "underwriting_class": "preferred"},
    ]
    erased, traces = [], ["1971-03-29", "1988-11-23"]
    for person in people:
        body, key = TERM_MX | {"product": "term-us", "insured": [person]}, f"customer {person['birth_date']}"
        quote = create(fresh_client, body | {"riders": ["waiver_of_premium"]}, key).json()
        path = f"/v1/quotes/{quote['id']}"
        traces.append(hashlib.sha256(key.encode()).hexdigest())
        assert fresh_client.delete(f"{path}/personal-data").status_code == 204
        erased.append(fresh_client.get(path).json())
        assert fresh_client.delete(f"{path}/personal-data").status_code == 204
        assert fresh_client.get(path).json() == erased[-1]
        assert (erased[-1]["instalment"], erased[-1]["insured"]) == (quote["instalment"], None)
        assert outcome(fresh_client.post(f"{path}/replay")) == (410, "quote_erased")
        assert outcome(fresh_client.get(f"{path}/schedule")) == (410, "quote_erased")
    differing = {name for name in erased[0] if erased[0][name] != erased[1][name]}
    assert differing == {"id", "created_at", "expires_at", "erased_at", "instalment", "annual_premium", "breakdown"}
    with fresh_client.app.services.database.reading() as session:
        rows = session.execute(select(QuoteRow.workings, QuoteRow.idempotency_key, QuoteRow.document)).all()
    assert sorted((row[:2], json.loads(row[2])["id"]) for row in rows) == [
        ((None, None), each["id"]) for each in erased
    ]
    on_disk = b"".join(file.read_bytes() for file in tmp_path.iterdir())  # SQLite's files, its log included
    assert [trace for trace in traces if trace.encode() in on_disk] == []
