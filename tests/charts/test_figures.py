import numpy as np
import pytest

import bmtsp
from benchmarks import networks
from bmtsp.charts import flows, fronts
from tests.instances import from_text


def test_a_dense_front_is_thinned_but_keeps_its_ends():
    along = np.linspace(0.01, 1, 5000)
    drawn = fronts.thinned(np.column_stack([along, 1 / along]), most=100)
    assert (drawn[0], drawn[-1]) == (0, 4999)
    assert 50 < len(drawn) <= 100


def test_a_narrowed_range_keeps_the_points_numbers(cold_chain_front):
    assert list(fronts.front_figure(cold_chain_front, span=(9, 12)).data[0].customdata) == [10, 11, 12, 13]


def test_a_depot_between_legs_is_one_node(cold_chain_front):
    trace = flows.sankey(cold_chain_front.plan(0)).figure.data[0]
    assert list(trace.node.label).count("Lyon") == 1
    assert sum(trace.link.value) == 3 * 1200


@pytest.mark.parametrize("instance", [networks.mesh(3, 60), networks.roads(800)], ids=repr)
def test_a_large_plan_is_grouped_and_says_so(instance):
    drawn = flows.sankey(bmtsp.solve(instance).plan(0))
    assert len(drawn.figure.data[0].node.label) <= flows.MOST_COLUMNS * (flows.MOST_PER_COLUMN + 1)
    assert any("in groups" in remark for remark in drawn.remarks)


def test_a_loop_is_drawn_and_named():
    instance = from_text("site,supply,demand\nA,5,0\nB,0,5\n\nfrom,to,cost,min\nA,B,1,\nB,A,1,2")
    drawn = flows.sankey(bmtsp.solve(instance).plan(0))
    assert sorted(drawn.figure.data[0].link.value) == [2, 7]
    assert drawn.remarks == ["Bands that run backwards are loops."]
