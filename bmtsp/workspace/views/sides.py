"""Which of a stage's sites are its origins, and which its destinations."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

from bmtsp.model.tables.cells import as_numbers
from bmtsp.workspace.draft import SIDE, Draft
from bmtsp.workspace.edits.cells import lanes_in

ORIGIN, DESTINATION, BOTH = "origin", "destination", "both"


class Sides(NamedTuple):
    origins: list[str]
    destinations: list[str]


def sides_of(draft: Draft, stage: str) -> Sides:
    """Returns a stage's origins and destinations, by their lanes and by what they were declared to be.

    A site with neither goes by its supply or demand.
    """
    sites = draft.sites[(draft.sites["stage"] == stage) & (draft.sites["site"] != "")]
    lanes, declared = lanes_in(draft, stage), sites.reindex(columns=[SIDE], fill_value="")[SIDE]
    names = sites["site"].drop_duplicates()  # With products or periods, a site has several rows.
    sends, receives = (
        names.isin(lanes[end].unique()) | names.isin(sites["site"][declared.isin([side, BOTH])].unique())
        for end, side in (("from", ORIGIN), ("to", DESTINATION))
    )
    idle = ~(sends | receives)
    rows = sites[sites["site"].isin(names[idle])]
    supplies, demands = (
        names.isin(rows["site"][as_numbers(rows[amount])[0] > 0].unique()) for amount in ("supply", "demand")
    )
    return Sides(
        names[sends | (idle & (supplies | ~demands))].tolist(),
        names[receives | (idle & (demands | ~supplies))].tolist(),
    )


def with_sides(draft: Draft, stage: str, origins: Collection[str], destinations: Collection[str]) -> Draft:
    """Makes sure that these sites are origins and destinations, by declaring them if their lanes do not show it."""
    origins, destinations, now = set(origins), set(destinations), sides_of(draft, stage)
    if origins <= set(now.origins) and destinations <= set(now.destinations):
        return draft
    return declared(draft, stage, origins, destinations)


def declared(draft: Draft, stage: str, origins: Collection[str], destinations: Collection[str]) -> Draft:
    """Records in the column `SIDE` that these sites are origins and destinations, whatever their lanes."""
    sites = draft.sites if SIDE in draft.sites else draft.sites.assign(**{SIDE: ""})
    here, side = sites["stage"] == stage, sites[SIDE]
    sends = side.isin([ORIGIN, BOTH]) | (here & sites["site"].isin(origins))
    receives = side.isin([DESTINATION, BOTH]) | (here & sites["site"].isin(destinations))
    side = side.mask(sends, ORIGIN).mask(receives, DESTINATION).mask(sends & receives, BOTH)
    return replace(draft, sites=sites.assign(**{SIDE: side}))
