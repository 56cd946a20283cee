"""Handles the names that a table has both as origins and as destinations, as a square matrix does.

Such a name is either one site, whose lane to itself (the diagonal) is dropped, or two different sites.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from bmtsp import words
from bmtsp.model.expand.remarks import Remarks
from bmtsp.model.schema import ANY, HANDLING, SHORTFALL
from bmtsp.notices import Code
from bmtsp.spelling import fold, fold_stage

DESTINATION = " (destination)"
"""Is added to the name of a destination that is another site than the origin of the same name."""


class Overlap(NamedTuple):
    """The names that one table has both as origins and as destinations."""

    stage: str
    """Is empty if the table holds for all stages."""
    names: frozenset[str]
    """As `fold` gives them."""
    apart: bool
    """Whether each name stands for two sites."""


class Frames(NamedTuple):
    """The four tables of a network, which must all be changed when a site is split."""

    sites: pd.DataFrame
    lanes: pd.DataFrame
    links: pd.DataFrame
    charges: pd.DataFrame


def settle_diagonals(frames: Frames, overlaps: Sequence[Overlap], remarks: Remarks) -> Frames:
    """In each stage, splits the sites if any of its overlaps is `apart`, and otherwise drops the diagonal."""
    for stage in dict.fromkeys(overlap.stage for overlap in overlaps):
        frames = _settle(frames, [overlap for overlap in overlaps if overlap.stage == stage], remarks)
    return frames


def _settle(frames: Frames, overlaps: list[Overlap], remarks: Remarks) -> Frames:
    lanes = frames.lanes
    stage, folded = overlaps[0].stage, frozenset().union(*(overlap.names for overlap in overlaps))
    names = [name for name in pd.concat([lanes["from"], lanes["to"]]).unique() if fold(name) in folded]
    where = f" in {words.stage(stage)}" if stage else ""
    if any(overlap.apart for overlap in overlaps):
        said = f"As origins and as destinations{where}, {words.listing(names)} were read as different sites"
        remarks.note("", f'{said}; the destinations end in "{DESTINATION.strip()}".', Code.READ_AS)
        return _split(frames, stage, names)
    said = f"A name in both the rows and the columns{where} is one site, which may pass goods on."
    remarks.note("", f"{said} The diagonal was left out.", Code.NO_EFFECT)
    diagonal = _in_stage(lanes, stage) & ~_is_handover(lanes) & (lanes["from"] == lanes["to"])
    return frames._replace(lanes=lanes[~(diagonal & lanes["from"].isin(names))])


def _in_stage(frame: pd.DataFrame, stage: str) -> pd.Series:
    if not stage or "stage" not in frame:
        return pd.Series(True, frame.index)
    return frame["stage"].isin([name for name in frame["stage"].unique() if fold_stage(name) == fold_stage(stage)])


def _is_handover(lanes: pd.DataFrame) -> pd.Series:
    if "to_stage" not in lanes or "stage" not in lanes:
        return pd.Series(False, lanes.index)
    return (lanes["to_stage"] != "") & (lanes["to_stage"] != lanes["stage"])


def _split(frames: Frames, stage: str, names: list[str]) -> Frames:
    """Makes two sites of each name: the origin keeps the supply, and the destination all that concerns arrivals."""
    sites, lanes, links, charges = frames

    def renamed(column: pd.Series, rows: pd.Series) -> pd.Series:
        return column.where(~(rows.to_numpy() & column.isin(names).to_numpy()), (column + DESTINATION).to_numpy())

    here, handover = _in_stage(lanes, stage), _is_handover(lanes)
    lanes = lanes.assign(
        **{"to": renamed(lanes["to"], here & ~handover), "from": renamed(lanes["from"], here & handover)}
    )
    if "to" in links:
        links = links.assign(to=renamed(links["to"], _in_stage(links, stage) | (links.get("stage") == "*")))
    both = (_in_stage(sites, stage) & sites["site"].isin(names)).to_numpy()
    arriving = [role for role in ("demand", "throughput") if role in sites]
    destinations = sites[both].assign(site=(sites["site"][both] + DESTINATION).to_numpy(), supply="")
    origins = sites.assign(**{role: sites[role].where(~both, "") for role in arriving})
    if len(charges):
        on_arrival = charges["charge"].str.lower().isin([HANDLING, SHORTFALL]) & charges["site"].isin(names)
        moved = on_arrival & _in_stage(charges, stage)
        # A charge for any stage still holds for the name in the other stages.
        copied = charges[on_arrival & ~moved & charges.get("stage", charges["site"]).isin(["", ANY])]
        charges = charges.assign(site=renamed(charges["site"], moved))
        charges = pd.concat([charges, copied.assign(site=copied["site"] + DESTINATION)])
    return Frames(pd.concat([origins, destinations]).fillna(""), lanes, links, charges)
