"""Edit the links and the handovers."""

import streamlit as st

from bmtsp.ui import links, shell, solving

session = shell.page()
status = st.container()
links.terms(session)
links.handovers(session)
with status:
    solving.status(session)
