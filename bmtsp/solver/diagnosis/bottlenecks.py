"""The cut that stops the goods: which sites need how much, and what can reach them."""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components, dijkstra

from bmtsp import words
from bmtsp.errors import InfeasibleError
from bmtsp.model.instance import Instance, site_name
from bmtsp.model.schema import Floats, Ints, Mask
from bmtsp.solver.control import Stop
from bmtsp.solver.diagnosis.shortages import misspelling, no_plan, stage_names
from bmtsp.solver.highs import LinearProgram
from bmtsp.solver.network import Network
from bmtsp.words import number

MOST_CUTS = 4
"""The most bottlenecks that a message describes."""
MOST_NAMED = 6
"""The most sites or lanes that one list in a message names."""


def bottleneck(instance: Instance, part: Network, stop: Stop) -> InfeasibleError | None:
    """Returns an error that describes the minimum cuts, or None if the network has a plan without its links.

    It ships as much as the network allows. Where a node still lacks goods, every arc that could bring it more is at its
    limit. Where minimums force goods on a node, so is every arc that could take them away.
    """
    flow, lack = _fullest_flow(part, stop)
    noise = part.flow_noise(flow.max(initial=0))
    rising, falling = flow < part.high, flow > part.low
    ends = (np.r_[part.tail[rising], part.head[falling]], np.r_[part.head[rising], part.tail[falling]])
    residual = sp.csr_array((np.ones(len(ends[0])), ends), shape=(part.root + 1, part.root + 1))
    cuts = [(inside, _shortage) for inside in _behind_cuts(residual.T, lack, noise)]
    cuts += [(inside, _surplus) for inside in _behind_cuts(residual, -lack, noise)]
    lines = [say(instance, part, np.isin(np.arange(part.root + 1), inside)) for inside, say in cuts[:MOST_CUTS]]
    if len(cuts) > MOST_CUTS:
        lines.append(f"... and {words.count(len(cuts) - MOST_CUTS, 'more bottleneck')}.")
    if not lines:
        return None
    short = part.site[(lack > noise) & (part.demand > 0)]
    return no_plan([*lines, *_idle_supply(instance, part)], stage_names(instance, short))


def _behind_cuts(graph: sp.sparray, miss: Floats, noise: float) -> list[Ints]:
    """Returns the nodes that `graph` reaches from those with a miss, in connected groups, the worst first.

    Sites that wait behind one cut are one group, as the cut must pass what they need together.
    """
    starts = np.flatnonzero(miss > noise)
    if not len(starts):
        return []
    graph = sp.csr_array(graph)
    reached = np.flatnonzero(dijkstra(graph, indices=starts, unweighted=True, min_only=True) < np.inf)
    _, label = connected_components(graph[reached][:, reached], directed=False)
    groups = np.split(reached[np.argsort(label, kind="stable")], np.cumsum(np.bincount(label))[:-1])
    misses = np.bincount(label, np.append(miss, 0.0)[reached])
    return [groups[group] for group in np.argsort(-misses, kind="stable")]


def _fullest_flow(part: Network, stop: Stop) -> tuple[Floats, Floats]:
    """Returns a flow that misses the nodes' balances least, and what each node lacks in it."""
    unit, nodes, arcs = part.unit, part.root, len(part.tail)
    identity = sp.eye_array(nodes)
    low, high = np.r_[part.low, np.zeros(2 * nodes)] / unit, np.r_[part.high, np.full(2 * nodes, np.inf)] / unit
    matrix = sp.hstack([part.incidence, identity, -identity])
    program = LinearProgram(matrix, part.demand / unit, part.demand / unit, low, high, stop)
    # A lack is cheaper at a site with demand, so that it shows there and not at a depot on the way.
    values = program.minimise(np.r_[np.zeros(arcs), np.where(part.demand > 0, 1.0, 1.5), np.full(nodes, 1.5)]) * unit
    return part.on_bounds(values[:arcs]), values[arcs : arcs + nodes] - values[arcs + nodes :]


def _shortage(instance: Instance, part: Network, inside: Mask) -> str:
    """Says what the nodes `inside` a cut need, and which limits keep it from them."""
    entering, leaving = _crossing(part, inside)
    forced, need = part.low[leaving].sum(), part.demand[inside[:-1]].sum()
    who, plural = _who(instance, part, inside)
    why = f", of which {number(forced)} must leave by {_lanes(instance, part, leaving, part.low)}" if forced else ""
    start = f"{who} need{'' if plural else 's'} {number(need + forced)}{why}"
    them = "them" if plural else "it"
    if not len(entering):
        return f"{start}, but no supply can reach {them}."
    most = number(part.high[entering].sum())
    return f"{start}, but at most {most} can reach {them}: {_limits(instance, part, entering)}."


def _surplus(instance: Instance, part: Network, inside: Mask) -> str:
    """Says what minimums force on the nodes `inside` a cut, and why it can neither stay nor leave."""
    entering, leaving = _crossing(part, inside)
    who, _ = _who(instance, part, inside)
    way_in = _lanes(instance, part, entering, part.low)
    way_out = f" ({_limits(instance, part, leaving)})" if len(leaving) else ""
    return (
        f"At least {number(part.low[entering].sum())} must reach {who} by {way_in}, "
        f"but the demand there is {number(part.demand[inside[:-1]].sum())} and at most "
        f"{number(part.high[leaving].sum())} can go on{way_out}."
    )


def _crossing(part: Network, inside: Mask) -> tuple[Ints, Ints]:
    """Returns the arcs that enter the nodes `inside`, and those that leave them."""
    return np.flatnonzero(inside[part.head] & ~inside[part.tail]), np.flatnonzero(
        inside[part.tail] & ~inside[part.head]
    )


def _who(instance: Instance, part: Network, inside: Mask) -> tuple[str, bool]:
    """Names the sites inside a cut, or only those with demand if any have it. Also returns whether they are several."""
    has_demand = inside[:-1] & (part.demand > 0)
    sites = np.unique(part.site[has_demand if has_demand.any() else inside[:-1]])
    return words.some([site_name(instance, site) for site in sites[:MOST_NAMED]], len(sites)), len(sites) > 1


def _lanes(instance: Instance, part: Network, arcs: Ints, bound: Floats) -> str:
    """Names the lanes `arcs`, each with its `bound`, which is the part's `low` or `high`."""
    kind = "min" if bound is part.low else "max"
    arcs = arcs[bound[arcs] > 0] if kind == "min" else arcs
    staged = len(instance.stages) > 1
    names = [
        f"{words.lane(instance.lanes.iloc[part.lanes[arc]], staged)} ({kind} {number(bound[arc])})"
        for arc in arcs[:MOST_NAMED]
    ]
    return f"the {'lanes' if len(arcs) > 1 else 'lane'} {words.some(names, len(arcs))}"


def _limits(instance: Instance, part: Network, arcs: Ints) -> str:
    """Names the limits of `arcs`: the lanes' maximums, the supplies, the throughputs and the shortfalls."""
    is_lane, is_supply = arcs < len(part.lanes), part.tail[arcs] == part.root
    phrases = [_lanes(instance, part, arcs[is_lane], part.high)] if is_lane.any() else []
    is_shortfall = np.isin(arcs, np.flatnonzero(part.activities >= instance.activities.shortfalls.start))
    kinds = {"supply": is_supply & ~is_shortfall, "throughput": ~is_lane & ~is_supply, "shortfall": is_shortfall}
    for kind, chosen in ((kind, arcs[is_one]) for kind, is_one in kinds.items()):
        names = [
            f"{site_name(instance, part.site[part.head[arc]])} ({number(part.high[arc])})"
            for arc in chosen[:MOST_NAMED]
        ]
        phrases += [f"the {kind} of {words.some(names, len(chosen))}"] if names else []
    return "; ".join(phrases)


def _idle_supply(instance: Instance, part: Network) -> list[str]:
    """Returns a sentence for each site that has supply to spare, but no lane out."""
    arrays, sites = instance.arrays, np.unique(part.site)
    idle = sites[(arrays.supply[sites] > arrays.demand[sites]) & ~np.isin(sites, arrays.tail)]
    return [
        f"{site_name(instance, site)} has a supply of {number(arrays.supply[site])}, but no lane leaves it."
        + misspelling(instance, site, arrays.tail)
        for site in idle[:MOST_NAMED]
    ]
