"""The tab in which a whole matrix is pasted as text."""

from __future__ import annotations

import streamlit as st

from bmtsp.ui import controls, widgets
from bmtsp.ui.network import matrices, selectors
from bmtsp.ui.session import Pasted, Session
from bmtsp.ui.widgets import literal
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits.paste import paste_matrix
from bmtsp.workspace.rule_columns import matrix_columns


def show(session: Session, stage: str) -> None:
    criteria, mode = matrix_columns(session.draft), matrices.mode_box(session, stage)
    if not criteria:
        st.info("The lanes have no rates to paste into.")
        return
    axis, mark, text = controls.kept("paste-axis", 0), controls.kept("paste-decimal"), controls.kept("pasted", "")
    with st.container(horizontal=True, vertical_alignment="center"):
        matrices.mode(session, stage)
        controls.pills(
            "Criterion", axis, range(len(criteria)), criteria.__getitem__, joined=True, label_visibility="collapsed"
        )
        controls.decimal_mark(mark, label_visibility="collapsed")
        if session.draft.is_short:
            st.caption(literal(f"Rates {selectors.paid_for(session, criteria[min(axis.latest(), len(criteria) - 1)])}"))

    def use() -> None:
        rated, selection = matrix_columns(session.draft), selectors.chosen(session)
        criterion = rated[min(axis.latest(), len(rated) - 1)]
        matrix = matrices.matrix_of(session, stage, matrices.mode_named(mode.latest()), criterion)
        notices = [f"The matrix was pasted into {criterion}{selection.phrase}."]
        if any(selection):
            notices.append("Its blank cells inherit their rates, where there are any to inherit.")

        def change(draft: Draft) -> Draft:
            draft, assumed = paste_matrix(draft, matrix, text.latest(), mark.latest())
            notices.extend(assumed)
            return draft

        session.edit("paste a matrix", change)
        # A refusal is shown below the box, and not at the top of the page.
        session.pasted, session.refusal = Pasted(session.refusal, notices), ""

    with st.form("paste", border=False):
        hint = "Paste it with or without its names. Supplies beside it and demands below it are read too."
        controls.long_text(hint, text, height=180)
        widgets.action("Use this matrix", use, submit=True, type="primary")
    pasted, session.pasted = session.pasted, None
    if pasted and pasted.refusal:
        st.error(literal(pasted.refusal))
    elif pasted:
        st.success(literal("\n".join(pasted.notices)))
