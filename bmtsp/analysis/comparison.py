"""What differs between two plans."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from bmtsp.analysis.criteria import has_trips, paid_for_trips, summed_criteria
from bmtsp.analysis.openings import sizes_in
from bmtsp.model import tolerances
from bmtsp.model.instance import Instance
from bmtsp.model.results.display_tables import table, without_idle_keys
from bmtsp.model.results.measure_values import trips_by_lane
from bmtsp.model.results.plan import BasePlan
from bmtsp.model.results.views import view_of
from bmtsp.model.rounding import cleaned, tidy
from bmtsp.model.schema import LANE_KEY, OPENING, SHORTFALL, Floats
from bmtsp.model.tables.short_descriptions import HOLDING, SCOPE


def changed_lanes(instance: Instance, before: Floats, after: Floats) -> pd.DataFrame:
    """Returns the lanes whose quantity or trips differ, the largest change first, with the effect on each criterion.

    `before` and `after` are the levels of two plans of the instance. The longest lane in use is no sum of effects, and
    has no column.
    """
    view, old, new = view_of(instance), before[instance.activities.lanes], after[instance.activities.lanes]
    change, old_paid, new_paid = new - old, paid_for_trips(instance, before), paid_for_trips(instance, after)
    for_trips = cleaned(new_paid - old_paid, np.abs(new_paid) + np.abs(old_paid))
    lanes = view.moving(np.flatnonzero(np.abs(change) > tolerances.PLAN_FLOOR * (new + old)))
    lanes = np.union1d(lanes, np.flatnonzero(for_trips.any(axis=0)))
    lanes = lanes[np.argsort(-np.abs(change[lanes]), kind="stable")]
    effects, trips = view.transport[:, lanes] * change[lanes] + for_trips[:, lanes], []
    if has_trips(instance):
        trips = [("change in trips", (trips_by_lane(instance, after)[0] - trips_by_lane(instance, before)[0])[lanes])]
    return table(
        *view.shown(view.lanes.take(lanes)).items(),
        ("before", old[lanes]),
        ("after", new[lanes]),
        ("change", tidy(change[lanes])),
        *trips,
        *((f"change in {name}", tidy(effects[axis])) for name, axis in summed_criteria(instance).items()),
    )


def changed_charges(instance: Instance, before: Floats, after: Floats) -> pd.DataFrame:
    """Returns the sites at which two plans pay different charges, with the effect on each criterion.

    Together with the effects of `changed_lanes`, these add up to the change in the totals.
    """
    view, tables = view_of(instance), []
    charged_after = view.charges(after)
    old_size, new_size = (sizes_in(instance, levels[instance.activities.further]) for levels in (before, after))
    resized = {
        site: f"{old_size.get(site, 'shut')} to {new_size.get(site, 'shut')}"
        for site in old_size | new_size
        if old_size.get(site) != new_size.get(site)
    }
    for kind, (old, old_paid) in view.charges(before).items():
        new, new_paid = charged_after[kind]
        change, size = cleaned(new - old, new + old), np.abs(new_paid) + np.abs(old_paid)
        differs = (change != 0) & (size.any(axis=0) | (kind in (SHORTFALL, HOLDING)))
        if kind == OPENING and resized:
            differs |= (old + new > 0) & view.sites["site"].isin(list(resized)).to_numpy()
        rows, effects = np.flatnonzero(differs), cleaned(new_paid - old_paid, size)
        sites = view.shown(view.payers(kind, rows))
        sizes = sites["site"].map(resized if kind == OPENING else {}).astype("str").fillna("")
        columns = [("charge", np.full(len(rows), kind)), *sites.items(), *[("size", sizes)] * bool(resized)]
        columns += [("before", old[rows]), ("after", new[rows]), ("change", change[rows])]
        columns += [(f"change in {name}", effects[axis, rows]) for name, axis in summed_criteria(instance).items()]
        tables.append(table(*columns))
    return pd.concat(tables, ignore_index=True)


def differing_shipments(plans: Mapping[str, BasePlan]) -> pd.DataFrame:
    """Returns the lanes on which plans of different instances disagree, with a column of quantities for each plan.

    The lane with the widest gap comes first.
    """
    views, shipped = [view_of(plan.instance) for plan in plans.values()], []
    key = [name for name in (*LANE_KEY, *SCOPE) if any(name in view.lanes for view in views)]
    for plan, view in zip(plans.values(), views, strict=True):
        used = view.moving(np.flatnonzero(plan.quantities))
        lanes = pd.MultiIndex.from_frame(view.lanes.take(used).reindex(columns=key, fill_value=""))
        shipped.append(pd.Series(plan.quantities[used], lanes))
    quantities = pd.concat(shipped, axis=1, sort=False).fillna(0.0)
    most = quantities.max(axis=1).to_numpy()
    gap = most - quantities.min(axis=1).to_numpy()
    order = np.argsort(-gap, kind="stable")
    quantities = quantities.iloc[order[gap[order] > tolerances.PLAN * most[order]]]
    staged = "stage" not in key or any(len(view.stages) > 1 for view in views)
    lanes = without_idle_keys(quantities.index.to_frame(index=False), staged)
    return table(*lanes.items(), *zip(plans, quantities.to_numpy().T, strict=True))
