"""Solves the network with one rule switched the other way, and says what that rule costs."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import streamlit as st

from bmtsp.analysis.rule_costs import rule_cost
from bmtsp.errors import InfeasibleError
from bmtsp.front import Front
from bmtsp.model.instance import Instance
from bmtsp.plan import Plan
from bmtsp.ui import rule_switches, solving, widgets
from bmtsp.ui.session import Memo, Session
from bmtsp.ui.widgets import literal

COST = Memo[str]()
RIVAL_SLOT = 1


class Comparison(NamedTuple):
    """The fronts of one network with a rule and without it."""

    ruled: Front
    free: Front


def show(session: Session, front: Front | None, plan: Plan | None) -> Comparison | None:
    """Says what the rule that was switched last costs, and returns both fronts as far as they have been found.

    Nothing is compared while the present draft waits to be solved, as `front` is then that of another network.
    """
    rival = rule_switches.rival(session)
    if not rival or not (job := solving.present_job(session)):
        return None
    with st.container(border=True, key="rule-comparison"):
        with st.container(horizontal=True, vertical_alignment="center"):
            said = literal(rule_switches.sentence(session, rival.rule))
            st.markdown(f"**What this rule costs:** {said}", width="stretch")
            widgets.action("Stop comparing", partial(rule_switches.stop_comparing, session), type="tertiary")
        other = _other_front(session, rival)
        if other and rival.rule.is_on and isinstance(job.error, InfeasibleError):
            st.markdown("There are plans without this rule, but none with it.")
        if not (front and other):
            return None
        fronts = Comparison(front, other) if rival.rule.is_on else Comparison(other, front)
        budget = plan.totals[1] if plan and len(front) > 1 else None
        st.markdown(literal(session.remember(COST, (fronts, budget), partial(rule_cost, *fronts, budget))))
    return fronts


def _other_front(session: Session, rival: rule_switches.Rival) -> Front | None:
    """Returns the rival's front so far, and shows its progress or why it has none."""
    how = "without the rule" if rival.rule.is_on else "with the rule"
    if not isinstance(instance := rival.draft.checked, Instance):
        st.caption(literal(f"The network has a fault {how}. {instance}"))
        return None
    job = solving.solve_job(session, instance, rival.fingerprint)
    if not job.done(within=max(0.0, widgets.PATIENCE_SECONDS - job.age())):
        found = solving.latest_front(session, job, RIVAL_SLOT)
        solving.redraw_when_better(session, job, RIVAL_SLOT, f"Solving {how}")
        return found
    if isinstance(job.error, InfeasibleError):
        st.markdown(literal(f"There is no plan {how}. {job.error}"))
    elif not (job.result and job.result.complete):
        again = partial(solving.solve_job, session, instance, rival.fingerprint, again=True)
        st.caption(literal(f"The solve {how} did not finish. {job.error or ''}"))
        widgets.action(f"Solve {how} again", again)
    return job.result
