"""Streamlit's elements as this dashboard uses them."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

import streamlit as st

from bmtsp.charts.style import PLOTLY_CONFIG
from bmtsp.ui.session import current
from bmtsp.workspace.solves.jobs import Job
from bmtsp.workspace.storage.snapshot import digest

PATIENCE_SECONDS = 1.5
"""A run waits until a job is this old before it shows the job's progress instead of its result."""
BOX_PIXELS = 170
MARKUP = re.compile(r"[\\`*_\[\]<>#|~$&]|:(?=\S)|^[-+=]")
"""Matches the characters that Markdown would take for markup, which a backslash makes plain."""
# Streamlit finds emoji, icons, addresses and arrows even in escaped text. An invisible joiner breaks each up.
LIVE = re.compile(r":(?=[\w+-]+[:/\[]|//)|(?<=www)\.|@(?=\w)|(?<!\S)(?:<(?=[-=])|-(?=[->])|[>~](?==))", re.I)


def literal(text: str) -> str:
    """Returns Markdown that shows `text` as it is, line by line."""
    text = LIVE.sub(lambda found: f"\u2060{found[0]}\u2060", text)
    lines = (MARKUP.sub(r"\\\g<0>", line.strip()) for line in text.splitlines())
    return "  \n".join(re.sub(r"^([0-9]+)([.)])(?= |$)", r"\1\\\2", line) for line in lines)


def stable_key(name: str, *parts: object) -> str:
    """Returns a widget's key that changes with `parts`, and is the same after a restart of the server."""
    return f"{name}-{digest(repr(parts).encode())[:12]}"


def chart(figure: Any, name: str, zoom: object = None, key: str | None = None, **options: Any) -> None:
    """Shows a figure.

    With `zoom`, the user's zoom outlasts new figures while that value and the network stay the same.
    """
    if zoom is not None:
        figure.update_layout(meta={"zoom": stable_key(name, current().loads, zoom)})
    st.plotly_chart(figure, key=key or name, config=PLOTLY_CONFIG, **options)


def action(label: str, act: Callable[[], object], submit: bool = False, **options: Any) -> None:
    """Draws a button, or a form's submit button, that applies any waiting edits and then calls `act`.

    It acts in a callback, so before the page is drawn again, whichever run draws it.
    """
    session = current()

    def clicked() -> None:
        with session.lock:
            session.take_edits()
            act()

    (st.form_submit_button if submit else st.button)(label, on_click=clicked, **options)


def refusal(form: str) -> None:
    """Shows, once, why `Session.submit` refused this form."""
    if message := current().refusals.pop(form, ""):
        st.error(literal(message))


def file_stem(title: str) -> str:
    """Turns a network's title into the start of a file's name."""
    return re.sub(r"\W+", "-", title.lower()).strip("-")[:60] or "network"


def running(job: Job[Any], what: str, key: str | None, is_due: Callable[[], bool] = bool) -> bool:
    """Waits a moment for `job`, and returns whether it is still running.

    If it is, its progress is shown under the words `what`, with a Cancel button if there is a `key`. The page is drawn
    again when the job ends, and whenever `is_due` returns true.
    """
    if job.done(within=max(0.0, PATIENCE_SECONDS - job.age())):
        return False

    @st.fragment(run_every=0.3)
    def watch() -> None:
        if job.done() or is_due():
            st.rerun()
        with st.container(horizontal=True, vertical_alignment="center"):
            st.progress(job.progress.fraction, literal(f"{what}. {job.progress.message}."))
            if key is not None:
                st.button("Cancel", key=f"cancel-{key}", on_click=job.cancel.set)

    watch()
    return True
