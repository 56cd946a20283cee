"""Solves the network for several sizes of one change, such as -20% to +20%, and overlays the fronts."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import cast

import streamlit as st

from bmtsp import words
from bmtsp.errors import InputError
from bmtsp.exports import summary
from bmtsp.front import Front
from bmtsp.model.instance import Instance
from bmtsp.ui import controls, obstacles, solving, what_if, widgets
from bmtsp.ui.compare import fronts
from bmtsp.ui.session import Session
from bmtsp.ui.widgets import literal
from bmtsp.workspace.edits.what_if import Change, Target
from bmtsp.workspace.solves.jobs import JobName
from bmtsp.workspace.solves.series import MOST_STEPS, Outcomes, series, solve_series

KEY = "sweep"


@dataclass(frozen=True)
class SeriesOf(JobName[Outcomes]):
    """The name of a job that solves a draft once for each of these changes."""

    draft: str
    changes: tuple[Change, ...]


def show(session: Session) -> None:
    draft = session.draft
    if not obstacles.is_ready(draft, editing=False):
        return
    target = cast(Target, what_if.pick_target(draft, KEY))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        with st.container(width="content"):
            read_scope = what_if.pick_scope(draft, KEY, target)
        start, end = (
            controls.text(label, controls.kept(f"{KEY}-{label}", usual), width=100)
            for label, usual in (("Lowest", "-20%"), ("Highest", "+20%"))
        )
        steps = controls.select("Steps", controls.kept(f"{KEY}-steps", 5), range(2, MOST_STEPS + 1), width=90)
        pressed = st.button("Solve them", type="primary")
    if pressed:
        session.submit(KEY, lambda: _start(session, series(target, read_scope(), start, end, steps)))
    widgets.refusal(KEY)
    _results(session)


def _start(session: Session, changes: list[Change]) -> None:
    """Starts solving this series of changes, in place of any earlier series."""
    draft = session.draft
    if not any(change.count(draft) for change in (changes[0], changes[-1])):
        raise InputError(f"That would change no cell: {changes[-1]}.")
    for name, _ in session.jobs.items():
        if isinstance(name, SeriesOf):
            session.jobs.drop(name)
    whole_units = session.bookmark.whole_front
    small = isinstance(draft.checked, Instance) and solving.is_small(draft.checked, whole_units)
    name = SeriesOf(session.desk.snapshot.fingerprint, tuple(changes))
    session.jobs.start(name, partial(solve_series, draft, changes, session.method, whole_units=whole_units), small)


def _results(session: Session) -> None:
    fingerprint = session.desk.snapshot.fingerprint
    name = next((name for name, _ in session.jobs.items() if isinstance(name, SeriesOf)), None)
    job = session.jobs.get(name) if name and name.draft == fingerprint else None
    if not (name and job):
        st.caption("Each step is solved on a copy. The network itself stays as it is.")
        return
    first, last = name.changes[0], name.changes[-1]
    st.subheader(literal(f"{first} to {last.amount}"), anchor=False)
    if widgets.running(job, "Solving", KEY):
        return
    if job.result is None:
        st.warning(literal(str(job.error)))
        return
    failed = {step: reason for step, reason in job.result.items() if isinstance(reason, str)}
    if failed:
        with st.expander(literal(f"No front at {words.listing(list(failed))}"), True, icon=":material/warning:"):
            st.markdown(
                "\n".join(f"- **{literal(step)}:** {literal(' '.join(why.split()))}" for step, why in failed.items())
            )
    if solved := {step: front for step, front in job.result.items() if isinstance(front, Front)}:
        for step, front in solved.items():
            for caution in summary.incomplete(front):
                st.caption(literal(f"{step}: {caution}"))
        fronts.show(session, KEY, solved)
