"""An envelope as a front: the efficient piece of each choice, with a plan for every corner."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from bmtsp.model import tolerances
from bmtsp.model.results.flow_path import FlowPath
from bmtsp.model.schema import Floats
from bmtsp.solver.openings.choices import Choice
from bmtsp.solver.openings.envelope import Envelope


class Place(NamedTuple):
    """On a choice's front: the nearest point, and the share of the way to the next one or, if negative, the last."""

    point: int
    share: float = 0.0

    def of(self, rows: Floats | FlowPath) -> Floats:
        near = rows[self.point]
        return near + abs(self.share) * (rows[self.point + int(np.sign(self.share))] - near) if self.share else near


class Piece(NamedTuple):
    choice: Choice
    first: Place
    last: Place

    @property
    def places(self) -> list[Place]:
        inner = (Place(point) for point in range(self.first.point, self.last.point + 1))
        return sorted({self.first, self.last, *(place for place in inner if self.first < place < self.last)})


class Outline(NamedTuple):
    """As `Front` has them."""

    pieces: list[Piece]
    corners: Floats
    breaks: tuple[int, ...]
    hidden: tuple[int, ...]


def outline(envelope: Envelope) -> Outline:
    pieces = list(_pieces(envelope))
    while True:
        for k in range(len(pieces) - 1):
            pieces[k : k + 2] = _levelled(*pieces[k : k + 2])
        points = [[place.of(piece.choice.points) for place in piece.places] for piece in pieces]
        ends = (np.cumsum([len(own) for own in points]) - 1).tolist()
        hidden = {ends[k] + side for k, pair in enumerate(pairwise(pieces)) for side in _dominated_ends(*pair)}
        lone = [k for k, own in enumerate(points) if len(own) == 1 and ends[k] in hidden]
        if not lone:
            corners = np.vstack(points)
            return Outline(pieces, corners, tuple(ends[:-1]), tuple(sorted(hidden | _out_of_order(corners, hidden))))
        del pieces[lone[0]]


def path_of(pieces: list[Piece], openings: slice) -> FlowPath:
    def plans() -> Iterator[Floats]:
        for piece in pieces:
            for place in piece.places:
                levels = place.of(piece.choice.path)
                levels[openings] = piece.choice.opened
                yield levels

    return FlowPath.through(openings.stop, plans())


def _pieces(envelope: Envelope) -> Iterator[Piece]:
    """Each stretch that one choice owns, without the upright and level edges that only lead to its points."""
    owners, limits = envelope.owners, np.r_[-np.inf, envelope.diagonals, np.inf]
    starts = np.flatnonzero(np.diff(owners, prepend=-1))
    for start, stop in zip(starts, np.r_[starts[1:], len(owners)], strict=True):
        choice = envelope.choices[owners[start]]
        own = Envelope.of(choice, envelope.scale).diagonals
        blur = tolerances.SAME_CHOICE * np.abs(own).clip(1)
        if limits[start] <= own[-1] + blur[-1] and limits[stop] >= own[0] - blur[0]:
            yield Piece(choice, _place(choice, own, limits[start]), _place(choice, own, limits[stop]))


def _place(choice: Choice, rising: Floats, value: float) -> Place:
    """Where `rising`, which has a number for each point, reaches `value`. Within rounding of a point it is that."""
    after = int(rising.searchsorted(value))
    if after in (0, len(rising)):
        return Place(max(after - 1, 0))
    near = after if rising[after] - value < value - rising[after - 1] else after - 1
    place = Place(near, float((value - rising[near]) / (rising[after] - rising[after - 1])))
    is_on_it = np.allclose(place.of(choice.points), choice.points[near], rtol=tolerances.SAME_CHOICE, atol=0)
    return Place(near) if is_on_it else place


def _levelled(before: Piece, after: Piece) -> tuple[Piece, Piece]:
    """An end that the other piece cuts short is put exactly above that one's start, or exactly beside its end."""
    end, start = before.last.of(before.choice.points), after.first.of(after.choice.points)
    if before.last.share and (not after.first.share or start[0] < end[0]):
        last = _place(before.choice, before.choice.points[:, 0], start[0])
        before = before._replace(last=max(last, before.first))
    elif after.first.share and (not before.last.share or start[1] > end[1]):
        first = _place(after.choice, -after.choice.points[:, 1], -end[1])
        after = after._replace(first=min(first, after.last))
    return before, after


def _dominated_ends(before: Piece, after: Piece) -> list[int]:
    """0 for the last corner of `before`, 1 for the first of `after`. Of two that are equal, a blend gives way."""
    end, start = before.last.of(before.choice.points), after.first.of(after.choice.points)
    no_dearer, no_better = (start - end) * (1, -1) <= tolerances.SAME_END * np.abs(end)
    if no_dearer and (not no_better or (before.last.share and not after.first.share)):
        return [0]
    return [1] if no_better or (before.last.share and after.first.share) else []


def _out_of_order(corners: Floats, hidden: set[int]) -> set[int]:
    """Points that another dominates after all, as can happen in the last digits beside a huge penalty."""
    listed = np.delete(np.arange(len(corners)), list(hidden))
    listed = listed[np.lexsort(corners[listed].T[::-1])]
    return set(listed[1:][corners[listed[1:], 1] >= np.minimum.accumulate(corners[listed[:-1], 1])].tolist())
