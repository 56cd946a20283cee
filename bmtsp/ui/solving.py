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
from bmtsp.model.results.measure_text import gap_text, value_text
from bmtsp.ui import obstacles, rule_switches, widgets
from bmtsp.ui.session import Memo, Session
from bmtsp.ui.widgets import literal
from bmtsp.workspace.solves.jobs import Job, JobName

SMALL_LANES, FEW_CANDIDATES, FEW_DECISIONS = 10_000, 20, 200
"""Up to this size a network is solved again after every edit."""
RENEWAL_SECONDS, LONGEST_RENEWAL_SECONDS = 2, 30
"""A front that was drawn t seconds into a search is renewed after t plus the first, or at most the second, more."""


@dataclass(frozen=True)
class FrontOf(JobName[Front]):
    """The name of a job that solves a draft."""

    draft: str
    method: str
    whole_units: bool


def front_name(session: Session, fingerprint: str) -> FrontOf:
    """Returns the name of the job that solves this draft in the way that the visitor has chosen."""
    return FrontOf(fingerprint, session.method, session.bookmark.whole_front)


class _SoFar:
    """The front of a search over whole-number decisions that is still running.

    It is renewed less and less often, as each renewal resets the chart's zoom.
    """

    def __init__(self, job: Job[Front]) -> None:
        self._job, self._due = job, 0.0
        self.front: Front | None = None

    def is_due(self) -> bool:
        return self._job.progress.so_far is not None and self._job.age() > self._due

    def renew(self) -> None:
        if self.is_due() and (make := self._job.progress.so_far):
            self.front, age = Front(**vars(make())), self._job.age()
            self._due = age + min(age + RENEWAL_SECONDS, LONGEST_RENEWAL_SECONDS)


SO_FAR = Memo[_SoFar]()


def is_small(instance: Instance, whole_units: bool = False) -> bool:
    """Whether the instance is small enough to be solved after every edit, without being asked.

    In `whole_units`, the quantity on each lane is a whole-number decision too.
    """
    activities, lanes = instance.activities, len(instance.lanes)
    decisions = len(activities.decisions) + lanes * whole_units
    return lanes <= SMALL_LANES and len(activities.candidates.names) <= FEW_CANDIDATES and decisions <= FEW_DECISIONS


def solve_job(session: Session, instance: Instance, fingerprint: str, again: bool = False) -> Job[Front]:
    """Returns the job that solves this instance by the session's method, in whole units if those are wanted.

    It starts one if none exists, or if `again` is set.
    """
    name = front_name(session, fingerprint)
    return (not again and session.jobs.get(name)) or session.jobs.start(
        name, partial(solve_as, name, instance), is_small(instance, name.whole_units)
    )


def present_job(session: Session) -> Job[Front] | None:
    """Returns the job that solves the present draft, if one has been started."""
    return session.jobs.get(front_name(session, session.desk.snapshot.fingerprint))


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


def solve_as(name: FrontOf, instance: Instance, job: Job[Front]) -> Front:
    """Does the work of a job that solves the instance in the way that `name` says."""
    return solve(instance, name.method, progress=job.report, cancel=job.cancel, whole_units=name.whole_units)


def watch(session: Session, job: Job[Front], what: str, key: str, slot: int = 0) -> tuple[bool, Front | None]:
    """Shows the progress of a solve under the words `what`. Returns whether it still runs, and any front so far."""
    job.done(within=max(0.0, widgets.PATIENCE_SECONDS - job.age()))
    found = latest_front(session, job, slot)
    if not widgets.running(job, what, key, session.remember(SO_FAR, job, lambda: _SoFar(job), slot).is_due):
        return False, None
    if found and found.gap is not None:
        gap = gap_text(found.instance, found.gap)
        st.caption(
            literal(
                f"The plans shown are feasible, and within {gap} of the best. You can look at them while they "
                "improve, and Cancel keeps them."
            )
        )
    return True, found


def want_whole_front(session: Session, is_wanted: bool) -> None:
    """Turns the whole front to whole units, or back to fractions, and solves again."""
    session.bookmark.whole_front, session.bookmark.whole_units = is_wanted, ""
    session.solve_wanted, session.last_front = True, None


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
            spans = [f"{name} {_span(found.instance, name, values)}" for name, values in found.points.items()]
            summary = f"The front has {words.count(len(found), 'point')}: {', '.join(spans)}."
            st.markdown(f":green[:material/check:] {literal(f'{size_of(found.instance)}. {summary}')}")


def _span(instance: Instance, name: str, totals: pd.Series) -> str:
    least, most = value_text(instance, name, totals.min()), value_text(instance, name, totals.max())
    return f"{least} to {most}" if len(totals) > 1 else least


def _front(session: Session, editing: bool) -> tuple[Front | None, bool]:
    """Returns the front to show, and whether it is both complete and that of the present draft."""
    instance, fingerprint = session.draft.checked, session.desk.snapshot.fingerprint
    _cancel_outdated(session, fingerprint)
    if not obstacles.is_ready(session.draft, editing) or isinstance(instance, InputError):
        return None, False
    name = front_name(session, fingerprint)
    if name.whole_units:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption("The front is solved in whole units.", width="content")
            widgets.action("Allow fractions", partial(want_whole_front, session, False), type="tertiary")
    wanted = is_small(instance, name.whole_units) or session.solve_wanted or session.jobs.get(name)
    session.solve_wanted = False
    again = partial(solve_job, session, instance, fingerprint, again=True)
    if not wanted:
        stale = "The front is stale: the network has changed since it was solved."
        _offer(stale if session.last_front else "This network has not been solved yet.", "Solve", again)
        return session.last_front, False
    job = solve_job(session, instance, fingerprint)
    is_running, so_far = (
        (widgets.running(job, "Solving", "front"), None) if editing else watch(session, job, "Solving", "front")
    )
    if is_running:
        return so_far, False
    if isinstance(job.error, SolverError):
        _offer(str(job.error), "Solve again", again)
        return None, False
    if job.error or job.result is None:
        obstacles.no_plan(session, job.error, editing)
        return None, False
    session.last_front = job.result or None
    if not job.result.complete:
        found = words.count(len(job.result), "efficient point")
        count = f" It has {found} so far." if job.result.is_convex else ""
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
            and (name.draft not in needed or name != front_name(session, name.draft))
        ):
            session.jobs.drop(name)


def _offer(message: str, label: str, action: partial[Job[Front]]) -> None:
    """Shows a warning with a button that starts a solve."""
    with st.container(horizontal=True, vertical_alignment="center"):
        st.warning(literal(message), icon=":material/update:")
        widgets.action(label, action, type="primary")
