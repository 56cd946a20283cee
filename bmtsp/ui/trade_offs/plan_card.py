"""The card below the chart, which describes the chosen plan, steps to its neighbours and exports it."""

from __future__ import annotations

from functools import partial

import streamlit as st

from bmtsp.analysis.criteria import has_trips
from bmtsp.analysis.loops import loop_warnings
from bmtsp.analysis.shipments import further_measures
from bmtsp.analysis.standing import limit_texts
from bmtsp.analysis.unmet import unmet_sentences
from bmtsp.exports import PLAN_FORMATS, summary
from bmtsp.exports.csv_and_json import front_csv
from bmtsp.front import Front
from bmtsp.model.instance import Instance
from bmtsp.model.measures import MeasureKind
from bmtsp.model.results.measure_text import kind_of, value_text
from bmtsp.model.tables.short_descriptions import LOST
from bmtsp.plan import Plan
from bmtsp.ui import downloads, presses, widgets
from bmtsp.ui.session import Session
from bmtsp.ui.trade_offs.chosen_plan import (
    choose_point,
    chosen_plan,
    is_current,
    offer_whole_units,
    plan_on_the_front,
    whole_units_job,
)
from bmtsp.ui.trade_offs.shortcuts import shortcuts
from bmtsp.ui.widgets import literal
from bmtsp.workspace.solves.choice import (
    neighbour,
)

EXPORTS = {".xlsx": "Excel workbook", ".csv": "Plan as CSV", ".json": "Plan as JSON", ".html": "HTML report"}
MOST_FURTHER_TOTALS = 4
"""Besides the criteria and the limited measures, the card shows the totals of this many other columns."""


def plan_card(session: Session, front: Front) -> Plan | None:
    """Draws the card and the shortcuts below it, and returns the chosen plan, if there is one."""
    with st.container(border=True, key="plan-card", gap="xsmall"):
        plan = chosen_plan(session, front)
        with st.container(horizontal=True, vertical_alignment="center"):
            st.subheader(literal(plan.label if plan else "No plan is chosen"), anchor=False)
            _steps(session, front, plan)
        if plan:
            _describe(plan)
            whole = whole_units_job(session, front)
            if (not whole or whole.error) and is_current(session, front) and (plan.quantities % 1).any():
                offer_whole_units(session, front)
    shortcuts(session, front)
    return plan


def _describe(plan: Plan) -> None:
    """Shows the plan's totals, where it stands on the front, and any warnings about it."""
    instance = plan.instance
    with st.container(horizontal=True, gap="medium"):
        for name, total in zip(instance.criteria, plan.totals, strict=True):
            st.metric(literal(name), value_text(instance, name, total), width="content")
        for name, value in further_measures(plan, MOST_FURTHER_TOTALS).items():
            st.metric(literal(name), value_text(instance, name, value), help=_hint(instance, name), width="content")
    st.markdown(literal("\n".join(summary.explanation(plan))))
    for sentence in unmet_sentences(plan.instance, plan.levels):
        st.warning(literal(sentence), icon=":material/production_quantity_limits:")
    for warning in loop_warnings(plan):
        st.warning(literal(warning), icon=":material/sync:")


def _hint(instance: Instance, name: str) -> str:
    """Explains a measure that is not a criterion."""
    if bounds := limit_texts(instance).get(name):
        return f"A rule keeps it {bounds}. It is not weighed."
    if name == LOST and instance.breakdown:
        return "What is lost on the way and in stock, counted by size. It is not weighed."
    if kind_of(instance, name) is MeasureKind.OPEN:
        return "How many of the candidates are open. It is not weighed."
    trips = ", with what is paid for trips and at the sites" * has_trips(instance)
    return f"Its rate times the quantity, over all shipments{trips}. It is not weighed."


def _steps(session: Session, front: Front, plan: Plan | None) -> None:
    """Draws the Previous and Next buttons and the Export menu."""

    def target(direction: int) -> int:
        chosen = plan_on_the_front(session, front)
        return neighbour(front, chosen.totals, direction) if isinstance(chosen, Plan) else min(direction, 0)

    def go(direction: int) -> None:
        """Steps from the choice as it is now, which may not have been drawn yet."""
        choose_point(session, front, target(direction))

    with st.container(horizontal=True, width="content", gap="xsmall"):
        for label, icon, direction in (("Previous", "chevron_left", -1), ("Next", "chevron_right", 1)):
            is_last = not 0 <= target(direction) < len(front)
            widgets.action(
                label,
                partial(go, direction),
                key=f"{presses.COUNTED}-{label}",
                icon=f":material/{icon}:",
                disabled=is_last,
            )
        stem = widgets.file_stem(front.instance.title)
        with st.popover("Export", icon=":material/download:", type="primary"):
            if plan:
                for ending, label in EXPORTS.items():
                    downloads.button(
                        label, partial(PLAN_FORMATS[ending], plan), f"{stem}-plan{ending}", width="stretch"
                    )
            downloads.button("Front as CSV", partial(front_csv, front), f"{stem}-front.csv", width="stretch")
