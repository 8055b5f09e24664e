import os
import shutil

import httpx
import pytest

from tests.conftest import empty_database
from tests.processes import Replica


@pytest.fixture(scope="module")
def browser():
    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if chromium is None:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("Chromium is not on PATH")
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=20_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=["--disable-background-networking"])


@pytest.fixture(scope="module")
def site(browser, tmp_path_factory):
    """A real server, in open mode."""
    folder = tmp_path_factory.mktemp("site")
    with (
        empty_database(folder) as database_url,
        Replica(database_url, folder) as replica,
        httpx.Client(base_url=replica.url, trust_env=False, timeout=60) as replica.api,
    ):
        yield replica


@pytest.fixture
def visit(browser):
    """Opens a page. A script error, a breach of the security policy or a request to another site fails the test."""
    contexts, complaints = [], []

    def open_page(server, path="/", locale="en-US", width=1280):
        context = browser.new_context(locale=locale, viewport={"width": width, "height": 800})
        contexts.append(context)
        own = (server.url, "blob:", "data:")
        context.on("weberror", lambda error: complaints.append(error.error.stack))
        context.on("console", lambda line: "Content Security Policy" in line.text and complaints.append(line.text))
        context.on("request", lambda request: request.url.startswith(own) or complaints.append(request.url))
        page = context.new_page()
        page.goto(server.url + path)
        page.wait_for_selector("[role=tabpanel][aria-busy=false]")
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert complaints == []
