"""Stages that are the legs of one chain: where their sites belong, and the handovers between them."""

from __future__ import annotations

from itertools import pairwise

import pandas as pd

from bmtsp import words
from bmtsp.files.assemble.sourced_table import Table
from bmtsp.files.report import Report
from bmtsp.model.compiled.arrays import stage_order
from bmtsp.model.tables.cells import as_numbers
from bmtsp.notices import Code

ADDED = -1
"""The label of a row that no file has."""


def stages_of(lanes: pd.DataFrame) -> tuple[str, ...]:
    return stage_order(lanes.iloc[:0], lanes.assign(to_stage=_to_stage(lanes))) if "stage" in lanes else ()


def place_sites(sites: Table, lanes: pd.DataFrame, report: Report) -> Table:
    """Sites without a stage: supply goes to the first stage that names the site, and demand to the last."""
    frame = sites.frame
    if "stage" in frame or not (stages := stages_of(lanes)):
        return sites
    if len(stages) == 1:
        return sites.holding(frame.assign(stage=stages[0]))
    report.note(
        "",
        "The sites have no stage: a supply was put in the first stage that names its site, a demand in the last.",
        Code.READ_AS,
    )
    ends = _ends(lanes)
    rank = ends["stage"].map({stage: rank for rank, stage in enumerate(stages)})
    by_site = rank.groupby(ends["site"])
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


def join_legs(
    sites: pd.DataFrame, lanes: pd.DataFrame, criteria: list[str], unlimited: bool, report: Report
) -> pd.DataFrame:
    """`lanes` with a free handover at each shared site into a stage that has demand, but no way of getting goods.

    With `unlimited` supply, a stage can get goods if it has an origin that no lane of any stage leads to.
    """
    if "stage" not in sites:
        return lanes
    supplied, needy = (
        set(sites["stage"][as_numbers(sites[role])[0] > 0]) if role in sites else set() for role in ("supply", "demand")
    )
    if unlimited and "stage" in lanes:
        supplied |= set(lanes["stage"][~lanes["from"].isin(lanes["to"].unique())].unique())
    if supplied >= needy or len(stages := stages_of(lanes)) < 2:
        return lanes
    to_stage = _to_stage(lanes)
    supplied |= set(to_stage[to_stage != lanes["stage"]].unique())
    names = {stage: group["site"] for stage, group in _ends(lanes).drop_duplicates(["stage", "site"]).groupby("stage")}
    handovers = []
    for before, stage in reversed(list(pairwise(stages))):
        shared = names[before][names[before].isin(names[stage])].tolist()
        if stage in needy and stage not in supplied and shared:
            needy.add(before)
            ends = {"stage": before, "from": shared, "to": shared, "to_stage": stage}
            handovers.append(pd.DataFrame(ends | dict.fromkeys(criteria, "0"), index=[ADDED] * len(shared)))
            way = f"from {words.stage(before)} into {words.stage(stage)}"
            report.note("", f"Goods pass {way} at {words.listing(shared)}, which both name.", Code.ADDED)
    return pd.concat([lanes, *reversed(handovers)]).fillna("") if handovers else lanes


def _to_stage(lanes: pd.DataFrame) -> pd.Series:
    return lanes["to_stage"].where(lanes["to_stage"] != "", lanes["stage"]) if "to_stage" in lanes else lanes["stage"]


def _ends(lanes: pd.DataFrame) -> pd.DataFrame:
    leaving = pd.DataFrame({"stage": lanes["stage"], "site": lanes["from"], "arrives": False}).drop_duplicates()
    arriving = pd.DataFrame({"stage": _to_stage(lanes), "site": lanes["to"], "arrives": True}).drop_duplicates()
    return pd.concat([leaving, arriving], ignore_index=True)
