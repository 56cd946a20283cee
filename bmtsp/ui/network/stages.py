"""Choosing a stage, and adding, copying, renaming or removing one."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import streamlit as st

from bmtsp import words
from bmtsp.ui import controls, widgets
from bmtsp.ui.network import selectors
from bmtsp.ui.session import Session
from bmtsp.ui.widgets import literal
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits import structure

MOST_BUTTONS = 8
"""Up to this many stages are shown as buttons, and more as a list."""


def choose(session: Session) -> str:
    """Draws the choice of a stage and the menu that edits the stages, and returns the chosen one.

    A network with products or periods has the choice of those instead, and all its rows are in one stage.
    """
    stages = session.draft.stages
    if session.draft.is_short:
        selectors.show(session)
        return stages[0]
    box = controls.Binding("stage", session.bookmark.stage, partial(setattr, session.bookmark, "stage"))

    def named(step: str, change: Callable[[Draft, str], Draft], name: str) -> None:
        if stage in session.draft.stages:  # A second click on a button finds it renamed already.
            session.change(step, change(session.draft, name))
            session.bookmark.stage = name.strip()

    with st.container(horizontal=True, vertical_alignment="center"):
        if len(stages) <= MOST_BUTTONS:
            stage = controls.pills("Stage", box, stages, words.heading, joined=True, label_visibility="collapsed")
        else:
            stage = controls.select("Stage", box, stages, words.heading, label_visibility="collapsed", width=280)
        with st.popover("Edit stages", type="tertiary", icon=":material/edit:"):
            controls.name_form(
                "add-stage", "New stage", "Add stage", partial(named, "add a stage", structure.add_stage)
            )
            copy = partial(named, "copy a stage", lambda draft, name: structure.copy_stage(draft, stage, name))
            controls.name_form("copy-stage", literal(f"Name for a copy of {words.stage(stage)}"), "Copy stage", copy)
            rename = partial(named, "rename a stage", lambda draft, name: structure.rename_stage(draft, stage, name))
            controls.name_form("rename-stage", literal(f"New name for {words.stage(stage)}"), "Rename stage", rename)
            remove = partial(session.edit, "remove a stage", lambda draft: structure.remove_stage(draft, stage))
            widgets.action(
                literal(f"Remove {words.stage(stage)}"), remove, icon=":material/delete:", disabled=len(stages) == 1
            )
            selectors.way_in(session)
    return stage
