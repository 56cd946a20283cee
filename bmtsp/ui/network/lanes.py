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
from bmtsp.ui.session import Session
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits import cells

MOST_UNFILTERED = 30
"""A stage with more lanes than this gets filters above its list."""
MOST_LISTED = 2_000


def lane_header(draft: Draft) -> list[str]:
    """Returns the lanes' columns in the editors' order: the key, the criteria, the limits, the further columns."""
    return list(dict.fromkeys([*LANE_TABLE.header(draft.criteria, given=draft.lanes.columns), *draft.lanes]))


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

    def matching(draft: Draft) -> pd.DataFrame:
        lanes = cells.lanes_in(draft, stage)
        return lanes[(lanes[list(wanted)] == pd.Series(wanted, dtype="str")).all(axis=1)]

    hidden = dict.fromkeys(LANE_TABLE.key_names(Holds.STAGE), stage)
    columns = editor_columns(LANE_TABLE, draft, lane_header(draft), {Holds.SITE: sites}, list(hidden))
    columns |= {name: replace(columns[name], default=value) for name, value in wanted.items()}
    apply = partial(cells.replace_rows, "lanes")
    Editor(
        "lanes",
        "edit a lane",
        lambda draft: matching(draft).head(MOST_LISTED),
        apply,
        columns,
        hidden,
        scope=(stage, wanted, sites),
    ).show(session)
    count = len(matching(draft))
    hint = "A blank min is 0, and a blank max is no limit. Add a lane in the last row."
    if count > MOST_LISTED:
        hint = f"These are the first {MOST_LISTED:,} of {count:,} lanes; filter to reach the others. {hint}"
    st.caption(hint)
