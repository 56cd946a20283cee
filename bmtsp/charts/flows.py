"""A plan as a Sankey diagram that stays legible however large the plan is.

`flow_rows` puts the stages in order, `flow_groups` thins them out and `flow_positions` lays them out.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import pandas as pd
import plotly.graph_objects as go

from bmtsp.analysis.usage import HANDOVER, NO_MODE, size_remarks
from bmtsp.charts import style
from bmtsp.charts.flow_columns import depths
from bmtsp.charts.flow_groups import grouped
from bmtsp.charts.flow_positions import NODE_WIDTH, Positions, positioned
from bmtsp.charts.flow_rows import rows_of
from bmtsp.model.results.plan import BasePlan
from bmtsp.model.results.views import EVERYTHING, Focus, View, view_of

OTHER_MODES = "other modes"
MARGIN = {"l": 10, "r": 10, "t": 40, "b": 20}
NEAR_ZERO = 1e-6
"""The `x` of the first column, since Plotly treats a position of exactly 0 as not given."""


@dataclass(frozen=True)
class Sankey:
    """A Sankey diagram, with the remarks to show below it."""

    figure: go.Figure
    remarks: list[str]
    """Sentences that say what was grouped or left out to keep the diagram legible."""


def sankey(plan: BasePlan, stage: str | None = None, focus: Focus = EVERYTHING) -> Sankey:
    """Draws one stage of a plan, or all stages in their order, within the focus. Bands are coloured by mode."""
    view = view_of(plan.instance, focus)
    rows, remarks = rows_of(plan, view, stage)
    if not rows:
        return Sankey(go.Figure(), ["Nothing is shipped here."])
    nodes, flows, group_remarks = grouped(rows)
    colours = _colours(view, flows)
    flows["mode"] = flows["mode"].where(flows["mode"].isin([*colours, NO_MODE, HANDOVER]), OTHER_MODES)
    if (flows["mode"] == OTHER_MODES).any():
        remarks.append("The less used modes are drawn together, in grey.")
    bands = flows.groupby(["row", "tail", "head", "mode"], as_index=False)["quantity"].sum()
    positions = positioned(nodes, bands, [row.headings for row in rows])
    return Sankey(_figure(positions, bands, colours), remarks + group_remarks + size_remarks(view))


def _colours(view: View, flows: pd.DataFrame) -> dict[str, str]:
    """Returns the colour of each mode that the plan uses.

    A mode has the same colour in every plan if there are enough colours. Otherwise only the most used modes get one.
    """
    modes = [mode for mode in view.modes if mode]
    carried = flows[flows["mode"].isin(modes)].groupby("mode")["quantity"].sum()
    if len(modes) > len(style.COLOURS):
        modes = carried.nlargest(len(style.COLOURS)).index.tolist()
    return {mode: colour for mode, colour in zip(modes, style.COLOURS, strict=False) if mode in carried}


def _trace(positions: Positions, bands: pd.DataFrame, colours: dict[str, str]) -> go.Sankey:
    """Returns Plotly's trace for the nodes and bands.

    Plotly has no setting for the thickness of bands: it makes the fullest of its own columns fill the domain. So the
    domain is made only as high as that column should be, and the nodes are placed in and below it.
    """
    nodes, other = positions.nodes, style.GREY if colours else style.BLUE
    fullest = positions.scale * nodes["size"].groupby(depths(bands, len(nodes))).sum().max()
    return go.Sankey(
        arrangement="fixed",
        domain={"y": [max(0, 1 - fullest / positions.height), 1]},
        valueformat=style.NUMBER,
        textfont={"size": 12, "shadow": "none"},
        node={
            "label": nodes["label"].map(style.literal),
            "x": nodes["x"].clip(lower=NEAR_ZERO),
            "y": nodes["y"] / min(fullest, positions.height),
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


def _headings(positions: Positions) -> list[dict[str, object]]:
    look = {"xref": "paper", "yref": "paper", "xanchor": "left", "yanchor": "middle", "xshift": -NODE_WIDTH / 2}
    look |= {"borderpad": 0, "font": {"size": 12}, "showarrow": False}
    return [
        {"text": f"<b>{style.literal(text)}</b>", "x": x, "y": 1 - y / positions.height, **look}
        for text, x, y in positions.headings
    ]


def _figure(positions: Positions, bands: pd.DataFrame, colours: dict[str, str]) -> go.Figure:
    figure = go.Figure(_trace(positions, bands, colours))
    for mode, colour in colours.items():  # A Sankey has no legend of its own.
        figure.add_scatter(
            x=[None],
            y=[None],
            mode="markers",
            name=style.literal(mode),
            marker={"color": colour, "size": 12, "symbol": "square"},
        )
    return figure.update_layout(
        height=math.ceil(positions.height) + MARGIN["t"] + MARGIN["b"],
        margin=MARGIN,
        annotations=_headings(positions),
        legend={
            "orientation": "h",
            "x": 0,
            "y": 1 + 6 / positions.height,
            "yanchor": "bottom",
            "itemclick": False,
            "itemdoubleclick": False,
        },
        showlegend=bool(colours),
        xaxis={"visible": False},
        yaxis={"visible": False},
        plot_bgcolor="rgba(0,0,0,0)",
    )
