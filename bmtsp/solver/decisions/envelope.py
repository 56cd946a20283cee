"""The incumbent: the lower envelope of the fronts of the choices found so far.

All totals here are scaled: z = (first / scale[0], second / scale[1]). The points that a front dominates are bounded by
one line, which comes straight down to the front's first point, follows the front, and goes on level to the right.
Between two choices that line can have level and upright edges too.

A *diagonal* is a line z[0] - z[1] = d, and is named by the number d. It meets the boundary exactly once. So the
boundary is a piecewise linear function of d, and of two boundaries the better one at d is the one that is lower on that
diagonal.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bmtsp.model import tolerances
from bmtsp.model.schema import Floats, Ints
from bmtsp.solver.decisions.choices import Choice

FAR = 1e150
"""Stands for an infinite diagonal on the two outer edges. Its square is still a finite number."""


class Edges(NamedTuple):
    """The edges of an envelope, each as a linear function of the diagonal d.

    From d = `start[k]` to d = `end[k]`, the point of edge k is `anchor[k] + slope[k] * (d - at[k])`.
    """

    start: Floats
    end: Floats
    at: Floats
    anchor: Floats
    slope: Floats


@dataclass(frozen=True, eq=False)
class Envelope:
    """The boundary of all that some choices dominate, with the choice that gives each edge."""

    scale: Floats
    """What each criterion is divided by, so that the two are of similar size."""
    diagonals: Floats
    """The diagonal of each vertex, in rising order."""
    vertices: Floats
    """The scaled totals of each vertex."""
    owners: Ints
    """The position in `choices` of the owner of each edge. Edge k ends at vertex k, and one more follows the last."""
    choices: tuple[Choice, ...]

    @classmethod
    def of(cls, choice: Choice, scale: Floats) -> Envelope:
        """Returns the envelope of a single choice."""
        vertices = choice.points / scale
        return cls(scale, vertices[:, 0] - vertices[:, 1], vertices, np.zeros(len(vertices) + 1, int), (choice,))

    def at(self, diagonals: Floats) -> Floats:
        """Returns the envelope's point on each of these diagonals.

        It is computed from the nearer vertex, as the other may be so far off that digits would be lost.
        """
        own, vertices = self.diagonals, self.vertices
        after = own.searchsorted(diagonals)
        before, after = (after - 1).clip(0), after.clip(max=len(own) - 1)
        near = np.where(diagonals - own[before] < own[after] - diagonals, before, after)
        return vertices[near] + self._slopes[own.searchsorted(diagonals)] * (diagonals - own[near])[:, None]

    @cached_property
    def _slopes(self) -> Floats:
        """The change in each edge's point per unit of diagonal: (0, -1) if it is upright, and (1, 0) if it is level."""
        slopes = np.diff(self.vertices, axis=0) / np.diff(self.diagonals).clip(1 / FAR)[:, None]
        return np.vstack([(0.0, -1.0), slopes.clip((0, -1), (1, 0)), (1.0, 0.0)])

    def with_choice(self, choice: Choice) -> Envelope:
        """Returns the envelope with `choice` added, or this very object if the choice is nowhere better.

        Where the two are equally good, the earlier choice stays.
        """
        rival = Envelope.of(choice, self.scale)
        diagonals = np.union1d(self.diagonals, rival.diagonals)
        lead = _lead(self.at(diagonals), rival.at(diagonals))
        if not (lead > 0).any():
            return self
        # Where the lead changes sign the two lines cross, which makes a new vertex.
        crossed = np.flatnonzero(lead[:-1] * lead[1:] < 0)
        near = crossed + (np.abs(lead[crossed + 1]) < np.abs(lead[crossed]))
        crossings = diagonals[near] - lead[near] * np.diff(diagonals)[crossed] / np.diff(lead)[crossed]
        diagonals, lead = np.insert(diagonals, crossed + 1, crossings), np.insert(lead, crossed + 1, 0.0)
        # Each edge goes to the lower line. A vertex stays if it is a corner of that line, or if the owner changes.
        wins = np.r_[lead[0], lead[:-1] + lead[1:], lead[-1]] > 0
        earlier = self.owners[np.r_[0, np.searchsorted(self.diagonals, diagonals, "right")]]
        owners = np.where(wins, len(self.choices), earlier)
        is_corner = np.where(wins[1:], np.isin(diagonals, rival.diagonals), np.isin(diagonals, self.diagonals))
        kept = is_corner | (owners[:-1] != owners[1:])
        vertices = np.where((wins[:-1] | wins[1:])[:, None], rival.at(diagonals), self.at(diagonals))
        present, owners = np.unique(owners[np.r_[True, kept]], return_inverse=True)
        choices = tuple((*self.choices, choice)[position] for position in present)
        return Envelope(self.scale, diagonals[kept], vertices[kept], owners, choices)

    @cached_property
    def edges_to_beat(self) -> Edges:
        """The edges, lowered in both criteria by what a plan must gain to count as better."""
        diagonals, vertices, count = self.diagonals, self.vertices, len(self.diagonals)
        size = np.abs(vertices).max(axis=1)
        nearer = np.r_[0, np.arange(count - 1) + (size[1:] < size[:-1]), count - 1]
        anchor = vertices[nearer] - tolerances.BETTER_CHOICE * np.abs(vertices[nearer]).clip(1)
        return Edges(np.r_[-FAR, diagonals], np.r_[diagonals, FAR], diagonals[nearer], anchor, self._slopes)


def _lead(own: Floats, rival: Floats) -> Floats:
    """Returns how far the rival's point lies below the own one on each diagonal, or 0 if that is within rounding.

    On a diagonal both criteria differ by the same amount. The smaller one is used, as its rounding error is smaller.
    """
    size = np.maximum(np.abs(own), np.abs(rival))
    lead = np.where(size[:, 0] < size[:, 1], *(own - rival).T)
    return np.where(np.abs(lead) > tolerances.SAME_CHOICE * size.min(axis=1).clip(1), lead, 0.0)
