"""Set-up and checks that the tests of the network simplex share."""

import numpy as np

from bmtsp.solver.control import Stop
from bmtsp.solver.instance_network import compile_network
from bmtsp.solver.simplex import engine, state


def started(instance):
    network = compile_network(instance)
    simplex = engine.Simplex(network, Stop())
    list(simplex.start(*network.rates))
    return simplex


def assert_the_thread_is_a_preorder(nodes):
    path, node, count = [len(nodes) - 1], nodes[-1].next, 1
    while node != len(nodes) - 1:
        path[nodes[node].depth :] = [node]
        assert (path[-2], nodes[nodes[node].next].previous) == (nodes[node].parent, node)
        node, count = nodes[node].next, count + 1
    folded = nodes["depth"] == state.FOLDED
    assert count + folded.sum() == len(nodes)
    assert (np.bincount(nodes["parent"][:-1], minlength=len(nodes)) == nodes["children"]).all()
    assert not nodes["children"][folded].any()
