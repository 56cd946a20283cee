"""The boxes that narrow a change or a link to some sites or lanes. Each shows only where the data has a choice."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import replace

import streamlit as st

from bmtsp import words
from bmtsp.model.tables.descriptions import GROUP
from bmtsp.ui import controls, widgets
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits.conditions import Condition
from bmtsp.workspace.edits.scope import GROUP_MARK, Scope, condition_columns, groups, name_in_words

SITES = ("stage", "site", "product", "period", "condition")
LANES = ("stage", "origin", "destination", "mode", "product", "period", "condition")
CLOSURES = ("site", *LANES)
LABELS = {"stage": "Stage", "site": "Site", "origin": "From", "destination": "To", "mode": "Mode", "product": "Product"}
MOST_PILLS = 6
"""Up to this many modes or products are shown as buttons, and more as a list."""
LIST_PIXELS = 270
"""The width of a box for several names. Two fit side by side under What if."""
ScopeReader = Callable[[], Scope]
"""Returns the scope that the boxes select, or raises an `InputError` if its condition cannot be read."""


def choose(draft: Draft, key: str, fields: Collection[str]) -> ScopeReader:
    """Draws a box for each of these fields. Each offers only the names that fit the choices in the boxes before it."""
    scope, text = Scope(), ""
    columns = condition_columns(draft, "lanes" if "origin" in fields else "sites")
    with st.container(horizontal=True):
        for field in (field for field in LABELS if field in fields and not (field == "stage" and draft.is_short)):
            names = _names(draft, field, scope)
            if len(names) > (field in ("stage", "product")) or _kept_names(f"{key}-{field}").value:
                scope = replace(scope, **{field: _box(field, names, f"{key}-{field}")})  # type: ignore[arg-type]
        if "period" in fields and len(draft.period_names) > 1:
            scope = replace(scope, period=_range(list(draft.period_names), key))
        box = controls.kept(f"{key}-{'lane' if 'origin' in fields else 'site'}-condition", "")
        if "condition" in fields and (draft.is_short or len(draft.rates) > 2 or box.value):
            example = f"{columns[0]} > 400"
            text = controls.text("Where", box, placeholder=example, live=True, width=widgets.BOX_PIXELS)
    return lambda: replace(scope, condition=Condition.typed(text, columns)) if text.strip() else scope


def _names(draft: Draft, field: str, scope: Scope) -> list[str]:
    """Returns the names to offer. The groups of the sites come before the sites themselves."""
    if field in ("stage", "product"):
        return list(draft.stages if field == "stage" else draft.product_names)
    if field == "site":
        column = draft.sites["site"][scope.sites(draft)]
    else:
        column = draft.lanes[{"origin": "from", "destination": "to"}.get(field, field)][scope.lanes(draft)]
    names, pairs = [name for name in column.unique() if name], groups(draft)
    own_groups = pairs[GROUP][pairs["site"].isin(names)].unique() if field != "mode" else ()
    return [*(GROUP_MARK + group for group in own_groups), *names]


def _kept_names(key: str) -> controls.Binding[list[str]]:
    """Binds a choice of names to the bookmark. Those of earlier releases hold a single name."""
    box = controls.kept(key)
    return controls.Binding(
        key, list(box.value) if isinstance(box.value, list) else [box.value] * bool(box.value), box.change
    )


def _box(field: str, names: list[str], key: str) -> list[str]:
    # A choice that the boxes before it have ruled out stays, and matches nothing. Dropped, it would match everything.
    box = _kept_names(key)
    names = list(dict.fromkeys([*names, *box.value]))
    if field in ("mode", "product") and len(names) <= MOST_PILLS:
        return controls.several_pills(LABELS[field], box, names)
    show = words.heading if field == "stage" else name_in_words
    return controls.several(LABELS[field], box, names, show, placeholder="Any", width=LIST_PIXELS)


def _range(periods: list[str], key: str) -> list[str]:
    """Draws the choice of a period and, once that is made, of a later one with which the range ends."""

    def choice(label: str, offered: list[str], nothing: str) -> str | None:
        box = controls.kept(f"{key}-{label.lower()}")
        offered = offered if box.value is None or box.value in offered else [*offered, box.value]
        return controls.optional(label, box, offered, nothing=nothing, width=widgets.BOX_PIXELS)

    if not (first := choice("Period", periods, "Any")):
        return []
    last = choice("Until", periods[periods.index(first) + 1 :] if first in periods else [], "Only this one")
    return [first, last or first]
