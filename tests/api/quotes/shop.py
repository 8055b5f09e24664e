"""Products and people for the tests of quoting."""

import uuid
from decimal import Decimal

from hypothesis import strategies as st

RATES = [0.001 * 1.09**year for year in range(70)]  # from age 20, and left open
WOMAN = {"birth_date": "1990-05-17", "sex": "female", "smoker": False}
TERM_MX = {
    "product": "term-mx",
    "insured": [WOMAN],
    "sum_assured": 1000000,
    "term": 20,
    "frequency": 12,
    "start_date": "2027-01-01",
}
LIMITS = {
    "age": {"min": 20, "max": 60},
    "terms": [10, 20],
    "sum_assured": {"min": 1000, "max": 10**7},
    "max_table_rating": 4,
    "max_flat_extra": 0.02,
}
PLAIN = {
    "title": "Plain",
    "currency": "MXN",
    "benefit": {"type": "term"},
    "interest": 0.05,
    "age_basis": "last_birthday",
    "rate_classes": [{"mortality": {"qx": RATES, "first_age": 20}}],
    "limits": LIMITS,
}
ANNUITY = PLAIN | {
    "benefit": None,
    "annuity": {"frequencies": [1, 12]},
    "rate_classes": [{"mortality": {"qx": RATES, "first_age": 20, "close": True}}],
    "limits": {"age": {"min": 40, "max": 70}, "deferrals": [0, 5], "income": {"min": 100, "max": 10**6}},
}


def aged(age, **traits):
    """On the start date of `asking`."""
    return {"birth_date": f"{2030 - age}-01-01", **traits}


def define(client, base=PLAIN, **changes):
    """The code of a new product."""
    code = uuid.uuid4().hex
    response = client.put(f"/v1/products/{code}", json=base | changes)
    assert response.status_code == 201, response.text
    return code


def asking(code, **changes):
    body = {"product": code, "insured": [aged(40)], "sum_assured": 10**6, "term": 10, "start_date": "2030-01-01"}
    return {name: value for name, value in (body | changes).items() if value is not None}


def preview(client, body):
    response = client.post("/v1/quotes/preview?include=schedule", json=body)
    assert response.status_code == 200, response.text
    return response.json()


def fault(response):
    assert response.status_code == 422, response.text
    first = response.json()["errors"][0]
    return first["code"], first["pointer"]


def total(breakdown):
    return sum(total(part) if isinstance(part, dict) else Decimal(part) for part in breakdown.values())


@st.composite
def filled_form(draw, product):
    """A request built from nothing but the product's `inputs`."""
    inputs, body = product["inputs"], {"product": product["code"], "start_date": "2030-01-01"}
    for name, field in inputs["quote"].items():
        if field["type"] == "choice":
            body[name] = draw(st.sampled_from(field["choices"]))
        elif field["type"] == "money":
            body[name] = str(draw(st.decimals(field["min"], field["max"], places=2)))
    oldest = min(inputs["max_age"], (inputs["age_at_end"] or 999) - body.get("term", 0))
    ages = [draw(st.integers(inputs["min_age"], oldest)) for _ in range(inputs["lives"])]
    ratings = st.sampled_from(inputs["insured"].get("table_rating", {}).get("choices", [0]))
    classes = st.sampled_from(inputs["rate_classes"])
    body["insured"] = [aged(age, table_rating=draw(ratings), **draw(classes)) for age in ages]
    riders = inputs["quote"].get("riders", {}).get("choices", [])
    body["riders"] = [name for name in riders if ages[0] < inputs["rider_ages"].get(name, 999) and draw(st.booleans())]
    return body
