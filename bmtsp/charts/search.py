"""Charts of a search's progress: the paper's two phases step by step, and the gap of a search over decisions."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice

import numpy as np
import plotly.graph_objects as go

from bmtsp.charts import style
from bmtsp.solver.history import Moment, PartReport, SearchStep

MOST_NUMBERED = 25
"""The points are labelled Z1, Z2 and so on only while there are no more than this."""


def search_figure(part: PartReport, position: int, criteria: tuple[str, str]) -> go.Figure:
    """Draws the points of Phase I, with the open and closed pairs, as they stood after the step at `position`."""
    points = np.array([step.point for step in part.steps if step.recorded])
    known = sum(bool(step.recorded) for step in part.steps[: position + 1])
    step, figure = part.steps[position], style.new_figure(*criteria, height=380)
    waiting, closed = next(islice(part.pairs(), position, None))
    looks = (("Open pair", waiting, style.AMBER, "dash"), ("Closed pair", closed, style.BLUE, "solid"))
    for name, pairs, colour, dash in looks:
        gap = np.full(2, np.nan)
        line = np.array([end for left, right in pairs for end in (points[left - 1], points[right - 1], gap)]).reshape(
            -1, 2
        )
        figure.add_scatter(
            x=line[:, 0], y=line[:, 1], name=name, mode="lines", line={"color": colour, "dash": dash}, hoverinfo="skip"
        )
    later = {"color": style.GREY, "symbol": "circle-open", "size": 6}
    figure.add_scatter(
        x=points[known:, 0], y=points[known:, 1], name="Found later", mode="markers", marker=later, hoverinfo="skip"
    )
    figure.add_scatter(
        x=points[:known, 0],
        y=points[:known, 1],
        text=[f"Z{number}" for number in range(1, known + 1)],
        textposition="top right",
        mode="markers+text" if known <= MOST_NUMBERED else "markers",
        marker={"color": style.BLUE, "size": 8},
        showlegend=False,
        hovertemplate=style.hover(criteria, "%{text}"),
    )
    now = {"color": style.ORANGE, "symbol": "diamond", "size": 14}
    figure.add_scatter(
        x=[step.point[0]], y=[step.point[1]], name="This step", mode="markers", marker=now, hoverinfo="skip"
    )
    return figure


def bounds_figure(step: SearchStep, feasibility: bool = False) -> go.Figure:
    """Draws the master problem's upper and lower bounds in each round of one step.

    With `feasibility` it shows the rounds that look for a feasible plan, and otherwise those that optimise.
    """
    rounds = [entry for entry in step.rounds if entry.feasibility == feasibility]
    figure = style.new_figure("round", "miss of the links" if feasibility else "weighted total", height=380)
    sides = (("Upper bound: the master's mix", "upper", 0), ("Lower bound: after pricing", "lower", 1))
    for name, side, look in sides:
        values = np.array([getattr(entry, side) for entry in rounds])
        figure.add_scatter(
            x=np.arange(1, len(rounds) + 1),
            y=np.where(np.isfinite(values), values, np.nan),
            customdata=[entry.columns for entry in rounds],
            name=name,
            mode="lines+markers",
            line={"color": style.COLOURS[look], "dash": style.DASHES[look]},
            marker={"symbol": style.SYMBOLS[look], "size": 12 - 5 * look},
            hovertemplate=f"Round %{{x}}, %{{customdata}} columns<br>%{{y:{style.NUMBER}}}<extra></extra>",
        )
    return figure.update_xaxes(dtick=max(1, len(rounds) // 8))


def gap_figure(moments: Sequence[Moment], criteria: tuple[str, str]) -> go.Figure:
    """Draws how the gap of a search over decisions fell with time, in the first criterion that had a gap."""
    axis = int(not any(moment.gap[0] for moment in moments) and any(moment.gap[1] for moment in moments))
    figure = style.new_figure("seconds", f"the bound, in {criteria[axis]}", height=380)
    figure.add_scatter(
        x=[moment.seconds for moment in moments],
        y=[moment.gap[axis] for moment in moments],
        customdata=[moment.choices for moment in moments],
        mode="lines",
        line={"color": style.BLUE, "shape": "hv"},
        hovertemplate=f"%{{y:{style.NUMBER}}} after %{{customdata}} choices<extra></extra>",
    )
    return figure
