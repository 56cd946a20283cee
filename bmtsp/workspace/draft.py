"""A network as it is being edited: any cell may be unfinished or wrong."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.errors import Fault, InputError
from bmtsp.files.writing.instances import with_blank_defaults
from bmtsp.model.criteria import candidates
from bmtsp.model.instance import Instance
from bmtsp.model.schema import ANY, CHARGE_KEY, LANE_COLUMNS, LANE_KEY, SHORTFALL, Ints
from bmtsp.model.tables.cells import as_text
from bmtsp.model.tables.descriptions import LANE_TABLE, SITE_TABLE
from bmtsp.model.tables.tariffs import DISTANCE, TARIFF_COLUMNS
from bmtsp.notices import Code, Notice
from bmtsp.workspace.closure_table import as_closures, closed_pairs

TABLES = ("sites", "lanes", "links")
OPTIONAL_TABLES = {"charges": CHARGE_KEY, "tariffs": TARIFF_COLUMNS, "distances": ("from", "to", "mode", DISTANCE)}
"""With the columns that each always has."""
OWN_TABLES = ("closures", "misplaced")
"""The tables that only a draft has, and no file."""
SIDE, MADE = " side", " made"
"""Columns that only a draft has: whether a site is an origin or a destination before it has lanes to show it; and, if
a tariff made a lane, the sum of the rates that it gave, which shows later edits.
No column of an instance starts with a space."""
_blocks = itertools.count(1)


def fresh_label() -> int:
    """The first of 2**24 row labels that no table has, and that sort after those that they do have."""
    return next(_blocks) << 24


def as_table(kind: str, rows: pd.DataFrame | None = None) -> pd.DataFrame:
    """One of the optional tables, with every cell as text."""
    rows = pd.DataFrame() if rows is None else pd.DataFrame({name: as_text(rows[name]) for name in rows})
    return with_columns(rows, list(dict.fromkeys([*OPTIONAL_TABLES[kind], *rows])))


def with_columns(table: pd.DataFrame, columns: Sequence[str]) -> pd.DataFrame:
    return table.reindex(columns=columns, fill_value="").astype("str")


@dataclass(frozen=True, eq=False)
class Draft:
    """The tables with every cell as text. Edits make new drafts."""

    title: str
    criteria: tuple[str, str]
    stages: tuple[str, ...]
    sites: pd.DataFrame
    lanes: pd.DataFrame
    links: pd.DataFrame
    notice_data: tuple[Notice, ...] = ()
    """What the reader assumed about the files that it came from."""
    maximise: tuple[str, ...] = ()
    """The rates of which more is better, also while they are not criteria."""
    charges: pd.DataFrame = field(default_factory=lambda: as_table("charges"))
    tariffs: pd.DataFrame = field(default_factory=lambda: as_table("tariffs"))
    distances: pd.DataFrame = field(default_factory=lambda: as_table("distances"))
    closures: pd.DataFrame = field(default_factory=as_closures)
    misplaced: pd.DataFrame = field(
        default_factory=lambda: pd.DataFrame(columns=["site", "was", "coordinates"], dtype="str")
    )
    """The sites that were renamed to a city somewhere else, with the old name and the coordinates that were left."""

    @classmethod
    def of(cls, instance: Instance, name: str = "") -> Draft:
        """`name` serves as the title if the instance has none."""
        sites, lanes, links = (
            with_blank_defaults(instance, SITE_TABLE),
            with_blank_defaults(instance, LANE_TABLE),
            instance.links,
        )
        for column in ("relation", "rhs"):  # Once per link, so that there is one cell to change.
            links[column] = links[column].where(~links["link"].duplicated())
        sites, lanes, links = (
            pd.DataFrame({name: as_text(table[name]) for name in table}) for table in (sites, lanes, links)
        )
        title = instance.title or name
        draft = cls(title, instance.criteria, instance.stages, sites, lanes, links, instance.notice_data)
        return replace(draft, maximise=instance.maximise, charges=as_table("charges", instance.charges))

    @property
    def notices(self) -> tuple[str, ...]:
        """The notices as they are printed."""
        return tuple(map(str, self.notice_data))

    @property
    def aims(self) -> tuple[tuple[str, bool], ...]:
        """Each criterion, with whether it is maximised."""
        return tuple((name, name in self.maximise) for name in self.criteria)

    @cached_property
    def rates(self) -> list[str]:
        """The lanes' columns of numbers per unit, the criteria first."""
        weighed = [name for name in self.links["coefficient"].unique() if name in self.lanes]
        further = candidates(self.lanes.drop(columns=[*self.criteria, MADE], errors="ignore"))
        return [name for name in dict.fromkeys([*self.criteria, *further, *weighed]) if name not in LANE_COLUMNS]

    @cached_property
    def unfinished(self) -> pd.Series:
        """The lanes that lack an end or a rate. They are closed, but keep what has been typed for them."""
        return (self.lanes[[*LANE_KEY[:3], "to_stage", *self.criteria]] == "").any(axis=1)

    @cached_property
    def closed(self) -> tuple[Ints, Ints]:
        """Every pair of a closure and a lane that it closes, as two arrays of positions."""
        return closed_pairs(self.closures, self.lanes)

    @property
    def listed_sites(self) -> pd.DataFrame:
        """Without the rows that were added and left empty, as `listed_links` is."""
        sites = self.sites.drop(columns=SIDE, errors="ignore")
        return sites[(sites.drop(columns="stage") != "").any(axis=1)]

    @property
    def listed_links(self) -> pd.DataFrame:
        return self.links[~self.links[["link", "from", "to", "relation", "rhs"]].isin(["", ANY]).all(axis=1)]

    @property
    def listed_charges(self) -> pd.DataFrame:
        """Those with a kind, a site and a rate. A shortfall needs a rate in a criterion, or it would be free."""
        charges = self.charges
        is_named = (charges[["charge", "site"]] != "").all(axis=1)
        given = charges.drop(columns=list(CHARGE_KEY)) != ""
        is_unpriced = (charges["charge"].str.lower() == SHORTFALL) & ~given.filter(items=self.criteria).any(axis=1)
        return charges[is_named & given.any(axis=1) & ~is_unpriced]

    @property
    def listed_lanes(self) -> pd.DataFrame:
        """A lane that has been closed is one that may carry nothing, so the links that name it still hold."""
        lanes = self.lanes.drop(columns=MADE, errors="ignore")
        if self.closures.empty:
            return lanes
        closed = np.bincount(self.closed[1], minlength=len(lanes)) > 0
        return lanes.assign(min=lanes["min"].mask(closed, ""), max=lanes["max"].mask(closed, "0"))

    @cached_property
    def checked(self) -> Instance | InputError:
        """The instance, or what keeps the draft from being one."""
        lanes = self.listed_lanes[~self.unfinished] if self.unfinished.any() else self.listed_lanes
        if lanes.empty:
            return InputError(
                "There are no lanes yet. On the Network page, give a lane a rate in both matrices.", code=Code.MISSING
            )
        rank = {stage: rank for rank, stage in enumerate(self.stages)}
        if not lanes["stage"].drop_duplicates().map(rank).is_monotonic_increasing:
            lanes = lanes.sort_values("stage", key=lambda stage: stage.map(rank), kind="stable")
        tables = {"sites": self.listed_sites, "lanes": lanes, "links": self.listed_links}
        charges, gains = self.listed_charges, [name for name in self.criteria if name in self.maximise]
        try:
            return Instance(*tables.values(), criteria=self.criteria, title=self.title, charges=charges, maximise=gains)
        except InputError as error:
            return by_names(error, tables | {"charges": charges})

    def sites_in(self, stage: str) -> list[str]:
        names = self.sites["site"][self.sites["stage"] == stage]
        return names[names != ""].unique().tolist()

    def resembles(self, other: Draft) -> bool:
        """Whether one could be a later version of the other: the same criteria, and mostly the same sites."""
        own, others = set(self.sites["site"].unique()), set(other.sites["site"].unique())
        return self.criteria == other.criteria and 2 * len(own & others) > len(own | others)


def by_names(error: InputError, tables: dict[str, pd.DataFrame]) -> InputError:
    return type(error)([_by_name(fault, tables) for fault in error.faults], more=error.more)


def _by_name(fault: Fault, tables: dict[str, pd.DataFrame]) -> Fault:
    """On screen a row is known by its names, not by its number."""
    if fault.row is None:
        return fault
    row = tables[fault.source].iloc[fault.row - 1]
    cause = fault.cause + _advice(fault)
    if fault.source == "links":
        return replace(fault, cause=cause, source="Links")
    names = {
        "sites": lambda: f"Site {words.site(row)}",
        "lanes": lambda: f"Lane {words.lane(row)}",
        "charges": lambda: f"The {words.charge(row)}",
        "tariffs": lambda: f'Tariff "{row["tariff"]}" from {row.get("from") or ANY} to {row.get("to") or ANY}',
        "distances": lambda: f"Distance from {row['from']} to {row['to']}",
    }
    return replace(fault, cause=cause, source=names[fault.source](), row=None, earlier_row=None)


def _advice(fault: Fault) -> str:
    if fault.code is not Code.NOT_A_NUMBER:
        return ""
    if "%" in fault.value:
        return " Type the number itself, or change it by a percentage under What if."
    if "; " in fault.value:
        return " Type one number in each cell, without spaces."
    return " Type it without a thousands mark." if "," in fault.value else ""
