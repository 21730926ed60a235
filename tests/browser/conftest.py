"""The system's Chromium, and the demo's market for it to look at."""

import os
import shutil
from datetime import timedelta

import pytest
from playwright.sync_api import expect, sync_playwright

from ebix_gateway.console.links import sign_in_link
from ebix_gateway.demo import prequalification, scheduling
from ebix_gateway.demo.market import open_market

_PATIENCE = 60_000  # milliseconds, for a busy machine


@pytest.fixture(scope="module")
def browser():
    names = (os.environ.get("EBIX_TEST_CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    if (path := next(filter(None, map(shutil.which, names)), None)) is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs Chromium: scripts/install-chromium")
    expect.set_options(timeout=_PATIENCE)
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path)
        yield chromium
        chromium.close()


@pytest.fixture(scope="module")
def market(tmp_path_factory):
    with open_market(tmp_path_factory.mktemp("demo"), 0) as opened:
        prequalification.tell(opened)
        scheduling.tell(opened)
        yield opened


@pytest.fixture(scope="module")
def context(browser, market):
    opened = browser.new_context(base_url=f"{market.url}/console/")
    opened.set_default_timeout(_PATIENCE)
    yield opened
    opened.close()


@pytest.fixture
def page(context, market):
    """No script may fail, nothing may break the content security policy, and nothing may come from elsewhere."""
    context.clear_cookies()
    opened, trouble = context.new_page(), []
    opened.on("pageerror", trouble.append)
    opened.on("console", lambda entry: "Content Security Policy" in entry.text and trouble.append(entry.text))
    opened.on("request", lambda request: request.url.startswith((market.url, "data:")) or trouble.append(request.url))
    yield opened
    opened.close()
    assert trouble == []


@pytest.fixture
def be(page, market):
    def sign_in(party):
        page.goto(sign_in_link(market.home, party, market.url, timedelta(minutes=5)))
        page.get_by_role("button", name="Sign in as").press("Enter")
        page.wait_for_url("**/console/")

    return sign_in
