"""What the steps along a front cost. A price is what one unit of the second criterion is worth in the first."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pandas as pd

from bmtsp.analysis.decisions import changed_decisions
from bmtsp.analysis.openings import open_column, switch
from bmtsp.analysis.unmet import unmet_column
from bmtsp.errors import InputError
from bmtsp.model import tolerances
from bmtsp.model.instance import Instance
from bmtsp.model.results.display_tables import table
from bmtsp.model.results.front import BaseFront, position_of, same_total
from bmtsp.model.results.measure_text import change_text, is_share, price_scale, price_terms
from bmtsp.model.schema import Floats, Pair
from bmtsp.words import number

PRICE_COLUMNS = ["best from price", "best up to price"]
DIGITS = 6
"""The significant digits with which a step between two plans is written."""


def price_ranges(front: BaseFront) -> Floats:
    """Returns the lowest and the highest price at which each point is best, or NaN if no price makes it so."""
    listed = np.sort(front.order)
    hull = listed[_on_the_hull(front.corners[listed])] if front.breaks else listed
    step = np.diff(front.corners[hull], axis=0)
    prices = np.r_[0.0, step[:, 0] / -step[:, 1], np.inf]
    ranges = np.full((len(front.corners), 2), np.nan)
    ranges[hull] = np.column_stack([prices[:-1], prices[1:]])[: len(hull)]
    return ranges[front.order]


def _on_the_hull(points: Floats) -> list[int]:
    """Returns the positions of the sorted points that lie on their lower convex hull, by Andrew's monotone chain."""
    hull: list[int] = []
    for position, point in enumerate(points):
        while len(hull) > 1:
            before, after = points[hull[-1]] - points[hull[-2]], point - points[hull[-1]]
            if before[0] * after[1] >= before[1] * after[0] * (1 + tolerances.TOTAL):
                break
            hull.pop()
        hull.append(position)
    return hull


def points_table(front: BaseFront) -> pd.DataFrame:
    """Returns a row for each point, numbered from 1, with its totals and the prices at which it is best.

    The prices of an incomplete front are not known, and are left out.
    """
    columns = [("point", np.arange(1, len(front) + 1)), *front.points.items(), *unmet_column(front)]
    if front.complete:
        low, high = price_ranges(front).T
        columns += zip(PRICE_COLUMNS, (low, np.where(high < np.inf, high, np.nan)), strict=True)
    return table(*columns, *open_column(front))


def price_at(front: BaseFront, totals: Pair) -> float:
    """Returns a price that suits the plan with these totals.

    For a point that some prices make best, it is the middle of them. If they have no upper end, it is twice the lowest,
    or 1 if that is 0. For any other plan it is the slope of the front there.
    """
    position, corners = position_of(front, totals), front.corners
    low, high = price_ranges(front)[position or 0]
    if len(front) == 1 or (position is not None and not np.isnan(low)):
        return float((low + high) / 2 if high < np.inf else 2 * low or 1.0)
    spent = front.instance.senses[0].sign * totals[0]
    after = int(np.searchsorted(corners[:, 0], spent).clip(1, len(corners) - 1))
    if not front.joined[after - 1]:
        corners = corners[np.sort(front.order)]
        after = int(np.searchsorted(corners[:, 0], spent).clip(1, len(corners) - 1))
    rise, fall = corners[after] - corners[after - 1]
    return float(rise / -fall)


def price_range(front: BaseFront, position: int) -> str:
    """Says in a sentence at which prices the point at `position` is best."""
    first, second = front.instance.criteria
    if not front.complete:
        return "The front is incomplete, so the prices at which this plan is best are not known."
    if len(front) == 1:
        return f"This plan is best on both {first} and {second}."
    least, most = price_ranges(front)[position] * price_scale(front.instance)
    if np.isnan(least):
        return f"No price on {second} would pick this plan, but a budget can."
    low, high = number(least, 4), number(most, 4)
    span = f"up to {high}" if least == 0 else f"{low} or more" if most == np.inf else f"{low} to {high}"
    bought, paid_in = price_terms(front.instance)
    return f"Best when {bought} is worth {span} in {paid_in}."


def step(instance: Instance, start: Pair, end: Pair) -> str:
    """Says how the totals change from `start` to `end`, as in `2 more cost buys 7 less deterioration`."""
    gains, losses = list[str](), list[str]()
    for before, after, name, sense in zip(start, end, instance.criteria, instance.senses, strict=True):
        if not same_total(before, after):
            side = gains if sense.sign * (after - before) < 0 else losses
            side.append(change_text(instance, name, after - before, DIGITS))
    if gains and losses:
        return f"{losses[0]} buys {gains[0]}"
    return " and ".join(losses + gains) or "no change in either criterion"


def steps_to_neighbours(front: BaseFront, position: int) -> list[str]:
    """Returns a sentence for the step to the next point, and one for the step to the previous, where they exist."""

    def said(other: int) -> str:
        corners = front.order[[position, other]]
        if len(front.instance.activities.decisions):
            sites = changed_decisions(front.instance, *(front.path[corner] for corner in corners))
        else:  # Replaying the levels of a large network would take longer.
            sites = switch(front.instance, *front.opened[corners])
        return "; ".join(filter(None, (sites, step(front.instance, front.totals[position], front.totals[other]))))

    return [
        f"To point {other + 1}: {said(other)}." for other in (position + 1, position - 1) if 0 <= other < len(front)
    ]


def read_budget(instance: Instance, axis: int, text: str, read: Callable[[str, str], float]) -> float:
    """Reads a budget on one criterion, which for a share may be a percentage. `read(text, noun)` parses a number."""
    name, text = instance.criteria[axis], text.strip()
    if not is_share(instance, name):
        return read(text, "budget")
    if text.endswith("%"):
        return read(text.removesuffix("%").strip(), "budget") / 100
    if (share := read(text, "budget")) > 1:
        raise InputError(f'"{name}" is a share of the demand, and cannot be {text}. Give 10% or 0.1 for a tenth.')
    return share
