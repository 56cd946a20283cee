"""What one more unit of a link's right-hand side is worth."""

from __future__ import annotations

import threading

import numpy as np

from bmtsp.model import tolerances
from bmtsp.model.instance import Instance
from bmtsp.model.schema import Floats, Ints, Pair
from bmtsp.solver.control import NoPlan, Stop
from bmtsp.solver.decisions.model import DecisionModel
from bmtsp.solver.highs import NetworkProgram
from bmtsp.solver.instance_network import compile_network


def link_worth(
    instance: Instance,
    weights: Pair,
    cancel: threading.Event | None = None,
    decided: Floats | None = None,
    wanted: Ints | None = None,
) -> Floats:
    """Returns how far the least weighted total falls when each link's rhs rises by 1, or NaN if no plan is left.

    The problem is solved again for each raised rhs. A dual value would be quicker, but on a degenerate plan, which is
    the rule in networks, it may hold for no step at all. What is `decided` in whole numbers stays. If the
    positions of the `wanted` links are given, the others are left at 0.
    """
    network, stop = compile_network(instance), Stop(cancel=cancel)
    if decided is not None and len(decided):
        network = DecisionModel.of(instance).network_with(decided.astype(float)) or network
    worth = np.zeros(len(instance.arrays.link_names))
    for part in network.parts():
        is_wanted = np.isin(part.link_ids, np.arange(len(worth)) if wanted is None else wanted)
        if not is_wanted.any():
            continue
        cost, program = np.array(weights, float) @ part.rates, NetworkProgram(part, stop)
        base = program.minimise(cost)
        activity = part.links @ base
        for link, (low, high, unit) in enumerate(zip(part.link_low, part.link_high, 1 / part.link_scale, strict=True)):
            if not is_wanted[link] or low + unit < activity[link] < high - unit:
                continue
            program.bound_link(link, low + unit, high + unit)
            try:
                flow = program.minimise(cost)
                saving, size = cost @ (base - flow), np.abs(cost) @ np.where(base != flow, base + flow, 0.0)
                worth[part.link_ids[link]] = saving if abs(saving) > tolerances.SAME_TOTAL * size else 0.0
            except NoPlan:
                worth[part.link_ids[link]] = np.nan
            program.bound_link(link, low, high)
    return worth
