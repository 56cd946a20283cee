"""A form for the usual links."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import streamlit as st

from bmtsp.analysis.link_sentences import BOUNDS
from bmtsp.errors import InputError
from bmtsp.files.typed import typed_number
from bmtsp.ui import controls, scopes, widgets
from bmtsp.ui.session import Session
from bmtsp.ui.widgets import literal
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits import usual_links
from bmtsp.workspace.edits.scope import Scope
from bmtsp.workspace.edits.usual_links import Link

FORM = "link"
SPANS = ("in each period", "over all periods")
LinkBuilder = Callable[[], list[Link]]
"""Each kind of form returns such a function. It builds the links, or raises an `InputError` if the boxes make none."""


def show(session: Session) -> None:
    draft = session.draft
    forms = {"Cap or floor": _bound, "Share": _share, "Equal lanes": _equal}
    if len(draft.rates) > 2 or (draft.is_short and draft.rates):
        forms["Cap on a column"] = _column
    if len(draft.stages) > 1:
        forms["Shared by all stages"] = _shared
    with st.container(border=True, key="link-form"):
        kind = controls.pills("Add a link", controls.kept(f"{FORM}-kind"), list(forms), required=False)
        if kind is None:
            return
        make = forms[kind](draft, f"{FORM}-{kind}")
        with st.container(horizontal=True, vertical_alignment="bottom"):
            in_each = (
                len(draft.period_names) > 1
                and controls.pills("Holds", controls.kept(f"{FORM}-span"), SPANS) == SPANS[0]
            )
            name = _box("Name", f"{FORM}-name", placeholder="Optional")
            pressed = st.button("Add link", type="primary")
        try:
            links = [replace(link, in_each_period=in_each) for link in make()]
            st.markdown(literal(usual_links.preview(draft, links)))
        except InputError as error:
            (st.error if pressed else st.caption)(literal(str(error)))
            return
        if pressed and session.submit(
            "link", lambda: session.change("add a link", usual_links.with_links(session.draft, links, name))
        ):
            session.bookmark.clear_fields(f"{FORM}-")
            st.rerun()
        widgets.refusal("link")


def _box(label: str, name: str, placeholder: str | None = None) -> str:
    return controls.text(label, controls.kept(name, ""), placeholder=placeholder, live=True, width=widgets.BOX_PIXELS)


def _limit(key: str, label: str) -> tuple[str, str]:
    """Draws the choice of a relation and a box for the limit, and returns both."""
    with st.container(horizontal=True):
        relation = controls.pills("Must be", controls.kept(f"{key}-is", "<="), list(BOUNDS), BOUNDS.__getitem__)
        return relation, _box(label, f"{key}-limit")


def _bound(draft: Draft, key: str, column: str | None = None) -> LinkBuilder:
    """Draws the form for a limit on the quantity on some lanes, or on their total in `column`."""
    scope = scopes.choose(draft, key, scopes.LANES)
    relation, text = _limit(key, "Total" if column else "Quantity")
    return lambda: [usual_links.bound(scope(), relation, typed_number(text, "total" if column else "quantity"), column)]


def _column(draft: Draft, key: str) -> LinkBuilder:
    """Draws the form for a limit on the total of a column of rates."""
    further = [*draft.rates[2:], *draft.rates[:2]]
    column = controls.select("Column", controls.kept(f"{key}-column"), further, width=widgets.BOX_PIXELS)
    return _bound(draft, key, column)


def _share(draft: Draft, key: str) -> LinkBuilder:
    """Draws the form for a limit on some lanes' share of a wider set of lanes."""
    read_part = scopes.choose(draft, key, scopes.LANES)
    relation, text = _limit(key, "Percent")
    try:
        part = read_part()
    except InputError:
        part = Scope()  # The fault is shown when the links are built.
    everything = Scope(part.stage, product=part.product, period=part.period)
    fields = ("origin", "destination", "mode", "condition")
    wider = [replace(everything, **{field: getattr(part, field)}) for field in fields]
    wider += [replace(part, product=()), replace(everything, product=()), Scope()]
    wholes = [whole for whole in dict.fromkeys([everything, *wider]) if whole != part] or [part]
    whole = wholes[0]
    if len(wholes) > 1:
        names = {f"all that is shipped {whole}".strip(): whole for whole in wholes}
        whole = names[controls.select("Of", controls.kept(f"{key}-of"), list(names))]
    return lambda: [
        usual_links.share(read_part(), whole, relation, typed_number(text.strip().removesuffix("%"), "percentage"))
    ]


def _equal(draft: Draft, key: str) -> LinkBuilder:
    """Draws the form that makes two sets of lanes carry the same quantity."""
    first = scopes.choose(draft, f"{key}-first", scopes.LANES)
    st.markdown("carries as much as")
    second = scopes.choose(draft, f"{key}-second", scopes.LANES)
    return lambda: [usual_links.equal(first(), second())]


def _shared(draft: Draft, key: str) -> LinkBuilder:
    """Draws the form for a capacity that all stages share."""
    scope = scopes.choose(draft, key, scopes.LANES[1:])
    with st.container(horizontal=True, vertical_alignment="bottom"):
        text = _box("Capacity", f"{key}-limit")
        each = controls.checkbox("For each of these lanes", controls.kept(f"{key}-each", False))

    def make() -> list[Link]:
        capacity = typed_number(text, "capacity")
        return usual_links.each_lane(draft, scope(), capacity) if each else [usual_links.bound(scope(), "<=", capacity)]

    return make
