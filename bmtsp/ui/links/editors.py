"""The editors of links and handovers."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st

from bmtsp import words
from bmtsp.analysis.link_sentences import link_sentences
from bmtsp.model.compiled.near_misses import twin_links
from bmtsp.model.instance import Instance
from bmtsp.model.tables.descriptions import LANE_TABLE, LINK_TABLE
from bmtsp.model.tables.specs import Holds
from bmtsp.ui.editor import Editor
from bmtsp.ui.editor_columns import editor_columns
from bmtsp.ui.links import form
from bmtsp.ui.network.lanes import lane_header
from bmtsp.ui.session import Session
from bmtsp.ui.widgets import literal
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits import cells

MOST_SENTENCES = 200
MOST_UNFOLDED = 12


def terms(session: Session) -> None:
    """Shows the form for new links, the editor of all terms, and the links in words."""
    draft = session.draft
    st.subheader("Links", anchor=False)
    form.show(session)
    sites = draft.sites["site"].tolist()
    known = {"stage": list(draft.stages), "from": sites, "to": sites, "mode": draft.lanes["mode"].unique().tolist()}
    offers = {LINK_TABLE[name].holds: names for name, names in known.items()}
    columns = editor_columns(LINK_TABLE, draft, LINK_TABLE.header(given=draft.links.columns), offers)
    for name in known:  # A term may name what has been removed, and its cell must still show that.
        columns[name] = replace(columns[name], options=(*columns[name].options, *draft.links[name]))
    apply = partial(cells.replace_rows, "links")
    Editor("links", "edit a link", lambda draft: draft.links, apply, columns, new_row={}, scope=known).show(session)
    st.caption(
        "A link is a rule over lanes of any stages: a row per term under one name, with its relation and limit once. "
        "\\* matches anything. A coefficient is a number or the name of a lane column."
    )
    with st.container():
        if isinstance(draft.checked, Instance):
            _sentences(draft.checked)


def _sentences(instance: Instance) -> None:
    count = instance.links["link"].nunique()
    sentences = link_sentences(instance.links, len(instance.stages) > 1, MOST_SENTENCES)
    if not count:
        return
    for notice in twin_links(instance.arrays):
        st.warning(literal(str(notice)), icon=":material/warning:")
    with st.container() if count <= MOST_UNFOLDED else st.expander(f"{len(sentences):,} of {count:,} links in words"):
        st.markdown(
            "\n".join(f"- **{literal(' '.join(name.split()))}:** {literal(text)}" for name, text in sentences.items())
        )


def handovers(session: Session) -> None:
    """Shows the editor of the lanes between stages, and says which stages they join."""
    draft = session.draft
    st.subheader("Handovers", anchor=False)
    st.caption(
        "A handover carries goods from a site in one stage to a site in another: a depot that feeds the next "
        "leg, or stock kept for the next period."
    )
    if len(draft.stages) < 2:
        st.info("Handovers need two stages. Add one on the Network page.")
        return
    stages, sites = draft.stages, tuple(draft.sites["site"].unique())
    header = dict.fromkeys(["stage", "from", "to_stage", "to", *lane_header(draft)])
    columns = editor_columns(LANE_TABLE, draft, header, {Holds.STAGE: stages, Holds.SITE: sites})
    columns |= {name: replace(columns[name], default="0") for name in draft.criteria}

    def view(draft: Draft) -> pd.DataFrame:
        return draft.lanes[cells.is_outside_stages(draft.lanes)]

    Editor(
        "handovers",
        "edit a handover",
        view,
        partial(cells.replace_rows, "lanes"),
        columns,
        new_row={},
        scope=(stages, sites),
    ).show(session)
    ready = view(draft)[~draft.unfinished[view(draft).index]]
    pairs = ready.groupby(["stage", "to_stage"], sort=False)["from"].unique().head(MOST_UNFOLDED)
    lines = [
        f"Goods pass from {words.stage(start)} into {words.stage(end)} at {words.listing(list(names))}."
        for (start, end), names in pairs.items()
    ]
    st.markdown("\n".join(f"- {literal(line)}" for line in lines))
