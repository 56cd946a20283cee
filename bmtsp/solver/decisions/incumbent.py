"""The best choices found so far, which several threads improve together."""

from __future__ import annotations

import threading
from collections import deque
from functools import reduce

import numpy as np

from bmtsp.model.schema import Floats
from bmtsp.solver.control import Stop
from bmtsp.solver.decisions.choices import Choice, Choices
from bmtsp.solver.decisions.envelope import Envelope

NARROWEST_SCALE, WIDEST_SCALE = 1000, 10
"""A criterion's scale lies between its least total divided by the first and multiplied by the second.

So neither a front that is nearly one point nor a huge penalty at one end makes one criterion drown the other.
"""
REMEMBERED = 60
"""How many of the latest choices are kept, so that a program can be told not to find them again."""


class Incumbent:
    """The envelope of the choices that have been offered. An envelope never changes, so any thread may read it."""

    def __init__(self, choices: Choices, scale: Floats) -> None:
        self.choices, self.scale = choices, scale
        self.envelope: Envelope | None = None
        self._feasible: dict[bytes, bool] = {}
        self._lock = threading.Lock()
        self.latest = deque[Floats](maxlen=REMEMBERED)
        """The latest choices that were solved and have a plan, whether they improved anything or not."""

    def __len__(self) -> int:
        """How many choices have been solved."""
        return len(self._feasible)

    def is_feasible(self, choice: np.ndarray) -> bool | None:
        """Whether the choice has a plan, or None if it has not been solved."""
        return self._feasible.get(_key(choice))

    def offer(self, choice: np.ndarray, stop: Stop) -> bool:
        """Solves a choice unless it was solved before, and returns whether that improved the envelope."""
        if self.is_feasible(choice) is not None:
            return False
        if solved := self.choices.solve(choice.astype(float), stop):
            return self.add(solved)
        self._feasible[_key(choice)] = False
        return False

    def add(self, solved: Choice) -> bool:
        """Adds a choice that has been solved, and returns whether that improved the envelope."""
        with self._lock:
            before = self.envelope
            self.envelope = before.with_choice(solved) if before else Envelope.of(solved, self.scale)
            self._feasible[_key(solved.decided)] = True
            self.latest.append(solved.decided)
            return self.envelope is not before

    def rescale(self) -> None:
        """Takes the scale from the ranges that the envelope has now. That moves every diagonal."""
        with self._lock:
            assert self.envelope
            first, *others = self.envelope.choices
            self.scale = scale_of(self.envelope.vertices * self.scale)
            self.envelope = reduce(Envelope.with_choice, others, Envelope.of(first, self.scale))


def scale_of(points: Floats, widening: Floats | float = 0.0) -> Floats:
    """Returns the number by which to divide each criterion: an estimate of its range over the whole front."""
    spans, least = np.ptp(points, axis=0) + widening, np.abs(points).min(axis=0)
    usual = np.where(least > 0, np.clip(spans, least / NARROWEST_SCALE, least * WIDEST_SCALE), spans)
    return np.where(usual > 0, usual, 1.0)


def _key(choice: np.ndarray) -> bytes:
    used = np.flatnonzero(choice)
    return used.astype(np.int32).tobytes() + choice[used].astype(float).tobytes()
