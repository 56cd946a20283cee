"""Uploads with design rules, from the guess to the draft. All networks here are synthetic."""

from dataclasses import replace

import pytest

import bmtsp
from bmtsp.workspace.sources.upload import Upload

SITES = "plant,supply,fixed cost\nMill,30,5\nForge,30,9\n\ncustomer,demand,single source\nYork,10,yes\nBath,6,no"
LANES = "from,to,km,cost,cost per truck,truck capacity\nMill,York,9,2,7,4\nForge,Bath,5,1,7,4"
TARIFFS = (
    "tariff,from,to,cost per km,cost per truck,truck capacity\nroad,plant,customer,0.5,7,4\nrail,plant,customer,9,,\n\n"
    "from,to,distance\nMill,York,9\nForge,Bath,5"
)
LIMITS = "measure,max\nopen sites,2"


def upload_of(*tables):
    return Upload({"network.csv": "\n\n".join(tables).encode()})


@pytest.mark.parametrize("lanes", [LANES, TARIFFS], ids=["lanes", "tariffs"])
def test_the_draft_has_the_same_rules(lanes):
    draft = upload_of(SITES, lanes, LIMITS).draft()
    least = bmtsp.solve(draft.checked).plan(0).totals[0]
    assert least == pytest.approx(14 + 5 * 7 + (26 if lanes is LANES else 60))
    assert len(draft.limits) == 1


def test_sites_without_lanes_keep_their_rules():
    draft = upload_of(SITES, LIMITS).draft()
    assert (draft.has_rules, len(draft.limits)) == (True, 1)
    assert "1" in draft.sites["max sources"].tolist()


def test_an_offered_measure_can_be_weighed():
    upload = upload_of(SITES, LANES)
    assert {"cost", "km", "open sites", "longest km"} <= upload.offered_criteria.keys()
    upload.change(lambda layout: replace(layout, criteria=("cost", "open sites")))
    assert upload.draft().checked.criteria == ("cost", "open sites")
