"""This browser's networks, to open, rename or delete."""

from __future__ import annotations

import time
from functools import partial

import streamlit as st

from bmtsp import words
from bmtsp.errors import InputError
from bmtsp.ui import controls, widgets
from bmtsp.ui.session import Session
from bmtsp.ui.widgets import literal
from bmtsp.workspace.storage.desk import Desk
from bmtsp.workspace.storage.store import Summary

UNTITLED = "Untitled network"
ACTIONS = ("Rename", "Delete")


def menu(session: Session) -> None:
    if not (popover := controls.menu("Your networks", ":material/folder:")):
        session.acting = None
        return
    with popover, st.container(width=480):
        networks = session.shelf.networks()
        st.caption("What you upload or change in this browser is saved by itself, and listed here.")
        for network in networks:
            _entry(session, network)


def offer_latest(session: Session) -> None:
    """Draws a button that opens this browser's most recent network, if it has any."""
    for network in session.shelf.networks()[:1]:
        label = literal(f"Go on with {words.shortened(network.title or UNTITLED, 32)}")
        widgets.action(label, partial(session.reopen, network.key), icon=":material/history:")


def _entry(session: Session, network: Summary) -> None:
    key, title = network.key, network.title or UNTITLED
    when = "open now" if key == session.desk.key else words.ago(time.time() - network.saved)
    with st.container(horizontal=True, vertical_alignment="center", key=f"network-{key}"):
        with st.container(gap=None):
            widgets.action(literal(title), partial(_open, session, key), key=f"open-{key}", type="tertiary")
            st.caption(when)
        acting = controls.pills("Action", _acting(session, key), ACTIONS, required=False, label_visibility="collapsed")
    if acting == "Rename":
        controls.name_form(f"title-{key}", "New title", "Save title", partial(_rename, session, key))
    elif acting == "Delete":
        st.caption(
            "Its history and scenarios go with it, and its address stops working for everyone. This cannot be undone."
        )
        delete = partial(session.attempt, partial(_delete, session, key))
        widgets.action("Delete for good", delete, key=f"delete-{key}", icon=":material/delete:")


def _acting(session: Session, key: str) -> controls.Binding[str | None]:
    """Binds the choice of Rename or Delete for one network. Only one network at a time has such a choice."""

    def change(action: str | None) -> None:
        session.acting = (key, action) if action else None

    action = session.acting[1] if session.acting and session.acting[0] == key else None
    return controls.Binding(f"act-{key}", action, change)


def _open(session: Session, key: str) -> None:
    session.menu = ""
    if key != session.desk.key:
        session.reopen(key)


def _rename(session: Session, key: str, title: str) -> None:
    if not title.strip():
        raise InputError("Type a title for the network.")
    if key == session.desk.key:
        session.desk.rename(title.strip())
    else:
        desk = Desk(session.store, key, lambda: session.draft)
        if desk.key != key:
            raise InputError("That network cannot be renamed, as it does not open whole. Open it to see why.")
        desk.rename(title.strip())
        if desk.unsaved:
            raise InputError(desk.unsaved)
        session.rename_left(desk)
    session.acting = None


def _delete(session: Session, key: str) -> None:
    session.shelf.delete(key)
    session.forget(key)
    if key == session.desk.key:
        session.reopen(None)
