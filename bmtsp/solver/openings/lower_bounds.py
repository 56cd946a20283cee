"""Where the cuts leave room below the envelope, under a node's decisions."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from bmtsp.model import tolerances
from bmtsp.model.schema import Floats, Mask
from bmtsp.solver.openings.envelope import FAR, Envelope


class Stretches(NamedTuple):
    """Of diagonals, in order and apart."""

    start: Floats
    end: Floats

    @classmethod
    def everywhere(cls) -> Stretches:
        return cls(np.array([-FAR]), np.array([FAR]))


class Cuts:
    """From a row for each: its two weights, its base and its prices."""

    def __init__(self, rows: Floats) -> None:
        self.weights, self.base, self.prices = rows[:, :2].T, rows[:, 2], rows[:, 3:]


class Room(NamedTuple):
    stretches: Stretches
    bound: float
    target: Floats
    """The place on the envelope with the most room below it."""
    most: Floats
    """For each piece of an edge and each cut, the most room that the cut leaves there."""
    prices: Floats
    """The cuts' prices for the undecided candidates, and 0 for the others."""

    @classmethod
    def within(cls, stretches: Stretches, envelope: Envelope, cuts: Cuts, opened: Mask, allowed: Mask) -> Room | None:
        edges = envelope.to_beat
        first = envelope.diagonals.searchsorted(stretches.start, "right")
        counts = np.maximum(envelope.diagonals.searchsorted(stretches.end) - first, 0) + 1
        edge = (first - counts.cumsum() + counts).repeat(counts) + np.arange(counts.sum())
        start = np.maximum(stretches.start.repeat(counts), edges.start[edge])
        end = np.minimum(stretches.end.repeat(counts), edges.end[edge])

        prices = cuts.prices * (allowed & ~opened)
        least = cuts.base + cuts.prices @ opened + np.minimum(prices, 0).sum(axis=1)
        room, rise = edges.anchor[edge] @ cuts.weights - least, edges.slope[edge] @ cuts.weights
        with np.errstate(all="ignore"):
            zero = edges.at[edge, None] - room / rise
        start = np.maximum(start, zero.max(axis=1, where=rise > 0, initial=-np.inf))
        end = np.minimum(end, zero.min(axis=1, where=rise < 0, initial=np.inf))
        left = (start < end) & ~((rise == 0) & (room <= 0)).any(axis=1)
        if not left.any():
            return None

        edge, start, end, room, rise = edge[left], start[left], end[left], room[left], rise[left]
        steps = np.array([start, (start + end) / 2, end]) - edges.at[edge]
        rooms = room + rise * steps[:, :, None]
        place, piece = divmod(int(rooms.min(axis=2, initial=np.inf).argmax()), len(edge))
        target = edges.anchor[edge[piece]] + edges.slope[edge[piece]] * steps[place, piece]
        most = np.maximum(rooms[0], rooms[2])
        apart = start[1:] > end[:-1]
        merged = Stretches(start[np.concatenate([[True], apart])], end[np.concatenate([apart, [True]])])
        return cls(merged, float(most.min(axis=1, initial=np.inf).max()), target, most, prices)

    def forced(self) -> tuple[Mask, Mask]:
        """The candidates that would leave no room if they were shut, and those that would leave none if open."""
        most = self.most[:, :, None] * (1 + tolerances.BETTER_CHOICE)  # A huge price leaves no digits for the rest.
        must_open, must_shut = (np.asarray((most <= sign * self.prices).any(axis=1).all(axis=0)) for sign in (-1, 1))
        is_priced = self.prices.any(axis=0)
        return must_open & is_priced, must_shut & is_priced
