"""Compares a node's lower bound set with the incumbent, to find where the node might still improve it.

Each cut says that every plan has `weights @ z >= base + prices @ open`, where z are its scaled totals. Over the choices
of a node, the right-hand side is at least

    least = base + sum of the prices of the opened candidates + sum of the negative prices of the undecided ones

The *gap* of a cut at a point p of the incumbent is `weights @ p - least`. A plan of the node can be better than p only
if every cut has a positive gap there. The weights add up to 1, so the smallest gap also bounds by how much.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from bmtsp.model import tolerances
from bmtsp.model.schema import Floats, Mask
from bmtsp.solver.decisions.envelope import FAR, Envelope


class Intervals(NamedTuple):
    """Sorted, disjoint intervals of the incumbent. Each is given by the diagonals through its ends (see `envelope`)."""

    start: Floats
    end: Floats

    @classmethod
    def everywhere(cls) -> Intervals:
        return cls(np.array([-FAR]), np.array([FAR]))


class LowerBoundSet:
    """Several cuts, which together bound from below the totals that plans can have.

    It is made from one row per cut, which holds the two weights, the base, and a price per candidate.
    """

    def __init__(self, rows: Floats) -> None:
        self.weights, self.base, self.prices = rows[:, :2].T, rows[:, 2], rows[:, 3:]


class SearchRegion(NamedTuple):
    """The part of the incumbent that a node might still improve.

    Its *pieces* are its intervals, cut at the incumbent's vertices.
    """

    intervals: Intervals
    bound: float
    """No plan of the node lies further below the incumbent than this, in scaled totals."""
    target: Floats
    """The point of the incumbent at which to solve the relaxation next, as its smallest gap is the largest found."""
    largest_gaps: Floats
    """The largest gap of each cut on each piece, with a row per piece."""
    prices: Floats
    """The cuts' prices for the undecided candidates, and 0 for the others."""

    @classmethod
    def within(
        cls, intervals: Intervals, envelope: Envelope, cuts: LowerBoundSet, opened: Mask, allowed: Mask
    ) -> SearchRegion | None:
        """Returns what is left of `intervals` where every cut has a positive gap, or None if nothing is."""
        edges = envelope.edges_to_beat
        # Cut the intervals at the vertices, so that each piece lies on one edge.
        first = envelope.diagonals.searchsorted(intervals.start, "right")
        counts = np.maximum(envelope.diagonals.searchsorted(intervals.end) - first, 0) + 1
        edge = (first - counts.cumsum() + counts).repeat(counts) + np.arange(counts.sum())
        start = np.maximum(intervals.start.repeat(counts), edges.start[edge])
        end = np.minimum(intervals.end.repeat(counts), edges.end[edge])

        # Along a piece each gap is linear, so the part of it on which all gaps are positive is an interval.
        prices = cuts.prices * (allowed & ~opened)
        least = cuts.base + cuts.prices @ opened + np.minimum(prices, 0).sum(axis=1)
        gap, rise = edges.anchor[edge] @ cuts.weights - least, edges.slope[edge] @ cuts.weights
        with np.errstate(all="ignore"):
            zero = edges.at[edge, None] - gap / rise
        start = np.maximum(start, zero.max(axis=1, where=rise > 0, initial=-np.inf))
        end = np.minimum(end, zero.min(axis=1, where=rise < 0, initial=np.inf))
        remains = (start < end) & ~((rise == 0) & (gap <= 0)).any(axis=1)
        if not remains.any():
            return None

        # The target is the best of the start, the middle and the end of each remaining piece.
        edge, start, end, gap, rise = edge[remains], start[remains], end[remains], gap[remains], rise[remains]
        steps = np.array([start, (start + end) / 2, end]) - edges.at[edge]
        gaps = gap + rise * steps[:, :, None]
        sample, piece = divmod(int(gaps.min(axis=2, initial=np.inf).argmax()), len(edge))
        target = edges.anchor[edge[piece]] + edges.slope[edge[piece]] * steps[sample, piece]
        largest_gaps = np.maximum(gaps[0], gaps[2])
        is_apart = start[1:] > end[:-1]
        merged = Intervals(start[np.concatenate([[True], is_apart])], end[np.concatenate([is_apart, [True]])])
        return cls(merged, float(largest_gaps.min(axis=1, initial=np.inf).max()), target, largest_gaps, prices)

    def forced(self) -> tuple[Mask, Mask]:
        """Marks the candidates that must be open, and those that must be shut, for the node to improve anything.

        This is reduced cost fixing. Deciding a candidate against the sign of its price raises a cut's `least` by the
        size of that price. If that closes some cut's gap on every piece, the candidate must go the other way.
        """
        largest_gaps = self.largest_gaps[:, :, None] * (1 + tolerances.BETTER_CHOICE)  # A margin for rounding.
        must_open, must_shut = (
            np.asarray((largest_gaps <= sign * self.prices).any(axis=1).all(axis=0)) for sign in (-1, 1)
        )
        is_priced = self.prices.any(axis=0)
        return must_open & is_priced, must_shut & is_priced
