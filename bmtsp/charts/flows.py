"""A plan as a Sankey diagram that stays legible however large the plan is.

`flow_rows` puts the stages in order, `flow_groups` thins them out and `flow_positions` lays them out.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import pandas as pd
import plotly.graph_objects as go

from bmtsp.analysis.usage import HANDOVER, NO_MODE
from bmtsp.charts import style
from bmtsp.charts.flow_columns import depths
from bmtsp.charts.flow_groups import grouped
from bmtsp.charts.flow_positions import NODE_WIDTH, Places, placed
from bmtsp.charts.flow_rows import rows_of
from bmtsp.model.results.plan import Plan

OTHER_MODES = "other modes"
MARGIN = {"l": 10, "r": 10, "t": 40, "b": 20}
NEAR_ZERO = 1e-6
"""Plotly takes a position of 0 for none."""


@dataclass(frozen=True)
class Sankey:
    figure: go.Figure
    remarks: list[str]
    """What was grouped or left out to keep it legible."""


def sankey(plan: Plan, stage: str | None = None) -> Sankey:
    """All stages in their order, or one. Bands are coloured by mode."""
    rows, remarks = rows_of(plan, stage)
    if not rows:
        return Sankey(go.Figure(), ["Nothing is shipped here."])
    nodes, flows, on_groups = grouped(rows)
    colours = _colours(plan, flows)
    flows["mode"] = flows["mode"].where(flows["mode"].isin([*colours, NO_MODE, HANDOVER]), OTHER_MODES)
    if (flows["mode"] == OTHER_MODES).any():
        remarks.append("The less used modes are drawn together, in grey.")
    bands = flows.groupby(["row", "tail", "head", "mode"], as_index=False)["quantity"].sum()
    places = placed(nodes, bands, [row.headings for row in rows])
    return Sankey(_figure(places, bands, colours), remarks + on_groups)


def _colours(plan: Plan, flows: pd.DataFrame) -> dict[str, str]:
    """A mode has the same colour in every plan, if there are colours enough. Else the most used ones get them."""
    modes = [mode for mode in plan.instance.lanes["mode"].unique() if mode]
    carried = flows[flows["mode"].isin(modes)].groupby("mode")["quantity"].sum()
    if len(modes) > len(style.COLOURS):
        modes = carried.nlargest(len(style.COLOURS)).index.tolist()
    return {mode: colour for mode, colour in zip(modes, style.COLOURS, strict=False) if mode in carried}


def _trace(places: Places, bands: pd.DataFrame, colours: dict[str, str]) -> go.Sankey:
    """Plotly has no setting for the thickness of bands: it makes the fullest of its own columns fill the domain.

    So the domain is only as high as that column should be, and the nodes are placed in and below it.
    """
    nodes, other = places.nodes, style.GREY if colours else style.BLUE
    fullest = places.scale * nodes["size"].groupby(depths(bands, len(nodes))).sum().max()
    return go.Sankey(
        arrangement="fixed",
        domain={"y": [max(0, 1 - fullest / places.height), 1]},
        valueformat=style.NUMBER,
        textfont={"size": 12, "shadow": "none"},
        node={
            "label": nodes["label"].map(style.literal),
            "x": nodes["x"].clip(lower=NEAR_ZERO),
            "y": nodes["y"] / min(fullest, places.height),
            "align": "left",
            "color": style.see_through(style.GREY, 0.7),
            "hoverlabel": {"bgcolor": style.GREY},
            "pad": 0,
            "thickness": NODE_WIDTH,
            "line": {"width": 0},
        },
        link={
            "source": bands["tail"],
            "target": bands["head"],
            "value": bands["quantity"],
            "label": bands["mode"].map(style.literal),
            "color": [style.see_through(colours.get(mode, other), 0.4) for mode in bands["mode"]],
        },
    )


def _headings(places: Places) -> list[dict[str, object]]:
    look = {"xref": "paper", "yref": "paper", "xanchor": "left", "yanchor": "middle", "xshift": -NODE_WIDTH / 2}
    look |= {"borderpad": 0, "font": {"size": 12}, "showarrow": False}
    return [
        {"text": f"<b>{style.literal(text)}</b>", "x": x, "y": 1 - y / places.height, **look}
        for text, x, y in places.headings
    ]


def _figure(places: Places, bands: pd.DataFrame, colours: dict[str, str]) -> go.Figure:
    figure = go.Figure(_trace(places, bands, colours))
    for mode, colour in colours.items():  # A Sankey has no legend of its own.
        figure.add_scatter(
            x=[None],
            y=[None],
            mode="markers",
            name=style.literal(mode),
            marker={"color": colour, "size": 12, "symbol": "square"},
        )
    return figure.update_layout(
        height=math.ceil(places.height) + MARGIN["t"] + MARGIN["b"],
        margin=MARGIN,
        annotations=_headings(places),
        legend={
            "orientation": "h",
            "x": 0,
            "y": 1 + 6 / places.height,
            "yanchor": "bottom",
            "itemclick": False,
            "itemdoubleclick": False,
        },
        showlegend=bool(colours),
        xaxis={"visible": False},
        yaxis={"visible": False},
        plot_bgcolor="rgba(0,0,0,0)",
    )
