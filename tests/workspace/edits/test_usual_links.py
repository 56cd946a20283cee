import pytest

import bmtsp
from bmtsp.analysis import usage
from bmtsp.model.results.plan_check import breaches
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits import usual_links
from bmtsp.workspace.edits.scope import Scope
from bmtsp.workspace.sources import samples

RAIL = Scope(mode="rail")


@pytest.fixture(scope="module")
def draft():
    return Draft.of(samples.template())


def cheapest(draft, *links):
    return bmtsp.solve(usual_links.with_links(draft, list(links)).checked).plan(0)


def shipped(plan, query):
    return plan.shipments.query(f"stage == to_stage and {query}")["quantity"].sum()


def test_a_share_holds_and_reads_as_a_percentage(draft):
    link = usual_links.share(RAIL, Scope(), "<=", 12.5)
    said = "What is shipped by rail in all stages must be at most 12.5% of all that is shipped in all stages."
    assert usual_links.preview(draft, [link]) == said
    assert shipped(cheapest(draft, link), "mode == 'rail'") == pytest.approx(180 / 8)

    loose = cheapest(draft, usual_links.share(RAIL, Scope(), "<=", 50))
    assert usage.link_standing(loose).iloc[-1].tolist() == ["share by rail", "38.89%", "at most 50%", "11.11%"]
    tight = usual_links.with_links(draft, [link]).checked
    assert breaches(tight, loose.quantities) == ['The link "share by rail" comes to 38.89%, above its 12.5%.']


def test_a_share_that_was_written_the_other_way_round_reads_the_same(draft):
    link = usual_links.Link("turned", ((Scope(), "0.5"), (RAIL, "-1")), ">=", 0)
    assert usage.link_standing(cheapest(draft, link)).iloc[-1].tolist()[1:3] == ["38.89%", "at most 50%"]


def test_equal_lanes_read_as_their_two_sides(draft):
    plan = cheapest(draft, usual_links.equal(Scope(origin="Plant A"), Scope(origin="Plant B")))
    assert usage.link_standing(plan).iloc[-1].tolist()[1:] == ["45", "exactly 45", "none"]


def test_a_floor_and_a_cap_on_a_column(draft):
    assert shipped(cheapest(draft, usual_links.bound(Scope(origin="Plant B"), ">=", 48)), "`from` == 'Plant B'") == 48
    assert cheapest(draft, usual_links.bound(Scope(), "<=", 600, "hours")).totals[1] == pytest.approx(600)


def test_each_lane_gets_a_capacity_over_all_stages(paper):
    draft = Draft.of(paper)
    links = usual_links.each_lane(draft, Scope(origin="S1"), 4)
    plan = cheapest(draft, *links)
    assert len(links) == 5
    assert plan.shipments.query("`from` == 'S1'").groupby("to")["quantity"].sum().max() == pytest.approx(4)


def test_two_links_never_share_a_name(draft):
    link = usual_links.bound(RAIL, "<=", 5)
    twice = usual_links.with_links(usual_links.with_links(draft, [link]), [link])
    assert twice.checked.arrays.link_names == ("rail wagons", "cap by rail", "cap by rail (2)")
    with pytest.raises(bmtsp.InputError, match="already a link"):
        usual_links.with_links(draft, [link], "rail wagons")


@pytest.mark.parametrize(
    "make",
    [
        lambda: usual_links.share(RAIL, Scope(), "<=", 100),
        lambda: usual_links.share(Scope(), Scope(), "<=", 10),
        lambda: usual_links.equal(RAIL, RAIL),
        lambda: usual_links.bound(RAIL, "<=", -1),
        lambda: usual_links.bound(Scope(origin="Plant B", mode="rail"), "<=", 1),
    ],
)
def test_a_link_that_says_nothing_is_refused(draft, make):
    with pytest.raises(bmtsp.InputError):
        usual_links.with_links(draft, [make()])
