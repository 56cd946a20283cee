"""The tab that shows where on the front each candidate is open, and what it costs to force one open or shut."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import streamlit as st

from bmtsp import words
from bmtsp.analysis import prices
from bmtsp.analysis.openings import candidates_table
from bmtsp.charts.fronts import overlay_figure
from bmtsp.front import Front
from bmtsp.model.instance import Instance
from bmtsp.model.results.measure_text import with_percentages
from bmtsp.model.schema import OPEN, SHUT
from bmtsp.plan import Plan
from bmtsp.ui import controls, solving, tables, widgets
from bmtsp.ui.session import Memo, Session
from bmtsp.ui.widgets import literal
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits import forcing
from bmtsp.workspace.solves.jobs import Job, JobName
from bmtsp.workspace.storage.snapshot import Snapshot

UNFORCED = Memo[Draft]()


@dataclass(frozen=True)
class UnforcedFrontOf(JobName[Front]):
    """The name of a job that solves a draft with none of its candidates forced."""

    solve: solving.FrontOf


def show(session: Session, front: Front, plan: Plan) -> None:
    activities = front.instance.activities
    listed = with_percentages(front.instance, candidates_table(front, plan.levels))
    left, right = st.columns([3, 2], gap="medium")
    with left:
        tables.show("candidates", listed, whole=listed.columns[-1:].tolist())
    with right:
        _controls(session, activities.candidates.names)
        if forcing.forced(session.draft):
            _cost_of_forcing(session, front, plan)


def reminder(session: Session) -> None:
    """Names the forced sites on every page, with a button that frees them, as forcing may have left no plan."""
    if forced := forcing.forced(session.draft):
        listed = words.listing([f"{site} {state}" for site, state in forced.items()], most=4)
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(f":material/push_pin: {literal(f'Forced: {listed}.')}", width="content")
            widgets.action("Stop forcing", partial(_edit, session, "stop forcing", forcing.unforced), type="tertiary")


def _edit(session: Session, step: str, change: Callable[[Draft], Draft]) -> None:
    session.solve_wanted = session.edit(step, change)


def _controls(session: Session, names: tuple[str, ...]) -> None:
    box = controls.kept("candidate", names[0])

    def force(state: str) -> None:
        site = box.latest() if box.latest() in names else names[0]
        step = f"force {site} {state}" if state else f"stop forcing {site}"
        _edit(session, step, lambda draft: forcing.force(draft, site, state))

    with st.container(horizontal=True, vertical_alignment="bottom"):
        site = controls.select("Candidate", box, names, width=200)
        now = forcing.forced(session.draft).get(site, "")
        for label, state in (("Force open", OPEN), ("Force shut", SHUT), ("Let the solver decide", "")):
            if state != now:
                widgets.action(label, partial(force, state))


def _cost_of_forcing(session: Session, front: Front, plan: Plan) -> None:
    """Compares the chosen plan with the best unforced plan that is as good on the second criterion."""
    job = _unforced_job(session)
    if not job or widgets.running(job, "Solving with nothing forced", "unforced") or not job.result:
        return
    free, budgeted = job.result, front.instance.criteria[1]
    if not (free.complete and front.complete):
        st.caption("What forcing costs is known once both fronts are complete.")
        return
    rival = free.plan_within(budgeted, plan.totals[1])
    said = f"With nothing forced, the best plan that is as good on {budgeted} has"
    first, second = (
        own if math.isclose(own, other) else other for own, other in zip(plan.totals, rival.totals, strict=True)
    )
    st.markdown(literal(f"{said} {prices.step(front.instance, plan.totals, (first, second))}."))
    figure = overlay_figure({"Nothing forced": free, "Forced": front}, chosen={"Forced": plan.totals})
    widgets.chart(figure.update_layout(height=320), "unforced")


def _unforced_job(session: Session) -> Job[Front] | None:
    """Returns the job that solves the network with nothing forced.

    The one from before forcing is used if it is kept.
    """
    draft = session.remember(UNFORCED, session.draft, lambda: forcing.unforced(session.draft))
    solve = solving.front_name(session, Snapshot.of(draft, (session.draft, session.desk.snapshot)).fingerprint)
    job = session.jobs.get(solve) or session.jobs.get(UnforcedFrontOf(solve))
    if job or not isinstance(instance := draft.checked, Instance):
        return job
    return session.jobs.start(UnforcedFrontOf(solve), partial(solving.solve_as, solve, instance), False)
