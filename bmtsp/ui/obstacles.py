"""Says what stands between a draft and its front. Beside an editor it does so in a line, as the work is under way."""

from __future__ import annotations

import textwrap

import streamlit as st

from bmtsp import words
from bmtsp.errors import BmtspError, InfeasibleError, InputError, doubts_first
from bmtsp.files.typed import typed_number
from bmtsp.ui import controls, widgets
from bmtsp.ui.session import Session
from bmtsp.ui.widgets import literal
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits import remedies, renamed_places
from bmtsp.workspace.views import unfinished

LONGEST_LINE = 150


def is_ready(draft: Draft, editing: bool) -> bool:
    """Whether the draft can be solved. What is missing or wrong is said."""
    if needs := unfinished.missing(draft):
        hint = literal(" ".join([f"Still to fill in: {'; '.join(needs)}.", *renamed_places.sentences(draft)]))
        if editing:
            st.caption(f":material/edit: {hint}")
        else:
            st.info(hint, icon=":material/edit:")
            st.page_link("pages/network.py", label="Go to the network", icon=":material/hub:")
        return False
    if gaps := unfinished.gaps(draft):
        (st.caption if editing else st.warning)(f":material/edit: {literal(' '.join(gaps))}")
    if not isinstance(draft.checked, InputError):
        return True
    if not editing:
        st.error(literal(str(draft.checked)), icon=":material/edit:")
        return False
    first, *others = str(draft.checked).splitlines()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f":red[:material/error:] {literal(first)}")
        if others:
            st.popover("The other faults", type="tertiary").markdown(literal("\n".join(others)))
    return False


def no_plan(session: Session, error: BmtspError | None, editing: bool) -> None:
    stages = error.short_stages if isinstance(error, InfeasibleError) else ()
    notices = session.draft.notice_data
    message = doubts_first(str(error), notices) if isinstance(error, InfeasibleError) else str(error)
    place = st.container()
    if editing:
        line = textwrap.shorten(str(error), LONGEST_LINE, placeholder=" …")
        with place, st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f":orange[:material/warning:] {literal(line)}")
            place = st.popover("Why, and what to do", type="tertiary")
    with place:
        st.error(literal(message), icon=":material/error:")
        if stages:
            _offer_remedy(session, stages)


def _offer_remedy(session: Session, stages: tuple[str, ...]) -> None:
    draft = session.draft
    usual = map(words.exact, remedies.usual_penalties(draft))
    boxes = [controls.kept(f"penalty-{name}", own) for name, own in zip(draft.criteria, usual, strict=True)]

    def add() -> None:
        first, second = (box.latest() for box in boxes)
        session.solve_wanted = session.edit(
            "allow unmet demand",
            lambda draft: remedies.with_shortfall(
                draft, stages, (typed_number(first, "penalty"), typed_number(second, "penalty"))
            ),
        )

    with st.form("remedy"):
        st.caption(
            "Mend the network, or let some demand go unmet at these penalties per unit. "
            "They become a shortfall charge, which you can change under Sites."
        )
        with st.container(horizontal=True, vertical_alignment="bottom"):
            for name, box in zip(draft.criteria, boxes, strict=True):
                controls.text(literal(f"Penalty in {name}"), box, width=220)
            widgets.action("Allow unmet demand", add, submit=True, type="primary")
