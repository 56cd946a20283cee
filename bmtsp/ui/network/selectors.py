"""Choosing the product and the period to edit, the menu that edits their lists, and what the choice means."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st

from bmtsp import words
from bmtsp.model.tables.specs import Holds
from bmtsp.ui import controls, widgets
from bmtsp.ui.editor import EditorColumn
from bmtsp.ui.editor_columns import editor_columns
from bmtsp.ui.session import Memo, Session
from bmtsp.ui.widgets import literal
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits import products
from bmtsp.workspace.edits.products import names_of
from bmtsp.workspace.inheritance import INHERITED, LIMITS, SHARED, Selection, exceptions, sizes
from bmtsp.workspace.rule_columns import rates_per_trip, rule_columns, taken_as_written
from bmtsp.workspace.sources.blank import with_typed_names
from bmtsp.workspace.views.balance import balance, selected_balance

WIDEST = {"product": "All products", "period": "Every period"}
MOST_EXCEPTIONS_NAMED = 5
BALANCE = Memo[str]()
View = Callable[[Draft], pd.DataFrame]


def chosen(session: Session) -> Selection:
    """Returns the selection as it is now. A product or period that the draft does not have counts as all."""
    names = {kind: _box(kind).latest() for kind in WIDEST}
    return Selection(*(name if name in names_of(session.draft, kind) else "" for kind, name in names.items()))


def show(session: Session) -> None:
    """Draws the choice of a product and of a period, and the menus that edit them."""
    with st.container(horizontal=True, vertical_alignment="center"):
        for kind, widest in WIDEST.items():
            if names := names_of(session.draft, kind):
                look = {"nothing": widest, "label_visibility": "collapsed", "width": 220}
                controls.optional(kind.title(), _box(kind), names, **look)  # type: ignore[arg-type]
        for kind, name in chosen(session)._asdict().items():
            label = f"{'Edit' if names_of(session.draft, kind) else 'Add'} {kind}s"
            with st.popover(label, type="tertiary", icon=":material/edit:"):
                _adding(session, kind)
                if name:
                    _editing(session, kind, name)
                elif names_of(session.draft, kind):
                    st.caption(
                        f"To rename, copy, move or remove a {kind}, first choose it beside this menu.", width=330
                    )


def way_in(session: Session) -> None:
    """Draws the controls that give a network with stages its first products or periods."""
    for kind in WIDEST:
        if len(session.draft.stages) == 1:
            _adding(session, kind)
        else:
            step, turn = f"turn the stages into {kind}s", partial(products.from_stages, kind=kind)
            widgets.action(step.capitalize(), partial(session.edit, step, turn))


def balance_line(session: Session, stage: str) -> str:
    """Returns the supply against the demand, in the stage or for the selection."""
    draft, selection = session.draft, chosen(session)
    if not draft.is_short:
        return balance(draft, stage)
    return session.remember(BALANCE, (draft, selection), partial(selected_balance, draft, selection))


def per_unit(session: Session) -> str:
    """Says what a rate is paid for, as in `per unit of pears in July`."""
    product, period = chosen(session)
    unit = f" of {product}" if product else " of size" if (sizes(session.draft) != 1).any() else ""
    return f"per unit{unit}{period and f' in {period}'}"


def paid_for(session: Session, column: str) -> str:
    """Does the same for any of the matrices. The header of a rate per trip needs only to be told whose trips it is."""
    if column in taken_as_written(session.draft):
        return f"of the lane{chosen(session).phrase}"
    if column not in rates_per_trip(session.draft).values():
        return per_unit(session)
    product, period = chosen(session)
    whose = f"of {product} alone" if product else "of all products together" * bool(session.draft.product_names)
    return f"{whose}{period and f' in {period}'}".strip()


def explain(session: Session, table: str, columns: Sequence[str]) -> None:
    """Says below an editor of these columns what its numbers count, what the marks mean, and where others hold."""
    draft, selection, sentences = session.draft, chosen(session), []
    if selection.product:
        sentences.append(f"Numbers count units of {selection.product}.")
        if table == "sites" or set(columns) & set(LIMITS):
            sentences.append(
                f'"{SHARED.strip()}" is a limit on all products together, by size. It holds beside their own.'
            )
        if table == "lanes" and set(columns) & set(rule_columns(draft, table)):
            sentences.append(f"Typing over a shared value of trips gives {selection.product} trips of its own as well.")
        if "supply" in columns:
            sentences.append("A site that has a supply of some product makes only the products that have one.")
    elif draft.product_names:
        sentences.append("Rates are per unit of size. Supplies and limits are for all products together, by size.")
    if any(selection):
        sentences.append(
            f"{INHERITED}marks an inherited value. Type over it for an exception, and clear that to undo it."
        )
    elif draft.period_names:
        sentences.append("A value for every period holds in each period by itself.")
    if others := exceptions(draft, table, selection, columns):
        sentences.append(f"Other values are given {words.listing(others, MOST_EXCEPTIONS_NAMED)}.")
    if sentences:
        st.caption(literal(" ".join(sentences)))


def row_columns(session: Session, table: str, header: Iterable[str], sites: Sequence[str]) -> dict[str, EditorColumn]:
    """Returns the columns for an editor whose rows name their own stage, or their own product and period.

    A new row starts with the selected product and period.
    """
    draft = session.draft
    offers = {Holds.STAGE: draft.stages, Holds.SITE: sites}
    offers |= {holds: names_of(draft, kind) for kind, holds in products.HOLDS.items()}
    hidden = [] if len(draft.stages) > 1 else ["stage"]
    hidden += [kind for kind in WIDEST if draft.is_short and not names_of(draft, kind)]
    columns = editor_columns(draft.spec(table), draft, header, offers, hidden)
    selected = {kind: name for kind, name in chosen(session)._asdict().items() if name and kind in columns}
    return columns | {kind: replace(columns[kind], default=name) for kind, name in selected.items()}


def overlapping(session: Session, view: View, scope: object) -> tuple[View, object]:
    """Narrows an editor's view to the rows that hold within the selection, and returns it with the editor's scope."""
    draft, selection = session.draft, chosen(session)
    if not draft.is_short:
        return view, scope

    def narrowed(draft: Draft) -> pd.DataFrame:
        rows = view(draft)
        return rows[selection.overlaps(rows)]

    return narrowed, (scope, selection, draft.product_names, draft.period_names)


def _box(kind: str) -> controls.Kept:
    return controls.kept(f"edited-{kind}")


def _adding(session: Session, kind: str) -> None:
    def add(text: str) -> None:
        before = session.draft
        session.change(f"add {kind}s", with_typed_names(before, kind, text))
        if kind == "product" and not before.product_names and (session.draft.sites["demand"] != "").any():
            session.done = f"The demands so far are now those of {session.draft.product_names[0]}."

    controls.name_form(f"add-{kind}s", f"New {kind}s, with commas between", f"Add {kind}s", add)


def _editing(session: Session, kind: str, old: str) -> None:
    """Draws the controls that copy, rename, move and remove the chosen product or period."""
    names = names_of(session.draft, kind)

    def named(step: str, change: Callable[[Draft, str, str, str], Draft], name: str) -> None:
        if old in names_of(session.draft, kind):  # A second click on a button finds it renamed already.
            session.change(f"{step} a {kind}", change(session.draft, kind, old, name))
            _box(kind).change(name.strip())

    copy, rename = partial(named, "copy", products.copy), partial(named, "rename", products.rename)
    controls.name_form(f"copy-{kind}", literal(f"Name for a copy of {old}"), f"Copy {kind}", copy)
    controls.name_form(f"rename-{kind}", literal(f"New name for {old}"), f"Rename {kind}", rename)
    with st.container(horizontal=True):
        for label, steps, end in (("Move earlier", -1, 0), ("Move later", 1, -1)):
            move = partial(session.edit, f"move a {kind}", partial(products.move, kind=kind, name=old, steps=steps))
            widgets.action(label, move, disabled=names[end] == old, key=f"{label}-{kind}")
    st.caption(literal(f"The order is {words.listing(names, most=12)}."), width=330)
    remove = partial(session.edit, f"remove a {kind}", partial(products.remove, kind=kind, name=old))
    widgets.action(literal(f"Remove {old}"), remove, icon=":material/delete:", key=f"remove-{kind}-{old}")
