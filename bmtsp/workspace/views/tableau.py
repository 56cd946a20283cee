"""The textbook's view of a stage: a matrix of rates with the supplies beside it and the demands below."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bmtsp.files.cells import numbers
from bmtsp.files.typed import typed_numbers
from bmtsp.model.tables.cells import as_numbers
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits.cells import Matrix
from bmtsp.workspace.edits.structure import rename_sites
from bmtsp.workspace.inheritance import unmarked
from bmtsp.workspace.views.sides import Sides, sides_of, with_sides

NAMES, SUPPLY = " from", " supply"
"""The headers of the first and the last column. They cannot clash with a site's name, which never starts with a
space."""
DEMAND = "demand"
MOST_PER_SIDE = 30


@dataclass(frozen=True)
class Tableau:
    """One matrix of rates with its margins, as an editor shows it."""

    matrix: Matrix
    square: bool = False
    """Whether every site is shown both as an origin and as a destination."""
    picked: tuple[tuple[str, ...], tuple[str, ...]] = ((), ())
    """The origins and destinations to show of a large stage; by default the first few."""
    rename_everywhere: bool = True

    def view(self, draft: Draft) -> pd.DataFrame:
        """Returns the table, with the origins' rows labelled from 0 and the row of demands labelled -1."""
        origins, destinations = self._sides(draft)
        view = self.matrix.view(draft, origins, destinations).reset_index(drop=True)
        view.insert(0, NAMES, origins)
        if (supplies := self.matrix.amounts(draft, "supply", origins)) is not None:
            view[SUPPLY] = supplies
        if (demands := self.matrix.amounts(draft, "demand", destinations)) is not None:
            view.loc[-1] = {NAMES: DEMAND, SUPPLY: "", **dict(zip(destinations, demands, strict=True))}
        return view.astype("str")

    def edited(self, draft: Draft, before: pd.DataFrame, after: pd.DataFrame) -> Draft:
        """Takes into the draft the rates, amounts and names that differ between two views."""
        stage, sides = self.matrix.stage, sides_of(draft, self.matrix.stage)
        if draft.is_short:
            after = after.mask(after != before, after.apply(unmarked))
        after = _spread(before, after)
        old, new = (table.drop(index=-1, errors="ignore") for table in (before, after))
        origins, destinations = old[NAMES].tolist(), [name for name in old if name not in (NAMES, SUPPLY)]
        if not old[destinations].equals(new[destinations]):
            draft = self.matrix.edited(draft, *(table[destinations].set_axis(origins) for table in (old, new)))
        if SUPPLY in old:
            supplies = new[SUPPLY].set_axis(origins)[(new[SUPPLY] != old[SUPPLY]).to_numpy()]
            draft = self.matrix.with_amounts(draft, "supply", typed_numbers(supplies))
        if -1 in before.index:
            was, now = before.loc[-1, destinations], after.loc[-1, destinations]
            draft = self.matrix.with_amounts(draft, "demand", typed_numbers(now[now != was]))
        names = {name: other for name, other in zip(origins, new[NAMES], strict=True) if name != other}
        return rename_sites(with_sides(draft, stage, *sides), None if self.rename_everywhere else stage, names)

    def _sides(self, draft: Draft) -> Sides:
        sites = draft.sites_in(self.matrix.stage)
        whole, known = (sites, sites) if self.square else sides_of(draft, self.matrix.stage), set(sites)
        origins, destinations = (
            [name for name in picked if name in known] or side[:MOST_PER_SIDE]
            for side, picked in zip(whole, self.picked, strict=True)
        )
        return Sides(origins, destinations)


def _spread(before: pd.DataFrame, after: pd.DataFrame) -> pd.DataFrame:
    """Spreads to the right a block with spaces between its numbers, which lands in one column when it is pasted.

    A lone `100 200` could as well be one number. In a rate it is left for the user to settle.
    """
    after, changed = after.copy(), np.argwhere((before != after).to_numpy())
    runs = {(row, column): after.iloc[row, column].split() for row, column in changed if column}
    runs = {cell: parts for cell, parts in runs.items() if len(parts) > 1 and _are_cells(parts)}
    if not as_numbers(typed_numbers(pd.Series(map(" ".join, runs.values()), dtype="str")))[1].any():
        for (row, column), parts in runs.items():
            if after.index[row] >= 0 and after.columns[column] != SUPPLY:
                after.iloc[row, column] = "; ".join(parts)
        return after
    for (row, column), parts in runs.items():
        if column + len(parts) <= len(after.columns):
            after.iloc[row, column : column + len(parts)] = parts
        else:
            after.iloc[row, column] = "; ".join(parts)
    return after


def _are_cells(parts: list[str]) -> bool:
    cells = pd.Series(parts, dtype="str")
    return bool((numbers.looks_numeric(cells) | numbers.is_mark(cells)).all())
