"""A plan's shipments, cut into rows that are read from the top down in the order of the stages.

A page can grow longer but not wider, so only a short chain of stages is drawn side by side. No band leaves its row: a
handover ends at a note such as "into Stage 2", and starts again there at "from Stage 1".
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.analysis.usage import mode_names
from bmtsp.charts.flow_columns import backwards, contracted, depths
from bmtsp.model.results.plan import BasePlan
from bmtsp.model.results.views import ProductView, View
from bmtsp.model.tables.handovers import is_handover

MOST_ROWS = 13
"""With more stages than this, a row adds up several. The 52 weeks of a year then make 13 rows of four."""
MOST_CHAIN_COLUMNS = 5
"""Stages are drawn side by side only if they need no more columns than this."""


class NoteKind(StrEnum):
    """What a note stands for. The value is the words that its label starts with."""

    FROM_STAGE = "from"
    INTO_STAGE = "into"
    BACK_TO_SITE = "back to"


@dataclass(frozen=True)
class Row:
    """One row of the diagram, which shows one stage or several consecutive ones."""

    headings: dict[int, str]
    """The text of each heading, by the column at which it starts."""
    nodes: pd.DataFrame
    """Each node's `name` and `column`, and whether it is a `note` in place of a site."""
    flows: pd.DataFrame
    """Each flow's `mode` and `quantity`, and its `tail` and `head` as labels in the index of `nodes`."""
    note_kinds: frozenset[NoteKind] = frozenset()
    """The kinds of note that are among the nodes."""


def rows_of(plan: BasePlan, view: View, stage: str | None) -> tuple[list[Row], list[str]]:
    """Returns the rows of one stage, or of all if `stage` is None, and remarks on what they leave out."""
    stages = view.stages
    names, flows = _routes(plan, view) if isinstance(view, ProductView) else (view.sites["site"], _flows(plan))
    if stage is not None:
        row = _row(flows, names, stages, range(stages.index(stage), stages.index(stage) + 1), {})
        return ([], []) if row is None else ([row], _notes_explained([row]))
    if flows.empty:
        return [], []
    if chain := _single_row(flows, names, stages):
        return [chain], []

    step = math.ceil(len(stages) / MOST_ROWS)
    rows, idle = [], []
    for start in range(0, len(stages), step):
        run = range(start, min(start + step, len(stages)))
        if row := _row(flows, names, stages, run, {0: _heading(stages, run)} if len(stages) > 1 else {}):
            rows.append(row)
        else:
            idle += [words.stage(stages[position]) for position in run]
    remarks = _notes_explained(rows)
    if step > 1:
        remarks.insert(0, f"Each row adds up as many as {step} of the {len(stages):,} stages.")
        held = flows["stays"] & ~flows["passes"] & (flows["stage"] // step == flows["to_stage"] // step)
        if held.any():
            quantity = words.number(flows["quantity"][held].sum(), 6)
            remarks.append(f"Not drawn: {quantity} handed over at a site between the stages of one row.")
    if idle:
        remarks.append(f"Nothing is shipped in {words.listing(idle, 4)}.")
    return rows, remarks


def _routes(plan: BasePlan, view: ProductView) -> tuple[pd.Series, pd.DataFrame]:
    """Returns the names of the user's sites, and the shipments within the focus as the flows of a single stage."""
    used, names = view.moving(np.flatnonzero(plan.quantities)), view.network.site_names
    lanes = view.lanes.take(used)
    ends = {"tail": names.get_indexer(lanes["from"]), "head": names.get_indexer(lanes["to"])}
    flows = pd.DataFrame(
        ends | {"mode": mode_names(lanes).array, "quantity": plan.quantities[used] * view.weights(lanes)}
    )
    flows = flows[flows["quantity"] > 0].groupby(["tail", "head", "mode"], as_index=False, sort=False).sum()
    return pd.Series(names), flows.assign(stage=0, to_stage=0, stays=False, passes=False)


def _flows(plan: BasePlan) -> pd.DataFrame:
    """Returns the plan's shipments, with their sites and stages given by position.

    `stays` marks a handover from a site to itself. `passes` marks one that is also free, and is all that joins one leg
    to the next at that site. Such a handover moves nothing, and is never drawn.
    """
    arrays, used = plan.instance.arrays, np.flatnonzero(plan.quantities)
    lanes, tail, head = plan.instance.lanes.take(used), arrays.tail[used], arrays.head[used]
    stage, to_stage = arrays.site_stage[tail], arrays.site_stage[head]
    inner, size = ~is_handover(lanes).to_numpy(), len(arrays.demand)
    stays = (lanes["from"] == lanes["to"]).to_numpy() & ~inner
    alone = (np.bincount(tail, minlength=size)[tail] == 1) & (np.bincount(head, minlength=size)[head] == 1)
    between_legs = np.isin(tail, head[inner]) & np.isin(head, tail[inner])
    return pd.DataFrame(
        {
            "tail": tail,
            "head": head,
            "stage": stage,
            "to_stage": to_stage,
            "mode": mode_names(lanes).array,
            "quantity": plan.quantities[used],
            "stays": stays,
            "passes": stays & alone & between_legs & ~arrays.rates[:, used].any(axis=0),
        }
    )


def _single_row(flows: pd.DataFrame, names: pd.Series, stages: tuple[str, ...]) -> Row | None:
    """Returns all stages as one row if they are few and each starts where the one before it ends, or else None."""
    if not 1 < len(stages) < MOST_CHAIN_COLUMNS:
        return None
    flows = contracted(flows, flows["passes"], len(names))
    if backwards(flows, len(names)).any():
        return None
    depth = depths(flows, len(names))
    starts, ends = (flows[end].map(depth.item).groupby(flows["stage"]) for end in ("tail", "head"))
    in_order = len(starts) == len(stages) and (ends.max().to_numpy()[:-1] <= starts.min().to_numpy()[1:]).all()
    if not in_order or depth.max() >= MOST_CHAIN_COLUMNS:
        return None
    nodes = pd.DataFrame({"name": names, "column": depth, "note": False}).loc[np.union1d(flows["tail"], flows["head"])]
    return Row({column: words.heading(name) for column, name in zip(starts.min(), stages, strict=True)}, nodes, flows)


def _row(
    flows: pd.DataFrame, names: pd.Series, stages: tuple[str, ...], run: range, headings: dict[int, str]
) -> Row | None:
    """Returns the row of the stages at the positions in `run`, or None if they ship nothing."""
    flows = flows.assign(starts=flows["stage"].isin(run), ends=flows["to_stage"].isin(run))
    flows = flows[(flows["starts"] & flows["ends"]) | ((flows["starts"] | flows["ends"]) & ~flows["passes"])]
    flows = contracted(flows, flows["stays"] & flows["starts"] & flows["ends"], len(names))
    if flows.empty:
        return None
    flows, notes = _with_notes(flows, names, stages)
    sites = np.union1d(flows["tail"], flows["head"])
    nodes = pd.concat([names, pd.Series(list(notes.values()), dtype="str")], ignore_index=True).to_frame("name")
    depth = depths(flows, len(nodes))
    nodes = nodes.assign(column=depth, note=nodes.index >= len(names)).loc[sites]
    nodes.loc[~nodes.index.isin(flows["tail"]), "column"] = depth.max()
    return Row(headings, nodes, flows, frozenset(notes))


def _with_notes(
    flows: pd.DataFrame, names: pd.Series, stages: tuple[str, ...]
) -> tuple[pd.DataFrame, dict[NoteKind, str]]:
    """Moves each end of a flow that lies outside the row, or would close a loop, to a note.

    Returns the flows and the label of each note. The notes are numbered in that order, after the sites.
    """
    flows, notes = flows.astype({"tail": int, "head": int}), dict[NoteKind, str]()
    inside = flows[flows["starts"] & flows["ends"]]
    returning = inside[backwards(inside, len(names))]
    sites = pd.Series(names[returning["head"]].unique())
    ends = [
        (NoteKind.FROM_STAGE, "tail", flows.index[~flows["starts"]], _stages(stages, flows["stage"][~flows["starts"]])),
        (NoteKind.INTO_STAGE, "head", flows.index[~flows["ends"]], _stages(stages, flows["to_stage"][~flows["ends"]])),
        (
            NoteKind.BACK_TO_SITE,
            "head",
            returning.index,
            sites[0] if len(sites) == 1 else words.count(len(sites), "site"),
        ),
    ]
    for kind, end, moved, subject in ends:
        if len(moved):
            flows.loc[moved, end] = len(names) + len(notes)
            notes[kind] = f"{kind} {subject}"
    return flows, notes


def _stages(stages: tuple[str, ...], positions: pd.Series) -> str:
    """Returns the heading of the stage at these positions, or a count such as `3 stages` if they differ."""
    distinct = positions.unique()
    return words.heading(stages[distinct[0]]) if len(distinct) == 1 else words.count(len(distinct), "stage")


def _heading(stages: tuple[str, ...], run: range) -> str:
    first, last = (words.heading(stages[position]) for position in (run[0], run[-1]))
    return first if len(run) == 1 else f"{first} to {last}"


def _notes_explained(rows: list[Row]) -> list[str]:
    """Returns the remarks that explain the kinds of note in these rows."""
    kinds = {kind for row in rows for kind in row.note_kinds}
    remarks = []
    if kinds & {NoteKind.FROM_STAGE, NoteKind.INTO_STAGE}:
        remarks.append('"From" and "into" mark handovers between stages.')
    if NoteKind.BACK_TO_SITE in kinds:
        remarks.append('"Back to" marks goods that go round a loop.')
    return remarks
