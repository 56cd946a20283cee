"""Drives the kernel through its phases. The long methods yield every few milliseconds, so that they can be stopped."""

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
from bmtsp.solver.simplex.initial_state import new_state
from bmtsp.solver.simplex.loop import run
from bmtsp.solver.simplex.pricing.primal import RUN

MOST_ENTRIES = 2**26
"""The most entries that the LU factors may have. At 16 bytes each, that is 1 GiB."""
WORK_PER_CALL = 2_000_000 if IS_COMPILED else 10_000
"""How much work the kernel does before it returns to Python. A unit is one arc, node or entry visited."""
MOST_PIVOTS_PER_ARC = 1_000
"""A phase that takes more pivots than this for each arc has failed. It is far more than any should need."""
FAILURES = {
    kernel.SINGULAR: "The working basis of the links became singular.",
    kernel.DRIFTED: "The flows, computed afresh, were out of bounds.",
    kernel.NOT_OPTIMAL: "Full pricing could not certify a plan as optimal.",
    kernel.STALLED: "The pivots stalled on degenerate data.",
}


class Stretch(NamedTuple):
    """Consecutive points of the sweep, with the edge that leads to each, its noise, and the changes of flow."""

    points: Floats
    edges: Floats
    noise: Floats
    ends: Ints
    """Where each point's changes end, counted from the start of the sweep."""
    arcs: Ints
    flows: Floats
    """The new flow of each arc in `arcs`, measured from its minimum."""
    complete_to_price: float
    """The sweep has now passed every point that is best at a price below this."""


class Simplex:
    """The network simplex for one network. Its basis is kept from call to call."""

    def __init__(self, network: Network, stop: Stop) -> None:
        links = len(network.link_ids)
        self._stop = stop
        self._network = network.with_nodes_by_stage()  # So that neighbouring arcs read neighbouring memory.
        self._reset_state()
        self._real, self._pivots_before = len(network.tail), 0
        self._artificial = np.arange(self._real, self._real + network.root)
        self._slack = self._real + network.root + np.arange(links)

    def _reset_state(self) -> None:
        self.state = new_state(self._network)
        self._run: Callable[[kernel.State, bool, int], int] | None = None
        self.scalars: Any = self.state.scalars.view((np.void, kernel.SCALARS))[0]  # Far quicker to read than a record.

    @property
    def pivots(self) -> int:
        return int(self.scalars["pivots"])

    @property
    def work(self) -> int:
        """How many arcs, nodes and entries the kernel has visited."""
        return int(self.scalars["work"])

    @property
    def waiting(self) -> int:
        """How many points the sweep has passed but not yet handed on in a `Stretch`."""
        return int(self.scalars["points"])

    @property
    def certificates(self) -> int:
        return int(self.scalars["certificates"])

    def flow(self) -> Floats:
        """Returns the flow on each of the network's arcs in the current basic solution."""
        return np.minimum(self._network.low + self.state.arcs.flow[: self._real], self._network.high)

    def _ray(self) -> Floats:
        """Returns the direction of the last pivot, along which the objective falls without limit."""
        moves = self.state.direction.move[: self.scalars["moves"]]
        moves = moves[moves["arc"] < self._real]
        ray = np.zeros(self._real)
        ray[moves["arc"]] = moves["rate"]
        return ray

    def start(self, first: Floats, second: Floats | float = 0.0) -> Iterator[None]:
        """Minimises the costs `first`, and among those optima the costs `second`.

        It first solves the network without its links, and then brings the links in. It raises `NoPlan` or `NoLeast` if
        there is no optimum.
        """
        serve_by_cheapest_routes(self.state, self._network, first)
        try:
            yield from self._improve(0.0, first, self._artificial)
            guided = True
        except NoLeast:  # A loop pays, but the links may yet limit it.
            yield from self._improve(0.0, 0.0, self._artificial)
            guided = False
        self._fix_at_zero(self._artificial)
        if len(self._slack):
            try:
                yield from self._within_patience(self._bring_links_in(first if guided else np.zeros(self._real)))
            except SolverError:
                self._start_from_highs(first)
        yield from self._improve(first, second)

    def reprice(self, first: Floats) -> Iterator[None]:
        """Minimises the new costs `first`, starting from the last optimum. The network must have no links."""
        arc, tree = self.state.arcs.arc, self.state.tree
        arc["first"][: self._real] = first
        tree.arc["first"][:-1] = arc["first"][tree.arc["id"][:-1]]
        self.scalars["in_order"] = True
        yield from self._from_new_prices()

    def _from_new_prices(self) -> Iterator[None]:
        """Pivots to the optimum after a change of costs, in a network without links."""
        before = self.pivots
        self.scalars["stale"], self._pivots_before = kernel.STALE_PRICES, before
        while self._run_kernel(sweeping=False):
            yield
        if self.pivots > before:  # Without links the prices are always fresh, so a refresh of the flows is enough.
            self.scalars["stale"] = kernel.STALE_FLOWS
            self._measure_noise()
            self._run_kernel(sweeping=False, budget=1)

    def start_closing(self, cost: Floats) -> Iterator[None]:
        """Minimises `cost`, and makes it the second objective, so that the first is free for `close`."""
        yield from self.start(cost)
        yield from self._improve(0.0, cost)

    def close(self, closing: Ints) -> Iterator[None]:
        """Holds these arcs at zero from now on, and finds the cheapest flow again. Raises `NoPlan` if none is left.

        The first objective is the flow on the arcs that close, so the primal simplex empties them at the least cost.
        """
        arcs, tree = self.state.arcs, self.state.tree
        self._fix_at_zero(closing[arcs.flow[closing] == 0])
        in_use = closing[arcs.flow[closing] != 0]
        arcs.arc["first"][in_use] = 1.0
        tree.arc["first"][:-1] = arcs.arc["first"][tree.arc["id"][:-1]]
        self._pivots_before = self.pivots
        self.scalars["found"] = in_use.max(initial=0) // RUN  # The search for an entering arc starts there.
        if len(self._slack):
            yield from self._until_confirmed()
        else:
            yield from self._from_new_prices()
        self._fix_at_zero(in_use)

    def walk(self) -> Iterator[Stretch | None]:
        """Sweeps from the end of the front that `start` reached to the other end.

        It yields the points once a certificate (a full pricing of a freshly computed basis) covers them, and None in
        between.
        """
        scalars, log, logged = self.scalars, self.state.log, len(self._network.activities)
        used = np.flatnonzero(self.flow()[:logged] != 0).astype(np.int32)
        flows = self.state.arcs.flow[used]
        for total, terms in zip(log.total, self._network.rates[:, used] * (log.low[used] + flows), strict=True):
            total[0] = math.fsum(terms)
            total[1] = math.fsum([*terms, -total[0]])
        nothing = np.zeros((1, 2))
        yield Stretch(log.total[None, :, 0].copy(), nothing, nothing, np.array([len(used)]), used, flows, 0.0)
        scalars["logging"], passed_on = True, len(used)
        for finished in self._raise_price(typical(self._network.rates[1])):
            if scalars["certified_points"] or finished:
                stretch = self._take_stretch(passed_on, math.inf if finished else float(scalars["certified_price"]))
                passed_on += len(stretch.arcs)
                yield stretch
            else:
                yield None

    def _take_stretch(self, offset: int, complete_to_price: float) -> Stretch:
        """Moves the certified points out of the log. `offset` counts the changes that were handed on before."""
        scalars, log = self.scalars, self.state.log
        count = int(scalars["certified_points"])
        points = log.point[:count]
        end = int(points["end"][-1]) if count else 0
        pairs = [("first", "second"), ("step_first", "step_second"), ("first_noise", "second_noise")]
        totals, edges, noise = (np.column_stack([points[name] for name in pair]) for pair in pairs)
        stretch = Stretch(
            totals, edges, noise, points["end"] + offset, log.arc[:end].copy(), log.flow[:end].copy(), complete_to_price
        )
        scalars["points"], scalars["changes"] = scalars["points"] - count, scalars["changes"] - end
        scalars["certified_points"] = 0
        log.point[: scalars["points"]] = log.point[count : count + scalars["points"]]
        log.point["end"][: scalars["points"]] -= end
        for column in (log.arc, log.flow):
            column[: scalars["changes"]] = column[end : end + scalars["changes"]]
        return stretch

    def _bring_links_in(self, cost: Floats) -> Iterator[None]:
        """Makes the links hold, by raising a penalty on each unit by which they are missed.

        The misses are the second objective of a parametric simplex, so this ends at or near the optimum of `cost`.
        """
        network, arcs, working = self._network, self.state.arcs, self.state.working
        links, excess = len(self._slack), self._slack + len(self._slack)
        terms = network.links @ self.flow()
        spare = np.where(network.link_high < np.inf, network.link_high - terms, terms - network.link_low)
        both = np.r_[self._slack, excess]
        arcs.capacity[both], arcs.sign[both] = np.inf, kernel.AT_ZERO
        working.extra[:] = extra = np.where(spare >= 0, self._slack, excess)
        arcs.sign[extra], arcs.flow[extra] = kernel.NOT_PRICED, np.abs(spare)
        self.scalars["links"] = links
        misses = np.r_[self._slack[network.link_low == network.link_high], excess]
        # Retired artificial arcs are still in the tree at no cost, which has changed the prices.
        yield from self._improve(cost, 0.0)
        self.state.arcs.arc["second"][misses] = 1.0
        for _ in self._raise_price(1.0):
            yield
        self._fix_at_zero(misses)

    def _within_patience(self, steps: Iterator[None]) -> Iterator[None]:
        """Takes the `steps`, and raises a `SolverError` once they cost more work than `patience.for_links` allows."""
        most = self.work + patience.for_links(self._network)
        for _ in steps:
            if self.work > most:
                raise SolverError("The links are slow to come in.")
            yield

    def _start_from_highs(self, cost: Floats) -> None:
        """Replaces the basis with the one that HiGHS finds optimal for `cost`."""
        network, spent = self._network, self.scalars
        program = NetworkProgram(network, self._stop)
        flow = program.minimise(cost)
        basic, at_limit = program.basis()
        self._reset_state()
        capacity = self.state.arcs.capacity
        self.scalars["pivots"], self.scalars["work"] = spent["pivots"], spent["work"]
        capacity[self._artificial] = 0.0
        capacity[self._slack[network.link_low < network.link_high]] = np.inf
        adopt(self.state, basic, np.r_[at_limit, np.zeros(len(capacity) - self._real, bool)])
        self.state.arcs.flow[basic[basic < self._real]] = (flow - network.low)[basic[basic < self._real]]

    def _raise_price(self, pace: float) -> Iterator[bool]:
        """Runs the parametric simplex from a price of 0 to its end. The last value that it yields is True.

        `pace` is the typical size of a second cost, and so a first guess at how fast the dual prices move with the
        price.
        """
        scalars = self.scalars
        scalars["price"], scalars["price_noise"], scalars["stale"] = 0.0, 0.0, kernel.STALE_FLOWS
        for listed in (self.state.longlist, self.state.shortlist):
            listed.header["pace"], listed.header["expired"] = pace / 4, True
        measured = -1
        while self._run_kernel(sweeping=True):
            if measured != self.certificates:  # Like a certificate, this visits every node.
                measured = self.certificates
                self._measure_noise()
            yield False
        yield True

    def _improve(self, first: Floats | float, second: Floats | float, unwanted: Ints | None = None) -> Iterator[None]:
        """Minimises `first` and then `second` by the primal simplex. A unit on an `unwanted` arc adds 1 to `first`."""
        arc, tree = self.state.arcs.arc, self.state.tree
        for name, rates in (("first", first), ("second", second)):
            arc[name][: self._real], arc[name][self._real :] = rates, 0.0
            self.scalars[f"typical_{name}"] = typical(np.atleast_1d(rates)) if len(self._slack) else 1.0
        if unwanted is not None:
            arc["first"][unwanted] = 1.0
        tree.arc[:-1] = arc[tree.arc["id"][:-1]]
        self.scalars["cursor"], self._pivots_before = 0, self.pivots
        yield from self._until_confirmed()

    def _until_confirmed(self) -> Iterator[None]:
        """Pivots until freshly computed flows and prices confirm the optimum."""
        confirmed = -1
        while confirmed != self.pivots:
            confirmed, self.scalars["stale"] = self.pivots, kernel.STALE_FLOWS
            self._measure_noise()
            while self._run_kernel(sweeping=False):
                yield

    def _fix_at_zero(self, artificial: Ints) -> None:
        """Holds artificial arcs at zero from now on. Raises `NoPlan` if one still carries flow."""
        arcs = self.state.arcs
        if (arcs.flow[artificial] > tolerances.FEASIBLE * self.scalars["flow_noise"]).any():
            raise NoPlan
        arcs.flow[artificial], arcs.capacity[artificial], arcs.sign[artificial] = 0.0, 0.0, kernel.NOT_PRICED

    def _measure_noise(self) -> None:
        """Sets the tolerance for flows from the largest flow in the tree."""
        basic = self.state.tree.arc["id"][:-1]
        self.scalars["flow_noise"] = self._network.flow_noise(self.state.arcs.flow.take(basic).max(initial=0))

    def _grow_factors(self) -> None:
        """Doubles the space for the LU factors, whose factorisation then starts again."""
        working = self.state.working
        size = 2 * len(working.entry)
        if size > MOST_ENTRIES:
            raise SolverError('The links are too entangled for its memory. Use "direct".')
        working = working._replace(entry=np.empty(size, kernel.ENTRY))
        self.state, self.scalars["pending"] = self.state._replace(working=working), 0

    def _run_kernel(self, sweeping: bool, budget: int = 0) -> bool:
        """Runs the kernel for one share of work, and returns whether there is more to do. A failure is raised."""
        status = (self._run or run)(self.state, sweeping, budget or WORK_PER_CALL)
        self._run = self._run or undispatched(run)
        if status == kernel.FACTORS_FULL:
            self._grow_factors()
        if status == kernel.UNBOUNDED:
            raise NoLeast(self._ray())
        if status in FAILURES:
            raise SolverError(FAILURES[status])
        if self.pivots - self._pivots_before > MOST_PIVOTS_PER_ARC * len(self.state.arcs.sign):
            raise SolverError("The pivots did not come to an end.")
        return status != kernel.FINISHED
