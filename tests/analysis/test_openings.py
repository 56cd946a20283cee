import json
from dataclasses import replace

import numpy as np
import pytest

import bmtsp
from bmtsp.analysis import openings, prices, today, usage
from bmtsp.charts.fronts import front_figure
from bmtsp.exports import PLAN_FORMATS, csv_and_json, summary
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits import forcing
from tests.instances import three_plants, upload, with_openings


@pytest.fixture(scope="module")
def front():
    return bmtsp.solve(three_plants(), "direct")


def test_a_point_that_no_price_picks_says_so_with_the_steps_to_its_neighbours(front):
    assert summary.explanation(front.plan(2)) == [
        "Open, 1 of 3 candidates: Elm.",
        "No price on co2 would pick this plan, but a budget can.",
        "To point 4: open Oak, close Elm; 15 more cost buys 50 less co2.",
        "To point 2: open Ash, close Elm; 10 more co2 buys 15 less cost.",
        "A gap follows: no plan has less co2 until cost reaches 52.85714.",
    ]
    assert prices.price_ranges(front)[[0, 3]].tolist() == [[0, 0.625], [0.625, np.inf]]
    assert "where one unit less co2 takes 0.1429 more cost" in summary.explanation(front.plan_within("cost", 55))[1]


def test_no_gap_is_said_to_follow_where_two_choices_cross():
    crossing = bmtsp.solve(with_openings(8), "direct")
    widths = np.diff(crossing.corners[:, 0], append=np.inf)[crossing.order]
    ends_a_piece = np.isin(crossing.order, crossing.breaks)
    said = [bool(openings.idle_stretch(crossing, position)) for position in range(len(crossing))]
    assert (ends_a_piece & (widths < 1e-6)).any()
    assert said == (ends_a_piece & (widths > 1e-6)).tolist()


@pytest.mark.parametrize(("width", "is_gap"), [(-1e-14, False), (0, False), (1e-14, False), (1e-5, True)])
def test_rounding_between_two_pieces_is_no_gap(front, width, is_gap):
    corners = front.corners.copy()
    corners[3, 0] = corners[2, 0] + width
    assert bool(openings.idle_stretch(replace(front, corners=corners), 2)) == is_gap


def test_totals_that_differ_only_by_rounding_are_the_same(front):
    rounded = replace(front.plan(2), totals=(45 + 1e-14, 70 - 1e-14))
    assert summary.explanation(rounded) == summary.explanation(front.plan(2))
    assert prices.step(front.instance, (0.3, 5), (0.1 + 0.2, 4)) == "1 less co2"


def test_each_candidates_part(front):
    assert openings.candidates_table(front)["open, by cost"].tolist() == [
        "10 to 45",
        "45 to 52.8571",
        "52.8571 and beyond",
    ]
    forced = bmtsp.solve(three_plants({"Oak": "shut", "Elm": "open"}), "direct")
    assert openings.candidates_table(forced)["open, by cost"].tolist() == ["in none", "forced open", "forced shut"]


def test_the_chart_joins_only_what_is_joined(front):
    points, *lines = front_figure(front).data
    assert (points.mode, len(set(points.marker.color))) == ("markers", 3)
    assert [trace.x[np.isfinite(trace.x)].round(2).tolist() for trace in lines] == [[10, 30], [], [52.86, 60]]


def test_todays_plan_pays_for_the_sites_that_it_uses(front):
    assessed = today.assess(front, np.array([5.0, 0, 5, 0, 0]))
    assert (assessed.totals, assessed.breaches) == ((55, 85), [])
    assert [saving.amount for saving in assessed.savings] == pytest.approx([30, 30])


def test_the_exports_say_what_is_open(front):
    plan = front.plan(2)
    assert usage.totals_by_part(plan).to_numpy().tolist() == [["transport", 0, 70], ["opening", 45, 0]]
    assert [point["open"] for point in json.loads(csv_and_json.front_json(front))["points"]] == [
        "Ash",
        "Ash",
        "Elm",
        "Oak",
    ]
    assert b"Open, 1 of 3 candidates: Elm." in PLAN_FORMATS[".html"](plan)
    assert bmtsp.read(upload("plan.xlsx", PLAN_FORMATS[".xlsx"](plan))) == front.instance


def test_forcing_a_site_and_giving_it_back():
    draft = Draft.of(three_plants())
    shut = forcing.force(draft, "Elm", "shut")
    assert (forcing.forced(shut), len(bmtsp.solve(shut.checked, "direct"))) == ({"Elm": "shut"}, 3)
    assert forcing.force(shut, "Elm", "").checked == draft.checked
