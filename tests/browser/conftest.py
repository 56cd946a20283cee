import os

import pytest
from playwright.sync_api import sync_playwright

from bmtsp.solver.simplex import warm_up
from tests.browser.harness import CHROMIUM, FULL_CHROMIUM, QUIET, Server, Visitor


@pytest.fixture(scope="package")
def browser():
    if CHROMIUM is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("There is no Chromium on the PATH.")
    warm_up.ready(600)  # Or every server would compile the sweep for itself.
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)


@pytest.fixture
def full_browser(browser):
    if FULL_CHROMIUM is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("There is only Chromium's headless shell on the PATH.")
    with browser.browser_type.launch(executable_path=FULL_CHROMIUM, args=QUIET) as launched:
        yield launched


@pytest.fixture(scope="package")
def server(browser, tmp_path_factory):
    with Server(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture
def visit(browser):
    """Opens an address as a new visitor."""
    contexts = []

    def open_address(url, height=1500):
        contexts.append(browser.new_context(viewport={"width": 1366, "height": height}))
        return Visitor(contexts[-1], url)

    yield open_address
    for context in contexts:
        context.close()


@pytest.fixture
def on_paper(visit, server, paper):
    """A visitor on the Network page, with the paper's example open."""
    visitor = visit(server.holding(paper))
    visitor.sees("cost 113 to 124")
    return visitor
