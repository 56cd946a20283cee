"""Work in the background. Only a few jobs run at once, and one that nobody waits for stops."""

from __future__ import annotations

import logging
import threading
import time
from collections.abc import Callable
from typing import Generic, TypeVar, cast

from bmtsp.errors import BmtspError, SolverError
from bmtsp.solver.control import Stopped
from bmtsp.solver.history import Progress

Result = TypeVar("Result")

AT_ONCE = 2
"""How many large jobs run at once. As many small ones run beside them, so that a new visitor's sample never queues
behind a long solve."""
GRACE_SECONDS = 10.0
"""How long a job outlives its tab, which may only be reconnecting."""
POLL_SECONDS = 0.1
MOST_JOBS = 12
"""How many jobs a tab keeps. Beyond that, the one that was asked for longest ago is dropped."""
_slots = {small: threading.BoundedSemaphore(AT_ONCE) for small in (False, True)}


class Cancel(threading.Event):
    """The signal for a job to stop.

    The user sets it, and it sets itself when nobody has wanted the result for a while.
    """

    def __init__(self, wanted: Callable[[], bool]) -> None:
        super().__init__()
        self._wanted, self._last_wanted = wanted, time.monotonic()
        self.abandoned = False

    def is_set(self) -> bool:
        if time.monotonic() - self._last_wanted > POLL_SECONDS and self._wanted():
            self._last_wanted = time.monotonic()
        self.abandoned |= time.monotonic() - self._last_wanted > GRACE_SECONDS
        return self.abandoned or super().is_set()


class Job(Generic[Result]):
    """Runs `work(job)` on a thread. The work reports to `job.report`, and watches `job.cancel`."""

    def __init__(self, work: Callable[[Job[Result]], Result], small: bool, wanted: Callable[[], bool]) -> None:
        self.small, self.cancel = small, Cancel(wanted)
        self.progress = Progress(0.0, 0, "Waiting for other solves to finish")
        self.result: Result | None = None
        self.error: BmtspError | None = None
        self._done, self._start = threading.Event(), time.monotonic()
        threading.Thread(target=self._run, args=(work, _slots[small]), name="bmtsp-job", daemon=True).start()

    def report(self, progress: Progress) -> None:
        self.progress = progress

    def age(self) -> float:
        """Returns the seconds since the job was started."""
        return time.monotonic() - self._start

    def done(self, within: float | None = 0.0) -> bool:
        """Says whether the job has ended, after waiting for that at most `within` seconds."""
        return self._done.wait(within)

    def _run(self, work: Callable[[Job[Result]], Result], slot: threading.BoundedSemaphore) -> None:
        try:
            while not slot.acquire(timeout=POLL_SECONDS):
                if self.cancel.is_set():
                    raise Stopped("The solve was cancelled.")
            try:
                self.progress = Progress(0.0, 0, "Working")
                self.result = work(self)
            finally:
                slot.release()
        except BmtspError as error:
            self.error = error
        except Stopped as stopped:
            self.error = SolverError(str(stopped))
        except Exception as error:
            logging.getLogger("bmtsp").exception("A background job failed")
            self.error = SolverError(f"The solve failed: {type(error).__name__}: {error}")
        finally:
            self._done.set()


class JobName(Generic[Result]):
    """The base of frozen dataclasses that each name a job with this kind of result."""


class Jobs:
    """One tab's latest jobs, by name."""

    def __init__(self, wanted: Callable[[], bool]) -> None:
        self._wanted = wanted
        self._jobs: dict[object, Job[object]] = {}
        self._lock = threading.RLock()

    def items(self) -> list[tuple[object, Job[object]]]:
        with self._lock:
            return list(self._jobs.items())

    def start(self, name: JobName[Result], work: Callable[[Job[Result]], Result], small: bool) -> Job[Result]:
        with self._lock:
            self.drop(name)
            job = Job(work, small, self._wanted)
            self._jobs[name] = cast(Job[object], job)
            while len(self._jobs) > MOST_JOBS:
                self.drop(next(iter(self._jobs)))
        return job

    def get(self, name: JobName[Result]) -> Job[Result] | None:
        """Returns the job of that name, or None if there is none or it was stopped while the tab was away."""
        with self._lock:
            job = self._jobs.pop(name, None)
            if job and not job.cancel.abandoned:
                self._jobs[name] = job  # Now the last to be dropped.
                return cast(Job[Result], job)
        return None

    def drop(self, name: object) -> None:
        with self._lock:
            if job := self._jobs.pop(name, None):
                job.cancel.set()
