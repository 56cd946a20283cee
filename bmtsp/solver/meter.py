"""Measures the progress of a solve from its parts."""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import contextmanager

from bmtsp import words
from bmtsp.solver.chain import Chain, joined
from bmtsp.solver.history import Progress
from bmtsp.solver.methods import PartRun

GROWTH = 1.5
"""Points are counted again when this many times as many plans have been found, which bounds the total cost."""
TIME_SHARE = 0.02
"""In between they are counted as often as this share of the time allows."""


class Meter:
    """Turns what the parts have found into a `Progress`.

    Its fraction is the mean of the parts' fractions, weighted by their size. Its points are those that the front is
    sure to have. The number of plans found would be too high: many can lie on one edge, and the parts can have edges of
    the same slope. So the plans are filtered and merged as for the front itself, but only now and then.
    """

    def __init__(self, runs: list[PartRun]) -> None:
        self._size = sum(run.size for run in runs)
        self._fractions = dict.fromkeys(runs, 0.0)
        self._chains: dict[PartRun, Chain] = {}
        self._filtering, self._merging = {run: _Pace() for run in runs}, _Pace()
        self._fraction, self._plans, self._points = 0.0, 0, 0
        self.progress = Progress(0.0, 0, "Finding the first plan")

    def update(self, run: PartRun) -> Progress:
        """Returns the progress, with what `run` has found. Call it only between two turns of `run`."""
        if not (run.solver and run.solver.found):
            return self.progress
        fraction = max(self._fractions[run], 1.0 if run.done else run.solver.fraction)
        self._fraction += (fraction - self._fractions[run]) * run.size / self._size
        self._fractions[run] = fraction
        pace, found = self._filtering[run], run.solver.found
        if run.done or pace.is_due(found):
            self._plans += max(0, found - pace.plans)
            with pace.working_on(found):
                if chain := run.corners():
                    self._chains[run] = chain
        if len(self._chains) == len(self._fractions):  # Until every part has a point, there is no plan to keep.
            if self._merging.is_due(self._plans):
                with self._merging.working_on(self._plans):
                    self._points = max(self._points, _fewest_points(list(self._chains.values())))
            message = f"{words.count(self._points, 'point')} found"
            self.progress = Progress(min(self._fraction, 1.0), self._points, message)
        return self.progress


def _fewest_points(chains: list[Chain]) -> int:
    """Returns a lower bound on the number of points of the final front.

    Unfinished parts merge only as far as all are complete, but the front also has a corner for each corner of a part.
    """
    return max(len(chain.points) for chain in (joined(chains), *chains))


class _Pace:
    """Says when to repeat a piece of work whose cost grows with the number of plans."""

    def __init__(self) -> None:
        self.plans, self._due = 0, 0.0

    def is_due(self, plans: int) -> bool:
        return plans > self.plans and (plans >= GROWTH * self.plans or time.monotonic() >= self._due)

    @contextmanager
    def working_on(self, plans: int) -> Iterator[None]:
        start = time.monotonic()
        yield
        self.plans, self._due = plans, start + (time.monotonic() - start) / TIME_SHARE
