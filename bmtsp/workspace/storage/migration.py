"""Drafts of formats 2 and 3, which named a lane's closures in a column of the lanes, brought to today's form."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import replace
from difflib import SequenceMatcher

import pandas as pd

from bmtsp import words
from bmtsp.model.schema import Mask
from bmtsp.notices import Code, Notice
from bmtsp.workspace.closure_table import as_closures
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits.closures import Closing
from bmtsp.workspace.edits.scope import Scope
from bmtsp.workspace.storage.snapshot import Snapshot

CLOSED = " closed"
"""The column of the lanes that held the closures. A cell has the name of one on each line, such as `lanes from Leeds by
rail`."""
MOST_FILTERS = 12
"""The search for filters that stand for one closure ends here, and the lanes that remain are closed one by one."""


def migrated(snapshot: Snapshot) -> Snapshot:
    """Returns the snapshot with its column of closures turned into the table, or unchanged if it has no such column."""
    if CLOSED not in snapshot.columns("lanes"):
        return snapshot
    stored = snapshot.draft()
    cells, draft = stored.lanes[CLOSED], replace(stored, lanes=stored.lanes.drop(columns=CLOSED))
    # A lane that lacks an end carries nothing anyway, and no filter can name it.
    cells = cells.where((draft.lanes[["stage", "from", "to", "to_stage"]] != "").all(axis=1), "")
    lines, scopes = {cell: cell.splitlines() for cell in cells.unique()}, []
    for name in dict.fromkeys(itertools.chain(*lines.values())):
        scopes += _filters(draft, name, cells.isin([cell for cell in lines if name in lines[cell]]).to_numpy())
    draft = replace(draft, closures=as_closures(row for scope in scopes for row in Closing(scope).rows(draft)))
    if added := len(set(draft.closed[1].tolist())) - int((cells != "").sum()):
        text = f"The closures now also hold for {words.count(added, 'lane')} that came after them."
        draft = replace(draft, notice_data=(*draft.notice_data, Notice.doubt(text, Code.ADDED)))
    return Snapshot.of(draft, (stored, snapshot))


def _filters(draft: Draft, name: str, closed: Mask) -> list[Scope]:
    """The filter that `name` was made from, if it still matches all the `closed` lanes.

    A name was not kept up when a site or stage was renamed or copied. The filters are then found from the lanes alone,
    and close no others.
    """
    for scope in _filters_matching(draft.lanes.iloc[int(closed.argmax())]):
        if Closing(scope).name == name and scope.lanes(draft).to_numpy()[closed].all():
            return [scope]
    found: list[Scope] = []
    left = closed.copy()
    while left.any() and len(found) < MOST_FILTERS:
        matches = {own: own.lanes(draft).to_numpy() for own in _filters_matching(draft.lanes.iloc[int(left.argmax())])}
        ranks = {
            scope: (-(lanes & ~closed).sum(), (lanes & left).sum(), _likeness(Closing(scope).name, name))
            for scope, lanes in matches.items()
        }
        found.append(max(ranks, key=ranks.__getitem__))
        left &= ~matches[found[-1]]
    rest = draft.lanes.loc[left, ["stage", "from", "to", "mode"]].itertuples(index=False)
    return found + [Scope(stage, (), origin, destination, mode) for stage, origin, destination, mode in rest]


def _filters_matching(lane: pd.Series) -> list[Scope]:
    """Returns every filter that matches this lane, except the one that matches all lanes."""
    places: list[tuple[Sequence[str], Sequence[str]]] = [((), ()), (lane["stage"], ())]
    for stage, site in ((lane["stage"], lane["from"]), (lane["to_stage"], lane["to"])):
        places += [((), site), (stage, site)]
    choices = itertools.product(places, *(((), lane[column]) for column in ("from", "to", "mode")))
    scopes = (Scope(stage, site, origin, destination, mode) for (stage, site), origin, destination, mode in choices)
    return [scope for scope in dict.fromkeys(scopes) if scope != Scope()]


def _likeness(name: str, other: str) -> float:
    return SequenceMatcher(None, name.split(), other.split()).ratio()
