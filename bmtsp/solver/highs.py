"""Linear programs in HiGHS, kept between solves so that each starts from the last basis."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import highspy
import numpy as np
import scipy.sparse as sp

from bmtsp.errors import SolverError
from bmtsp.model import tolerances
from bmtsp.model.schema import Floats, Ints, Mask
from bmtsp.solver.control import NoLeast, NoPlan, Stop
from bmtsp.solver.network import Network, typical

Status = highspy.HighsModelStatus
DUAL, PRIMAL = 1, 4
"""HiGHS's codes for the dual and the primal simplex."""
ANY_THREADS = 0
"""The value of HiGHS's option `threads` that accepts whatever pool of workers exists."""
INTERRUPTIBLE_FROM = 5_000
"""Programs with fewer columns end in milliseconds, so they are spared a callback at every iteration."""
SPELL_ENTRIES, SHORTEST_SPELL = 30_000_000, 10
"""The primal simplex runs in spells of `SPELL_ENTRIES / nonzeros` iterations, which take about a fifth of a second.

No spell has fewer than `SHORTEST_SPELL` iterations.
"""
WARM_SHARE = 0.25
"""A warm start may take this share of the iterations that the first solve took."""
TRUSTED_COST = 2.0**20
"""With larger costs than this, a verdict of "infeasible" is confirmed without them."""
STEP_DOWN = 2.0**-6
"""The factor by which costs are scaled down for another try. Where huge rates are in use, HiGHS can fail until then."""


def new_highs(matrix: sp.sparray, row_low: Floats, row_high: Floats, low: Floats, high: Floats) -> Any:
    """Returns a silent HiGHS model with `row_low <= matrix @ x <= row_high`, `low <= x <= high` and no costs."""
    columns = sp.csc_array(matrix)
    highs = _without_workers()
    highs.setOptionValue("small_matrix_value", tolerances.HIGHS_SMALLEST_ENTRY)
    highs.setOptionValue("large_matrix_value", np.inf)
    highs.setOptionValue("infinite_cost", np.inf)
    highs.addRows(len(row_low), row_low, row_high, 0, np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0))
    starts, rows = columns.indptr[:-1].astype(np.int32), columns.indices.astype(np.int32)
    highs.addCols(len(low), np.zeros(len(low)), low, high, columns.nnz, starts, rows, columns.data)
    if (highs.getNumRow(), highs.getNumCol()) != columns.shape:
        raise SolverError("HiGHS refused the program: its numbers are too far apart.")
    return highs


def _without_workers() -> Any:
    """An empty, silent HiGHS that starts no threads. Every HiGHS of this package is made here.

    HiGHS keeps a pool of workers for each thread that calls it, and can hang on that pool when the thread ends.
    If the caller's own use of HiGHS has already given this thread a pool, HiGHS refuses to run with any other number
    of threads. Running the empty model shows that, and the pool is then used as it is.
    """
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    if highs.run() == highspy.HighsStatus.kError:
        highs.setOptionValue("threads", ANY_THREADS)
    return highs


def iteration_limit(rows: int, columns: int) -> int:
    """Returns far more iterations than a program of this size should need. It ends a solve that would not end."""
    return int(10_000 + 50 * (rows + columns))


def interrupt_on(stop: Stop, *callbacks: Any) -> None:
    """Makes these callbacks of a HiGHS model interrupt it as soon as `stop` has a reason."""

    def ask(event: Any) -> None:
        event.data_in.user_interrupt = bool(stop.reason())

    for callback in callbacks:
        callback.subscribe(ask)


class LinearProgram:
    """A linear program to solve for one set of costs after another. The caller scales them to about `HIGHS_SIZE`."""

    def __init__(
        self, matrix: sp.sparray, row_low: Floats, row_high: Floats, low: Floats, high: Floats, stop: Stop
    ) -> None:
        self.highs = new_highs(matrix, row_low, row_high, low, high)
        self._stop, self._cost, self._factor = stop, np.zeros(len(low)), 1.0
        self._zero_is_feasible = bool((row_low <= 0).all() and (row_high >= 0).all())
        self.highs.setOptionValue("primal_feasibility_tolerance", tolerances.HIGHS)
        self.highs.setOptionValue("dual_feasibility_tolerance", tolerances.HIGHS)
        # Its last check compares the primal and dual objectives, which cancellation spoils at a true optimum.
        self.highs.setOptionValue("optimality_tolerance", np.inf)
        self._is_warm, self._is_large, self._cold_iterations = False, len(low) >= INTERRUPTIBLE_FROM, 0
        if self._is_large:
            interrupt_on(stop, self.highs.cbSimplexInterrupt)

    def minimise(self, cost: Floats) -> Floats:
        """Returns an optimal vertex, or raises `NoPlan`, `NoLeast`, `Stopped` or `SolverError`.

        If HiGHS gives no clear verdict, it is asked again from a cold start, with presolve, and with smaller costs.
        """
        if not len(cost):
            if self._zero_is_feasible:
                return cost
            raise NoPlan
        self._cost, self._factor, presolve = cost, 1.0, "off"
        while (status := self._run(cost * self._factor, presolve)) != Status.kOptimal:
            if status == Status.kInfeasible and np.abs(cost).max() <= TRUSTED_COST:
                raise NoPlan
            ray = self._ray(cost) if status == Status.kUnbounded else None
            self._start_cold()
            if self._factor == 1 and presolve == "off" and self._run(np.zeros(len(cost)), "off") == Status.kInfeasible:
                raise NoPlan
            if ray is not None:
                raise NoLeast(ray)
            if presolve == "on" and np.abs(cost).max() * self._factor <= tolerances.HIGHS_SIZE:
                raise SolverError(f'HiGHS ended with "{self.highs.modelStatusToString(status)}".')
            self._factor, presolve = (self._factor, "on") if presolve == "off" else (self._factor * STEP_DOWN, "off")
        self._is_warm = True
        self.highs.setOptionValue("simplex_strategy", PRIMAL)  # New costs leave the basis feasible.
        return np.array(self.highs.getSolution().col_value)

    def _ray(self, cost: Floats) -> Floats | None:
        """Returns HiGHS's direction of unboundedness, or None if it has none or it does not pass a check."""
        _, found, ray = self.highs.getPrimalRay()
        if not found or not ray.any():
            return None
        ray = ray / np.abs(ray).max()
        ray[np.abs(ray) < tolerances.HIGHS] = 0
        return ray if ray.min() >= 0 and cost @ ray <= tolerances.EDGE * (np.abs(cost) @ ray) else None

    def refactored(self) -> Floats:
        """Returns the last optimum from a fresh factorisation, without the rounding that warm starts build up."""
        self.highs.setBasis(self.highs.getBasis())
        return self.minimise(self._cost)

    def duals(self) -> Floats:
        """Returns the rows' dual values at the last optimum."""
        return np.array(self.highs.getSolution().row_dual) / self._factor

    def _run(self, cost: Floats, presolve: str) -> Any:
        """Runs HiGHS from the last basis if there is one, and from nothing if that is slow. Returns its status."""
        self._stop.check()
        self.highs.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost)
        self.highs.setOptionValue("presolve", presolve)
        if self._is_warm and (status := self._run_warm()) != Status.kIterationLimit:
            return status
        if self._is_warm:
            self._start_cold()
        status = self._run_for(self._most_iterations)
        self._cold_iterations = self._cold_iterations or self.highs.getInfo().simplex_iteration_count
        return status

    def _run_warm(self) -> Any:
        """Runs the primal simplex from the last basis, and returns HiGHS's status.

        It cannot be interrupted, so a large program runs in short spells. From a basis that is far off it is much
        slower than the dual simplex from nothing, so the spells are limited by `WARM_SHARE`.
        """
        if not self._is_large:
            return self._run_for(self._most_iterations)
        spell = max(SHORTEST_SPELL, SPELL_ENTRIES // (1 + self.highs.getNumNz()))
        for _ in range(1 + int(WARM_SHARE * self._cold_iterations) // spell):
            if (status := self._run_for(spell)) != Status.kIterationLimit:
                break
        return status

    def _run_for(self, iterations: int) -> Any:
        self.highs.setOptionValue("simplex_iteration_limit", iterations)
        self.highs.setOptionValue("time_limit", self.highs.getRunTime() + max(0.0, self._stop.seconds_left()) + 0.1)
        self.highs.run()
        if (status := self.highs.getModelStatus()) != Status.kOptimal:
            self._stop.check()
        return status

    @property
    def _most_iterations(self) -> int:
        return iteration_limit(self.highs.getNumRow(), self.highs.getNumCol())

    def use_dual(self) -> None:
        """Makes the next solve use the dual simplex, which suits a change of bounds."""
        self._is_warm = False
        self.highs.setOptionValue("simplex_strategy", DUAL)

    def _start_cold(self) -> None:
        self.highs.clearSolver()
        self.use_dual()


class CostScale:
    """Finds the rate by which to scale costs for HiGHS, from the arcs in use. An unused penalty does not count."""

    def __init__(self) -> None:
        self._used = np.zeros(0, int)

    def saw(self, flow: Floats) -> None:
        """Remembers which arcs `flow` uses."""
        self._used = np.flatnonzero(flow != 0)

    def solve(self, cost: Floats, minimise: Callable[[float], Floats]) -> Floats:
        """Calls `minimise` with the typical rate of `cost`, and returns the flow that it finds.

        If that flow uses far cheaper arcs than expected, their differences were below HiGHS's tolerance. Then
        `minimise` is called again with their rate.
        """
        rate = typical(cost[self._used], 0.0) or typical(cost)
        while True:
            flow = minimise(rate)
            self.saw(flow)
            if (in_use := typical(cost[self._used], rate)) > rate * STEP_DOWN:
                return flow
            rate = in_use


class NetworkProgram:
    """A network with its links as one program. Costs and flows are in the user's units."""

    def __init__(self, network: Network, stop: Stop) -> None:
        self._network, self._stop = network, stop
        self._unit = unit = network.unit
        self._scale = CostScale()
        self._program = LinearProgram(
            sp.vstack([network.incidence, network.links]),
            np.r_[network.demand, network.link_low] / unit,
            np.r_[network.demand, network.link_high] / unit,
            network.low / unit,
            network.high / unit,
            stop,
        )

    def minimise(self, cost: Floats) -> Floats:
        """Returns a flow of least total `cost`. It raises as `LinearProgram.minimise` does."""

        def at_rate(rate: float) -> Floats:
            flow = self._program.minimise(cost * (tolerances.HIGHS_SIZE / rate)) * self._unit
            if self._network.imbalance(flow) > tolerances.EDGE:
                flow = self._program.refactored() * self._unit
            return self._network.on_bounds(flow)

        return self._scale.solve(cost, at_rate)

    def basis(self) -> tuple[Ints, Mask]:
        """Returns the last optimum's basic variables, and marks the arcs that are at their upper bound.

        The variables are numbered with the arcs first, then the nodes' rows, and then the links' rows.
        """
        basis = self._program.highs.getBasis()
        status = np.array([status.value for status in (*basis.col_status, *basis.row_status)])
        kinds = highspy.HighsBasisStatus
        return np.flatnonzero(status == kinds.kBasic.value), status[: len(self._network.tail)] == kinds.kUpper.value

    def close(self, arcs: Ints) -> None:
        """Holds these arcs at zero from now on."""
        self._program.highs.changeColsBounds(len(arcs), np.sort(arcs).astype(np.int32), *np.zeros((2, len(arcs))))
        self._program.use_dual()

    def bound_link(self, link: int, low: float, high: float) -> None:
        """Gives a link other bounds, in the scale of its row."""
        self._program.highs.changeRowBounds(self._network.root + link, low / self._unit, high / self._unit)
        self._program.use_dual()
