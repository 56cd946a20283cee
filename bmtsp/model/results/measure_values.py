"""The measures of a plan, and the trips that carry its shipments."""

from __future__ import annotations

import numpy as np
import pandas as pd

from bmtsp.model.compiled.decisions import SIZE, SOURCE, TRIPS
from bmtsp.model.instance import Instance
from bmtsp.model.measures import OPEN_SITES, MeasureKind
from bmtsp.model.results.site_flows import charges_paid
from bmtsp.model.rounding import tidy
from bmtsp.model.schema import OPENING, SHORTFALL, Floats, Ints
from bmtsp.model.tables.short_descriptions import LOST


def measure_names(instance: Instance) -> list[str]:
    """Returns the criteria, the limited measures, and all the others that need no threshold."""
    goods = instance.goods
    counts = [OPEN_SITES, *(f"open {group}" for group in goods.groups.unique() if group)] * (len(goods.groups) > 0)
    limited = instance.activities.limited_measures
    longest = (f"longest {name}" for name in goods.rates)
    return list(dict.fromkeys([*instance.criteria, *limited, *goods.rates, *counts, *longest, LOST, "unmet"]))


def measure_value(instance: Instance, levels: Floats, name: str) -> float:
    """Returns one measure of the plan with these levels. An unknown name raises an `InputError`."""
    goods, activities = instance.goods, instance.activities
    measure, used = goods.measure(name), np.flatnonzero(levels[activities.lanes])
    if measure.kind is MeasureKind.LONGEST:
        return float(goods.as_written(measure.of)[used].max(initial=0))
    on_lanes, at_sites = goods.unit_rates(measure)
    total = on_lanes[used] @ levels[used]
    if measure.kind is MeasureKind.TOTAL:
        total += sum(paid.sum() for paid in charges_paid(instance, levels, [measure.of]).values())
        trips = levels[activities.further] * activities.decisions.of_kind(TRIPS)
        total += activities.decisions.priced([measure.of])[0] @ trips
    if SHORTFALL in at_sites:
        total += at_sites[SHORTFALL][activities.shortfall_sites] @ levels[activities.shortfalls]
    if OPENING in at_sites:
        total += at_sites[OPENING][activities.candidates.first_site] @ levels[activities.openings]
    return float(tidy(np.array([total]))[0])


def shipped_lanes(instance: Instance, levels: Floats) -> Ints:
    """Returns the lanes that carry something, and those on which an empty trip is made."""
    decisions, quantities = instance.activities.decisions, levels[instance.activities.lanes]
    is_empty = decisions.of_kind(TRIPS) & (levels[instance.activities.further] > 0) & (decisions.loads(quantities) == 0)
    return np.union1d(np.flatnonzero(quantities), decisions.table["lane"].to_numpy(int)[is_empty])


def trips_by_lane(instance: Instance, levels: Floats) -> tuple[Floats, Floats]:
    """Returns each lane's number of trips, which is NaN if it makes none, and its share of their cost in each
    criterion.

    Products that share trips each have their whole number, and share the cost by size. A product that also has trips of
    its own has the number of those.
    """
    activities, decisions = instance.activities, instance.activities.decisions
    quantities, made = levels[activities.lanes], levels[activities.further]
    terms = np.flatnonzero(decisions.of_kind(TRIPS)[decisions.gate])
    terms = terms[np.argsort(decisions.table["product"].to_numpy()[decisions.gate[terms]] != "", kind="stable")]
    trip, lane = decisions.gate[terms], decisions.gated_lane[terms]
    load, is_first = decisions.loads(quantities)[trip], decisions.table["lane"].to_numpy(int)[trip] == lane
    share = np.divide(quantities[lane] * decisions.gate_size[terms], load, out=is_first.astype(float), where=load > 0)
    counts = np.full(len(quantities), np.nan)
    counts[lane] = made[trip]
    paid = (rates[trip] * made[trip] * share for rates in decisions.priced(instance.criteria))
    return counts, np.array([np.bincount(lane, own, len(quantities)) for own in paid])


def chosen_sizes(instance: Instance, levels: Floats) -> pd.Series:
    """Returns the level in which each open site with several has opened, by the site's name."""
    decisions = instance.activities.decisions
    chosen = decisions.table[decisions.of_kind(SIZE) & (levels[instance.activities.further] > 0)]
    return chosen.set_index("site")["name"]


def sources_in_use(instance: Instance, levels: Floats) -> pd.DataFrame:
    """Returns each `site` with a limit on its sources, and the `name` of each source from which it receives."""
    decisions = instance.activities.decisions
    is_used = decisions.of_kind(SOURCE) & (decisions.loads(levels[instance.activities.lanes]) > 0)
    return decisions.table[is_used][["site", "name"]]
