"""Branch and bound on the openings, for the whole front at once, after Adelgren and Gupte (arXiv:1709.03668).

A node fixes some candidates as open or shut, and keeps the intervals of the incumbent that it might still improve. Each
step solves the relaxation where the gap between the incumbent and the node's lower bound set is largest. That rules out
an interval, finds a better choice, or shows which candidate to branch on.
"""

from __future__ import annotations

import heapq
import itertools
from dataclasses import dataclass, replace

import numpy as np

from bmtsp.model import tolerances
from bmtsp.model.schema import Floats, Mask
from bmtsp.solver.control import Stop
from bmtsp.solver.decisions.envelope import Envelope
from bmtsp.solver.decisions.forcing import ForcingConstraints
from bmtsp.solver.decisions.incumbent import Incumbent
from bmtsp.solver.openings.lower_bounds import Intervals, LowerBoundSet, SearchRegion
from bmtsp.solver.openings.relaxation import SHARE_TOLERANCE, Cut, Relaxation, Relaxed

OWN_CUTS, RECENT_CUTS = 12, 40
"""A node's lower bound set has so many of the latest cuts made for it and its ancestors, and so many of the latest made
for any node. Every cut is valid for every node; the limits only keep the comparison quick.
"""
ROUNDED_UP_FROM = (0.0, 0.5)
"""The rounding heuristic makes one choice per threshold, by opening the candidates in use with at least that share."""
FIRST_CREDIT, CREDIT_PER_NODE, CREDIT_PER_SUCCESS = 10.0, 0.1, 4.0
"""The rounding heuristic runs while its credit is positive. The credit starts at the first number, and grows by the
second for each finished node and by the third for each improvement. A rounded choice that improves nothing costs 1.
"""


@dataclass
class Node:
    """A subproblem: the choices that open all of `opened`, and no candidate that is not `allowed`."""

    opened: Mask
    allowed: Mask
    intervals: Intervals
    """Where on the incumbent these choices might still be better."""
    cuts: Floats
    """The latest cuts made for this node and its ancestors, as the rows that `LowerBoundSet` takes."""
    bound: float = np.inf
    """No plan of this node lies further below the incumbent than this, in scaled totals."""
    share: float = 1.0
    """Its share of the whole search tree, which halves at each branching. It measures progress."""

    def children(self, candidate: int) -> list[Node]:
        """Returns the two nodes in which `candidate` is shut and open."""
        only, half = np.arange(len(self.opened)) == candidate, replace(self, share=self.share / 2)
        return [replace(half, allowed=self.allowed & ~only), replace(half, opened=self.opened | only)]


class BranchAndBound:
    """Improves `incumbent` until no choice between `opened` and `allowed` is better anywhere."""

    def __init__(
        self,
        forcing: ForcingConstraints,
        incumbent: Incumbent,
        opened: Mask,
        allowed: Mask,
        stop: Stop,
    ) -> None:
        self.nodes, self.fraction = 0, 0.0
        self._forcing, self._incumbent, self._stop = forcing, incumbent, stop
        self.relaxation = Relaxation(forcing, incumbent.scale, stop)
        self._recent = np.zeros((0, 3 + forcing.count))
        self._credit = FIRST_CREDIT
        self._node = Node(opened, allowed, Intervals.everywhere(), self._recent)
        self._waiting: list[tuple[float, int, Node]] = []
        self.bound = np.inf
        """The most by which any plan could beat the incumbent in both scaled totals at once."""

    @property
    def _envelope(self) -> Envelope:
        """The incumbent as it is now. Another thread may have improved it, which leaves every bound true."""
        assert self._incumbent.envelope
        return self._incumbent.envelope

    def run(self) -> None:
        """Searches until the incumbent is proven.

        The node with the largest bound comes first, and of equals the newest. That finds good choices early, and brings
        the overall bound down.
        """
        tickets = itertools.count(step=-1)
        while True:
            while (children := self._work_on(self._node)) is None:
                self.bound = max([self._node.bound, *(node.bound for *_, node in self._waiting[:1])])
            for child in children:
                heapq.heappush(self._waiting, (-child.bound, next(tickets), child))
            self.nodes, self._credit = self.nodes + 1, self._credit + CREDIT_PER_NODE
            self.fraction += 0.0 if children else self._node.share
            if not self._waiting:
                return
            self._node = heapq.heappop(self._waiting)[-1]

    def _work_on(self, node: Node) -> list[Node] | None:
        """Takes one step on a node. Returns its children, [] if it is finished, or None if it needs another step."""
        self._stop.check()
        if not (region := self._narrow(node)):
            return []
        free = node.allowed & ~node.opened
        if not free.any():
            self._try_choice(node.opened)
            return []
        relaxed = self.relaxation.solve(region.target, node.opened, node.allowed)
        if relaxed is None:  # HiGHS is not trusted on that: the choice that opens all it may is solved to find out.
            self._try_choice(node.allowed)
            return node.children(int(free.argmax())) if self._incumbent.is_feasible(node.allowed) else []
        self._keep_cut(relaxed.cut, node)
        if _rules_out(relaxed.cut, region.target, node):
            return None
        partly = free & relaxed.used & (relaxed.shares < 1 - SHARE_TOLERANCE)
        if not partly.any() and self._try_choice(node.opened | (free & relaxed.used)):
            return None
        self._round(relaxed, node)
        if relaxed.added_rows:
            return None
        return node.children(int(np.where(partly if partly.any() else free, relaxed.shares, -1).argmax()))

    def _narrow(self, node: Node) -> SearchRegion | None:
        """Drops the node's intervals that the cuts rule out, and fixes the candidates that they decide.

        Returns the region that is left, or None if the node cannot improve the incumbent.
        """
        cuts = self._lower_bound_set(node)
        while region := SearchRegion.within(node.intervals, self._envelope, cuts, node.opened, node.allowed):
            node.intervals, node.bound = region.intervals, min(node.bound, region.bound)
            must_open, must_shut = region.forced()
            if not (must_open | must_shut).any():
                return region
            if (must_open & must_shut).any():
                break
            node.opened, node.allowed = node.opened | must_open, node.allowed & ~must_shut
        return None

    def _round(self, relaxed: Relaxed, node: Node) -> None:
        """Rounds the relaxation's shares to choices, and solves those that are new and that no cut rules out."""
        for least in ROUNDED_UP_FROM:
            opened = node.opened | (node.allowed & relaxed.used & (relaxed.shares >= least))
            is_wanted = self._credit > 0 and self._incumbent.is_feasible(opened) is None
            if is_wanted and SearchRegion.within(
                node.intervals, self._envelope, self._lower_bound_set(node), opened, opened
            ):
                self._credit += CREDIT_PER_SUCCESS if self._try_choice(opened) else -1

    def _lower_bound_set(self, node: Node) -> LowerBoundSet:
        return LowerBoundSet(np.vstack([node.cuts, self._recent]))

    def _keep_cut(self, cut: Cut, node: Node) -> None:
        """Adds a cut to the node's own cuts and to the recent ones, which drop their oldest when they are full."""
        row = np.concatenate([cut.weights, [cut.base], cut.prices])[None]
        node.cuts = np.vstack([row, node.cuts[: OWN_CUTS - 1]])
        self._recent = np.vstack([row, self._recent[: RECENT_CUTS - 1]])

    def _try_choice(self, opened: Mask) -> bool:
        """Solves a choice unless it was solved before, and returns whether that improved the incumbent."""
        return self._incumbent.offer(opened, self._stop)


def _rules_out(cut: Cut, target: Floats, node: Node) -> bool:
    """Whether the cut shows that no plan of the node reaches `target`.

    It must do so by a margin, so that the same target is never asked for twice.
    """
    least = cut.base + cut.prices @ (node.opened | (node.allowed & (cut.prices < 0)))
    return bool(least - cut.weights @ target > tolerances.SAME_CHOICE * max(1.0, abs(float(least))))
