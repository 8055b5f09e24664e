"""What a portal sends."""

import httpx

from tests.processes import run

PREMIUM = {
    "lives": [{"age": 45, "mortality": "mex-2000-male"}],
    "interest": 0.035,
    "benefit": {"type": "endowment", "sum_assured": 2_000_000, "term": 20},
}
TABLE = b"age,qx\n60,0.01\n61,0.02\n62,0.04\n63,1\n"


def quote_request(number):
    """A different request for each number."""
    insured = {"birth_date": f"{1975 + number % 25}-05-17", "sex": ("female", "male")[number % 2], "smoker": False}
    return {"product": "term-mx", "insured": [insured], "sum_assured": 1_000_000 + number, "term": 20, "frequency": 12}


def new_key(database_url):
    created = run(database_url, "keys", "create", "faults", "--scope", "admin")
    assert created.returncode == 0, created.stderr
    return created.stdout.strip()


def connect(url, key=None):
    headers = {"Authorization": f"Bearer {key}"} if key else {}
    return httpx.Client(base_url=url, headers=headers, timeout=60, trust_env=False)


def send_quote(client, number):
    return client.post("/v1/quotes", json=quote_request(number), headers={"Idempotency-Key": f"quote-{number}"})


def is_unavailable(response, code="database_unavailable"):
    refused = response.status_code == 503 and int(response.headers["retry-after"]) > 0
    return refused and response.json()["errors"][0]["code"] == code
