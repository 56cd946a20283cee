"""The Dantzig-Wolfe master: it mixes the blocks' proposals so that the links hold."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from bmtsp.model import tolerances
from bmtsp.model.schema import Floats, Ints
from bmtsp.solver.control import Stop
from bmtsp.solver.highs import LinearProgram
from bmtsp.solver.network import Network
from bmtsp.solver.search.pricing import Proposal

SIZE = tolerances.HIGHS_SIZE
COLUMNS_PER_ROW = 8
"""About so many columns per row are kept when idle ones are dropped. They slow every solve, and can be priced again."""


@dataclass(frozen=True)
class MasterColumn:
    """A block's proposal as the master keeps it: the arcs that it uses, and their flows."""

    block: int
    used: Ints
    """Its arcs, as the block numbers them."""
    arcs: Ints
    """The same arcs, as the whole part numbers them."""
    flow: Floats
    ray: bool
    key: tuple[int, bytes]


class Master:
    """The restricted master program, with a row per link and a convexity row per block.

    Its columns are two artificial ones per link, and then one per proposal. A block's shares add up to `SIZE`, not to
    1, which makes HiGHS's absolute tolerance that much finer.
    """

    def __init__(self, network: Network, blocks: int, stop: Stop) -> None:
        self._network, self._blocks = network, blocks
        self._links = links = len(network.link_ids)
        self._artificials = 2 * links
        self.columns: list[MasterColumn] = []
        self._known: set[tuple[int, bytes]] = set()
        self._totals = np.zeros((0, 2))
        self._convex_in = np.zeros(0, int)
        """Each column's block, or -1 for a ray."""
        self._shares = np.zeros(0)
        identity = sp.eye_array(links + blocks, links)
        self._program = LinearProgram(
            sp.hstack([identity, -identity]),
            np.r_[network.link_low * (SIZE / self._network.size), np.full(blocks, SIZE)],
            np.r_[network.link_high * (SIZE / self._network.size), np.full(blocks, SIZE)],
            np.zeros(self._artificials),
            np.full(self._artificials, np.inf),
            stop,
        )

    def has(self, block: int, proposal: Proposal) -> bool:
        """Whether this proposal of this block is a column already."""
        return (block, proposal.key) in self._known

    def add(self, block: int, block_arcs: Ints, proposal: Proposal) -> bool:
        """Adds a proposal as a column. Returns False if the master has it already."""
        if self.has(block, proposal):
            return False
        key, arcs = (block, proposal.key), block_arcs[proposal.used]
        flow = proposal.flow[proposal.used] * (self._network.size if proposal.ray else 1.0)
        self._known.add(key)
        self.columns.append(MasterColumn(block, proposal.used, arcs, flow, proposal.ray, key))
        self._totals = np.vstack([self._totals, self._network.rates[:, arcs] @ flow])
        self._convex_in = np.append(self._convex_in, -1 if proposal.ray else block)
        self._shares = np.append(self._shares, 0.0)
        entries = np.zeros(self._links + self._blocks)
        entries[: self._links] = self._network.link_totals(arcs, flow) / self._network.size
        entries[self._links + block] = not proposal.ray
        rows = np.flatnonzero(entries).astype(np.int32)
        self._program.highs.addCol(0.0, 0.0, np.inf, len(rows), rows, entries[rows])
        return True

    def least_miss(self) -> tuple[Floats, float]:
        """Finds the mix that misses the links least. Returns the links' duals and the miss."""
        values = self._solve(1.0, np.zeros(len(self.columns)))
        miss = values[: self._artificials].sum() * self._network.size / SIZE
        return self._program.duals()[: self._links], float(miss)

    def forbid_misses(self) -> None:
        """Fixes the artificial columns at zero, which ends the feasibility phase."""
        zeros = np.zeros(self._artificials)
        self._program.highs.changeColsBounds(len(zeros), np.arange(len(zeros), dtype=np.int32), zeros, zeros)

    def cheapest(self, weights: Floats, rate: float) -> tuple[Floats, float]:
        """Finds the mix of least weighted total, given a typical rate. Returns the links' duals and that total."""
        first, second = (self._beyond_current_mix(totals) for totals in self._totals.T)
        costs = weights[0] * first + weights[1] * second
        self._solve(0.0, costs * (SIZE / (rate * self._network.size)))
        return self._program.duals()[: self._links] * (rate / SIZE), float(self._shares @ self._totals @ weights)

    def mix(self) -> Floats:
        """Returns the flow of the last mix that was found."""
        mixed = np.flatnonzero(self._shares).tolist()
        arcs = np.concatenate([self.columns[position].arcs for position in mixed])
        amounts = np.concatenate([self._shares[position] * self.columns[position].flow for position in mixed])
        return self._network.on_bounds(np.asarray(np.bincount(arcs, amounts, len(self._network.tail)), float))

    def mix_in(self, block: int, arcs: int) -> Floats:
        """Returns the flow of the last mix within one block, which has `arcs` arcs."""
        flow = np.zeros(arcs)
        for position in np.flatnonzero(self._shares).tolist():
            if (column := self.columns[position]).block == block:
                flow[column.used] += self._shares[position] * column.flow
        return flow

    def _solve(self, miss_cost: float, costs: Floats) -> Floats:
        values = self._program.minimise(np.concatenate([np.full(self._artificials, miss_cost), costs]))
        self._shares = values[self._artificials :] / SIZE
        return values

    def _beyond_current_mix(self, totals: Floats) -> Floats:
        """Returns each column's total less that of its block's current mix. A ray's total is left as it is.

        That changes no optimum, and keeps large totals from hiding small differences.
        """
        group = self._convex_in + 1
        current = np.bincount(group, self._shares * totals, self._blocks + 1)
        current[0] = 0.0
        return totals - current[group]

    def drop_idle_columns(self) -> None:
        """Drops the columns with the highest reduced costs, once there are twice as many as should be kept."""
        keep = COLUMNS_PER_ROW * (self._links + self._blocks)
        reduced = np.array(self._program.highs.getSolution().col_dual)[self._artificials :]
        if len(self.columns) < 2 * keep or len(reduced) != len(self.columns):
            return
        kept = reduced <= max(np.partition(reduced, keep)[keep], 0.0)
        gone = (self._artificials + np.flatnonzero(~kept)).astype(np.int32)
        self._program.highs.deleteCols(len(gone), gone)
        self.columns = [column for column, stays in zip(self.columns, kept, strict=True) if stays]
        self._known = {column.key for column in self.columns}
        self._totals, self._convex_in, self._shares = self._totals[kept], self._convex_in[kept], self._shares[kept]
