"""The pages without a browser. What needs an editor or a chart to be clicked is in tests/browser."""

import json
import threading
from dataclasses import replace

import pytest
import streamlit

import bmtsp
from benchmarks import networks
from bmtsp.files.writing.instances import instance_csv
from bmtsp.ui import solving, widgets
from bmtsp.ui.network import uploading
from bmtsp.ui.shell import PAGES
from bmtsp.workspace.sources import samples
from bmtsp.workspace.sources.upload import Upload
from tests.files.layouts import LANES, SITES, read
from tests.ui.pages import open_tab

TABS = {
    "trade_offs": (
        "plan",
        ["Totals", "Flows", "Sites and full lanes", "Links", "All points", "Lanes along the front"],
    ),
    "network": ("views", ["Matrices", "Sites", "Lanes, with min and max", "Paste a matrix"]),
    "compare": ("compare", ["Two plans", "Scenarios", "A range of changes", "Today's plan"]),
}
NETWORKS = {
    "cold chain": lambda: samples.sample("cold-chain"),
    "separate parts": lambda: samples.sample("appliances"),
    "one point": lambda: read("site,supply,demand\nA,1,0\nB,0,0\n\nfrom,to,point\nA,B,1"),
    "swept": lambda: networks.mesh(7, 50, 2),
}


def press(app, label):
    next(button for button in app.button if button.label == label).click().run()
    assert not app.exception


def box(app, label):
    return next(box for box in app.text_input if box.label.startswith(label))


def totals(app):
    return [metric.value for metric in app.metric]


def walk(app):
    for page in PAGES:
        app.switch_page(f"pages/{page}.py")
        key, tabs = TABS.get(page, ("none", [None]))
        for tab in tabs:
            assert not open_tab(app.run(), key, tab).exception, (page, tab)
            yield page


@pytest.mark.parametrize("name", NETWORKS)
def test_every_page_and_tab_draws(start, name):
    app = start(NETWORKS[name]())
    for page in walk(app):
        columns = [column for table in app.dataframe for column in json.loads(table.proto.columns).values()]
        assert not app.error, page
        assert page == "network" or not [column for column in columns if "…" in column.get("label", "")]


def test_a_blank_start_says_what_to_do_next(start, paper):
    app = start(paper).switch_page("pages/network.py").run()
    for side in ("Origins", "Destinations"):
        box(app, side).set_value("2")
    press(app, "Make the tableau")
    hinted = set()
    for page in walk(app):
        assert not app.error
        if any("Still to fill in" in hint.value for hint in (*app.info, *app.caption)):
            hinted.add(page)
    assert hinted == set(PAGES)


def test_shortcuts_steps_and_a_price(start, paper):
    app = start(paper)
    assert totals(app) == ["115", "149"]
    for label, expected in (
        ("Least cost", "113"),
        ("Next", "115"),
        ("Least deterioration", "124"),
        ("Previous", "121"),
    ):
        press(app, label)
        assert totals(app)[0] == expected
    box(open_tab(app, "choose", "Price"), "One unit").set_value("0,5")
    press(app, "Find plan")
    assert totals(app) == ["115", "149"]


def test_short_supply_is_mended_in_one_click(start):
    app = start(read(SITES.replace("15", "7") + LANES))
    assert "Supply is 17 against a demand of 20" in app.error[0].value
    press(app, "Allow unmet demand")
    assert not app.error
    assert "3 of a demand of 20 goes unmet" in app.warning[0].value


def test_a_large_network_goes_stale_until_it_is_solved(start, paper, monkeypatch):
    monkeypatch.setattr(solving, "SMALL_LANES", 10)
    app = start(paper)
    app.session_state["session"].edit(
        "dearer", lambda draft: replace(draft, lanes=draft.lanes.assign(cost=draft.lanes["cost"] + "0"))
    )
    assert "stale" in app.run().warning[0].value
    assert totals(app) == ["115", "149"]
    press(app, "Solve")
    assert (totals(app), len(app.warning)) == (["1,150", "149"], 0)


def test_a_long_solve_shows_progress_and_can_be_cancelled(start, paper, monkeypatch):
    real = solving.solve

    def slow(instance, method, progress, cancel, whole_units):
        cancel.wait(60)
        return real(instance, method, cancel=cancel)

    monkeypatch.setattr(solving, "solve", slow)
    monkeypatch.setattr(widgets, "PATIENCE_SECONDS", 0)
    app = start(paper)
    assert app.get("progress")
    monkeypatch.setattr(widgets, "PATIENCE_SECONDS", 60)
    press(app, "Cancel")
    assert "The front is incomplete. The solve was cancelled." in app.run().warning[0].value


def test_an_upload_gets_scenarios_of_its_own_unless_it_is_a_later_version(start, paper):
    session = start(paper).session_state["session"]
    session.desk.save_scenario("January")
    later = bmtsp.Instance(paper.sites, paper.lanes.assign(cost=1))
    for instance, scenarios in ((later, ["January"]), (samples.template(), [])):
        session.bookmark.upload = Upload({"next.csv": instance_csv(instance)})
        uploading.use(session)
        assert (session.draft.checked.lanes.equals(instance.lanes), list(session.desk.scenarios)) == (True, scenarios)
    session.go(-1)
    assert list(session.desk.scenarios) == ["January"]


def test_a_run_that_starts_while_an_upload_is_read_waits_for_it(start, paper, monkeypatch):
    app = start(samples.template()).switch_page("pages/network.py").run()
    session, overtaken = app.session_state["session"], []

    def reading(*arguments):
        newer_run = threading.Thread(target=session.keep)
        newer_run.start()
        newer_run.join(0.5)
        overtaken.append(not newer_run.is_alive())
        return Upload(*arguments)

    monkeypatch.setattr(uploading, "Upload", reading)
    app.file_uploader[0].upload("paper.csv", instance_csv(paper)).run()
    assert (overtaken, session.draft.checked) == ([False], paper)


def test_no_page_is_named_by_a_path_that_a_network_drive_would_make_remote(start, paper, monkeypatch):
    named, page = [], streamlit.Page
    monkeypatch.setattr(streamlit, "Page", lambda path, **options: named.append(path) or page(path, **options))
    assert not start(paper).exception
    assert {str(path) for path in named} == {f"pages/{name}.py" for name in PAGES}
