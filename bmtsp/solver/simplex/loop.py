"""The kernel's one way in: choose an arc and pivot, until the task is done or a share of work has been."""

from __future__ import annotations

from numba import int64

from bmtsp.solver.simplex.compiling.jit import entry
from bmtsp.solver.simplex.compiling.state_pointer import by_reference
from bmtsp.solver.simplex.pivoting.flows import refresh
from bmtsp.solver.simplex.pivoting.pivot import pivot
from bmtsp.solver.simplex.pricing.parametric import list_again, log_has_room, next_due
from bmtsp.solver.simplex.pricing.primal import next_improving
from bmtsp.solver.simplex.state import FINISHED, RUNNING, State


@entry
def run(arrays: State, sweeping: bool, budget: int) -> int:
    """Minimise the first objective and then the second, or if `sweeping` walk on until the second is at its least."""
    state = by_reference(arrays)
    gauge = state.gauge[0]
    status, until = RUNNING, gauge.work + budget
    while status == RUNNING and gauge.work < until:
        if gauge.stale:
            status = refresh(state, until)
            continue
        if gauge.certified_points and not log_has_room(state):
            break
        if sweeping:
            status, place = next_due(state)
            entering = int64(state.shortlist.arc[place].id) if place >= 0 else -1
        else:
            place, entering = -1, next_improving(state)
            status = FINISHED if entering < 0 else RUNNING
        if entering >= 0:
            status, leaving = pivot(state, entering)
            if sweeping:
                list_again(state, place, leaving)
    return status
