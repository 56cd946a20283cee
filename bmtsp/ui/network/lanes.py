"""A stage's lanes as a list, with their limits and further columns."""

from __future__ import annotations

from functools import partial

import pandas as pd
import streamlit as st

from bmtsp.model.schema import LANE_KEY
from bmtsp.ui import controls
from bmtsp.ui.editor import Column, Editor
from bmtsp.ui.session import Session
from bmtsp.workspace.draft import MADE, Draft
from bmtsp.workspace.edits import cells

MOST_UNFILTERED = 30
MOST_LISTED = 2_000


def value_columns(draft: Draft) -> dict[str, Column]:
    further = [name for name in draft.lanes if name not in (*LANE_KEY, *draft.criteria, "min", "max", MADE)]
    numbers = {name: Column(name, is_number=True) for name in (*draft.criteria, "min", "max")}
    return numbers | {name: Column(name, is_number=name in draft.rates) for name in further}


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

    columns = {end: Column(end, options=tuple(sites), default=wanted.get(end)) for end in ("from", "to")}
    columns |= {"mode": Column("mode", default=wanted.get("mode")), **value_columns(draft)}
    apply, place = partial(cells.replace_rows, "lanes"), {"stage": stage, "to_stage": stage}
    Editor(
        "lanes",
        "edit a lane",
        lambda draft: matching(draft).head(MOST_LISTED),
        apply,
        columns,
        place,
        scope=(stage, wanted, sites),
    ).show(session)
    count = len(matching(draft))
    hint = "A blank min is 0, and a blank max is no limit. Add a lane in the last row."
    if count > MOST_LISTED:
        hint = f"These are the first {MOST_LISTED:,} of {count:,} lanes; filter to reach the others. {hint}"
    st.caption(hint)
