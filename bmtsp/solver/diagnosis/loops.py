"""Finds the loop of lanes round which each unit improves a criterion, without limit."""

from __future__ import annotations

import numpy as np

from bmtsp import words
from bmtsp.errors import UnboundedError
from bmtsp.model.instance import Instance
from bmtsp.model.schema import Floats, Ints
from bmtsp.solver.control import NoLeast, Stop
from bmtsp.solver.highs import NetworkProgram
from bmtsp.solver.network import Network

MOST_LANES = 20
"""The most lanes of a loop that a message names."""


def endless_gain(instance: Instance, part: Network, stop: Stop) -> UnboundedError | None:
    """Returns an error that names such a loop, or None if both criteria are bounded."""
    for name, sense, rates in zip(instance.criteria, instance.senses, part.rates, strict=True):
        if (rates[part.high == np.inf] < 0).any():
            try:
                NetworkProgram(part, stop).minimise(rates)
            except NoLeast as endless:
                return UnboundedError(
                    f'There is no {sense.best} "{name}": each unit sent round the loop '
                    f"{_route(instance, part, endless.ray)} {'lowers' if sense.sign > 0 else 'raises'} it by "
                    f"{words.number(-(rates @ endless.ray))}, without limit. "
                    "Correct a rate, or give one of these lanes a max."
                )
    return None


def _route(instance: Instance, part: Network, ray: Floats) -> str:
    """Names the lanes of `ray` in the order in which goods travel them."""
    arcs = [arc for arc in _in_travelling_order(part, np.flatnonzero(ray)) if arc < len(part.lanes)]
    lanes = instance.lanes.iloc[part.lanes[arcs]]
    return words.listing([words.lane(row, len(instance.stages) > 1) for _, row in lanes.iterrows()], MOST_LANES)


def _in_travelling_order(part: Network, arcs: Ints) -> list[int]:
    waiting, ordered = arcs.tolist(), list[int]()
    while waiting:
        here = part.head[ordered[-1]] if ordered else -1
        ordered.append(waiting.pop(next((k for k, arc in enumerate(waiting) if part.tail[arc] == here), 0)))
    return ordered
