"""`solve` and `check`: split the instance, run its parts on threads, and put the front together."""

from __future__ import annotations

import os
import queue
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np

from bmtsp import words
from bmtsp.errors import InfeasibleError, InputError, doubts_first
from bmtsp.model.instance import Instance
from bmtsp.model.results.flow_path import FlowPath
from bmtsp.solver.chain import merge
from bmtsp.solver.control import Stop, Stopped
from bmtsp.solver.decisions.search import DecisionSearch
from bmtsp.solver.diagnosis import explain, explain_decisions
from bmtsp.solver.history import Progress, SolvedFront
from bmtsp.solver.instance_network import compile_network
from bmtsp.solver.longest.search import longest_front
from bmtsp.solver.meter import Meter
from bmtsp.solver.methods import PartRun
from bmtsp.solver.policy import METHODS, Policy

HEARTBEAT_SECONDS = 0.1
"""How often progress is reported while nothing new is found."""
MOST_THREADS = 8
"""The most parts that are worked on at once."""


def solve(
    instance: Instance,
    method: str = "auto",
    *,
    time_limit: float | None = None,
    progress: Callable[[Progress], object] | None = None,
    cancel: threading.Event | None = None,
    whole_units: bool = False,
) -> SolvedFront:
    """Finds the front. `bmtsp.solve`, which calls this, says what the arguments mean."""
    if not isinstance(instance, Instance):
        raise InputError(f"Expected an Instance, got {type(instance).__name__}. Use bmtsp.read to open a file.")
    if method not in METHODS:
        raise InputError(f'There is no method "{method}". The methods are {words.quoted(METHODS)}.')
    report = progress or (lambda _: None)
    policy = Policy(instance, method, whole_units)

    def start() -> Stop:
        while not policy.wait_for_compiler(HEARTBEAT_SECONDS) and not (cancel and cancel.is_set()):
            report(Progress(0.0, 0, "Waiting for the fast solver, which is compiled on its first use"))
        policy.check()
        return Stop(time_limit, cancel)

    with _doubts_first(instance):
        if instance.activities.longest:
            front = longest_front(instance, policy, whole_units, start(), report, HEARTBEAT_SECONDS)
        elif instance.activities.has_decisions or whole_units:
            front = DecisionSearch(instance, policy, whole_units).solve(start(), report, HEARTBEAT_SECONDS)
        else:
            parts = compile_network(instance).parts()
            stop = start()
            runs = [PartRun(instance, part, policy) for part in parts]
            front = _merged(instance, runs, _run_all(runs, stop, progress))
    if not front.stop_reason:
        report(Progress(1.0, len(front.corners) - len(front.hidden), "Done"))
    return front


def _merged(instance: Instance, runs: list[PartRun], reason: str) -> SolvedFront:
    """Returns the front of all parts together. It is empty unless every part has a point."""
    results = [run.result() for run in runs]
    chains = [chain for chain, _ in results if chain]
    size = len(instance.activities)
    points, path = merge(chains, size) if len(chains) == len(runs) else (np.zeros((0, 2)), FlowPath.through(size, []))
    return SolvedFront(instance, points, path, reason, tuple(part for _, part in results))


def check(instance: Instance) -> None:
    """Raises the `InfeasibleError` or `UnboundedError` that `solve` would, without finding the front."""
    with _doubts_first(instance):
        if instance.activities.has_decisions or len(instance.activities.rules):
            if error := explain_decisions(instance, Stop()):
                raise error
            return
        for part in compile_network(instance).parts():
            if error := explain(instance, part, Stop()):
                raise error


@contextmanager
def _doubts_first(instance: Instance) -> Iterator[None]:
    """Starts the message of an `InfeasibleError` with the doubts about how the input was read, as they may be its
    cause.
    """
    try:
        yield
    except InfeasibleError as error:
        raise type(error)(doubts_first(str(error), instance.notice_data), error.short_stages) from None


def _run_all(runs: list[PartRun], stop: Stop, report: Callable[[Progress], object] | None) -> str:
    """Gives the parts turns, so that they advance together. Returns why they stopped early, or "" if all are done."""
    finished: queue.SimpleQueue[tuple[PartRun, Future[None]]] = queue.SimpleQueue()
    meter = Meter(runs)
    errors: dict[PartRun, BaseException] = {}

    with ThreadPoolExecutor(min(len(runs), os.cpu_count() or 1, MOST_THREADS), "bmtsp-part") as threads:

        def give_turn(run: PartRun) -> None:
            threads.submit(run.advance, stop).add_done_callback(lambda future: finished.put((run, future)))

        try:
            for run in runs:
                give_turn(run)
            active = len(runs)
            while active:
                try:
                    run, future = finished.get(timeout=HEARTBEAT_SECONDS)
                except queue.Empty:
                    if report:
                        report(meter.progress)
                    continue
                if error := future.exception():
                    errors[run] = error
                if report:
                    report(meter.update(run))
                # After an error a part goes on only until it has a point, so that the same error is always reported.
                if error or run.done or (errors and run.solver and run.solver.found):
                    active -= 1
                else:
                    give_turn(run)
        finally:
            stop.abandon()

    for run in runs:
        if run in errors and not isinstance(errors[run], Stopped):
            raise errors[run]
    return next((reason for run in runs if (reason := run.failure or str(errors.get(run, "")))), "")
