"""The page, in Chromium. Its figures are held to the API's, which other tests hold to published values."""

import json
import re
import shlex
from decimal import Decimal

from playwright.sync_api import expect

from tests.processes import Replica

WOMAN = {"birth_date": "1990-05-17", "sex": "female", "smoker": False}
TERM = {"product": "term-mx", "insured": [WOMAN], "sum_assured": 1000000, "term": 10, "start_date": "2027-01-01"}
MARKUP = "<img src=x onerror=alert(1)> & 'quoted'"
TWO_COLUMNS = 'Edad,Hombres,"Mujeres, d\'or"\n' + "".join(
    f"{age},{0.001 * 1.09 ** (age - 20):.6f},{0.0005 * 1.09 ** (age - 20):.6f}\n" for age in range(20, 90)
)


def enter_woman(page):
    page.fill("#quote-insured-0-birth_date", WOMAN["birth_date"])
    page.check("#quote-insured-0-sex-0")
    page.check("#quote-insured-0-smoker-0")
    page.fill("#quote-sum_assured", "$1,000,000")
    page.fill("#quote-start_date", TERM["start_date"])


def figure(page):
    return page.locator(".answer:visible:not(.outdated) .price strong")


def instalment(site, body):
    return f"{Decimal(site.api.post('/v1/quotes/preview', json=body).json()['instalment']):,}"


def fits_the_screen(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def upload(page, text):
    page.set_input_files("#upload-file", {"name": "it's.csv", "mimeType": "text/csv", "buffer": text.encode()})


def test_a_quote_by_keyboard_alone_and_then_in_spanish(site, visit):
    page = visit(site)
    page.focus("#quote-insured-0-birth_date")
    page.keyboard.type("05171990")
    for control, typed in (("insured-0-sex-0", " "), ("insured-0-smoker-0", " "), ("sum_assured", "1,000,000")):
        for _ in range(6):
            if page.evaluate("document.activeElement.id") != f"quote-{control}":
                page.keyboard.press("Tab")
        page.keyboard.type(typed)
    page.keyboard.press("Enter")
    price = instalment(site, TERM | {"start_date": None})
    expect(figure(page)).to_have_text(f"MX${price}")
    expect(page.locator(".answer")).to_be_focused()
    expect(page.locator("path.series")).to_have_count(2)

    page.get_by_role("button", name="Español").press("Enter")
    expect(figure(page)).to_have_text(f"${price}")
    expect(page.get_by_label("Fecha de nacimiento")).to_have_value("1990-05-17")
    expect(page.locator("html")).to_have_attribute("lang", "es")
    page.get_by_role("tab", name="Cotizar").press("ArrowLeft")
    expect(page.get_by_role("tab", name="Tablas", selected=True)).to_be_focused()


def test_on_a_phone_the_curl_command_is_the_request_and_an_edit_outdates_the_price(site, visit):
    page = visit(site, locale="es-MX", width=320)
    enter_woman(page)
    page.get_by_label("Presupuesto").check()
    page.fill("#quote-budget", "800,50")
    page.select_option("#quote-frequency", "12")
    page.get_by_label("Muerte accidental").check()
    page.get_by_text("Riesgo subnormal").click()
    page.get_by_role("button", name="+ Extraprima").click()
    page.get_by_label("Extraprima al millar").fill("2.5")
    page.click("#submit-price")
    expect(figure(page)).to_be_in_viewport()
    for name in ("breakdown", "schedule", "curl"):
        page.click(f"#quote-{name}")
    assert fits_the_screen(page)

    words = shlex.split(page.inner_text("pre").split("\n\n")[0].replace("\\\n", ""))
    body = json.loads(words[-1])
    assert words[:4] == ["curl", "-X", "POST", f"{site.url}/v1/quotes/preview?include=schedule"]
    assert (body["budget"], body["riders"]) == ({"instalment": "800.50"}, ["accidental_death"])
    assert body["insured"][0]["flat_extras"] == [{"rate": 0.0025}]
    expect(figure(page)).to_have_text(f"${instalment(site, body)}")

    page.select_option("#quote-term", "20")
    expect(figure(page)).to_have_count(0)
    expect(page.get_by_text("datos anteriores")).to_be_visible()


def test_faults_stand_beside_their_fields(site, visit):
    page = visit(site, "/?lang=es&utm_source=mail")
    page.fill("#quote-sum_assured", "1.000.000")
    page.click("#submit-price")
    birth = page.get_by_label("Fecha de nacimiento")
    expect(birth).to_be_focused()
    expect(page.get_by_label("Mujer")).to_have_accessible_description("Falta este dato.")
    expect(page.locator("#quote-sum_assured")).to_have_accessible_description(re.compile("Escriba un número"))

    enter_woman(page)
    birth.fill("1940-01-01")
    page.click("#submit-price")
    expect(birth).to_have_accessible_description(re.compile("acepta de 18 a 65 años"))
    birth.fill("1965-01-01")
    page.get_by_label("Muerte accidental").check()
    page.get_by_label("Exención de primas").check()
    page.click("#submit-price")
    expect(page.get_by_label("Exención de primas")).to_have_accessible_description(re.compile("menores de 60 años"))


def test_the_form_follows_the_product(site, visit):
    page = visit(site)
    enter_woman(page)
    page.select_option("#quote-product", "last-survivor-mx")
    page.fill("#quote-insured-1-birth_date", "1985-01-31")
    page.check("#quote-insured-1-sex-1")
    page.check("#quote-insured-1-smoker-1")
    page.click("#submit-price")
    couple = [WOMAN, {"birth_date": "1985-01-31", "sex": "male", "smoker": True}]
    body = TERM | {"product": "last-survivor-mx", "insured": couple, "term": None, "premium_term": 10}
    expect(figure(page)).to_have_text(f"MX${instalment(site, body)}")

    page.select_option("#quote-product", "annuity-mx")
    expect(page.get_by_text("Tobacco")).to_have_count(0)
    page.fill("#quote-insured-0-birth_date", "1960-05-17")
    page.fill("#quote-income", "120000")
    page.click("#submit-price")
    body = {"product": "annuity-mx", "insured": [{"birth_date": "1960-05-17", "sex": "female"}], "income": 120000}
    expect(figure(page)).to_have_text(f"MX${instalment(site, body | {'start_date': '2027-01-01'})}")


def test_a_product_of_ones_own_keeps_its_text_and_its_currency(site, visit):
    definition = {
        "title": MARKUP,
        "sample": True,
        "currency": "JPY",
        "benefit": {"type": "term"},
        "interest": 0.01,
        "age_basis": "exact",
        "rate_classes": [{"underwriting_class": name, "mortality": "sult"} for name in (MARKUP, "constructor")],
        "limits": {"age": {"min": 30, "max": 40}, "terms": [5], "sum_assured": {"min": 100000, "max": 9000000}},
    }
    site.api.put("/v1/products/own", json=definition).raise_for_status()
    page = visit(site)
    page.select_option("#quote-product", label=MARKUP)
    page.fill("#quote-insured-0-birth_date", WOMAN["birth_date"])
    page.fill("#quote-sum_assured", "1 000 000")
    page.fill("#quote-start_date", TERM["start_date"])
    page.click("#submit-price")
    expect(page.get_by_label("Underwriting class")).to_have_accessible_description("This is required.")
    page.get_by_label("Underwriting class").select_option(label="constructor")
    page.click("#submit-price")
    body = TERM | {"product": "own", "term": 5, "insured": [WOMAN | {"underwriting_class": "constructor"}]}
    expect(figure(page)).to_have_text(f"¥{instalment(site, body)}")
    expect(page.locator(".price")).to_contain_text(MARKUP)


def test_the_calculator_on_lives(site, visit):
    page = visit(site, "/#calculator")
    page.click("#submit-calculate")
    # MEX 2000 at 3.5%: M(45) - M(65) + D(65) over N(45) - N(65), from the columns of the life table.
    rows = site.api.get("/v1/tables/mex-2000-male/life-table?interest=0.035").json()["rows"]
    x, end = (next(row for row in rows if row["age"] == age) for age in (45, 65))
    expect(figure(page)).to_have_text(f"{1e6 * (x['Mx'] - end['Mx'] + end['Dx']) / (x['Nx'] - end['Nx']):,.2f}")

    lives = [{"age": 45, "mortality": "mex-2000-male"}, {"age": 42, "mortality": "mex-2000-female"}]
    basis = {"lives": lives, "interest": 0.035}
    page.get_by_label("Joint life").check()
    page.click("#loadings")
    page.get_by_label("Administration").fill("10")
    page.get_by_label("Guaranteed values").check()
    page.click("#submit-calculate")
    body = basis | {"status": "joint", "benefit": {"type": "endowment", "sum_assured": 1e6, "term": 20}}
    expect(figure(page)).to_have_text(f"{site.api.post('/v1/premiums', json=body).json()['net_premium'] / 0.9:,.2f}")

    page.get_by_label("Last survivor").check()
    page.get_by_label("Plan").select_option("annuity")
    page.click("#submit-calculate")
    body = basis | {"status": "last_survivor", "annuity": {"amount": 120000}}
    expect(figure(page)).to_have_text(f"{site.api.post('/v1/annuities', json=body).json()['present_value']:,.2f}")

    page.fill("#calculator-lives-1-age", "140")
    page.click("#submit-calculate")
    expect(page.locator("#calculator-lives-1-age")).to_have_attribute("aria-invalid", "true")


def test_the_calculator_on_decrements(site, visit):
    page = visit(site, "/#calculator", width=320)
    page.get_by_role("radio", name="Decrements").check()
    page.get_by_label("The rates are").select_option("dependent")
    page.select_option("#calculator-causes-0-table", "")
    page.fill("#calculator-causes-0-rates", "200")
    page.click("#submit-calculate")
    expect(page.locator("#calculator-causes-0-rates")).to_have_accessible_description(re.compile("1 stands for 100%"))
    page.fill("#calculator-causes-0-rates", "1")
    page.fill("#calculator-causes-1-name", MARKUP)
    page.click("#submit-calculate")
    # With constant rates, the premium is each year's expected claims, discounted a year.
    expect(figure(page)).to_have_text(f"{(0.01 * 1e6 + 0.002 * 5e5) / 1.035:,.2f}")
    expect(page.locator(".legend").first).to_contain_text(MARKUP)
    assert fits_the_screen(page)

    page.get_by_label("Table of decrements").select_option("amac-2023")
    page.get_by_label("Benefit: Dismissal").fill("90000")
    page.click("#submit-calculate")
    expect(page.locator(".answer:not(.outdated)").get_by_text("Value: Dismissal")).to_be_visible()


def test_tables_are_found_compared_and_downloaded(site, visit):
    page = visit(site, "/#tables")
    page.get_by_label("Find a table").fill("MEXICO 2000 female")
    page.get_by_label("Find a table").press("Enter")
    expect(page.locator(".answer")).to_contain_text("mex-2000-female@1")
    page.get_by_label("Find a table").fill("")
    for slug, lines in (("cso-2017-male-smoker", 2), ("g2-male", 1), ("amac-2023", 2), ("mex-2000-male", 1)):
        page.click(f"#table-{slug}")
        expect(page.locator(".answer:not(.outdated)")).to_contain_text(f"{slug}@1")
        expect(page.locator("path.series")).to_have_count(lines)
    page.get_by_label("Compare with").select_option("sult")
    expect(page.locator("path.series")).to_have_count(2)

    page.click("#life-table")
    page.click("#show-life-table")
    expect(page.locator("#life tbody tr").nth(45)).to_contain_text("20,224.05")  # D(45), as published
    with page.expect_download() as download:
        page.locator("#life").get_by_role("button", name="Download CSV").click()
    expected = site.api.get("/v1/tables/mex-2000-male/life-table?interest=0.035&format=csv").content
    assert download.value.path().read_bytes() == expected


def test_an_ambiguous_upload_offers_its_choices(site, visit):
    page = visit(site, "/#tables", locale="es-MX", width=320)
    upload(page, "Edad,qx\n20,0.001\n21,0.002\n23,0.003\n24,0.004\n25,0.005\n")
    expect(page.locator("#upload").get_by_role("alert")).to_contain_text("Falta una edad")

    upload(page, TWO_COLUMNS)
    choices = page.get_by_role("group", name="¿Qué columna contiene las tasas?").get_by_role("button")
    expect(choices).to_have_text(["Hombres", "Mujeres, d'or"])
    choices.last.click()
    expect(page.get_by_text("Aún no se ha guardado nada")).to_be_visible()
    assert site.api.get("/v1/tables/propia").status_code == 404

    page.fill("#upload-slug", "propia")
    page.fill("#upload-title", MARKUP)
    page.click("#submit-store_table")
    expect(page.locator(".answer h2")).to_have_text(MARKUP)
    expect(page.locator("#table-propia")).to_contain_text(MARKUP)
    assert fits_the_screen(page)
    assert site.api.get("/v1/tables/propia").json()["qx"][0] == 0.0005
    assert shlex.split(page.text_content("pre"))[-1] == "@./it's.csv"


def test_a_pasted_key_opens_its_own_quotes_and_documents(visit, services, database_url, tmp_path):
    own, other = (services.key_repository.create(name, ["quote"])[1] for name in "ab")
    with Replica(database_url, tmp_path) as site:
        page = visit(site)
        key = page.get_by_role("textbox", name="API key")
        expect(key).to_be_focused()
        key.fill(f"Bearer {own}")
        key.press("Enter")
        enter_woman(page)
        page.click("#submit-price")
        page.get_by_role("button", name="Save the quote").click()
        expect(page.locator("#open-illustration")).to_be_focused()
        assert own not in page.content() and "$LIFEQUOTE_KEY" in page.text_content("pre")
        for button, text in (("#open-illustration", figure(page).inner_text()), ("text=technical note", "Tables and")):
            with page.expect_popup() as popup:
                page.click(button)
            expect(popup.value.locator("main")).to_contain_text(text)
            popup.value.close()

        page.click("#tab-tables")
        expect(page.get_by_role("alert")).to_contain_text("Your key does not allow this")
        page.click("#tab-quote")
        page.click("#saved-quotes")
        page.once("dialog", lambda dialog: dialog.accept())
        page.get_by_role("button", name="Erase personal data").click()
        expect(page.locator(".list")).to_contain_text("personal data was erased")
        expect(page.get_by_role("button", name="Open the illustration")).to_have_count(0)

        page.click("#key-toggle")
        key.fill(other)
        key.press("Enter")
        expect(page.locator("#submit-price")).to_be_visible()
        expect(page.locator("#saved-quotes")).to_be_hidden()
