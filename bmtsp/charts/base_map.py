"""The background of a map: Mercator's projection around the sites, with the coastlines that are in view.

It is an ordinary x-y chart, because Plotly's own maps fetch their outlines or fonts, and are blank without a network.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np
import plotly.graph_objects as go

from bmtsp.charts import style
from bmtsp.model.schema import Floats
from bmtsp.model.tables.coordinates import Coordinates
from bmtsp.places.outlines import CREDIT, boxes, outlines

HIGHEST_LATITUDE = 84
"""Latitudes are clipped to this, as Mercator's projection puts the poles at infinity."""
SMALLEST_SPAN = 0.5
"""A map of the earth covers at least this many degrees, however close together its sites are."""
MARGIN = 0.08
"""The space around the sites, as a share of their span, which is the longer side of the box that holds them."""
SURROUNDINGS = 1.2
"""How many spans beyond the sites the land is drawn, so that it fills a wide window."""
STEPS = 400
"""Outlines are thinned to a grid with this many steps across the span."""
LAYERS = {"countries": style.see_through(style.GREY, 0.16), "lakes": style.see_through(style.SKY, 0.16)}
"""The fill colour of each layer of outlines, in the order of drawing."""


def projected(places: Coordinates) -> tuple[Floats, Floats]:
    """Returns the x and y at which each site is drawn. Coordinates on a plane stay as they are.

    The earth is cut open in the widest gap between the sites' longitudes, which need not be at the date line.
    """
    if not places.on_earth:
        return places.x, places.y
    east = np.unique(places.x[places.known])
    west = east[(np.diff(east, append=east[0] + 360).argmax() + 1) % len(east)]
    return west + (places.x - west) % 360, _northing(places.y)


def empty_map(x: Floats, y: Floats, on_earth: bool, height: int) -> go.Figure:
    """Returns a map without sites or lanes, whose axes cover these projected points."""
    (west, east), (south, north) = ((float(np.nanmin(axis)), float(np.nanmax(axis))) for axis in (x, y))
    span = max(east - west, north - south, SMALLEST_SPAN if on_earth else 0) or 1.0
    axis = {"visible": False, "zeroline": False}
    figure = go.Figure(
        layout={
            "height": height,
            "margin": {"l": 0, "r": 0, "t": 30, "b": 0},
            "xaxis": {"range": [west - MARGIN * span, east + MARGIN * span], **axis},
            "yaxis": {"range": [south - MARGIN * span, north + MARGIN * span], "scaleanchor": "x", **axis},
            "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "itemwidth": 30},
            "showlegend": True,
            "hovermode": "closest",
            "dragmode": "zoom",
        }
    )
    for layer, fill in LAYERS.items() if on_earth else ():
        across, up = _outlines_in_view(layer, (west + east) / 2, (south + north) / 2, span)
        line = {"color": style.see_through(style.GREY, 0.45), "width": 0.6}
        figure.add_scatter(
            x=across, y=up, mode="lines", fill="toself", fillcolor=fill, line=line, hoverinfo="skip", showlegend=False
        )
    if on_earth:
        corner = {"x": 1, "y": 0, "xref": "paper", "yref": "paper"}
        figure.add_annotation(text=CREDIT, showarrow=False, font={"size": 10, "color": style.GREY}, **corner)
    return figure


def _northing(latitude: Floats) -> Floats:
    """Returns Mercator's y for each latitude, on the same scale as degrees of longitude."""
    return np.degrees(np.arcsinh(np.tan(np.radians(latitude.clip(-HIGHEST_LATITUDE, HIGHEST_LATITUDE)))))


@lru_cache(maxsize=16)
def _outlines_in_view(layer: str, x: float, y: float, span: float) -> tuple[Floats, Floats]:
    """Returns the x and y of a layer's outlines around this centre, with NaN between one outline and the next.

    Points beyond the window are moved onto its edge, which keeps each outline closed.
    """
    half_width, step = min((0.5 + SURROUNDINGS) * span + 2, 360), span / STEPS
    low, high = np.array([x, y]) - half_width, np.array([x, y]) + half_width
    west, south, east, north = boxes(layer).T
    in_view = (_northing(north) > low[1]) & (_northing(south) < high[1]) & (south > -HIGHEST_LATITUDE)
    pieces = [np.full((1, 2), np.nan)]
    for turn in (-360, 0, 360, 720):
        for ring in np.flatnonzero(in_view & (east + turn > low[0]) & (west + turn < high[0])):
            longitude, latitude = outlines()[layer][ring].T
            points = np.column_stack([longitude + turn, _northing(latitude)]).clip(low, high)
            points = points[np.r_[True, np.diff(np.rint(points / step), axis=0).any(axis=1)]]
            if len(points) > 3:
                pieces += [points, points[:1], pieces[0]]
    across, up = np.concatenate(pieces).astype(np.float32).T
    return across, up
