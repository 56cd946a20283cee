"""Receives uploaded files. Those that are read without doubt are opened at once, and others go to `pointing`."""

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
"""The name under which an upload appears in Undo."""
POINTING = "point"
"""The names of the controls in `pointing` start with this, so that a new upload can clear them all."""


def show(session: Session) -> None:
    with st.container():
        offers(session)
        _what_was_read(session)


def uploader(session: Session, label: str, **options: Any) -> None:
    controls.uploader(label, "upload", partial(_receive, session), **options)


def use(session: Session, apart: bool = False) -> None:
    """Opens the upload as a new network, or as a new version of the current one. Either way Undo goes back.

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
    """Whether the upload is a new version of the open network, rather than another network.

    It is if it has the same files, or if it resembles a network that has scenarios to compare it with.
    """
    if (source := session.bookmark.source) and source.has_the_files_of(upload):
        return True
    draft = upload.draft() if session.desk.scenarios else None
    return bool(draft and draft.resembles(session.draft))


def download_layout(upload: Upload) -> None:
    """Draws the button that downloads the upload's layout."""
    hint = "Upload it with next month's files, and they are read the same way."
    downloads.button("Download the layout", upload.layout_json, "layout.json", help=hint)


def _receive(session: Session, files: dict[str, bytes]) -> None:
    """Starts reading these files. A layout that comes alone is applied to the files of the last upload."""
    last = session.bookmark.upload or session.bookmark.source
    if all(map(is_layout, files)):
        if not last:
            raise InputError("A layout only says how to read files. Upload it together with them.")
        files = {name: last.files[name] for name in last.names} | files
    _begin(session, partial(Upload, files, last))


def _begin(session: Session, make: Callable[[], Upload]) -> None:
    """Makes an upload and opens it, unless the user must first say how to read it or whether to discard edits."""
    session.bookmark.clear_fields(f"{POINTING}-")
    upload = session.bookmark.upload = make()
    upload.pointing = upload.pointing or would_discard_edits(session, upload)
    if not upload.pointing:
        use(session)


def offers(session: Session) -> None:
    """Offers to read the upload together with earlier files, or with the corrections that were made to those."""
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
    """Shows what was assumed in reading the files, with buttons that lead back to `pointing`."""
    bookmark, notices = session.bookmark, session.draft.notices
    with st.container(horizontal=True, vertical_alignment="center"):
        if source := bookmark.source:
            if st.button("See the front", type="primary", icon=":material/scatter_plot:"):
                st.switch_page("pages/trade_offs.py")
            change = partial(_point, session, source.reopened)
            widgets.action("Change how the files are read", change, icon=":material/ads_click:")
            download_layout(source)
        if upload := bookmark.upload:
            label = literal(f"Back to {words.listing(upload.names, most=2)}")
            widgets.action(label, partial(_point, session, upload.reopened), icon=":material/ads_click:")
    if notices:
        with controls.expander("What was assumed when the files were read", controls.kept("notices", bool(source))):
            st.text("\n".join(notices))


def _point(session: Session, make: Callable[[], Upload]) -> None:
    session.bookmark.upload = make()
