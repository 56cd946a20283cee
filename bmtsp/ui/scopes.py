"""The boxes that narrow a change or a link to some sites or lanes. Each shows only where the data has a choice."""

from __future__ import annotations

from collections.abc import Collection

import streamlit as st

from bmtsp import words
from bmtsp.ui import controls, widgets
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits.scope import Scope

SITES = ("stage", "site")
LANES = ("stage", "origin", "destination", "mode")
LABELS = {"stage": "Stage", "site": "Site", "origin": "From", "destination": "To", "mode": "Mode"}
MOST_PILLS = 6
"""Up to this many modes are shown as buttons, and more as a list."""


def choose(draft: Draft, key: str, fields: Collection[str]) -> Scope:
    """Draws a box for each of these fields, and returns the scope that they select.

    Each box offers only the names that fit the choices in the boxes before it.
    """
    chosen: dict[str, str | None] = {}
    with st.container(horizontal=True):
        for field in (field for field in LABELS if field in fields):
            names = _names(draft, field, Scope(**chosen))
            if names and (field != "stage" or len(names) > 1):
                chosen[field] = _box(field, names, f"{key}-{field}")
    return Scope(**chosen)


def _names(draft: Draft, field: str, scope: Scope) -> list[str]:
    if field == "stage":
        return list(draft.stages)
    if field == "site":
        column = draft.sites["site"][scope.sites(draft)]
    else:
        column = draft.lanes[{"origin": "from", "destination": "to"}.get(field, field)][scope.lanes(draft)]
    return [name for name in column.unique() if name]


def _box(field: str, names: list[str], key: str) -> str | None:
    # A choice that the boxes before it have ruled out stays, and matches nothing. Dropped, it would match everything.
    box = controls.kept(key)
    names = names if box.value is None or box.value in names else [*names, box.value]
    if field == "mode" and len(names) <= MOST_PILLS:
        return controls.pills(LABELS[field], box, names, required=False)
    show = words.heading if field == "stage" else str
    return controls.optional(LABELS[field], box, names, show, width=widgets.BOX_PIXELS)
