import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import bmtsp
from benchmarks import networks
from bmtsp.locations import SAMPLES
from bmtsp.model.results.plan_check import breaches
from tests.instances import METHODS, changed, from_text, points, tangled
from tests.reference import assert_feasible, front_by_linprog, program_of

pytestmark = pytest.mark.parametrize("method", METHODS)
PENALTY = 9_999_999_999


def test_the_papers_front(paper, method):
    assert points(paper, method).tolist() == [[113, 156], [115, 149], [121, 141], [124, 140]]


def test_the_papers_table_as_printed(paper, method):
    lanes = paper.lanes
    lanes.loc[(lanes["stage"] == "2") & (lanes["from"] == "S1") & (lanes["to"] == "D3"), "cost"] = 3
    assert points(changed(paper, lanes=lanes), method).tolist() == [[117, 156], [119, 149], [125, 141], [127, 140]]


@pytest.mark.parametrize("seed", range(16))
def test_random_instances_agree_with_linprog(seed, method):
    instance = tangled(seed)
    front = bmtsp.solve(instance, method)
    assert_allclose(front.points, front_by_linprog(instance), atol=1e-7)
    for position in {0, len(front) // 2, -1}:
        assert_feasible(front.plan(position))


@pytest.mark.parametrize("name", ["cement", "appliances", "shared-fleet", "cold-chain", "template"])
def test_samples_agree_with_linprog(name, method):
    instance = bmtsp.read(SAMPLES / f"{name}.csv")
    assert_allclose(points(instance, method), front_by_linprog(instance), rtol=1e-9)


@pytest.mark.parametrize(
    ("first", "second", "quantity"), [(1e6, 1e-6, 1), (1e-9, 1e9, 1), (1, 1, 1e10 / 7), (1 / 3, 0.1, 1e-7)]
)
def test_units_do_not_change_the_front(first, second, quantity, method):
    base = tangled(7)
    sites, lanes, links = base.sites, base.lanes, base.links
    sites[["supply", "demand", "throughput"]] *= quantity
    lanes[["cost", "hours", "min", "max"]] *= [first, second, quantity, quantity]
    scaled = changed(base, sites, lanes, links.assign(rhs=links["rhs"] * quantity))
    assert_allclose(points(scaled, method) / [first * quantity, second * quantity], front_by_linprog(base), atol=1e-7)


def test_unused_penalty_lanes_and_huge_limits_change_nothing(method):
    base = networks.mesh(2, 8, 2)
    barred = base.lanes.assign(mode="barred", cost=PENALTY, hours=PENALTY)
    lanes = pd.concat([base.lanes, barred, barred.assign(mode="also barred")]).assign(max=9.99e18)
    assert_allclose(points(changed(base, lanes=lanes), method), front_by_linprog(base), rtol=1e-10)


def test_a_penalty_that_every_plan_pays_only_shifts_the_front(method):
    base = networks.mesh(2, 8, 2)
    sites, lanes = base.sites, base.lanes
    island = sites.iloc[:2].assign(site=["far", "away"], supply=[3, 0], demand=[0, 3])
    ferry = lanes.iloc[:1].assign(**{"from": "far", "to": "away", "mode": "", "cost": PENALTY, "hours": PENALTY})
    found = points(changed(base, pd.concat([sites, island]), pd.concat([lanes, ferry])), method)
    assert_allclose(found - 3 * PENALTY, front_by_linprog(base), atol=1e-3, rtol=0)


@pytest.mark.parametrize("seed", [3, 7, 11, 15])
def test_penalties_on_one_criterion_keep_the_cheap_end_exact(seed, method):
    """The points that pay no penalty are the front of the network without those lanes."""
    base = tangled(seed)
    lanes = pd.concat(
        [base.lanes, base.lanes[base.lanes["mode"] == "road"].assign(mode="jet", cost=PENALTY, hours=0, min=0)]
    )
    found = points(changed(base, lanes=lanes), method)
    assert_allclose(found[found[:, 0] < 1e6], front_by_linprog(base), atol=1e-7)


def test_repeated_links_change_nothing(method):
    base = tangled(11)
    again = base.links.assign(link=base.links["link"] + " again")
    assert_allclose(
        points(changed(base, links=pd.concat([base.links, again])), method), front_by_linprog(base), atol=1e-7
    )


def test_twin_stages_double_the_front_without_new_points(method):
    base = networks.mesh(1, 9)
    sites, lanes = base.sites, base.lanes
    twins = changed(
        base, pd.concat([sites, sites.assign(stage="2")]), pd.concat([lanes, lanes.assign(stage="2", to_stage="2")])
    )
    front = bmtsp.solve(twins, method)
    assert len(front.parts) == 2
    assert_allclose(front.points, 2 * front_by_linprog(base))
    assert_feasible(front.plan(len(front) // 2))


def test_a_tiny_stage_beside_a_huge_one(method):
    instance = from_text("""stage,site,supply,demand
        1,A,1e12,0
        1,B,0,1e12
        2,A,1,0
        2,B,0,0.000001

        stage,from,to,cost,hours
        1,A,B,0,0
        2,A,B,2,3""")
    assert bmtsp.solve(instance, method).plan(0).shipments["quantity"].tolist() == [1e12, 1e-6]


def test_a_tiny_demand_beside_a_huge_one(method):
    sites = "site,supply,demand\nA,2e9,0\nB,0,1e9\nC,0,0.001\n"
    instance = from_text(f"{sites}\nfrom,to,mode,cost,hours\nA,B,x,1,2\nA,B,y,2,1\nA,C,x,1,1\nB,C,x,1,1")
    assert bmtsp.solve(instance, method).plan(0).shipments["quantity"].tolist() == [1e9, 0.001]


def test_a_paying_loop_that_only_a_link_bounds(method):
    instance = from_text("""site,supply,demand
        A,1,0
        B,0,1

        from,to,cost,hours
        A,B,2,1
        B,A,-5,1

        link,from,to,coefficient,relation,rhs
        cap,B,A,1,<=,4""")
    assert points(instance, method).tolist() == [[-10, 9], [2, 1]]


def test_nothing_to_ship_and_a_stage_without_lanes(method):
    instance = from_text("stage,site,supply,demand\n1,A,5,0\n2,C,0,0\n3,D,4,4\n\nstage,from,to,cost,hours\n1,A,B,2,1")
    front = bmtsp.solve(instance, method)
    assert front.points.to_numpy().tolist() == [[0, 0]]
    assert front.plan(0).shipments.empty


def test_a_degenerate_assignment_with_links(method):
    rng, size = np.random.default_rng(1), 24
    row, column = np.indices((size, size)).reshape(2, -1)
    rates = {"cost": rng.integers(0, 4, size**2), "hours": rng.integers(0, 4, size**2)}
    lanes = pd.DataFrame({"from": row, "to": column + size, "mode": (row + column) % 3, **rates})
    sites = pd.DataFrame(
        {"site": range(2 * size), "supply": np.repeat([1, 0], size), "demand": np.repeat([0, 1], size)}
    )
    links = pd.DataFrame(
        {"link": ["a", "b"], "from": "*", "to": "*", "mode": [0, 1], "relation": "=", "rhs": size // 3}
    )
    instance = bmtsp.Instance(sites, lanes, links)
    assert_allclose(points(instance, method), front_by_linprog(instance), atol=1e-7)


@pytest.mark.parametrize("instance", [networks.mesh(2, 18, 4), networks.chain(3, 12, 3), networks.roads(80)], ids=repr)
def test_above_textbook_size_every_edge_tried_is_optimal(instance, method):
    front, program = bmtsp.solve(instance, method), program_of(instance)
    found = front.points.to_numpy()
    assert len(found) == len(points(instance, "direct"))
    for left in range(0, len(found) - 1, 9):
        weights = np.abs(found[left + 1] - found[left])[::-1]
        assert weights @ program.least(weights / weights.sum()) == pytest.approx(weights @ found[left], rel=1e-10)
        assert not breaches(instance, front.plan(left).quantities)


def test_dense_links_of_very_different_sizes_give_no_false_corners(method):
    """Such links make bases ill-conditioned, and rounding must not turn a point on an edge into a corner."""
    rng, base = np.random.default_rng(3), networks.mesh(2, 14, seed=3)
    ends = bmtsp.solve(base, "direct")
    flow, lanes, links = (ends.plan(0).quantities + ends.plan(-1).quantities) / 2, base.lanes, []
    for k in range(14):
        lanes[f"c{k}"] = rng.uniform(0, 10 ** (k % 5), len(lanes)).round(2)
        links.append((k, "*", "*", f"c{k}", ("<=", "=", ">=")[k % 3], lanes[f"c{k}"] @ flow))
    links = pd.DataFrame(links, columns=["link", "from", "to", "coefficient", "relation", "rhs"])
    instance = changed(base, lanes=lanes, links=links)
    assert_allclose(points(instance, method), points(instance, "direct" if method == "sweep" else "sweep"), rtol=1e-9)
