"""What differs between two plans, and between two instances."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.analysis.link_sentences import link_sentences
from bmtsp.analysis.shipments import stays_put
from bmtsp.model import tolerances
from bmtsp.model.instance import Instance, table_of
from bmtsp.model.results.display_tables import table, without_idle_keys
from bmtsp.model.results.plan import BasePlan
from bmtsp.model.results.site_flows import charged_amounts
from bmtsp.model.rounding import cleaned, tidy
from bmtsp.model.schema import LANE_KEY, SHORTFALL, SITE_KEY, Floats
from bmtsp.model.tables.cells import as_text
from bmtsp.model.tables.descriptions import INSTANCE_TABLES
from bmtsp.model.tables.specs import TableSpec

MOST_DIFFERENCES = 500
Difference = tuple[str, str, str, str]
"""Where a difference is, what differs there, and the text before and after."""


def changed_lanes(instance: Instance, before: Floats, after: Floats) -> pd.DataFrame:
    """Returns the lanes whose quantity differs, the largest change first, with its effect on each criterion.

    `before` and `after` are the levels of two plans of the instance.
    """
    before, after = before[instance.activities.lanes], after[instance.activities.lanes]
    change = after - before
    lanes = np.flatnonzero(np.abs(change) > tolerances.PLAN_FLOOR * (after + before))
    lanes = lanes[~stays_put(instance, lanes)]
    lanes = lanes[np.argsort(-np.abs(change[lanes]), kind="stable")]
    effects = zip(instance.criteria, instance.arrays.rates[:, lanes] * change[lanes], strict=True)
    return table(
        *without_idle_keys(instance.lanes.loc[lanes, list(LANE_KEY)], len(instance.stages) > 1).items(),
        ("before", before[lanes]),
        ("after", after[lanes]),
        ("change", tidy(change[lanes])),
        *((f"change in {name}", tidy(effect)) for name, effect in effects),
    )


def changed_charges(instance: Instance, before: Floats, after: Floats) -> pd.DataFrame:
    """Returns the sites at which two plans pay different charges, with the effect on each criterion.

    Together with the effects of `changed_lanes`, these add up to the change in the totals.
    """
    old, new, tables = charged_amounts(instance, before), charged_amounts(instance, after), []
    keys = without_idle_keys(instance.sites[list(SITE_KEY)], len(instance.stages) > 1)
    for kind in old:
        change, rates = cleaned(new[kind] - old[kind], new[kind] + old[kind]), instance.activities.at_sites(kind)
        rows = np.flatnonzero((change != 0) & (rates.any(axis=0) | (kind == SHORTFALL)))
        effects = zip(instance.criteria, tidy(rates[:, rows] * change[rows]), strict=True)
        amounts = [("before", old[kind][rows]), ("after", new[kind][rows]), ("change", change[rows])]
        amounts += [(f"change in {name}", effect) for name, effect in effects]
        tables.append(table(("charge", np.full(len(rows), kind)), *keys.take(rows).items(), *amounts))
    return pd.concat(tables, ignore_index=True)


def differing_shipments(plans: Mapping[str, BasePlan]) -> pd.DataFrame:
    """Returns the lanes on which plans of different instances disagree, with a column of quantities for each plan.

    The lane with the widest gap comes first.
    """
    shipped = []
    for plan in plans.values():
        used = np.flatnonzero(plan.quantities)
        used = used[~stays_put(plan.instance, used)]
        lanes = pd.MultiIndex.from_frame(plan.instance.lanes[list(LANE_KEY)].take(used))
        shipped.append(pd.Series(plan.quantities[used], lanes))
    quantities = pd.concat(shipped, axis=1, sort=False).fillna(0.0)
    most = quantities.max(axis=1).to_numpy()
    gap = most - quantities.min(axis=1).to_numpy()
    order = np.argsort(-gap, kind="stable")
    quantities = quantities.iloc[order[gap[order] > tolerances.PLAN * most[order]]]
    staged = any(len(plan.instance.stages) > 1 for plan in plans.values())
    lanes = without_idle_keys(quantities.index.to_frame(index=False), staged)
    return table(*lanes.items(), *zip(plans, quantities.to_numpy().T, strict=True))


def input_differences(before: Instance, after: Instance) -> tuple[pd.DataFrame, int]:
    """Returns a table of the first few differences between two instances, and how many there are in all."""
    rows: list[Difference] = []
    if before.criteria != after.criteria:
        rows.append(("the instance", "criteria", words.listing(before.criteria), words.listing(after.criteria)))
    if before.maximise != after.maximise:
        rows.append(("the instance", "maximised", words.listing(before.maximise), words.listing(after.maximise)))
    rows += _link_differences(before, after)
    count = len(rows)
    for spec in INSTANCE_TABLES:
        if spec.row_name is None:  # The links, whose terms have no names and are compared as whole rules.
            continue
        old, new = (_with_one_row_per_key(spec, table_of(side, spec)) for side in (before, after))
        for found, examples in _row_differences(spec, spec.row_name, old, new):
            count += found
            rows += examples
    return pd.DataFrame(rows[:MOST_DIFFERENCES], columns=["where", "what", "before", "after"]), count


def _with_one_row_per_key(spec: TableSpec, rows: pd.DataFrame) -> pd.DataFrame:
    """Joins the rows that add up. Their numbers are summed, and a described column of text takes its first cell."""
    if not spec.rows_add_up:
        return rows
    groups = rows.groupby(list(spec.key), sort=False)
    sums = groups.sum(numeric_only=True)
    texts = [name for name in spec.names if name in rows and name not in (*spec.key, *sums)]
    return sums.assign(**{name: groups[name].first() for name in texts}).reset_index()


def _link_differences(before: Instance, after: Instance) -> Iterator[Difference]:
    if before.links.equals(after.links):
        return
    terms = [{name: rows.to_numpy().tolist() for name, rows in side.links.groupby("link")} for side in (before, after)]
    said = [link_sentences(side.links, len(side.stages) > 1) for side in (before, after)]
    for name in said[0] | said[1]:
        if terms[0].get(name) != terms[1].get(name):
            what = "added" if name not in said[0] else "removed" if name not in said[1] else "rule"
            yield f"link {name}", what, said[0].get(name, ""), said[1].get(name, "")


def _row_differences(
    spec: TableSpec, row_name: Callable[[Mapping[str, Any]], str], old: pd.DataFrame, new: pd.DataFrame
) -> Iterator[tuple[int, list[Difference]]]:
    """Yields a count and the first few differences: for the added rows, the removed rows, and then each column."""

    def names(rows: pd.DataFrame) -> list[str]:
        return [row_name(row) for row in rows.head(MOST_DIFFERENCES).to_dict("records")]

    def text(rows: pd.DataFrame, column: str) -> pd.Series:
        default = spec[column].default if column in spec.names else None
        return as_text(rows[column] if column in rows else pd.Series(default, rows.index)).replace("inf", "no limit")

    key = list(spec.key)
    match = pd.MultiIndex.from_frame(old[key]).get_indexer(pd.MultiIndex.from_frame(new[key]))
    for what, rows in (("added", new[match < 0]), ("removed", old.drop(index=match[match >= 0]))):
        yield len(rows), [(name, what, "", "") for name in names(rows)]
    old, new = old.take(match[match >= 0]).reset_index(drop=True), new[match >= 0].reset_index(drop=True)
    for column in old.columns.union(new.columns, sort=False).drop(key):
        texts = text(old, column), text(new, column)
        differs = texts[0] != texts[1]
        cells = zip(names(new[differs]), texts[0][differs], texts[1][differs], strict=False)
        yield int(differs.sum()), [(name, column, was, now) for name, was, now in cells]
