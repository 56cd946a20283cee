"""The Download menu: the network as it stands, and the template."""

from __future__ import annotations

from functools import partial

import streamlit as st

from bmtsp.files.writing.instances import instance_csv, instance_xlsx
from bmtsp.model.instance import Instance
from bmtsp.ui import downloads, widgets
from bmtsp.ui.session import Memo, Session
from bmtsp.workspace.sources import samples
from bmtsp.workspace.sources.network_files import network_csv, network_xlsx, remarks

REMARKS = Memo[list[str]]()


def show(session: Session) -> None:
    draft, stem = session.draft, widgets.file_stem(session.draft.title)
    if isinstance(draft.checked, Instance):
        downloads.button("Network as CSV", partial(network_csv, draft), f"{stem}.csv", width="stretch")
        downloads.button("Network as Excel", partial(network_xlsx, draft), f"{stem}.xlsx", width="stretch")
    else:
        downloads.button("Unfinished network as CSV", partial(network_csv, draft), f"{stem}.csv", width="stretch")
    for sentence in session.remember(REMARKS, draft, partial(remarks, draft)):
        st.caption(widgets.literal(sentence), width=280)
    for label, export, ending in (("CSV", instance_csv, "csv"), ("Excel", instance_xlsx, "xlsx")):
        downloads.button(
            f"Template as {label}", partial(export, samples.template()), f"template.{ending}", width="stretch"
        )
