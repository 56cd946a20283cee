"""The chart of the stock that a plan keeps from period to period."""

from __future__ import annotations

from itertools import cycle

import pandas as pd
import plotly.graph_objects as go

from bmtsp.charts import style


def stock_figure(stock: pd.DataFrame) -> go.Figure:
    """Draws stacked bars of a table that has a row for each period and a column for each product."""
    figure = style.new_figure("period", "stock at the end of the period")
    periods = [style.literal(period) for period in stock.index]
    for (product, quantities), colour in zip(stock.items(), cycle(style.COLOURS)):
        name = style.literal(str(product) or "stock")
        figure.add_bar(
            x=periods,
            y=quantities.tolist(),
            name=name,
            marker_color=colour,
            hovertemplate=f"%{{x}}<br>{name}: %{{y:{style.NUMBER}}}<extra></extra>",
        )
    return figure.update_layout(barmode="stack", xaxis_type="category", showlegend=any(stock.columns))
