"""What the lists of lanes and of tariffs say about trips, and the button that gives them the columns for those."""

from __future__ import annotations

from functools import partial

import streamlit as st

from bmtsp.ui import widgets
from bmtsp.ui.session import Session
from bmtsp.workspace.edits.trips import lacking_columns, with_trip_columns
from bmtsp.workspace.rule_columns import rule_columns

HINT = (
    "A lane makes a whole number of trips, each of which carries between the min load and the max load. Without a max "
    "load, one trip takes everything, and a rate per trip is a fixed charge."
)
PRODUCTS_HINT = " All products share the trips of a row without a product. A product's own trips come on top of those."


def show(session: Session, table: str) -> None:
    """Draws this below the editor of the `lanes` or the `tariffs`. A network without rules gets nothing."""
    draft = session.draft
    if rule_columns(draft, table):
        st.caption(HINT + PRODUCTS_HINT * bool(draft.product_names))
    if lacking_columns(draft, table):
        add = partial(session.edit, "add columns for trips", partial(with_trip_columns, table=table))
        hint = "Fixed charges, truckloads and minimum loads"
        widgets.action("Add columns for trips", add, icon=":material/local_shipping:", type="tertiary", help=hint)
