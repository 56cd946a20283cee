"""Finds goods that a plan sends round a loop only to satisfy a link."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import breadth_first_order, connected_components

from bmtsp import words
from bmtsp.model import tolerances
from bmtsp.model.results.plan import BasePlan
from bmtsp.model.results.views import view_of
from bmtsp.model.schema import Floats, Ints

MOST_WARNINGS = 5
MOST_LOOPS = 200
"""The search gives up after this many loops, so that it stays quick on a large plan."""


def loop_warnings(plan: BasePlan) -> list[str]:
    """Returns a sentence for each loop that improves neither criterion, and without which a link would break."""
    arrays, view, warnings = plan.instance.arrays, view_of(plan.instance), list[str]()
    if view.links.empty:
        return []
    spare, own = (plan.quantities - arrays.low) * view.is_own_lane, view.links.index.to_numpy()
    value = arrays.link_matrix @ plan.quantities
    for lanes, amount in _loops(arrays.tail, arrays.head, spare):
        change = amount * arrays.link_matrix[:, lanes].sum(axis=1)
        missed = np.maximum(arrays.link_low - (value - change), value - change - arrays.link_high)
        needed_by = np.flatnonzero(((change != 0) & (missed > tolerances.PLAN * np.abs(change)))[own])
        if len(needed_by) and (plan.instance.activities.costs[:, lanes].sum(axis=1) >= 0).all():
            sites = arrays.tail[lanes]
            end = view.site_name(sites[0])
            route = " to ".join([*plan.instance.sites["site"].take(sites), end])
            names = words.quoted(view.links["link"].take(needed_by))
            links = f"links {names}" if len(needed_by) > 1 else f"link {names}"
            warnings.append(
                f"This plan sends {words.number(amount, 6)} round the loop {route} only to satisfy the {links}."
            )
            if len(warnings) == MOST_WARNINGS:
                break
    return warnings


def _loops(tail: Ints, head: Ints, spare: Floats) -> Iterator[tuple[Ints, float]]:
    """Yields the lanes and the amount of one loop after another, and subtracts each from `spare` in place.

    `spare` is what each lane carries above its minimum.
    """
    lanes = np.flatnonzero(spare > 0)
    size = int(max(tail.max(), head.max())) + 1
    for _ in range(MOST_LOOPS):
        lanes = lanes[spare[lanes] > 0]
        graph = sp.csr_array((np.ones(len(lanes)), (tail[lanes], head[lanes])), shape=(size, size))
        _, component = connected_components(graph, connection="strong")
        lanes = lanes[component[tail[lanes]] == component[head[lanes]]]
        if not len(lanes):
            return
        _, before = breadth_first_order(graph, head[lanes[0]])
        loop = [lanes[0]]
        while (site := tail[loop[0]]) != head[lanes[0]]:
            loop.insert(0, lanes[(head[lanes] == site) & (tail[lanes] == before[site])][0])
        amount = float(spare[loop].min())
        spare[loop] -= amount
        yield np.array(loop), amount
