"""What ties a session to its browser: the secret that names its networks, and a redraw after a lost connection."""

from __future__ import annotations

import streamlit as st

from bmtsp.ui import copy_guard, presses, zoom

COOKIE = "bmtsp-browser"
COOKIE_SECONDS = 400 * 24 * 3600
"""The most that Chromium allows. Each visit starts them again."""


def secret() -> object:
    return st.context.cookies.get(COOKIE)


def attach(secret: str) -> None:
    cookie = f"{COOKIE}={secret}; path=/; max-age={COOKIE_SECONDS}; samesite=strict"
    with st.container(key="unseen"):
        scripts = f'<script>document.cookie = "{cookie}"</script>{copy_guard.HTML}{presses.HTML}{zoom.HTML}'
        st.html(scripts, unsafe_allow_javascript=True)
        _redraw_on_reconnecting()


@st.fragment(run_every=24 * 3600)
def _redraw_on_reconnecting() -> None:
    """Only a page with a timed fragment asks a restarted server to draw it. Others show widgets that it never made."""
