"""Notices about an instance that is valid, but may not be what its files were meant to say."""

from __future__ import annotations

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.errors import DOUBT
from bmtsp.model.instance import Instance
from bmtsp.model.schema import LANE_COLUMNS, LINK_COLUMNS, SITE_COLUMNS

MOST_DEAD_ENDS = 5
NO_SUPPLY = "No site has a supply. Add the supplies, or give the origins unlimited supply in the dashboard or a layout."


def suspicions(instance: Instance, listed_sites: pd.DataFrame, links: pd.DataFrame, declared: bool) -> list[str]:
    arrays = instance.arrays
    notices = _dead_ends(instance, len(listed_sites)) if arrays.supply.any() or declared else [f"{DOUBT}{NO_SUPPLY}"]
    if not arrays.demand.any():
        notices.append("No site has a demand." if declared else f"{DOUBT}No site has a demand.")
    if unused := [name for name in links if name not in LINK_COLUMNS]:
        notices.append(f"Links have no use for {words.quoted(unused)}, which was left out.")
    in_use = (*LANE_COLUMNS, *instance.criteria, *instance.links["coefficient"].unique())
    for kind, table, known in (("sites", instance.sites, SITE_COLUMNS), ("lanes", instance.lanes, in_use)):
        idle = [name for name in table.select_dtypes(float) if name not in known]
        if idle and not declared:
            notices.append(f"The {kind} also have {words.quoted(idle)}: kept, but with no effect on the plans.")
    return notices


def _dead_ends(instance: Instance, listed: int) -> list[str]:
    """A name that is misspelt in one lane makes a site that goods can only enter, or only leave."""
    arrays, sites = instance.arrays, instance.sites
    sends, receives = (np.bincount(end, minlength=len(sites)) > 0 for end in (arrays.tail, arrays.head))
    dead = listed + np.flatnonzero((sends != receives)[listed:])
    notices = []
    for site in dead[:MOST_DEAD_ENDS]:
        name = words.site(sites.iloc[site], staged=len(instance.stages) > 1)
        lack = "supply and no lane in" if sends[site] else "demand and no lane out"
        near = words.near_name(sites["site"][site], sites["site"][arrays.site_stage == arrays.site_stage[site]][:5_000])
        notice = f"{name} has no {lack}, so its lanes cannot be used."
        if near:
            notices += [f'{DOUBT}"{sites["site"][site]}" may be a misspelling.', f'{notice} Is it "{near}"?']
        else:
            notices.append(notice)
    if len(dead) > MOST_DEAD_ENDS:
        notices.append(f"... and {len(dead) - MOST_DEAD_ENDS:,} more such sites.")
    return notices
