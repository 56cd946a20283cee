"""The upload: clean files go straight to their front, and others to the step where the user points."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from bmtsp import words
from bmtsp.errors import InputError
from bmtsp.ui import controls, downloads, widgets
from bmtsp.ui.network import FINDING_PLACES, VIEWS
from bmtsp.ui.session import Session
from bmtsp.ui.widgets import literal
from bmtsp.workspace.sources.upload import Upload, is_layout

STEP = "upload"
POINTING = "point"
"""How the names of the controls start in the step where the user points."""


def show(session: Session) -> None:
    with st.container():
        offers(session)
        _what_was_read(session)


def uploader(session: Session, label: str, **options: Any) -> None:
    controls.uploader(label, "upload", partial(_receive, session), **options)


def use(session: Session, apart: bool = False) -> None:
    """Open the upload as a new network, or in the current one's place. Either way Undo goes back.

    With `apart` it is a new network in any case.
    """
    upload = session.bookmark.upload
    if upload and (draft := upload.draft()):
        replaces = not apart and _replaces(session, upload)
        upload.pointing, session.bookmark.upload = False, None
        (session.replace if replaces else session.start)(STEP, draft)
        session.bookmark.source = upload
        if upload.lacks_only_lanes:
            session.bookmark.tabs[VIEWS], session.bookmark.fields[FINDING_PLACES] = "Sites", bool(len(draft.tariffs))


def would_discard_edits(session: Session, upload: Upload) -> bool:
    """Whether using the upload would replace a draft that has been edited, and is not saved as a scenario."""
    desk = session.desk
    is_saved = any(scenario.fingerprint == desk.snapshot.fingerprint for scenario in desk.scenarios.values())
    return not (desk.is_as_after(STEP) or is_saved) and _replaces(session, upload)


def _replaces(session: Session, upload: Upload) -> bool:
    """The same files read another way take the network's place. So do new figures, if it has scenarios to compare."""
    if (source := session.bookmark.source) and source.has_the_files_of(upload):
        return True
    draft = upload.draft() if session.desk.scenarios else None
    return bool(draft and draft.resembles(session.draft))


def download_layout(upload: Upload) -> None:
    hint = "Upload it with next month's files, and they are read the same way."
    downloads.button("Download the layout", upload.layout_json, "layout.json", help=hint)


def _receive(session: Session, files: dict[str, bytes]) -> None:
    last = session.bookmark.upload or session.bookmark.source
    if all(map(is_layout, files)):
        if not last:
            raise InputError("A layout only says how to read files. Upload it together with them.")
        files = {name: last.files[name] for name in last.names} | files
    _begin(session, partial(Upload, files, last))


def _begin(session: Session, make: Callable[[], Upload]) -> None:
    session.bookmark.clear_fields(f"{POINTING}-")
    upload = session.bookmark.upload = make()
    upload.pointing = upload.pointing or would_discard_edits(session, upload)
    if not upload.pointing:
        use(session)


def offers(session: Session) -> None:
    upload = session.bookmark.upload or session.bookmark.source
    if not upload or not upload.before:
        return
    with st.container(horizontal=True):
        if upload.left_behind:
            label = literal(f"Read it together with {words.listing(upload.left_behind, most=3)}")
            widgets.action(label, partial(_begin, session, upload.together), icon=":material/library_add:")
        if upload.before.corrected and not any(map(is_layout, upload.files)):
            widgets.action(
                "Read it as you said before", partial(_begin, session, upload.as_before), icon=":material/history:"
            )


def _what_was_read(session: Session) -> None:
    place, notices = session.bookmark, session.draft.notices
    with st.container(horizontal=True, vertical_alignment="center"):
        if source := place.source:
            if st.button("See the front", type="primary", icon=":material/scatter_plot:"):
                st.switch_page("pages/trade_offs.py")
            change = partial(_point, session, source.reopened)
            widgets.action("Change how the files are read", change, icon=":material/ads_click:")
            download_layout(source)
        if upload := place.upload:
            label = literal(f"Back to {words.listing(upload.names, most=2)}")
            widgets.action(label, partial(_point, session, upload.reopened), icon=":material/ads_click:")
    if notices:
        with controls.expander("What was assumed when the files were read", controls.kept("notices", bool(source))):
            st.text("\n".join(notices))


def _point(session: Session, make: Callable[[], Upload]) -> None:
    session.bookmark.upload = make()
