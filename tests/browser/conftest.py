import os

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.driver import Tab, chromium_path, server

expect.set_options(timeout=60_000)  # a first start compiles the solver


@pytest.fixture(scope="session")
def browser():
    if (path := chromium_path()) is None:
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("no Chromium was found; install it, or set PLANNER_BROWSER to its path")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture(scope="session")
def address(browser, tmp_path_factory):
    with server(tmp_path_factory.mktemp("server"), "--shared") as address:
        yield address


@pytest.fixture
def visit(browser):
    """visit(url) opens a tab. All tabs are in one window, and share its cookies."""
    context = browser.new_context(viewport={"width": 1366, "height": 768})
    tabs = []

    def visit(url):
        tabs.append(Tab(context.new_page(), url))
        return tabs[-1]

    yield visit
    context.close()
    for tab in tabs:
        assert tab.script_errors == []
        assert {url for url in tab.blocked if "//tile.openstreetmap.org/" not in url} == set()
