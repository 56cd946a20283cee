"""What differs between two plans."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from bmtsp.model import tolerances
from bmtsp.model.instance import Instance
from bmtsp.model.results.display_tables import table, without_idle_keys
from bmtsp.model.results.plan import BasePlan
from bmtsp.model.results.views import view_of
from bmtsp.model.rounding import cleaned, tidy
from bmtsp.model.schema import LANE_KEY, SHORTFALL, Floats
from bmtsp.model.tables.short_descriptions import HOLDING, SCOPE


def changed_lanes(instance: Instance, before: Floats, after: Floats) -> pd.DataFrame:
    """Returns the lanes whose quantity differs, the largest change first, with its effect on each criterion.

    `before` and `after` are the levels of two plans of the instance.
    """
    before, after = before[instance.activities.lanes], after[instance.activities.lanes]
    change = after - before
    view = view_of(instance)
    lanes = view.moving(np.flatnonzero(np.abs(change) > tolerances.PLAN_FLOOR * (after + before)))
    lanes = lanes[np.argsort(-np.abs(change[lanes]), kind="stable")]
    effects = zip(instance.criteria, view.transport[:, lanes] * change[lanes], strict=True)
    return table(
        *view.shown(view.lanes.take(lanes)).items(),
        ("before", before[lanes]),
        ("after", after[lanes]),
        ("change", tidy(change[lanes])),
        *((f"change in {name}", tidy(effect)) for name, effect in effects),
    )


def changed_charges(instance: Instance, before: Floats, after: Floats) -> pd.DataFrame:
    """Returns the sites at which two plans pay different charges, with the effect on each criterion.

    Together with the effects of `changed_lanes`, these add up to the change in the totals.
    """
    view, tables = view_of(instance), []
    charged_after = view.charges(after)
    for kind, (old, old_paid) in view.charges(before).items():
        new, new_paid = charged_after[kind]
        change, size = cleaned(new - old, new + old), np.abs(new_paid) + np.abs(old_paid)
        rows = np.flatnonzero((change != 0) & (size.any(axis=0) | (kind in (SHORTFALL, HOLDING))))
        effects = zip(instance.criteria, cleaned(new_paid - old_paid, size)[:, rows], strict=True)
        amounts = [("before", old[rows]), ("after", new[rows]), ("change", change[rows])]
        amounts += [(f"change in {name}", effect) for name, effect in effects]
        tables.append(
            table(("charge", np.full(len(rows), kind)), *view.shown(view.payers(kind, rows)).items(), *amounts)
        )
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
