"""The design rules in words, each with its value in the chosen plan and the means to switch, change and remove it."""

from __future__ import annotations

from functools import partial

import numpy as np
import streamlit as st

from bmtsp import words
from bmtsp.charts.fronts import overlay_figure
from bmtsp.errors import BmtspError
from bmtsp.files.typed import typed_number
from bmtsp.model.measures import MeasureKind
from bmtsp.plan import Plan
from bmtsp.ui import controls, rule_comparison, rule_switches, solving, widgets
from bmtsp.ui.links.rule_form import typed_count, typed_share
from bmtsp.ui.session import Memo, Session
from bmtsp.ui.widgets import literal
from bmtsp.workspace import measures
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits import rule_changes
from bmtsp.workspace.rule_cells import Rule
from bmtsp.workspace.views import rule_sentences

CHART_PIXELS = 320
LABELS = {"min": "At least", "max": "At most"}
THRESHOLD = "threshold"
STANDINGS = Memo[list[str]]()


def show(session: Session) -> None:
    """Lists the rules. It comes after the solve has been started, so that they can show their values."""
    draft = session.draft
    if not draft.rules:
        return
    front = solving.latest_front(session, job, 0) if (job := solving.present_job(session)) else None
    try:
        plan = session.choice.plan(front) if front else None
    except BmtspError:  # No plan meets the chosen budget any more.
        plan = None
    standings = session.remember(STANDINGS, (draft, front, session.choice), partial(_standings, draft, plan))
    for rule, standing in zip(draft.rules, standings, strict=True):
        _line(session, rule, standing)
    if job and not job.done():
        solving.redraw_when_better(session, job, 0)
    if comparison := rule_comparison.show(session, front, plan):
        figure = overlay_figure({"With the rule": comparison.ruled, "Without it": comparison.free})
        widgets.chart(figure.update_layout(height=CHART_PIXELS), "rule-cost")


def _standings(draft: Draft, plan: Plan | None) -> list[str]:
    return [rule_sentences.standing(draft, rule, plan) if plan else "" for rule in draft.rules]


def _line(session: Session, rule: Rule, standing: str) -> None:
    name = widgets.stable_key("stated", rule.table, rule.subject, rule.values[0])
    switch = controls.Binding(name, rule.is_on, partial(rule_switches.switch, session, rule))
    with st.container(horizontal=True, vertical_alignment="center", key=f"line-{name}"):
        controls.checkbox(literal(rule_switches.sentence(session, rule)), switch, as_switch=True)
        st.caption(literal(standing if rule.is_on else f"Switched off. {standing}"), width="stretch")
        if len(rule.values) == 1:
            with st.popover("Change", type="tertiary"):
                _change_form(session, rule, f"{name}-")
        remove = partial(session.edit, "remove a rule", lambda draft: rule_changes.removed(draft, rule))
        widgets.action("Remove", remove, type="tertiary", key=f"remove-{name}")
    widgets.refusal(f"{name}-")


def _change_form(session: Session, rule: Rule, prefix: str) -> None:
    """Draws a box for each of the rule's numbers. A share is typed as a percentage."""
    measure = measures.meaning(session.draft, rule.subject) if rule.table == "limits" else None
    kind = measure.kind if measure else None
    texts = {name: cell for name, cell in rule.cells.items() if cell or kind is not MeasureKind.LONGEST}
    if measure and kind is MeasureKind.OVER:
        shares = {name: rule_sentences.number_in(cell) for name, cell in texts.items()}
        texts = {name: "" if np.isnan(share) else f"{100 * share:.12g}%" for name, share in shares.items()}
        texts[THRESHOLD] = words.exact(measure.threshold)
    boxes = {name: controls.kept(prefix + name, text) for name, text in texts.items()}
    readers = {MeasureKind.OVER: typed_share, MeasureKind.OPEN: typed_count}
    read = readers[kind] if kind in readers else partial(typed_number, what="amount")

    def change() -> None:
        typed, name = {column: box.latest().strip() for column, box in boxes.items()}, ""
        if measure and THRESHOLD in typed:
            name = measures.over(measure.of, typed_number(typed.pop(THRESHOLD), THRESHOLD))
        amounts = {column: read(typed[column]) if typed.get(column) else None for column in rule.columns}
        session.change("change a rule", rule_changes.changed(session.draft, rule, amounts, name))
        session.bookmark.clear_fields(prefix)

    with st.form(f"form-{prefix}", border=False):
        for name, box in boxes.items():
            controls.text(literal(LABELS.get(name, name[:1].upper() + name[1:])), box)
        widgets.action("Change rule", partial(session.submit, prefix, change), submit=True, type="primary")
