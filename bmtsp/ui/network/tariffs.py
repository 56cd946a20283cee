"""The tariffs, and the step that makes the lanes from them."""

from __future__ import annotations

from functools import partial

import streamlit as st

from bmtsp import words
from bmtsp.errors import InputError
from bmtsp.model.expand.tariffs import GROUP, Unplaced
from bmtsp.model.schema import ANY
from bmtsp.model.tables.descriptions import DISTANCE_TABLE
from bmtsp.ui import controls, widgets
from bmtsp.ui.editor import Editor
from bmtsp.ui.editor_columns import editor_columns
from bmtsp.ui.network import FINDING_PLACES, VIEWS, selectors, trips
from bmtsp.ui.session import Memo, Session
from bmtsp.ui.widgets import literal
from bmtsp.workspace.draft import MADE
from bmtsp.workspace.edits import cells
from bmtsp.workspace.edits.tariffs import Repricing, repricing, tariff_view
from bmtsp.workspace.inheritance import INHERITED
from bmtsp.workspace.views import tariff_list

TAB = "Tariffs"
MOST_DISTANCES = 2_000
MOST_WATCHED = 20_000
"""Up to this many lanes, every page says when they no longer follow from the tariffs."""
REPRICING = Memo[Repricing | InputError]()
HINT = (
    "Each row makes a lane for every two sites that it matches: by name, by the sites' group, or a star for any. "
    "A rate is its flat part plus its part per km times the distance, which is the great circle times the detour."
)
SHORT_HINT = (
    " A row without a product is per unit of size. One that names a product or a period is an exception, and "
    f"{INHERITED}marks what it inherits from the wider row with the same tariff and ends."
)


def show(session: Session, _stage: str) -> None:
    draft = session.draft
    groups = draft.sites[GROUP].unique() if GROUP in draft.sites else ()
    ends = (ANY, *groups, *draft.sites["site"].unique(), *draft.tariffs["from"], *draft.tariffs["to"])
    ends = tuple(dict.fromkeys(ends))
    columns = selectors.row_columns(session, "tariffs", tariff_view(draft), ends)
    view, scope = selectors.overlapping(session, tariff_list.view, (draft.stages, ends))
    Editor("tariffs", "edit a tariff", view, tariff_list.edited, columns, {}, scope, inherits=draft.is_short).show(
        session
    )
    st.caption(HINT + SHORT_HINT * draft.is_short)
    with st.container():
        trips.show(session, "tariffs")
        _applying(session)
    if len(draft.distances):
        _distances(session)


def outdated(session: Session) -> None:
    """Shows a remark if the lanes no longer follow from the tariffs."""
    draft = session.draft
    if len(draft.tariffs) and MADE in draft.lanes and len(draft.lanes) <= MOST_WATCHED:
        found = _repricing(session, overwrite=False)
        if isinstance(found, InputError) or found.outdated:
            st.caption(":material/route: The lanes no longer follow from the tariffs. Apply those on the Network page.")


def _repricing(session: Session, overwrite: bool) -> Repricing | InputError:
    def work_out() -> Repricing | InputError:
        try:
            return repricing(session.draft, overwrite)
        except InputError as error:
            return error

    return session.remember(REPRICING, session.draft, work_out, slot=overwrite)


def _applying(session: Session) -> None:
    """Shows what applying the tariffs would do, with the button that does it."""

    def find_places() -> None:
        session.bookmark.fields[FINDING_PLACES], session.bookmark.tabs[VIEWS] = True, "Sites"

    found, overwrite = _repricing(session, overwrite=False), False
    if isinstance(found, InputError):
        st.info(literal(str(found)), icon=":material/edit:")
        if isinstance(found, Unplaced):
            widgets.action("Find places", find_places, icon=":material/travel_explore:", type="primary")
        return
    if found.outright:
        label = f"Replace the lanes that were given outright too. They keep out {words.count(found.outright, 'lane')}."
        overwrite = controls.checkbox(label, controls.kept("overwrite", False))
        found = _repricing(session, overwrite)
    if isinstance(found, Repricing):
        st.markdown(literal(" ".join(found.sentences)))
    widgets.action("Apply the tariffs", partial(_apply, session, overwrite), type="primary")


def _apply(session: Session, overwrite: bool) -> None:
    """Makes the lanes from the tariffs. They are worked out afresh, as a cell may have been typed since the preview."""
    if session.edit("apply the tariffs", lambda draft: repricing(draft, overwrite).draft):
        session.bookmark.clear_fields("overwrite")
        session.done, session.solve_wanted = "The lanes were made from the tariffs. Undo takes it back.", True


def _distances(session: Session) -> None:
    count = len(session.draft.distances)
    st.markdown("**Distances in km**")
    columns = editor_columns(DISTANCE_TABLE, session.draft, session.draft.distances)
    apply = partial(cells.replace_rows, "distances")
    editor = Editor(
        "distances", "edit a distance", lambda draft: draft.distances.head(MOST_DISTANCES), apply, columns, {}
    )
    editor.show(session)
    shown = f"These are the first {MOST_DISTANCES:,} of {count:,}. " if count > MOST_DISTANCES else ""
    st.caption(f"{shown}A listed distance is taken as it is, without the detour.")
