"""Explains why the design rules leave no plan, where the network has one without them."""

from __future__ import annotations

import numpy as np

from bmtsp.errors import InfeasibleError
from bmtsp.model.instance import Instance
from bmtsp.solver.control import Stop
from bmtsp.solver.decisions.model import DecisionModel
from bmtsp.solver.decisions.program import IntegerProgram, Question


def clashing_rules(instance: Instance, stop: Stop) -> InfeasibleError | None:
    """Returns an error if no plan keeps all the rules and the forced sites, and otherwise None."""
    model, candidates = DecisionModel.of(instance), instance.activities.candidates
    if (needed := (model.low > model.high)[: len(candidates.names)]).any():
        return InfeasibleError(f"{candidates.listing(needed)} is forced shut, but has a lane with a min.")
    if IntegerProgram(model, np.ones(2)).ask(Question(np.zeros(2)), stop).choice is not None:
        return None
    if model.has_only_openings and not len(instance.activities.rules):
        shut = candidates.listing(candidates.forced_shut)
        return InfeasibleError(f"No plan exists with {shut} forced shut. Without that, one does.")
    return InfeasibleError("No plan keeps all the design rules. Without them, one exists.")
