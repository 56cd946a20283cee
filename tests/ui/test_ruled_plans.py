"""The pages that show plans, on networks with design rules and with criteria that are no rates."""

import json
import threading
from dataclasses import replace

import pytest

import bmtsp
from bmtsp.solver.history import Progress
from bmtsp.ui import solving, widgets
from bmtsp.workspace.solves.choice import Point
from bmtsp.workspace.storage.bookmark import Bookmark
from tests.ruled_networks import NETWORKS, depots
from tests.ui.pages import every_tab, shown


@pytest.mark.parametrize("name", NETWORKS)
def test_every_tab_shows_the_plan_and_an_exported_plan_keeps_the_rules(start, name):
    seen = every_tab(start, NETWORKS[name]())
    assert "Today's plan keeps every rule." in "\n".join(seen)
    assert ("lone point" if "longest" in name else "The whole-number decisions are") in seen[-1]


def test_the_card_shows_the_limited_measures_and_a_share_in_percent(start):
    app = start(depots("limits"))
    next(button for button in app.button if button.label == "Least cost").click().run()
    values = {metric.label: metric.value for metric in app.metric}
    assert values == {
        "cost": "140",
        "co2": "320",
        "open depot": "1",
        "hours over 5": "40%",
        "longest hours": "9",
        "hours": "310",
    }


def test_the_chart_writes_a_share_as_a_percentage(start):
    chart = json.loads(start(NETWORKS["min loads and a share"]()).get("plotly_chart")[0].proto.spec)
    assert chart["layout"]["yaxis"]["tickformat"].endswith("%")
    assert "tickformat" not in chart["layout"]["xaxis"]


def test_the_whole_front_is_solved_in_whole_units_until_fractions_are_allowed(start, paper, tmp_path):
    app = start(paper).switch_page("pages/method.py").run()
    session = app.session_state["session"]
    app.checkbox[0].check().run()
    assert "the quantity on every lane" in shown(app)
    assert session.last_front.totals.tolist() == bmtsp.solve(paper, whole_units=True).totals.tolist()
    session.bookmark.save(tmp_path)
    assert Bookmark.load(tmp_path).whole_front
    app.switch_page("pages/trade_offs.py").run()
    next(button for button in app.button if button.label == "Allow fractions").click().run()
    assert (len(session.last_front), session.last_front.in_whole_units) == (4, False)


def test_a_running_search_shows_its_gap_and_a_cancel_keeps_the_chosen_plan(start, monkeypatch):
    found = replace(bmtsp.solve(depots("sources")), stop_reason="Stopped.", gap=(12.0, 3.0))
    has_reported = threading.Event()

    def endless_search(instance, method, progress, cancel, whole_units):
        progress(Progress(0.5, len(found), "Searching", lambda: replace(found)))
        has_reported.set()
        cancel.wait(60)
        return found

    monkeypatch.setattr(solving, "solve", endless_search)
    monkeypatch.setattr(widgets, "PATIENCE_SECONDS", 0)
    app = start(found.instance)
    assert has_reported.wait(60)
    assert "within 12 cost and 3 co2 of the best" in shown(app.run())
    next(button for button in app.button if button.label == "Next").click().run()
    chosen = [metric.value for metric in app.metric]
    next(button for button in app.button if button.label == "Cancel").click().run()
    assert solving.present_job(app.session_state["session"]).done(60)
    assert "one here is within 12 cost and 3 co2 of it" in shown(app.run())
    assert chosen
    assert [metric.value for metric in app.metric] == chosen


def test_a_point_chosen_during_a_search_gives_way_only_to_a_plan_that_is_no_worse():
    front = bmtsp.solve(depots("sources"))
    assert front.totals.tolist() == [[120, 320], [160, 220], [240, 200], [280, 100]]
    chosen = Point((165.0, 310.0), 1.0, is_provisional=True)
    assert chosen.plan(front).totals == (160, 220)
    assert replace(chosen, totals=(235.0, 220.0)).plan(front).totals == (160, 220)
    assert replace(chosen, totals=(159.0, 320.0)).plan(front).totals == (120, 320)
    assert Point.at(replace(front, stop_reason="Running."), 0).is_provisional


def test_many_decisions_make_a_network_large(monkeypatch):
    monkeypatch.setattr(solving, "FEW_DECISIONS", 3)
    assert [solving.is_small(depots(rule)) for rule in ("trips", "sources")] == [True, False]
    assert not solving.is_small(depots(), whole_units=True)
