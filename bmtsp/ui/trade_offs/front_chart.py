"""The chart of the front, on which a click chooses a plan."""

from __future__ import annotations

from dataclasses import dataclass, field
from uuid import uuid4

import numpy as np
import streamlit as st
from plotly.graph_objects import Figure

from bmtsp import words
from bmtsp.analysis.decisions import decision_counts
from bmtsp.charts.fronts import MOST_DRAWN, front_figure, with_rival
from bmtsp.front import Front
from bmtsp.model.schema import Pair
from bmtsp.plan import Plan
from bmtsp.ui import controls, rule_comparison, widgets
from bmtsp.ui.rule_comparison import Comparison
from bmtsp.ui.session import Session
from bmtsp.ui.trade_offs.chosen_plan import choose_point
from bmtsp.workspace.solves.choice import (
    Point,
)

CHART_PIXELS = 330


@dataclass
class _Chart:
    """The record of the figure on screen. It is kept after a click on it, as a new figure would lose the zoom."""

    front: Front
    span: tuple[int, int] | None
    marked: Pair | None
    comparison: Comparison | None
    figure: Figure
    key: str = field(default_factory=lambda: f"front-{uuid4().hex}")


def front_chart(session: Session, front: Front, plan: Plan | None) -> None:
    """Draws the front with the plan marked. A long front also gets a slider for the range of points to draw."""
    above_slider = st.container()
    span = None
    if len(front) > MOST_DRAWN:
        box = controls.kept(f"span-{len(front)}", [1, len(front)])
        first, last = controls.slider("Points to draw", box, len(front))
        span = (first - 1, last - 1)
        if last - first >= MOST_DRAWN:
            st.caption("Not every point is drawn: narrow the range to see them all.")

    marked = plan.totals if plan else None
    drawn = session.screen.get(_Chart)
    shown = front, span, marked, rule_comparison.show(session, front, plan)
    is_current = drawn and (drawn.front, drawn.span, drawn.marked, drawn.comparison) == shown
    chart = drawn if drawn and is_current else _Chart(*shown, _figure(*shown))
    session.screen.put(chart)

    def clicked() -> None:
        points = st.session_state.to_dict()[chart.key].selection.points
        numbers = [point["customdata"] for point in points if "customdata" in point]
        if numbers:
            choose_point(session, front, int(np.ravel(numbers[-1])[0]) - 1)
        # A second click on a point takes its highlight away. The choice stays, and is drawn again.
        chart.marked = session.choice.totals if numbers and isinstance(session.choice, Point) else None

    with above_slider.container(key="front-chart"):
        widgets.chart(
            chart.figure, "front", (session.draft.aims, span), chart.key, on_select=clicked, selection_mode="points"
        )


def _figure(front: Front, span: tuple[int, int] | None, marked: Pair | None, comparison: Comparison | None) -> Figure:
    figure = front_figure(front, marked, span).update_layout(height=CHART_PIXELS)
    if comparison and comparison.ruled is front:
        with_rival(figure, "With the rule", "Without it", comparison.free)
    elif comparison:
        with_rival(figure, "Without the rule", "With it", comparison.ruled)
    hint = "Click a point.<br>Drag to zoom, double-click to zoom out."
    if front.breaks and (decided := list(decision_counts(front.instance))) and not front.in_whole_units:
        hint += f"<br>The colour changes with the {words.either(decided)}."
    return figure.add_annotation(text=hint, x=1, y=1, xref="paper", yref="paper", showarrow=False, align="right")
