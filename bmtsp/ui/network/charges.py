"""The charges at the sites of all stages."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st

from bmtsp.model.schema import ANY
from bmtsp.model.tables.descriptions import GROUP
from bmtsp.ui import widgets
from bmtsp.ui.editor import Editor
from bmtsp.ui.network import selectors
from bmtsp.ui.session import Session
from bmtsp.ui.widgets import literal
from bmtsp.workspace.draft import Draft, with_columns
from bmtsp.workspace.edits import cells, sizes
from bmtsp.workspace.rule_columns import rule_columns

HINT = (
    "Supply is paid per unit drawn, handling per unit that arrives, and shortfall per unit of unmet demand, which only "
    "such a row allows. Opening is paid once, if the site is used at all. "
)
STAGED_HINT = "A star is any site or stage, and rows add up."
SHORT_HINT = (
    "Holding is paid per unit of stock at the end of each period. A site may be a group, or a star for any. A row "
    "without a product is paid per unit of size. Rows add up: a product's own comes on top of the one for all."
)
SIZES_HINT = (
    " Give a site an opening for each size that it can have, each with a name under level. It opens in one of them at "
    "most, and then draws and receives between that level's min and max in each stage or period."
)


def with_blank_row(draft: Draft) -> Draft:
    """Adds an empty charge, which makes the editor of the charges appear."""
    return replace(draft, charges=cells.appended(draft.charges, pd.DataFrame({"stage": [ANY]})))


def _view(draft: Draft) -> pd.DataFrame:
    rates = draft.rated_criteria or draft.rates[:1]
    header = [*draft.spec("charges").key, *rates, *rule_columns(draft, "charges"), *draft.charges]
    return with_columns(draft.charges, list(dict.fromkeys(header)))


def show(session: Session) -> None:
    draft = session.draft
    groups = draft.sites[GROUP].unique() if draft.is_format_3 and GROUP in draft.sites else ()
    sites = (*groups, *draft.sites["site"].unique())
    columns = selectors.row_columns(session, "charges", _view(draft), sites)
    view, scope = selectors.overlapping(session, _view, (draft.stages, (ANY, *sites)))
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("**Charges at the sites**")
        if sizes.can_get_sizes(draft):
            add = partial(session.edit, "add sizes of sites", sizes.with_size_columns)
            hint = "Let a site open small or large, or only with a minimum volume"
            widgets.action("Add sizes of sites", add, icon=":material/resize:", type="tertiary", help=hint)
    apply = partial(cells.replace_rows, "charges")
    Editor("charges", "edit a charge", view, apply, columns, {"stage": ANY}, scope).show(session)
    gains = [f" A cost is negative under {name}." for name, maximised in draft.aims if maximised]
    own = SHORT_HINT if draft.is_short else "A site may be a group. " * draft.has_rules + STAGED_HINT
    st.caption(literal("".join([HINT, own, SIZES_HINT * bool(rule_columns(draft, "charges")), *gains])))
