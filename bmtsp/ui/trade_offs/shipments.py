"""The chosen plan's shipments, stage by stage or within the focus, beside the front."""

from __future__ import annotations

import pandas as pd
import streamlit as st

from bmtsp import words
from bmtsp.analysis import usage
from bmtsp.analysis.criteria import shipped_totals
from bmtsp.analysis.shipments import moved_by_stage, what_moved
from bmtsp.model.results.display_tables import table
from bmtsp.model.results.measure_text import values_text, with_percentages
from bmtsp.model.results.views import Focus, ProductView, View, view_of
from bmtsp.plan import Plan
from bmtsp.ui import controls, tables
from bmtsp.ui.session import Session
from bmtsp.ui.widgets import literal

MOST_STAGES_AT_ONCE = 6
MOST_MATRIX_CELLS = 40_000
PIXELS = 660
"""The shipments are at most as high as the chart and its card beside them, and scroll if they need more."""


def show(session: Session, plan: Plan, focus: Focus) -> None:
    stages, view = moved_by_stage(plan, focus), view_of(plan.instance, focus)
    shown = list(stages)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader("Shipments", anchor=False)
        if len(stages) > MOST_STAGES_AT_ONCE:
            box = controls.kept("shipments-stage")
            shown = [controls.select("Stage", box, shown, words.heading, label_visibility="collapsed", width=220)]
        forms, box = ["List", "Matrix"], controls.kept("shipments-form")
        form = controls.pills("Show as", box, forms, joined=True, label_visibility="collapsed")
    with st.container(key="what-moved"):
        if before := _plan_before(session, plan):
            st.markdown(f":orange[**Against {literal(_short_label(before))}:**] {literal(what_moved(before, plan))}.")
    pixels = sum(tables.height(len(stages[stage])) + 50 for stage in shown)
    with st.container(height=PIXELS if pixels > PIXELS else "content", border=False):
        for position, stage in enumerate(shown):
            with st.container(key=f"shipments-{position}", gap="xsmall"):
                _stage(stage, stages[stage], view, as_matrix=form == "Matrix")
    if usage.has_charges(plan.instance):
        st.caption("These figures are for transport. Totals, below, adds what is charged at the sites.")


def _plan_before(session: Session, plan: Plan) -> Plan | None:
    """Notes that this plan is shown, and returns the one that was shown before it on the same front, if any."""
    last = session.plans_seen[-1] if session.plans_seen else None
    if last is None or last.front is not plan.front:
        session.plans_seen = [plan]
    elif last.totals != plan.totals:
        session.plans_seen = [last, plan]
    return session.plans_seen[0] if len(session.plans_seen) > 1 else None


def _short_label(plan: Plan) -> str:
    return "the plan before" if plan.point_position is None else f"point {plan.point_position + 1}"


def _stage(stage: str, shipments: pd.DataFrame, view: View, as_matrix: bool) -> None:
    totals = values_text(view.instance, shipped_totals(view.instance, shipments))
    is_stage = not isinstance(view, ProductView)
    heading = words.heading(stage) if is_stage else f"All shipments{words.scope(view.focus._asdict())}"
    st.markdown(f"**{literal(heading)}** &nbsp; :gray[{literal(totals)}]")
    if shipments.empty:
        st.caption("Nothing is shipped in this stage." if is_stage else "Nothing is shipped.")
    elif as_matrix and shipments["from"].nunique() * shipments["to"].nunique() <= MOST_MATRIX_CELLS:
        matrix = usage.as_matrix(shipments.assign(quantity=shipments["quantity"] * view.weights(shipments)))
        tables.show(f"matrix-{stage}", table(("from \\ to", matrix.index), *matrix.items()))
    else:
        if as_matrix:
            st.caption(f"This {'stage' if is_stage else 'plan'} is too large for a matrix.")
        in_heading = [column for column, name in view.focus._asdict().items() if name]
        tables.show(f"list-{stage}", with_percentages(view.instance, shipments.drop(columns=in_heading)))
