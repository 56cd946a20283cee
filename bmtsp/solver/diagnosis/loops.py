"""The loop that pays without limit."""

from __future__ import annotations

import numpy as np

from bmtsp.errors import UnboundedError
from bmtsp.instance import Instance
from bmtsp.model import words
from bmtsp.model.schema import Ints
from bmtsp.solver.control import Stop
from bmtsp.solver.highs import paying_loop
from bmtsp.solver.network import Network

MOST_LANES = 20


def endless_gain(instance: Instance, part: Network, stop: Stop) -> UnboundedError | None:
    for name, rates in zip(instance.criteria, part.rates, strict=True):
        if (rates[part.high == np.inf] < 0).any() and (ray := paying_loop(part, rates, stop)) is not None:
            arcs = _in_travelling_order(part, np.flatnonzero(ray))
            lanes = instance.lanes.iloc[part.lanes[[arc for arc in arcs if arc < len(part.lanes)]]]
            route = words.listing(
                [words.lane(row, len(instance.stages) > 1) for _, row in lanes.iterrows()], MOST_LANES
            )
            return UnboundedError(
                f'There is no least "{name}": each unit sent round the loop {route} lowers it by '
                f"{words.number(-(rates @ ray))}, without limit. Correct a rate, or give one of these lanes a max."
            )
    return None


def _in_travelling_order(part: Network, arcs: Ints) -> list[int]:
    waiting, ordered = arcs.tolist(), list[int]()
    while waiting:
        here = part.head[ordered[-1]] if ordered else -1
        ordered.append(waiting.pop(next((k for k, arc in enumerate(waiting) if part.tail[arc] == here), 0)))
    return ordered
