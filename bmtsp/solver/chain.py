"""A part's front as a chain of plans. `corners` drops the plans that are no corners, and `merge` joins the parts."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from bmtsp.model import tolerances
from bmtsp.model.results.flow_path import FlowPath
from bmtsp.model.rounding import running_sum, tidy
from bmtsp.model.schema import Floats, Ints, Mask
from bmtsp.solver.history import SearchStep


@dataclass(frozen=True)
class Chain:
    """Efficient plans by rising first criterion; `starts`, `lanes` and `values` are those of a `FlowPath`.

    The edges between the points are worked out from the lanes that change, not by subtracting totals,
    so they keep their precision when a huge total hides it. A price is what one unit of the second
    criterion is worth in the first: an edge's price is `edge[0] / -edge[1]`.
    """

    points: Floats
    edges: Floats
    noise: Floats
    """The rounding error that each edge may carry."""
    starts: Ints
    lanes: Ints
    values: Floats
    complete_to_price: float = np.inf
    """The chain has every point that is best at a price below this. It is infinite once the part is solved."""


class PartSolver(Protocol):
    """Finds one part's front in short steps, between which it can be watched or stopped."""

    fraction: float
    """An estimate, from 0 to 1, of how much of the front has been found."""
    found: int
    """The plans found so far. Not all of them need be corners."""
    steps: list[SearchStep]
    pivots: int
    certificates: int

    def step(self) -> bool:
        """Does a little more work, and returns True once the front is complete."""

    def chain(self) -> Chain | None:
        """Returns the plans found so far, or None if there are none yet."""


def corners(chain: Chain) -> Chain:
    """Returns `chain` without duplicates, weakly dominated ends and points inside an edge. No method has its own
    filter.
    """
    kept = np.arange(len(chain.points))
    edges, noise = chain.edges, chain.noise
    while len(kept) > 1 and (drop := _needless(chain.points[kept], edges, noise)).any():
        staying = np.flatnonzero(~drop)
        edges, noise = (_joined(values, staying) for values in (edges, noise))
        kept = kept[staying]
    starts = np.r_[0, chain.starts[kept + 1]]
    return Chain(
        chain.points[kept],
        edges,
        noise,
        starts,
        chain.lanes[: starts[-1]],
        chain.values[: starts[-1]],
        chain.complete_to_price,
    )


def _joined(per_edge: Floats, staying: Ints) -> Floats:
    """Adds up the values of the edges between each two neighbouring points that stay."""
    return np.add.reduceat(per_edge[: staying[-1]], staying[:-1]) if len(staying) > 1 else per_edge[:0]


def _needless(points: Floats, edges: Floats, noise: Floats) -> Mask:
    """Marks points that are no corners, but never two neighbours at once: dropping one can make the other a corner."""
    blur = tolerances.RESOLUTION * np.abs(points)
    first_is_dominated = (edges[0] <= noise[0] + blur[0]).all()
    last_is_dominated = -edges[-1, 1] <= noise[-1, 1] + blur[-1, 1]
    return _every_other(np.r_[first_is_dominated, _goes_straight_on(edges, noise, blur), last_is_dominated])


def _goes_straight_on(edges: Floats, noise: Floats, blur: Floats) -> Mask:
    """For each inner point, whether the turn between its edges is within what rounding can do to a cross product."""
    before, after = edges[:-1], edges[1:]
    turn = before[:, 0] * after[:, 1] - before[:, 1] * after[:, 0]
    from_after = np.abs(before) * noise[1:, ::-1]
    from_before = np.abs(after) * noise[:-1, ::-1]
    from_point = np.abs(before + after) * blur[1:-1, ::-1]
    return turn <= (from_after + from_before + from_point).sum(axis=1)


def _every_other(marked: Mask) -> Mask:
    """Keeps the first, third and so on of each run of marks."""
    position = np.arange(len(marked))
    last_unmarked = np.maximum.accumulate(np.where(marked, -1, position))
    return marked & ((position - last_unmarked) % 2 == 1)


def merge(chains: list[Chain], size: int) -> tuple[Floats, FlowPath]:
    """Returns the points and plans of independent parts together. `size` is the number of activities in a plan."""
    chain = joined(chains)
    return tidy(chain.points), FlowPath(size, chain.starts, chain.lanes, chain.values)


def joined(chains: list[Chain]) -> Chain:
    """Returns the corners of the sum of independent parts, given the corners of each."""
    return chains[0] if len(chains) == 1 else corners(_interleave(chains))


def _interleave(chains: list[Chain]) -> Chain:
    """Returns the chain that starts at the sum of the parts' first points, and takes their edges by rising price."""
    order = _edges_by_price(chains)
    starts, changes = _steps(chains, order)
    return Chain(
        points=_points(chains, order),
        edges=np.concatenate([chain.edges for chain in chains])[order],
        noise=np.concatenate([chain.noise for chain in chains])[order],
        starts=starts,
        lanes=np.concatenate([chain.lanes for chain in chains])[changes],
        values=np.concatenate([chain.values for chain in chains])[changes],
    )


def _edges_by_price(chains: list[Chain]) -> Ints:
    """Returns the edges to take, in order, as positions among the edges of all the chains laid end to end."""
    # Rounding must not put a part's own edges out of order.
    price = np.concatenate([np.maximum.accumulate(chain.edges[:, 0] / -chain.edges[:, 1]) for chain in chains])
    order = np.argsort(price, kind="stable")
    # Beyond the price to which an unfinished part is complete, a sum of points need not be efficient.
    complete_to_price = min(chain.complete_to_price for chain in chains) * (1 + tolerances.SAME_TOTAL)
    return order[price[order] <= complete_to_price]


def _points(chains: list[Chain], order: Ints) -> Floats:
    """Returns the merged points. Each edge adds the point that its part arrives at, and subtracts the one it leaves."""
    firsts = [chain.points[0] for chain in chains]
    arriving = np.concatenate([chain.points[1:] for chain in chains])[order]
    leaving = np.concatenate([chain.points[:-1] for chain in chains])[order]
    in_turn = np.hstack([arriving, -leaving]).reshape(-1, 2)
    sums = running_sum(np.concatenate([firsts, in_turn]))
    return sums[len(chains) - 1 :: 2]


def _steps(chains: list[Chain], order: Ints) -> tuple[Ints, Ints]:
    """Returns the merged `starts`, and the position of each change among those of all the chains laid end to end."""
    offsets = np.cumsum([0] + [len(chain.lanes) for chain in chains[:-1]])
    first_sizes = [chain.starts[1] for chain in chains]
    edge_begins = np.concatenate([chain.starts[1:-1] + offset for chain, offset in zip(chains, offsets, strict=True)])
    edge_sizes = np.concatenate([np.diff(chain.starts[1:]) for chain in chains])
    begins, sizes = np.r_[offsets, edge_begins[order]], np.r_[first_sizes, edge_sizes[order]]
    ends = np.cumsum(sizes)
    changes = np.repeat(begins - (ends - sizes), sizes) + np.arange(ends[-1])
    return np.r_[0, ends[len(chains) - 1 :]], changes
