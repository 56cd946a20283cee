"""The supply against the demand, in a stage or for a product and a period."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.model import tolerances
from bmtsp.model.expand.products.scopes import ScopedRows
from bmtsp.model.tables.cells import as_numbers
from bmtsp.model.tables.handovers import is_handover
from bmtsp.model.tables.short_descriptions import INITIAL_STOCK
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.inheritance import Selection, sizes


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
    return _with_verdict(own, all_supply, all_demand)


def selected_balance(draft: Draft, selection: Selection) -> str:
    """Puts in a sentence the most that can be supplied and what is demanded, for the selected products and periods.

    It says what is spare or short only for the whole network, and only if no recipe uses one product for another.
    """
    products, periods = (pd.Index(names or [""], dtype="str") for names in (draft.product_names, draft.period_names))
    size = (sizes(draft).to_numpy() if draft.product_names else np.ones(1))[:, None]
    owner, names = pd.factorize(draft.sites["site"])
    amounts = {name: as_numbers(draft.sites[name])[0] for name in ("supply", "demand", INITIAL_STOCK)}
    rows = ScopedRows(draft.sites.assign(**amounts), owner, len(names), products, periods)
    own, shared = rows.split("supply")
    lists_products = ~np.isnan(own).all(axis=(1, 2), keepdims=True)
    supply = np.where(lists_products, np.nan_to_num(own, posinf=np.inf), np.where(np.isnan(shared), 0, np.inf))
    demand, stock = (np.nan_to_num(rows.split(name)[0]) for name in ("demand", INITIAL_STOCK))
    product = products == selection.product if selection.product else np.ones(len(products), bool)
    period = periods == selection.period if selection.period else np.ones(len(periods), bool)
    unit = size[product].item() if selection.product else 1
    supplied = np.fmin((supply * size)[:, product].sum(axis=1), shared[:, 0])[:, period].sum() / unit
    demanded = (demand * size)[:, product][:, :, period].sum() / unit
    at_first = (stock * size)[:, product, 0].sum() / unit if period[0] else 0
    if np.isnan(demanded):
        return "Give each product a size that is a number."
    text = f"Supply up to {words.number(supplied)}" if supplied < np.inf else "Unlimited supply"
    text += f", initial stock {words.number(at_first)}" if at_first else ""
    text += f", demand {words.number(demanded)}{selection.phrase}"
    text += ", over all periods" if period.sum() > 1 else ""
    text += ", counted by size" if not selection.product and (size != 1).any() else ""
    is_whole = product.all() and period.all() and draft.listed_recipes.empty
    return _with_verdict(text, supplied + at_first, demanded) if is_whole else f"{text}."


def _with_verdict(own: str, supply: float, demand: float) -> str:
    gap = supply - demand
    if abs(gap) <= tolerances.FLOW * demand:
        return f"{own}: balanced."
    return f"{own}: enough." if gap == np.inf else f"{own}: {words.number(abs(gap))} {'spare' if gap > 0 else 'short'}."


def _amounts(draft: Draft, stages: Collection[str]) -> tuple[float, float]:
    sites = draft.sites[draft.sites["stage"].isin(stages)]
    return float(np.nansum(as_numbers(sites["supply"])[0])), float(np.nansum(as_numbers(sites["demand"])[0]))
