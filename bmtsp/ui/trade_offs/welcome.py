"""The introduction that a visitor sees above the front of a sample."""

from __future__ import annotations

import streamlit as st

from bmtsp.ui import saved_networks
from bmtsp.ui.session import Session


def show(session: Session) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        if not session.desk.is_sample:
            return
        st.markdown("This is a sample. Each point is a shipping plan that no other beats on both criteria: click one.")
        saved_networks.offer_latest(session)
        if st.button("Use your own data", type="primary", icon=":material/upload:"):
            st.switch_page("pages/network.py")
