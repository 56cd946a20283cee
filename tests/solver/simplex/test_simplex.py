import numpy as np
import pytest

import bmtsp
from benchmarks import networks
from bmtsp.solver import patience
from bmtsp.solver.instance_network import compile_network
from bmtsp.solver.simplex import engine, initial_state, state
from bmtsp.solver.simplex.basis import tree
from tests.instances import from_text, points, tangled
from tests.reference import front_by_linprog
from tests.solver.simplex.helpers import assert_the_thread_is_a_preorder, started

SHAPES = {
    "mesh": lambda: networks.mesh(3, 30, 6),
    "chain": lambda: networks.chain(3, 25, 4),
    "roads": lambda: networks.roads(300),
    "customers with quotas": lambda: networks.customers(4, 400, 2),
    "products": lambda: networks.products(4, 50, 200),
    "periods": lambda: networks.periods(10, 25),
    "yields": lambda: networks.yields(6, 8),
    "perishables": lambda: networks.perishables(2, 4, 10),
}


def always_hold_a_tournament(monkeypatch):
    monkeypatch.setattr(initial_state, "FEWEST_WATCHED", 1)
    monkeypatch.setattr(initial_state, "MOST_REPRICED", 1e9)
    monkeypatch.setattr(initial_state, "WATCHERS_PER_ARC", 50)


def reduced_costs(now, network, name):
    """Of the network's own arcs, with the prices of the nodes worked out from the tree alone."""
    rates = now.arcs.arc[name].copy()
    rates[: len(network.tail)] -= network.links.T @ now.prices.link[name][:-1]
    nodes, prices = now.tree.node, np.zeros(len(now.tree.node))
    for depth in np.unique(nodes["depth"])[1:]:
        level = np.flatnonzero(nodes["depth"] == depth)
        prices[level] = prices[nodes["parent"][level]] + nodes["up"][level] * rates[now.tree.arc["id"][level]]
    return rates[: len(network.tail)] + prices[network.head] - prices[network.tail]


@pytest.mark.parametrize("tournament", [False, True])
@pytest.mark.parametrize("shape", SHAPES)
def test_after_every_pivot_no_arc_at_all_would_improve_the_plan(shape, tournament, monkeypatch):
    """The lists never hide an arc, the tree stays a tree, and the flow keeps the rules."""
    instance = SHAPES[shape]()
    if tournament:
        always_hold_a_tournament(monkeypatch)
    simplex, network = started(instance), compile_network(instance).with_nodes_by_stage()
    monkeypatch.setattr(engine, "WORK_PER_CALL", 1)
    checked, watched = set(), 0
    for _ in simplex.walk():
        now, scalars = simplex.state, simplex.state.scalars[0]
        if scalars.stale or scalars.pivots in checked:
            continue
        checked.add(scalars.pivots)
        watched += now.shortlist.header[0].watched
        first, second = (reduced_costs(now, network, name) for name in ("first", "second"))
        price = scalars.price * scalars.logging
        assert (now.arcs.sign[: len(first)] * (first + price * second)).min() > -1e-7 * (1 + price)
        assert network.admits(simplex.flow())
        if len(checked) % 10 == 0:
            assert_the_thread_is_a_preorder(now.tree.node)
    assert len(checked) > 3 * simplex.certificates > 0
    assert watched > len(checked) / 2 or not tournament


def test_a_shortlist_with_no_space_for_its_watchers_gives_the_same_front(monkeypatch):
    instance = networks.seasons(2, 4, 10)
    expected = points(instance, "sweep")
    always_hold_a_tournament(monkeypatch)
    monkeypatch.setattr(initial_state, "WATCHERS_PER_ARC", 0.1)
    np.testing.assert_allclose(points(instance, "sweep"), expected, rtol=1e-11)


def test_a_pivot_over_many_periods_prices_only_a_part_of_the_shortlist(monkeypatch):
    def work():
        simplex = started(networks.seasons(8, 16, 10))
        list(simplex.walk())
        return simplex.work

    by_tournament = work()
    monkeypatch.setattr(initial_state, "MOST_REPRICED", 0)
    assert by_tournament < 0.9 * work()


def test_a_few_linked_neighbours_of_a_hub_do_not_widen_the_drift():
    """The depots' losses go to a node that has many lanes, which must not make the depots foldable."""
    scalars = initial_state.new_state(compile_network(networks.perishables(2, 12, 100))).scalars[0]
    assert (scalars.folds, scalars.leaf_weight) == (True, 0)


@pytest.mark.parametrize(("hub_ratio", "ends"), [(initial_state.HUB_RATIO, 1), (0, 2)])
def test_the_drift_allows_for_as_many_folded_ends_as_a_lane_can_have(hub_ratio, ends, monkeypatch):
    monkeypatch.setattr(initial_state, "HUB_RATIO", hub_ratio)
    monkeypatch.setattr(initial_state, "HUB_ARCS", 0)
    assert initial_state.new_state(compile_network(networks.customers(4, 40, 2))).scalars[0].leaf_weight == ends


def test_an_arc_is_copied_with_all_its_fields():
    source, target = np.array([tuple(range(1, len(state.ARC) + 1))], state.ARC), np.zeros(1, state.ARC)
    getattr(tree.copy_arc, "py_func", tree.copy_arc)(source[0], target[0])
    assert target.tolist() == source.tolist()


def test_certificates_are_rare_where_the_links_make_them_dear():
    simplex = started(networks.yields(12, 20))
    pivots, certificates = simplex.pivots, simplex.certificates
    list(simplex.walk())
    assert simplex.pivots - pivots > 40 * (simplex.certificates - certificates)


def test_a_pivot_does_not_visit_every_customer():
    def work_per_pivot(count):
        simplex = started(networks.customers(5, count))
        list(simplex.walk())
        return simplex.work / simplex.pivots

    assert work_per_pivot(20_000) < 3 * work_per_pivot(2_000)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(
    "way",
    [
        "every leaf folded",
        "every leaf folded, in a tournament",
        "a first basis from HiGHS",
        "little room for the factors",
    ],
)
def test_each_way_through_the_kernel_gives_the_same_front(seed, way, monkeypatch):
    def give_up(*_):
        raise bmtsp.SolverError("Too slow.")

    if way.endswith("tournament"):
        always_hold_a_tournament(monkeypatch)
    if way.startswith("every leaf folded"):
        monkeypatch.setattr(initial_state, "HUB_ARCS", 0)
        monkeypatch.setattr(initial_state, "HUB_RATIO", 0)
    elif way == "a first basis from HiGHS":
        monkeypatch.setattr(patience, "for_links", give_up)
    else:
        monkeypatch.setattr(initial_state, "ENTRIES_PER_LINK", 1)
    instance = tangled(seed)
    np.testing.assert_allclose(points(instance, "sweep"), front_by_linprog(instance), atol=1e-7)


@pytest.mark.parametrize(
    "instance", [networks.products(3, 8, 40), networks.yields(5, 4), networks.periods(4, 4)], ids=repr
)
def test_many_links_agree_with_linprog(instance):
    np.testing.assert_allclose(points(instance, "sweep"), front_by_linprog(instance), rtol=1e-9)


def test_a_huge_flow_round_a_loop_does_not_blur_a_small_demand():
    lanes = "from,to,cost,hours,max\nS,C,3,1,\nC,X,-1,1,9999999999\nX,C,0.5,1,9999999999"
    front = bmtsp.solve(from_text(f"site,supply,demand\nS,20,0\nC,0,7.9\n\n{lanes}"), "sweep")
    assert [front.plan(k).quantities.tolist() for k in (0, 1)] == [[7.9, 9999999999, 9999999999], [7.9, 0, 0]]


def test_a_basis_that_is_not_optimal_gets_no_certificate():
    simplex = started(networks.mesh(1, 20))
    arcs = simplex.state.arcs
    arcs.arc["first"][np.flatnonzero(arcs.sign == 1)[0]] -= 10_000
    with pytest.raises(bmtsp.SolverError, match="could not certify"):
        list(simplex.walk())


def test_flows_that_have_drifted_out_of_bounds_are_caught():
    simplex = started(networks.mesh(1, 20))
    simplex.state.tree.demand[:-1] *= -1
    with pytest.raises(bmtsp.SolverError, match="out of bounds"):
        list(simplex.walk())


def test_a_small_log_gives_the_same_plans(monkeypatch):
    instance = networks.mesh(3, 30, 6)
    expected = points(instance, "sweep")
    monkeypatch.setattr(initial_state, "LOGGED_POINTS", 5)
    monkeypatch.setattr(initial_state, "LOGGED_CHANGES", 0)
    front = bmtsp.solve(instance, "sweep")
    np.testing.assert_allclose([front.plan(position).totals for position in range(len(front))], expected)


def test_more_than_five_thousand_links():
    front = bmtsp.solve(networks.products(2, 520, 5_200), "sweep")
    assert (front.complete, front.parts[0].links) == (True, 5_200)
    assert sum(front.plan(-1).quantities) == front.instance.sites["demand"].sum()


def test_factors_that_outgrow_the_memory_are_refused(monkeypatch):
    monkeypatch.setattr(initial_state, "ENTRIES_PER_LINK", 1)
    monkeypatch.setattr(engine, "MOST_ENTRIES", 2)
    assert "too entangled" in bmtsp.solve(networks.mesh(2, 8, 3), "sweep").stop_reason


def test_a_log_that_is_full_without_a_point_ends_the_walk():
    simplex = started(networks.mesh(1, 20))
    simplex.scalars["changes"] = len(simplex.state.log.arc) - 3 * len(simplex.state.direction.move)
    with pytest.raises(bmtsp.SolverError, match="stalled"):
        list(simplex.walk())
