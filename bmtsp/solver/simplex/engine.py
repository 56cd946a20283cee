"""Drives the kernel through its phases. Each method yields every few milliseconds, so that it can be stopped."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from bmtsp.errors import SolverError
from bmtsp.model import tolerances
from bmtsp.model.schema import Floats, Ints
from bmtsp.solver.control import NoLeast, NoPlan
from bmtsp.solver.network import Network, typical
from bmtsp.solver.simplex import MOST_LINKS
from bmtsp.solver.simplex import state as kernel
from bmtsp.solver.simplex.flows import recompute
from bmtsp.solver.simplex.layout import lay_out
from bmtsp.solver.simplex.parametric import advance
from bmtsp.solver.simplex.primal import improve

WORK_PER_CALL = 5_000_000
MOST_PIVOTS_PER_ARC = 1_000
FAILURES = {
    kernel.SINGULAR: "The working basis of the links became singular.",
    kernel.DRIFTED: "The flows, computed afresh, were out of bounds.",
    kernel.NOT_OPTIMAL: "Full pricing could not certify a plan as optimal.",
    kernel.STALLED: "The pivots stalled on degenerate data.",
}


class Leg(NamedTuple):
    """A stretch of the walk: each point, the step to it and that step's noise, and the changes of flow."""

    points: Floats
    edges: Floats
    noise: Floats
    ends: Ints
    """Where each point's changes end, counted from the start of the walk."""
    arcs: Ints
    flows: Floats
    """Measured from the lanes' minimums."""
    reach: float


class Simplex:
    """One network with its basis, which is kept from call to call."""

    def __init__(self, network: Network) -> None:
        links = len(network.link_ids)
        if links > MOST_LINKS:
            raise SolverError(f'It takes up to {MOST_LINKS:,} links in a part, not {links:,}. Use "direct".')
        self._network, self._state = network, lay_out(network)
        self._gauge: Any = self._state.gauge[0]
        self._real, self._pivots_before = len(network.tail), 0
        self._artificial = np.arange(self._real, self._real + network.root)
        self._slack = self._real + network.root + np.arange(links)

    @property
    def pivots(self) -> int:
        return int(self._gauge["pivots"])

    @property
    def certificates(self) -> int:
        return int(self._gauge["certificates"])

    def flow(self) -> Floats:
        return np.minimum(self._network.low + self._state.arcs.flow[: self._real], self._network.high)

    def _ray(self) -> Floats:
        """The direction that nothing blocks."""
        moves = self._state.direction.move[: self._gauge["moves"]]
        moves = moves[moves["arc"] < self._real]
        ray = np.zeros(self._real)
        ray[moves["arc"]] = moves["rate"]
        return ray

    def start(self, first: Floats, second: Floats | float = 0.0) -> Iterator[None]:
        """Reach the least `first`, and of those flows the least `second`: the stages alone, then the links."""
        try:
            yield from self._improve(0.0, first, self._artificial)
            guided = True
        except NoLeast:  # A loop pays, but the links may yet limit it.
            yield from self._improve(0.0, 0.0, self._artificial)
            guided = False
        self._retire(self._artificial)
        if len(self._slack):
            yield from self._bring_links_in(first if guided else np.zeros(self._real))
        yield from self.minimise(first, second)

    def minimise(self, first: Floats, second: Floats | float = 0.0) -> Iterator[None]:
        """The same from a feasible basis."""
        return self._improve(first, second)

    def walk(self) -> Iterator[Leg | None]:
        """From the end that `start` reached to the other. Pivots are passed on once a certificate covers them."""
        gauge, log, lanes = self._gauge, self._state.log, len(self._network.lanes)
        used = np.flatnonzero(self.flow()[:lanes] != 0).astype(np.int32)
        flows = self._state.arcs.flow[used]
        for total, terms in zip(log.total, self._network.rates[:, used] * (log.low[used] + flows), strict=True):
            total[0] = math.fsum(terms)
            total[1] = math.fsum([*terms, -total[0]])
        nothing = np.zeros((1, 2))
        yield Leg(log.total[None, :, 0].copy(), nothing, nothing, np.array([len(used)]), used, flows, 0.0)
        gauge["logging"], passed_on = True, len(used)
        for finished in self._raise_price(typical(self._network.rates[1])):
            if gauge["certified_points"] or finished:
                leg = self._take_leg(passed_on, math.inf if finished else float(gauge["certified_price"]))
                passed_on += len(leg.arcs)
                yield leg
            else:
                yield None

    def _take_leg(self, offset: int, reach: float) -> Leg:
        """Move the certified points out of the log."""
        gauge, log = self._gauge, self._state.log
        count = int(gauge["certified_points"])
        points = log.point[:count]
        end = int(points["end"][-1]) if count else 0
        pairs = [("first", "second"), ("step_first", "step_second"), ("first_noise", "second_noise")]
        totals, edges, noise = (np.column_stack([points[name] for name in pair]) for pair in pairs)
        leg = Leg(totals, edges, noise, points["end"] + offset, log.arc[:end].copy(), log.flow[:end].copy(), reach)
        gauge["points"], gauge["changes"], gauge["certified_points"] = (
            gauge["points"] - count,
            gauge["changes"] - end,
            0,
        )
        log.point[: gauge["points"]] = log.point[count : count + gauge["points"]]
        log.point["end"][: gauge["points"]] -= end
        for column in (log.arc, log.flow):
            column[: gauge["changes"]] = column[end : end + gauge["changes"]]
        return leg

    def _bring_links_in(self, cost: Floats) -> Iterator[None]:
        """Charge more and more for missing the links. That is a sweep too, and it ends at or near the optimum."""
        network, arcs, working = self._network, self._state.arcs, self._state.working
        links, excess = len(self._slack), self._slack + len(self._slack)
        terms = network.links @ self.flow()
        spare = np.where(network.link_high < np.inf, network.link_high - terms, terms - network.link_low)
        both = np.r_[self._slack, excess]
        arcs.capacity[both], arcs.sign[both] = np.inf, kernel.AT_ZERO
        working.extra[:] = np.where(spare >= 0, self._slack, excess)
        arcs.sign[working.extra], arcs.flow[working.extra] = kernel.NOT_PRICED, np.abs(spare)
        self._gauge["links"] = links
        misses = np.r_[self._slack[network.link_low == network.link_high], excess]
        # Retired artificial arcs are still in the tree at no cost, which has changed the prices.
        yield from self._improve(cost, 0.0)
        self._state.arcs.arc["second"][misses] = 1.0
        for _ in self._raise_price(1.0):
            yield
        self._retire(misses)

    def _raise_price(self, pace: float) -> Iterator[bool]:
        gauge = self._gauge
        gauge["price"], gauge["price_noise"], gauge["pace"], gauge["expired"] = 0.0, 0.0, pace / 4, True
        while self._running(advance(self._state, WORK_PER_CALL)):
            self._measure_noise()
            yield False
        yield True

    def _improve(self, first: Floats | float, second: Floats | float, unwanted: Ints | None = None) -> Iterator[None]:
        """Minimise these objectives, in which each unit on an `unwanted` arc counts 1 towards the first."""
        arc, tree = self._state.arcs.arc, self._state.tree
        for name, rates in (("first", first), ("second", second)):
            arc[name][: self._real], arc[name][self._real :] = rates, 0.0
        if unwanted is not None:
            arc["first"][unwanted] = 1.0
        tree.arc[:-1] = arc[tree.arc["id"][:-1]]
        self._gauge["cursor"], self._pivots_before = 0, self.pivots
        self._measure_noise()
        self._running(recompute(self._state))
        while True:
            before = self.pivots
            if self._running(improve(self._state, WORK_PER_CALL)):
                yield
            elif self.pivots == before:
                return
            else:  # Confirm the optimum on freshly computed values.
                self._measure_noise()
                self._running(recompute(self._state))

    def _retire(self, artificial: Ints) -> None:
        """Hold artificial arcs at zero from now on. If one still carries flow, there is no plan."""
        arcs = self._state.arcs
        if (arcs.flow[artificial] > tolerances.FEASIBLE * self._gauge["flow_noise"]).any():
            raise NoPlan
        arcs.flow[artificial], arcs.capacity[artificial], arcs.sign[artificial] = 0.0, 0.0, kernel.NOT_PRICED

    def _measure_noise(self) -> None:
        basic = self._state.tree.arc["id"][:-1]
        self._gauge["flow_noise"] = self._network.flow_noise(self._state.arcs.flow[basic].max(initial=0))

    def _running(self, status: int) -> bool:
        if status == kernel.UNBOUNDED:
            raise NoLeast(self._ray())
        if status in FAILURES:
            raise SolverError(FAILURES[status])
        if self.pivots - self._pivots_before > MOST_PIVOTS_PER_ARC * len(self._state.arcs.sign):
            raise SolverError("The pivots did not come to an end.")
        return status == kernel.RUNNING
