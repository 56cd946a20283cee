"""The kernel's entry point: it chooses an entering arc and pivots, until it is finished or its budget is spent."""

from __future__ import annotations

from numba import int64

from bmtsp.solver.simplex.compiling.jit import entry
from bmtsp.solver.simplex.compiling.state_pointer import by_reference
from bmtsp.solver.simplex.pivoting.flows import refresh
from bmtsp.solver.simplex.pivoting.pivot import pivot
from bmtsp.solver.simplex.pricing.parametric import list_again, log_has_room, next_entering
from bmtsp.solver.simplex.pricing.primal import next_improving
from bmtsp.solver.simplex.state import FINISHED, RUNNING, State


@entry
def run(arrays: State, sweeping: bool, budget: int) -> int:
    """Pivots for about `budget` units of work, and returns a status such as RUNNING or FINISHED.

    Without `sweeping` it minimises the first objective, with ties broken by the second. With `sweeping` it runs the
    parametric simplex until the second objective is at its least.
    """
    state = by_reference(arrays)
    scalars = state.scalars[0]
    status, until = RUNNING, scalars.work + budget
    while status == RUNNING and scalars.work < until:
        if scalars.stale:
            status = refresh(state, until)
            continue
        if scalars.certified_points and not log_has_room(state):
            break
        if sweeping:
            status, place = next_entering(state)
            entering = int64(state.shortlist.arc[place].id) if place >= 0 else -1
        else:
            place, entering = -1, next_improving(state)
            status = FINISHED if entering < 0 else RUNNING
        if entering >= 0:
            status, leaving = pivot(state, entering)
            if sweeping:
                list_again(state, place, leaving)
    return status
