"""Charts of fronts: one front to choose a plan from, or several to compare."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go

from bmtsp.analysis import openings
from bmtsp.analysis.prices import price_ranges
from bmtsp.analysis.unmet import unmet_places
from bmtsp.charts import style
from bmtsp.model.instance import Instance
from bmtsp.model.measures import MeasureKind
from bmtsp.model.results.front import BaseFront
from bmtsp.model.results.measure_text import is_share, kind_of
from bmtsp.model.schema import Floats, Ints, Mask, Pair

MOST_DRAWN = 600
"""A front with more points is thinned to this many, which keeps the chart quick."""
MOST_LARGE_MARKERS = 100
"""With more points than this, the markers are drawn smaller."""
MOST_COUNT_TICKS = 20
"""An axis that counts open sites has a tick at whole numbers only, and at most this many."""
PIECE_COLOURS = (style.BLUE, style.GREEN, style.PURPLE)
"""The pieces of a front, each with its own whole-number decisions, take these colours in turn."""


def thinned(points: Floats, most: int = MOST_DRAWN) -> Ints:
    """Returns the positions of at most `most` points, evenly spaced along the front and including both ends."""
    if len(points) <= most:
        return np.arange(len(points))
    along = np.r_[0, np.cumsum(np.hypot(*(np.diff(points, axis=0) / np.ptp(points, axis=0)).T))]
    return np.unique(np.searchsorted(along, np.linspace(0, along[-1], most)).clip(max=len(points) - 1))


def front_figure(front: BaseFront, chosen: Pair | None = None, span: tuple[int, int] | None = None) -> go.Figure:
    """Draws the points from position `span[0]` to `span[1]`, or all. Each has its number as `customdata`.

    `chosen` is drawn as Plotly's selection. A click then moves the highlight in the browser, without
    the new figure that would reset the zoom.
    """
    first, last = span or (0, len(front) - 1)
    points = front.points.to_numpy()
    drawn = first + thinned(points[first : last + 1])
    figure = _new_figure(front.instance)
    highlight = {"color": style.ORANGE, "size": 17, "opacity": 1}
    line = {"width": 2, "dash": "solid" if front.complete else "dot"}
    colours = np.array(PIECE_COLOURS)[openings.piece_numbers(front) % len(PIECE_COLOURS)]
    figure.add_scatter(
        x=points[drawn, 0].tolist(),
        y=points[drawn, 1].tolist(),
        customdata=(drawn + 1).tolist(),
        mode="markers" if front.breaks else "lines+markers",
        line={"color": style.BLUE, **line},
        marker={
            "color": colours[front.order[drawn]].tolist() if front.breaks else style.BLUE,
            "size": 10 if len(drawn) <= MOST_LARGE_MARKERS else 6,
        },
        selected={"marker": highlight},
        unselected={"marker": {"opacity": 1}},
        text=_remarks(front, drawn),
        hovertemplate=_hover(front.instance, "Point %{customdata}", "%{text}"),
    )
    for colour in PIECE_COLOURS if front.breaks else ():
        _add_segments(figure, front, colours == colour, {"color": colour, **line})
    if chosen is not None:
        figure.add_scatter(
            x=[chosen[0]],
            y=[chosen[1]],
            mode="markers",
            marker=highlight,
            selectedpoints=[0],
            unselected={"marker": {"opacity": 0}},
            hoverinfo="skip",
        )
    if span and last > first:
        for axis, name in enumerate(("xaxis", "yaxis")):
            low, high = sorted(points[[first, last], axis])
            figure.layout[name].range = [low - 0.05 * (high - low), high + 0.05 * (high - low)]
    return figure.update_layout(showlegend=False)


def with_rival(figure: go.Figure, own: str, name: str, rival: BaseFront) -> go.Figure:
    """Adds another front in grey to a `front_figure`, with a legend that calls the two `own` and `name`.

    Its points ignore the pointer, or they would take the clicks on points that both fronts share.
    """
    figure.update_traces(showlegend=False).data[0].update(name=own, showlegend=True)
    points, line = rival.points.to_numpy(), {"color": style.GREY, "width": 2, "dash": "dash"}
    drawn = thinned(points)
    figure.add_scatter(
        x=points[drawn, 0].tolist(),
        y=points[drawn, 1].tolist(),
        name=name,
        mode="markers" if rival.breaks else "lines+markers",
        line=line,
        marker={"color": style.GREY, "symbol": "diamond-open", "size": 7},
        unselected={"marker": {"opacity": 1}},
        hoverinfo="skip",
    )
    if rival.breaks:
        _add_segments(figure, rival, rival.joined, line)
    legend = {"orientation": "h", "y": 1, "yanchor": "bottom", "itemclick": False, "itemdoubleclick": False}
    return figure.update_layout(showlegend=True, legend=legend)


def overlay_figure(
    fronts: Mapping[str, BaseFront], marks: Mapping[str, Pair] | None = None, chosen: Mapping[str, Pair] | None = None
) -> go.Figure:
    """Draws named fronts of the same criteria in one chart, told apart by colour, symbol and dash.

    `marks` gives up to three further points by their labels. `chosen` gives, by a front's name, the totals of a plan to
    draw a ring around.
    """
    instance = next(iter(fronts.values())).instance
    figure = _new_figure(instance)
    for order, (name, front) in enumerate(fronts.items()):
        turn, colour = divmod(order, len(style.COLOURS))
        points, look = front.points.to_numpy(), (colour + 2 * turn) % len(style.SYMBOLS)
        drawn = thinned(points)
        line = {"color": style.COLOURS[colour], "dash": style.DASHES[look], "width": 2}
        figure.add_scatter(
            x=points[drawn, 0],
            y=points[drawn, 1],
            customdata=drawn + 1,
            name=style.literal(name),
            mode="markers" if front.breaks else "lines+markers",
            legendgroup=str(order),
            line=line,
            marker={
                "color": line["color"],
                "symbol": style.SYMBOLS[look],
                "size": 7 if len(drawn) <= MOST_LARGE_MARKERS else 4,
            },
            text=_remarks(front, drawn),
            hovertemplate=_hover(front.instance, f"{style.literal(name)}, point %{{customdata}}", "%{text}"),
        )
        if front.breaks:
            _add_segments(figure, front, front.joined, line, str(order))
        if chosen and name in chosen:
            figure.add_scatter(
                x=[chosen[name][0]],
                y=[chosen[name][1]],
                legendgroup=str(order),
                showlegend=False,
                mode="markers",
                marker={"color": style.COLOURS[colour], "symbol": "circle-open", "size": 18, "line": {"width": 3}},
                hovertemplate=_hover(instance, style.literal(name)),
            )
    looks = ((style.ORANGE, "star"), (style.GREEN, "diamond"), (style.PURPLE, "square"))
    for (name, totals), (shade, symbol) in zip((marks or {}).items(), looks, strict=False):
        figure.add_scatter(
            x=[totals[0]],
            y=[totals[1]],
            name=style.literal(name),
            mode="markers",
            marker={"color": shade, "symbol": symbol, "size": 15},
            hovertemplate=_hover(instance, style.literal(name)),
        )
    return figure.update_layout(showlegend=True)


def _add_segments(figure: go.Figure, front: BaseFront, corners: Mask, line: dict[str, object], group: str = "") -> None:
    """Draws the segment from each of these corners to the next, wherever the two are joined."""
    starts, totals = np.flatnonzero(corners & front.joined), front.corners * front.instance.activities.signs
    x, y = np.hstack([totals[starts], totals[starts + 1], np.full((len(starts), 2), np.nan)]).reshape(-1, 2).T
    figure.add_scatter(x=x, y=y, mode="lines", line=line, legendgroup=group, showlegend=False, hoverinfo="skip")


def _new_figure(instance: Instance) -> go.Figure:
    """Returns empty axes for the criteria. If either is maximised, both titles say which way is better."""
    first, second = (
        f"{name} ({sense.better} is better)" if instance.maximise else name
        for name, sense in zip(instance.criteria, instance.senses, strict=True)
    )
    figure = style.new_figure(first, second)
    for name, axis in zip(instance.criteria, (figure.layout.xaxis, figure.layout.yaxis), strict=True):
        if is_share(instance, name):
            axis.tickformat = style.SHARE
        elif kind_of(instance, name) is MeasureKind.OPEN:
            axis.update(tick0=0, dtick=1 + len(instance.activities.candidates.names) // MOST_COUNT_TICKS)
    return figure


def _hover(instance: Instance, heading: str, ending: str = "") -> str:
    """Returns the hover template of a point, with a share as a percentage."""
    formats = [style.SHARE if is_share(instance, name) else style.NUMBER for name in instance.criteria]
    return style.hover(instance.criteria, heading, ending, formats)


def _remarks(front: BaseFront, positions: Ints) -> list[str]:
    """Returns the last lines of each point's hover text, which name its open sites and its unmet demand."""
    remarks = [places and f"<br>Unmet: {style.literal(places)}" for places in unmet_places(front, positions)]
    if not front.has_openings:
        return remarks
    sizes = openings.sizes_along(front)
    opened = (openings.open_sites(front.instance, front.opened[row], 6, sizes[row]) for row in front.order[positions])
    unpriced = np.where(np.isnan(price_ranges(front)[positions, 0]) & front.complete, "<br>No price picks it", "")
    return [
        f"<br>Open: {style.literal(sites)}{note}{rest}"
        for sites, note, rest in zip(opened, unpriced, remarks, strict=True)
    ]
