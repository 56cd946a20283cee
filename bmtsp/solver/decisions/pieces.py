"""Turns the incumbent into a front: the efficient pieces of its choices, with a plan for every corner."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from bmtsp.model import tolerances
from bmtsp.model.results.flow_path import FlowPath
from bmtsp.model.schema import Floats
from bmtsp.solver.decisions.choices import Choice
from bmtsp.solver.decisions.envelope import Envelope


class FrontPosition(NamedTuple):
    """A position on one choice's front: the nearest corner, and the share of the way from there to the next.

    A negative share is that of the way to the corner before.
    """

    point: int
    share: float = 0.0

    def of(self, rows: Floats | FlowPath) -> Floats:
        """Returns the blend at this position of `rows`, which has the totals or the plan of each corner."""
        near = rows[self.point]
        return near + abs(self.share) * (rows[self.point + int(np.sign(self.share))] - near) if self.share else near


class ChoicePiece(NamedTuple):
    """A connected part of one choice's front that lies on the incumbent."""

    choice: Choice
    first: FrontPosition
    last: FrontPosition

    @property
    def positions(self) -> list[FrontPosition]:
        """Its two ends and the corners between them, in order."""
        inner = (FrontPosition(point) for point in range(self.first.point, self.last.point + 1))
        return sorted({self.first, self.last, *(position for position in inner if self.first < position < self.last)})


class FrontOutline(NamedTuple):
    """The shape of a front with decisions, in the form that `Front` takes."""

    pieces: list[ChoicePiece]
    corners: Floats
    """The totals at all positions of all pieces."""
    breaks: tuple[int, ...]
    """The last corner of each piece but the last. No segment joins it to the next corner."""
    hidden: tuple[int, ...]
    """The corners that end a segment but are no points of the front, mostly because another dominates them."""


def outline(envelope: Envelope) -> FrontOutline:
    """Returns the pieces and corners of an envelope. A piece that is only one dominated point is left out."""
    pieces = list(_pieces(envelope))
    while True:
        for k in range(len(pieces) - 1):
            pieces[k : k + 2] = _levelled(*pieces[k : k + 2])
        points = [[position.of(piece.choice.points) for position in piece.positions] for piece in pieces]
        ends = (np.cumsum([len(own) for own in points]) - 1).tolist()
        hidden = {ends[k] + side for k, pair in enumerate(pairwise(pieces)) for side in _dominated_ends(*pair)}
        lone = [k for k, own in enumerate(points) if len(own) == 1 and ends[k] in hidden]
        if not lone:
            corners = np.vstack(points)
            return FrontOutline(
                pieces, corners, tuple(ends[:-1]), tuple(sorted(hidden | _out_of_order(corners, hidden)))
            )
        del pieces[lone[0]]


def path_of(pieces: list[ChoicePiece], decisions: slice) -> FlowPath:
    """Returns the plans at all positions of the pieces. `decisions` says which activities are those."""

    def plans() -> Iterator[Floats]:
        for piece in pieces:
            for position in piece.positions:
                levels = position.of(piece.choice.path)
                levels[decisions] = piece.choice.decided[: decisions.stop - decisions.start]
                yield levels

    return FlowPath.through(decisions.stop, plans())


def _pieces(envelope: Envelope) -> Iterator[ChoicePiece]:
    """Yields each run of edges that one choice owns, less the upright and level edges that only lead to its points."""
    owners, limits = envelope.owners, np.r_[-np.inf, envelope.diagonals, np.inf]
    starts = np.flatnonzero(np.diff(owners, prepend=-1))
    for start, stop in zip(starts, np.r_[starts[1:], len(owners)], strict=True):
        choice = envelope.choices[owners[start]]
        own = Envelope.of(choice, envelope.scale).diagonals
        blur = tolerances.SAME_CHOICE * np.abs(own).clip(1)
        if limits[start] <= own[-1] + blur[-1] and limits[stop] >= own[0] - blur[0]:
            yield ChoicePiece(choice, _position_at(choice, own, limits[start]), _position_at(choice, own, limits[stop]))


def _position_at(choice: Choice, rising: Floats, value: float) -> FrontPosition:
    """Returns the position at which `rising`, which has a number for each corner, equals `value`.

    A position within rounding of a corner is that corner.
    """
    after = int(rising.searchsorted(value))
    if after in (0, len(rising)):
        return FrontPosition(max(after - 1, 0))
    near = after if rising[after] - value < value - rising[after - 1] else after - 1
    position = FrontPosition(near, float((value - rising[near]) / (rising[after] - rising[after - 1])))
    is_on_it = np.allclose(position.of(choice.points), choice.points[near], rtol=tolerances.SAME_CHOICE, atol=0)
    return FrontPosition(near) if is_on_it else position


def _levelled(before: ChoicePiece, after: ChoicePiece) -> tuple[ChoicePiece, ChoicePiece]:
    """Returns two neighbouring pieces with the rounding taken out of where one cuts the other short.

    The end of `before` is put exactly above the start of `after`, or that start exactly level with that end.
    """
    end, start = before.last.of(before.choice.points), after.first.of(after.choice.points)
    if before.last.share and (not after.first.share or start[0] < end[0]):
        last = _position_at(before.choice, before.choice.points[:, 0], start[0])
        before = before._replace(last=max(last, before.first))
    elif after.first.share and (not before.last.share or start[1] > end[1]):
        first = _position_at(after.choice, -after.choice.points[:, 1], -end[1])
        after = after._replace(first=min(first, after.last))
    return before, after


def _dominated_ends(before: ChoicePiece, after: ChoicePiece) -> list[int]:
    """Returns which end to hide where two pieces meet: [0] for that of `before`, [1] for that of `after`, or [].

    If the two are equal, a blend is hidden rather than a true corner.
    """
    end, start = before.last.of(before.choice.points), after.first.of(after.choice.points)
    no_dearer, no_better = (start - end) * (1, -1) <= tolerances.SAME_END * np.abs(end)
    if no_dearer and (not no_better or (before.last.share and not after.first.share)):
        return [0]
    return [1] if no_better or (before.last.share and after.first.share) else []


def _out_of_order(corners: Floats, hidden: set[int]) -> set[int]:
    """Returns the corners that another dominates after all, as can happen in the last digits beside a huge penalty."""
    listed = np.delete(np.arange(len(corners)), list(hidden))
    listed = listed[np.lexsort(corners[listed].T[::-1])]
    return set(listed[1:][corners[listed[1:], 1] >= np.minimum.accumulate(corners[listed[:-1], 1])].tolist())
