"""A filter over a draft's sites and lanes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.errors import InputError
from bmtsp.model.schema import ANY, Mask
from bmtsp.model.tables.cells import as_numbers
from bmtsp.model.tables.descriptions import GROUP
from bmtsp.model.tables.specs import Holds
from bmtsp.notices import Code
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.draft_tables import spec_of
from bmtsp.workspace.edits.conditions import Condition
from bmtsp.workspace.inheritance import ScopedCells, filled

GROUP_MARK = " group "
"""Among the names of sites, a group's name follows this mark. No site's name starts with a space."""
NAMED = ("stage", "site", "origin", "destination", "mode", "product", "period")
"""The fields of a scope that hold names."""


@dataclass(frozen=True)
class Scope:
    """A choice of sites or lanes. It matches what has one of the names in each field, and meets the condition.

    An empty field matches anything, and a single name may be given as it is. `site` matches either end of a lane.
    """

    stage: Sequence[str] = ()
    site: Sequence[str] = ()
    origin: Sequence[str] = ()
    destination: Sequence[str] = ()
    mode: Sequence[str] = ()
    product: Sequence[str] = ()
    period: Sequence[str] = ()
    """One period, or the first and the last of a range."""
    condition: Condition | None = None

    def __post_init__(self) -> None:
        for field in NAMED:
            names = getattr(self, field)
            object.__setattr__(self, field, (names,) if isinstance(names, str) else tuple(dict.fromkeys(names or ())))

    @property
    def names_a_lane(self) -> bool:
        return bool(self.origin and self.destination)

    @property
    def is_everywhere(self) -> bool:
        """Whether it matches all sites and lanes of its stages, products and periods."""
        return replace(self, stage=(), product=(), period=()) == Scope()

    def sites(self, draft: Draft) -> pd.Series:
        """Says which rows of the draft's sites are in the scope. For a short draft, see `cells`."""
        found = _matching(draft.sites, {"stage": self.stage, "site": with_members(draft, self.site)})
        return found & self._meet_condition(draft, "sites")

    def lanes(self, draft: Draft) -> pd.Series:
        """Says which rows of the draft's lanes are in the scope. For a short draft, see `cells`."""
        lanes = draft.lanes
        site, origin, destination = (with_members(draft, own) for own in (self.site, self.origin, self.destination))
        found = _matching(lanes, {"from": origin, "to": destination, "mode": self.mode})
        at_site = _matching(lanes, {"stage": self.stage, "from": site})
        if site:
            at_site |= _matching(lanes, {"to_stage": self.stage, "to": site})
        return found & at_site & self._meet_condition(draft, "lanes")

    def cells(self, cells: ScopedCells) -> Mask:
        """Says which places of a short draft's cubes are in the scope.

        Here alone the products, the periods and the condition count, as a row of such a draft may hold for many.
        """
        draft = cells.draft
        rows = self.sites(draft) if cells.table == "sites" else self.lanes(draft)
        found = np.zeros(cells.shape, bool)
        found[cells.at[0][rows[cells.rows.index].to_numpy()]] = True
        if self.product:
            found &= cells.products.isin(self.product)[:, None]
        if self.period:
            found &= cells.periods.isin(self.periods(draft))
        if self.condition:
            used = self.condition.used()
            values = {name: filled(cells.in_force(name), _blank(cells.table, name)).ravel() for name in used}
            found &= self.condition.holds(pd.DataFrame(values)).reshape(cells.shape)
        return found

    def site_names(self, draft: Draft) -> set[str]:
        """Returns the sites that are in the scope in any of their stages, products or periods."""
        if not draft.is_short:
            return set(draft.sites["site"][self.sites(draft)])
        cells = ScopedCells(draft, "sites")
        return set(cells.owners["site"][self.cells(cells).any(axis=(1, 2))])

    def periods(self, draft: Draft) -> tuple[str, ...]:
        """Returns each period of its range, or none if it names no period."""
        known = draft.period_names
        if unknown := [name for name in self.period if name not in known]:
            raise InputError(f'There is no period "{unknown[0]}".', code=Code.UNKNOWN_NAME)
        ends = [known.index(name) for name in self.period]
        if ends != sorted(ends):
            raise InputError(f"{self.period[-1]} comes before {self.period[0]}. Choose a later period to end with.")
        return known[ends[0] : ends[-1] + 1] if ends else ()

    def _meet_condition(self, draft: Draft, table: str) -> Mask | bool:
        if not self.condition or draft.is_short:
            return True
        rows = getattr(draft, table)
        values = {name: filled(as_numbers(rows[name])[0], _blank(table, name)) for name in self.condition.used()}
        return self.condition.holds(pd.DataFrame(values))

    def __str__(self) -> str:
        """Puts the scope in words, as in `from Leeds or York by rail for pears from June to August`.

        It is empty if the scope matches everything.
        """
        parts = (("at", self.site), ("from", self.origin), ("to", self.destination), ("by", self.mode))
        said = [f"{word} {words.either([name_in_words(name) for name in names])}" for word, names in parts if names]
        if self.mode == ("",):
            said[-1] = "without a mode"
        if self.stage:
            said.append(f"in {words.either([words.stage(name) for name in self.stage])}")
        if self.product:
            said.append(f"for {words.either(self.product)}")
        if self.period:
            said.append(f"from {self.period[0]} to {self.period[-1]}" if self.period[1:] else f"in {self.period[0]}")
        return " ".join([*said, f"where {self.condition}"] if self.condition else said)


def name_in_words(name: str) -> str:
    """Returns a name as it is shown: that of a group as in `group stores`."""
    return name.lstrip()


def groups(draft: Draft) -> pd.DataFrame:
    """Returns each pair of a `site` and its `group`, once."""
    sites = draft.sites.reindex(columns=["site", GROUP], fill_value="")
    return sites[(sites != "").all(axis=1)].drop_duplicates()


def with_members(draft: Draft, names: Sequence[str]) -> list[str]:
    """Returns the names with the sites of each marked group in its place, and each site once."""
    found: list[str] = []
    for name in names:
        members: list[str] = []
        if name.startswith(GROUP_MARK):
            pairs = groups(draft)
            members = pairs["site"][pairs[GROUP] == name.removeprefix(GROUP_MARK)].tolist()
        found += members or [name]  # A group that has no sites left matches nothing.
    return list(dict.fromkeys(found))


def sites_called(draft: Draft, name: str) -> list[str]:
    """Returns the sites that a charge's cell names, by their own name, a star or, in format 3, their group."""
    every = [site for site in draft.sites["site"].unique() if site]
    meant = set(every if name == ANY else with_members(draft, [name, *[GROUP_MARK + name] * draft.is_format_3]))
    return [site for site in every if site in meant]


def condition_columns(draft: Draft, table: str) -> list[str]:
    """Returns the columns of the sites or lanes that a condition can name, the likeliest first."""
    rows = getattr(draft, table)
    amounts = [column.name for column in draft.spec(table).holding(Holds.NUMBER, rows.columns)]
    return [*draft.rates[2:], *draft.rates[:2], *amounts] if table == "lanes" else amounts


def _blank(table: str, column: str) -> float:
    """Returns the number that a blank cell stands for in a condition, or NaN."""
    spec = spec_of(table)
    return spec[column].blank_number if column in spec.names else np.nan


def _matching(table: pd.DataFrame, wanted: dict[str, Sequence[str]]) -> pd.Series:
    found = pd.Series(True, table.index)
    for column, names in wanted.items():
        if names:
            found &= table[column].isin(names)
    return found
