"""What the dual bounds prove about the regions in which no plan lies, and how far that leaves the incumbent from them.

A bound says that no plan has totals z with `z <= corner` and `weights @ z < least`. In scaled totals, and with weights
that add up to 1, the edge of that region meets the diagonal d (see `envelope`) at the height

    z[1] = min(corner[0] - d, corner[1], least - weights[0] * d)

The *gap* on a diagonal is how far the incumbent lies above the highest of these. The height is concave in d, so on a
straight piece of the incumbent the gap to one bound is largest at an end.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bmtsp.model import tolerances
from bmtsp.model.schema import Floats
from bmtsp.solver.decisions.envelope import Envelope

FEWEST_PIECES = 128
"""The incumbent's edges are cut into at least so many pieces, so that several bounds can cover a long edge together."""
MOST_COMPARED = 2_000_000
"""How many pairs of a piece and a bound are compared at once, which limits the memory."""


class Bound(NamedTuple):
    """A region without plans, in unscaled totals."""

    weights: Floats
    least: float
    corner: Floats


class Gaps(NamedTuple):
    """The largest gap on each piece of the incumbent, in scaled totals. It is 0 where the piece is proven."""

    diagonals: Floats
    """The ends of the pieces, of which the first and the last are infinite."""
    gaps: Floats


def gaps_of(envelope: Envelope, bounds: Sequence[Bound]) -> Gaps:
    """Compares the incumbent with the bounds. The two outer edges are bounded only by bounds without a corner."""
    own, scale = envelope.diagonals, envelope.scale
    cuts = np.union1d(own, np.linspace(own[0], own[-1], FEWEST_PIECES + 1))
    points = envelope.at(cuts)
    weights = np.array([bound.weights for bound in bounds]) * scale
    least = np.array([bound.least for bound in bounds]) / weights.sum(axis=1)
    weights, corners = (
        weights / weights.sum(axis=1, keepdims=True),
        np.array([bound.corner for bound in bounds]) / scale,
    )
    inner = np.full(len(cuts) - 1, np.inf)
    for some in np.array_split(np.arange(len(bounds)), 1 + len(bounds) * len(cuts) // MOST_COMPARED):
        beyond = np.maximum(*(points[:, [axis]] - corners[some, axis] for axis in (0, 1)))
        at_cuts = np.maximum(points @ weights[some].T - least[some], beyond)
        inner = np.minimum(inner, np.maximum(at_cuts[:-1], at_cuts[1:]).min(axis=1, initial=np.inf))
    first, last = (
        points[end, axis] - least[(weights[:, axis] == 1) & (corners[:, 1 - axis] == np.inf)].max(initial=-np.inf)
        for axis, end in ((0, 0), (1, -1))
    )
    sizes = np.abs(points).max(axis=1).clip(1)
    noise = tolerances.SAME_END * np.r_[sizes[0], np.maximum(sizes[:-1], sizes[1:]), sizes[-1]]
    gaps = np.r_[first, inner, last]
    return Gaps(np.r_[-np.inf, cuts, np.inf], np.where(gaps > noise, gaps, 0.0))
