"""Open a network, and edit its stages, sites and lanes."""

import streamlit as st

from bmtsp.ui import lanes, opening, shell, solving, stages

session = shell.page()
opening.toolbar(session)
status = st.container()
stage = stages.choose(session)
stages.sites(session, stage)
lanes.show(session, stage)
with status:
    solving.status(session)
