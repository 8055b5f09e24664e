"""The client and the guides, against the real command."""

import asyncio
import json
import os
import re
import shutil
import subprocess
from datetime import date
from decimal import Decimal
from pathlib import Path

import httpx
import pytest

from lifequote.client import ApiError, AsyncClient, Client, Retries
from lifequote.client.documents import Document
from lifequote.client.requests import Insured, QuoteRequest
from lifequote.forms import quotes as forms
from lifequote.settings import Settings
from lifequote.workflows.services import Services
from tests.api.quotes.shop import PLAIN, TERM_MX, asking
from tests.conftest import empty_database
from tests.processes import Replica

DOCS = Path(__file__).parents[2] / "docs"


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    """The address of a service, and a key of each scope."""
    folder = tmp_path_factory.mktemp("whole-way")
    with empty_database(folder) as url, Replica(url, folder) as replica:
        services = Services(Settings(database_url=url))
        keys = {scope: services.key_repository.create(scope, [scope])[1] for scope in ("admin", "quote")}
        services.close()
        yield replica.url, keys


def connect(service, scope, kind=Client, **options):
    return kind(service[0], service[1][scope], trust_env=False, **options)


def level_table(rate):
    return ("age,qx\n" + "".join(f"{age},{rate}\n" for age in range(18, 100))).encode()


def unknown_fields(value):
    if isinstance(value, Document):
        return [*value.model_extra, *(name for _, field in value for name in unknown_fields(field))]
    items = value.values() if isinstance(value, dict) else value if isinstance(value, list) else []
    return [name for item in items for name in unknown_fields(item)]


def test_a_quote_replays_to_the_cent_after_its_table_and_product_change(service):
    definition = PLAIN | {"rate_classes": [{"mortality": "own"}], "policy_fee": Decimal("99.50")}
    request = asking("own-term", sum_assured=Decimal(1000000), start_date=date(2030, 1, 1))
    with connect(service, "admin") as actuary, connect(service, "quote") as portal:
        actuary.put_table("own", level_table(0.0021), title="Our own")
        actuary.put_product("own-term", definition)
        quote = portal.create_quote(request)
        assert quote.instalment == Decimal("2099.50")  # at a level rate the net premium is q v of the sum

        assert actuary.put_table("own", level_table(0.0042)).version == 2
        assert actuary.put_product("own-term", definition).version == 2
        assert portal.create_quote(request).instalment == Decimal("4099.50")

        replay = portal.replay_quote(quote.id)
        assert (replay.matches, replay.instalment, replay.breakdown) == (True, quote.instalment, quote.breakdown)
        assert (replay.product.version, replay.basis) == (1, quote.basis)
        assert portal.get_quote(quote.id) == portal.list_quotes(product="own-term").items[1] == quote
        assert actuary.get_table("own", version=1).qx[0] == 0.0021
        actuary.retire_product("own-term")
        with pytest.raises(ApiError, match="403 scope_required"):
            portal.put_product("own-term", definition)


def test_a_lost_answer_makes_no_second_quote(service):
    class Lossy(httpx.HTTPTransport):
        losses = 2

        def handle_request(self, request):
            response = super().handle_request(request)
            if self.losses:
                self.losses -= 1
                response.close()
                raise httpx.ReadError("the answer was lost")
            return response

    with connect(service, "admin", transport=Lossy(), retries=Retries(first_wait=0)) as portal:
        quote = portal.create_quote(TERM_MX)
        assert portal.list_quotes(product="term-mx").items == [quote]


def test_the_async_client_knows_every_field_of_the_service(service):
    request = TERM_MX | {"riders": ["accidental_death"]}
    contract = {"lives": [{"age": 40, "mortality": "sult"}], "interest": 0}

    async def calls():
        async with connect(service, "quote", AsyncClient) as portal, connect(service, "admin", AsyncClient) as actuary:
            quote = await portal.create_quote(request)
            body = contract | {"benefit": {"type": "whole_life", "sum_assured": 1}}
            assert (await actuary.calculate("/v1/premiums", body))["net_single_premium"] == pytest.approx(1)
            return await asyncio.gather(
                portal.list_products(),
                portal.get_product("term-mx"),
                portal.list_quotes(limit=1),
                portal.preview_quote(request, schedule=True),
                portal.get_schedule(quote.id),
                portal.replay_quote(quote.id),
            )

    assert unknown_fields(asyncio.run(calls())) == []
    assert set(QuoteRequest.__annotations__) == set(forms.QuoteRequest.model_fields)
    assert set(Insured.__annotations__) == set(forms.InsuredForm.model_fields)


def blocks(page, language):
    found = re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"), re.DOTALL)
    assert found
    return found


@pytest.fixture
def guide_settings(service, monkeypatch):
    for name, value in {"URL": service[0], "KEY": service[1]["quote"], "no_proxy": "*", "NO_PROXY": "*"}.items():
        monkeypatch.setenv(name, value)


def test_the_guides_python_prints_what_its_comments_say(guide_settings, capsys):
    code = "\n".join(blocks("integration.md", "python"))
    exec(code, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"print\(.*\)  # (.*)", code)


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed")
def test_the_guides_request_gets_the_answer_that_it_shows(guide_settings):
    command, shown = blocks("integration.md", "sh")[-1], json.loads(blocks("integration.md", "json")[0])
    answer = json.loads(subprocess.run(command, shell=True, env=os.environ, capture_output=True, check=True).stdout)
    assert shown.keys() <= answer.keys()
    assert {name for name in shown if shown[name] != answer[name]} <= {"id", "created_at", "expires_at"}


def test_the_manuals_product_is_saved(service):
    with connect(service, "admin") as actuary:
        assert actuary.put_product("manual", json.loads(blocks("products.md", "json")[0])).warnings == []
