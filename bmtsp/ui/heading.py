"""The line above every page: the title, whether the work is saved, and the menus that every page has."""

from __future__ import annotations

import streamlit as st

from bmtsp.ui import presses, saved_networks, what_if
from bmtsp.ui.session import Session
from bmtsp.ui.widgets import literal


def show(session: Session) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title(literal(session.draft.title or saved_networks.UNTITLED), anchor=False)
        with st.container(horizontal=True, vertical_alignment="center", width="content"):
            _saved(session)
            what_if.menu(session)
            saved_networks.menu(session)
            _undo_and_redo(session)


def _saved(session: Session) -> None:
    """Shows a badge that says whether the network is saved. An untouched sample has none."""
    desk = session.desk
    if desk.unsaved:
        st.badge("Not saved", icon=":material/cloud_off:", color="red")
    elif desk.key and not desk.is_sample:
        hint = "Every change is saved at once. Find it again under Your networks, or at this address."
        st.badge("Saved", icon=":material/check:", color="gray", help=hint)
    else:
        st.empty()


def _undo_and_redo(session: Session) -> None:
    for label, icon, direction in (("Undo", ":material/undo:", -1), ("Redo", ":material/redo:", 1)):
        step = session.step(direction)
        st.button(
            label,
            key=f"{presses.COUNTED}-{label}",
            icon=icon,
            help=step and f"{label}: {literal(step)}",
            disabled=not step,
            type="tertiary",
            on_click=session.go,
            args=(direction,),
        )
