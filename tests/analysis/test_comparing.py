import pandas as pd
import pytest

import bmtsp
from bmtsp.analysis.comparison import changed_lanes
from bmtsp.analysis.input_differences import input_differences
from bmtsp.analysis.today import assess
from bmtsp.exports import PLAN_FORMATS
from bmtsp.files.shipments import read_shipments
from bmtsp.locations import SAMPLES
from tests.files.layouts import LANES, SITES, read
from tests.instances import changed, upload


@pytest.fixture(scope="module")
def front():
    return bmtsp.solve(read(SITES + LANES))


def today(front, text):
    return assess(front, read_shipments(upload("today.csv", text), front.instance)[0])


def test_the_changed_lanes_add_up_to_the_change_in_totals(paper_front):
    changes = changed_lanes(paper_front.instance, paper_front.plan(0).quantities, paper_front.plan(1).quantities)
    assert changes[["change in cost", "change in deterioration"]].sum().tolist() == [2, -7]
    assert (changes["after"] - changes["before"] == changes["change"]).all()
    assert changes["change"].all()


def test_differences_in_the_inputs(paper):
    sites, lanes = paper.sites, paper.lanes
    sites.loc[0, "supply"], lanes.loc[1, "max"] = 7, 3
    other = changed(
        paper, sites, pd.concat([lanes.drop(index=2), lanes.iloc[:1].assign(mode="air")]), paper.links.assign(rhs=1)
    )
    rows, count = input_differences(paper, other)
    assert count == 5
    assert rows.iloc[1:].to_numpy().tolist() == [
        ["site S1 in stage 1", "supply", "6", "7"],
        ["lane S1 to D1 by air in stage 1", "added", "", ""],
        ["lane S1 to S2 in stage 1", "removed", "", ""],
        ["lane S1 to D2 in stage 1", "max", "no limit", "3"],
    ]
    assert input_differences(paper, paper)[1] == 0


@pytest.mark.parametrize(
    "text",
    [
        "Origin;Destination;Tonnes\nleeds;York;4\nLeeds;Bath;6\nDerby;York;5\nDerby;York;3\nDerby;Bath;2",
        ",York,Bath\nLeeds,4,6\nDerby,8,2",
    ],
)
def test_todays_plan_shows_what_could_be_saved(front, text):
    result = today(front, text)
    assert (result.totals, result.breaches) == ((58, 46), [])
    assert [saving.amount for saving in result.savings] == pytest.approx(
        [58 - (62 - 11 * 17.5 / 45), 46 - (35 + 4 * 45 / 17.5)]
    )


def test_todays_plan_may_break_rules(front):
    result = today(front, "from,to,quantity\nLeeds,York,12")
    assert result.breaches == ["Leeds gives 12, above its supply of 10.", "Bath gets 0 of its demand of 8."]
    assert result.sentences(front.instance) == ["No plan that keeps the rules is as good as this one on both criteria."]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,quantity\nLeeds,Ely,1", "row 2: the network has no such lane from Leeds to Ely"),
        ("from,to,qty\nLeeds,York,-1", 'row 2, column "qty": "-1" is not a quantity'),
        ("from,to,cost\nLeeds,York,1", '"from", "to" and "quantity"'),
    ],
)
def test_shipments_that_cannot_be_placed_are_refused(front, text, message):
    with pytest.raises(bmtsp.InputError, match=message):
        today(front, text)


def test_handovers_left_out_are_inferred_but_a_mode_is_not():
    front = bmtsp.solve(bmtsp.read(SAMPLES / "template.csv"))
    text = "from,to,mode,quantity\nPlant A,Depot,road,60\nPlant B,Depot,road,30\n"
    text += "Depot,Store A,road,40\nDepot,Store B,road,50"
    assert today(front, text).breaches == []
    with pytest.raises(bmtsp.InputError, match="several lanes go from Plant A to Depot"):
        today(front, "from,to,quantity\nPlant A,Depot,60")


@pytest.mark.parametrize("ending", [".csv", ".xlsx"])
def test_an_exported_plan_is_a_todays_plan_with_nothing_to_save(cold_chain_front, ending):
    plan = cold_chain_front.plan(58)
    result = today(cold_chain_front, PLAN_FORMATS[ending](plan))
    assert result.totals == pytest.approx(plan.totals)
    assert (result.breaches, [saving.amount for saving in result.savings]) == ([], [0, 0])
