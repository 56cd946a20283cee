"""Branch and bound on the openings, for the whole front at once.

A node is a set of decisions with the stretches of the envelope that they might still beat. Each linear program aims
at the place with the most room. It rules out a stretch, finds a better choice, or shows which site to branch on.
"""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from bmtsp.model import tolerances
from bmtsp.model.schema import Floats, Mask
from bmtsp.solver.control import Stop
from bmtsp.solver.openings.choices import Choices
from bmtsp.solver.openings.envelope import Envelope
from bmtsp.solver.openings.forcing import Gates
from bmtsp.solver.openings.lower_bounds import Cuts, Room, Stretches
from bmtsp.solver.openings.relaxation import LEAK, Cut, Relaxation, Relaxed

OWN_CUTS, RECENT_CUTS = 12, 40
"""A node is judged by the last cuts of its own line, and by the last of all: a cut holds for every choice."""
ROUNDED_UP_FROM = (0.0, 0.5)
FIRST_CREDIT, CREDIT_PER_NODE, CREDIT_PER_SUCCESS = 10.0, 0.1, 4.0
"""Each rounded choice that turns out no better costs 1, so rounding goes on for as long as it pays."""


@dataclass
class Node:
    opened: Mask
    allowed: Mask
    stretches: Stretches
    cuts: Floats
    bound: float = np.inf
    """No plan under its decisions lies further below the envelope."""
    share: float = 1.0
    """Of the whole search."""

    def children(self, candidate: int) -> list[Node]:
        only, half = np.arange(len(self.opened)) == candidate, replace(self, share=self.share / 2)
        return [replace(half, allowed=self.allowed & ~only), replace(half, opened=self.opened | only)]


class Branching:
    def __init__(
        self, gates: Gates, choices: Choices, envelope: Envelope, opened: Mask, allowed: Mask, stop: Stop
    ) -> None:
        self.envelope, self.nodes, self.fraction = envelope, 0, 0.0
        self._gates, self._choices, self._stop = gates, choices, stop
        self.relaxation = Relaxation(gates, envelope.scale, stop)
        self._recent = np.zeros((0, 3 + gates.count))
        self._credit = FIRST_CREDIT
        self._node = Node(opened, allowed, Stretches.everywhere(), self._recent)
        self._waiting: list[tuple[float, int, Node]] = []

    @property
    def bound(self) -> float:
        """How far below the envelope any plan could lie, along the diagonal and in its scale."""
        return max([self._node.bound, *(node.bound for *_, node in self._waiting[:1])])

    def run(self) -> Iterator[None]:
        """The node with the most room comes first. That finds good choices early, and brings the bound down."""
        tickets = itertools.count(step=-1)
        while True:
            while (children := self._work_on(self._node)) is None:
                yield
            for child in children:
                heapq.heappush(self._waiting, (-child.bound, next(tickets), child))
            self.nodes, self._credit = self.nodes + 1, self._credit + CREDIT_PER_NODE
            self.fraction += 0.0 if children else self._node.share
            self._node.bound = 0.0
            yield
            if not self._waiting:
                return
            self._node = heapq.heappop(self._waiting)[-1]

    def _work_on(self, node: Node) -> list[Node] | None:
        """One step. The nodes that take its place, or None if there is more to do on it."""
        self._stop.check()
        if not (room := self._narrowed(node)):
            return []
        free = node.allowed & ~node.opened
        if not free.any():
            self._try(node.opened)
            return []
        relaxed = self.relaxation.solve(room.target, node.opened, node.allowed)
        if relaxed is None:  # The choice that opens all it may tells exactly whether there is a plan.
            self._try(node.allowed)
            return node.children(int(free.argmax())) if self._choices.is_feasible(node.allowed) else []
        self._keep(relaxed.cut, node)
        if _rules_out(relaxed.cut, room.target, node):
            return None
        partly = free & relaxed.used & (relaxed.shares < 1 - LEAK)
        if not partly.any() and self._try(node.opened | (free & relaxed.used)):
            return None
        self._round(relaxed, node)
        if relaxed.is_loose:
            return None
        return node.children(int(np.where(partly if partly.any() else free, relaxed.shares, -1).argmax()))

    def _narrowed(self, node: Node) -> Room | None:
        """Takes the decisions that the cuts force, and gives up the stretches that they rule out."""
        cuts = self._cuts_for(node)
        while room := Room.within(node.stretches, self.envelope, cuts, node.opened, node.allowed):
            node.stretches, node.bound = room.stretches, min(node.bound, room.bound)
            must_open, must_shut = room.forced()
            if not (must_open | must_shut).any():
                return room
            if (must_open & must_shut).any():
                break
            node.opened, node.allowed = node.opened | must_open, node.allowed & ~must_shut
        return None

    def _round(self, relaxed: Relaxed, node: Node) -> None:
        for least in ROUNDED_UP_FROM:
            opened = node.opened | (node.allowed & relaxed.used & (relaxed.shares >= least))
            is_wanted = self._credit > 0 and self._choices.is_feasible(opened) is None
            if is_wanted and Room.within(node.stretches, self.envelope, self._cuts_for(node), opened, opened):
                self._credit += CREDIT_PER_SUCCESS if self._try(opened) else -1

    def _cuts_for(self, node: Node) -> Cuts:
        return Cuts(np.vstack([node.cuts, self._recent]))

    def _keep(self, cut: Cut, node: Node) -> None:
        row = np.concatenate([cut.weights, [cut.base], cut.prices])[None]
        node.cuts = np.vstack([row, node.cuts[: OWN_CUTS - 1]])
        self._recent = np.vstack([row, self._recent[: RECENT_CUTS - 1]])

    def _try(self, opened: Mask) -> bool:
        """Whether this choice is new, and better somewhere."""
        before = self.envelope
        if self._choices.is_feasible(opened) is None and (choice := self._choices.solve(opened, self._stop)):
            self.envelope = before.with_choice(choice)
        return self.envelope is not before


def _rules_out(cut: Cut, target: Floats, node: Node) -> bool:
    """By a margin, so that the same place is never asked for twice."""
    least = cut.base + cut.prices @ (node.opened | (node.allowed & (cut.prices < 0)))
    return bool(least - cut.weights @ target > tolerances.SAME_CHOICE * max(1.0, abs(float(least))))
