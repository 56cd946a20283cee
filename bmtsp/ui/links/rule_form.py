"""A form for the usual design rules."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import streamlit as st

from bmtsp.errors import InputError
from bmtsp.files.typed import typed_number
from bmtsp.model.tables.rule_descriptions import LOADS, MAX_LOAD, MIN_LOAD
from bmtsp.ui import controls, scopes, widgets
from bmtsp.ui.links import form
from bmtsp.ui.session import Session
from bmtsp.workspace import measures
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits import rule_changes
from bmtsp.workspace.edits.scope import GROUP_MARK, groups, name_in_words, with_members

FORM = "rule"
SIDES = {"at most": ("max",), "at least": ("min",), "exactly": ("min", "max")}
Adding = Callable[[Draft], Draft]
"""Each kind of form returns such a function. It adds the rule, or raises an `InputError` if the boxes make none."""


def show_on_request(session: Session) -> None:
    """Draws the form only once a kind of link has been chosen, which keeps the page of a plain network plain."""
    if any(controls.kept(f"{name}-kind").value for name in (FORM, form.FORM)):
        show(session)
    else:
        st.caption("Choose any of these to see more kinds of rule too, such as one source for each customer.")


def show(session: Session) -> None:
    draft, box = session.draft, controls.kept(f"{FORM}-kind")
    forms = _forms(draft)
    with st.container(border=True, key="rule-form"):
        kind = controls.pills("Add a rule", box, list(forms), required=False)
        if kind is None:
            return
        add = forms[kind](draft, f"{FORM}-{kind}")
        pressed = st.button("Add rule", type="primary")
        if pressed and session.submit(FORM, lambda: session.change("add a rule", add(session.draft))):
            session.bookmark.clear_fields(f"{FORM}-")
            st.rerun()
        widgets.refusal(FORM)


def is_plain(draft: Draft) -> bool:
    """Whether the network has nothing but sites, lanes with two rates, and links."""
    return not (draft.is_format_3 or len(draft.charges) or len(draft.rates) > 2 or len(groups(draft)))


def _forms(draft: Draft) -> dict[str, Callable[[Draft, str], Adding]]:
    """Returns the kinds of rule that this network can have."""
    has_customers, has_rates = bool(rule_changes.customers(draft)), bool(draft.rates)
    forms: dict[str, tuple[Callable[[Draft, str], Adding], bool]] = {
        "Open sites": (_open_sites, bool(measures.counts(draft))),
        "Sources": (_sources, has_customers),
        "Demand from beyond": (_beyond, has_customers and has_rates),
        "Longest lane": (_longest, has_rates),
        "Limit on a total": (_total, has_rates),
        "Minimum load": (partial(_load, (MIN_LOAD,), "A lane in use carries at least"), True),
        "Full loads": (partial(_load, LOADS, "A full load is"), True),
        "Charge per trip": (_trip_charge, has_rates),
    }
    return {kind: draw for kind, (draw, is_possible) in forms.items() if is_possible}


def _box(label: str, name: str, usual: str = "", placeholder: str | None = None) -> controls.Kept:
    box = controls.kept(name, usual)
    controls.text(label, box, placeholder=placeholder, live=True, width=scopes.LIST_PIXELS)
    return box


def _choice(label: str, key: str, names: list[str], show: Callable[[str], str] = str) -> str:
    return controls.select(label, controls.kept(f"{key}-of"), names, show, width=scopes.LIST_PIXELS)


def _sides(key: str) -> tuple[str, ...]:
    return SIDES[controls.pills("The limit is", controls.kept(f"{key}-is"), list(SIDES))]


def typed_count(text: str) -> float:
    """Returns the number of sites in a box, or raises an `InputError`."""
    count = typed_number(text, "number of sites")
    if count < 0 or count % 1:
        raise InputError("Give a whole number of sites, 0 or more.")
    return count


def typed_share(text: str) -> float:
    """Returns the percentage in a box as a share, or raises an `InputError`."""
    percent = typed_number(text.strip().removesuffix("%"), "percentage")
    if not 0 <= percent <= 100:
        raise InputError("Give a percentage from 0 to 100.")
    return percent / 100


def _open_sites(draft: Draft, key: str) -> Adding:
    with st.container(horizontal=True):
        measure = _choice("Count", key, measures.counts(draft), partial(measures.in_words, draft))
        sides, box = _sides(key), _box("Number of sites", f"{key}-limit")
    return lambda draft: rule_changes.with_limit(draft, measure, dict.fromkeys(sides, typed_count(box.latest())))


def _sources(draft: Draft, key: str) -> Adding:
    pairs, receivers = groups(draft), draft.lanes["to"].unique()
    own_groups = pairs["group"][pairs["site"].isin(receivers)].unique()
    names = [*(GROUP_MARK + group for group in own_groups), *filter(None, receivers)]
    with st.container(horizontal=True):
        chosen = controls.kept(f"{key}-for")
        who = controls.optional("For", chosen, names, name_in_words, "each customer", width=scopes.LIST_PIXELS)
        box = _box("Most sources", f"{key}-limit", "1")

    def add(draft: Draft) -> Draft:
        sites = with_members(draft, [who]) if who else rule_changes.customers(draft)
        return rule_changes.with_sources(draft, sites, typed_number(box.latest(), "number of sources"))

    return add


def _beyond(draft: Draft, key: str) -> Adding:
    with st.container(horizontal=True):
        share, threshold = _box("At most this percent of demand", f"{key}-limit"), _box("From beyond", f"{key}-over")
        rate = _choice("Measured in", key, measures.reach_rates(draft))

    def add(draft: Draft) -> Draft:
        most = typed_share(share.latest())
        measure = measures.over(rate, typed_number(threshold.latest(), "threshold"))
        return rule_changes.with_limit(draft, measure, {"max": most})

    return add


def _longest(draft: Draft, key: str) -> Adding:
    with st.container(horizontal=True):
        box = _box("No lane in use is longer than", f"{key}-limit")
        rate = _choice("Measured in", key, measures.reach_rates(draft))
    return lambda draft: rule_changes.with_limit(draft, f"longest {rate}", {"max": typed_number(box.latest(), "limit")})


def _total(draft: Draft, key: str) -> Adding:
    with st.container(horizontal=True):
        measure = _choice("Total of", key, measures.sums(draft), partial(measures.in_words, draft))
        sides, box = _sides(key), _box("Limit", f"{key}-limit")
    return lambda draft: rule_changes.with_limit(
        draft, measure, dict.fromkeys(sides, typed_number(box.latest(), "limit"))
    )


def _load(columns: tuple[str, ...], label: str, draft: Draft, key: str) -> Adding:
    scope = scopes.choose(draft, key, scopes.LANES)
    box = _box(label, f"{key}-limit")
    return lambda draft: rule_changes.with_lane_rule(
        draft, scope(), dict.fromkeys(columns, typed_number(box.latest(), "load"))
    )


def _trip_charge(draft: Draft, key: str) -> Adding:
    scope = scopes.choose(draft, key, scopes.LANES)
    with st.container(horizontal=True):
        charge, rate = _box("Each trip adds", f"{key}-limit"), _choice("To the total of", key, draft.rates)
        load = _box("A trip carries at most", f"{key}-load", placeholder="Everything")

    def add(draft: Draft) -> Draft:
        amounts = {f"{rate} per trip": typed_number(charge.latest(), "charge")}
        if load.latest().strip():
            amounts[MAX_LOAD] = typed_number(load.latest(), "load")
        return rule_changes.with_lane_rule(draft, scope(), amounts)

    return add
