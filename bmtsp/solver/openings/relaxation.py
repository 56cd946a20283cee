"""Bounds on every choice that keeps some decisions, from a linear program in which a site may be partly open."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from bmtsp.model import tolerances
from bmtsp.model.schema import Floats, Ints, Mask
from bmtsp.solver.control import Stop
from bmtsp.solver.highs import INTERRUPTIBLE_FROM, Status, interrupt_on, new_highs
from bmtsp.solver.network import typical
from bmtsp.solver.openings.forcing import Gates

DEVEX = 1
NO_BOUND = 1e100
LEAK = 1e-6
"""How far an arc may be over its share of an opening, or a site short of open, before that matters."""


class Cut(NamedTuple):
    """Every plan of every choice has `weights @ totals / scale >= base + prices @ opened`."""

    weights: Floats
    base: float
    prices: Floats


class Relaxed(NamedTuple):
    cut: Cut
    shares: Floats
    """How far each candidate is open."""
    used: Mask
    is_loose: bool
    """It broke rows that the program lacked. Asked again, it will give a tighter bound."""


class Relaxation:
    """Minimises `t` with both totals at most `target + t`. A gate's row, `flow <= reach * share`, is added only once
    it is broken. The bounds are worked out here from the duals, so they hold whatever HiGHS's tolerances do."""

    def __init__(self, gates: Gates, scale: Floats, stop: Stop) -> None:
        network, reach = gates.network, gates.reach
        self._gates, self._stop, self._arcs = gates, stop, len(reach)
        self._unit = unit = typical(reach[reach < np.inf], network.size)
        self._low, self._reach = network.low / unit, reach / unit
        self._rates, self._charges = network.rates * unit / scale[:, None], gates.charges / scale[:, None]
        rules = sp.vstack([network.incidence, network.links], format="csr")
        self._by_arc = sp.csr_array(rules.T)
        self._sides = np.r_[network.demand, network.link_low] / unit, np.r_[network.demand, network.link_high] / unit
        totals = [sp.csr_array(part) for part in (self._rates, self._charges, -np.ones((2, 1)))]
        self._highs = highs = new_highs(
            sp.block_array([totals, [rules, None, None]]),
            np.r_[-np.inf, -np.inf, self._sides[0]],
            np.r_[np.inf, np.inf, self._sides[1]],
            np.r_[self._low, np.zeros(gates.count), -np.inf],
            np.r_[self._reach, np.ones(gates.count), np.inf],
        )
        highs.changeColCost(self._arcs + gates.count, tolerances.HIGHS_SIZE)
        highs.setOptionValue("presolve", "off")
        highs.setOptionValue("simplex_dual_edge_weight_strategy", DEVEX)
        highs.setOptionValue("simplex_iteration_limit", 10_000 + 50 * sum(rules.shape))
        if self._arcs >= INTERRUPTIBLE_FROM:
            interrupt_on(stop, highs.cbSimplexInterrupt)
        self._bounds = np.r_[self._low, np.zeros(gates.count)], np.r_[self._reach, np.ones(gates.count)]
        self._gate_reach = self._reach[gates.arc]
        self._lacks_row = (self._gate_reach > 0) & (self._gate_reach < np.inf)
        self._rows: Ints = np.zeros(0, int)
        """The gate of each row that was added."""
        self._add_rows(np.flatnonzero(self._lacks_row & (gates.arc >= len(network.lanes))))
        self.solves = 0

    def solve(self, target: Floats, opened: Mask, allowed: Mask) -> Relaxed | None:
        """`opened` are open, and those not `allowed` are shut. None if HiGHS finds no optimum."""
        gates, highs = self._gates, self._highs
        self._decide(opened, allowed)
        for row, limit in enumerate(target):
            highs.changeRowBounds(row, -np.inf, limit if limit < 1e15 else np.inf)
        if not self._run():
            return None
        solution = highs.getSolution()
        values = np.array(solution.col_value)
        flow, shares = values[: self._arcs], values[self._arcs : -1]
        cut = self._cut(np.array(solution.row_dual) / tolerances.HIGHS_SIZE, opened, allowed)
        rowless = np.flatnonzero(self._lacks_row)
        broken = rowless[
            flow[gates.arc[rowless]] > self._gate_reach[rowless] * (shares[gates.candidate[rowless]] + LEAK)
        ]
        if len(broken):
            self._add_rows(broken)
        return Relaxed(cut, shares, gates.used(flow > tolerances.HIGHS), is_loose=len(broken) > 0)

    def _decide(self, opened: Mask, allowed: Mask) -> None:
        low, high = np.concatenate([self._low, opened]), np.concatenate([self._reach, allowed])
        high[self._gates.shut_arcs(allowed)] = 0.0
        changed = np.flatnonzero((low != self._bounds[0]) | (high != self._bounds[1])).astype(np.int32)
        if len(changed):
            self._highs.changeColsBounds(len(changed), changed, low[changed], high[changed])
            self._bounds = low, high

    def _run(self) -> bool:
        for _ in range(2):
            self.solves += 1
            self._highs.run()
            self._stop.check()
            if (status := self._highs.getModelStatus()) in (Status.kOptimal, Status.kInfeasible):
                return bool(status == Status.kOptimal)
            self._highs.clearSolver()
        return False

    def _add_rows(self, new: Ints) -> None:
        gates, count = self._gates, len(new)
        columns = np.column_stack([gates.arc[new], self._arcs + gates.candidate[new]]).astype(np.int32).ravel()
        entries = np.column_stack([np.ones(count), -self._gate_reach[new]]).ravel()
        starts = np.arange(0, 2 * count, 2, dtype=np.int32)
        self._highs.addRows(count, np.full(count, -np.inf), np.zeros(count), 2 * count, starts, columns, entries)
        self._lacks_row[new], self._rows = False, np.r_[self._rows, new]

    def _cut(self, duals: Floats, opened: Mask, allowed: Mask) -> Cut:
        """By Lagrange: with the balances and links priced, each arc is full if it gains and its sites are open."""
        gates, (low, high) = self._gates, self._sides
        weights, prices = (-duals[:2]).clip(0), duals[2 : 2 + len(low)]
        sides = np.where(prices > 0, low, high)
        prices, sides = (np.where(np.isinf(sides), 0.0, own) for own in (prices, sides))
        reduced = weights @ self._rates - self._by_arc @ prices
        gaining = np.flatnonzero(
            reduced < np.where(self._reach < np.inf, 0.0, -tolerances.HIGHS / tolerances.HIGHS_SIZE)
        )
        gains = np.zeros(self._arcs)
        gains[gaining] = np.maximum(reduced[gaining] * self._reach[gaining], -NO_BOUND)
        # An arc with two gates gives its gain to one that is shut, or else shares it out as the duals do.
        claims = np.where(opened, 1e-60, 1e-30)[gates.candidate]
        claims[self._rows] += np.abs(duals[2 + len(low) :])
        is_shut = ~allowed[gates.candidate]
        claims = np.where(np.bincount(gates.arc, is_shut, self._arcs)[gates.arc] > 0, is_shut, claims)
        claimed = np.bincount(gates.arc, claims, self._arcs)
        earned = np.bincount(gates.candidate, gains[gates.arc] * claims / claimed[gates.arc], gates.count)
        base = prices @ sides + reduced.clip(0) @ self._low + gains[claimed == 0].sum()
        return Cut(weights, float(base), weights @ self._charges + earned)
