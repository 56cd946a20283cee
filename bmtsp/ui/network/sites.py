"""A stage's sites, with their names and amounts."""

from __future__ import annotations

from functools import partial

import streamlit as st

from bmtsp.model.tables.descriptions import SITE_TABLE
from bmtsp.ui import controls, widgets
from bmtsp.ui.editor import Editor
from bmtsp.ui.editor_columns import editor_columns
from bmtsp.ui.network import FINDING_PLACES, VIEWS, charges, places, selectors, tariffs
from bmtsp.ui.session import Session
from bmtsp.ui.widgets import literal
from bmtsp.workspace.edits import finding_places
from bmtsp.workspace.edits.tariffs import with_first_tariff
from bmtsp.workspace.rule_columns import rule_columns
from bmtsp.workspace.views.listing import Listing
from bmtsp.workspace.views.stage_sites import StageSites

SOURCES_HINT = " A site's max sources is how many sites it may receive from in the whole plan. A blank is no limit."


def show(session: Session, stage: str) -> None:
    draft = session.draft
    with st.container():
        if session.bookmark.fields.get(FINDING_PLACES):
            places.show(session)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(literal(selectors.balance_line(session, stage)), width="content")
        if draft.sites["site"][draft.sites["stage"] != stage].isin(draft.sites_in(stage)).any():
            controls.checkbox("A new name holds in every stage", rename_everywhere())
        _offers(session)

    if draft.is_short:
        listing = Listing("sites", selectors.chosen(session))
        columns = editor_columns(draft.spec("sites"), draft, listing.header(draft))
        Editor("sites", "edit a site", listing.view, listing.edited, columns, {}, listing, inherits=True).show(session)
        selectors.explain(session, "sites", listing.columns(draft))
    else:
        header = dict.fromkeys([*SITE_TABLE.key, *draft.sites])
        columns = editor_columns(draft.spec("sites"), draft, header, hidden=["stage"])
        sites = StageSites(stage, rename_everywhere().value)
        scope = stage, draft.misplaced.to_numpy().tolist()  # A new name can clear the coordinates beside it.
        Editor("sites", "edit a site", sites.view, sites.edited, columns, {"stage": stage}, scope).show(session)
    st.caption(
        "Type over a name to change it everywhere it is used. Add a site in the last row. "
        "To remove one with its lanes, tick its row and press Delete."
        + SOURCES_HINT
        * bool(rule_columns(draft, "sites"))
    )
    if len(draft.charges):
        charges.show(session)


def rename_everywhere() -> controls.Kept:
    """Returns the setting that says whether a site's new name holds in all of its stages."""
    return controls.kept("rename-everywhere", True)


def _offers(session: Session) -> None:
    """Shows the buttons that add charges, places and tariffs. Each is hidden once the network has them."""
    draft = session.draft

    def add_tariffs() -> None:
        session.edit("add tariffs", lambda draft: with_first_tariff(finding_places.with_place_columns(draft)))
        session.bookmark.tabs[VIEWS] = tariffs.TAB

    with st.container(horizontal=True, horizontal_alignment="right"):
        if not len(draft.charges):
            add = partial(session.edit, "add charges", charges.with_blank_row)
            hint = "Costs of making, handling, unmet demand or opening a site"
            widgets.action("Add charges at sites", add, icon=":material/payments:", type="tertiary", help=hint)
        if not session.bookmark.fields.get(FINDING_PLACES) and len(finding_places.unplaced(draft)):
            find, hint = partial(places.set_open, session, True), "Coordinates from the names of cities"
            widgets.action("Find places", find, icon=":material/travel_explore:", type="tertiary", help=hint)
        if not len(draft.tariffs):
            hint = "Make the lanes from places and prices per km"
            widgets.action("Add tariffs", add_tariffs, icon=":material/route:", type="tertiary", help=hint)
