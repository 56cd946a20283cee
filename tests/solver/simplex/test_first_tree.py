import numpy as np
import pytest

from benchmarks import networks
from bmtsp.solver.instance_network import compile_network
from bmtsp.solver.simplex import state
from bmtsp.solver.simplex.basis import first_tree
from bmtsp.solver.simplex.initial_state import new_state
from tests.instances import from_text, points, tangled
from tests.reference import front_by_linprog
from tests.solver.simplex.helpers import assert_the_thread_is_a_preorder, started


def served(instance):
    network = compile_network(instance)
    now = new_state(network)
    first_tree.serve_by_cheapest_routes(now, network, network.rates[0])
    return now


@pytest.mark.parametrize("longest", [2, first_tree.LONGEST_ROUTE])
@pytest.mark.parametrize("seed", range(12))
def test_it_is_a_basis_whose_flows_keep_every_balance_and_limit(seed, longest, monkeypatch):
    monkeypatch.setattr(first_tree, "LONGEST_ROUTE", longest)
    now = served(tangled(seed))
    arcs, count = now.arcs, len(now.tree.node)
    arriving, leaving = (np.bincount(arcs.arc[end], arcs.flow, count) for end in ("head", "tail"))
    assert (arriving - leaving)[:-1].tolist() == now.tree.demand[:-1].tolist()
    assert ((arcs.flow >= 0) & (arcs.flow <= arcs.capacity)).all()
    on_bound = np.setdiff1d(np.arange(len(arcs.flow)), now.tree.arc["id"][:-1])
    assert (arcs.flow == np.where(arcs.sign == state.AT_CAPACITY, arcs.capacity, 0))[on_bound].all()
    assert_the_thread_is_a_preorder(now.tree.node)


def test_a_lane_that_is_too_small_is_filled():
    lanes = "from,to,cost,hours,max\nS,C,5,1,\nS,D,1,1,4\nD,C,1,1,"
    assert served(from_text(f"site,supply,demand\nS,20,0\nC,0,7\n\n{lanes}")).arcs.flow[:3].tolist() == [0, 4, 7]


def test_the_start_takes_fewer_pivots_than_there_are_customers():
    assert started(networks.customers(5, 2_000)).pivots < 1_000


def test_sites_beyond_the_longest_route_are_served_all_the_same():
    last = first_tree.LONGEST_ROUTE + 5
    lanes = "".join(f"{k},{k + 1},road,1,{k + 2}\n{k},{k + 1},air,3,1\n" for k in range(last))
    instance = from_text(f"site,supply,demand\n0,9,0\n{last},0,7\n\nfrom,to,mode,cost,hours\n{lanes}")
    np.testing.assert_allclose(points(instance, "sweep"), front_by_linprog(instance))
