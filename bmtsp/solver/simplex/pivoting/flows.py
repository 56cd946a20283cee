"""Setting flows, with a record of the changes, and computing them afresh as a guard against drift."""

from __future__ import annotations

from numba import int64

from bmtsp.model.schema import Floats
from bmtsp.model.tolerances import DRIFT
from bmtsp.solver.simplex.basis.lu_factors import factorise
from bmtsp.solver.simplex.basis.sparse_vectors import clear, put
from bmtsp.solver.simplex.basis.tree import trace_cycle
from bmtsp.solver.simplex.basis.working_basis import solve
from bmtsp.solver.simplex.compiling.jit import inlined, step
from bmtsp.solver.simplex.pricing.link_prices import price_links
from bmtsp.solver.simplex.pricing.repricing import price_subtree
from bmtsp.solver.simplex.state import (
    AT_CAPACITY,
    DRIFTED,
    FINISHED,
    FOLDED,
    FRESH,
    RUNNING,
    STALE_FLOWS,
    Arcs,
    Log,
    Record,
    State,
    Tree,
)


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
    if gauge.logging and arc < gauge.activities and flow != arcs.flow[arc]:
        log.arc[gauge.changes], log.flow[gauge.changes] = arc, flow
        gauge.changes += 1
        # The old products are taken out just as they were put in, so the totals do not drift.
        for quantity, sign in ((log.low[arc] + arcs.flow[arc], -1.0), (log.low[arc] + flow, 1.0)):
            _add_exactly(log.total[0], sign * (arcs.arc[arc].first * quantity))
            _add_exactly(log.total[1], sign * (arcs.arc[arc].second * quantity))
    arcs.flow[arc] = flow


@inlined
def close_point(log: Log, gauge: Record, point: Record) -> None:
    """Make it the plan as it stands."""
    point.first, point.second = log.total[0, 0] + log.total[0, 1], log.total[1, 0] + log.total[1, 1]
    point.end = gauge.changes


@inlined
def _pass_up(tree: Tree, node: int) -> None:
    """Its surplus goes to its parent, which makes the flow on the arc between them."""
    surplus, above = tree.surplus[node], tree.surplus[tree.node[node].parent]
    _add_exactly(above, surplus[0])
    above[1] += surplus[1]
    surplus[0] = tree.node[node].up * (surplus[0] + surplus[1])


@step
def _carry(arcs: Arcs, lack: Floats, arc: Record, amount: float) -> None:
    """Take what `amount` on `arc` puts into each link off what it lacks."""
    lack[arc.row] -= amount * arc.factor
    for place in range(arc.rest, arc.rest + arc.further):
        lack[arcs.rest[place].index] -= amount * arcs.rest[place].value


@step
def _balance_tree(state: State) -> None:
    """With the extra arcs at zero. The sums are exact, or a huge flow round a loop would blur a small one."""
    arcs, tree, lack, root = state.arcs, state.tree, state.working.lack, len(state.tree.node) - 1
    for link in range(len(state.working.rhs)):
        lack[link] = state.working.rhs[link]
    for node in range(root + 1):
        tree.surplus[node, 0], tree.surplus[node, 1] = -tree.demand[node], 0.0
    for index in range(len(arcs.sign)):
        if arcs.sign[index] == AT_CAPACITY:
            arc = arcs.arc[index]
            _add_exactly(tree.surplus[arc.tail], -arcs.capacity[index])
            _add_exactly(tree.surplus[arc.head], arcs.capacity[index])
            _carry(arcs, lack, arc, arcs.capacity[index])
    for node in range(root):
        if tree.node[node].depth == FOLDED:
            _pass_up(tree, node)
    node = int64(tree.node[root].previous)
    while node != root:
        _pass_up(tree, node)
        node = int64(tree.node[node].previous)
    for node in range(root if state.gauge[0].links else 0):
        _carry(arcs, lack, tree.arc[node], tree.surplus[node, 0])
    state.gauge[0].work += len(arcs.sign) // 4 + 8 * root


@step
def _meet_links(state: State) -> None:
    """Send round the extra arcs' cycles what the links lack."""
    arcs, tree, working, direction, gauge = state.arcs, state.tree, state.working, state.direction, state.gauge[0]
    clear(working.vector)
    for link in range(gauge.links):
        put(working.vector, link, working.lack[link])
    solve(working, gauge, False)
    for slot in range(gauge.links):
        arc, amount = arcs.arc[working.extra[slot]], working.vector.value[slot]
        working.flow[slot] += amount
        _carry(arcs, working.lack, arc, amount)
        for position in range(trace_cycle(tree.node, direction, arc)):
            node, along = direction.path[position], direction.path_sign[position] * amount
            tree.surplus[node, 0] += along
            _carry(arcs, working.lack, tree.arc[node], along)


@step
def _settle(arcs: Arcs, log: Log, gauge: Record, arc: int, flow: float) -> bool:
    """Set a basic arc's fresh flow. False if that is out of bounds."""
    set_flow(arcs, log, gauge, arc, flow)
    return flow == arcs.flow[arc] or abs(flow - arcs.flow[arc]) <= DRIFT * gauge.flow_noise * arcs.arc[arc].weight


@step
def _recompute_flows(state: State) -> bool:
    arcs, tree, working, log, gauge = state.arcs, state.tree, state.working, state.log, state.gauge[0]
    _balance_tree(state)
    for slot in range(gauge.links):
        working.flow[slot] = 0.0
    for _ in range(2):  # The second time for what rounding left.
        _meet_links(state)
    feasible = True
    for slot in range(gauge.links):
        feasible &= _settle(arcs, log, gauge, working.extra[slot], working.flow[slot])
    for node in range(len(tree.node) - 1):
        feasible &= _settle(arcs, log, gauge, int64(tree.arc[node].id), tree.surplus[node, 0])
    if gauge.points:
        close_point(log, gauge, log.point[gauge.points - 1])
    return feasible


@step
def refresh(state: State, until: int) -> int:
    """Work out what is stale from nothing but the basis. A long factorisation stops at `until`, and leaves it stale."""
    gauge = state.gauge[0]
    before, status = gauge.work, factorise(state, until)
    if status != FINISHED:
        return status
    price_links(state)
    price_subtree(state, len(state.tree.node) - 1)
    gauge.patience = gauge.work - before
    if gauge.stale == STALE_FLOWS and not _recompute_flows(state):
        return DRIFTED
    gauge.stale, gauge.refresh_work = FRESH, gauge.work - before
    return RUNNING
