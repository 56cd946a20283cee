"""What is said and tabled about plans under design rules, and with criteria that are no rates."""

import json

import numpy as np
import pandas as pd
import pytest

import bmtsp
from bmtsp.analysis import prices, today, usage
from bmtsp.analysis.comparison import changed_charges, changed_lanes
from bmtsp.analysis.criteria import summed_criteria
from bmtsp.analysis.decisions import changed_decisions
from bmtsp.analysis.input_differences import input_differences
from bmtsp.analysis.loops import loop_warnings
from bmtsp.analysis.openings import candidates_table, open_sentences
from bmtsp.analysis.shipments import further_measures
from bmtsp.analysis.standing import rule_standing
from bmtsp.exports import PLAN_FORMATS
from bmtsp.exports.csv_and_json import front_csv, front_json
from bmtsp.model.results.site_flows import levels_for
from bmtsp.workspace.draft import Draft
from tests.ruled_networks import NETWORKS, OPENINGS, SIZES, depots, shipping, table

NORTH = {"Mill_North": 50, "North_York": 30, "North_Bath": 20}
BOTH = {"Mill_North": 30, "Mill_South": 20, "North_York": 30, "South_Bath": 20}


def cheapest(instance):
    return bmtsp.solve(instance).plan(0)


@pytest.mark.parametrize("name", NETWORKS)
def test_parts_and_changes_add_up_and_every_export_is_made(name):
    instance = NETWORKS[name]()
    front = bmtsp.solve(instance)
    first, last = front.plan(0), front.plan(-1)
    assert first.totals != last.totals
    assert usage.totals_by_part(last)[list(instance.criteria)].sum().tolist() == pytest.approx(last.totals)
    changes = pd.concat([part(instance, first.levels, last.levels) for part in (changed_lanes, changed_charges)])
    for criterion, axis in summed_criteria(instance).items():
        assert changes[f"change in {criterion}"].sum() == pytest.approx(last.totals[axis] - first.totals[axis])
    files = {ending: export(last) for ending, export in PLAN_FORMATS.items()}
    saved = json.loads(files[".json"])
    assert saved["measures"] == last.measures
    assert ("rules" in saved) == (b"<h2>Rules</h2>" in files[".html"]) == (name != "the longest lane")
    assert len(json.loads(front_json(front))["points"]) == len(front) == len(front_csv(front).splitlines()) - 1


def test_the_longest_lane_is_never_summed():
    plan = cheapest(depots(criteria=("cost", "longest hours")))
    assert usage.totals_by(plan, "stage")["longest hours"].tolist() == [9]
    assert usage.totals_by_part(plan)["longest hours"].tolist() == [9]


def test_trips_are_a_part_of_the_totals_and_of_further_rates():
    parts = usage.totals_by_part(cheapest(depots("trips")))
    assert parts[["part", "cost"]].to_numpy().tolist() == [["transport", 120], ["trips", 21]]
    assert further_measures(cheapest(depots("min loads"))) == {"hours": 310, "toll": 4}


def test_each_rule_stands_beside_the_plans_value():
    assert rule_standing(cheapest(NETWORKS["all rules"]())).to_numpy().tolist() == [
        ["open depot", "at most 2", "1"],
        ["hours over 5", "at most 60%", "40%"],
        ["longest hours", "at most 9", "9"],
        ["sources of York and Bath", "at most 1", "1"],
        ["what North (large) draws and receives", "at least 35", "50"],
        ["load per trip (1 of 1 lane in use)", "at most 20", "16.66667"],
        ["load per trip (0 of 1 lane in use)", "at most 25", "no trips"],
    ]


def test_a_candidate_has_a_row_for_each_size():
    plan = cheapest(depots("sizes"))
    rows = candidates_table(plan.front, plan.levels).fillna(0)
    assert rows[["candidate", "size", "this plan", "min", "max", "cost"]].to_numpy().tolist() == [
        ["North", "small", "shut", 0, 30, 10],
        ["North", "large", "open", 35, 0, 25],
        ["South", "", "shut", 0, 50, 20],
    ]
    assert open_sentences(plan.instance, plan.levels) == ["Open, 1 of 2 candidates: North (large)."]


@pytest.mark.parametrize(
    ("rule", "said"),
    [
        ("sizes", "open South, resize North from large to small"),
        ("min loads", "start using the lane Mill to South"),
        ("sources", "serve Bath from South instead of North"),
        ("trips", "run 2 trips instead of 3 from Mill to North, run 1 trip instead of 0 from Mill to South"),
    ],
)
def test_a_change_of_decisions_is_named(rule, said):
    instance = depots(rule)
    assert (
        changed_decisions(instance, *(levels_for(instance, shipping(instance, **own)) for own in (NORTH, BOTH))) == said
    )


@pytest.mark.parametrize(
    ("second", "end", "said"),
    [
        ("hours over 5", 0.6, "5 more cost buys a drop of 40 percentage points in hours over 5"),
        ("open depot", 0, "5 more cost buys 1 fewer open depot site"),
        ("longest hours", 0.5, "5 more cost buys a drop of 0.5 in longest hours"),
    ],
)
def test_a_step_reads_in_the_terms_of_its_measure(second, end, said):
    assert prices.step(depots(criteria=("cost", second), charges=OPENINGS), (10, 1), (15, end)) == said


def test_a_share_is_priced_by_the_percentage_point_and_budgeted_in_percent():
    front = bmtsp.solve(depots(criteria=("cost", "hours over 5")))
    assert prices.price_range(front, 0) == "Best when one percentage point of hours over 5 is worth up to 1 in cost."
    assert front.plan_within("hours over 5", 0.1).label == "Best with hours over 5 at most 10%"
    assert prices.read_budget(front.instance, 1, "10 %", lambda text, _: float(text)) == 0.1
    with pytest.raises(bmtsp.InputError, match="Give 10%"):
        prices.read_budget(front.instance, 1, "10", lambda text, _: float(text))


def test_a_loop_that_only_fills_a_min_load_is_named():
    sites = table("site,supply,demand\nA,10,\nB,,4\n")
    lanes = table("from,to,cost,co2,min load\nA,B,1,1,9\nB,A,1,1,\n")
    plan = cheapest(bmtsp.Instance.from_tables(sites=sites, lanes=lanes, criteria=("cost", "co2")))
    (warning,) = loop_warnings(plan)
    assert warning.startswith("This plan sends 5 round the loop")
    assert warning.endswith("only to satisfy a min load.")


def test_todays_plan_pays_for_its_trips_and_its_size():
    instance = depots("sizes", "trips")
    found = today.assess(bmtsp.solve(instance), shipping(instance, **NORTH))
    assert (found.totals[0], found.breaches) == (120 + 21 + 25, [])


def test_many_breaches_of_one_rule_do_not_hide_another():
    towns = [f"Town {number}" for number in range(30)]
    sites = pd.DataFrame({"site": ["A", "B", *towns], "supply": [99, 99, *[0] * 30], "demand": [0, 0, *[2] * 30]})
    lanes = pd.DataFrame(
        [(mill, town, 1 + (mill == "B"), 1) for mill in "AB" for town in towns], columns=["from", "to", "cost", "co2"]
    )
    instance = bmtsp.Instance.from_tables(
        sites=sites.assign(**{"max sources": 1}),
        lanes=lanes,
        limits=table("measure,max\ncost,70\n"),
        criteria=("cost", "co2"),
    )
    said = today.assess(bmtsp.solve(instance), np.ones(60)).breaches
    assert said[0] == 'The measure "cost" comes to 90, above its max of 70.'
    assert said[3:] == ["Town 2 receives from A and B, but may have only 1 source.", "... and 27 more like it."]


@pytest.mark.parametrize("products", [False, True])
def test_rules_are_among_the_differences_of_two_networks(products):
    def differences(before, after):
        return input_differences(before, after)[0].drop(columns="where").to_numpy().tolist()

    plain = depots(charges=OPENINGS.replace("depot", "North"), products=products)
    ruled = depots(
        "sources", charges=OPENINGS.replace("depot", "North"), limits="measure,max\nhours over 5,10%", products=products
    )
    assert differences(plain, ruled) == [["added", "", "at most 10%"], *[["max sources", "", "1"]] * 2]
    larger = depots(charges=SIZES.replace(",30,", ",32,"), products=products)
    assert differences(depots("sizes", products=products), larger) == [["max", "30", "32"]]


def test_a_rule_in_a_tariff_shows_on_the_lanes_that_it_makes():
    def network(**columns):
        instance = bmtsp.Instance.from_tables(
            sites=table("site,supply,demand,latitude,longitude\nA,10,,50,8\nB,,4,51,9\n"),
            tariffs=table("tariff,from,to,cost per km,co2\nroad,A,B,1,2\n").assign(**columns),
            criteria=("cost", "co2"),
        )
        return Draft.of(instance).checked

    rows, count = input_differences(network(), network(**{"min load": 3}))
    assert (count, rows.iloc[0, 1:].tolist()) == (1, ["min load", "", "3"])
