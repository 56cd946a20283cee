"""A network as it is being edited: any cell may be unfinished or wrong."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from bmtsp.errors import Fault, InputError
from bmtsp.files.writing.instances import with_blank_defaults
from bmtsp.model.criteria import candidates
from bmtsp.model.expand.products.breakdown import Breakdown
from bmtsp.model.expand.tariffs import with_lanes_of_tariffs
from bmtsp.model.instance import Instance
from bmtsp.model.schema import ANY, ONLY_STAGE, OPENING, SHORTFALL, Ints
from bmtsp.model.tables.cells import as_numbers, as_text
from bmtsp.model.tables.descriptions import CHARGE_TABLE, INSTANCE_TABLES, LANE_TABLE, LINK_TABLE, NETWORK_TABLES
from bmtsp.model.tables.rule_descriptions import STAGED_TABLES, rule_headers
from bmtsp.model.tables.short_checks import STAGE_COLUMNS
from bmtsp.model.tables.short_descriptions import LOSS_SHARE, LOST, PERIOD_TABLE, PRODUCT_TABLE, RECIPE_TABLE
from bmtsp.model.tables.specs import Holds, TableSpec
from bmtsp.notices import Code, Notice
from bmtsp.workspace.closure_table import closed_pairs, closed_short_lanes
from bmtsp.workspace.draft_tables import DRAFT_TABLES, RULED_DRAFT_TABLES, SHORT_DRAFT_TABLES, spec_of
from bmtsp.workspace.rule_cells import RULE_TABLES, Rule, rules_in, without_rules

SIDE, MADE = " side", " made"
"""Two columns that only a draft has. `SIDE` says whether a site is an origin or a destination before it has lanes
to show that. `MADE` is filled if a tariff made the lane, and holds the sum of the rates that it gave, so that later
edits can be noticed. No column of an instance starts with a space."""
_blocks = itertools.count(1)


def made_record(column: str) -> str:
    """Returns the header under which the lanes record what the tariffs gave them in this column of trips."""
    return f" {column}{MADE}"


def own_columns(table: pd.DataFrame) -> list[str]:
    """Returns those of a table's columns that only a draft has."""
    return [name for name in table if name.startswith(" ")]


def fresh_label() -> int:
    """Returns the first of 2**24 row labels that no table has yet, and that sort after all those in use."""
    return next(_blocks) << 24


def as_table(
    name: str, rows: pd.DataFrame | None = None, criteria: Sequence[str] = (), is_short: bool = False
) -> pd.DataFrame:
    """Returns the rows as a draft's table of this name: all cells are text, and its described columns come first.

    The lanes also get a column for each of the `criteria`.
    """
    rows = pd.DataFrame() if rows is None else _as_texts(rows)
    header = spec_of(name, is_short).header(criteria if name == LANE_TABLE.name else (), given=rows.columns)
    return with_columns(rows, list(dict.fromkeys([*header, *rows])))


def _as_texts(rows: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame({name: as_text(rows[name]) for name in rows})


def with_columns(table: pd.DataFrame, columns: Sequence[str]) -> pd.DataFrame:
    """Returns the table with exactly these columns, of which the new ones are blank."""
    return table.reindex(columns=columns, fill_value="").astype("str")


@dataclass(frozen=True, eq=False)
class Draft:
    """A network's tables with every cell as text. A draft never changes: an edit makes a new one."""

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
    closures: pd.DataFrame = field(default_factory=lambda: as_table("closures"))
    misplaced: pd.DataFrame = field(default_factory=lambda: as_table("misplaced"))
    is_short: bool = False
    """Whether the tables are the short ones of a network with products, periods or stock. Otherwise a column such as
    `product` or `storage` is a further one, with no effect."""
    products: pd.DataFrame = field(default_factory=lambda: as_table("products"))
    periods: pd.DataFrame = field(default_factory=lambda: as_table("periods"))
    recipes: pd.DataFrame = field(default_factory=lambda: as_table("recipes"))
    has_rules: bool = False
    """Whether a draft in stages is in file format 3, where a column such as `min load` states a design rule and a
    criterion may be any measure. A short draft always is."""
    limits: pd.DataFrame = field(default_factory=lambda: as_table("limits"))
    switched_off: pd.DataFrame = field(default_factory=lambda: as_table("switched_off"))

    @classmethod
    def of(cls, instance: Instance, name: str = "") -> Draft:
        """Returns the draft of an instance. `name` serves as the title if the instance has none."""
        tables = _short_tables(instance.breakdown) if instance.breakdown else _staged_tables(instance)
        links = tables["links"]
        for column in ("relation", "rhs"):  # Once per link, so that there is one cell to change.
            links[column] = links[column].where(~links["link"].duplicated(), "")
        return cls(
            instance.title or name,
            instance.criteria,
            (ONLY_STAGE,) if instance.breakdown else instance.stages,
            notice_data=instance.notice_data,
            maximise=instance.maximise,
            is_short=bool(instance.breakdown),
            has_rules=instance.needs_format_3 and not instance.breakdown,
            **tables,
        )

    @property
    def is_format_3(self) -> bool:
        """Whether its tables have the meanings of file format 3."""
        return self.is_short or self.has_rules

    @property
    def specs(self) -> tuple[TableSpec, ...]:
        """The descriptions of its tables."""
        return SHORT_DRAFT_TABLES if self.is_short else RULED_DRAFT_TABLES if self.has_rules else DRAFT_TABLES

    def spec(self, name: str) -> TableSpec:
        """Returns the description of its table of this name."""
        return next(spec for spec in self.specs if spec.name == name)

    @cached_property
    def product_names(self) -> tuple[str, ...]:
        """The products, in the order of their list."""
        return tuple(name for name in self.products["product"].unique() if name)

    @cached_property
    def period_names(self) -> tuple[str, ...]:
        """The periods, in the order in which they run."""
        return tuple(name for name in self.periods["period"].unique() if name)

    def table(self, spec: TableSpec) -> pd.DataFrame:
        """Returns the table that `spec` describes."""
        return getattr(self, spec.name)

    def with_table(self, spec: TableSpec, table: pd.DataFrame) -> Draft:
        """Returns a draft that has `table` in place of the one that `spec` describes."""
        return self if table is self.table(spec) else replace(self, **{spec.name: table})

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
        further = candidates(self.lanes.drop(columns=[*self.criteria, *own_columns(self.lanes)], errors="ignore"))
        ruled = rule_headers(LANE_TABLE.name, self.lanes.columns) if self.is_format_3 else []
        described = [*self.spec(LANE_TABLE.name).names, *ruled]
        names = dict.fromkeys([*self.criteria, *further, *weighed])
        return [name for name in names if name in self.lanes and name not in described]

    @property
    def rated_criteria(self) -> list[str]:
        """The criteria that are columns of the lanes, which the goods lost are not."""
        return [name for name in self.criteria if name in self.lanes]

    @property
    def possible_criteria(self) -> list[str]:
        """The rates, and `lost` if goods are lost or if it is a criterion already."""
        shares = (table[LOSS_SHARE] for table in (self.sites, self.lanes) if self.is_short)
        loses = LOST in self.criteria or any((as_numbers(cells[cells != ""])[0] > 0).any() for cells in shares)
        return list(dict.fromkeys([*self.rates, *([LOST] if loses else [])]))

    @property
    def rule_tables(self) -> dict[str, pd.DataFrame]:
        """The tables that can state design rules, by name."""
        return {name: getattr(self, name) for name in RULE_TABLES}

    @cached_property
    def rules(self) -> list[Rule]:
        """The design rules, with those that are switched off."""
        return rules_in(self.rule_tables, self.switched_off) if self.is_format_3 else []

    @cached_property
    def unfinished(self) -> pd.Series:
        """Which lanes lack an end or a rate. They count as closed, but keep what has been typed for them.

        A row of the short tables needs no rate, as it may take that from a wider row.
        """
        needed = [
            *LANE_TABLE.key_names(Holds.STAGE, Holds.SITE),
            *(() if self.is_short else self.lanes.columns.intersection(self.criteria)),
        ]
        return (self.lanes[needed] == "").any(axis=1)

    @cached_property
    def closed(self) -> tuple[Ints, Ints]:
        """Every pair of a closure and a lane that it closes, as two arrays of positions."""
        return closed_pairs(self.closures, self.lanes)

    @property
    def listed_sites(self) -> pd.DataFrame:
        """The sites, without the rows that were added and left empty."""
        sites = self.sites.drop(columns=SIDE, errors="ignore")
        return sites[(sites.drop(columns="stage") != "").any(axis=1)]

    @property
    def listed_links(self) -> pd.DataFrame:
        """The terms of the links, without the rows that were added and left empty."""
        return self.links[~self.links[LINK_TABLE.required].isin(["", ANY]).all(axis=1)]

    @property
    def listed_charges(self) -> pd.DataFrame:
        """The charges that have a kind, a site and a rate.

        An opening may have a size in place of a rate. A shortfall needs a rate in a criterion, or it would be free.
        """
        charges = self.charges
        is_named = (charges[CHARGE_TABLE.required] != "").all(axis=1)
        given = charges.drop(columns=list(self.spec(CHARGE_TABLE.name).names), errors="ignore") != ""
        kind, has_rate = charges["charge"].str.lower(), given.any(axis=1) | (given.empty and not self.rated_criteria)
        sizes = rule_headers(CHARGE_TABLE.name, charges.columns) if self.is_format_3 else []
        is_sized = (kind == OPENING) & (charges[sizes] != "").any(axis=1)
        is_unpriced = (kind == SHORTFALL) & ~given.filter(items=self.criteria).any(axis=1) & bool(self.rated_criteria)
        return charges[is_named & (has_rate | is_sized) & ~is_unpriced]

    @property
    def listed_recipes(self) -> pd.DataFrame:
        """The recipes that have a product, an input and an amount."""
        return self.recipes[(self.recipes[RECIPE_TABLE.required] != "").all(axis=1)]

    @property
    def listed_lanes(self) -> pd.DataFrame:
        """The lanes with the closures applied.

        A closed lane stays, with a max of 0, so that the links that name it still hold. A short draft may need
        further rows for that.
        """
        lanes = self.lanes.drop(columns=own_columns(self.lanes))
        if self.closures.empty:
            return lanes
        if self.is_short:
            return closed_short_lanes(self.closures, lanes, self.closed, fresh_label())
        closed = np.bincount(self.closed[1], minlength=len(lanes)) > 0
        return lanes.assign(min=lanes["min"].mask(closed, ""), max=lanes["max"].mask(closed, "0"))

    def listed_tables(self) -> dict[str, pd.DataFrame]:
        """Returns the tables of the network by name, without unfinished rows and rules that are switched off."""
        lanes = self.listed_lanes
        lanes = lanes.drop(index=self.lanes.index[self.unfinished]) if self.unfinished.any() else lanes
        listed = {
            "sites": self.listed_sites,
            "lanes": lanes,
            "links": self.listed_links,
            "charges": self.listed_charges,
        }
        tables = {spec.name: listed.get(spec.name, self.table(spec)) for spec in NETWORK_TABLES}
        if self.is_format_3:
            tables["limits"] = self.limits[(self.limits != "").any(axis=1)]
        if len(self.switched_off):
            tables = without_rules(tables, [rule for rule in self.rules if not rule.is_on])
        if not self.is_short:
            return tables
        lists = {spec.name: self.table(spec) for spec in (PRODUCT_TABLE, PERIOD_TABLE)}
        tables |= {name: table[(table != "").any(axis=1)] for name, table in lists.items()}
        tables["recipes"] = self.listed_recipes
        return {name: table.drop(columns=list(STAGE_COLUMNS), errors="ignore") for name, table in tables.items()}

    @cached_property
    def checked(self) -> Instance | InputError:
        """The instance that the draft makes, or the error that keeps it from making one."""
        tables = {name: table for name, table in self.listed_tables().items() if name not in ("tariffs", "distances")}
        lanes = tables["lanes"]
        if lanes.empty:
            return InputError(
                "There are no lanes yet. On the Network page, give a lane a rate in both matrices.", code=Code.MISSING
            )
        rank = {stage: rank for rank, stage in enumerate(self.stages)}
        if not self.is_short and not lanes["stage"].drop_duplicates().map(rank).is_monotonic_increasing:
            lanes = lanes.sort_values("stage", key=lambda stage: stage.map(rank), kind="stable")
        tables["lanes"], gains = lanes, [name for name in self.criteria if name in self.maximise]
        try:
            make: Callable[..., Instance] = Instance.from_tables if self.is_format_3 else Instance
            return make(**tables, criteria=self.criteria, title=self.title, maximise=gains)
        except InputError as error:
            return by_names(error, tables, self.is_short)

    def sites_in(self, stage: str) -> list[str]:
        """Returns the names of one stage's sites."""
        names = self.sites["site"][self.sites["stage"] == stage]
        return names[names != ""].unique().tolist()

    def resembles(self, other: Draft) -> bool:
        """Whether one could be a later version of the other: the same criteria, and mostly the same sites."""
        own, others = set(self.sites["site"].unique()), set(other.sites["site"].unique())
        return self.criteria == other.criteria and 2 * len(own & others) > len(own | others)


def _staged_tables(instance: Instance) -> dict[str, pd.DataFrame]:
    """Returns the tables of an instance in stages as those of a draft, whose lanes include those that tariffs make."""
    given = instance.tables
    if "tariffs" in given:
        lanes = with_lanes_of_tariffs(
            given["lanes"], given["sites"], given["tariffs"], given.get("distances", pd.DataFrame())
        )
        given["lanes"] = lanes.assign(to_stage=lanes["to_stage"].fillna(lanes["stage"]))
    specs = STAGED_TABLES if instance.needs_format_3 else INSTANCE_TABLES
    tables = {spec.name: _as_texts(with_blank_defaults(given[spec.name], spec)) for spec in specs if spec.name in given}
    return tables | {name: as_table(name, tables[name]) for name in ("tariffs", "distances") if name in tables}


def _short_tables(breakdown: Breakdown) -> dict[str, pd.DataFrame]:
    """Returns an instance's short tables as those of a draft, whose lanes include the ones that the tariffs make."""
    given = dict(breakdown.tables) | {"lanes": breakdown.network.lane_rows}
    unlisted = breakdown.network.site_names.difference(pd.Index(given["sites"]["site"]), sort=False)
    tables = {}
    for name, rows in (
        given | {"sites": pd.concat([given["sites"], pd.DataFrame({"site": unlisted})], ignore_index=True)}
    ).items():
        stages = spec_of(name).holding(Holds.STAGE)
        in_stage = {column.name: ANY if column.wildcard else ONLY_STAGE for column in stages}
        tables[name] = as_table(name, rows.assign(**in_stage), is_short=True)
    return tables


def by_names(error: InputError, tables: dict[str, pd.DataFrame], is_short: bool = False) -> InputError:
    """Returns the error with its rows named as on screen, as in `Site Leeds in stage 1`, in place of their numbers."""
    return type(error)([_by_name(fault, tables, is_short) for fault in error.faults], more=error.more)


def _by_name(fault: Fault, tables: dict[str, pd.DataFrame], is_short: bool) -> Fault:
    """Names the row of one fault, which is a row of one of `tables`."""
    if fault.row is None:
        return fault
    spec, row = spec_of(fault.source, is_short), tables[fault.source].iloc[fault.row - 1]
    fault = replace(fault, cause=fault.cause + _advice(fault), source=spec.row_title(row))
    return replace(fault, row=None, earlier_row=None) if spec.row_name else fault


def _advice(fault: Fault) -> str:
    """Returns a hint on how to type a number that could not be read, or nothing for any other fault."""
    if fault.code is not Code.NOT_A_NUMBER:
        return ""
    if "%" in fault.value:
        return " Type the number itself, or change it by a percentage under What if."
    if "; " in fault.value:
        return " Type one number in each cell, without spaces."
    return " Type it without a thousands mark." if "," in fault.value else ""
