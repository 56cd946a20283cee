"""A stage as the textbook's tableau: a matrix per rate, with the supplies beside it and the demands below."""

from __future__ import annotations

from dataclasses import replace

import streamlit as st

from bmtsp import words
from bmtsp.ui import controls
from bmtsp.ui.editor import Editor, EditorColumn
from bmtsp.ui.network import selectors
from bmtsp.ui.network.sites import rename_everywhere
from bmtsp.ui.session import Session
from bmtsp.ui.widgets import literal
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits.cells import Matrix, lanes_in
from bmtsp.workspace.edits.exceptions import SelectedMatrix
from bmtsp.workspace.rule_columns import matrix_columns
from bmtsp.workspace.views.sides import sides_of
from bmtsp.workspace.views.tableau import MOST_PER_SIDE, NAMES, SUPPLY, Tableau

NO_MODE = "(no mode)"


def show(session: Session, stage: str) -> None:
    draft, sites = session.draft, session.draft.sites_in(stage)
    if len(sites) < 2:
        st.info("Add at least two sites to this stage under Sites, or paste a matrix with its names.")
        return
    if not (names := matrix_columns(draft)):
        st.info("The lanes have no rates to show. Edit them under Lanes.")
        return
    sides = sides_of(draft, stage)
    with st.container(horizontal=True, vertical_alignment="center"):
        matrix = matrix_of(session, stage, mode(session, stage), names[0])
        square = min(map(len, sides)) == len(sites) or controls.checkbox(
            "Transshipment",
            controls.kept(f"square-{stage}", False),
            as_switch=True,
            help="Every site as origin and destination",
        )
        st.caption(literal(selectors.balance_line(session, stage)))
    with st.container():
        origins, destinations = (
            _pick(label, sites, len(sites if square else side), stage)
            for label, side in zip(("Origins", "Destinations"), sides, strict=True)
        )
    tableau = Tableau(matrix, square, (origins, destinations), rename_everywhere().value)
    labels = {NAMES: EditorColumn("from \\ to", pinned=True), SUPPLY: EditorColumn("supply", is_number=True)}
    view = tableau.view(draft)
    columns = {name: labels.get(name) or EditorColumn(name, is_number=True) for name in view}
    pair = st.container(horizontal=True, gap="medium")
    for axis, criterion in enumerate(names):
        own = replace(tableau, matrix=replace(matrix, criterion=criterion))
        with pair.container(width="content", gap="xsmall"):
            st.markdown(f"**{literal(criterion)}** {literal(selectors.paid_for(session, criterion))}")
            Editor(
                f"matrix-{axis}", "edit a matrix", own.view, own.edited, columns, scope=own, inherits=draft.is_short
            ).show(session)
    if draft.is_short:
        selectors.explain(session, "lanes", names)
        hint = "A lane is open if it has a rate. To close it for one product or period, give it a max of 0 under Lanes."
        st.caption(hint + " Demands are under Supply and demand." * (-1 not in view.index))
        return
    st.caption(literal(f"{_opening_hint(draft)} Add, rename and remove sites under Sites."))


def _opening_hint(draft: Draft) -> str:
    """Says which cells open a lane in a network with stages."""
    if not (needed := draft.rated_criteria):
        return "A lane is open as long as it is in the list under Lanes."
    if len(needed) == len(matrix_columns(draft)) == 2:
        return "A blank cell is a closed lane. To open one, give it a rate in both matrices."
    return f"A lane is open if it has its {words.listing(needed)}. Any other blank cell counts as 0."


def matrix_of(session: Session, stage: str, mode: str, criterion: str) -> Matrix:
    """Returns the matrix of this stage, or of the selected product and period."""
    if session.draft.is_short:
        return SelectedMatrix(stage, mode, criterion, selectors.chosen(session))
    return Matrix(stage, mode, criterion)


def mode(session: Session, stage: str) -> str:
    """Draws the choice among the stage's modes, and returns the mode. A typed one stays even while it has no lanes."""
    box = mode_box(session, stage)
    modes = dict.fromkeys([*_modes(session, stage), box.value])
    st.markdown("Mode", width="content", help="Each mode has matrices of its own. Type a new name to add one.")
    return mode_named(
        controls.select("Mode", box, list(modes), accept_new_options=True, label_visibility="collapsed", width=180)
    )


def mode_box(session: Session, stage: str) -> controls.Kept:
    """Returns the binding of the stage's chosen mode, which the matrices and the form for pasting share."""
    return controls.kept(f"mode-{stage}", _modes(session, stage)[0])


def mode_named(label: str | None) -> str:
    """Returns the mode that a label of that box stands for, which is empty for `(no mode)`."""
    return "" if label in (NO_MODE, None) else str(label).strip()


def _modes(session: Session, stage: str) -> list[str]:
    return [mode or NO_MODE for mode in lanes_in(session.draft, stage)["mode"].unique()] or [NO_MODE]


def _pick(label: str, sites: list[str], count: int, stage: str) -> tuple[str, ...]:
    """Lets the user choose the sites to show on a side that is too long. An empty result means the first ones."""
    if count <= MOST_PER_SIDE:
        return ()
    first = f"The first {MOST_PER_SIDE} of {count:,}. Choose others here."
    box = controls.kept(f"{label}-{stage}", [])
    return tuple(controls.several(label, box, sites, max_selections=MOST_PER_SIDE, placeholder=first))
