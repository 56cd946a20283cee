"""The linear relaxation, in which a candidate may be partly open, and the cuts that its duals give.

With flows x, shares y and a target point in scaled totals, the program is

    minimise    t
    subject to  (rates[k] @ x + charges[k] @ y) / scale[k] <= target[k] + t    for both criteria k
                the balances and links, and low <= x <= flow_bound
                x[a] <= flow_bound[a] * y[j]                                  for each forcing constraint
                opened <= y <= allowed

If the least t is positive, no plan of the node reaches the target.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from bmtsp.model import tolerances
from bmtsp.model.schema import Floats, Ints, Mask
from bmtsp.solver.control import Stop
from bmtsp.solver.decisions.forcing import ForcingConstraints
from bmtsp.solver.highs import INTERRUPTIBLE_FROM, Status, interrupt_on, iteration_limit, new_highs
from bmtsp.solver.network import typical

DEVEX = 1
"""HiGHS's code for Devex pricing in the dual simplex."""
NO_BOUND = 1e100
"""Stands for the infinite gain of an arc without a flow bound. It is finite so that multiplying it by 0 gives 0."""
NO_TARGET = 1e15
"""A scaled target beyond this lies far out on an outer edge of the incumbent, so that criterion gets no limit."""
CLAIM_OF_OTHER, CLAIM_OF_OPEN = 1e-30, 1e-60
"""The weights by which two candidates split an arc's gain when neither has a dual value on it.

Both are positive, so that the split is defined, and far below any real dual value, so that those decide if they exist.
An open candidate's is by far the smaller: a gain that is credited to it would count in every choice of the node.
"""
SHARE_TOLERANCE = 1e-6
"""A share this close to 1 counts as open, and a forcing constraint may be broken by this share of its flow bound."""


class Cut(NamedTuple):
    """An inequality that every plan of every choice keeps: `weights @ totals / scale >= base + prices @ opened`."""

    weights: Floats
    base: float
    prices: Floats


class Relaxed(NamedTuple):
    """What one solve of the relaxation gives."""

    cut: Cut
    shares: Floats
    """How far each candidate is open, from 0 to 1."""
    used: Mask
    """The candidates whose arcs carry flow."""
    added_rows: bool
    """Whether the solution broke forcing constraints that have now been added. Solving again then tightens the bound.
    """


class Relaxation:
    """The relaxation as one HiGHS model, which starts each solve from the last basis.

    The forcing constraint of a lane becomes a row only once a solution breaks it. The cuts are computed here from the
    duals, so they are valid whatever HiGHS's tolerances do.
    """

    def __init__(self, forcing: ForcingConstraints, scale: Floats, stop: Stop) -> None:
        network, flow_bound = forcing.network, forcing.flow_bound
        self._forcing, self._stop, self._arcs = forcing, stop, len(flow_bound)
        self._unit = unit = typical(flow_bound[flow_bound < np.inf], network.size)
        self._low, self._flow_bound = network.low / unit, flow_bound / unit
        self._rates, self._charges = network.rates * unit / scale[:, None], forcing.charges / scale[:, None]
        rules = sp.vstack([network.incidence, network.links], format="csr")
        self._by_arc = sp.csr_array(rules.T)
        self._sides = np.r_[network.demand, network.link_low] / unit, np.r_[network.demand, network.link_high] / unit
        totals = [sp.csr_array(part) for part in (self._rates, self._charges, -np.ones((2, 1)))]
        self._highs = highs = new_highs(
            sp.block_array([totals, [rules, None, None]]),
            np.r_[-np.inf, -np.inf, self._sides[0]],
            np.r_[np.inf, np.inf, self._sides[1]],
            np.r_[self._low, np.zeros(forcing.count), -np.inf],
            np.r_[self._flow_bound, np.ones(forcing.count), np.inf],
        )
        highs.changeColCost(self._arcs + forcing.count, tolerances.HIGHS_SIZE)
        highs.setOptionValue("presolve", "off")
        highs.setOptionValue("simplex_dual_edge_weight_strategy", DEVEX)
        highs.setOptionValue("simplex_iteration_limit", iteration_limit(*rules.shape))
        if self._arcs >= INTERRUPTIBLE_FROM:
            interrupt_on(stop, highs.cbSimplexInterrupt)
        self._bounds = np.r_[self._low, np.zeros(forcing.count)], np.r_[self._flow_bound, np.ones(forcing.count)]
        self._row_bound = self._flow_bound[forcing.arc]
        self._lacks_row = (self._row_bound > 0) & (self._row_bound < np.inf)
        self._rows: Ints = np.zeros(0, int)
        """The forcing constraint of each row that was added."""
        self._add_rows(np.flatnonzero(self._lacks_row & (forcing.arc >= len(network.lanes))))
        self.solves = 0

    def solve(self, target: Floats, opened: Mask, allowed: Mask) -> Relaxed | None:
        """Solves with `opened` open and all that are not `allowed` shut. Returns None if HiGHS finds no optimum."""
        forcing, highs = self._forcing, self._highs
        self._decide(opened, allowed)
        for row, limit in enumerate(target):
            highs.changeRowBounds(row, -np.inf, limit if limit < NO_TARGET else np.inf)
        if not self._run():
            return None
        solution = highs.getSolution()
        values = np.array(solution.col_value)
        flow, shares = values[: self._arcs], values[self._arcs : -1]
        cut = self._cut(np.array(solution.row_dual) / tolerances.HIGHS_SIZE, opened, allowed)
        rowless = np.flatnonzero(self._lacks_row)
        broken = rowless[
            flow[forcing.arc[rowless]]
            > self._row_bound[rowless] * (shares[forcing.candidate[rowless]] + SHARE_TOLERANCE)
        ]
        if len(broken):
            self._add_rows(broken)
        return Relaxed(cut, shares, forcing.used(flow > tolerances.HIGHS), added_rows=len(broken) > 0)

    def _decide(self, opened: Mask, allowed: Mask) -> None:
        """Sets the bounds of the shares, and of the arcs of shut candidates. Only the changes are passed to HiGHS."""
        low, high = np.concatenate([self._low, opened]), np.concatenate([self._flow_bound, allowed])
        high[self._forcing.shut_arcs(allowed)] = 0.0
        changed = np.flatnonzero((low != self._bounds[0]) | (high != self._bounds[1])).astype(np.int32)
        if len(changed):
            self._highs.changeColsBounds(len(changed), changed, low[changed], high[changed])
            self._bounds = low, high

    def _run(self) -> bool:
        """Returns whether HiGHS found an optimum. If it gives no verdict, it is run once more from a cold start."""
        for _ in range(2):
            self.solves += 1
            self._highs.run()
            self._stop.check()
            if (status := self._highs.getModelStatus()) in (Status.kOptimal, Status.kInfeasible):
                return bool(status == Status.kOptimal)
            self._highs.clearSolver()
        return False

    def _add_rows(self, new: Ints) -> None:
        """Adds these forcing constraints to the program."""
        forcing, count = self._forcing, len(new)
        columns = np.column_stack([forcing.arc[new], self._arcs + forcing.candidate[new]]).astype(np.int32).ravel()
        entries = np.column_stack([np.ones(count), -self._row_bound[new]]).ravel()
        starts = np.arange(0, 2 * count, 2, dtype=np.int32)
        self._highs.addRows(count, np.full(count, -np.inf), np.zeros(count), 2 * count, starts, columns, entries)
        self._lacks_row[new], self._rows = False, np.r_[self._rows, new]

    def _cut(self, duals: Floats, opened: Mask, allowed: Mask) -> Cut:
        """Returns the Lagrangian cut of these duals.

        Let w be the duals of the two totals, and p those of the balances and links, A x against the sides b. The arcs'
        reduced costs are r = w @ rates - p @ A, and every plan has

            w @ z >= p @ b + r @ x + (w @ charges) @ y

        An arc with r >= 0 adds at least r * low. One with r < 0 adds at least its *gain* r * flow_bound if its
        candidates are open, and 0 if one is shut. So its gain goes into their prices, or into the base if it has no
        candidate. Any split of a gain between two candidates is valid.
        """
        forcing, (low, high) = self._forcing, self._sides
        weights, prices = (-duals[:2]).clip(0), duals[2 : 2 + len(low)]
        sides = np.where(prices > 0, low, high)
        prices, sides = (np.where(np.isinf(sides), 0.0, own) for own in (prices, sides))
        reduced = weights @ self._rates - self._by_arc @ prices
        gaining = np.flatnonzero(
            reduced < np.where(self._flow_bound < np.inf, 0.0, -tolerances.HIGHS / tolerances.HIGHS_SIZE)
        )
        gains = np.zeros(self._arcs)
        gains[gaining] = np.maximum(reduced[gaining] * self._flow_bound[gaining], -NO_BOUND)
        # An arc between two candidates credits its gain to one that is shut, or else splits it as the rows' duals do.
        claims = np.where(opened, CLAIM_OF_OPEN, CLAIM_OF_OTHER)[forcing.candidate]
        claims[self._rows] += np.abs(duals[2 + len(low) :])
        is_shut = ~allowed[forcing.candidate]
        claims = np.where(np.bincount(forcing.arc, is_shut, self._arcs)[forcing.arc] > 0, is_shut, claims)
        claimed = np.bincount(forcing.arc, claims, self._arcs)
        earned = np.bincount(forcing.candidate, gains[forcing.arc] * claims / claimed[forcing.arc], forcing.count)
        base = prices @ sides + reduced.clip(0) @ self._low + gains[claimed == 0].sum()
        return Cut(weights, float(base), weights @ self._charges + earned)
