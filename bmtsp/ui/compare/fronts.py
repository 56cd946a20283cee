"""Several versions of a network side by side: their fronts, and their plans at one budget or price."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial

import numpy as np
import streamlit as st

from bmtsp import words
from bmtsp.analysis import prices
from bmtsp.analysis.comparison import differing_shipments
from bmtsp.analysis.openings import open_sentences
from bmtsp.analysis.unmet import unmet_sentences
from bmtsp.charts.fronts import overlay_figure
from bmtsp.errors import BmtspError, InputError
from bmtsp.files.typed import typed_number
from bmtsp.files.writing.csv_text import csv_bytes
from bmtsp.front import Front
from bmtsp.model.results.display_tables import table
from bmtsp.model.results.measure_text import price_scale, price_terms, value_text, with_percentages
from bmtsp.plan import Plan
from bmtsp.ui import controls, downloads, tables, widgets
from bmtsp.ui.session import Session
from bmtsp.ui.widgets import literal
from bmtsp.workspace.solves.choice import Budget, Point, Price


def show(session: Session, key: str, fronts: Mapping[str, Front]) -> None:
    """Overlays these fronts, and compares their plans. `key` starts the names of the controls.

    A front is left out if its criteria, or their senses, differ from those of the first.
    """
    aims = _aims(next(iter(fronts.values())))
    if others := [name for name, front in fronts.items() if _aims(front) != aims]:
        st.warning(literal(f"Not drawn, as the aims are not {words.listing(aims)}: {words.listing(others)}."))
    fronts = {name: front for name, front in fronts.items() if name not in others}
    chart, side = st.columns(2, gap="medium")
    with side:
        choice = _common_choice(session, key, fronts)
        plans = _plans(key, fronts, choice) if choice else {}
    with chart:
        figure = overlay_figure(fronts, chosen={name: plan.totals for name, plan in plans.items()})
        widgets.chart(figure, f"{key}-chart", zoom=(aims, list(fronts)))
    if len(plans) > 1:
        _shipments(key, plans)


def _aims(front: Front) -> list[str]:
    """Returns each criterion's name with the word for its best value, which tells its sense."""
    return [f"{sense.best} {name}" for name, sense in zip(front.instance.criteria, front.instance.senses, strict=True)]


def _common_choice(session: Session, key: str, fronts: Mapping[str, Front]) -> Budget | Price | None:
    """Draws the boxes for the budget or price at which all fronts are compared. Returns None for a bad entry."""
    instance = next(iter(fronts.values())).instance
    (first, second), senses = instance.criteria, instance.senses
    (bought, paid_in), scale = price_terms(instance), price_scale(instance)
    labels = [f"{first} {senses[0].within}", f"{second} {senses[1].within}", f"{bought} worth"]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        axis = controls.select("Compare them with", controls.kept(f"{key}-at", 2), range(3), labels.__getitem__)
        usual = _usual(session, fronts, axis)
        text = controls.text(
            literal(f"In {(first, second, paid_in)[axis]}"),
            controls.kept(f"{key}-value-{labels[axis]}", ""),
            placeholder=words.number(usual * scale)
            if axis == 2
            else value_text(instance, (first, second)[axis], usual, 9),
            width=widgets.BOX_PIXELS,
        )
    try:
        value = usual
        if text.strip():
            value = (
                typed_number(text, "price") / scale
                if axis == 2
                else prices.read_budget(instance, axis, text, typed_number)
            )
        if axis == 2 and value < 0:
            raise InputError("The price must be 0 or more.")
    except InputError as error:
        st.error(literal(str(error)))
        return None
    return Price(value) if axis == 2 else Budget(axis, value)


def _usual(session: Session, fronts: Mapping[str, Front], axis: int) -> float:
    """Returns the value to use until one is typed.

    For `axis` 0 or 1 it is a budget on that criterion that every front can meet. For 2 it is the chosen plan's price.
    """
    front = next(iter(fronts.values()))
    if axis < 2:
        loosest = max if front.instance.senses[axis].sign > 0 else min
        return loosest(float(own.totals[own.knee(), axis]) for own in fronts.values())
    if isinstance(session.choice, Price | Point):
        price = session.choice.price
    else:
        first, second = front.totals[front.knee()]
        price = prices.price_at(front, (first, second))
    return float(f"{price:.4g}")


def _plans(key: str, fronts: Mapping[str, Front], choice: Budget | Price) -> dict[str, Plan]:
    """Shows the totals of each front's plan for this choice, and returns the plans of the fronts that have one."""
    plans, reasons = {}, []
    for name, front in fronts.items():
        try:
            plans[name] = choice.plan(front)
        except BmtspError as error:
            reasons.append(f"{name}: {error}")
    instance = next(iter(fronts.values())).instance
    totals = np.array([plans[name].totals if name in plans else (np.nan, np.nan) for name in fronts])
    with st.container(key=f"{key}-totals"):
        rows = table(("", list(fronts)), *zip(instance.criteria, totals.T, strict=True))
        tables.show(f"{key}-plans", with_percentages(instance, rows), whole=[""])
    for name, plan in plans.items():
        said = (*open_sentences(plan.instance, plan.levels), *unmet_sentences(plan.instance, plan.levels))
        reasons += [f"{name}: {sentence}" for sentence in said]
    if reasons:
        st.caption(literal("\n".join(reasons)))
    return plans


def _shipments(key: str, plans: Mapping[str, Plan]) -> None:
    differing = differing_shipments(plans)
    st.subheader(f"Shipments that differ: {words.count(len(differing), 'lane')}", anchor=False)
    if len(differing):
        with st.container(key=f"{key}-shipments"):
            tables.show(f"{key}-differing", differing)
        downloads.button("Download as CSV", partial(csv_bytes, [differing]), "shipments-that-differ.csv")
