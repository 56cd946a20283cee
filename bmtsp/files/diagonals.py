"""Matrices whose origins and destinations share names: one site each, or two."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from bmtsp.files.names import fold
from bmtsp.files.report import Report
from bmtsp.model import words
from bmtsp.model.cells import as_numbers

DESTINATION = " (destination)"


class Overlap(NamedTuple):
    """The names, folded, that a matrix has both in its rows and in its columns."""

    stage: str
    names: frozenset[str]
    square: bool
    has_margins: bool


class Frames(NamedTuple):
    sites: pd.DataFrame
    lanes: pd.DataFrame
    links: pd.DataFrame


def settle_diagonals(frames: Frames, overlaps: Sequence[Overlap], criteria: Sequence[str], report: Report) -> Frames:
    """A priced diagonal is a local delivery, which needs two sites. A free one is the paper's bookkeeping."""
    for stage in dict.fromkeys(overlap.stage for overlap in overlaps):
        own = [overlap for overlap in overlaps if overlap.stage == stage]
        sites, lanes, links = frames
        folded = frozenset().union(*(overlap.names for overlap in own))
        names = [name for name in pd.concat([lanes["from"], lanes["to"]]).unique() if fold(name) in folded]
        here = _in_stage(lanes, stage) & ~_is_handover(lanes)
        diagonal = here & (lanes["from"] == lanes["to"]) & lanes["from"].isin(names)
        priced = any(
            (lanes[name][diagonal] != "").any() and (as_numbers(lanes[name][diagonal])[0] != 0).any()
            for name in criteria
        )
        listed = sites[_in_stage(sites, stage) & sites["site"].isin(names)]
        supply, demand = (
            np.nan_to_num(as_numbers(listed.get(role, listed["site"].str[:0]))[0]) for role in ("supply", "demand")
        )
        tableau, square = any(overlap.has_margins for overlap in own), all(overlap.square for overlap in own)
        legs = bool(_is_handover(lanes).any())
        where = f" in {words.stage(stage)}" if stage else ""
        if (priced and (tableau or legs or (supply * demand).any())) or (
            tableau and not square and ((supply * demand != 0) & (supply != demand)).any()
        ):
            frames = _split(frames, stage, names)
            report.note(
                "",
                f'As origins and as destinations{where}, {words.listing(names)} were read as different sites; the destinations end in "{DESTINATION.strip()}".',
            )
        else:
            frames = Frames(sites, lanes[~diagonal], links)
            why = ", though it has prices: none of them has both a supply and a demand" if priced else ""
            report.note(
                "",
                f"A name in both the rows and the columns{where} is one site, which may pass goods on. The diagonal was left out{why}.",
            )
    return frames


def _in_stage(frame: pd.DataFrame, stage: str) -> pd.Series:
    return frame["stage"].map(fold) == fold(stage) if stage and "stage" in frame else pd.Series(True, frame.index)


def _is_handover(lanes: pd.DataFrame) -> pd.Series:
    if "to_stage" not in lanes or "stage" not in lanes:
        return pd.Series(False, lanes.index)
    return (lanes["to_stage"] != "") & (lanes["to_stage"] != lanes["stage"])


def _split(frames: Frames, stage: str, names: list[str]) -> Frames:
    sites, lanes, links = frames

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
    return Frames(pd.concat([origins, destinations]).fillna(""), lanes, links)
