"""Turns the way in which a search ended into the reason why its front is incomplete, or into the user's error."""

from __future__ import annotations

from collections.abc import Callable

from bmtsp.errors import InfeasibleError, SolverError
from bmtsp.model.instance import Instance
from bmtsp.solver.control import NoLeast, NoPlan, Stop, Stopped
from bmtsp.solver.diagnosis import explain_decisions

NO_WHOLE_PLAN = "No plan in whole units keeps all the limits and links. Ease them, or allow fractions."


def outcome(work: Callable[[Stop], None], instance: Instance, whole_units: bool, method: str, stop: Stop) -> str:
    """Does the work, and returns why it stopped early, or "" if it is done. If there is no front, it raises why."""
    try:
        try:
            work(stop)
        except (NoPlan, NoLeast):
            if error := explain_decisions(instance, stop):
                raise error from None
            if whole_units:
                raise InfeasibleError(NO_WHOLE_PLAN) from None
            raise SolverError("It found no best plan, but a second opinion finds one.") from None
    except Stopped as stopped:
        return str(stopped)
    except SolverError as error:
        return f'The method "{method}" failed. {error}'
    return ""
