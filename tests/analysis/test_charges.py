import numpy as np
import pytest

import bmtsp
from bmtsp.analysis import prices, usage
from bmtsp.analysis.comparison import changed_charges, changed_lanes
from bmtsp.analysis.input_differences import input_differences
from bmtsp.analysis.today import assess
from bmtsp.charts.fronts import front_figure
from bmtsp.exports.summary import cautions, explanation
from bmtsp.workspace.solves.choice import Best, Point
from tests.instances import charged, short_of_supply


@pytest.fixture(scope="module")
def front():
    return bmtsp.solve(short_of_supply())


@pytest.fixture(scope="module")
def profit_front():
    return bmtsp.solve(short_of_supply(maximise="profit"))


def test_the_totals_are_split_into_their_parts(front):
    parts = usage.totals_by_part(front.plan(1)).to_numpy().tolist()
    assert parts == [["transport", 22, 20], ["making", 40, 10], ["handling", 16, 0], ["shortfall", 120, 36]]


def test_unmet_demand_is_said_with_its_places(front):
    assert cautions(front.plan(0)) == ["4 of a demand of 14 goes unmet: 4 at Bath."]
    assert front_figure(front).data[0].text == ("<br>Unmet: 4 at Bath",) * 2
    assert prices.points_table(front)["unmet"].tolist() == [4, 4]


def test_sentences_on_a_profit_read_the_right_way_round(profit_front):
    plan = Best(0).plan(profit_front)
    assert (plan.label, plan.totals) == ("Point 2 of 2, most profit", (-182, 98))
    assert explanation(plan) == [
        "Best when one unit of co2 is worth up to 0.5 in profit.",
        "To point 1: 16 less profit buys 32 less co2.",
    ]
    assert explanation(profit_front.plan_within("co2", 80)) == [
        "A blend of points 1 and 2, where one unit less co2 takes 0.5 less profit."
    ]
    assert front_figure(profit_front).layout.xaxis.title.text == "profit (more is better)"
    assert usage.lanes_across(profit_front)[["to", "first point", "last point"]].to_numpy().tolist() == [
        ["Hub", 1, 1],
        ["York", 1, 1],
        ["York", 2, 2],
        ["Bath", 1, 2],
    ]


@pytest.mark.parametrize("seed", [2, 6, 10, 14])
def test_each_point_is_best_at_its_price_and_the_changes_add_up(seed):
    front = bmtsp.solve(charged(seed), "direct")
    for position in range(len(front)):
        assert front.plan_for((1, Point.at(front, position).price)).totals == front.plan(position).totals
    first, last = front.plan(0), front.plan(-1)
    tables = [changed(front.instance, first.levels, last.levels) for changed in (changed_lanes, changed_charges)]
    effect = sum(table[["change in cost", "change in hours"]].sum() for table in tables)
    assert effect.tolist() == pytest.approx(np.subtract(last.totals, first.totals))


def test_todays_plan_pays_its_charges_and_may_fall_short(profit_front):
    today = assess(profit_front, np.array([0.0, 0, 4, 6]))
    assert (today.totals, today.breaches) == ((-266, 82), [])
    assert today.sentences(profit_front.instance) == [
        "76 more profit is possible with no more co2.",
        "16 less co2 is possible with no less profit.",
    ]


def test_a_changed_charge_is_among_the_differences(front):
    old = front.instance
    new = bmtsp.Instance(old.sites, old.lanes, charges=old.charges.replace({"cost": {50: 60}}), maximise="co2")
    assert input_differences(old, new)[0].to_numpy().tolist() == [
        ["the instance", "maximised", "", "co2"],
        ["shortfall charge at York", "cost", "50", "60"],
    ]
