"""A real server on the loopback address, and a visitor in real Chromium."""

import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from pathlib import Path

from playwright.sync_api import TimeoutError as BrowserTimeout
from playwright.sync_api import expect

from bmtsp.workspace.draft import Draft
from bmtsp.workspace.storage.bookmark import Bookmark
from bmtsp.workspace.storage.desk import Desk
from bmtsp.workspace.storage.store import Store
from tests.browser.grid import Grid

ROOT = Path(__file__).parents[2]
FULL_CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
"""Only the full browser fetches all that a tab needs, such as its icon."""
CHROMIUM = shutil.which("chromium-headless-shell") or FULL_CHROMIUM
"""The headless shell is the quicker one."""
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
QUIET += ["--force-prefers-reduced-motion", "--disable-smooth-scrolling"]
QUIET += ["--disable-gpu"]  # Drawing through a GPU that is only emulated takes a whole core.
COMMAND = (sys.executable, "-m", "bmtsp")

expect.set_options(timeout=30_000)


class Server:
    def __init__(self, data, command=COMMAND, folder=ROOT):
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]
        self.url, self.data, self._command, self._folder = f"http://127.0.0.1:{self.port}", Path(data), command, folder
        self.log = self.data / "server.log"

    def start(self):
        environment = os.environ | {"BMTSP_DATA_DIR": str(self.data), "STREAMLIT_SERVER_HEADLESS": "true"}
        environment["STREAMLIT_RUNNER_POST_SCRIPT_GC"] = "false"  # A quarter of a run's time, on networks this small.
        with self.log.open("ab") as log:
            command = [*self._command, "--port", str(self.port)]
            self.process = subprocess.Popen(command, cwd=self._folder, env=environment, stdout=log, stderr=log)
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        for _ in range(600):
            try:
                direct.open(f"{self.url}/_stcore/health", timeout=2).close()
                return self
            except OSError:
                assert self.process.poll() is None, self.log.read_text()
                time.sleep(0.1)
        self.kill()
        raise TimeoutError(self.log.read_text())

    def holding(self, instance, page="network"):
        """The address of a new draft of this instance."""
        desk = Desk(Store(self.data / "drafts"), None, lambda: Draft.of(instance))
        desk.save()
        return f"{self.url}/{page}?draft={desk.key}"

    def kill(self):
        self.process.kill()
        self.process.wait()

    __enter__ = start

    def __exit__(self, *_):
        self.kill()


class Visitor:
    def __init__(self, context, url):
        context.set_default_timeout(30_000)
        context.grant_permissions(["clipboard-read", "clipboard-write"])
        self.page = context.new_page()
        self.page.add_init_script("window.clicks = 0; addEventListener('pointerdown', () => window.clicks++, true)")
        self.open(url)

    def open(self, url):
        self.page.goto(url)
        expect(self.page.get_by_role("button", name="Undo").first).to_be_visible()
        self.settle()

    def settle(self, pause=250):
        """An editor waits 150 ms before it sends an edit."""
        self.page.wait_for_timeout(pause)
        self.page.wait_for_function("!window.heldPresses?.length")
        expect(self.page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")
        expect(self.page.get_by_test_id("stException")).to_have_count(0)

    def sees(self, text):
        expect(self.page.get_by_text(text).locator("visible=true").first).to_be_visible()

    def go(self, name):
        self.page.get_by_test_id("stTopNavLink").filter(has_text=name).locator("visible=true").click(delay=250)
        self.settle()

    def press(self, name, role="button"):
        self.page.get_by_role(role, name=name).locator("visible=true").first.click()
        self.settle()

    def fill(self, label, text):
        self.page.get_by_label(label).locator("visible=true").first.fill(text)

    def enter(self, label, text):
        field = self.page.get_by_role("textbox", name=label, exact=True)
        field.fill(text)
        field.press("Enter")
        self.settle()

    def pick(self, label, option):
        self.page.get_by_role("combobox", name=label).last.click()  # An open menu comes after the page.
        self.page.get_by_role("option", name=option, exact=True).click()
        self.settle()
        if self.page.get_by_role("listbox").locator("visible=true").count():  # A list of several values stays open.
            self.page.keyboard.press("Tab")

    def upload(self, *paths):
        chooser = self.page.locator("input[type=file]")
        expect(chooser).to_have_count(1)  # The last upload's stays until the run that replaces it has ended.
        chooser.set_input_files(paths)
        self.page.wait_for_timeout(500)
        self.settle()

    def download(self, menu, name):
        self.press(menu)
        path = self.save(name)
        self.page.keyboard.press("Escape")
        return path

    def save(self, name, tries=4):
        """A click that meets a redraw of the page can start no download, so it is made again."""
        self.settle()
        try:
            with self.page.expect_download(timeout=15_000) as started:
                self.page.get_by_role("button", name=name).first.click()
        except BrowserTimeout:
            if tries == 1:
                raise
            return self.save(name, tries - 1)
        self.page.mouse.move(0, 0)  # A tooltip would cover other buttons.
        return Path(started.value.path())

    def until(self, condition, seconds=20):
        deadline = time.monotonic() + seconds
        while not (met := condition()) and time.monotonic() < deadline:
            self.page.wait_for_timeout(40)
        return met

    def draft(self, server):
        """As it is on disk."""
        work = Store(server.data / "drafts").load(self.page.url.partition("draft=")[2])
        return work.history[work.position][1].draft()

    def bookmark(self, server):
        return Bookmark.load(server.data / "drafts" / self.page.url.partition("draft=")[2])

    def grid(self, key):
        return Grid(self, key)

    def editor(self, name):
        return Grid(self, f"editor-{name}")

    def rows(self, key):
        return self.grid(key).rows()

    def type_in(self, editor, row, column, text, wait=True):
        self.editor(editor).type(row, column, text)
        if wait:
            self.settle()

    def clicks(self):
        """How many times the mouse has been pressed since the page was loaded."""
        return self.page.evaluate("window.clicks")

    def aim_at(self, position):
        point = self.page.locator(".st-key-front-chart .scatterlayer .trace").first.locator(".point").nth(position)
        point.scroll_into_view_if_needed()
        box = point.bounding_box()
        self.page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
        self.page.wait_for_timeout(400)

    def click_point(self, position):
        self.aim_at(position)
        self.page.mouse.down()
        self.page.mouse.up()
        self.settle()

    def has_totals(self, *totals):
        expect(self.page.locator(".st-key-plan-card").get_by_test_id("stMetricValue")).to_have_text(list(totals))

    def open_paper(self):
        self.press("Open a sample")
        self.press("The paper's example")
        self.sees("cost 113 to 124, deterioration 140 to 156")
