"""A stage's supply against its demand."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from bmtsp import words
from bmtsp.model import tolerances
from bmtsp.model.tables.cells import as_numbers
from bmtsp.model.tables.handovers import is_handover
from bmtsp.workspace.draft import Draft


def balance(draft: Draft, stage: str) -> str:
    """Puts a stage's supply and demand in a sentence. Stages that handovers join are balanced together."""
    handovers = draft.lanes[is_handover(draft.lanes) & ~draft.unfinished]
    pairs = [set(pair) for pair in handovers[["stage", "to_stage"]].drop_duplicates().to_numpy()]
    joined = {stage}
    while more := {other for pair in pairs if pair & joined for other in pair} - joined:
        joined |= more
    (supply, demand), (all_supply, all_demand) = _amounts(draft, [stage]), _amounts(draft, joined)
    own = f"Supply {words.number(supply)}, demand {words.number(demand)}"
    if len(joined) > 1:
        own += f". With the {words.count(len(joined) - 1, 'stage')} joined to it"
    gap = all_supply - all_demand
    if abs(gap) <= tolerances.FLOW * all_demand:
        return f"{own}: balanced."
    return f"{own}: enough." if gap == np.inf else f"{own}: {words.number(abs(gap))} {'spare' if gap > 0 else 'short'}."


def _amounts(draft: Draft, stages: Collection[str]) -> tuple[float, float]:
    sites = draft.sites[draft.sites["stage"].isin(stages)]
    return float(np.nansum(as_numbers(sites["supply"])[0])), float(np.nansum(as_numbers(sites["demand"])[0]))
