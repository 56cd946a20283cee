"""The charges at the sites of all stages."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st

from bmtsp.model.schema import ANY, CHARGE_KEY, CHARGES
from bmtsp.ui.editor import Column, Editor
from bmtsp.ui.session import Session
from bmtsp.ui.widgets import literal
from bmtsp.workspace.draft import Draft, with_columns
from bmtsp.workspace.edits import cells

HINT = (
    "Supply is paid per unit drawn, handling per unit that arrives, and shortfall per unit of unmet demand, which only "
    "such a row allows. Opening is paid once, if the site is used at all. A star is any site or stage, and rows add up."
)


def with_blank_row(draft: Draft) -> Draft:
    return replace(draft, charges=cells.appended(draft.charges, pd.DataFrame({"stage": [ANY]})))


def _view(draft: Draft) -> pd.DataFrame:
    return with_columns(draft.charges, list(dict.fromkeys([*CHARGE_KEY, *draft.criteria, *draft.charges])))


def show(session: Session) -> None:
    draft = session.draft
    sites = (ANY, *draft.sites["site"].unique())
    columns = {"charge": Column("charge", options=CHARGES)}
    if len(draft.stages) > 1:
        columns["stage"] = Column("stage", options=(ANY, *draft.stages), default=ANY)
    columns["site"] = Column("site", options=sites)
    columns |= {name: Column(name, name in draft.rates) for name in _view(draft) if name not in CHARGE_KEY}
    st.markdown("**Charges at the sites**")
    apply = partial(cells.replace_rows, "charges")
    Editor("charges", "edit a charge", _view, apply, columns, {"stage": ANY}, (draft.stages, sites)).show(session)
    gains = [f" A cost is negative under {name}." for name, maximised in draft.aims if maximised]
    st.caption(literal("".join([HINT, *gains])))
