"""An instance in the user's own sites and lanes, whether it was written in stages or with products and periods.

Whatever shows a plan takes its names, rates and amounts from a `View`, and so never meets a generated name.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.model.expand.products.breakdown import Breakdown
from bmtsp.model.instance import Instance, site_name
from bmtsp.model.results import product_plans
from bmtsp.model.results.display_tables import without_idle_keys
from bmtsp.model.results.site_flows import charged_amounts, charges_paid
from bmtsp.model.schema import LANE_KEY, ONLY_STAGE, OPENING, SITE_KEY, Floats, Ints, Mask
from bmtsp.model.tables.handovers import is_handover


class Focus(NamedTuple):
    """The product and the period to show. An empty name stands for all together."""

    product: str = ""
    period: str = ""


EVERYTHING = Focus()


class View:
    """The view of a network that was written in stages. Lanes and sites are given by their positions in `instance`."""

    def __init__(self, instance: Instance, focus: Focus = EVERYTHING) -> None:
        self.instance, self.focus = instance, focus
        self.stages = instance.stages
        """The stages that the user wrote."""
        self.scope: list[str] = []
        """Those of the columns `product` and `period` that the network has."""
        self.counts_size = False
        """Whether products of different sizes are added together, so that an amount is not a number of units."""

    @cached_property
    def lanes(self) -> pd.DataFrame:
        """The columns by which the user knows each lane."""
        return self.instance.lanes[list(LANE_KEY)]

    @cached_property
    def sites(self) -> pd.DataFrame:
        """The columns by which the user knows each site."""
        return self.instance.sites[list(SITE_KEY)]

    @cached_property
    def links(self) -> pd.DataFrame:
        """The columns by which the user knows each link of their own. The index has the links' positions."""
        return pd.DataFrame({"link": self.instance.arrays.link_names}, dtype="str")

    @cached_property
    def is_own_lane(self) -> Mask:
        """Marks the lanes that the user wrote. The others stand for supplies, stocks and losses."""
        return np.ones(len(self.lanes), bool)

    @cached_property
    def is_own_site(self) -> Mask:
        """Marks the sites that the user wrote."""
        return np.ones(len(self.sites), bool)

    @cached_property
    def modes(self) -> list[str]:
        """The modes of the user's lanes, with the empty one if some lane has none."""
        return self.lanes["mode"][self.is_own_lane].unique().tolist()

    @property
    def transport(self) -> Floats:
        """Each lane's rates without what is charged at its ends, with a row per criterion."""
        return self.instance.arrays.rates

    @property
    def kept(self) -> Floats:
        """The share of each lane's quantity that arrives."""
        return np.ones(len(self.lanes))

    def weights(self, rows: pd.DataFrame) -> Floats:
        """Returns what a unit of each row counts for when rows of lanes, sites or shipments are added together.

        That is 0 outside the focus, the product's size if all products are shown, and otherwise 1.
        """
        return np.ones(len(rows))

    def moving(self, lanes: Ints) -> Ints:
        """Returns those of `lanes` on which goods travel, which a site's free handover to itself is not."""
        rows = self.lanes.take(lanes)
        stays = ((rows["from"] == rows["to"]) & is_handover(rows)).to_numpy()
        return lanes[~stays | self.transport[:, lanes].any(axis=0)]

    def charges(self, levels: Floats) -> dict[str, tuple[Floats, Floats]]:
        """Returns for each kind of charge the quantity at each site, and what is paid on it in each criterion."""
        amounts = charged_amounts(self.instance, levels)
        return {kind: (amounts[kind], paid) for kind, paid in charges_paid(self.instance, levels).items()}

    def payers(self, kind: str, sites: Ints) -> pd.DataFrame:
        """Returns the rows of these sites for a charge of this kind. An opening is for no one product or period."""
        return self.sites.take(sites).assign(**dict.fromkeys(self.scope if kind == OPENING else (), ""))

    def shown(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Drops those of the columns `stage`, `to_stage` and `mode` that say nothing about these rows."""
        return without_idle_keys(rows, len(self.stages) > 1 or "stage" not in rows)

    def lane_name(self, lane: int, staged: bool = True) -> str:
        """Names a lane. Unless `staged`, it leaves out the stage of one that is no handover."""
        return words.lane(self.lanes.iloc[lane], staged and len(self.stages) > 1)

    def site_name(self, site: int) -> str:
        """Names a site, with its stage or its product and period."""
        return site_name(self.instance, site)

    def part_name(self, stages: Sequence[str]) -> str:
        """Names a part of the network that consists of these of the instance's stages."""
        return words.listing(stages, most=4)


class ProductView(View):
    """The view of a network with products, periods or stock. A shipment belongs to the period in which it leaves."""

    def __init__(self, instance: Instance, breakdown: Breakdown, focus: Focus = EVERYTHING) -> None:
        super().__init__(instance, focus)
        self.breakdown, self.network = breakdown, breakdown.network
        self.stages, self.scope = (ONLY_STAGE,), breakdown.scope
        self.counts_size = not focus.product and bool((self.network.sizes != 1).any())

    @cached_property
    def lanes(self) -> pd.DataFrame:
        return self.breakdown.lanes[["from", "to", "mode", *self.scope]]

    @cached_property
    def sites(self) -> pd.DataFrame:
        return self.breakdown.sites[["site", *self.scope]]

    @cached_property
    def links(self) -> pd.DataFrame:
        own = self.breakdown.links[self.breakdown.links["kind"] == "link"].rename(columns={"name": "link"})
        return own[["link", "period"] if (own["period"] != "").any() else ["link"]]

    @cached_property
    def is_own_lane(self) -> Mask:
        return (self.breakdown.lanes["role"] == "shipment").to_numpy()

    @cached_property
    def is_own_site(self) -> Mask:
        return ~self.breakdown.sites["generated"].to_numpy()

    @property
    def transport(self) -> Floats:
        return self.breakdown.transport[:2]

    @property
    def kept(self) -> Floats:
        return self.breakdown.kept

    def weights(self, rows: pd.DataFrame) -> Floats:
        weights = np.ones(len(rows))
        if self.counts_size:
            weights = self.network.sizes[self.network.products.get_indexer(rows["product"])]
        for column, name in self.focus._asdict().items():
            if name:
                weights = weights * (rows[column] == name).to_numpy()
        return weights

    def moving(self, lanes: Ints) -> Ints:
        return lanes[self.is_own_lane[lanes]]

    def charges(self, levels: Floats) -> dict[str, tuple[Floats, Floats]]:
        return product_plans.charges_by_kind(self.instance, self.breakdown, levels)

    def lane_name(self, lane: int, staged: bool = True) -> str:
        row = self.lanes.iloc[lane].to_dict()
        return words.lane(row | {"stage": "", "to_stage": ""}, staged=False) + words.scope(row)

    def site_name(self, site: int) -> str:
        row = self.sites.iloc[site].to_dict()
        return str(row["site"]) + words.scope(row)

    def part_name(self, stages: Sequence[str]) -> str:
        rows = self.sites[self.instance.sites["stage"].isin(stages).to_numpy() & self.is_own_site]
        names = (words.listing(rows[column].unique().tolist(), most=4) for column in self.scope)
        return " in ".join(names) or "the network"

    def cells(self, rows: pd.DataFrame) -> tuple[Ints, Ints, Ints]:
        """Returns where rows of `sites` lie in the cubes of the sites, or rows of `lanes` in those of the lanes."""
        network = self.network
        if "site" in rows:
            owner = network.site_names.get_indexer(rows["site"])
        else:
            key = list(network.routes)
            owner = pd.MultiIndex.from_frame(network.routes).get_indexer(pd.MultiIndex.from_frame(rows[key]))
        product, period = (
            names.get_indexer(rows[column]) if column in rows else np.zeros(len(rows), int)
            for column, names in (("product", network.products), ("period", network.periods))
        )
        return owner, product, period

    def cube(self, by_site: Floats) -> Floats:
        """Arranges an amount for each of the instance's sites by the user's site, product and period."""
        cube = np.zeros(self.network.shape)
        cube[self._site_cells] = by_site[self.is_own_site]
        return cube

    @cached_property
    def _site_cells(self) -> tuple[Ints, Ints, Ints]:
        return self.cells(self.sites[self.is_own_site])


def view_of(instance: Instance, focus: Focus = EVERYTHING) -> View:
    """Returns the view that suits the way in which the instance was written."""
    return ProductView(instance, instance.breakdown, focus) if instance.breakdown else View(instance)
