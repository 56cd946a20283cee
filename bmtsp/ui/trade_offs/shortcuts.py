"""The controls that choose a plan without the chart: an end of the front, the knee, a budget or a price."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import streamlit as st

from bmtsp.analysis.prices import read_budget
from bmtsp.errors import InputError
from bmtsp.files.typed import typed_number
from bmtsp.front import Front
from bmtsp.model.results.measure_text import price_scale, price_terms
from bmtsp.ui import controls, widgets
from bmtsp.ui.session import Session
from bmtsp.ui.widgets import literal
from bmtsp.workspace.solves.choice import (
    Best,
    Budget,
    Choice,
    Knee,
    Point,
    Price,
)


def shortcuts(session: Session, front: Front) -> None:
    """Draws the three tabs: the ends and the knee, a budget, and a price."""
    first, second = criteria = front.instance.criteria
    senses = front.instance.senses
    axis_box, limit_box, price_box = (
        controls.kept("budget-axis", 0),
        controls.kept("budget", ""),
        controls.kept("price", ""),
    )

    def choose(make: Callable[[], Choice]) -> None:
        """Makes a choice. If the front cannot meet it, the last one stays and the controls say why."""

        def try_out() -> None:
            choice = make()
            choice.plan(front)
            session.choice = choice

        session.submit("choose", try_out)

    def typed_budget() -> Choice:
        return Budget(
            axis_box.latest(), read_budget(front.instance, axis_box.latest(), limit_box.latest(), typed_number)
        )

    def typed_price() -> Choice:
        if (value := typed_number(price_box.latest(), "price")) < 0:
            raise InputError("The price must be 0 or more.")
        return Price(value / price_scale(front.instance))

    def knee() -> Choice:
        """Returns the knee. While a search may move it, that is the point at which it is now."""
        return Knee() if front.complete or front.is_convex else Point.at(front, front.knee())

    def quick() -> None:
        with st.container(horizontal=True):
            widgets.action(literal(f"{senses[0].best.title()} {first}"), partial(choose, partial(Best, 0)))
            widgets.action("Knee", partial(choose, knee), help="Where the front bends most")
            widgets.action(literal(f"{senses[1].best.title()} {second}"), partial(choose, partial(Best, 1)))

    def budget() -> None:
        with st.form("budget", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
            names, within = list(criteria), senses[0].within
            if senses[0] != senses[1]:
                names, within = (
                    [f"{name} {sense.within}" for name, sense in zip(criteria, senses, strict=True)],
                    "Limit",
                )
            controls.select("Keep", axis_box, (0, 1), names.__getitem__)
            controls.text(within, limit_box)
            widgets.action("Find plan", partial(choose, typed_budget), submit=True)

    def price() -> None:
        with st.form("price", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
            bought, paid_in = price_terms(front.instance)
            controls.text(literal(f"O{bought[1:]} is worth, in {paid_in}"), price_box)
            widgets.action("Find plan", partial(choose, typed_price), submit=True)

    controls.tabs("choose", {"Shortcuts": quick, "Budget": budget, "Price": price})
    widgets.refusal("choose")
