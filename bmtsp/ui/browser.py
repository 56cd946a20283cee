"""Ties a session to its browser, by a cookie that identifies its networks and by the scripts that every page needs."""

from __future__ import annotations

import streamlit as st

from bmtsp.ui import copy_guard, presses, zoom

COOKIE = "bmtsp-browser"
COOKIE_SECONDS = 400 * 24 * 3600
"""The cookie's lifetime, which is the longest that Chromium allows. Each visit renews it."""


def secret() -> object:
    """Returns the value of this browser's cookie, which is unchecked and may be missing."""
    return st.context.cookies.get(COOKIE)


def attach(secret: str) -> None:
    """Sets the cookie to `secret`, and adds the dashboard's scripts to the page in a hidden container."""
    cookie = f"{COOKIE}={secret}; path=/; max-age={COOKIE_SECONDS}; samesite=strict"
    with st.container(key="unseen"):
        scripts = f'<script>document.cookie = "{cookie}"</script>{copy_guard.HTML}{presses.HTML}{zoom.HTML}'
        st.html(scripts, unsafe_allow_javascript=True)
        _redraw_on_reconnecting()


@st.fragment(run_every=24 * 3600)
def _redraw_on_reconnecting() -> None:
    """Draws nothing, but makes the browser ask a restarted server to draw the page again.

    Only a page with a timed fragment does that. Any other would go on showing widgets that the server never made.
    """
