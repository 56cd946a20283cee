import pytest

import bmtsp
from bmtsp.analysis.comparison import differing_shipments
from bmtsp.analysis.shipments import further_totals, moved_by_stage, what_moved
from bmtsp.workspace.sources import samples
from tests.files.layouts import LANES, SITES, read


def cheapest(instance):
    return bmtsp.solve(instance).plan(0)


def test_only_a_free_handover_is_left_out():
    template = samples.template()
    shown = moved_by_stage(cheapest(template))["inbound"]
    assert (list(shown), set(shown["from"])) == (
        ["from", "to", "mode", "quantity", "cost", "hours"],
        {"Plant A", "Plant B"},
    )
    priced = bmtsp.Instance(template.sites, template.lanes.replace({"cost": {0: 1}}), template.links)
    assert moved_by_stage(cheapest(priced))["inbound"].iloc[-1].tolist() == [
        "Depot",
        "Depot",
        "",
        "outbound",
        90,
        90,
        0,
    ]


def test_a_further_column_is_totalled_unless_a_shipment_lacks_its_rate():
    template = samples.template()
    lanes = template.lanes.assign(co2=[2, 2, 2, None, 2, 2, 2], water=[1, None, 1, 1, 1, 1, 1], carrier="x")
    plan = cheapest(bmtsp.Instance(template.sites, lanes, template.links, criteria=template.criteria))
    assert further_totals(plan) == {"co2": pytest.approx(360)}


def test_what_moved_names_the_largest_changes():
    front = bmtsp.solve(read(SITES + LANES))
    assert front.plan(1).quantities - front.plan(0).quantities == pytest.approx([-5, 0, 5, 0])
    assert what_moved(front.plan(0), front.plan(1)) == "Leeds to York -5 and Derby to York +5"


def test_plans_of_different_networks_are_matched_by_their_lanes():
    before = read(SITES + LANES)
    after = bmtsp.Instance(before.sites, before.lanes[:0:-1])
    differing = differing_shipments({"from": cheapest(before), "after": cheapest(after)})
    assert differing.to_numpy().tolist() == [
        ["Leeds", "York", 10, 0],
        ["Derby", "York", 2, 12],
        ["Derby", "Bath", 8, 3],
        ["Leeds", "Bath", 0, 5],
    ]
