"""A visitor who makes seeded random moves with whatever controls are on the screen, and checks the work after each.

    python -m tests.browser.wandering --moves 500 --seeds 1 2 3

The controls are found by their kind, never by their names, so a new page or form is covered as it is.
"""

import argparse
import contextlib
import json
import random
import re
import tempfile
from collections import Counter
from pathlib import Path

from playwright.sync_api import Error as BrowserError
from playwright.sync_api import expect, sync_playwright

import bmtsp
from bmtsp import words
from bmtsp.workspace.solves.choice import in_whole_units
from bmtsp.workspace.sources import samples
from bmtsp.workspace.storage.desk import Desk
from bmtsp.workspace.storage.store import Store
from tests.browser.grid import BOUNDS, Grid
from tests.browser.harness import CHROMIUM, QUIET, ROOT, Server, Visitor
from tests.files.layouts import LANES, SITES

KINDS = {
    "page": ("[data-testid=stTopNavLink]", 5),
    "menu": ("[data-testid=stPopoverButton]", 7),
    "tab": ("[role=tab]", 5),
    "fold": ("[data-testid=stExpander] summary", 1),
    "download": ("[data-testid=stDownloadButton] button", 1),
    "chart": (".js-plotly-plot .nsewdrag", 2),
    "table": ("[data-testid=stDataFrame]:not([class*=st-key-editor-] *)", 1),
    "editor": ("[class*=st-key-editor-]:has(canvas)", 9),
    "button": ("[data-testid=stButton] button, [data-testid=stFormSubmitButton] button", 10),
    "pill": ("[data-testid=stButtonGroup] button", 4),
    "tick": ("[data-testid=stCheckbox] label", 3),
    "list": ("[data-testid=stSelectbox] input, [data-testid=stMultiSelect] input", 4),
    "box": ("[data-testid=stTextInput] input, [data-testid=stTextArea] textarea, [data-testid=stNumberInput] input", 7),
    "slider": ("[data-testid=stSlider] input, [data-testid=stSlider] [role=slider]", 2),
    "uploader": ("[data-testid=stFileUploader]", 2),
}
"""Each kind of control, with what finds it and how often it is used."""
ONLY_LOOK = {"page", "menu", "tab", "fold", "download", "chart", "table"}
INPUTS = {"pill", "tick", "list", "box", "slider"}
"""These only look too, unless they stand in a menu or a form, or switch a rule."""
MENU = "[data-testid=stPopoverBody]"
FIND = f"""kinds => {{
    document.querySelectorAll('[data-wander]').forEach(old => old.removeAttribute('data-wander'));
    const found = [], within = [...document.querySelectorAll('{MENU}')].at(-1) ?? document;
    for (const [kind, selector] of kinds) for (const control of within.querySelectorAll(selector)) {{
        if (!control.checkVisibility({{visibilityProperty: true}}) || control.disabled) continue;
        if (control.closest('[aria-hidden=true], [data-stale=true]')) continue;
        control.setAttribute('data-wander', found.length);
        const label = control.getAttribute('aria-label') || control.innerText?.replace(/^[a-z_]+\\n|\\n[a-z_]+$/g, '');
        const switchesARule = kind == 'tick' && location.pathname.endsWith('/links');
        const acts = switchesARule || !!control.closest('{MENU}, [data-testid=stForm]');
        found.push({{kind, number: found.length, label: (label ?? '').trim().slice(0, 50), acts}});
    }}
    return found;
}}"""
SHOWN = """() => {
    const all = selector => [...document.querySelectorAll(`[data-testid=stMain] :is(${selector})`)]
        .filter(part => !part.closest('[data-testid=stForm], [data-testid=stDataFrame], [data-testid=stFileUploader]'));
    return {
        title: all('h1').map(part => part.textContent.replaceAll('\\u2060', '')),
        totals: all('.st-key-plan-card [data-testid=stMetricValue]').slice(0, 2).map(part => part.textContent),
        plan: all('.st-key-plan-card h3').map(part => part.textContent),
        inputs: all('input, textarea').map(part => part.type == 'checkbox' ? part.checked : part.value),
        chosen: all('[role=tab][aria-selected=true], [role=radio][aria-checked=true]').map(part => part.textContent),
    };
}"""
NUMBERS = ("0", "2", "3", "7", "40", "118", "0,5", "320,000")
TEXTS = (*NUMBERS, "+10%", "-20%", "+5", "", "North", "Leeds", "time", "Lyon", "B2:C3", "=1+1", "1 2\n3 4")
FILES = {
    "clean.csv": SITES + LANES,
    "unclear.csv": SITES + "\n" + LANES.replace("from,to", "who,whom"),
    "broken.csv": SITES + LANES.replace("1.5", "1.5o"),
    "sites.csv": "city,supply,demand\nBremen,50,\nLeipzig,,30\nHalle,,15\n",
    "months.csv": "site,product,month,supply,demand\nA,tea,Jan,9,\nA,tea,Feb,9,\nB,tea,Jan,,4\nB,tea,Feb,,5\n\n"
    "from,to,cost,co2\nA,B,1,2\n",
    "shipments.csv": "from,to,quantity\nLeeds,Bath,8\nDerby,York,12\n",
}
UNFINISHED = re.compile("The front is (stale|incomplete)")
PATIENCE = 3_000
"""In milliseconds. A control that cannot be reached by then, as one under a message, is passed over."""


class Wanderer:
    def __init__(self, context, server, seed, sample):
        self.server, self.store, self.random = server, Store(server.data / "drafts"), random.Random(seed)
        self.context, self.log, self.made, self.pages, self._fronts = context, [], Counter(), set(), {}
        desk = Desk(self.store, None, lambda: samples.sample_draft(sample))
        desk.save()
        self.visitor, self.other = Visitor(context, f"{server.url}/network?draft={desk.key}"), None
        self._is_behind = False
        self.files = Path(tempfile.mkdtemp(dir=server.data))
        for name, text in FILES.items():
            (self.files / name).write_text(text)

    @property
    def page(self):
        return self.visitor.page

    @property
    def key(self):
        return self.page.evaluate("new URLSearchParams(location.search).get('draft')")

    def walk(self, moves):
        try:
            while self.made.total() < moves:
                self._any_move()
            self._there_and_back()
        except (AssertionError, BrowserError) as error:
            error.add_note("The last moves were:\n" + "\n".join(self.log[-25:]))
            error.add_note(self.server.log.read_text()[-3000:])
            raise

    def _any_move(self):
        chance = self.random.random()
        if self.page.locator(MENU).count():
            self._use_a_control() if chance < 0.7 else self._move("close the menu", self._escape)
        elif chance < 0.05:
            self._reload()
        elif chance < 0.08:
            self._other_tab()
        elif chance < 0.18:
            self._step(self.random.choice(("Undo", "Undo", "Redo")))
        else:
            self._use_a_control()

    def _use_a_control(self, only=None):
        found = self.page.evaluate(FIND, [(kind, selector) for kind, (selector, _) in KINDS.items()])
        if not (kinds := sorted({control["kind"] for control in found if only in (None, control["kind"])})):
            self._move("close the menu", self._escape)
            return
        kind = self.random.choices(kinds, [KINDS[kind][1] for kind in kinds])[0]
        control = self.random.choice([control for control in found if control["kind"] == kind])
        element = self.page.locator(f'[data-wander="{control["number"]}"]')
        looks = kind in ONLY_LOOK or (kind in INPUTS and not control["acts"])
        use = getattr(self, f"_use_{kind}", self._click)
        self._move(f"{kind}: {control['label']}", lambda: use(element), looks)

    def _move(self, name, act, looks=True):
        key, before = self.key, self._stored()
        self.log.append(name)
        try:
            act()
            self.made[name.partition(":")[0]] += 1
        except BrowserError:
            self.log[-1] += " (out of reach)"
        self._settle()
        self.pages.add(self.page.evaluate("location.pathname"))
        after = self._stored()
        if looks:
            assert {key: after.get(key) for key in before} == before, "Looking changed a stored draft."
        elif key in before and key in after:
            (old, position, _), (new, moved_to, _) = before[key], after[key]
            assert new[: position + 1] == old[: position + 1], "Earlier steps of the history changed."
            assert abs(moved_to - position) <= 1, "One move made several steps."
            assert moved_to > position or new == old, "The steps for Redo were lost without an edit."
        self._check_against_the_disk()

    def _settle(self):
        self.page.mouse.move(0, 0)  # A tooltip would cover other controls.
        self.visitor.settle()
        progress = self.page.get_by_test_id("stProgress")
        stop = self.page.get_by_role("button", name=re.compile("^(Cancel|Stop)$"))
        for _ in range(10):  # A search over whole numbers can take hours to prove, so it is stopped as a user would.
            with contextlib.suppress(AssertionError):
                expect(progress).to_have_count(0, timeout=12_000)
                self.visitor.settle(pause=0)
                if not progress.count():
                    break
            if progress.count():
                with contextlib.suppress(BrowserError):
                    self._click(stop.first)
        else:
            raise AssertionError("A solve goes on although it was cancelled.")
        self.visitor.settle(pause=0)
        assert "Traceback" not in self.server.log.read_text()

    def _stored(self):
        states = {path.parent.name: json.loads(path.read_bytes()) for path in self.server.data.glob("*/*/state.json")}
        return {key: (state["history"], state["position"], state["scenarios"]) for key, state in states.items()}

    def _check_against_the_disk(self):
        """The title and the plan on screen are those that a reload would find, by a solve of the test's own."""
        if self._is_behind:
            return

        def differences():
            desk = Desk(self.store, self.key, lambda: samples.sample_draft(samples.FIRST))
            shown, expected = self.page.evaluate(SHOWN), {"title": [desk.draft.title or "Untitled network"]}
            if shown["totals"] and not self.page.get_by_text(UNFINISHED).count():
                expected["totals"] = [words.number(total, 7) for total in self._plan(desk).totals]
            return {name: (shown[name], value) for name, value in expected.items() if shown[name] != value}

        self.visitor.until(lambda: not differences())
        assert not differences(), f"On screen, and as stored: {differences()}"

    def _plan(self, desk):
        name = desk.snapshot.fingerprint, desk.bookmark.method, desk.bookmark.whole_front
        if name not in self._fronts:
            self._fronts[name] = bmtsp.solve(desk.draft.checked, desk.bookmark.method, whole_units=name[-1])
        if desk.bookmark.whole_units == desk.snapshot.fingerprint:
            with contextlib.suppress(bmtsp.BmtspError):
                return in_whole_units(desk.bookmark.choice, self._fronts[name])
        return desk.bookmark.choice.plan(self._fronts[name])

    def _reload(self):
        """A stored network also comes back with every box, tick and tab as it was."""
        before, is_stored = self.page.evaluate(SHOWN), self.key is not None
        was_stale = self.page.get_by_text(UNFINISHED).count()
        self._move("reload", lambda: self.visitor.open(self.page.url))
        if is_stored and not was_stale:
            self.visitor.until(lambda: self.page.evaluate(SHOWN) == before)
            assert (after := self.page.evaluate(SHOWN)) == before, f"A reload made {after} of {before}"

    def _other_tab(self):
        """It is behind the tab that was just left until its next run, which going to a page is sure to start."""

        def switch():
            self.visitor, self.other = self.other or Visitor(self.context, self.page.url), self.visitor
            self.page.bring_to_front()

        self._is_behind = True
        self._move("other tab", switch)
        if self.random.random() < 0.5:
            self._use_a_control()
        while self.page.locator(MENU).count():
            self._move("close the menu", self._escape)
        self._use_a_control("page")
        self._is_behind = False
        self._check_against_the_disk()

    def _step(self, label):
        button = self.page.locator(f"[class*=st-key-][class*=-{label}] button:enabled:visible")
        if button.count():
            self._move(label, lambda: self._click(button), looks=False)

    def _there_and_back(self):
        """Undo to the start and Redo to the end give back the last draft."""
        self._reload()
        if key := self.key:
            history, position, _ = self._stored()[key]
            for target in (*range(position - 1, -1, -1), *range(1, len(history))):
                self._step("Undo" if target < position else "Redo")
                position = target
                assert self.visitor.until(lambda target=target: self._stored()[key][:2] == (history, target))

    def _escape(self):
        self.page.mouse.click(2, 400)

    def _click(self, element):
        element.click(timeout=PATIENCE)

    def _use_download(self, element):
        with contextlib.suppress(BrowserError), self.page.expect_download(timeout=5 * PATIENCE):
            self._click(element)

    def _use_chart(self, element):
        element.scroll_into_view_if_needed(timeout=PATIENCE)
        points = element.locator("xpath=..").locator("xpath=../..").locator(".point")
        box = (points.nth(self.random.randrange(points.count())) if points.count() else element).bounding_box(
            timeout=PATIENCE
        )
        if box and element.evaluate(_IS_OVER, box):
            self.page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
            self.page.wait_for_timeout(200)
            self.page.mouse.down()
            self.page.mouse.up()

    def _use_table(self, element):
        element.click(position={"x": 15, "y": 50 + 30 * self.random.randrange(2)}, timeout=PATIENCE)

    def _use_editor(self, element):
        """Types into a cell, adds a row by a click below the last one, or deletes a row."""
        name = next(name for name in element.get_attribute("class").split() if name.startswith("st-key-"))
        grid = Grid(self.visitor, name.removeprefix("st-key-"))
        table = grid.canvas.locator("table")
        rows = int(table.get_attribute("aria-rowcount", timeout=PATIENCE)) - 1
        columns = int(table.get_attribute("aria-colcount")) - 1
        row, column = self.random.randrange(max(1, min(rows, 12))), self.random.randrange(max(1, min(columns, 6)))
        text = self.random.choice(TEXTS if self.random.random() < 0.2 else NUMBERS[:-1]).replace("\n", " ")
        self.log[-1] = f"editor: {name}, row {row}, column {column}, {text!r}"
        grid.box.evaluate("box => box.scrollIntoView({block: 'center'})")
        deletes = self.random.random() < 0.1
        if not self.visitor.until(lambda: grid.box.evaluate(BOUNDS, [row, -1 if deletes else column]), seconds=1):
            raise BrowserError("The grid has no such cell.")
        grid.click(row, -1 if deletes else column)
        self.page.wait_for_timeout(150)
        if deletes and (button := grid.box.get_by_role("button", name="Delete row")).count():
            button.dispatch_event("click")
        elif not deletes and row < rows - 1:
            if not grid.field.count():
                self.page.keyboard.press("Enter")
            grid.field.fill(text, timeout=PATIENCE)
            grid.field.press("Enter")
        self.page.wait_for_timeout(150)
        if grid.field.count():
            grid.field.press("Escape")

    def _use_list(self, element):
        self._click(element)
        options = self.page.get_by_role("option")
        options.first.wait_for(timeout=PATIENCE)
        option = options.nth(self.random.randrange(min(options.count(), 6)))
        self.log[-1] += f", {option.inner_text()!r}"
        self._click(option)
        self.page.wait_for_timeout(100)
        if options.count():
            self.page.keyboard.press("Escape")

    def _use_box(self, element):
        is_long, is_number = element.evaluate("box => [box.tagName == 'TEXTAREA', box.type == 'number']")
        text = self.random.choice(("1", "2", "") if is_number else TEXTS)
        self.log[-1] += f", {text!r}"
        element.fill(text, timeout=PATIENCE)
        self.page.keyboard.press("Control+Enter" if is_long else "Enter")

    def _use_slider(self, element):
        element.press(self.random.choice(("ArrowLeft", "ArrowRight")), timeout=PATIENCE)
        self.page.wait_for_timeout(300)

    def _use_uploader(self, element):
        name = self.random.choice(list(FILES))
        self.log[-1] = f"uploader: {name}"
        element.locator("input[type=file]").set_input_files(self.files / name, timeout=PATIENCE)
        self.page.wait_for_timeout(500)


_IS_OVER = """(area, box) => document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2) === area"""


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--moves", type=int, default=200, help="for each seed")
    parser.add_argument("--seeds", type=int, nargs="+", default=[0], help="each also picks the sample to start on")
    parser.add_argument("--checkout", default=ROOT, help="the folder of the version to serve")
    given, names, failed = parser.parse_args(), list(samples.DESCRIPTIONS), 0
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)
        for seed in given.seeds:
            sample = names[seed % len(names)]
            with tempfile.TemporaryDirectory() as data, Server(data, folder=given.checkout) as server:
                context = browser.new_context(viewport={"width": 1366, "height": 1100})
                wanderer = Wanderer(context, server, seed, sample)
                try:
                    wanderer.walk(given.moves)
                    print(f"Seed {seed} on {sample}: {wanderer.made.total()} moves, {dict(wanderer.made)}", flush=True)
                except (AssertionError, BrowserError) as error:
                    failed, picture = failed + 1, Path(tempfile.gettempdir()) / f"wandering-{seed}.png"
                    wanderer.page.screenshot(path=picture)
                    said = f"Seed {seed} on {sample} failed after {wanderer.made.total()} moves; see {picture}."
                    print(said, error, *error.__notes__, sep="\n", flush=True)
                context.close()
    raise SystemExit(failed)


if __name__ == "__main__":
    main()
