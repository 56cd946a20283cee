"""The frame around every page: the navigation, the heading and the messages."""

from __future__ import annotations

from contextvars import ContextVar
from pathlib import Path

import streamlit as st

from bmtsp.solver.simplex import warm_up
from bmtsp.ui import browser, heading, rule_switches, what_if, widgets
from bmtsp.ui.network import tariffs
from bmtsp.ui.session import Session, current, take_waiting_edits
from bmtsp.ui.trade_offs import candidates

PAGES = {
    "trade_offs": ("Trade-offs", ":material/scatter_plot:"),
    "network": ("Network", ":material/hub:"),
    "links": ("Constraints", ":material/rule:"),
    "compare": ("Compare", ":material/compare_arrows:"),
    "method": ("Method", ":material/function:"),
}
STYLE = """<style>
[data-testid="stMainBlockContainer"] { padding: 4rem min(3rem, 4vw) 4rem; max-width: 100rem; }
[data-testid="stMetricValue"] * { white-space: normal; overflow-wrap: anywhere; }
[data-testid="stBottomBlockContainer"] { padding: .5rem min(3rem, 4vw); max-width: 100rem; }
[data-testid="stLayoutWrapper"]:has(> .st-key-unseen) { display: none; }
[data-testid="stToastContainer"] { top: 7rem; }  /* Clear of Undo, which a toast may point to. */
.st-key-status { max-height: 38vh; overflow-y: auto; gap: .25rem; }
[data-testid="stBottom"] > div { border-top: 1px solid rgba(128, 128, 128, .25); }
.st-key-toolbar [data-testid="stFileUploaderDropzone"] {
  padding: 0 .75rem 0 0; min-height: 0; flex-flow: row nowrap; align-items: center;
}
.st-key-toolbar [data-testid="stFileUploaderDropzoneInstructions"] span { font-size: 0; }
.st-key-toolbar [data-testid="stFileUploaderDropzoneInstructions"] span::after {
  content: "or drop CSV, workbook or zip"; font-size: .875rem;
}
[data-testid="stLayoutWrapper"]:has(> [data-testid="stVerticalBlock"]:empty) { display: none; }
</style>"""
ICON = Path(__file__).with_name("icon.svg").read_text("utf-8")
"""The icon of the browser's tab. One from Streamlit's own set would be fetched from the internet."""
_navigating = ContextVar("navigating", default=False)
"""True while `run` is drawing a page, so that `page` can tell when its script was started directly."""


def run() -> None:
    """Draws the frame and the chosen page. This is one run of the dashboard."""
    take_waiting_edits()
    st.set_page_config(layout="wide", page_icon=ICON)
    pages = [  # By relative paths, as Streamlit refuses those of a network drive.
        st.Page(f"pages/{name}.py", title=title, icon=icon, default=name == "trade_offs")
        for name, (title, icon) in PAGES.items()
    ]
    chosen = st.navigation(pages, position="top")
    session = current()
    session.catch_up()
    _keep(session)
    st.html(STYLE)
    browser.attach(session.shelf.browser)
    inputs = session.inputs
    token = _navigating.set(True)
    try:
        with session.screen.drawing(chosen.title):
            heading.show(session)
            with st.container():  # Always there, so that a message does not move the editors in the page's tree.
                _messages(session, chosen.title)
            chosen.run()
    finally:
        _navigating.reset(token)
        warm_up.begin(aside=True)
    session.inherited = {}
    session.take_edits()  # Some edits may have arrived before this session had drawn their control.
    _keep(session)
    if session.inputs != inputs:
        st.rerun()


def _keep(session: Session) -> None:
    """Saves the visitor's bookmark, and puts the network's key into the address, from which a reload opens it."""
    session.keep()
    if not session.desk.key:
        st.query_params.pop("draft", None)
    elif st.query_params.get("draft") != session.desk.key:
        st.query_params["draft"] = session.desk.key


def page() -> Session:
    """Returns the session. Every page starts with this.

    A newly started server runs the file of the page that it is first asked for, without `app.py`. In that case this
    draws the frame with the page in it, and ends the script.
    """
    if not _navigating.get():
        run()
        st.stop()
    return current()


def _messages(session: Session, page: str) -> None:
    desk = session.desk
    what_if.closed(session)
    tariffs.outdated(session)
    candidates.reminder(session)
    if page != PAGES["links"][0]:
        rule_switches.reminder(session)
    if session.done:
        st.toast(widgets.literal(session.done), icon=":material/check:")
        session.done = ""
    if desk.unsaved:
        st.error(widgets.literal(desk.unsaved), icon=":material/save:")
        widgets.action("Save again", desk.save)
    for warning in desk.warnings:
        st.warning(widgets.literal(warning), icon=":material/warning:")
    if desk.warnings:
        widgets.action("Dismiss", desk.warnings.clear)
    if session.refusal:
        st.error(widgets.literal(session.refusal), icon=":material/block:")
        session.refusal = ""
