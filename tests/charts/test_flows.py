from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

import bmtsp
from benchmarks import networks
from bmtsp.charts import flow_groups, flow_positions, flows
from tests.instances import from_text, tangled

SHIPPED = 10


def drawn(instance, stage=None):
    return flows.sankey(bmtsp.solve(instance, "direct").plan(0), stage)


def synthetic(kind, count):
    """Stages whose names sort against their order. With stock, each week keeps one unit for the last."""
    stages = [f"week {count - k:03}" for k in range(count)]
    sites, lanes = [], []
    for k, (stage, following) in enumerate(pairwise([*stages, None])):
        if kind == "legs":
            sites += [(stage, f"hub {k}", SHIPPED * (k == 0), 0), (stage, f"hub {k + 1}", 0, SHIPPED * (not following))]
            lanes.append((stage, f"hub {k}", f"hub {k + 1}", stage, 1))
            handover = (stage, f"hub {k + 1}", f"hub {k + 1}", following, 0)
        else:
            stock = kind == "stock"
            sites += [(stage, "plant", SHIPPED, 0), (stage, "shop", 0, SHIPPED + stock * (count * (not following) - 1))]
            lanes += [(stage, "plant", "depot", stage, 1), (stage, "depot", "shop", stage, 1)]
            handover = (stage, "depot", "depot", following, 0)
        if following and kind != "apart":
            lanes.append(handover)
    return bmtsp.Instance(
        pd.DataFrame(sites, columns=["stage", "site", "supply", "demand"]),
        pd.DataFrame(lanes, columns=["stage", "from", "to", "to_stage", "cost"]),
    )


def headings(figure):
    """In reading order."""
    notes = sorted(figure.layout.annotations, key=lambda note: (-note.y, note.x))
    return [note.text.removeprefix("<b>").removesuffix("</b>") for note in notes]


def nodes(figure):
    """With `y` in pixels from the top, and the number of headings above."""
    trace, height = figure.data[0], figure.layout.height - figure.layout.margin.t - figure.layout.margin.b
    share = np.array(trace.node.y) * (1 - trace.domain.y[0])
    row = np.searchsorted(sorted(1 - note.y for note in figure.layout.annotations), share)
    return pd.DataFrame({"label": trace.node.label, "x": trace.node.x, "y": share * height, "row": row})


def assert_legible(figure):
    link, places = figure.data[0].link, nodes(figure)
    tails, heads = (places.loc[list(end)].reset_index() for end in (link.source, link.target))
    assert (tails["x"] < heads["x"]).all()
    assert (tails["row"] == heads["row"]).all()
    assert {*link.source, *link.target} == set(places.index)
    assert (places.sort_values("y").groupby("x")["y"].diff().dropna() >= 16).all()
    assert 0 < places["y"].min() <= places["y"].max() < figure.layout.height


@pytest.mark.parametrize("count", [2, 3, 7, 12, 52, 365])
@pytest.mark.parametrize("kind", ["apart", "stock", "legs"])
def test_stages_are_read_in_their_order(kind, count):
    instance = synthetic(kind, count)
    sankey = drawn(instance)
    runs = [[instance.stages.index(name) for name in heading.split(" to ")] for heading in headings(sankey.figure)]
    assert [stage for run in runs for stage in range(run[0], run[-1] + 1)] == list(range(count))
    assert any(f"of the {count} stages" in remark for remark in sankey.remarks) == (count > 13)
    assert sankey.figure.layout.height < 1600
    assert_legible(sankey.figure)


def test_each_row_holds_the_sites_of_its_own_stages():
    places = nodes(drawn(synthetic("legs", 7)).figure).sort_values(["row", "x"])
    assert places.groupby("row")["label"].agg(list).tolist() == [[f"hub {k}", f"hub {k + 1}"] for k in range(7)]


def test_weeks_are_added_up_and_their_stock_is_drawn_or_named():
    sankey = drawn(synthetic("stock", 52))
    link, places = sankey.figure.data[0].link, nodes(sankey.figure)
    bands = zip(link.source, link.target, link.value, strict=True)
    second = {(places["label"][a], places["label"][b]): value for a, b, value in bands if places["row"][a] == 2}
    assert second == {
        ("plant", "depot"): 40,
        ("from week 049", "depot"): 4,
        ("depot", "shop"): 36,
        ("depot", "into week 044"): 8,
    }
    held = sum(week for week in range(1, 52) if week % 4)
    assert f"Not drawn: {held:,} handed over at a site between the stages of one row." in sankey.remarks


def test_one_stage_shows_what_is_handed_in_and_on():
    figure = drawn(synthetic("stock", 3), "week 002").figure
    assert set(figure.data[0].node.label) == {"plant", "depot", "shop", "from week 003", "into week 001"}


@pytest.mark.parametrize("stage", ["week 003", "week 001"])
def test_a_handover_in_either_direction_is_explained(stage):
    assert drawn(synthetic("stock", 3), stage).remarks == ['"From" and "into" mark handovers between stages.']


def test_a_short_chain_is_one_row_and_a_depot_between_legs_one_node(cold_chain_front):
    figure = flows.sankey(cold_chain_front.plan(0)).figure
    assert headings(figure) == list(cold_chain_front.instance.stages)
    assert list(figure.data[0].node.label).count("Lyon") == 1
    assert sum(figure.data[0].link.value) == 3 * 1200


def test_an_idle_stage_is_named():
    instance = from_text("stage,site,supply,demand\n1,A,5,0\n1,B,0,5\n\nstage,from,to,cost\n1,A,B,1\n2,A,B,1")
    assert drawn(instance).remarks == ["Nothing is shipped in stage 2."]
    assert drawn(instance, "2").remarks == ["Nothing is shipped here."]


def test_long_labels_that_would_meet_on_a_phone_are_on_different_lines():
    a, b = "The plant on the far side of the river", "The shop at the end of the high street"
    figure = drawn(from_text(f"site,supply,demand\n{a},5,0\n{b},0,5\n\nfrom,to,cost\n{a},{b},1")).figure
    assert np.ptp(nodes(figure)["y"]) >= flow_positions.LINE - 0.01


@pytest.mark.parametrize("instance", [networks.mesh(3, 60), networks.roads(800)], ids=repr)
def test_a_large_plan_is_grouped_and_says_so(instance):
    sankey = flows.sankey(bmtsp.solve(instance).plan(0))
    assert nodes(sankey.figure).groupby(["row", "x"]).size().max() <= flow_groups.MOST_PER_COLUMN
    assert any("in groups" in remark for remark in sankey.remarks)
    assert_legible(sankey.figure)


@pytest.mark.parametrize(("amount", "values"), [(5, [2, 7]), (0, [2, 2])])
def test_a_loop_is_drawn_and_named(amount, values):
    sankey = drawn(from_text(f"site,supply,demand\nA,{amount},0\nB,0,{amount}\n\nfrom,to,cost,min\nA,B,1,\nB,A,1,2"))
    assert sorted(sankey.figure.data[0].link.value) == values
    assert list(sankey.figure.data[0].node.label) == ["A", "B", "back to A"]
    assert sankey.remarks == ['"Back to" marks goods that go round a loop.']


@pytest.mark.parametrize("seed", range(12))
def test_loops_and_handovers_together_still_run_from_left_to_right(seed):
    assert_legible(drawn(tangled(seed)).figure)


def test_modes_beyond_the_colours_are_grouped_and_named():
    sankey = drawn(networks.mesh(1, 20, 12))
    assert flows.OTHER_MODES in sankey.figure.data[0].link.label
    assert "The less used modes are drawn together, in grey." in sankey.remarks
