"""Guesses which stages are legs of one chain, and so get their goods from the stage before."""

from __future__ import annotations

from itertools import pairwise

import pandas as pd

from bmtsp.model.expand.expansion import Expansion
from bmtsp.model.expand.legs import arrival_stages
from bmtsp.model.tables.cells import as_numbers


def joined_stages(expansion: Expansion, unlimited_supply: bool) -> tuple[str, ...]:
    """Returns the stages that need goods, have no way to get them, and share a site with the stage before.

    A stage needs goods if it has a demand, or if the next stage is joined to it. It can get them if it has a supply or
    a handover leads into it. With `unlimited_supply` it also can if it has an origin that no lane of any stage reaches.
    """
    sites, lanes = expansion.sites.frame, expansion.lanes.frame
    if "stage" not in sites or "stage" not in lanes:
        return ()
    supplied, demanding = _stages_with("supply", sites), _stages_with("demand", sites)
    if unlimited_supply:
        supplied |= set(lanes["stage"][~lanes["from"].isin(lanes["to"].unique())].unique())
    if supplied >= demanding:
        return ()
    arrivals = arrival_stages(lanes)
    supplied |= set(arrivals[arrivals != lanes["stage"]].unique())
    if supplied >= demanding:
        return ()
    names, joined = expansion.sites_by_stage, []
    for before, stage in reversed(list(pairwise(names))):
        if stage in demanding and stage not in supplied and names[before].isin(names[stage]).any():
            demanding.add(before)
            joined.append(stage)
    return tuple(reversed(joined))


def _stages_with(amount: str, sites: pd.DataFrame) -> set[str]:
    return set(sites["stage"][as_numbers(sites[amount])[0] > 0]) if amount in sites else set()
