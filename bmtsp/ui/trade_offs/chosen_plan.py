"""Finds the plan that the visitor has chosen, and its form in whole units if that is asked for."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import streamlit as st

from bmtsp.errors import BmtspError
from bmtsp.front import Front
from bmtsp.model.results.front import budget_text
from bmtsp.plan import Plan
from bmtsp.ui import solving, widgets
from bmtsp.ui.session import Memo, Session
from bmtsp.ui.widgets import literal
from bmtsp.workspace.solves.choice import (
    Budget,
    Choice,
    Point,
    Price,
    in_whole_units,
    whole_units_aim,
)
from bmtsp.workspace.solves.jobs import Job, JobName

PLAN = Memo[Plan | BmtspError]()


@dataclass(frozen=True)
class WholeUnitsOf(JobName[Plan]):
    """The name of a job that finds the plan in whole units for a choice on a front."""

    front: Front
    choice: Choice


def plan_on_the_front(session: Session, front: Front) -> Plan | BmtspError:
    """Returns the chosen plan with any fractions, or the error that says why the front has none for this choice."""

    def choose() -> Plan | BmtspError:
        try:
            return session.choice.plan(front)
        except BmtspError as error:
            return error

    return session.remember(PLAN, (front, session.choice), choose)


def chosen_plan(session: Session, front: Front) -> Plan | None:
    """Returns the chosen plan, in whole units once those are found, or shows why there is none."""
    plan = plan_on_the_front(session, front)
    if isinstance(plan, BmtspError):
        st.error(literal(str(plan)))
        return None
    job = whole_units_job(session, front)
    if job and widgets.running(job, "Looking for the best whole-unit plan", "whole"):
        return plan
    if job and job.error:
        st.warning(literal(str(job.error)))
    return job.result if job and job.result else plan


def whole_units_job(session: Session, front: Front) -> Job[Plan] | None:
    """Returns the job that finds the chosen plan in whole units, if the bookmark asks for them."""
    choice = session.choice
    if session.bookmark.whole_units != session.desk.snapshot.fingerprint or not is_current(session, front):
        return None
    name = WholeUnitsOf(front, choice)
    return session.jobs.get(name) or session.jobs.start(
        name, lambda job: in_whole_units(choice, front, job.cancel), False
    )


def is_current(session: Session, front: Front) -> bool:
    """Whether the front is the draft's own, and not a stale one or one that a search is still improving."""
    job = session.jobs.get(solving.front_name(session, session.desk.snapshot.fingerprint))
    return bool(job and job.result is front)


def choose_point(session: Session, front: Front, position: int) -> None:
    """Chooses the point at `position`, or the nearer end of the front if there is no such point."""
    session.choice = Point.at(front, min(max(position, 0), len(front) - 1))


def offer_whole_units(session: Session, front: Front) -> None:
    """Says that the plan ships fractions, beside a button that starts the search for whole units if it can work."""

    def find() -> None:
        session.jobs.drop(WholeUnitsOf(front, session.choice))  # An earlier search may have been cancelled.
        session.bookmark.whole_units = session.desk.snapshot.fingerprint

    aim, instance = whole_units_aim(session.choice, front), front.instance
    if instance.breakdown and instance.breakdown.has_fractions:
        st.caption("Whole units cannot be found, as a loss share or a recipe takes fractions of a quantity.")
        return
    if isinstance(aim, Budget):
        hint = f"with {budget_text(instance, aim.axis, aim.limit)}"
    else:
        hint = "at this price" if isinstance(aim, Price) else f"on {instance.criteria[aim.axis]}"
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption("This plan ships fractions of units.", width="content")
        widgets.action("Find whole units", find, help=literal(f"The best integer plan {hint}"))
        whole_front, hint = partial(solving.want_whole_front, session, True), "Solve again, without any fractions"
        widgets.action("Whole front in whole units", whole_front, help=hint, type="tertiary")
