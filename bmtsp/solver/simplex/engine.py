"""Drives the kernel through its phases. Each method yields every few milliseconds, so that it can be stopped."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from bmtsp.errors import SolverError
from bmtsp.model import tolerances
from bmtsp.model.schema import Floats, Ints
from bmtsp.solver import patience
from bmtsp.solver.control import NoLeast, NoPlan, Stop
from bmtsp.solver.highs import NetworkProgram
from bmtsp.solver.network import Network, typical
from bmtsp.solver.simplex import state as kernel
from bmtsp.solver.simplex.basis.first_tree import serve_by_cheapest_routes
from bmtsp.solver.simplex.basis.given_basis import adopt
from bmtsp.solver.simplex.compiling.jit import IS_COMPILED, undispatched
from bmtsp.solver.simplex.initial_state import lay_out
from bmtsp.solver.simplex.loop import run

MOST_ENTRIES = 2**26
"""Of the factors, at 16 bytes each."""
WORK_PER_CALL = 2_000_000 if IS_COMPILED else 10_000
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

    def __init__(self, network: Network, stop: Stop) -> None:
        links = len(network.link_ids)
        self._stop = stop
        self._network = network
        self._lay_out()
        self._real, self._pivots_before = len(network.tail), 0
        self._artificial = np.arange(self._real, self._real + network.root)
        self._slack = self._real + network.root + np.arange(links)

    def _lay_out(self) -> None:
        self._state = lay_out(self._network)
        self._run: Callable[[kernel.State, bool, int], int] | None = None
        self._gauge: Any = self._state.gauge.view((np.void, kernel.GAUGE))[0]  # Far quicker to read than a record.

    @property
    def pivots(self) -> int:
        return int(self._gauge["pivots"])

    @property
    def work(self) -> int:
        return int(self._gauge["work"])

    @property
    def waiting(self) -> int:
        """The points passed that no certificate covers yet."""
        return int(self._gauge["points"])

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
        serve_by_cheapest_routes(self._state, self._network, first)
        try:
            yield from self._improve(0.0, first, self._artificial)
            guided = True
        except NoLeast:  # A loop pays, but the links may yet limit it.
            yield from self._improve(0.0, 0.0, self._artificial)
            guided = False
        self._retire(self._artificial)
        if len(self._slack):
            try:
                yield from self._within_patience(self._bring_links_in(first if guided else np.zeros(self._real)))
            except SolverError:
                self._start_from_highs(first)
        yield from self._improve(first, second)

    def reprice(self, first: Floats) -> Iterator[None]:
        """Reach the least `first` from the last optimum, in a network without links."""
        arc, tree, before = self._state.arcs.arc, self._state.tree, self.pivots
        arc["first"][: self._real] = first
        tree.arc["first"][:-1] = arc["first"][tree.arc["id"][:-1]]
        self._gauge["stale"], self._gauge["in_order"], self._pivots_before = kernel.STALE_PRICES, True, before
        while self._running(sweeping=False):
            yield
        if self.pivots > before:  # Without links the prices are always fresh, so a refresh of the flows is enough.
            self._gauge["stale"] = kernel.STALE_FLOWS
            self._measure_noise()
            self._running(sweeping=False, budget=1)

    def walk(self) -> Iterator[Leg | None]:
        """From the end that `start` reached to the other. Pivots are passed on once a certificate covers them."""
        gauge, log, logged = self._gauge, self._state.log, len(self._network.activities)
        used = np.flatnonzero(self.flow()[:logged] != 0).astype(np.int32)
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
        working.extra[:] = extra = np.where(spare >= 0, self._slack, excess)
        arcs.sign[extra], arcs.flow[extra] = kernel.NOT_PRICED, np.abs(spare)
        self._gauge["links"] = links
        misses = np.r_[self._slack[network.link_low == network.link_high], excess]
        # Retired artificial arcs are still in the tree at no cost, which has changed the prices.
        yield from self._improve(cost, 0.0)
        self._state.arcs.arc["second"][misses] = 1.0
        for _ in self._raise_price(1.0):
            yield
        self._retire(misses)

    def _within_patience(self, steps: Iterator[None]) -> Iterator[None]:
        most = self.work + patience.for_links(self._network)
        for _ in steps:
            if self.work > most:
                raise SolverError("The links are slow to come in.")
            yield

    def _start_from_highs(self, cost: Floats) -> None:
        network, spent = self._network, self._gauge
        program = NetworkProgram(network, self._stop)
        flow = program.minimise(cost)
        basic, at_limit = program.basis()
        self._lay_out()
        capacity = self._state.arcs.capacity
        self._gauge["pivots"], self._gauge["work"] = spent["pivots"], spent["work"]
        capacity[self._artificial] = 0.0
        capacity[self._slack[network.link_low < network.link_high]] = np.inf
        adopt(self._state, basic, np.r_[at_limit, np.zeros(len(capacity) - self._real, bool)])
        self._state.arcs.flow[basic[basic < self._real]] = (flow - network.low)[basic[basic < self._real]]

    def _raise_price(self, pace: float) -> Iterator[bool]:
        gauge = self._gauge
        gauge["price"], gauge["price_noise"], gauge["stale"] = 0.0, 0.0, kernel.STALE_FLOWS
        for listed in (self._state.longlist, self._state.shortlist):
            listed.terms["pace"], listed.terms["expired"] = pace / 4, True
        while self._running(sweeping=True):
            self._measure_noise()
            yield False
        yield True

    def _improve(self, first: Floats | float, second: Floats | float, unwanted: Ints | None = None) -> Iterator[None]:
        """Minimise these objectives, in which each unit on an `unwanted` arc counts 1 towards the first."""
        arc, tree = self._state.arcs.arc, self._state.tree
        for name, rates in (("first", first), ("second", second)):
            arc[name][: self._real], arc[name][self._real :] = rates, 0.0
            self._gauge[f"typical_{name}"] = typical(np.atleast_1d(rates)) if len(self._slack) else 1.0
        if unwanted is not None:
            arc["first"][unwanted] = 1.0
        tree.arc[:-1] = arc[tree.arc["id"][:-1]]
        self._gauge["cursor"], self._pivots_before = 0, self.pivots
        confirmed = -1
        while confirmed != self.pivots:  # An optimum counts once freshly computed values confirm it.
            confirmed, self._gauge["stale"] = self.pivots, kernel.STALE_FLOWS
            self._measure_noise()
            while self._running(sweeping=False):
                yield

    def _retire(self, artificial: Ints) -> None:
        """Hold artificial arcs at zero from now on. If one still carries flow, there is no plan."""
        arcs = self._state.arcs
        if (arcs.flow[artificial] > tolerances.FEASIBLE * self._gauge["flow_noise"]).any():
            raise NoPlan
        arcs.flow[artificial], arcs.capacity[artificial], arcs.sign[artificial] = 0.0, 0.0, kernel.NOT_PRICED

    def _measure_noise(self) -> None:
        basic = self._state.tree.arc["id"][:-1]
        self._gauge["flow_noise"] = self._network.flow_noise(self._state.arcs.flow.take(basic).max(initial=0))

    def _make_room(self) -> None:
        working = self._state.working
        room = 2 * len(working.entry)
        if room > MOST_ENTRIES:
            raise SolverError('The links are too entangled for its memory. Use "direct".')
        working = working._replace(entry=np.empty(room, kernel.ENTRY))
        self._state, self._gauge["pending"] = self._state._replace(working=working), 0

    def _running(self, sweeping: bool, budget: int = 0) -> bool:
        status = (self._run or run)(self._state, sweeping, budget or WORK_PER_CALL)
        self._run = self._run or undispatched(run)
        if status == kernel.CROWDED:
            self._make_room()
        if status == kernel.UNBOUNDED:
            raise NoLeast(self._ray())
        if status in FAILURES:
            raise SolverError(FAILURES[status])
        if self.pivots - self._pivots_before > MOST_PIVOTS_PER_ARC * len(self._state.arcs.sign):
            raise SolverError("The pivots did not come to an end.")
        return status != kernel.FINISHED
