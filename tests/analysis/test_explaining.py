import numpy as np
import pytest

import bmtsp
from bmtsp.analysis import prices, usage
from bmtsp.analysis.iterations import iteration_table
from bmtsp.analysis.link_sentences import link_sentences
from bmtsp.analysis.loops import loop_warnings
from bmtsp.locations import SAMPLES
from tests.instances import from_text, tangled


@pytest.fixture(scope="module")
def cheapest():
    """Plant A ships all of its 60 and Plant B the other 30, and rail is used to its limit."""
    return bmtsp.solve(bmtsp.read(SAMPLES / "template.csv")).plan(0)


def test_steps_and_prices_in_words(paper_front):
    assert prices.steps_to_neighbours(paper_front, 0) == ["To point 2: 2 more cost buys 7 less deterioration."]
    assert prices.price_range(paper_front, 2) == "Best when one unit of deterioration is worth 0.75 to 3 in cost."
    assert prices.price_at(paper_front, (118, 145)) == 0.75


def test_each_point_is_best_throughout_its_price_range(cold_chain_front):
    for _, *totals, low, high in prices.points_table(cold_chain_front).fillna(1e9).itertuples(index=False):
        for price in (low * 1.000001, high * 0.999999, prices.price_at(cold_chain_front, totals)):
            assert cold_chain_front.plan_for((1, price)).totals == tuple(totals)


def test_totals_and_use(cheapest):
    assert usage.totals_by(cheapest, "mode")[["mode", "quantity"]].to_numpy().tolist() == [
        ["road", 110],
        ["rail", 70],
        ["(handover)", 90],
    ]
    by_stage = usage.totals_by(cheapest, "stage")
    assert (by_stage["quantity"].tolist(), by_stage["cost"].sum()) == ([90, 90], cheapest.totals[0])
    use = usage.site_use(cheapest).set_index("site")
    assert (use["supplied"]["Plant A"], use["share of supply"]["Plant B"], use["share of throughput"]["Depot"]) == (
        60,
        0.6,
        0.9,
    )
    assert usage.link_use(cheapest).iloc[0].tolist() == ["rail wagons", 70, "<=", 70, 0]
    assert usage.as_matrix(usage.by_stage(cheapest)["outbound"]).to_numpy().tolist() == [[40, 50]]


def test_full_lanes():
    text = "site,supply,demand\nA,9,0\nB,0,5\n\nfrom,to,mode,cost,max\nA,B,rail,1,3\nA,B,road,2,3\nA,B,air,3,0"
    assert usage.full_lanes(bmtsp.solve(from_text(text)).plan(0))["mode"].tolist() == ["rail"]


@pytest.mark.parametrize("method", ["direct", "sweep"])
def test_lanes_along_the_front_agree_with_the_plans(method):
    front = bmtsp.solve(tangled(7), method)
    flows = np.array([front.plan(k).quantities for k in range(len(front))])
    flows = flows[:, flows.any(axis=0)]
    lanes = usage.lanes_across(front)
    assert lanes["plans"].tolist() == (flows > 0).sum(axis=0).tolist()
    assert lanes["first point"].tolist() == (1 + (flows > 0).argmax(axis=0)).tolist()
    np.testing.assert_allclose(lanes[["least", "most"]].T, [flows.min(axis=0), flows.max(axis=0)])


@pytest.mark.parametrize(("back", "rhs", "warned"), [("1,1,", 8, True), ("1,1,", 5, False), ("-3,0,3", 8, False)])
def test_a_loop_is_flagged_only_where_a_link_alone_asks_for_it(back, rhs, warned):
    network = f"site,supply,demand\nA,5,0\nB,0,5\n\nfrom,to,cost,hours,max\nA,B,1,1,\nB,A,{back}"
    instance = from_text(f"{network}\n\nlink,from,to,relation,rhs\ncontract,A,B,>=,{rhs}")
    expected = ['This plan sends 3 round the loop B to A to B only to satisfy the link "contract".'] * warned
    assert loop_warnings(bmtsp.solve(instance).plan(0)) == expected


def test_links_read_back_as_sentences(paper, cold_chain_front):
    assert link_sentences(paper.links, staged=True) == {
        "same first lane": "What is shipped from S1 to D1 in stage 1 "
        "must equal what is shipped from S1 to D1 in stage 2."
    }
    assert link_sentences(cold_chain_front.instance.links, staged=True)["carbon cap"] == (
        "The total co2 (kg) of what is shipped in all stages must be at most 420,000."
    )
    assert link_sentences(paper.links.assign(coefficient="-2", rhs=-1), staged=False)["same first lane"] == (
        "Zero, minus 2 times what is shipped from S1 to D1, minus 2 times what is shipped from S1 to D1 must equal -1."
    )


def test_the_iteration_table(paper_front):
    table = iteration_table(paper_front.parts[0], paper_front.instance.criteria)
    assert table.iloc[2, :7].tolist() == [3, "(1,2)", 16, 11, "Z3 = (115, 149)", "(1,3) (3,2)", "none"]
