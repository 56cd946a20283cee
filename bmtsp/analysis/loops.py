"""Finds goods that a plan sends round a loop only to satisfy a link or a design rule."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import breadth_first_order, connected_components

from bmtsp import words
from bmtsp.model import tolerances
from bmtsp.model.compiled.decisions import LEAST_LOAD, LIMIT, TRIPS
from bmtsp.model.results.least_decisions import least_decisions
from bmtsp.model.results.plan import BasePlan
from bmtsp.model.results.views import view_of
from bmtsp.model.schema import Floats, Ints

MOST_WARNINGS = 5
MOST_LOOPS = 200
"""The search gives up after this many loops, so that it stays quick on a large plan."""


def loop_warnings(plan: BasePlan) -> list[str]:
    """Returns a sentence for each loop that improves neither criterion, and without which a link or a rule breaks."""
    arrays, view, warnings = plan.instance.arrays, view_of(plan.instance), list[str]()
    if view.links.empty and not len(plan.instance.activities.rules):
        return []
    spare, own = (plan.quantities - arrays.low) * view.is_own_lane, view.links.index.to_numpy()
    value = arrays.link_matrix @ plan.quantities
    for lanes, amount in _loops(arrays.tail, arrays.head, spare):
        change = amount * arrays.link_matrix[:, lanes].sum(axis=1)
        missed = np.maximum(arrays.link_low - (value - change), value - change - arrays.link_high)
        needed_by = np.flatnonzero(((change != 0) & (missed > tolerances.PLAN * np.abs(change)))[own])
        reasons = _rules_in_need(plan, lanes, amount)
        if (len(needed_by) or reasons) and (plan.instance.activities.costs[:, lanes].sum(axis=1) >= 0).all():
            sites = arrays.tail[lanes]
            end = view.site_name(sites[0])
            route = " to ".join([*plan.instance.sites["site"].take(sites), end])
            names = words.quoted(view.links["link"].take(needed_by))
            links = f"links {names}" if len(needed_by) > 1 else f"link {names}"
            served = words.listing([f"the {links}"] * bool(len(needed_by)) + reasons)
            warnings.append(
                f"This plan sends {words.number(amount, 6)} round the loop {route} only to satisfy {served}."
            )
            if len(warnings) == MOST_WARNINGS:
                break
    return warnings


def _rules_in_need(plan: BasePlan, lanes: Ints, amount: float) -> list[str]:
    """Names the design rules that would break if these lanes carried `amount` less, in as few trips as that takes."""
    activities, rules = plan.instance.activities, plan.instance.activities.rules
    if not len(rules):
        return []
    levels, is_trips = plan.levels.copy(), activities.decisions.of_kind(TRIPS)
    levels[lanes] -= amount
    levels[activities.further][is_trips] = least_decisions(activities, levels)[is_trips]
    used = np.flatnonzero(levels)  # A size without a max has an infinite term, which must not meet a level of 0.
    total, slack = rules.matrix[:, used] @ levels[used], tolerances.PLAN * amount
    broken = rules.table[(total < rules.low - slack) | (total > rules.high + slack)]
    names = (
        "a min load" if kind == LEAST_LOAD else f'the limit on "{name}"' if kind == LIMIT else f"the min of {name}"
        for kind, name in zip(broken["kind"], broken["name"], strict=True)
    )
    return list(dict.fromkeys(names))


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
