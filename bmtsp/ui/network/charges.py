"""The charges at the sites of all stages."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st

from bmtsp.model.schema import ANY
from bmtsp.model.tables.descriptions import CHARGE_TABLE
from bmtsp.model.tables.specs import Holds
from bmtsp.ui.editor import Editor
from bmtsp.ui.editor_columns import editor_columns
from bmtsp.ui.session import Session
from bmtsp.ui.widgets import literal
from bmtsp.workspace.draft import Draft, with_columns
from bmtsp.workspace.edits import cells

HINT = (
    "Supply is paid per unit drawn, handling per unit that arrives, and shortfall per unit of unmet demand, which only "
    "such a row allows. Opening is paid once, if the site is used at all. A star is any site or stage, and rows add up."
)


def with_blank_row(draft: Draft) -> Draft:
    """Adds an empty charge, which makes the editor of the charges appear."""
    return replace(draft, charges=cells.appended(draft.charges, pd.DataFrame({"stage": [ANY]})))


def _view(draft: Draft) -> pd.DataFrame:
    return with_columns(draft.charges, list(dict.fromkeys([*CHARGE_TABLE.key, *draft.criteria, *draft.charges])))


def show(session: Session) -> None:
    draft = session.draft
    sites = tuple(draft.sites["site"].unique())
    offers, hidden = {Holds.STAGE: draft.stages, Holds.SITE: sites}, [] if len(draft.stages) > 1 else ["stage"]
    columns = editor_columns(CHARGE_TABLE, draft, _view(draft), offers, hidden)
    st.markdown("**Charges at the sites**")
    apply = partial(cells.replace_rows, "charges")
    Editor("charges", "edit a charge", _view, apply, columns, {"stage": ANY}, (draft.stages, (ANY, *sites))).show(
        session
    )
    gains = [f" A cost is negative under {name}." for name, maximised in draft.aims if maximised]
    st.caption(literal("".join([HINT, *gains])))
