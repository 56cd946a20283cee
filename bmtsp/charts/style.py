"""The colours, number format and settings that all figures share."""

from __future__ import annotations

import html
from collections.abc import Sequence

import plotly.graph_objects as go

BLUE, ORANGE, GREEN, PURPLE, SKY, AMBER, GREY = (
    "#1F83C6",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#56B4E9",
    "#E69F00",
    "#8A8F98",
)
COLOURS = (BLUE, AMBER, GREEN, PURPLE, SKY, ORANGE)
"""These follow Okabe and Ito's palette for colour-blind readers, with a blue that shows on light and dark."""
SYMBOLS = ("circle", "square", "diamond", "triangle-up", "cross", "x")
DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")
SHARE = ".2~%"
"""The format of a share, which Plotly writes as a percentage."""
NUMBER = ",.10~r"
"""Plotly's format for a number with thousands marks, up to ten significant digits and no trailing zeros."""
PLOTLY_CONFIG = {
    "displaylogo": False,
    "showSendToCloud": False,
    "modeBarButtonsToRemove": ["select2d", "lasso2d", "autoScale2d"],
}
"""Every chart must be shown with this, or Plotly offers a button that sends the chart's data to its cloud."""


def literal(text: str) -> str:
    """Escapes a user's text, so that Plotly finds no tags, templates or TeX in it."""
    return html.escape(text, quote=False).replace("%{", "&#37;{").replace("$", "&#36;")


def see_through(colour: str, opacity: float) -> str:
    """Returns a colour such as `#1F83C6` in the form `rgba(...)`, with this opacity."""
    return f"rgba({','.join(str(int(colour[k : k + 2], 16)) for k in (1, 3, 5))},{opacity})"


def new_figure(x_title: str, y_title: str, height: int = 420) -> go.Figure:
    """Returns an empty chart with these titles on its axes."""
    axis = {
        "zeroline": False,
        "showgrid": True,
        "separatethousands": True,
        "exponentformat": "B",
        "minexponent": 6,
        "automargin": True,
    }
    return go.Figure(
        layout={
            "height": height,
            "margin": {"l": 10, "r": 10, "t": 30, "b": 10},
            "xaxis": {"title": {"text": literal(x_title)}, **axis},
            "yaxis": {"title": {"text": literal(y_title)}, **axis},
            "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
            "hovermode": "closest",
            "dragmode": "zoom",
        }
    )


def hover(criteria: tuple[str, str], heading: str, ending: str = "", formats: Sequence[str] = (NUMBER, NUMBER)) -> str:
    """Returns a hover template that shows both totals between `heading` and `ending`. Both may use Plotly's fields."""
    totals = [f"{literal(name)}: %{{{axis}:{form}}}" for name, axis, form in zip(criteria, "xy", formats, strict=True)]
    return "<br>".join([heading, *totals]) + f"{ending}<extra></extra>"
