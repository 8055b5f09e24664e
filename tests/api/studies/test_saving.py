import numpy as np
import polars as pl
import pytest

from lifequote.api.studies import examples
from lifequote.api.studies.amac import AMAC_2023

PATH = "/v1/studies/tables"


def term_premium(client, mortality):
    benefit = {"type": "term", "sum_assured": 1_000_000, "term": 20}
    response = client.post(
        "/v1/premiums", json={"lives": [{"age": 60, "mortality": mortality}], "interest": 0.04, "benefit": benefit}
    )
    assert response.status_code == 200, response.text
    return response.json()


def test_from_raw_records_to_a_stored_table_to_a_premium(fresh_client):
    """Lives that die by Gompertz's law must give a table that prices as that law does."""
    random, count, b, c = np.random.default_rng(7), 60_000, 5e-5, 1.1
    ages = random.uniform(55, 85, count)
    years_left = np.log1p(random.exponential(size=count) * np.log(c) / (b * c**ages)) / np.log(c)
    start = np.datetime64("2015-01-01")
    lives = {
        "Fecha de nacimiento": start - (ages * 365.25).astype(int),
        "Fecha de ingreso": np.full(count, start),
        "Fecha de baja": start + (years_left * 365.25).astype(int),
        "Causa": ["Fallecimiento"] * count,
    }
    file = pl.DataFrame(lives).write_csv(separator=";", date_format="%d/%m/%Y")
    counted = fresh_client.post("/v1/studies/exposures/file?end_date=2024-12-31&to_age=90", content=file).json()
    body = {"title": "Own experience", "graduation": {"experience": counted["experience"]}}
    saved = fresh_client.put(f"{PATH}/own", json=body)
    assert (saved.status_code, fresh_client.put(f"{PATH}/own", json=body).status_code) == (201, 200)

    priced = term_premium(fresh_client, "own")
    truth = term_premium(fresh_client, {"law": "gompertz", "b": b, "c": c})
    assert priced["net_premium"] == pytest.approx(truth["net_premium"], rel=0.02)
    assert priced["basis"]["tables"] == [{"slug": "own", "version": 1, "sha256": saved.json()["sha256"]}]
    provenance = fresh_client.get(saved.headers["location"]).json()["provenance"]
    assert provenance["study"] == "graduation"
    again = fresh_client.post("/v1/studies/graduations", json=provenance["request"]).json()
    assert (again["mortality"]["qx"], again["smoothing"]) == (saved.json()["qx"], provenance["result"]["smoothing"])


def test_each_kind_of_study_saves(fresh_client):
    def save(slug, status=201, **body):
        response = fresh_client.put(f"{PATH}/{slug}", json=body)
        assert response.status_code == status, response.text
        return response.json()

    operation = fresh_client.get("/openapi.json").json()["paths"][f"{PATH}/{{slug}}"]["put"]
    (example,) = operation["requestBody"]["content"]["application/json"]["examples"].values()
    assert save("example", **example["value"])["title"] == example["value"]["title"]

    law = save("law", law_fit={"law": "makeham", "mortality": "sult", "to_age": 70}, extend_to_age=110)
    assert law["qx"] == pytest.approx(fresh_client.get("/v1/tables/sult").json()["qx"][:91])
    assert law["provenance"]["result"]["basis"]["tables"][0]["slug"] == "sult"

    assert "stationary" in save("alone", graduation=examples.GRADUATIONS["Deaths alone"])["warning"]

    (records,) = examples.EXPOSURES.values()
    crude = save("crude", exposures=records)
    assert ("1960-01-01" in str(crude), "crude" in crude["warning"], crude["age_basis"]) == (
        False,
        True,
        "last_birthday",
    )

    assert list(save("exits", turnover=AMAC_2023)["rates"]) == ["resignation", "dismissal"]
    assert save("one", turnover={"experience": {"first_age": 30, "qx": [0.2]}})["rates"] == {"turnover": [0.2]}

    gap = save("gap", 422, turnover={"experience": AMAC_2023["experience"]})
    assert gap["errors"][0]["code"] == "zero_exposure"
    assert fresh_client.get("/v1/tables/gap").status_code == 404
    assert save("Bad Name", 422, turnover=AMAC_2023)["errors"][0]["code"] == "invalid_slug"


def test_turnover_is_a_decrement_model_alone_or_with_mortality(fresh_client, published):
    def after_ten_years(times=(10,), **model):
        body = {"model": {"type": "decrements", "age": 30, **model}, "term": 10, "interest": 0, "times": times}
        response = fresh_client.post(
            "/v1/markov/valuations", json=body | {"cash_flows": [{"name": "a", "in": ["active"]}]}
        )
        assert response.status_code == 200, response.text
        return {state: chances[-1] for state, chances in response.json()["probabilities"].items()}

    assert fresh_client.put(f"{PATH}/rebuilt", json={"turnover": AMAC_2023}).status_code == 201
    for table in ("amac-2023", "rebuilt"):
        alone = after_ten_years(table=table)
        assert [alone["active"], alone["resignation"], alone["dismissal"]] == published("turn.projection")
        both = after_ten_years(table=table, rates={"death": "emssa-09-male"}, rates_are="independent")
        chances = [both["active"], both["resignation"] + both["dismissal"], both["death"]]
        assert chances == pytest.approx(published("turn.with-mortality").expected, abs=2e-8)  # the table has 8 decimals
    within_years = after_ten_years((0.5, 10), table=table, rates={"death": "emssa-09-male"}, rates_are="independent")
    assert within_years == pytest.approx(both, abs=1e-7)


def test_a_graduation_that_misses_the_total_of_deaths_warns_in_every_price(fresh_client):
    """On the log scale the ages without deaths are left out, so these rates come out about twice too high."""
    graduation = {"experience": {"first_age": 50, "deaths": [3, 0] * 20, "exposures": [300] * 40}, "smoothing": 100}
    saved = fresh_client.put(f"{PATH}/sparse", json={"graduation": graduation}).json()
    assert "biased_rates" in [warning["code"] for warning in saved["warnings"]]
    (warning,) = term_premium(fresh_client, "sparse")["warnings"]
    assert "expect 120 events" in warning["detail"] and "which has 60" in warning["detail"]
