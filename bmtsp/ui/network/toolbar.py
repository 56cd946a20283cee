"""The Network page's toolbar: upload, start blank, open a sample, edit the title and criteria, and download."""

from __future__ import annotations

from functools import partial

import streamlit as st

from bmtsp.ui import controls, widgets
from bmtsp.ui.network import VIEWS, criteria, downloading, uploading
from bmtsp.ui.session import Session
from bmtsp.workspace.sources import samples
from bmtsp.workspace.sources.blank import blank
from bmtsp.workspace.storage.store import SAMPLE


def toolbar(session: Session) -> None:
    with st.container(horizontal=True, vertical_alignment="center", key="toolbar"):
        uploading.uploader(session, "Upload your files", label_visibility="collapsed", width=340)
        with st.popover("Start blank", icon=":material/note_add:", key=f"blank-{session.loads}"):
            _blank_form(session)
        with st.popover("Open a sample", icon=":material/folder_open:", key=f"samples-{session.loads}"):
            for name, description in samples.DESCRIPTIONS.items():
                widgets.action(description, partial(_open_sample, session, name), type="tertiary")
        with st.popover("Title and criteria", icon=":material/edit:"):
            criteria.show(session)
        with st.popover("Download", icon=":material/download:"):
            downloading.show(session)


def _open_sample(session: Session, name: str) -> None:
    session.start(SAMPLE, samples.sample_draft(name))


def _blank_form(session: Session) -> None:
    usual = {"Origins": "", "Destinations": "", "First": "cost", "Second": "time", "square": False}
    usual |= {"Products": "", "Periods": ""}
    boxes = {name: controls.kept(f"blank-{name}", value) for name, value in usual.items()}

    def start() -> None:
        origins, destinations, first, second, square, products, periods = (box.latest() for box in boxes.values())
        draft = blank(origins, destinations, (first, second), square, products, periods)
        session.bookmark.clear_fields("blank-")
        session.start("start blank", draft)
        session.bookmark.tabs[VIEWS] = "Matrices"

    with st.form("blank", border=False, width=420):
        for side, example in (("Origins", "3, or Leeds, Derby"), ("Destinations", "4, or York, Bath, Ely")):
            controls.text(f"{side}: how many, or their names", boxes[side], placeholder=example)
        with st.container(horizontal=True):
            for which in ("First", "Second"):
                controls.text(f"{which} criterion", boxes[which])
        with st.container(horizontal=True):
            for which, example in (("Products", "apples, pears"), ("Periods", "12, or May, June")):
                controls.text(f"{which}, if any", boxes[which], placeholder=example)
        controls.checkbox("Transshipment: goods may pass through any site", boxes["square"])
        widgets.action("Make the tableau", partial(session.submit, "blank", start), submit=True, type="primary")
    widgets.refusal("blank")
