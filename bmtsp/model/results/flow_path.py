"""The plans of a front, stored as the changes from each to the next."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from bmtsp.model.schema import Floats, Ints

CHANGES_BETWEEN_CHECKPOINTS = 400_000
"""A whole plan is kept after every so many changes, so that finding any plan replays at most this many."""


class FlowPath:
    """A sequence of plans, each stored as the changes from the one before.

    Step `k` sets `lanes[starts[k]:starts[k + 1]]` to the same slice of `values`, and step 0 starts from all zeros. The
    values are new quantities, not differences, so no rounding builds up along the path. Within a step a lane may be set
    more than once, and the last value holds.
    """

    def __init__(self, size: int, starts: Ints, lanes: Ints, values: Floats) -> None:
        self.size, self.starts, self.lanes, self.values = size, starts, lanes, values
        self._checkpoints: list[tuple[Ints, Floats]] = [(lanes[:0], values[:0])]
        flow = np.zeros(size)
        for stop in range(CHANGES_BETWEEN_CHECKPOINTS, len(lanes) + 1, CHANGES_BETWEEN_CHECKPOINTS):
            self._replay(flow, stop - CHANGES_BETWEEN_CHECKPOINTS, stop)
            used = np.flatnonzero(flow != 0)
            self._checkpoints.append((used, flow[used]))

    @classmethod
    def through(cls, size: int, flows: Iterable[Floats]) -> FlowPath:
        """Returns the path that visits `flows`, each of which has a quantity per lane."""
        lanes, values, last = [np.zeros(0, np.int32)], [np.zeros(0)], np.zeros(size)
        for flow in flows:
            lanes.append(np.flatnonzero(flow != last).astype(np.int32))
            values.append(flow[lanes[-1]])
            last = flow
        return cls(size, np.cumsum([len(step) for step in lanes]), np.concatenate(lanes), np.concatenate(values))

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, position: int) -> Floats:
        stop = int(self.starts[position + 1])
        checkpoint = stop // CHANGES_BETWEEN_CHECKPOINTS
        flow = np.zeros(self.size)
        used, quantities = self._checkpoints[checkpoint]
        flow[used] = quantities
        self._replay(flow, checkpoint * CHANGES_BETWEEN_CHECKPOINTS, stop)
        return flow

    def steps(self) -> Iterator[tuple[Ints, Floats]]:
        """Yields for each step the lanes that it sets, and their new quantities."""
        for start, stop in zip(self.starts[:-1], self.starts[1:], strict=True):
            yield self.lanes[start:stop], self.values[start:stop]

    def within(self, span: slice) -> FlowPath:
        """Returns the same path for only this slice of each plan's levels."""
        kept = np.flatnonzero((self.lanes >= span.start) & (self.lanes < span.stop))
        starts = np.searchsorted(kept, self.starts)
        return FlowPath(span.stop - span.start, starts, self.lanes[kept] - span.start, self.values[kept])

    def walk(self) -> Iterator[Floats]:
        """Yields each plan in turn. All are the same array, which the next step overwrites."""
        flow = np.zeros(self.size)
        for lanes, values in self.steps():
            flow[lanes] = values
            yield flow

    def _replay(self, flow: Floats, start: int, stop: int) -> None:
        # NumPy documents that the last value is the one assigned where an index repeats.
        flow[self.lanes[start:stop]] = self.values[start:stop]
