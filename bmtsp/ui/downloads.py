"""Download buttons that make their file on a click.

The file is kept until the browser has had time to fetch it, and a failure is explained on the page.
"""

from __future__ import annotations

import logging
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any
from uuid import uuid4

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from bmtsp.errors import BmtspError, InputError
from bmtsp.ui import widgets
from bmtsp.ui.session import current
from bmtsp.workspace.solves.jobs import POLL_SECONDS, JobName, Jobs

MIME = "application/octet-stream"
KEPT_SECONDS = 120.0
"""How long a file stays in memory for the browser to ask for it. A transfer that has begun does not need it."""
REQUEST_SECONDS = 3.0
"""How long a run waits, after a click, for the browser's request for the file."""
ANSWER_SECONDS = 0.3
"""The time that Streamlit is given to send a file's address, which the start of a full run would drop."""


@dataclass(frozen=True)
class FileOf(JobName[bytes]):
    """The name of a job that makes a file to download."""

    name: str


@st.fragment
def button(label: str, data: Callable[[], bytes], name: str, **options: Any) -> None:
    """A button that downloads `data()` under this file name.

    A click sends two things: a request for the file, which starts a job, and a run, which only reports on that job.
    As the button is a fragment, a download never redraws the page.
    """
    jobs = current().jobs
    fetch = partial(_fetch, jobs, name, data)
    if st.download_button(label, fetch, name, MIME, icon=":material/download:", **options):
        with st.spinner(widgets.literal(f"Making {name}")):
            _wait_for(jobs, name)
    job = jobs.get(FileOf(name))
    if job and job.done():
        jobs.drop(FileOf(name))
        if job.error:
            st.error(widgets.literal(f"{name} could not be made. {job.error}"))


def _wait_for(jobs: Jobs, name: str) -> None:
    """Waits until the browser has asked for the file, the file has been made, and its address has been sent."""
    deadline = time.monotonic() + REQUEST_SECONDS
    while not (job := jobs.get(FileOf(name))) and time.monotonic() < deadline:
        time.sleep(POLL_SECONDS)
    if job:
        job.done(within=None)
        time.sleep(ANSWER_SECONDS)


def _fetch(jobs: Jobs, name: str, data: Callable[[], bytes]) -> bytes:
    """Answers the browser's request, on one of Streamlit's own threads."""
    job = jobs.start(FileOf(name), lambda _: _make(name, data), small=True)
    job.done(within=None)
    if job.result is None:
        raise InputError(str(job.error))
    return job.result


def _make(name: str, data: Callable[[], bytes]) -> bytes:
    """Makes and keeps the file. An unexpected error is logged, and becomes one that the page can show."""
    try:
        content = data()
    except BmtspError:
        raise
    except Exception as error:
        logging.getLogger("bmtsp").exception("An export failed")
        raise InputError(f"{type(error).__name__}: {error}") from error
    _keep(name, content)
    return content


def _keep(name: str, content: bytes) -> None:
    """Gives the file an owner for `KEPT_SECONDS`.

    Streamlit gives none to a file that is made on a click, and so deletes it once any two runs have ended, in any tab.
    It knows a file by its content, type and name, so the one that is stored here is the one that it will serve.
    """
    owner = uuid4().hex
    _store(owner, name, content)
    release = threading.Timer(KEPT_SECONDS, _store, (owner, "", b""))
    release.daemon = True
    release.start()


def _store(owner: str, name: str, content: bytes) -> None:
    """Replaces the file that `owner` has. Outside a run it belongs to no tab, so no run deletes it."""
    thread, log = threading.get_ident(), logging.getLogger(get_script_run_ctx.__module__)

    def is_from_elsewhere(record: logging.LogRecord) -> bool:
        return record.thread != thread

    log.addFilter(is_from_elsewhere)  # Streamlit would warn that this thread has no run, which is intended.
    try:
        runtime.get_instance().media_file_mgr.add(content, MIME, owner, name, is_for_static_download=True)
    finally:
        log.removeFilter(is_from_elsewhere)
