"""The expansion: from the tables as the user wrote them to the four tables that `Instance` takes.

`expand` runs the steps that follow from the tables alone:

1. `priced_lanes`: tariffs become lanes. This comes first, because every later step looks at the lanes.
2. `spreading`: lanes that hold for every stage or mode are repeated for each. All lanes are then merged into one
   table, which settles what the stages are.
3. `shared_limits`: a limit that stages or modes share becomes a link.
4. `spreading` and `legs`: sites without a stage are repeated in every stage, or placed in a leg of the chain.
5. `merging`: the sites, the links and the charges are each merged into one table.

`Expansion.connected` runs the steps that the tables leave open, as its caller's `Connections` say:

6. `legs`: handovers join a stage to the one before it, at the names that both have.
7. `diagonals`: a name that is both an origin and a destination stays one site or becomes two. This follows the
   handovers, which are found by the names as written.
8. `unlimited_supply`: origins without a supply get as much as is needed. This comes last, because only then is it
   known which sites receive nothing.

Between the two calls, the caller can drop lanes that are closed, and look at the stages to decide which are joined.
Every step keeps the labels of the rows, so that a fault in the result can be traced to the row that the user wrote.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from bmtsp.model.expand import legs, merging, priced_lanes, shared_limits, spreading
from bmtsp.model.expand.diagonals import Frames, Overlap, settle_diagonals
from bmtsp.model.expand.remarks import Remarks
from bmtsp.model.expand.sourced_table import Table, Tables
from bmtsp.model.expand.tariffs import Pricing
from bmtsp.model.expand.unlimited_supply import with_unlimited_supply
from bmtsp.model.schema import LANE_KEY, SITE_KEY

KINDS = ("sites", "lanes", "links", "charges", "tariffs")


@dataclass(frozen=True)
class Connections:
    """What the tables do not say about the ways that goods can take."""

    joined_stages: Sequence[str] = ()
    """The stages that get goods from the stage before them."""
    criteria: Sequence[str] = ()
    """The columns of the lanes in which a handover gets a rate of 0."""
    overlaps: Sequence[Overlap] = ()
    unlimited_supply: bool = False


@dataclass(frozen=True)
class Expansion:
    """One table each of sites, lanes, links and charges, with every cell still as text."""

    sites: Table
    lanes: Table
    links: Table
    charges: Table
    pricing: Pricing | None
    """The tariffs and what was made from them, or None if there are no tariffs."""
    remarks: Remarks

    @property
    def tables(self) -> dict[str, Table]:
        """The four tables, under the names by which the faults of an `Instance` refer to them."""
        return {kind: getattr(self, kind) for kind in Frames._fields}

    @cached_property
    def sites_by_stage(self) -> dict[str, pd.Series]:
        """For each stage in order, the names of the sites that its lanes leave or reach."""
        return legs.sites_by_stage(self.lanes.frame)

    def with_lanes(self, lanes: pd.DataFrame) -> Expansion:
        """Returns the expansion with only these of its lanes, which must have kept their labels."""
        return replace(self, lanes=self.lanes.holding(lanes))

    def connected(self, connections: Connections) -> Expansion:
        """Runs steps 6 to 8. The frames of the result are the arguments of `Instance`."""
        remarks, lanes = self.remarks, self.lanes.frame
        if connections.joined_stages:
            lanes = legs.with_handovers(
                lanes, self.sites_by_stage, connections.joined_stages, connections.criteria, remarks
            )
        frames = Frames(self.sites.frame, lanes, self.links.frame, self.charges.frame)
        frames = settle_diagonals(frames, connections.overlaps, remarks)
        if connections.unlimited_supply:
            frames = frames._replace(sites=with_unlimited_supply(frames.sites, frames.lanes, remarks))
        sites, connected, links, charges = map(Table.holding, self.tables.values(), frames)
        return Expansion(sites, connected, links, charges, self.pricing, remarks)


def expand(
    written: Mapping[str, Sequence[Table]],
    remarks: Remarks | None = None,
    respell: Callable[[Tables], Tables] | None = None,
    has_rules: bool = False,
) -> Expansion:
    """Runs steps 1 to 5 on any number of tables of each of the `KINDS`. Sites are needed, and lanes or tariffs.

    Notices and faults are added to `remarks`, which the result carries: check its faults before you use it.
    Only a fault that leaves nothing to go on with, such as a wrong tariff, raises an `InputError`.

    Names must be spelt alike in all tables. Tariffs bring new names of modes and rates, so a caller that matches names
    loosely gives `respell`, which is applied to all tables once the tariffs' lanes are among them. With `has_rules`,
    the tariffs' columns of trips have the meanings of format 3.
    """
    remarks = remarks or Remarks()
    tables = {kind: list(written.get(kind, ())) for kind in KINDS}
    merging.refuse_copies(tables["links"], "links", remarks)
    pricing = None
    if tables["tariffs"]:
        tables["lanes"], pricing = priced_lanes.with_tariff_lanes(tables, remarks, has_rules)
        tables = respell(tables) if respell else tables
    rated = shared_limits.without_shared_max(tables["lanes"])
    lanes = merging.merged(spreading.spread_lanes(rated, tables["sites"]), LANE_KEY, remarks)
    links = [*tables["links"], *shared_limits.shared_links(tables, lanes.frame)]
    sites = [_in_stages(shared_limits.without_shared_supply(table), lanes.frame, remarks) for table in tables["sites"]]
    charges = merging.merged_columns_of_charges(tables["charges"], remarks)

    def stacked(parts: list[Table]) -> Table:
        return merging.merged(parts, (), remarks) if parts else lanes.holding(pd.DataFrame())

    return Expansion(
        merging.merged(sites, SITE_KEY, remarks), lanes, stacked(links), stacked(charges), pricing, remarks
    )


def _in_stages(sites: Table, lanes: pd.DataFrame, remarks: Remarks) -> Table:
    """Gives the sites a stage, if the lanes have stages and the sites have none."""
    if "stage" in sites.frame:
        return sites
    if "stage" in sites.every:
        return spreading.repeated(sites, legs.stages_of(lanes))
    return legs.placed_in_legs(sites, lanes, remarks)
