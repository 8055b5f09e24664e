import pytest
from sqlalchemy import event

from lifequote.settings import Settings
from lifequote.workflows.products import trial
from lifequote.workflows.services import Services
from tests.api.quotes.shop import ANNUITY, LIMITS, PLAIN, RATES, TERM_MX, asking, define, fault, preview
from tests.conftest import serving
from tests.probes import outcome
from tests.processes import eventually


def upload(client, slug, rate):
    rows = "".join(f"{age},{rate}\n" for age in range(18, 100))
    assert client.put(f"/v1/tables/{slug}", content=f"age,qx\n{rows}").status_code == 201


def limits(**changes):
    return {"limits": LIMITS | changes}


def on(mortality):
    return {"rate_classes": [{"mortality": mortality}]}


def test_each_sample_is_marked_and_passes_the_trial_unchanged(client, shop):
    samples = client.get("/v1/products").json()["items"]
    assert [each["code"] for each in samples] == [
        "annuity-mx",
        "endowment-mx",
        "last-survivor-mx",
        "term-mx",
        "term-us",
    ]
    for sample in samples:
        path = f"/v1/products/{sample['code']}"
        saved = shop.put(path, json=client.get(path).json()["definition"])
        assert (saved.status_code, saved.json()["sha256"], sample["sample"]) == (200, sample["sha256"], True)


def test_the_documented_product_is_saved(shop):
    body = shop.get("/openapi.json").json()["paths"]["/v1/products/{code}"]["put"]["requestBody"]
    (example,) = body["content"]["application/json"]["examples"].values()
    assert shop.put("/v1/products/documented", json=example["value"]).status_code == 201


def test_a_version_pins_its_tables(shop):
    upload(shop, "pinned", 0.002)
    rider = {"rates": {"table": "pinned", "improvement": {"scale": "g2-male", "base_year": 2012, "start_year": 2030}}}
    definition = PLAIN | on("pinned") | {"riders": {"accidental_death": rider}}
    first = shop.put("/v1/products/pinning", json=definition)
    assert (first.status_code, first.headers["location"]) == (201, "/v1/products/pinning?version=1")
    stored = first.json()["definition"]
    assert (stored["rate_classes"], stored["decimals"]) == ([{"mortality": "pinned@1"}], 2)
    assert stored["riders"]["accidental_death"]["rates"]["improvement"]["scale"] == "g2-male@1"
    assert shop.put("/v1/products/pinning", json=definition | {"valid_days": 30}).status_code == 200

    upload(shop, "pinned", 0.004)
    assert preview(shop, asking("pinning"))["instalment"] == f"{2000 / 1.05:.2f}"
    assert shop.put("/v1/products/pinning", json=stored).status_code == 200
    assert shop.put("/v1/products/pinning", json=definition).json()["version"] == 2
    assert preview(shop, asking("pinning"))["instalment"] == f"{4000 / 1.05:.2f}"
    assert shop.get(first.headers["location"]).json() == shop.get("/v1/products/pinning@1").json() == first.json()

    page = shop.get("/v1/products/pinning/versions?limit=1").json()
    rest = shop.get("/v1/products/pinning/versions", params={"cursor": page["next_cursor"]}).json()
    assert [each["version"] for each in page["items"] + rest["items"]] == [1, 2]


def test_only_the_latest_version_is_on_sale_and_a_retired_product_is_not(shop):
    code = define(shop)
    quote = shop.post("/v1/quotes", json=asking(f"{code}@1"))
    shop.put(f"/v1/products/{code}", json=PLAIN | {"interest": 0.04})
    assert fault(shop.post("/v1/quotes", json=asking(f"{code}@1"))) == ("product_superseded", "/product")
    old = preview(shop, asking(f"{code}@1"))
    assert (old["instalment"], old["warnings"][0]["code"]) == (quote.json()["instalment"], "product_superseded")

    assert shop.delete(f"/v1/products/{code}").status_code == 204
    assert code not in shop.get("/v1/products?limit=500").text
    assert fault(shop.post("/v1/quotes", json=asking(code))) == ("product_not_found", "/product")
    assert fault(shop.post("/v1/quotes", json=asking(f"{code}@2"))) == ("product_superseded", "/product")
    assert shop.post(f"{quote.headers['location']}/replay").json()["matches"]
    assert shop.put(f"/v1/products/{code}", json=PLAIN).json()["version"] == 3


def test_unknown_and_impossible_codes(shop):
    for method, path in [("GET", "nothing"), ("DELETE", "nothing"), ("GET", "nothing/versions"), ("GET", "term-mx@9")]:
        assert outcome(shop.request(method, f"/v1/products/{path}")) == (404, "product_not_found")
    assert fault(shop.put("/v1/products/Term MX", json=PLAIN)) == ("invalid_slug", "/code")


SHORT = {"qx": RATES[:50], "first_age": 20}
SOARING = {"rates": {"law": "gompertz", "b": 1e-4, "c": 1.45}, "until_age": 60}  # priced at 20, and not at 59
CLASS = "/rate_classes/0/mortality"
ONE_BAD_YEAR = [{"name": "bonus", "on": "premium", "rate": 3, "from_year": 2, "to_year": 3}]


@pytest.mark.parametrize(
    ("changes", "code", "pointer"),
    [
        (on("no-such-table"), "table_not_found", CLASS),
        (on("g2-male"), "wrong_table_kind", CLASS),
        (on(SHORT), "cover_outside_table", CLASS),
        (on("sult") | limits(age={"min": 18, "max": 60}), "age_outside_table", CLASS),
        ({"benefit": {"type": "whole_life"}} | limits(terms=None), "cover_outside_table", CLASS),
        (on({"qx": [0] * 70, "first_age": 20}), "premium_too_small", "/limits"),
        (limits(min_instalment=10**9), "premium_too_small", "/limits/min_instalment"),
        ({"expenses": ONE_BAD_YEAR} | limits(terms=[1, 3, 20]), "expenses_exceed_premium", "/expenses"),
        ({"benefit": {"type": "term", "growth": {"amount": -100}}}, "negative_amount", "/benefit/growth"),
        (
            {"interest": -0.9, "benefit": {"type": "endowment", "growth": {"rate": 0.99}}}
            | limits(sum_assured={"min": 1, "max": 10**12}),
            "result_not_finite",
            "",
        ),
        (
            {"reserve": {"method": "full_preliminary_term"}} | limits(premium_terms=[1, 10]),
            "option_not_applicable",
            "/reserve/method",
        ),
        (
            {"riders": {"waiver_of_premium": {"rates": SHORT | {"qx": RATES[:30]}, "until_age": 60}}},
            "cover_outside_table",
            "/riders/waiver_of_premium/rates",
        ),
        (
            {"riders": {"accidental_death": {"rates": "sult"}}, "status": "joint"},
            "option_not_applicable",
            "/riders/accidental_death",
        ),
        (
            {"rate_classes": [{"mortality": "sult"}, {"sex": "male", "mortality": "sult"}]},
            "rate_classes_overlap",
            "/rate_classes/1",
        ),
        ({"frequencies": [1, 12], "modal_factors": {"12": 1.05}}, "out_of_range", "/modal_factors/12"),
        ({"modal_factors": {"12": 0.09}}, "unknown_choice", "/modal_factors"),
        ({"riders": {"waiver_of_premium": SOARING}}, "too_much_work", "/riders/waiver_of_premium/rates"),
        ({"frequencies": [12, 12]}, "duplicate_name", "/frequencies/1"),
        ({"currency": "MXX"}, "unknown_choice", "/currency"),
        ({"currency": "JPY", "policy_fee": 0.5}, "too_many_decimals", "/policy_fee"),
        ({"tax_rate": 16}, "rate_not_decimal", "/tax_rate"),
        (limits(age_at_end=65), "out_of_range", "/limits/age_at_end"),
        (limits(age={"min": 60, "max": 20}), "out_of_range", "/limits/age/max"),
        (limits(premium_terms=[15]), "premiums_outlast_cover", "/limits/premium_terms"),
        (limits(terms=None), "missing_field", "/limits/terms"),
        (limits(sum_assured=None), "missing_field", "/limits/sum_assured"),
        ({"benefit": None}, "missing_field", "/benefit"),
        ({"definition": {}}, "unknown_field", "/definition"),
        (ANNUITY | {"surrender": {}}, "option_not_applicable", "/surrender"),
        (ANNUITY | {"frequencies": [12]}, "option_not_applicable", "/frequencies"),
        (ANNUITY | {"expenses": [{"name": "a", "on": "claim", "amount": 1}]}, "option_not_applicable", "/expenses/0"),
        (ANNUITY | {"expenses": [{"name": "a", "on": "premium", "rate": 1}]}, "expenses_exceed_premium", "/expenses"),
    ],
)
def test_a_product_that_cannot_be_priced_is_not_stored(shop, changes, code, pointer):
    assert fault(shop.put("/v1/products/unsound", json=PLAIN | changes)) == (code, pointer)
    assert shop.get("/v1/products/unsound").status_code == 404


def test_a_table_need_reach_only_the_age_at_end(shop):
    code = define(shop, **on(SHORT), **limits(age_at_end=70))
    assert preview(shop, asking(code, term=20))["term"] == 20


def test_a_product_too_slow_to_try_is_refused_before_any_pricing(shop, monkeypatch):
    monkeypatch.delattr(trial, "Pricer")
    slow = PLAIN | {
        "status": "last_survivor",
        "dependence": {"bereavement_multiplier": 2},
        "frequencies": [52],
        "safety_margin": {"method": "individual", "confidence": 0.9},
    }
    assert fault(shop.put("/v1/products/slow", json=slow)) == ("too_much_work", "")


def test_an_expense_that_never_falls_due_is_pointed_out(shop):
    late = [{"name": "late", "on": "policy", "amount": 1, "from_year": 21}]
    saved = shop.put("/v1/products/late", json=PLAIN | {"expenses": late}).json()
    assert [warning["code"] for warning in saved["warnings"]] == ["expense_never_charged"]


def test_a_cached_product_is_priced_without_a_query(fresh_client):
    expected = preview(fresh_client, TERM_MX)
    fresh_client.app.refresher.stop()
    queries = []
    event.listen(fresh_client.app.services.database.engine, "before_cursor_execute", lambda *call: queries.append(call))
    assert (preview(fresh_client, TERM_MX), queries) == (expected, [])


def test_replicas_learn_of_versions_and_a_restart_keeps_a_replaced_sample(database_url):
    with serving(database_url) as first, serving(database_url) as second:
        assert preview(second, TERM_MX)["product"]["version"] == 1
        assert preview(second, asking(define(first)))["product"]["version"] == 1
        definition = first.get("/v1/products/term-mx").json()["definition"]
        first.put("/v1/products/term-mx", json=definition | {"interest": 0.03})
        first.delete("/v1/products/term-us")
        eventually(lambda: preview(second, TERM_MX)["product"]["version"] == 2, seconds=10)
    restarted = Services(Settings(database_url=database_url))
    restarted.prepare()
    restarted.close()
    assert (restarted.products.heads["term-mx"], restarted.products.heads["term-us"]) == ((2, False), (1, True))
