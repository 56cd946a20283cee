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

import numpy as np

from bmtsp.errors import SolverError
from bmtsp.model import tolerances
from bmtsp.model.schema import Floats
from bmtsp.solver.control import NoPlan, Stop
from bmtsp.solver.decisions import tasks
from bmtsp.solver.decisions.bounds import Bound, Gaps, gaps_of
from bmtsp.solver.decisions.envelope import Envelope
from bmtsp.solver.decisions.incumbent import Incumbent
from bmtsp.solver.decisions.model import DecisionModel
from bmtsp.solver.decisions.program import Answer, IntegerProgram, Question
from bmtsp.solver.decisions.tasks import Task, Window

SMALL_GAP = 2e-3
"""Below this gap, in scaled totals, a window is asked about with the known choices excluded."""
FEW_EDGES = 2
"""A window with no more edges than this is asked about edge by edge."""
FEWEST_FOR_STEPS = 200
"""With fewer sources and trips than this, a question in one step is as quick as in two."""
LOOSE_WINDOWS, DENSE_FROM = 40, 6
"""In two steps, or once proofs have found `DENSE_FROM` better plans, windows are asked about loosely until they cut the
front into `LOOSE_WINDOWS` parts, and one more for each such plan. Proofs alone would creep along a dense front."""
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


class Refinement:
    """The questions asked so far, and what they have proven. Each thread that calls `run` works on it."""

    def __init__(
        self, model: DecisionModel, incumbent: Incumbent, ideal: Floats, size: Floats, keeps_scale: bool
    ) -> None:
        """No plan is better than `ideal` in a criterion. `size` is that of the totals."""
        self._model, self._incumbent, self._size, self._keeps_scale = model, incumbent, size, keeps_scale
        self._ideal, self._found_by_proofs = ideal, 0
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
                is_first_look, envelope, task = bool(self._ends), self._incumbent.envelope, None
                if is_first_look:
                    task = self._first_look(self._ends.pop())
                elif envelope and not (gaps := gaps_of(envelope, self._bounds)).gaps.any():
                    return
                elif envelope and self._whole:
                    task = self._next(envelope, gaps)
                if task:
                    self._running[task.window] = None
            if not task:
                time.sleep(PAUSE_SECONDS)
                continue
            self._work_on(task, stop)
            if is_first_look:
                self._end_seen()

    def _first_look(self, axis: int) -> Task:
        if self.varies.all():
            return tasks.at_end(axis, self._incumbent.scale, SHORTEST_TURN)
        return tasks.for_only_criterion(axis, self._ideal, self._incumbent.scale)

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
        waiting: dict[Window, tuple[float, float, bool]] = {}
        width, own = self._whole[1] - self._whole[0], np.r_[-np.inf, envelope.diagonals, np.inf]
        stays_loose = self._has_steps or self._found_by_proofs >= DENSE_FROM
        for piece in np.flatnonzero(found.gaps):
            middle, gap = (found.diagonals[piece] + found.diagonals[piece + 1]) / 2, found.gaps[piece]
            if any(start <= middle <= end for start, end in self._running):
                continue
            window, edge = self._window_at(middle), int(np.clip(own.searchsorted(middle), 1, len(own) - 1))
            extent = window[1] - window[0] if window else END_WIDTH * width
            is_exact = not window or np.ptp(own.searchsorted(window)) < FEW_EDGES or gap < tolerances.LOOSE
            if stays_loose and window and extent > width / (LOOSE_WINDOWS + self._found_by_proofs):
                is_exact = gap < tolerances.LOOSE
            if not window or is_exact:
                window = own[edge - 1], own[edge]
            worth = gap * extent / 4 ** self._timeouts[window]
            waiting[window] = max(waiting.get(window, (0.0, 0.0, False)), (worth, gap, is_exact))
        if not waiting:
            return None
        window = max(waiting, key=waiting.__getitem__)
        seconds = max(self._turn, SHARE_OF_TIME * (time.monotonic() - self._start)) * 2 ** self._timeouts[window]
        _, gap, is_exact = waiting[window]
        if is_exact:
            return tasks.beating_edge(envelope, window, self._objective, self._leaks[window], seconds)
        self._asked.add(window)
        if gap >= SMALL_GAP or self._is_operational.any():
            return tasks.below_chord(envelope, window, gap, seconds)
        task = tasks.below_chord(envelope, window, gap, 2 * seconds)  # It has no start to beat, and takes longer.
        return tasks.for_other_choices(task, envelope, list(self._incumbent.latest))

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

    def _work_on(self, task: Task, stop: Stop) -> None:
        window, question = task.window, task.question
        incumbent, before = self._incumbent, self._incumbent.envelope

        def on_choice(choice: Floats, totals: Floats) -> None:
            if _is_near(incumbent.envelope, totals):
                incumbent.offer(choice, stop)

        def on_bound(least: float) -> None:
            self._running[window] = task.bound(least)

        if self._has_steps and not task.is_exact:
            answer = self._in_two_steps(question, stop, on_choice, on_bound)
        else:
            answer = self._offered(question, stop, on_choice, on_bound)
        if answer.bound == np.inf and not before:
            raise NoPlan
        with self._lock:
            self.programs += 1
            self._found_by_proofs += task.is_exact and answer.choice is not None
            self._timeouts[window] += not answer.is_settled and task.is_exact
            least = self._trusted(task, answer, is_improved=incumbent.envelope is not before)
            if bound := task.bound(least):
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
        """Returns the dual bound to keep.

        If a plan is below the cutoff but its choice improves nothing, it owes its gain to HiGHS's tolerances. The
        question is then asked again with a wider margin, and in the end the edge counts as proven.
        """
        is_proof = task.is_exact and answer.is_settled and task.question.cutoff < np.inf
        if is_proof and answer.choice is None:
            return task.question.cutoff
        if not is_proof or is_improved:
            return answer.bound
        self._leaks[task.window] += 1
        return task.question.cutoff if self._leaks[task.window] > MOST_WIDENINGS else answer.bound


def _is_near(envelope: Envelope | None, totals: Floats) -> bool:
    if not envelope:
        return True
    point = totals / envelope.scale
    return bool(point[1] - envelope.at(point[:1] - point[1:])[0, 1] <= NEAR)
