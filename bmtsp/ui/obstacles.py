"""Says why a draft has no front: it is unfinished, it has a fault, or it allows no plan.

With `editing`, on the pages that have editors, the message is one line, as the user is still at work.
"""

from __future__ import annotations

import textwrap

import streamlit as st

from bmtsp import words
from bmtsp.errors import BmtspError, InfeasibleError, InputError, ShortageError, doubts_first
from bmtsp.files.typed import typed_number
from bmtsp.ui import controls, widgets
from bmtsp.ui.session import Session
from bmtsp.ui.widgets import literal
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits import remedies, renamed_places
from bmtsp.workspace.views import unfinished

LONGEST_LINE = 150
"""The most letters of a message that are shown beside an editor."""


def is_ready(draft: Draft, editing: bool) -> bool:
    """Returns whether the draft can be solved, and shows what is missing or wrong in it."""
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
    """Shows why the solver found no plan, and offers to allow unmet demand if that would help."""
    stages = error.short_stages if isinstance(error, InfeasibleError) else ()
    stages = session.draft.stages if isinstance(error, ShortageError) else stages
    notices = session.draft.notice_data
    message = doubts_first(str(error), notices) if isinstance(error, InfeasibleError) else str(error)
    box = st.container()
    if editing:
        line = textwrap.shorten(str(error), LONGEST_LINE, placeholder=" …")
        with box, st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f":orange[:material/warning:] {literal(line)}")
            box = st.popover("Why, and what to do", type="tertiary")
    with box:
        st.error(literal(message), icon=":material/error:")
        if isinstance(error, InfeasibleError) and any(rule.is_on for rule in session.draft.rules):
            st.page_link(
                "pages/links.py", label="Change or switch off a rule under Constraints", icon=":material/rule:"
            )
        if stages:
            _offer_remedy(session, stages)


def _offer_remedy(session: Session, stages: tuple[str, ...]) -> None:
    """Draws the form that adds a shortfall charge to these stages."""
    draft = session.draft
    usual = map(words.exact, remedies.usual_penalties(draft))
    boxes = [controls.kept(f"penalty-{name}", own) for name, own in zip(draft.criteria, usual, strict=True)]

    named = list(zip(draft.criteria, boxes, strict=True))

    def add() -> None:
        first, second = (box.latest() if name in draft.rates else "0" for name, box in named)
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
            for name, box in named:
                if name in draft.rates:
                    controls.text(literal(f"Penalty in {name}"), box, width=220)
            widgets.action("Allow unmet demand", add, submit=True, type="primary")
