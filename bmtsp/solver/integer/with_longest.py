"""The best plan in whole units where one criterion is the longest lane in use, which is no sum over the lanes."""

from __future__ import annotations

import numpy as np

from bmtsp.model import tolerances
from bmtsp.model.instance import Instance
from bmtsp.model.schema import Floats, Mask
from bmtsp.solver.control import Stop
from bmtsp.solver.longest.search import longest_front
from bmtsp.solver.longest.thresholds import Standing
from bmtsp.solver.policy import Policy

LOOK_SECONDS = 0.1
"""How often the time limit and the cancel are looked at."""


def best_with_longest(
    instance: Instance, weights: Floats, tie_breaker: int, most: float, stop: Stop
) -> tuple[Floats | None, bool]:
    """Returns the best levels found, if any, and whether that answer is proven.

    They have the least weighted total among the plans in whole units whose `tie_breaker` is at most `most`, as the
    solvers see it. Only the part of the whole-unit front that could hold such a plan is searched.
    """
    assert instance.activities.longest
    way = 1 if instance.activities.longest[0] else -1

    def scores(points: Floats) -> Floats:
        spent = points[:, tie_breaker]
        is_allowed = np.isfinite(points).all(axis=1) & (spent <= most + tolerances.SAME_TOTAL * np.abs(spent))
        return np.where(is_allowed, np.where(is_allowed[:, None], points, 0.0) @ weights, np.inf)

    def are_as_good(own: Floats, best: float) -> Mask:
        return (own < np.inf) & (own <= best + tolerances.SAME_TOTAL * abs(best))

    def matters(standing: Standing) -> Mask:
        hoped, found = (
            scores(np.column_stack([costs, standing.thresholds][::way])) for costs in (standing.lower, standing.upper)
        )
        return are_as_good(hoped, found.min())

    policy = Policy(instance, "auto", whole_units=True)
    front = longest_front(instance, policy, True, stop.within(), lambda _: None, LOOK_SECONDS, matters)
    found = scores(front.corners)
    if not len(best := np.flatnonzero(are_as_good(found, found.min(initial=np.inf)))):
        return None, front.complete
    return front.path[best[front.corners[best, tie_breaker].argmin()]], front.complete
