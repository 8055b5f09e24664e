import re
from html import unescape
from html.parser import HTMLParser
from pathlib import Path
from string import Formatter

import pytest

from lifequote.web import languages
from lifequote.web.languages import catalogue, preferred_language
from lifequote.workflows import work
from tests.conftest import empty_database, serving

MARKUP = '<script>alert("{x}")</script> & {{ 7 * 7 }}'
WOMAN = {"birth_date": "1976-05-17", "sex": "female", "smoker": False}
QUOTE = {"product": "term-mx", "insured": [WOMAN], "sum_assured": 1000000, "term": 20, "start_date": "2027-01-01"}
PLAIN = {
    "title": "Plain",
    "currency": "MXN",
    "benefit": {"type": "endowment"},
    "interest": 0.05,
    "age_basis": "last_birthday",
    "rate_classes": [{"mortality": "sult"}],
    "limits": {"age": {"min": 48, "max": 52}, "terms": [20], "sum_assured": {"min": 1000, "max": 100000}},
}
FOR_LIFE = {"age": {"min": 48, "max": 52}, "sum_assured": {"min": 1000, "max": 100000}}
INCOME = {"age": {"min": 48, "max": 52}, "income": {"min": 1200, "max": 100000}}
MAKEHAM = {"law": "makeham", "a": 0.00022, "b": 2.7e-6, "c": 1.124}
VASICEK = {"model": "vasicek", "initial_rate": 0.04, "long_run_rate": 0.05, "reversion_speed": 0.3, "volatility": 0.01}
IMPROVED = {"scale": "g2-male", "base_year": 2012, "start_year": 2027}

# Between them, these take every branch of the templates. Each comes with something that its note must say.
PRODUCTS = {
    "a pure endowment in yen": (
        {"benefit": {"type": "pure_endowment", "growth": {"rate": 0.02}}, "currency": "JPY"}
        | {"interest": {"force": 0.04}, "surrender": {"payout_shares": [0.5, 0.9]}, "tax_rate": 0.16},
        "are 50%, 90%, and the last continues",
    ),
    "whole life on a law": (
        {"benefit": {"type": "whole_life", "timing": "immediate"}, "rate_classes": [{"mortality": MAKEHAM}]}
        | {"limits": FOR_LIFE, "interest": VASICEK, "reserve": {"method": "zillmer", "zillmer_rate": 0.03}}
        | {"surrender": {"deduction": 50}, "age_basis": "exact"},
        "a = 0.00022, b = 2.7e-06, c = 1.124",
    ),
    "a dependent couple": (
        {"status": "joint", "dependence": {"common_shock": 0.001}, "interest": {"spot": [0.04, 0.05]}}
        | {"safety_margin": {"method": "percentile", "confidence": 0.95, "portfolio_size": 500}},
        "common shock with a force of 0.001",
    ),
    "choices of years": (
        {"limits": PLAIN["limits"] | {"terms": [10, 20], "premium_terms": [1, 15], "age_at_end": 70}}
        | {"safety_margin": {"method": "individual", "confidence": 0.9}, "reserve": {"method": "gross"}}
        | {"interest": {"nominal": 0.06, "frequency": 12}, "frequencies": [12], "modal_factors": {"12": 0.09}}
        | {"expenses": [{"name": "claims", "on": "claim", "amount": 70, "growth": {"amount": 5}}]},
        "MX$70.00 with each benefit paid",
    ),
    "a couple's annuity": (
        {"benefit": None, "annuity": {"frequencies": [12], "survivor_share": 0.6, "growth": {"rate": 0.03}}}
        | {"status": "last_survivor", "limits": INCOME | {"terms": [10, 20]}, "interest": {"yearly": [0.03, 0.04]}}
        | {"rate_classes": [{"mortality": {"table": "iam-2012-male", "improvement": IMPROVED, "flat_extra": 0.001}}]},
        "improved by g2-male@1 from 2012",
    ),
    "rates of its own": (
        {"rate_classes": [{"mortality": {"qx": [0.01] * 30, "first_age": 45, "fractional": "balducci", "close": True}}]}
        | {"rounding": {"mode": "up", "unit": 1}},
        "Up to a multiple of MX$1.00",
    ),
}


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with empty_database(tmp_path_factory.mktemp("documents")) as url, serving(url) as client:
        yield client


def html_of(service, path, **query):
    response = service.get(path, params=query)
    assert (response.status_code, response.headers["content-type"]) == (200, "text/html; charset=utf-8"), response.text
    return response.text


def saved(service, code, changes):
    response = service.put(f"/v1/products/{code}", json=PLAIN | changes)
    assert response.is_success, response.text
    return response.json()


def quote_on(service, product):
    """The first of each choice, for the least amount."""
    described, inputs = product["inputs"]["quote"], product["inputs"]
    body = {name: each.get("min") or each["choices"][0] for name, each in described.items() if each["required"]}
    body |= {"product": product["code"], "insured": [WOMAN] * inputs["lives"], "start_date": "2027-01-01"}
    response = service.post("/v1/quotes", json=body)
    assert response.status_code == 201, response.text
    return response.json()


def text_of(html):
    return " ".join(unescape(re.sub(r"<style>.*?</style>|<[^>]+>", " ", html, flags=re.S)).split())


def table_after(html, heading):
    """Its rows by their first cell."""
    body = html[html.index(heading) :].split("<tbody>")[1].split("</tbody>")[0]
    rows = [re.findall(r"<t[hd][^>]*>(.*?)</t[hd]>", row) for row in body.split("<tr>")[1:]]
    return {unescape(first): cells for first, *cells in rows}


def amount(cell):
    return float(cell.replace(",", ""))


def tags_of(html):
    tags, parser = set(), HTMLParser()
    parser.handle_starttag = lambda tag, _: tags.add(tag)
    parser.feed(html)
    return tags


def test_a_note_has_the_published_values(service):
    """Dickson, Hardy and Waters, Standard Ultimate Life Table at 5%: a 20-year endowment at 50, and 10 years on."""
    expenses = [{"name": "acquisition", "on": "premium", "rate": 0.2}]
    saved(service, "textbook", {"expenses": expenses, "policy_fee": 100, "tax_rate": 0.16})
    html = html_of(service, "/v1/products/textbook/technical-note")
    single, margin, annuity, net, _, gross, charged = map(amount, table_after(html, "9.1.")["50"])
    assert (single, margin, annuity) == pytest.approx((38844, 0, 12.8428), rel=2e-5)
    assert (net, gross, charged) == pytest.approx((38844 / 12.8428, net / 0.8, (net / 0.8 + 100) * 1.16), rel=2e-5)
    assert amount(table_after(html, "9.2.")["10"][1]) == pytest.approx(1e5 * (1 - 7.9555 / 12.8428), rel=2e-5)


def test_a_note_agrees_with_quotes_and_reserves(client, post):
    html = html_of(client, "/v1/products/term-mx/technical-note", rate_class=3)
    man = QUOTE | {"insured": [WOMAN | {"sex": "male"}]}
    assert amount(table_after(html, "9.1.")["50"][-1]) == float(post("/v1/quotes/preview", man)["annual_premium"])
    riders = post("/v1/quotes/preview", man | {"riders": ["accidental_death", "waiver_of_premium"]})["breakdown"]
    assert [*map(amount, table_after(html, "9.2.")["50"])] == [*map(float, riders["riders"].values())]
    assert table_after(html, "9.2.")["60"][1] == "—"
    for heading, column, body in (("9.3.", 0, QUOTE), ("9.4.", 1, man | {"term": 15})):
        less_fee = float(post("/v1/quotes/preview", body)["annual_premium"]) - 300
        assert amount(table_after(html, heading)["50"][column]) == pytest.approx(less_fee, abs=0.001)

    definition = client.get("/v1/products/term-mx").json()["definition"]
    body = {name: definition[name] for name in ("interest", "expenses", "safety_margin", "surrender")}
    body |= {"lives": [{"age": 50, "mortality": "cnsf-2000-i"}]}
    row = post("/v1/reserves", body | {"benefit": definition["benefit"] | {"sum_assured": 1e6, "term": 20}})[
        "schedule"
    ][7]
    expected = [
        row[name] for name in ("reserve", "surrender_value", "paid_up_sum", "extended_term", "extended_maturity")
    ]
    assert [*map(amount, table_after(html, "age 50 at issue")["7"])] == pytest.approx(expected, abs=0.0051)


@pytest.mark.parametrize("code", ["endowment-mx", "last-survivor-mx", "annuity-mx", "term-us"])
def test_each_sample_has_its_documents_in_spanish(service, code):
    html = html_of(service, f"/v1/products/{code}/technical-note", lang="es")
    assert re.findall(r"<h2>\d\. (.*)</h2>", html) == [
        "Descripción del producto",
        "Hipótesis demográficas",
        "Hipótesis financieras",
        "Prima neta única y margen de seguridad",
        "Prima neta nivelada",
        "Prima de tarifa y sus recargos",
        "Reserva matemática",
        "Valores garantizados",
        "Tablas y gráficas",
    ]
    assert {"math", "svg"} <= tags_of(html) and "\\" not in html
    quote = quote_on(service, service.get(f"/v1/products/{code}").json())
    text = text_of(html_of(service, f"/v1/quotes/{quote['id']}/illustration", lang="es"))
    sign = "USD " if code == "term-us" else "$"
    assert f"{sign}{float(quote['instalment']):,.2f}" in text and "17 de mayo de 1976" in text and "ejemplo" in text


@pytest.mark.parametrize("kind", PRODUCTS)
def test_every_kind_of_product_has_its_documents(service, kind):
    changes, sentence = PRODUCTS[kind]
    product = saved(service, re.sub(r"\W+", "-", kind), changes)
    note = text_of(html_of(service, f"/v1/products/{product['code']}/technical-note"))
    assert sentence in note and not re.search(r"\\|\bnan\b|NaN", note)
    quote = quote_on(service, product)
    parts = table_after(html_of(service, f"/v1/quotes/{quote['id']}/illustration"), "What the premium pays for")
    *others, total = (amount(cells[0]) for cells in parts.values())
    assert total == float(quote["annual_premium"]) == pytest.approx(sum(others))


def test_an_illustration_keeps_to_its_own_version(service):
    quote = quote_on(service, saved(service, "changing", {}))
    paths = (f"/v1/quotes/{quote['id']}/illustration", "/v1/products/changing@1/technical-note")
    before = [html_of(service, path) for path in paths]
    saved(service, "changing", {"interest": 0.01})
    assert [html_of(service, path) for path in paths] == before
    assert "1% a year" in html_of(service, "/v1/products/changing/technical-note")
    rows = service.get(f"/v1/quotes/{quote['id']}/schedule").json()["schedule"]
    shown = table_after(before[0], "Year by year")
    assert [amount(cells[-1]) for cells in shown.values()] == [float(row["reserve"]) for row in rows]


def test_users_text_stays_text(service):
    service.put(
        "/v1/tables/marked",
        params={"title": MARKUP, "warning": MARKUP},
        content=service.get("/v1/tables/sult?format=csv").content,
    )
    changes = {"title": MARKUP, "description": MARKUP, "expenses": [{"name": MARKUP, "on": "policy", "amount": 5}]}
    quote = quote_on(
        service,
        saved(service, "marked", changes | {"rate_classes": [{"mortality": "marked", "underwriting_class": MARKUP}]}),
    )
    for path in ("/v1/products/marked/technical-note", f"/v1/quotes/{quote['id']}/illustration"):
        html = html_of(service, path, lang="es")
        assert "script" not in tags_of(html) and unescape(html).count(MARKUP) >= 6


def test_only_its_owner_has_an_illustration_and_only_until_it_is_erased(fresh_client):
    keys = fresh_client.app.services.keys
    repository = fresh_client.app.services.key_repository
    own, other = ({"Authorization": f"Bearer {repository.create(name, ['quote'])[1]}"} for name in "ab")
    keys.refresh()
    path = fresh_client.post("/v1/quotes", json=QUOTE, headers=own).headers["location"]
    answers = [fresh_client.get(f"{path}/illustration", headers=headers) for headers in (own, other, {})]
    assert [answer.status_code for answer in answers] == [200, 404, 401]
    assert answers[0].headers["cache-control"] == "no-store"
    fresh_client.delete(f"{path}/personal-data", headers=own)
    assert fresh_client.get(f"{path}/illustration", headers=own).status_code == 410


@pytest.mark.parametrize(
    ("path", "status"),
    [
        ("/v1/products/term-mx/technical-note?lang=fr", 422),
        ("/v1/products/term-mx/technical-note?rate_class=5", 422),
        ("/v1/products/term-mx/technical-note?version=9", 404),
        ("/static/..%2Flanguages.py", 404),
    ],
)
def test_refusals(client, path, status):
    response = client.get(path)
    assert (response.status_code, response.headers["content-type"]) == (status, "application/problem+json")


def test_sentences_that_depend_on_the_quote_stand_apart(service):
    body = QUOTE | {"product": "endowment-mx", "riders": ["accidental_death"]}
    html = html_of(service, f"/v1/quotes/{service.post('/v1/quotes', json=body).json()['id']}/illustration")
    assert re.findall(r"[a-z]\.[A-Z]\w*", text_of(html)) == []


def test_a_note_that_outruns_its_estimate_is_stopped(client, monkeypatch):
    monkeypatch.setattr(work, "MAX_SECONDS_SPENT", 0)
    assert client.get("/v1/products/term-mx/technical-note").json()["errors"][0]["code"] == "too_much_work"


@pytest.mark.parametrize(
    ("header", "language"),
    [("es-MX,es;q=0.9,en;q=0.8", "es"), ("fr, en;q=0.5, ES;q=0.7", "es"), ("es;q=0", "en"), ("es;q=x,,;", "en")],
)
def test_the_language_follows_the_readers_preference(header, language):
    assert preferred_language(header) == language


def test_both_languages_take_the_same_values():
    english, spanish = (catalogue(language, "terms", "page", "documents") for language in ("en", "es"))
    for key, text in english.items():
        first, second = ({name for _, name, _, _ in Formatter().parse(each) if name} for each in (text, spanish[key]))
        assert first == second, key


def test_every_word_that_is_asked_for_exists():
    web = Path(languages.__file__).parent
    for patterns, file in ((["static/*.js"], "page"), (["*.py", "templates/**/*.html"], "documents")):
        source = "".join(path.read_text(encoding="utf-8") for pattern in patterns for path in web.glob(pattern))
        asked = set(re.findall(r'say\(\s*"(\w+\.\w+)"', source))
        assert len(asked) > 50 and asked - set(catalogue("en", "terms", file)) == set()


def test_each_translated_code_is_a_documented_one():
    documented = (Path(__file__).parents[2] / "docs" / "errors.md").read_text(encoding="utf-8")
    codes = [key.removeprefix("problem.") for key in catalogue("es")]
    assert codes and [code for code in codes if f"`{code}`" not in documented] == []
