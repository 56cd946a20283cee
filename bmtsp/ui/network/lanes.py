"""A stage's lanes as a list, with their limits and further columns."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st

from bmtsp.model.tables.descriptions import LANE_TABLE
from bmtsp.model.tables.specs import Holds
from bmtsp.ui import controls
from bmtsp.ui.editor import Editor
from bmtsp.ui.editor_columns import editor_columns
from bmtsp.ui.network import selectors, trips
from bmtsp.ui.session import Session
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits import cells
from bmtsp.workspace.rule_columns import weighed_rates
from bmtsp.workspace.views.listing import Listing

MOST_UNFILTERED = 30
"""A stage with more lanes than this gets filters above its list."""
MOST_LISTED = 2_000


def lane_header(draft: Draft) -> list[str]:
    """Returns the lanes' columns in the editors' order: the key, the criteria, the limits, the further columns."""
    return list(dict.fromkeys([*LANE_TABLE.header(weighed_rates(draft), given=draft.lanes.columns), *draft.lanes]))


def show(session: Session, stage: str) -> None:
    draft, sites = session.draft, session.draft.sites_in(stage)
    lanes, wanted = cells.lanes_in(draft, stage), {}
    with st.container(horizontal=True):
        if len(lanes) > MOST_UNFILTERED:
            for name, options in (
                ("from", sites),
                ("to", sites),
                ("mode", [mode for mode in lanes["mode"].unique() if mode]),
            ):
                box = controls.kept(f"only-{name}-{stage}")
                if options and (value := controls.optional(name.title(), box, options)):
                    wanted[name] = value

    listing = Listing("lanes", selectors.chosen(session)) if draft.is_short else None

    def matching(draft: Draft) -> pd.DataFrame:
        lanes = listing.view(draft) if listing else cells.lanes_in(draft, stage)
        return lanes[(lanes[list(wanted)] == pd.Series(wanted, dtype="str")).all(axis=1)]

    hidden = dict.fromkeys(LANE_TABLE.key_names(Holds.STAGE), stage)
    header = listing.header(draft) if listing else lane_header(draft)
    columns = editor_columns(draft.spec("lanes"), draft, header, {Holds.SITE: sites}, list(hidden))
    columns |= {name: replace(columns[name], default=value) for name, value in wanted.items()}
    apply = listing.edited if listing else partial(cells.replace_rows, "lanes")
    Editor(
        "lanes",
        "edit a lane",
        lambda draft: matching(draft).head(MOST_LISTED),
        apply,
        columns,
        hidden,
        scope=(stage, wanted, sites, *([listing] if listing else [])),
        inherits=draft.is_short,
    ).show(session)
    if listing:
        selectors.explain(session, "lanes", listing.columns(draft))
    count = len(matching(draft))
    hint = "A blank min is 0, and a blank max is no limit. Add a lane in the last row."
    if count > MOST_LISTED:
        hint = f"These are the first {MOST_LISTED:,} of {count:,} lanes; filter to reach the others. {hint}"
    st.caption(hint)
    trips.show(session, "lanes")
