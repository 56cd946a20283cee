"""Improves and proves the incumbent with mixed-integer programs, always where most may still be gained.

It finds first, and proves afterwards. After the two ends it asks loosely about *windows* of the incumbent, which halve
from one question to the next: is there a plan below the chord? Once a window has hardly more than one edge, it asks
exactly: is there a plan below this segment, or inside this notch?

Where all decisions are strategic, a question about a small gap excludes the known choices. One program can then prove a
whole window, however many segments it has. Where there are also many sources or trips, a loose question is put in two
steps that are much quicker than one: which sites to open if those may be fractions, and then how to run exactly these
sites.
"""

from __future__ import annotations

import threading
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bmtsp.errors import SolverError
from bmtsp.model import tolerances
from bmtsp.model.schema import Floats
from bmtsp.solver.control import NoPlan, Stop
from bmtsp.solver.decisions.bounds import Bound, Gaps, gaps_of
from bmtsp.solver.decisions.envelope import Envelope
from bmtsp.solver.decisions.incumbent import Incumbent
from bmtsp.solver.decisions.model import DecisionModel
from bmtsp.solver.decisions.program import Answer, IntegerProgram, Question

END_WEIGHT, END_TOLERANCE = 1e-3, 2e-3
"""The first look at an end gives the other criterion this weight, and may miss by this share of the scale."""
SHARE_OF_GAP = 1 / 8
"""The answer about a window may miss by this share of the window's gap."""
SMALL_GAP = 2e-3
"""Below this gap, in scaled totals, a window is asked about with the known choices excluded."""
FEW_EDGES = 2
"""A window with no more edges than this is asked about edge by edge."""
FEWEST_FOR_STEPS = 200
"""With fewer sources and trips than this, a question in one step is as quick as in two."""
NARROWEST_IN_STEPS = 1 / 40
"""Where loose questions are put in two steps, they go on down to windows of this share of the front's width."""
END_WIDTH = 1 / 4
"""An outer edge competes for the next question as a window of this share of the front's width does."""
SHORTEST_TURN, SHARE_OF_TIME = 2.0, 1 / 10
"""A question gets at least so many seconds, or this share of the time so far. One that is asked again gets more."""
NEAR = 0.02
"""A plan that HiGHS finds on its way is solved only if it lies no further than this above the incumbent, scaled."""
MOST_WIDENINGS = 2
"""How often the margin of a proof grows tenfold when HiGHS's answer owes its gain to its tolerances."""
PAUSE_SECONDS = 0.01
"""How long a thread waits while all that is left is being worked on by others."""

OnChoice = Callable[[Floats, Floats], None]
OnBound = Callable[[float], None]
Window = tuple[float, float]
"""The diagonals through the two ends of a part of the incumbent."""


class Task(NamedTuple):
    """A question, and the window that it is about."""

    window: Window
    question: Question
    margin: Floats
    """For an exact question, by how much a plan must be better to count. It is 0 for a loose one."""


class Refinement:
    """The questions asked so far, and what they have proven. Each thread that calls `run` works on it."""

    def __init__(
        self, model: DecisionModel, incumbent: Incumbent, ideal: Floats, size: Floats, keeps_scale: bool
    ) -> None:
        """No plan is better than `ideal` in a criterion. `size` is that of the totals."""
        self._model, self._incumbent, self._size, self._keeps_scale = model, incumbent, size, keeps_scale
        self._bounds = [Bound(np.eye(2)[axis], ideal[axis], np.full(2, np.inf)) for axis in (0, 1)]
        self._running: dict[Window, Bound | None] = {}
        self._asked: set[Window] = set()
        self._timeouts, self._leaks = Counter[Window](), Counter[Window]()
        self._lock, self._start = threading.Lock(), time.monotonic()
        self._program: IntegerProgram | None = None
        self._whole: Window | None = None
        """The window from end to end, once both have been looked at."""
        on_flows = np.asarray(model.network.rates.any(axis=1))
        self.varies = on_flows | model.forcing.charges.any(axis=1)
        """Marks the criteria that are not 0 in every plan."""
        self._objective = int(on_flows[1] and not on_flows[0])
        """The criterion to minimise in a notch. A count does better as the limit."""
        self._ends = [1, 0] if self.varies.all() else [int(self.varies[1])]
        is_strategic = np.r_[model.is_strategic & (model.low < model.high), np.zeros(len(model.whole_arcs), bool)]
        self._is_operational = ~np.r_[model.is_strategic, np.zeros(len(model.whole_arcs), bool)]
        self._has_steps = bool(is_strategic.any() and self._is_operational.sum() >= FEWEST_FOR_STEPS)
        self._ends_to_come, self._turn, self.programs = len(self._ends), SHORTEST_TURN, 0

    def gaps(self, envelope: Envelope) -> Gaps:
        """Returns how far each piece of the envelope may be from the best."""
        return gaps_of(envelope, [*self._bounds, *filter(None, list(self._running.values()))])

    def run(self, stop: Stop) -> None:
        """Works until the incumbent is proven. Raises `NoPlan` if no choice has a plan."""
        with self._lock:
            self._program = self._program or IntegerProgram(self._model, self._size)
        while True:
            stop.check()
            with self._lock:
                end = self._ends.pop() if self._ends else None
                if end is None and (envelope := self._incumbent.envelope):
                    gaps = gaps_of(envelope, self._bounds)
                    if not gaps.gaps.any():
                        return
                task = (
                    self._first_look(end)
                    if end is not None
                    else self._next(envelope, gaps)
                    if self._whole and envelope
                    else None
                )
                if task:
                    self._running[task.window] = None
            if not task:
                time.sleep(PAUSE_SECONDS)
                continue
            self._work_on(task, stop)
            if end is not None:
                self._end_seen()

    def _first_look(self, axis: int) -> Task:
        window, scale = (np.inf, np.inf) if axis else (-np.inf, -np.inf), self._incumbent.scale
        if not self.varies.all():
            margin = tolerances.PROVEN * np.maximum(self._size, scale)
            return Task(window, Question(np.eye(2)[axis], tolerance=margin[axis] / 2), margin)
        weights = np.where(np.arange(2) == axis, 1.0, END_WEIGHT) / scale
        return Task(window, Question(weights, tolerance=END_TOLERANCE, seconds=SHORTEST_TURN), np.zeros(2))

    def _end_seen(self) -> None:
        with self._lock:
            self._ends_to_come -= 1
            if not self._ends_to_come:
                if not self._incumbent.envelope:
                    raise SolverError("No choice that HiGHS found has a plan, although it finds that one does.")
                if not self._keeps_scale:
                    self._incumbent.rescale()
                self._turn = max(SHORTEST_TURN, time.monotonic() - self._start)
                diagonals = self._incumbent.envelope.diagonals
                self._whole = diagonals[0], max(diagonals[-1], diagonals[0] + 1)

    def _next(self, envelope: Envelope, found: Gaps) -> Task | None:
        """Returns the task whose gap times width is largest, of those that no other thread is working on."""
        assert self._whole
        tasks: dict[Window, tuple[float, float, bool]] = {}
        width, own = self._whole[1] - self._whole[0], np.r_[-np.inf, envelope.diagonals, np.inf]
        for piece in np.flatnonzero(found.gaps):
            middle, gap = (found.diagonals[piece] + found.diagonals[piece + 1]) / 2, found.gaps[piece]
            if any(start <= middle <= end for start, end in self._running):
                continue
            window, edge = self._window_at(middle), int(np.clip(own.searchsorted(middle), 1, len(own) - 1))
            extent = window[1] - window[0] if window else END_WIDTH * width
            is_exact = not window or np.ptp(own.searchsorted(window)) < FEW_EDGES or gap < tolerances.LOOSE
            if self._has_steps and window and extent > NARROWEST_IN_STEPS * width:
                is_exact = gap < tolerances.LOOSE
            if not window or is_exact:
                window = own[edge - 1], own[edge]
            worth = gap * extent / 4 ** self._timeouts[window]
            tasks[window] = max(tasks.get(window, (0.0, 0.0, False)), (worth, gap, is_exact))
        if not tasks:
            return None
        window = max(tasks, key=tasks.__getitem__)
        seconds = max(self._turn, SHARE_OF_TIME * (time.monotonic() - self._start)) * 2 ** self._timeouts[window]
        _, gap, is_exact = tasks[window]
        return self._exact(envelope, window, seconds) if is_exact else self._loose(envelope, window, gap, seconds)

    def _window_at(self, diagonal: float) -> Window | None:
        """Returns the widest window around the diagonal that has not been asked about, or None beyond the two ends."""
        assert self._whole
        start, end = self._whole
        if not start <= diagonal <= end:
            return None
        while (start, end) in self._asked:
            middle = (start + end) / 2
            start, end = (start, middle) if diagonal < middle else (middle, end)
        return start, end

    def _loose(self, envelope: Envelope, window: Window, gap: float, seconds: float) -> Task:
        left, right = envelope.at(np.array(window))
        weights = _chord_weights(left, right) / envelope.scale
        owner = envelope.choices[envelope.owners[envelope.diagonals.searchsorted(sum(window) / 2)]]
        corner = np.array([right[0], left[1]]) * envelope.scale
        tolerance = SHARE_OF_GAP * min(gap, (window[1] - window[0]) / 8)
        self._asked.add(window)
        question = Question(weights, corner, tolerance=tolerance, seconds=seconds, start=owner.decided)
        inner = envelope.vertices[slice(*envelope.diagonals.searchsorted(window))]
        if not self._is_operational.any() and gap < SMALL_GAP and len(inner) > FEW_EDGES:
            # Nothing above the incumbent's highest point in the window can improve it.
            highest = (np.vstack([left, right, inner]) * envelope.scale @ weights).max()
            question = replace(
                question, seconds=2 * seconds, start=None, cutoff=float(highest), excluded=self._known(envelope, window)
            )
        return Task(window, question, np.zeros(2))

    def _known(self, envelope: Envelope, window: Window) -> list[Floats]:
        """Returns the choices to exclude: the latest, and those that own a part of the window."""
        first, last = envelope.diagonals.searchsorted(window)
        owners = (envelope.choices[owner].decided for owner in np.unique(envelope.owners[first : last + 2]))
        return list({choice.tobytes(): choice for choice in (*list(self._incumbent.latest), *owners)}.values())

    def _exact(self, envelope: Envelope, edge: Window, seconds: float) -> Task:
        """Asks for a plan that beats an edge by the margin. A level or upright edge stands for its whole notch."""
        own, scale = envelope.diagonals, envelope.scale
        left, right = envelope.at(np.clip(edge, own[0], own[-1]))
        corner = np.where(np.isinf(edge[::-1]), np.inf, (right[0], left[1])) * scale
        weights, leaks = _chord_weights(left, right), self._leaks[edge]
        if np.isinf(edge).any():
            weights = np.eye(2)[int(edge[1] == np.inf)]
        elif weights.min() < tolerances.SAME_CHOICE:
            weights = np.eye(2)[self._objective]
        margin = tolerances.PROVEN * 10**leaks * np.maximum(np.abs([left, right]).min(axis=0), 1) * scale
        weights, is_notch = weights / scale, weights.min() == 0
        point = np.where(weights > 0, corner, 0.0) if is_notch else left * scale
        corner = np.where((weights > 0) & is_notch, np.inf, corner)
        cutoff, tolerance = weights @ (point - margin), weights @ margin / 2
        return Task(
            edge,
            Question(
                weights,
                corner - margin,
                cutoff,
                tolerance,
                seconds,
                strict=leaks > 0,
            ),
            margin,
        )

    def _work_on(self, task: Task, stop: Stop) -> None:
        window, question, margin = task
        incumbent, before = self._incumbent, self._incumbent.envelope

        def as_bound(least: float) -> Bound | None:
            """An exact question's bound is stated without its margin, so that a proven edge has no gap."""
            return (
                Bound(question.weights, least + float(question.weights @ margin), question.corner + margin)
                if least > -np.inf
                else None
            )

        def on_choice(choice: Floats, totals: Floats) -> None:
            if _is_near(incumbent.envelope, totals):
                incumbent.offer(choice, stop)

        def on_bound(least: float) -> None:
            self._running[window] = as_bound(least)

        if self._has_steps and not margin.any():
            answer = self._in_two_steps(question, stop, on_choice, on_bound)
        else:
            answer = self._offered(question, stop, on_choice, on_bound)
        if answer.bound == np.inf and not before:
            raise NoPlan
        with self._lock:
            self.programs += 1
            self._timeouts[window] += not answer.is_settled and bool(margin.any())
            least = self._trusted(task, answer, is_improved=incumbent.envelope is not before)
            if least < np.inf and (bound := as_bound(least)):
                self._bounds.append(bound)
            del self._running[window]

    def _offered(self, question: Question, stop: Stop, on_choice: OnChoice, on_bound: OnBound | None = None) -> Answer:
        """Asks a question, and offers the incumbent the choice that answers it."""
        assert self._program
        answer = self._program.ask(question, stop, on_choice, on_bound)
        if answer.choice is not None:
            self._incumbent.offer(answer.choice, stop)
        return answer

    def _in_two_steps(self, question: Question, stop: Stop, on_choice: OnChoice, on_bound: OnBound) -> Answer:
        """Chooses the sites with the other decisions relaxed, which gives the bound, and then makes those decisions.

        They are made for the sites of the start too. If there is no plan yet, the whole question is asked after all.
        """
        assert self._program
        relaxed = self._program.ask(replace(question, relaxed=self._is_operational), stop, None, on_bound)
        starts = [choice for choice in (relaxed.choice, question.start) if choice is not None]
        for start in {choice[~self._is_operational].tobytes(): choice for choice in starts}.values():
            self._offered(replace(question, start=start, fixed=~self._is_operational), stop, on_choice)
        if relaxed.choice is not None and not self._incumbent.envelope:
            return self._offered(question, stop, on_choice, on_bound)
        return relaxed

    def _trusted(self, task: Task, answer: Answer, is_improved: bool) -> float:
        """Returns the bound to keep. A plan below the cutoff whose choice improves nothing is one of HiGHS's
        tolerances.

        The question is then asked again with a wider margin, and in the end the edge counts as proven.
        """
        is_proof = task.margin.any() and answer.is_settled and task.question.cutoff < np.inf
        if is_proof and answer.choice is None:
            return task.question.cutoff
        if not is_proof or is_improved:
            return answer.bound
        self._leaks[task.window] += 1
        return task.question.cutoff if self._leaks[task.window] > MOST_WIDENINGS else answer.bound


def _chord_weights(left: Floats, right: Floats) -> Floats:
    """Returns the weights under which two points are equally good. They add up to 1."""
    weights = np.array([left[1] - right[1], right[0] - left[0]]).clip(0)
    return weights / weights.sum() if weights.any() else np.array([1.0, 0.0])


def _is_near(envelope: Envelope | None, totals: Floats) -> bool:
    if not envelope:
        return True
    point = totals / envelope.scale
    return bool(point[1] - envelope.at(point[:1] - point[1:])[0, 1] <= NEAR)
