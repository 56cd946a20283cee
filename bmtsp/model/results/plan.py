"""A plan: how much goes on each lane, and what that means at each site."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from bmtsp.errors import SolverError
from bmtsp.model.compiled.decisions import SIZE, TRIPS
from bmtsp.model.instance import Instance
from bmtsp.model.results import product_plans
from bmtsp.model.results.display_tables import table
from bmtsp.model.results.measure_values import chosen_sizes, measure_names, measure_value, shipped_lanes, trips_by_lane
from bmtsp.model.results.plan_check import breaches
from bmtsp.model.results.site_flows import charges_paid, site_flows
from bmtsp.model.rounding import tidy
from bmtsp.model.schema import LANE_KEY, SITE_KEY, Floats, Pair


@dataclass(frozen=True)
class WholeUnits:
    """How good a whole-unit plan is."""

    proven: bool
    """No whole-unit plan does better within the budget, or at the price. False when the search was stopped first."""
    distance: float
    """How much worse it is in `criterion` than the front's best plan for the same budget or price."""
    criterion: str
    """The criterion that was optimised: the one without the budget, or the one in which the price is paid."""
    price: float | None = None
    """If both criteria were weighed, what a unit of the other one is worth in `criterion`. `distance` counts it at this
    price."""


@dataclass(frozen=True, eq=False)
class BasePlan:
    """A plan's shipments and totals, on which the public `Plan` builds."""

    instance: Instance = field(repr=False)
    levels: Floats = field(repr=False)
    """The level of each of the instance's activities."""
    totals: Pair
    label: str
    """How the plan was chosen, as in `Point 2 of 4`."""
    whole_units: WholeUnits | None
    point_position: int | None = field(default=None, repr=False, kw_only=True)
    """Its position on the front, if it was chosen as one of the points. It is not a public name."""

    @property
    def quantities(self) -> Floats:
        """The quantity on each row of `instance.lanes`."""
        return self.levels[self.instance.activities.lanes]

    @property
    def sites(self) -> pd.DataFrame:
        """What each site draws, receives and lacks, whether it is open, and what is charged there.

        A criterion's column here and in `shipments` add up to its total. Where a site can open in several sizes,
        `level` says which it has.
        """
        sites = self._site_results()
        if self.instance.activities.decisions.of_kind(SIZE).any():
            level = sites["site"].map(chosen_sizes(self.instance, self.levels)).astype("str").fillna("")
            return table(*sites.items(), ("level", level))
        return sites

    def _site_results(self) -> pd.DataFrame:
        if breakdown := self.instance.breakdown:
            return product_plans.sites(self.instance, breakdown, self.levels)
        sites, flows = self.instance.sites, site_flows(self.instance, self.levels)
        activities = self.instance.activities
        paid = tidy(np.sum(list(charges_paid(self.instance, self.levels).values()), axis=0))
        return table(
            *sites[list(SITE_KEY)].items(),
            ("drawn", flows.drawn),
            ("arrived", flows.arriving),
            ("shortfall", flows.shortfall),
            ("open", ~activities.candidates.shut_sites(activities.opened(self.levels))),
            *zip(self.instance.criteria, paid, strict=True),
        )

    @property
    def shipments(self) -> pd.DataFrame:
        """The lanes in use, stage by stage. Each criterion's column is rate times quantity, plus what any trips cost.

        Products that share their trips each show all of them in `trips`, and share their cost by size.
        """
        instance, breakdown, arrays = self.instance, self.instance.breakdown, self.instance.arrays
        used = shipped_lanes(instance, self.levels)
        if breakdown:
            used = used[instance.goods.is_shipment[used]]
        else:
            used = used[np.argsort(arrays.site_stage[arrays.tail[used]], kind="stable")]
        scope = breakdown.lanes[breakdown.scope].take(used).items() if breakdown else ()
        totals = (breakdown.transport[:2, used] if breakdown else arrays.rates[:, used]) * self.quantities[used] + 0.0
        if longest := instance.activities.longest:
            totals[longest[0]] = longest[1][used]
        trips = []
        if instance.activities.decisions.of_kind(TRIPS).any():
            counts, paid = trips_by_lane(instance, self.levels)
            trips, totals = [("trips", counts[used])], totals + paid[:, used]
        return table(
            *instance.lanes[list(LANE_KEY)].take(used).items(),
            *scope,
            ("quantity", self.quantities[used]),
            *zip(instance.criteria, totals, strict=True),
            *trips,
        )

    @property
    def measures(self) -> dict[str, float]:
        """Every measure by name. A share of demand beyond a threshold is there if it is a criterion or has a limit."""
        totals = dict(zip(self.instance.criteria, self.totals, strict=True))
        others = (name for name in measure_names(self.instance) if name not in totals)
        return totals | {name: measure_value(self.instance, self.levels, name) for name in others}

    @property
    def stock(self) -> pd.DataFrame:
        """Each stock that is left at the end of a period: site, product, period and quantity."""
        if breakdown := self.instance.breakdown:
            return product_plans.stock(breakdown, self.quantities)
        return pd.DataFrame(columns=product_plans.STOCK_COLUMNS, dtype="str").astype({"quantity": float})


def check_plan(instance: Instance, levels: Floats) -> None:
    """Raises a `SolverError` if the levels break a rule of the instance. It runs before a user sees any plan."""
    if broken := breaches(instance, levels):
        raise SolverError(f"The solver's plan fails the check against the instance, so it is withheld. {broken[0]}")
