"""The time limit and the cancel of a solve, and the exceptions by which a method ends without a front."""

from __future__ import annotations

import math
import threading
import time

from bmtsp import words
from bmtsp.errors import InputError
from bmtsp.model.schema import Floats


class NoPlan(Exception):
    """A part has no feasible flow. The diagnosis turns it into an `InfeasibleError`."""


class NoLeast(Exception):
    """An objective falls without limit along the flow `ray`. The diagnosis turns this into an `UnboundedError`."""

    def __init__(self, ray: Floats) -> None:
        super().__init__()
        self.ray = ray


class Stopped(Exception):
    """The time is up, or the user has cancelled."""


class Stop:
    """The time limit and the cancel of one solve. Any thread may ask it."""

    def __init__(self, time_limit: float | None = None, cancel: threading.Event | None = None) -> None:
        if time_limit is not None and not time_limit >= 0:
            raise InputError(f"The time limit must be 0 or more seconds, not {time_limit}.")
        self._limit = math.inf if time_limit is None else time_limit
        self._cancel = cancel
        self._abandoned = False
        self._outer: Stop | None = None
        self._start = time.monotonic()

    def abandon(self) -> None:
        """Stops the work that is still running, because its result is no longer needed."""
        self._abandoned = True

    def within(self, seconds: float = math.inf) -> Stop:
        """Returns a stop for one piece of the work. It stops when this one does, or else after so many seconds."""
        inner = Stop(max(0.0, seconds))
        inner._outer = self
        return inner

    def seconds_left(self) -> float:
        own = self._limit - (time.monotonic() - self._start)
        return min(own, self._outer.seconds_left()) if self._outer else own

    def reason(self) -> str:
        """Returns why the solve must stop now, or "" while it may go on."""
        if self._outer and (reason := self._outer.reason()):
            return reason
        if self._abandoned or (self._cancel is not None and self._cancel.is_set()):
            return "The solve was cancelled."
        if time.monotonic() - self._start >= self._limit:
            return f"The time limit of {words.number(self._limit)} s was reached."
        return ""

    def check(self) -> None:
        """Raises `Stopped` if the solve must stop now."""
        if reason := self.reason():
            raise Stopped(reason)
