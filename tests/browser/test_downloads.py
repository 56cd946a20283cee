import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

import bmtsp
from tests.browser.harness import Server
from tests.instances import upload

BUSY_BROWSER = """() => {
    const follow = HTMLAnchorElement.prototype.click;
    HTMLAnchorElement.prototype.click = function () { window.followLink = () => follow.call(this); };
}"""
"""Holds back the link to a download, as a browser does that has no time for it yet."""
APP = """
import time
from pathlib import Path

import streamlit as st

from bmtsp.ui import downloads


def slow():
    while not Path("go on").exists():
        time.sleep(0.05)
    return b"made at last"


st.button("Undo")
if not st.checkbox("Hide the buttons"):
    downloads.button("Slow file", slow, "slow.csv")
    downloads.button("Broken file", lambda: 1 / 0, "broken.csv")
"""
SERVE = """
import sys
from streamlit.web import cli
flags = ["--server.address=127.0.0.1", "--browser.gatherUsageStats=false", f"--server.port={sys.argv[-1]}"]
cli.main(["run", "buttons.py", *flags])
"""


@pytest.fixture(scope="module")
def buttons(browser, tmp_path_factory):
    """A page with nothing but a slow download and a broken one."""
    folder = tmp_path_factory.mktemp("buttons")
    (folder / "buttons.py").write_text(APP)
    with Server(folder, (sys.executable, "-c", SERVE), folder) as running:
        yield running


def test_a_file_outlasts_the_runs_that_end_before_the_browser_fetches_it(on_paper, paper, server):
    page = on_paper.page
    page.evaluate(BUSY_BROWSER)
    on_paper.press("Download")
    on_paper.press("Network as Excel")
    page.wait_for_function("() => Boolean(window.followLink)")
    page.keyboard.press("Escape")
    for name in ("Constraints", "Network", "Constraints"):
        on_paper.go(name)
    with page.expect_download() as started:
        page.evaluate("window.followLink()")
    assert started.value.failure() is None
    assert bmtsp.read(upload("paper.xlsx", Path(started.value.path()).read_bytes())) == paper
    assert "ScriptRunContext" not in server.log.read_text()


def test_a_slow_file_is_said_to_be_in_the_making_and_arrives_after_its_button_has_gone(visit, buttons):
    visitor = visit(buttons.url)
    visitor.page.get_by_role("button", name="Slow file").click()
    visitor.sees("Making slow.csv")
    visitor.page.get_by_text("Hide the buttons").click()
    expect(visitor.page.get_by_role("button", name="Slow file")).to_have_count(0)
    with visitor.page.expect_download() as started:
        (buttons.data / "go on").touch()
    assert (started.value.suggested_filename, Path(started.value.path()).read_bytes()) == ("slow.csv", b"made at last")


def test_a_file_that_cannot_be_made_says_why(visit, buttons):
    visitor = visit(buttons.url)
    visitor.press("Broken file")
    visitor.sees("broken.csv could not be made. ZeroDivisionError: division by zero")
