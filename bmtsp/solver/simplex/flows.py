"""Setting flows, with a record of the changes, and computing them afresh as a guard against drift."""

from __future__ import annotations

from numba import int64

from bmtsp.model.schema import Floats
from bmtsp.model.tolerances import DRIFT
from bmtsp.solver.simplex.jit import entry, inlined, step
from bmtsp.solver.simplex.prices import price_all
from bmtsp.solver.simplex.state import AT_CAPACITY, DRIFTED, RUNNING, SINGULAR, Arcs, Log, Record, State
from bmtsp.solver.simplex.tree import trace_cycle
from bmtsp.solver.simplex.working import add_entries, clear, invert


@inlined
def _add_exactly(total: Floats, term: float) -> None:
    """Add `term` to `total[0]`, and the rounding error of that to `total[1]` (Knuth's two-sum)."""
    result = total[0] + term
    taken = result - total[0]
    total[1] += (total[0] - (result - taken)) + (term - taken)
    total[0] = result


@inlined
def set_flow(arcs: Arcs, log: Log, gauge: Record, arc: int, flow: float) -> None:
    """Set a flow, on its bound if it is within rounding of it."""
    if flow <= gauge.flow_noise:
        flow = 0.0
    elif flow >= arcs.capacity[arc] - gauge.flow_noise:
        flow = arcs.capacity[arc]
    if gauge.logging and arc < gauge.lanes and flow != arcs.flow[arc]:
        log.arc[gauge.changes], log.flow[gauge.changes] = arc, flow
        gauge.changes += 1
        # The old products are taken out just as they were put in, so the totals do not drift.
        for quantity, sign in ((log.low[arc] + arcs.flow[arc], -1.0), (log.low[arc] + flow, 1.0)):
            _add_exactly(log.total[0], sign * (arcs.arc[arc].first * quantity))
            _add_exactly(log.total[1], sign * (arcs.arc[arc].second * quantity))
    arcs.flow[arc] = flow


@step
def _balance_tree(state: State) -> None:
    """With the extra arcs at zero, leave in `surplus` the flow on the arc above each node, and in
    `working.vector` what all the flows put into the links."""
    arcs, tree, working = state.arcs, state.tree, state.working
    clear(working)
    for node in range(len(tree.node)):
        tree.surplus[node] = -tree.demand[node]
    for index in range(len(arcs.sign)):
        if arcs.sign[index] == AT_CAPACITY:
            arc = arcs.arc[index]
            tree.surplus[arc.tail] -= arcs.capacity[index]
            tree.surplus[arc.head] += arcs.capacity[index]
            add_entries(arcs, working, arc, arcs.capacity[index])
    for place in range(len(tree.order) - 1, 0, -1):
        node = tree.order[place]
        tree.surplus[tree.node[node].parent] += tree.surplus[node]
        tree.surplus[node] *= tree.node[node].up
        add_entries(arcs, working, tree.arc[node], tree.surplus[node])
    state.gauge[0].work += len(arcs.sign) // 4


@step
def _settle(state: State, arc: int, flow: float) -> bool:
    """Set a basic arc's fresh flow. False if that is out of bounds."""
    gauge = state.gauge[0]
    set_flow(state.arcs, state.log, gauge, arc, flow)
    return abs(flow - state.arcs.flow[arc]) <= DRIFT * gauge.flow_noise * state.arcs.link_weight[arc]


@entry
def recompute(state: State) -> int:
    """Work out the inverse, the flows and the prices from nothing but the basis."""
    if not invert(state):
        return SINGULAR
    tree, working, direction, links = state.tree, state.working, state.direction, state.gauge[0].links
    _balance_tree(state)
    feasible = True
    for slot in range(links):
        flow = 0.0
        for row in range(links):
            flow += working.inverse[slot, row] * (working.rhs[row] - working.vector[row])
        feasible &= _settle(state, working.extra[slot], flow)
        for position in range(trace_cycle(tree.node, direction, state.arcs.arc[working.extra[slot]])):
            tree.surplus[direction.path[position]] += direction.path_sign[position] * flow
    for node in range(len(tree.node) - 1):
        feasible &= _settle(state, int64(tree.arc[node].id), tree.surplus[node])
    price_all(state)
    return RUNNING if feasible else DRIFTED
