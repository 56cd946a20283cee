"""The tab with the products' sizes and their recipes."""

from __future__ import annotations

from functools import partial

import streamlit as st

from bmtsp.model.tables.descriptions import GROUP
from bmtsp.model.tables.specs import Holds
from bmtsp.ui.editor import Editor, EditorColumn
from bmtsp.ui.editor_columns import editor_columns
from bmtsp.ui.session import Session
from bmtsp.workspace.edits import cells


def show(session: Session, _stage: str) -> None:
    draft = session.draft
    st.markdown("**Sizes**")
    columns = {"product": EditorColumn("product", locked=True), "size": EditorColumn("size", is_number=True)}
    apply = partial(cells.replace_rows, "products")
    Editor("sizes", "edit a size", lambda draft: draft.products, apply, columns, scope=draft.product_names).show(
        session
    )
    st.caption("Rates and limits for all products count size: a unit of size 2 pays twice, and takes twice the room.")

    st.markdown("**Recipes**")
    groups = draft.sites[GROUP].unique() if GROUP in draft.sites else ()
    offers = {Holds.PRODUCT: draft.product_names, Holds.SITE: (*groups, *draft.sites["site"].unique())}
    columns = editor_columns(draft.spec("recipes"), draft, ["product", "input", "amount", "site"], offers)
    apply = partial(cells.replace_rows, "recipes")
    Editor("recipes", "edit a recipe", lambda draft: draft.recipes, apply, columns, {}, offers).show(session)
    st.caption(
        "Each unit of the product that a site supplies uses this amount of the input, there and in the same period. "
        "A blank site is any. Add a recipe in the last row."
    )
