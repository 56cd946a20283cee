"""Switches design rules off and on, and knows which one the visitor is weighing up."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import streamlit as st

from bmtsp.ui import widgets
from bmtsp.ui.session import Memo, Session
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits import rule_changes
from bmtsp.workspace.rule_cells import Rule
from bmtsp.workspace.storage.snapshot import Snapshot
from bmtsp.workspace.views import rule_sentences

COMPARED = "compared-rule"
"""The bookmark's field with the table, the subject and one value of the rule that was switched last."""


class Rival(NamedTuple):
    """The present draft with one rule switched the other way. `rule` is as it is in the present draft."""

    rule: Rule
    draft: Draft
    fingerprint: str


RIVAL, SENTENCES = Memo[Rival](), Memo[dict[Rule, str]]()


def sentence(session: Session, rule: Rule) -> str:
    """Returns a rule of the present draft in words."""
    draft = session.draft
    said = session.remember(SENTENCES, draft, dict)
    return said.get(rule) or said.setdefault(rule, rule_sentences.sentence(draft, rule))


def switch(session: Session, rule: Rule, on: bool) -> None:
    """Switches a rule as one step, and asks for the fronts with it and without it."""
    session.change(f"switch a rule {'on' if on else 'off'}", rule_changes.switched(session.draft, rule, on))
    session.bookmark.fields[COMPARED] = list(rule.key(rule.values[0]))
    session.solve_wanted = True


def stop_comparing(session: Session) -> None:
    session.bookmark.fields.pop(COMPARED, None)


def rival(session: Session) -> Rival | None:
    """Returns the draft to compare with. It is made from the present one, so the two differ only in the rule."""
    draft, key = session.draft, session.bookmark.fields.get(COMPARED)
    rules = (rule for rule in draft.rules if any(list(rule.key(own)) == key for own in rule.values))
    if not key or not (rule := next(rules, None)):
        return None

    def make() -> Rival:
        other = rule_changes.switched(draft, rule, not rule.is_on)
        return Rival(rule, other, Snapshot.of(other, (draft, session.desk.snapshot)).fingerprint)

    return session.remember(RIVAL, (draft, rule), make)


def reminder(session: Session) -> None:
    """Names the rules that are switched off on every page, as their cells are still in the tables."""
    for number, rule in enumerate(rule for rule in session.draft.rules if not rule.is_on):
        with st.container(horizontal=True, vertical_alignment="center"):
            said = widgets.literal(f"Switched off: {sentence(session, rule)}")
            st.caption(f":material/toggle_off: {said}", width="content")
            widgets.action("Switch on", partial(switch, session, rule, True), type="tertiary", key=f"switch-{number}")
