"""Notices about an instance that is valid, but may not be what its files were meant to say."""

from __future__ import annotations

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.model.instance import Instance
from bmtsp.model.schema import LANE_COLUMNS, LINK_COLUMNS, SITE_COLUMNS
from bmtsp.model.tables.short_descriptions import INITIAL_STOCK
from bmtsp.notices import Code, Level, Notice
from bmtsp.places.coordinate_warnings import place_warnings
from bmtsp.spelling import fold

MOST_DEAD_ENDS = 5
"""So many sites that goods can only enter or only leave are named. The others are counted."""
MOST_COMPARED = 5_000
"""A name is compared with so many others to suggest a spelling. More would be slow."""
NO_SUPPLY = "No site has a supply. Add the supplies, or give the origins unlimited supply in the dashboard or a layout."


def suspicions(instance: Instance, listed_sites: pd.DataFrame, links: pd.DataFrame, declared: bool) -> list[Notice]:
    """Returns notices about missing supply or demand, sites that lead nowhere, and columns that have no effect."""
    arrays = instance.arrays
    if arrays.supply.any() or declared:
        notices = _dead_ends(instance, len(listed_sites))
    else:
        notices = [Notice.doubt(NO_SUPPLY, Code.MISSING)]
    if not arrays.demand.any():
        notices.append(Notice(Level.NOTE if declared else Level.DOUBT, Code.MISSING, "No site has a demand."))
    if unused := [name for name in links if name not in LINK_COLUMNS]:
        notices.append(
            Notice.note(f"Links have no use for {words.quoted(unused)}, which was left out.", Code.NO_EFFECT)
        )
    in_use = (*LANE_COLUMNS, *instance.criteria, *instance.links["coefficient"].unique())
    if instance.needs_format_3:
        measures = fold(" ".join((*instance.criteria, *instance.tables["limits"]["measure"])))
        in_use += tuple(name for name in instance.lanes if fold(name) in measures)
    for kind, table, known in (("sites", instance.sites, SITE_COLUMNS), ("lanes", instance.lanes, in_use)):
        idle = [name for name in table.select_dtypes(float) if name not in known]
        if idle and not declared:
            text = f"The {kind} also have {words.quoted(idle)}: kept, but with no effect on the plans."
            notices.append(Notice.note(text, Code.NO_EFFECT))
    return notices


def short_suspicions(instance: Instance, listed_sites: pd.DataFrame) -> list[Notice]:
    """Returns notices about the short tables: missing supply or demand, and names that look misspelt."""
    sites, lanes = instance.tables["sites"], instance.tables["lanes"]
    if not instance.breakdown:
        return suspicions(instance, listed_sites, instance.links, declared=False)
    notices = [Notice.doubt(warning, Code.COORDINATES) for warning in place_warnings(sites.drop_duplicates("site"))]
    if not (sites[["supply", INITIAL_STOCK]] > 0).any(axis=None):
        notices.append(Notice.doubt(NO_SUPPLY, Code.MISSING))
    if not (sites["demand"] > 0).any():
        notices.append(Notice.doubt("No site has a demand.", Code.MISSING))
    wanted = {*sites["product"][sites["demand"].notna()], *instance.tables["recipes"]["input"]}
    for name in [name for name in instance.tables["products"]["product"] if name not in wanted][:MOST_DEAD_ENDS]:
        if near := words.near_name(name, sorted(wanted)[:MOST_COMPARED]):
            notices.append(Notice.doubt(f'No site has a demand for "{name}". Is it "{near}"?', Code.UNKNOWN_NAME))
    senders, receivers, listed = (set(names.unique()) for names in (lanes["from"], lanes["to"], sites["site"]))
    others = sorted(senders | receivers | listed)[:MOST_COMPARED]
    for name in sorted((senders ^ receivers) - listed)[:MOST_DEAD_ENDS] if instance.tables["tariffs"].empty else ():
        lack = "supply and no lane in" if name in senders else "demand and no lane out"
        sentence = f"{name} has no {lack}, so its lanes cannot be used."
        if near := words.near_name(name, [other for other in others if other != name]):
            notices.append(Notice.doubt(f'{sentence} Is it "{near}"?', Code.UNKNOWN_NAME))
        else:
            notices.append(Notice.note(sentence, Code.NO_EFFECT))
    if alone := sorted(
        listed.difference(*(instance.breakdown.network.lane_rows[end].unique() for end in ("from", "to")))
    ):
        notices.append(Notice.doubt(f"No lane leaves or reaches {words.quoted(alone, most=3)}.", Code.UNKNOWN_NAME))
    return notices


def _dead_ends(instance: Instance, listed: int) -> list[Notice]:
    """Returns notices about unlisted sites that goods can only enter or only leave, as a misspelt name makes one.

    The first `listed` sites of the instance are those that the files list.
    """
    arrays, sites = instance.arrays, instance.sites
    sends, receives = (np.bincount(end, minlength=len(sites)) > 0 for end in (arrays.tail, arrays.head))
    dead = listed + np.flatnonzero((sends != receives)[listed:])
    notices = []
    for site in dead[:MOST_DEAD_ENDS]:
        name = words.site(sites.iloc[site], staged=len(instance.stages) > 1)
        lack = "supply and no lane in" if sends[site] else "demand and no lane out"
        near = words.near_name(
            sites["site"][site], sites["site"][arrays.site_stage == arrays.site_stage[site]][:MOST_COMPARED]
        )
        notice = f"{name} has no {lack}, so its lanes cannot be used."
        if near:
            notices.append(Notice.doubt(f'"{sites["site"][site]}" may be a misspelling.', Code.UNKNOWN_NAME))
            notice += f' Is it "{near}"?'
        notices.append(Notice.note(notice, Code.NO_EFFECT))
    if len(dead) > MOST_DEAD_ENDS:
        notices.append(Notice.note(f"... and {len(dead) - MOST_DEAD_ENDS:,} more such sites.", Code.NO_EFFECT))
    return notices
