"""The chart of the stock that each store keeps from period to period, against its capacity."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from bmtsp.analysis.capacities import StoredStock
from bmtsp.charts import style

MOST_STORES, MOST_ACROSS = 9, 3
"""A chart has a panel for at most this many stores, and so many of them side by side."""
ROW_PIXELS, GAP_PIXELS = 250, 80
PATTERNS = ("", "/", ".", "x")
"""These tell apart the products that have to share a colour."""


def stock_figure(stores: Sequence[StoredStock], products: Sequence[str]) -> go.Figure:
    """Draws a panel for each of the first stores, with its stock stacked by product and its capacity as a line.

    `products` are all those of the network, so that each keeps its colour whichever are shown.
    """
    stores = stores[:MOST_STORES]
    across = min(len(stores), MOST_ACROSS)
    rows = math.ceil(len(stores) / across)
    height = rows * (ROW_PIXELS + GAP_PIXELS)
    titles = [style.literal(store.name) for store in stores]
    figure = make_subplots(rows, across, subplot_titles=titles, vertical_spacing=GAP_PIXELS / height)
    traces, panels, in_legend = [], [], set()
    for panel, store in enumerate(stores):
        for trace in _traces(store, products):
            traces.append(trace.update(showlegend=trace.legendgroup not in in_legend))
            panels.append(divmod(panel, across))
            in_legend.add(trace.legendgroup)
    figure.add_traces(traces, [row + 1 for row, _ in panels], [column + 1 for _, column in panels])
    figure.update_xaxes(type="category", automargin=True).update_annotations(font_size=14)
    figure.update_yaxes(rangemode="tozero", separatethousands=True, exponentformat="B", minexponent=6, automargin=True)
    return figure.update_layout(
        barmode="stack",
        height=height + 40,
        margin={"l": 10, "r": 10, "t": 70, "b": 10},
        legend={"orientation": "h", "x": 0, "y": 1 + 30 / height, "yanchor": "bottom", "traceorder": "normal"},
    )


def _traces(store: StoredStock, products: Sequence[str]) -> list[go.Bar | go.Scatter]:
    """Returns the bars of each product, and the line of the capacity if there is one."""
    periods, traces = [style.literal(period) for period in store.stock.index], []

    def named(name: str) -> dict[str, str]:
        return {"name": name, "hovertemplate": f"%{{x}}<br>{name}: %{{y:{style.NUMBER}}}<extra></extra>"}

    for product, amounts in store.stock.items():
        number = products.index(product) if product else 0
        turn, colour = divmod(number, len(style.COLOURS))
        marker = {"color": style.COLOURS[colour], "pattern": {"shape": PATTERNS[turn % len(PATTERNS)]}}
        label = named(style.literal(str(product) or "stock"))
        traces.append(go.Bar(x=periods, y=amounts.tolist(), marker=marker, legendgroup=str(number), **label))
    if np.isfinite(store.capacity).any():
        most = [amount if amount < math.inf else None for amount in store.capacity.tolist()]
        line = {"color": style.GREY, "width": 2, "shape": "hvh"}
        dash = {"symbol": "line-ew-open", "size": 10}
        look = {"mode": "lines+markers", "line": line, "marker": dash, "legendgroup": "capacity", "legendrank": 2000}
        traces.append(go.Scatter(x=periods, y=most, **look, **named("capacity")))
    return traces
