"""The tab in which supplies and demands are edited with the periods, or else the products, across."""

from __future__ import annotations

from dataclasses import replace

import streamlit as st

from bmtsp.ui import controls
from bmtsp.ui.editor import Editor, EditorColumn
from bmtsp.ui.network import selectors
from bmtsp.ui.session import Session
from bmtsp.ui.widgets import literal
from bmtsp.workspace.inheritance import INHERITED, SHARED
from bmtsp.workspace.views.across import ALL, MOST_CELLS, PRODUCT, SITE, Across

AMOUNTS = ("demand", "supply")


def show(session: Session, stage: str) -> None:
    draft = session.draft
    with st.container(horizontal=True, vertical_alignment="center"):
        box = controls.kept("amount", AMOUNTS[0])
        amount = controls.pills("Amount", box, AMOUNTS, str.title, joined=True, label_visibility="collapsed")
        st.caption(literal(selectors.balance_line(session, stage)))
    across = Across(amount, selectors.chosen(session).product if draft.period_names else "")
    headers, lines = across.headers(draft), across.lines(draft)
    with st.container():
        if len(lines) * len(headers) > MOST_CELLS:
            hint = (
                f"These are the first {MOST_CELLS // len(headers):,} of {len(lines):,} lines. Choose other sites here."
            )
            box = controls.kept(f"sites-with-{amount}", [])
            sites = controls.several("Sites", box, lines[SITE].unique().tolist(), placeholder=hint)
            across = replace(across, sites=tuple(sites))
    if lines.empty:
        st.info("Add sites under Sites first.")
        return
    widest = selectors.WIDEST["period" if draft.period_names else "product"].lower()
    columns = {name: EditorColumn(name.strip(), pinned=True, locked=True) for name in lines}
    columns |= {name: EditorColumn(widest if name == ALL else name, is_number=True) for name in headers}
    Editor("amounts", f"edit a {amount}", across.view, across.edited, columns, scope=across, inherits=True).show(
        session
    )
    hint = f"{INHERITED}marks an inherited value. Type over it for an exception, and clear that to undo it."
    if draft.product_names:
        hint = f"Numbers count units of their product. {hint}"
    if draft.product_names and amount == "supply":
        where = "in a line without a product" if PRODUCT in lines else "for all products"
        hint += (
            f' A supply {where}, elsewhere "{SHARED.strip()}", is for all together, by size. '
            "A site that has a supply of some product makes only the products that have one."
        )
    st.caption(literal(hint))
