"""Sets flows and logs their changes, and computes them afresh from the basis as a guard against rounding drift."""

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
from bmtsp.solver.simplex.pricing.repricing import price_subtree, report_link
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
def set_flow(arcs: Arcs, log: Log, scalars: Record, arc: int, flow: float) -> None:
    """Sets an arc's flow, on its bound if it is within rounding of it. During a sweep the change is logged."""
    if flow <= scalars.flow_noise:
        flow = 0.0
    elif flow >= arcs.capacity[arc] - scalars.flow_noise:
        flow = arcs.capacity[arc]
    if scalars.logging and arc < scalars.activities and flow != arcs.flow[arc]:
        log.arc[scalars.changes], log.flow[scalars.changes] = arc, flow
        scalars.changes += 1
        # The old products are taken out just as they were put in, so the totals do not drift.
        for quantity, sign in ((log.low[arc] + arcs.flow[arc], -1.0), (log.low[arc] + flow, 1.0)):
            _add_exactly(log.total[0], sign * (arcs.arc[arc].first * quantity))
            _add_exactly(log.total[1], sign * (arcs.arc[arc].second * quantity))
    arcs.flow[arc] = flow


@inlined
def close_point(log: Log, scalars: Record, point: Record) -> None:
    """Gives a logged point the totals of the current flow, and all changes of flow so far."""
    point.first, point.second = log.total[0, 0] + log.total[0, 1], log.total[1, 0] + log.total[1, 1]
    point.end = scalars.changes


@inlined
def _pass_up(tree: Tree, node: int) -> None:
    """Adds a node's surplus to its parent's, and replaces it with the flow on the arc between the two."""
    surplus, above = tree.surplus[node], tree.surplus[tree.node[node].parent]
    _add_exactly(above, surplus[0])
    above[1] += surplus[1]
    surplus[0] = tree.node[node].up * (surplus[0] + surplus[1])


@step
def _reduce_residual(arcs: Arcs, residual: Floats, arc: Record, amount: float) -> None:
    """Subtracts from each link's residual what `amount` on `arc` puts into that link."""
    residual[arc.row] -= amount * arc.factor
    for place in range(arc.rest, arc.rest + arc.further):
        residual[arcs.rest[place].index] -= amount * arcs.rest[place].value


@step
def _balance_tree(state: State) -> None:
    """Computes the tree's flows and the links' residuals as they are with every extra arc at zero.

    The sums are exact, or a huge flow round a loop would blur a small one.
    """
    arcs, tree, residual, root = state.arcs, state.tree, state.working.residual, len(state.tree.node) - 1
    for link in range(len(state.working.rhs)):
        residual[link] = state.working.rhs[link]
    for node in range(root + 1):
        tree.surplus[node, 0], tree.surplus[node, 1] = -tree.demand[node], 0.0
    for index in range(len(arcs.sign)):
        if arcs.sign[index] == AT_CAPACITY:
            arc = arcs.arc[index]
            _add_exactly(tree.surplus[arc.tail], -arcs.capacity[index])
            _add_exactly(tree.surplus[arc.head], arcs.capacity[index])
            _reduce_residual(arcs, residual, arc, arcs.capacity[index])
    for node in range(root):
        if tree.node[node].depth == FOLDED:
            _pass_up(tree, node)
    node = int64(tree.node[root].previous)
    while node != root:
        _pass_up(tree, node)
        node = int64(tree.node[node].previous)
    for node in range(root if state.scalars[0].links else 0):
        _reduce_residual(arcs, residual, tree.arc[node], tree.surplus[node, 0])
    state.scalars[0].work += len(arcs.sign) // 4 + 8 * root


@step
def _meet_links(state: State) -> None:
    """Sends flow round the cycles of the extra arcs so that the links' residuals become zero."""
    arcs, tree, working, direction, scalars = state.arcs, state.tree, state.working, state.direction, state.scalars[0]
    clear(working.vector)
    for link in range(scalars.links):
        put(working.vector, link, working.residual[link])
    solve(working, scalars, False)
    for slot in range(scalars.links):
        arc, amount = arcs.arc[working.extra[slot]], working.vector.value[slot]
        working.flow[slot] += amount
        _reduce_residual(arcs, working.residual, arc, amount)
        for position in range(trace_cycle(tree.node, direction, arc)):
            node, along = direction.path[position], direction.path_sign[position] * amount
            tree.surplus[node, 0] += along
            _reduce_residual(arcs, working.residual, tree.arc[node], along)


@step
def _set_fresh_flow(arcs: Arcs, log: Log, scalars: Record, arc: int, flow: float) -> bool:
    """Sets a basic arc's freshly computed flow. Returns False if that is out of bounds by more than rounding."""
    set_flow(arcs, log, scalars, arc, flow)
    return flow == arcs.flow[arc] or abs(flow - arcs.flow[arc]) <= DRIFT * scalars.flow_noise * arcs.arc[arc].weight


@step
def _recompute_flows(state: State) -> bool:
    """Computes all basic flows from the basis alone. Returns whether they are within their bounds."""
    arcs, tree, working, log, scalars = state.arcs, state.tree, state.working, state.log, state.scalars[0]
    _balance_tree(state)
    for slot in range(scalars.links):
        working.flow[slot] = 0.0
    for _ in range(2):  # The second time for what rounding left.
        _meet_links(state)
    feasible = True
    for slot in range(scalars.links):
        feasible &= _set_fresh_flow(arcs, log, scalars, working.extra[slot], working.flow[slot])
    for node in range(len(tree.node) - 1):
        feasible &= _set_fresh_flow(arcs, log, scalars, int64(tree.arc[node].id), tree.surplus[node, 0])
    if scalars.points:
        close_point(log, scalars, log.point[scalars.points - 1])
    return feasible


@step
def refresh(state: State, until: int) -> int:
    """Factorises the basis and computes the prices, and the flows if they are stale too. Returns a status.

    A long factorisation stops when the work reaches `until`. The state is then still stale, and the next call goes on.
    """
    scalars = state.scalars[0]
    before, status = scalars.work, factorise(state, until)
    if status != FINISHED:
        return status
    price_links(state)
    for link in range(scalars.links):
        report_link(state, link)
    price_subtree(state, len(state.tree.node) - 1)
    scalars.update_budget = scalars.work - before
    if scalars.stale == STALE_FLOWS and not _recompute_flows(state):
        return DRIFTED
    scalars.stale, scalars.refresh_work = FRESH, scalars.work - before
    return RUNNING
