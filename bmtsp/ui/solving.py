"""Gets the draft's front, and keeps its solves in step with the edits."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import pandas as pd
import streamlit as st

from bmtsp import words
from bmtsp.errors import InputError, SolverError
from bmtsp.exports import summary
from bmtsp.front import Front, solve
from bmtsp.model.instance import Instance, size_of
from bmtsp.ui import obstacles, rule_switches, widgets
from bmtsp.ui.session import Memo, Session
from bmtsp.ui.widgets import literal
from bmtsp.workspace.solves.jobs import Job, JobName

SMALL_LANES, FEW_CANDIDATES = 10_000, 20
"""Up to this size a network is solved again after every edit."""
RENEWAL_SECONDS = 2
"""A front that was drawn t seconds into a search is next renewed at 2t plus this many seconds."""


@dataclass(frozen=True)
class FrontOf(JobName[Front]):
    """The name of a job that solves a draft."""

    draft: str
    method: str


class _SoFar:
    """The front of a search over the openings that is still running.

    It is renewed less and less often, as each renewal resets the chart's zoom.
    """

    def __init__(self, job: Job[Front]) -> None:
        self._job, self._due = job, 0.0
        self.front: Front | None = None

    def is_due(self) -> bool:
        return self._job.progress.so_far is not None and self._job.age() > self._due

    def renew(self) -> None:
        if self.is_due() and (make := self._job.progress.so_far):
            self._due, self.front = 2 * self._job.age() + RENEWAL_SECONDS, Front(**vars(make()))


SO_FAR = Memo[_SoFar]()


def is_small(instance: Instance) -> bool:
    """Whether the instance is small enough to be solved after every edit, without being asked."""
    return len(instance.lanes) <= SMALL_LANES and len(instance.activities.candidates.names) <= FEW_CANDIDATES


def solve_job(session: Session, instance: Instance, fingerprint: str, again: bool = False) -> Job[Front]:
    """Returns the job that solves this instance by the session's method.

    It starts one if none exists, or if `again` is set.
    """
    name, method = FrontOf(fingerprint, session.method), session.method
    return (not again and session.jobs.get(name)) or session.jobs.start(
        name, lambda job: solve(instance, method, progress=job.report, cancel=job.cancel), is_small(instance)
    )


def present_job(session: Session) -> Job[Front] | None:
    """Returns the job that solves the present draft, if one has been started."""
    return session.jobs.get(FrontOf(session.desk.snapshot.fingerprint, session.method))


def latest_front(session: Session, job: Job[Front], slot: int) -> Front | None:
    """Returns a job's front, or the best that it has found while it runs. Each job on a page has its own `slot`."""
    if job.done():
        return job.result
    found = session.remember(SO_FAR, job, lambda: _SoFar(job), slot)
    found.renew()
    return found.front


def redraw_when_better(session: Session, job: Job[Front], slot: int, what: str = "") -> None:
    """Draws the page again when `latest_front` has a newer front. With `what`, the job's progress is shown under it."""
    is_due = session.remember(SO_FAR, job, lambda: _SoFar(job), slot).is_due

    @st.fragment(run_every=1)
    def watch() -> None:
        if job.done() or is_due():
            st.rerun()
        if what:
            with st.container(horizontal=True, vertical_alignment="center"):
                st.progress(job.progress.fraction, literal(f"{what}. {job.progress.message}."))
                st.button("Stop", key=f"stop-{slot}", on_click=job.cancel.set)

    watch()


def front(session: Session) -> Front | None:
    """Returns the front to show, after drawing any message about it.

    For an unsolved large network it is the last one.
    """
    with st.container():
        return _front(session, editing=False)[0]


def status(session: Session) -> None:
    """Shows, on the pages with editors, what the edits have done to the front.

    It is pinned to the foot of the window, where a longer message does not move the cell being typed in.
    """
    with st.bottom, st.container(key="status"):
        found, fresh = _front(session, editing=True)
        if found and fresh:
            spans = [f"{name} {_span(values)}" for name, values in found.points.items()]
            summary = f"The front has {words.count(len(found), 'point')}: {', '.join(spans)}."
            st.markdown(f":green[:material/check:] {literal(f'{size_of(found.instance)}. {summary}')}")


def _span(totals: pd.Series) -> str:
    least, most = words.number(totals.min(), 7), words.number(totals.max(), 7)
    return f"{least} to {most}" if len(totals) > 1 else least


def _front(session: Session, editing: bool) -> tuple[Front | None, bool]:
    """Returns the front to show, and whether it is both complete and that of the present draft."""
    instance, fingerprint = session.draft.checked, session.desk.snapshot.fingerprint
    _cancel_outdated(session, fingerprint)
    if not obstacles.is_ready(session.draft, editing) or isinstance(instance, InputError):
        return None, False
    wanted = is_small(instance) or session.solve_wanted or session.jobs.get(FrontOf(fingerprint, session.method))
    session.solve_wanted = False
    again = partial(solve_job, session, instance, fingerprint, again=True)
    if not wanted:
        stale = "The front is stale: the network has changed since it was solved."
        _offer(stale if session.last_front else "This network has not been solved yet.", "Solve", again)
        return session.last_front, False
    job = solve_job(session, instance, fingerprint)
    so_far = session.remember(SO_FAR, job, lambda: _SoFar(job))
    if not editing and not job.done(within=max(0.0, widgets.PATIENCE_SECONDS - job.age())):
        so_far.renew()
    if widgets.running(job, "Solving", "front", bool if editing else so_far.is_due):
        if so_far.front and not editing:
            st.caption("These plans are feasible, but not yet proven best. You can look at them while they improve.")
        return so_far.front, False
    if isinstance(job.error, SolverError):
        _offer(str(job.error), "Solve again", again)
        return None, False
    if job.error or job.result is None:
        obstacles.no_plan(session, job.error, editing)
        return None, False
    session.last_front = job.result or None
    if not job.result.complete:
        found = words.count(len(job.result), "efficient point")
        count = "" if job.result.has_openings else f" It has {found} so far."
        _offer(summary.incomplete(job.result)[0] + count, "Solve again", again)
    return session.last_front, job.result.complete


def _cancel_outdated(session: Session, fingerprint: str) -> None:
    """Stops the solves of earlier drafts. Small fronts that are done stay, which makes Undo instant."""
    needed = {fingerprint, *(snapshot.fingerprint for snapshot in session.desk.scenarios.values())}
    if rival := rule_switches.rival(session):
        needed.add(rival.fingerprint)
    for name, job in session.jobs.items():
        if (
            isinstance(name, FrontOf)
            and not (job.small and job.done())
            and (name.draft not in needed or name.method != session.method)
        ):
            session.jobs.drop(name)


def _offer(message: str, label: str, action: partial[Job[Front]]) -> None:
    """Shows a warning with a button that starts a solve."""
    with st.container(horizontal=True, vertical_alignment="center"):
        st.warning(literal(message), icon=":material/update:")
        widgets.action(label, action, type="primary")
