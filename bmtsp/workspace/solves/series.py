"""Solves a draft after each of several sizes of one change."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from bmtsp.errors import BmtspError, InputError
from bmtsp.front import Front, solve
from bmtsp.model.rounding import tidy
from bmtsp.solver.history import Progress
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits.change_size import ChangeSize
from bmtsp.workspace.edits.scope import Scope
from bmtsp.workspace.edits.what_if import Change, Target
from bmtsp.workspace.solves.jobs import Job

MOST_STEPS = 9
STEP_SECONDS = 60.0
"""A search over trips, sizes, sources or whole units stops after so long, so that every step gets its front."""
Outcomes = dict[str, Front | str]
"""For the name of each step, its front or the reason why there is none."""


def series(target: Target, scope: Scope, start: str, end: str, steps: int) -> list[Change]:
    """Returns changes from the typed `start` to `end` in equal steps. Beside a signed end, a bare 0 is no change."""
    first, last = ChangeSize.typed(start), ChangeSize.typed(end)
    kinds = {amount.kind for amount in (first, last) if amount.value}
    if len(kinds) > 1:
        raise InputError("Give both ends in one way: -20% and +20%, or -50 and +50, or 100 and 300.")
    if first.value == last.value or np.isinf([first.value, last.value]).any():
        raise InputError("Give two different numbers for the ends.")
    kind, values = kinds.pop(), np.linspace(first.value, last.value, steps)
    # A step that should be 0 can come out of `linspace` as a trace of rounding.
    values = np.where(np.abs(values) < 1e-12 * np.abs(values).max(), 0.0, tidy(values))
    return [Change(target, scope, ChangeSize(kind, float(value))) for value in values]


def solve_series(
    draft: Draft, changes: list[Change], method: str, job: Job[Outcomes], whole_units: bool = False
) -> Outcomes:
    """Solves the draft after each change. After a cancel, the steps that were finished or have a gap are kept."""
    outcomes: Outcomes = {}
    for step, change in enumerate(changes):
        name = str(change.amount)

        def report(progress: Progress, step: int = step, name: str = name) -> None:
            fraction = (step + progress.fraction) / len(changes)
            job.report(replace(progress, fraction=fraction, message=f"Step {step + 1} of {len(changes)}: {name}"))

        report(Progress(0.0, 0, ""))
        try:
            if job.cancel.is_set():
                raise InputError("The solve was cancelled.")
            if isinstance(instance := change.applied(draft).checked, InputError):
                raise instance
            seconds = STEP_SECONDS if whole_units or len(instance.activities.decisions) else None
            front = solve(
                instance, method, time_limit=seconds, progress=report, cancel=job.cancel, whole_units=whole_units
            )
            outcomes[name] = front if front.complete or front.gap is not None else front.stop_reason
        except BmtspError as error:
            outcomes[name] = str(error)
    return outcomes
