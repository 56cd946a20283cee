"""Causes that need no solver: a site that no lane reaches, and less supply than demand."""

from __future__ import annotations

import numpy as np

from bmtsp import words
from bmtsp.errors import InfeasibleError
from bmtsp.model import tolerances
from bmtsp.model.instance import Instance, site_name
from bmtsp.model.schema import Floats, Ints
from bmtsp.solver.network import Network
from bmtsp.words import number

MOST_SITES = 10
"""The most unreachable sites that a message names."""


def plain_shortage(instance: Instance, part: Network) -> InfeasibleError | None:
    """Returns an error for sites that no lane reaches and for stages with too little supply, or None."""
    arrays, sites = instance.arrays, np.unique(part.site)
    firm = firm_demand(instance)
    reached = np.isin(sites, arrays.head[arrays.head != arrays.tail])
    stranded = sites[~reached & (firm[sites] > arrays.supply[sites])]
    lines = [
        f"{site_name(instance, site)} needs {number(arrays.demand[site] - arrays.supply[site])}, but no lane "
        f"reaches it.{misspelling(instance, site, arrays.head)}"
        for site in stranded[:MOST_SITES]
    ]
    if len(stranded) > MOST_SITES:
        lines.append(f"... and {len(stranded) - MOST_SITES:,} more sites like them.")
    short = list(stranded)
    for _, block in part.blocks():
        sites = np.unique(block.site)
        supply, demand = arrays.supply[sites].sum(), firm[sites].sum()
        if demand - supply > tolerances.FLOW * demand:
            stages = stage_names(instance, sites)
            where = words.stage(stages[0]) if len(stages) == 1 else f"the stages {words.quoted(stages)} together"
            amounts = f"Supply is {number(supply, 12)} against a demand of {number(demand, 12)}"
            if (firm[sites] < arrays.demand[sites]).any():
                amounts += " that must be met"
            lines.append(f"{amounts} in {where}: {number(demand - supply)} short.")
            short += list(sites[firm[sites] > 0])
    return no_plan(lines, stage_names(instance, np.array(short))) if lines else None


def firm_demand(instance: Instance) -> Floats:
    """Returns each site's demand, or 0 where it may fall short."""
    demand = instance.arrays.demand.copy()
    demand[instance.activities.shortfall_sites] = 0.0
    return demand


def no_plan(lines: list[str], short_stages: list[str] | None = None) -> InfeasibleError:
    """Returns the error that says that no plan exists, followed by these lines."""
    return InfeasibleError(("\n" if len(lines) > 1 else " ").join(["No plan exists.", *lines]), short_stages or ())


def stage_names(instance: Instance, sites: Ints) -> list[str]:
    """Returns the names of the stages that these sites are in."""
    return [instance.stages[stage] for stage in np.unique(instance.arrays.site_stage[sites])]


def misspelling(instance: Instance, site: int, lane_ends: Ints) -> str:
    """Returns a hint if the lanes name a site without supply or demand that is spelt almost like `site`, or else ""."""
    arrays, names = instance.arrays, instance.sites["site"]
    named = np.unique(lane_ends)
    idle = named[
        (arrays.supply[named] + arrays.demand[named] == 0) & (arrays.site_stage[named] == arrays.site_stage[site])
    ]
    near = words.near_name(names[site], names[idle])
    return f' The lanes name "{near}": is "{names[site]}" the same site?' if near else ""
