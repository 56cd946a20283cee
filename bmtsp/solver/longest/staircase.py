"""The front of a network without decisions: solve, close the longest lanes in use, and solve again."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bmtsp.model import tolerances
from bmtsp.model.compiled.activities import Activities
from bmtsp.model.results.flow_path import FlowPath
from bmtsp.model.schema import Floats, Ints
from bmtsp.solver.control import NoPlan, Stop
from bmtsp.solver.longest.closing import ClosingPart
from bmtsp.solver.network import Network
from bmtsp.solver.policy import Policy


class Stair(NamedTuple):
    """A plan's cost, which is the other criterion as the solvers see it, and its longest lane in use."""

    cost: float
    longest: float
    changes: int
    """How many entries of the staircase's log lead to the plan."""


class Staircase:
    """A network's efficient plans, by rising cost. Another thread may read `stairs` while `descend` works."""

    def __init__(self, network: Network, activities: Activities, policy: Policy, stop: Stop) -> None:
        assert activities.longest
        axis, on_lanes = activities.longest
        self._size, self._stop = len(activities), stop
        lengths = np.r_[on_lanes, np.zeros(self._size - len(on_lanes))]
        self.parts = [ClosingPart(part, 1 - axis, lengths, policy, stop) for part in network.parts()]
        self._levels, self._log = np.zeros(self._size), list[tuple[Ints, Floats]]()
        self.stairs: list[Stair] = []
        """The plans that are known to be efficient. One is added only when the next has turned out dearer."""

    def descend(self) -> None:
        """Finds all stairs. Raises `NoPlan` or `NoLeast` if there is none, or `Stopped`."""
        last = self._cheapest_below(np.inf)
        while last.longest > 0:
            try:
                stair = self._cheapest_below(last.longest)
            except NoPlan:
                break
            if stair.cost - last.cost > tolerances.SAME_CHOICE * sum(part.gross for part in self.parts):
                self.stairs.append(last)
            last = stair
        self.stairs.append(last)

    def _cheapest_below(self, limit: float) -> Stair:
        for part in self.parts:
            if part.longest >= limit:
                self._stop.check()
                before = part.used
                part.keep_below(limit)
                touched = np.concatenate([before, part.used[self._levels[part.used] == 0]])
                earlier = self._levels[touched]
                self._levels[before] = 0.0
                self._levels[part.used] = part.levels
                changed = touched[self._levels[touched] != earlier]
                self._log.append((changed, self._levels[changed]))
        longest = max(part.longest for part in self.parts)
        return Stair(math.fsum(part.cost for part in self.parts), longest, len(self._log))

    def path(self, stairs: Sequence[Stair]) -> FlowPath:
        """Returns the plans of these stairs, which must be in the order in which they were found."""
        if not stairs:
            return FlowPath.through(self._size, [])
        activities, levels = zip(*self._log[: stairs[-1].changes], strict=True)
        ends = np.cumsum([0, *map(len, activities)])[[0, *(stair.changes for stair in stairs)]]
        return FlowPath(self._size, ends, np.concatenate(activities), np.concatenate(levels))
