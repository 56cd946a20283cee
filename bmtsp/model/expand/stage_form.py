"""Takes the tables of file format 3 to the four tables that `Instance` takes, and keeps what those cannot say."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from bmtsp.errors import Fault, InputError
from bmtsp.model.criteria import NO_RATES
from bmtsp.model.expand.products.breakdown import Breakdown
from bmtsp.model.expand.products.expansion import expand_products
from bmtsp.model.expand.products.preparation import prepared
from bmtsp.model.expand.stated_rules import StatedRules, stated_rules, trips_of_lanes, trips_of_products
from bmtsp.model.expand.tariffs import with_lanes_of_tariffs
from bmtsp.model.measures import looks_derived
from bmtsp.model.schema import ANY, OPENING, Ints
from bmtsp.model.tables import short_checks
from bmtsp.model.tables.cells import PADDING, Faults, as_further, as_text
from bmtsp.model.tables.column_reader import ColumnReader
from bmtsp.model.tables.rule_checks import check_rules, clean_limits, rule_cells
from bmtsp.model.tables.rule_descriptions import STAGED_TABLES, rule_headers, trip_rates
from bmtsp.notices import Notice

SPECS = {spec.name: spec for spec in STAGED_TABLES}


@dataclass(frozen=True)
class StageForm:
    """The arguments of `Instance`, with the way back to the tables that the user wrote."""

    tables: dict[str, pd.DataFrame]
    """The sites, lanes, links and charges."""
    criteria: Sequence[str] | None
    charge_rows: Ints
    """For each of the first charges, its position among the user's."""
    derived: tuple[str, ...] = ()
    """The criteria that are worked out. Their columns in the lanes have only zeros so far."""
    breakdown: Breakdown | None = None
    notices: list[Notice] = field(default_factory=list)
    apart: dict[str, pd.DataFrame] = field(default_factory=dict)
    """What the user wrote and `tables` lack, by table. Of staged sites and lanes it is only the columns of rules."""
    listed_lanes: int = 0
    """How many of the staged lanes the user listed. The tariffs made the others."""

    @property
    def has_rules(self) -> bool:
        """Whether the user's tables state a design rule, or a criterion is worked out."""
        in_columns = any(rule_headers(name, table.columns) for name, table in self.apart.items())
        return in_columns or bool(self.derived) or len(self.apart["limits"]) > 0

    def at_users_rows(self, error: InputError) -> InputError:
        """Returns the error with its rows numbered as in the user's tables. A generated row has no number."""

        def moved(fault: Fault) -> Fault:
            if fault.source == "charges" and fault.row and fault.row <= len(self.charge_rows):
                return replace(fault, row=int(self.charge_rows[fault.row - 1]) + 1)
            return replace(fault, row=None) if self.breakdown else fault

        return type(error)(dict.fromkeys(map(moved, error.faults)), more=error.more, candidates=error.candidates)

    def written(self, canonical: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
        """Returns the user's tables in their canonical form, given the instance's own four."""
        if self.breakdown:
            return dict(self.apart)
        sites, lanes = (canonical[name].join(self.apart[name]) for name in ("sites", "lanes"))
        charges = canonical["charges"].take(np.unique(self.charge_rows, return_index=True)[1]).reset_index(drop=True)
        charges = charges.drop(columns=[*self.derived, "site"]).join(self.apart["charges"])
        lanes = lanes.drop(columns=list(self.derived)).head(self.listed_lanes)
        header = dict.fromkeys([*SPECS["charges"].key, *charges])
        return self.apart | {
            "sites": sites,
            "lanes": lanes,
            "links": canonical["links"],
            "charges": charges[list(header)],
        }

    def rules(self, charges: pd.DataFrame) -> StatedRules:
        """Returns the design rules, given the instance's canonical charges."""
        own = charges.head(len(self.charge_rows)).reset_index(drop=True)
        cells = self.apart["charges"].take(self.charge_rows).reset_index(drop=True)
        openings = own.join(cells[rule_headers("charges", cells.columns)])[own["charge"] == OPENING]
        rates = [name for name in own if pd.api.types.is_float_dtype(own[name])]
        if self.breakdown:
            return stated_rules(self.apart, openings, rates, trips_of_products(self.breakdown))
        sites = self.apart["sites"].assign(site=as_text(self.tables["sites"]["site"]))
        return stated_rules(self.apart | {"sites": sites}, openings, rates, trips_of_lanes(self.apart["lanes"]))


def stage_form(given: Mapping[str, pd.DataFrame | None], criteria: Sequence[str] | None) -> StageForm:
    """Checks what `Instance` will not see of the tables, which are given by name. Raises an `InputError`."""
    frames = short_checks.with_checked_headers(given)
    if criteria is not None and not isinstance(criteria, str):
        criteria = [str(name).strip(PADDING) for name in criteria]
    if not short_checks.needs_expanding(frames):
        return _of_stages(frames, criteria)
    short = prepared(frames, criteria)
    made = expand_products(short)
    tables = {"sites": made.sites, "lanes": made.lanes, "links": made.links, "charges": made.charges}
    derived = tuple(name for name in short.criteria if name not in made.breakdown.network.rates)
    return StageForm(tables, short.criteria, made.opening_rows, derived, made.breakdown, made.notices, short.tables)


def _of_stages(frames: Mapping[str, pd.DataFrame], criteria: Sequence[str] | None) -> StageForm:
    faults, tariffs = Faults(), frames["tariffs"]
    apart = {"tariffs": tariffs.apply(as_further), "distances": frames["distances"].apply(as_text)}
    priced = rule_cells(ColumnReader(SPECS["tariffs"], tariffs, faults))
    faults.raise_any()
    plain = {name: frames[name] for name in ("sites", "lanes", "links", "charges")}
    plain["lanes"] = with_lanes_of_tariffs(plain["lanes"], plain["sites"], tariffs, frames["distances"])
    for name in ("sites", "lanes", "charges"):
        apart[name] = rule_cells(ColumnReader(SPECS[name], plain[name], faults))
        plain[name] = plain[name].drop(columns=rule_headers(name, plain[name].columns))
    apart["charges"].insert(0, "site", as_text(plain["charges"]["site"]))
    apart["limits"] = clean_limits(frames["limits"], faults)
    keys = {"sites": as_text(plain["sites"]["site"]), "charges": as_text(plain["charges"]["charge"]).str.lower()}
    sites, charges = apart["sites"].assign(site=keys["sites"]), apart["charges"].assign(charge=keys["charges"])
    check_rules(apart | {"sites": sites, "charges": charges, "tariffs": priced}, faults)
    faults.raise_any()

    unpriced = [name for name in trip_rates(apart["lanes"].columns) if name not in plain["lanes"]]
    derived = tuple(name for name in criteria or () if name not in (*plain["lanes"], *unpriced) and looks_derived(name))
    no_rates = plain["lanes"].attrs.get(NO_RATES, ())
    plain["lanes"] = plain["lanes"].assign(**dict.fromkeys((*unpriced, *derived), 0.0))
    plain["lanes"].attrs[NO_RATES] = no_rates
    rows, plain["charges"] = _for_single_sites(plain["charges"], charges, plain["sites"])
    apart = {name: table for name, table in apart.items() if len(table) or name not in ("tariffs", "distances")}
    return StageForm(plain, criteria, rows, derived, apart=apart, listed_lanes=len(frames["lanes"]))


def _for_single_sites(charges: pd.DataFrame, keys: pd.DataFrame, sites: pd.DataFrame) -> tuple[Ints, pd.DataFrame]:
    """Repeats each charge for the sites of the group that it names, and returns the position that each row had.

    An opening for `*` is repeated for every listed site. `keys` has the charges' kinds and sites as clean text.
    """
    names = as_text(sites["site"])
    groups = short_checks.site_groups(sites.assign(site=names))
    members = {group: list(own) for group, own in groups.index.groupby(groups).items()}
    members = {group: list(dict.fromkeys([*own, *names[names == group]])) for group, own in members.items()}
    named = [
        names.unique().tolist() if (kind, site) == (OPENING, ANY) else members.get(site, [site])
        for kind, site in zip(keys["charge"], keys["site"], strict=True)
    ]
    rows = np.repeat(np.arange(len(named)), [len(own) for own in named])
    repeated = charges.take(rows).assign(site=[name for own in named for name in own])
    if "stage" in repeated and "stage" in sites:  # A group's charge for one stage holds for its sites in that stage.
        stage, listed = as_text(repeated["stage"]), pd.MultiIndex.from_arrays([as_text(sites["stage"]), names])
        is_there = pd.MultiIndex.from_arrays([stage, repeated["site"]]).isin(listed)
        is_idle = (
            ~is_there
            & (np.bincount(rows, is_there, len(named)) > 0)[rows]
            & (keys["charge"] != OPENING).to_numpy()[rows]
        )
        rows, repeated = rows[~is_idle], repeated[~is_idle]
    return rows, repeated
