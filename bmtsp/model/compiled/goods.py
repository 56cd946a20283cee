"""What an instance's lanes and sites carry, in the terms that measures and design rules count."""

from __future__ import annotations

from collections.abc import Collection
from functools import cached_property

import numpy as np
import pandas as pd

from bmtsp.model.compiled.activities import Activities
from bmtsp.model.criteria import candidates
from bmtsp.model.expand.products.breakdown import Breakdown
from bmtsp.model.measures import Measure, MeasureKind, measure_named
from bmtsp.model.schema import OPENING, SHORTFALL, Floats, Ints, Mask
from bmtsp.model.tables.cells import as_numbers
from bmtsp.model.tables.descriptions import LANE_TABLE
from bmtsp.model.tables.short_checks import site_groups
from bmtsp.model.tables.short_descriptions import LOST


class Goods:
    """Arrays by lane and by site. In a network of stages every size is 1, and each stage counts as a period.

    `derived` names the columns of the lanes that only stand for a measure, and are no rates of the user's.
    """

    def __init__(
        self,
        sites: pd.DataFrame,
        lanes: pd.DataFrame,
        activities: Activities,
        breakdown: Breakdown | None,
        derived: Collection[str] = (),
    ) -> None:
        self._sites, self._lanes, self._breakdown, self._derived = sites, lanes, breakdown, derived
        self._arrays, self._candidates = activities.arrays, activities.candidates
        self._weighed = activities.criteria
        self.has_periods = breakdown is not None

    @cached_property
    def rates(self) -> list[str]:
        """The names of the rates that the user gave."""
        if self._breakdown:
            return list(self._breakdown.network.rates)
        numeric = [name for name in self._lanes if pd.api.types.is_float_dtype(self._lanes[name])]
        names = dict.fromkeys([*self._weighed, *numeric, *candidates(self._lanes.drop(columns=numeric))])
        return [name for name in names if name not in (*LANE_TABLE.names, *self._derived)]

    @cached_property
    def groups(self) -> pd.Series:
        """The group of each candidate, or ""."""
        groups = site_groups(self._breakdown.tables["sites"] if self._breakdown else self._sites)
        return groups.reindex(self._candidates.names).fillna("")

    @cached_property
    def site(self) -> tuple[Ints, pd.Index]:
        """Each site's position among the distinct names, and those names."""
        return pd.factorize(self._sites["site"])

    @cached_property
    def period(self) -> tuple[Ints, pd.Index]:
        """Each site's position among the periods, and their names."""
        return pd.factorize(self._breakdown.sites["period"] if self._breakdown else self._sites["stage"])

    @cached_property
    def site_size(self) -> Floats:
        """The size of each site's product."""
        if not self._breakdown:
            return np.ones(len(self._sites))
        network = self._breakdown.network
        return network.sizes[network.products.get_indexer(self._breakdown.sites["product"])]

    @cached_property
    def is_shipment(self) -> Mask:
        """Marks the lanes on which goods travel to another site."""
        if self._breakdown:
            return (self._breakdown.lanes["role"] == "shipment").to_numpy()
        return self.site[0][self._arrays.tail] != self.site[0][self._arrays.head]

    @cached_property
    def arriving(self) -> Floats:
        """The size that arrives for each unit that leaves on a lane. It is 0 on one that is no shipment."""
        kept = self._breakdown.kept if self._breakdown else 1.0
        return self.site_size[self._arrays.head] * kept * self.is_shipment

    @cached_property
    def drawing(self) -> Floats:
        """The size that a unit draws from a supply, on the lanes that stand for supplies."""
        is_supply = (self._breakdown.lanes["role"] == "supply").to_numpy() if self._breakdown else False
        return self.site_size[self._arrays.head] * is_supply

    def measure(self, name: str) -> Measure:
        """Returns what the name means here, or raises an `InputError`."""
        return measure_named(name, self.rates, self.groups.unique().tolist())

    def as_written(self, rate: str) -> Floats:
        """Returns each shipment's cell of a rate, whatever the product's size. It is 0 on other lanes, and if blank."""
        if not self._breakdown:
            return self._filled(as_numbers(self._lanes[rate])[0])
        network, values = self._breakdown.network, np.zeros(len(self._lanes))
        values[self.is_shipment] = network.lanes.narrowest(rate)[self._breakdown.shipment_cells]
        return self._filled(values)

    def unit_rates(self, measure: Measure) -> tuple[Floats, dict[str, Floats]]:
        """Returns what a unit on each lane adds to a measure, and what is added at each site apart from its charges.

        The second is by the kind of activity: a unit of shortfall, or an opening. A `longest` is no sum, and has zeros.
        """
        arrays, nothing = self._arrays, np.zeros(len(self._lanes))
        if measure.kind is MeasureKind.TOTAL:
            return self._filled(as_numbers(self._lanes[measure.of])[0]), {}
        if measure.kind is MeasureKind.LOST and self._breakdown and LOST in self._breakdown.rates:
            return self._lanes[LOST].to_numpy(float), {}
        if measure.kind is MeasureKind.UNMET:
            return nothing, {SHORTFALL: self.site_size}
        if measure.kind is MeasureKind.OPEN:
            is_counted = np.r_[(self.groups == measure.of).to_numpy() | (not measure.of), False]
            return nothing, {OPENING: is_counted[self._candidates.of_site].astype(float)}
        if measure.kind is MeasureKind.OVER and (demand := arrays.demand @ self.site_size):
            is_customer = np.bincount(self.site[0], arrays.demand)[self.site[0]] > 0
            is_far = is_customer[arrays.head] & (self.as_written(measure.of) > measure.threshold)
            return self.arriving * is_far / demand, {SHORTFALL: self.site_size / demand}
        return nothing, {}

    @staticmethod
    def _filled(values: Floats) -> Floats:
        return np.where(np.isnan(values), 0.0, values)
