"""Draws the lanes and the sites on a map. A route is all the lanes of one mode from one place to another."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from bmtsp import words
from bmtsp.charts import style
from bmtsp.model.schema import OPEN, SHUT, Floats

WIDTHS = (1.0, 1.8, 2.8, 4.0, 5.5)
"""The line widths in pixels. There are only a few, as each needs a trace, and a trace per lane would be slow."""
CROWDED = 120
"""With more routes or sites than this, they are drawn thinner or smaller."""
MOST_NAMED = 40
"""Only this many of the busiest sites have their names written on the map."""
NAME_PIXELS, LONGEST_NAME = 11, 18
"""The font size of a site's name, and the most letters that are shown of it."""
USUAL_SHAPE = 1.7
"""The ratio of a map's width to its height that is assumed, as the browser's width is not known."""
HOVER = "%{text}<extra></extra>"
ROLES = {
    "source": ("square", style.GREEN),
    "passes on": ("diamond", style.PURPLE),
    "customer": ("circle", style.GREY),
    "unused": ("circle-open", style.GREY),
    OPEN: ("diamond", style.PURPLE),
    SHUT: ("x-thin-open", style.GREY),
}
"""The marker's symbol and colour for each role that a site can have in a plan."""


def add_routes(
    figure: go.Figure,
    places: pd.DataFrame,
    routes: pd.DataFrame,
    colours: Mapping[str, str],
    hover_columns: Mapping[str, str],
    on_earth: bool,
) -> None:
    """Draws each route as a curve with an arrowhead.

    In `routes`, `start` and `end` are positions in `places`, `size` sets the width, `kind` is a key of `colours`, and
    `bend` is a number that sets the curvature. `hover_columns` maps each label of the hover text to a further column.
    """
    if routes.empty:
        return
    locations, is_crowded = (places["x"] + 1j * places["y"]).to_numpy(), len(routes) > CROWDED
    routes = routes.assign(
        a=locations[routes["start"]],
        b=locations[routes["end"]],
        width=np.ceil(np.sqrt(routes["size"] / routes["size"].max()) * len(WIDTHS)).astype(int) - 1,
        text=[_route_text(row, places["name"], hover_columns) for row in routes.to_dict("records")],
    )
    for kind, own in (_the_short_way_round(routes) if on_earth else routes).groupby("kind"):
        curves, colour = _curves(own), colours[str(kind)]
        for order, width in enumerate(np.unique(own["width"])[::-1]):
            points = curves[own["width"] == width]
            points = np.column_stack([points, np.full(len(points), complex(np.nan, np.nan))]).ravel()
            figure.add_scatter(
                x=points.real,
                y=points.imag,
                mode="lines",
                line={"color": colour, "width": WIDTHS[width] / (4 if is_crowded else 1), "shape": "spline"},
                opacity=0.8,
                name=style.literal(str(kind)),
                legendgroup=f"lanes {kind}",
                showlegend=bool(kind) and not order,
                hoverinfo="skip",
            )
        arrows = {"symbol": "triangle-up", "angle": 90 - np.angle(own["b"] - own["a"], deg=True), "color": colour}
        figure.add_scatter(
            x=curves[:, 1].real,
            y=curves[:, 1].imag,
            mode="markers",
            marker=arrows | {"size": 3 if is_crowded else 7 + 1.6 * own["width"]},
            text=own["text"].tolist(),
            hovertemplate=HOVER,
            legendgroup=f"lanes {kind}",
            showlegend=False,
        )


def add_sites(figure: go.Figure, sites: pd.DataFrame) -> None:
    """Draws each site with the marker of its role, rings those with unmet demand, and names the busiest.

    `sites` has a `name`, an `x`, a `y`, a `state` that is empty unless the site is a candidate, and the amounts
    `supply`, `drawn`, `arrives`, `leaves`, `demand` and `unmet`.
    """
    size = 9 if len(sites) <= CROWDED else 5
    kinds = [sites["state"] != "", sites["drawn"] > 0, sites["demand"] > 0, sites["arrives"] + sites["leaves"] > 0]
    roles = np.select(kinds, [sites["state"].to_numpy(str), "source", "customer", "passes on"], "unused")
    sites = sites.assign(text=[_site_text(row) for row in sites.to_dict("records")])
    groups: list[tuple[str, pd.DataFrame, dict[str, Any]]] = [
        (role, sites[roles == role], {"symbol": shape, "color": tint}) for role, (shape, tint) in ROLES.items()
    ]
    ring: dict[str, Any] = {
        "symbol": "circle-open",
        "color": style.ORANGE,
        "size": 2.2 * size,
        "line": {"width": size / 4},
    }
    for role, own, marker in (*groups, ("falls short", sites[sites["unmet"] > 0], ring)):
        if len(own):
            x, y, text = own["x"].to_numpy(), own["y"].to_numpy(), own["text"].tolist()
            look = {"size": size, **marker}
            figure.add_scatter(x=x, y=y, mode="markers", marker=look, name=role, text=text, hovertemplate=HOVER)
    _add_names(
        figure, sites.take(np.argsort(-(sites["drawn"] + sites["arrives"]).to_numpy(), kind="stable")[:MOST_NAMED])
    )


def _add_names(figure: go.Figure, sites: pd.DataFrame) -> None:
    """Writes each name above its site, or else below. A name that would cover an earlier one is left out."""
    across, up = (np.ptp(axis.range) for axis in (figure.layout.xaxis, figure.layout.yaxis))
    pixel = max(up, across / USUAL_SHAPE) / figure.layout.height
    taken, labels = np.zeros((0, 3)), []
    for name, x, y in zip(sites["name"], sites["x"], sites["y"], strict=True):
        text = words.shortened(name, LONGEST_NAME)
        for side, position in ((1, "top center"), (-1, "bottom center")):
            box = (x / pixel, y / pixel + side * NAME_PIXELS, len(text) * NAME_PIXELS / 4)
            if not (
                (abs(taken[:, 0] - box[0]) < taken[:, 2] + box[2]) & (abs(taken[:, 1] - box[1]) < NAME_PIXELS)
            ).any():
                taken = np.vstack([taken, box])
                labels.append((x, y, style.literal(text), position))
                break
    x, y, texts, positions = zip(*labels, strict=True)
    figure.add_scatter(
        x=x,
        y=y,
        text=texts,
        textposition=positions,
        mode="markers+text",
        marker={"size": 8, "opacity": 0},
        textfont={"size": NAME_PIXELS},
        showlegend=False,
        hoverinfo="skip",
    )


def _the_short_way_round(routes: pd.DataFrame) -> pd.DataFrame:
    """Doubles each route that crosses the map's edge, so that it leaves on one side and returns on the other."""
    turn = 360 * np.rint((routes["b"] - routes["a"]).to_numpy().real / 360)
    return pd.concat([routes.assign(b=routes["b"] - turn), routes.assign(a=routes["a"] + turn)[turn != 0]])


def _curves(routes: pd.DataFrame) -> Floats:
    """Returns the start, the middle and the end of each route's curve, as complex numbers.

    The middle is moved to the right by a share of the length that depends on the mode. So routes of other modes, or in
    the opposite direction, do not hide it.
    """
    a, b = routes["a"].to_numpy(), routes["b"].to_numpy()
    return np.column_stack([a, (a + b) / 2 - 1j * (b - a) * (0.03 + 0.05 * (routes["bend"].to_numpy() % 4)), b])


def _route_text(route: Mapping[str, Any], names: pd.Series, hover_columns: Mapping[str, str]) -> str:
    heading = f"{names[route['start']]} to {names[route['end']]}" + (f" by {route['mode']}" if route["mode"] else "")
    lines = (f"{label}: {words.number(route[column], 7)}" for label, column in hover_columns.items())
    return "<br>".join(map(style.literal, (heading, *lines)))


def _site_text(site: Mapping[str, Any]) -> str:
    amounts = (name for name in ("supply", "drawn", "arrives", "demand", "unmet") if site[name])
    lines = (f"{name}: {words.number(site[name], 7)}" for name in amounts)
    return "<br>".join([style.literal(", ".join(filter(None, (site["name"], site["state"])))), *lines])
