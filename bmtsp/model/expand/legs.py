"""Stages that are the legs of one chain: which leg a site belongs to, and the handovers from one leg to the next.

A handover is a lane from a site in one stage to the site of the same name in another.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import pairwise

import pandas as pd

from bmtsp import words
from bmtsp.errors import Fault
from bmtsp.model.compiled.arrays import stage_order
from bmtsp.model.expand.remarks import Remarks
from bmtsp.model.expand.sourced_table import ADDED, Table
from bmtsp.model.tables.cells import as_numbers
from bmtsp.notices import Code
from bmtsp.spelling import fold_stage


def stages_of(lanes: pd.DataFrame) -> tuple[str, ...]:
    """Returns the stages that the lanes name, in the order that an instance gives them."""
    return stage_order(lanes.iloc[:0], lanes.assign(to_stage=arrival_stages(lanes))) if "stage" in lanes else ()


def arrival_stages(lanes: pd.DataFrame) -> pd.Series:
    """Returns the stage in which each lane ends: its `to_stage` if it has one, and otherwise its own."""
    return lanes["to_stage"].where(lanes["to_stage"] != "", lanes["stage"]) if "to_stage" in lanes else lanes["stage"]


def sites_by_stage(lanes: pd.DataFrame) -> dict[str, pd.Series]:
    """Returns, for each stage in order, the names of the sites that its lanes leave or reach."""
    if not (stages := stages_of(lanes)):
        return {}
    names = {stage: group["site"] for stage, group in _ends(lanes).drop_duplicates(["stage", "site"]).groupby("stage")}
    return {stage: names[stage] for stage in stages}


def placed_in_legs(sites: Table, lanes: pd.DataFrame, remarks: Remarks) -> Table:
    """Gives a stage to sites that have none, and splits a row whose amounts belong to different stages.

    A supply goes to the first stage whose lanes name the site, a demand to the last, and a throughput to the first in
    which goods arrive there.
    """
    frame = sites.frame
    if not (stages := stages_of(lanes)):
        return sites
    if len(stages) == 1:
        return sites.holding(frame.assign(stage=stages[0]))
    remarks.note(
        "",
        "The sites have no stage: a supply was put in the first stage that names its site, a demand in the last.",
        Code.READ_AS,
    )
    ends = _ends(lanes)
    rank = ends["stage"].map({stage: rank for rank, stage in enumerate(stages)})
    by_site = rank.groupby(ends["site"])
    # For each amount, the rank of its stage by site, and the rank for a site that no lane names.
    homes = {
        "supply": (by_site.min(), 0),
        "demand": (by_site.max(), len(stages) - 1),
        "throughput": (rank[ends["arrives"]].groupby(ends["site"]).min(), 0),
    }
    repeat = frame.groupby("site").cumcount()
    pieces = []
    for role in (role for role in homes if role in frame):
        rank_of, otherwise = homes[role]
        stage = frame["site"].map(rank_of).fillna(otherwise).astype(int).map(dict(enumerate(stages)))
        piece = frame.assign(
            stage=stage.astype("str"), **{other: "" for other in homes if other != role and other in frame}
        )
        amounts = as_numbers(frame[role])[0]
        given = (frame[role] != "") & ((amounts != 0) | (role == "throughput"))
        pieces.append(piece.assign(_label=frame.index, _repeat=repeat)[given])
    whole = pd.concat(pieces) if pieces else frame.iloc[:0].assign(stage="", _label=0, _repeat=0)
    # Sites with no amount still keep their further columns.
    idle = frame[~frame.index.isin(whole["_label"]) & frame["site"].isin(ends["site"])]
    first = idle["site"].map(homes["supply"][0]).map(dict(enumerate(stages))).astype("str")
    whole = pd.concat([whole, idle.assign(stage=first, _label=idle.index, _repeat=repeat[idle.index])]).astype(
        {"stage": "str"}
    )
    joined = whole.groupby(["_label", "_repeat", "stage"], sort=True).max().reset_index("stage")
    return sites.holding(joined.droplevel("_repeat").rename_axis(None))


def with_handovers(
    lanes: pd.DataFrame,
    sites: Mapping[str, pd.Series],
    joined_stages: Sequence[str],
    criteria: Sequence[str],
    remarks: Remarks,
) -> pd.DataFrame:
    """Adds free handovers into each of the `joined_stages` from the stage before it, at every site that both name.

    `sites` is `sites_by_stage` of the lanes. A handover that the lanes already have is kept as it is.
    """
    joined = _stages_meant(joined_stages, list(sites), remarks)
    handovers = []
    for before, stage in reversed([pair for pair in pairwise(sites) if pair[1] in joined]):
        shared = sites[before][sites[before].isin(sites[stage])]
        way = f"from {words.stage(before)} into {words.stage(stage)}"
        if shared.empty:
            cause = f"Goods cannot pass {way}, as no site is in both. Check the sites' names, or do not join them."
            remarks.faults.add(Fault(cause, code=Code.MISSING))
        if "to_stage" in lanes:
            shared = shared[~shared.isin(lanes["from"][(lanes["stage"] == before) & (lanes["to_stage"] == stage)])]
        if names := shared.tolist():
            ends = {"stage": before, "from": names, "to": names, "to_stage": stage}
            handovers.append(pd.DataFrame(ends | dict.fromkeys(criteria, "0"), index=[ADDED] * len(names)))
            remarks.note("", f"Goods pass {way} at {words.listing(names)}, which both name.", Code.ADDED)
    return pd.concat([lanes, *reversed(handovers)]).fillna("") if handovers else lanes


def _stages_meant(names: Sequence[str], stages: list[str], remarks: Remarks) -> set[str]:
    """Returns the stage that each name spells, and adds a fault for a name that is no stage with one before it."""
    by_spelling = {fold_stage(stage): stage for stage in stages}
    found = set()
    for name in names:
        stage = name if name in stages else by_spelling.get(fold_stage(name))
        if stage is not None and stage != stages[0]:
            found.add(stage)
        else:
            reason = "there is no such stage" if stage is None else "it is the first"
            remedy = f"Choose from {words.quoted(stages[1:])}." if stages[1:] else "Join no stages."
            cause = f'"{name}" cannot be joined to the stage before it, as {reason}. {remedy}'
            remarks.faults.add(Fault(cause, code=Code.UNKNOWN_NAME))
    return found


def _ends(lanes: pd.DataFrame) -> pd.DataFrame:
    """Returns each stage and site that a lane leaves, and then each that one `arrives` at."""
    leaving = pd.DataFrame({"stage": lanes["stage"], "site": lanes["from"], "arrives": False}).drop_duplicates()
    arriving = pd.DataFrame({"stage": arrival_stages(lanes), "site": lanes["to"], "arrives": True}).drop_duplicates()
    return pd.concat([leaving, arriving], ignore_index=True)
