"""The editors of links and handovers."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from bmtsp import words
from bmtsp.analysis.link_sentences import link_sentences, standing_sentences
from bmtsp.errors import BmtspError
from bmtsp.model.compiled.near_misses import twin_links
from bmtsp.model.instance import Instance
from bmtsp.model.tables.descriptions import LANE_TABLE, LINK_TABLE
from bmtsp.model.tables.short_descriptions import EACH, SCOPE
from bmtsp.model.tables.specs import ANY, Holds
from bmtsp.ui.editor import Editor
from bmtsp.ui.editor_columns import editor_columns
from bmtsp.ui.links import form, rule_form
from bmtsp.ui.network.lanes import lane_header
from bmtsp.ui.session import Session
from bmtsp.ui.solving import front_name
from bmtsp.ui.widgets import literal
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits import cells

MOST_SENTENCES = 200
MOST_UNFOLDED = 12


def terms(session: Session) -> tuple[DeltaGenerator, DeltaGenerator]:
    """Shows the forms and the editor of the links' terms. Returns the places for the rules and the links in words."""
    draft, spec = session.draft, session.draft.spec(LINK_TABLE.name)
    with st.container():
        if not rule_form.is_plain(draft):
            st.subheader("Rules", anchor=False)
            rule_form.show(session)
    rules = st.container()
    st.subheader("Links", anchor=False)
    with st.container():
        form.show(session)
        if rule_form.is_plain(draft):
            rule_form.show_on_request(session)
    sites = draft.sites["site"].tolist()
    known = {"stage": list(draft.stages), "from": sites, "to": sites, "mode": draft.lanes["mode"].unique().tolist()}
    hidden = {"stage": ANY} if draft.is_short else {}
    if draft.is_short:
        periods = [EACH, *draft.period_names] if draft.period_names else []
        known |= {"product": list(draft.product_names), "period": periods}
        hidden |= {name: ANY for name in SCOPE if not known[name] and draft.links[name].isin(["", ANY]).all()}
    offers = {spec[name].holds: names for name, names in known.items()}
    names = [name for name in spec.header(given=draft.links.columns) if name not in hidden]
    columns = editor_columns(spec, draft, names, offers)
    for name in known.keys() - hidden:  # A term may name what has been removed, and its cell must still show that.
        columns[name] = replace(columns[name], options=(*columns[name].options, *draft.links[name]), default=ANY)

    def view(draft: Draft) -> pd.DataFrame:
        return draft.links.replace(dict.fromkeys(SCOPE, ""), ANY) if draft.is_short else draft.links

    apply = partial(cells.replace_rows, "links")
    Editor("links", "edit a link", view, apply, columns, new_row=hidden, scope=known).show(session)
    st.caption(
        f"A link is a rule over lanes{'' if draft.is_short else ' of any stages'}: a row per term under one name, with "
        "its relation and limit once. \\* matches anything. A coefficient is a number or the name of a lane column."
        + " A term for any product counts by size." * bool(draft.product_names)
        + f' The period "{EACH}" makes the link hold in each period.' * bool(draft.period_names)
    )
    return rules, st.container()


def sentences(session: Session) -> None:
    """Shows the links in words and, for a short draft that is solved, what each comes to in the chosen plan."""
    instance = session.draft.checked
    if not isinstance(instance, Instance):
        return
    links = instance.breakdown.tables["links"] if instance.breakdown else instance.links
    if not (count := links["link"].nunique()):
        return
    said = link_sentences(links, len(session.draft.stages) > 1, MOST_SENTENCES)
    if instance.breakdown:
        standing = _standing(session)
        said = {name: f"{text} {standing.get(name, '')}" for name, text in said.items()}
    else:
        for notice in twin_links(instance.arrays):
            st.warning(literal(str(notice)), icon=":material/warning:")
    with st.container() if count <= MOST_UNFOLDED else st.expander(f"{len(said):,} of {count:,} links in words"):
        st.markdown(
            "\n".join(f"- **{literal(' '.join(name.split()))}:** {literal(text)}" for name, text in said.items())
        )


def _standing(session: Session) -> dict[str, str]:
    """Says what each link comes to in the chosen plan, if the present draft has been solved."""
    job = session.jobs.get(front_name(session, session.desk.snapshot.fingerprint))
    if not (job and job.done() and job.result and job.result.complete):
        return {}
    try:
        return standing_sentences(session.choice.plan(job.result))
    except BmtspError:  # No plan meets the chosen budget any more.
        return {}


def handovers(session: Session) -> None:
    """Shows the editor of the lanes between stages, and says which stages they join."""
    draft = session.draft
    if draft.is_short:
        return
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
    columns = editor_columns(draft.spec(LANE_TABLE.name), draft, header, {Holds.STAGE: stages, Holds.SITE: sites})
    columns |= {name: replace(columns[name], default="0") for name in draft.rated_criteria}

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
