import numpy as np
import pandas as pd
import pytest

import bmtsp
from bmtsp.charts import maps
from bmtsp.workspace.sources import samples


def chain(places, axes=("longitude", "latitude"), supply=5, charges=None):
    """From the first place to each of the others."""
    names = list(places)
    sites = pd.DataFrame(places.values(), columns=axes).assign(site=names, demand=[0] + [1] * (len(names) - 1))
    lanes = pd.DataFrame({"from": names[0], "to": names[1:], "cost": 1, "time": 1})
    instance = bmtsp.Instance(sites.assign(supply=[supply] + [0] * (len(names) - 1)), lanes, charges=charges)
    return maps.plan_map(instance, bmtsp.solve(instance, "direct").plan(0).levels)


def named(drawn, name):
    return next(trace for trace in drawn.figure.data if trace.name == name)


def coasts(drawn):
    return sum(np.isfinite(trace.x).sum() for trace in drawn.figure.data if trace.fill)


def hovers(drawn):
    return [text for trace in drawn.figure.data if trace.marker.angle is not None for text in trace.text]


def test_a_network_without_coordinates_has_no_map(paper):
    assert maps.plan_map(paper, np.zeros(len(paper.lanes))) == (None, [])


def test_every_shipment_between_two_places_is_drawn(cold_chain_front):
    plan = cold_chain_front.plan(2)
    drawn, shipments = maps.plan_map(plan.instance, plan.levels), plan.shipments
    moved = shipments[shipments["from"] != shipments["to"]]
    assert {text.partition("<br>")[0] for text in hovers(drawn)} == set(
        moved["from"] + " to " + moved["to"] + " by " + moved["mode"]
    )
    assert (coasts(drawn) > 1_000, drawn.remarks) == (True, [])
    assert drawn.figure.layout.annotations[0].text == "Outlines: Natural Earth."


def test_a_map_across_the_date_line_is_narrow_and_has_land_on_both_sides():
    drawn = chain({"Auckland": (174.8, -36.8), "Apia": (-171.8, -13.8), "Suva": (178.4, -18.1)})
    assert np.ptp(drawn.figure.layout.xaxis.range) < 30
    land = drawn.figure.data[0].x
    assert (land < 179).any() and (np.abs(land - 188) < 1).any()


def test_plain_coordinates_get_no_coastlines():
    drawn = chain({"A": (0, 500), "B": (300, 900)}, ("x", "y"))
    assert (coasts(drawn), drawn.remarks, named(drawn, "customer").y.tolist()) == (0, [], [900])


def test_a_shortfall_is_ringed_and_names_stay_text():
    charges = pd.DataFrame([{"charge": "shortfall", "site": "*", "cost": 9, "time": 9}])
    drawn = chain({"A": (0, 50), "<b>%{x}": (1, 51)}, supply=0.25, charges=charges)
    assert named(drawn, "falls short").text == ("&lt;b&gt;&#37;{x}<br>arrives: 0.25<br>demand: 1<br>unmet: 0.75",)


@pytest.mark.parametrize(
    ("place", "remark"),
    [((np.nan, np.nan), "Not drawn, for lack of coordinates: C."), ((2, 95), "No map can be drawn: C has a latitude")],
)
def test_what_cannot_be_drawn_is_said(place, remark):
    assert chain({"A": (0, 50), "B": (1, 51), "C": place}).remarks[0].startswith(remark)


def test_a_crowded_map_says_what_it_leaves_out(monkeypatch):
    monkeypatch.setattr(maps, "MOST_LANES", 3)
    drawn = chain({str(k): (k, 2 * k) for k in range(5)}, ("x", "y"))
    assert (len(hovers(drawn)), drawn.remarks) == (3, ["Drawn are the 3 largest of 4 lanes, with 75% of the quantity."])


def test_only_what_changes_is_drawn_between_two_plans():
    front = bmtsp.solve(samples.sample("cement"), "direct")
    before, after = front.plan(0), front.plan(1)
    drawn = maps.change_map(front.instance, before.levels, after.levels, ("A", "B"))
    assert len(hovers(drawn)) == np.count_nonzero(before.quantities != after.quantities)
    assert {"less in B", "more in B"} <= {trace.name for trace in drawn.figure.data}
