"""Tables of how a plan uses the stages, modes, sites, lanes and links."""

from __future__ import annotations

import numpy as np
import pandas as pd

from bmtsp.analysis.capacities import lanes_at_their_max, site_limits
from bmtsp.analysis.criteria import has_trips, paid_for_trips, shipped_totals, summed_criteria
from bmtsp.analysis.link_sentences import BOUNDS, link_sentences
from bmtsp.analysis.openings import sizes_in
from bmtsp.model import tolerances
from bmtsp.model.compiled.decisions import SIZE
from bmtsp.model.instance import Instance
from bmtsp.model.results.display_tables import table, without_idle_keys
from bmtsp.model.results.front import BaseFront
from bmtsp.model.results.link_values import link_values
from bmtsp.model.results.plan import BasePlan
from bmtsp.model.results.site_flows import site_flows
from bmtsp.model.results.views import EVERYTHING, Focus, ProductView, View, view_of
from bmtsp.model.rounding import cleaned, tidy
from bmtsp.model.schema import LANE_KEY, OPENING, SHORTFALL, SUPPLY, Mask
from bmtsp.model.tables.handovers import is_handover
from bmtsp.model.tables.short_descriptions import HOLDING

NO_MODE, HANDOVER = "(no mode)", "(handover)"
PARTS = {SUPPLY: "making"}
"""The label of a kind of charge in the table of parts, where it differs from the kind's name."""


def mode_names(shipments: pd.DataFrame) -> pd.Series:
    """Returns each shipment's mode, with `(handover)` or `(no mode)` in place of a blank."""
    unnamed = np.where(_handed_over(shipments), HANDOVER, NO_MODE)
    return shipments["mode"].where(shipments["mode"] != "", unnamed)


def _handed_over(shipments: pd.DataFrame) -> Mask:
    return is_handover(shipments).to_numpy() if "stage" in shipments else np.zeros(len(shipments), bool)


def shipments_table(plan: BasePlan, focus: Focus = EVERYTHING) -> pd.DataFrame:
    """Returns the shipments within the focus, under the columns by which the user knows their lanes."""
    view, shipments = view_of(plan.instance, focus), plan.shipments
    shipments = shipments.drop(columns=[name for name in LANE_KEY if name not in view.lanes])
    return shipments[view.weights(shipments) > 0].reset_index(drop=True)


def size_remarks(view: View) -> list[str]:
    """Returns a sentence if the view adds up products of different sizes, and otherwise no sentence."""
    return ["Where products are added together, each counts by its size."] * view.counts_size


def groupings(instance: Instance) -> list[list[str]]:
    """Returns the keys by which `totals_by` says something: each that has several values, and stage with mode."""
    view = view_of(instance)
    lanes, keys = view.lanes[view.is_own_lane], [key for key in ("stage", *view.scope, "mode") if key in view.lanes]
    several = [key for key in keys if (lanes[key] != lanes[key].iloc[0]).any()]
    return [[key] for key in several or keys[:1]] + [several] * (several == ["stage", "mode"])


def totals_by(plan: BasePlan, *keys: str) -> pd.DataFrame:
    """Returns the quantity and both criteria, added up by some of `stage`, `product`, `period` and `mode`.

    A stage's quantity leaves out its handovers, which would count the same goods twice. Products that are added
    together count by their size. The longest lane in use is the longest of each group.
    """
    shipments, summed = shipments_table(plan), summed_criteria(plan.instance)
    ways = {name: "sum" if name in summed else "max" for name in plan.instance.criteria}
    for name in ways.keys() - summed.keys():
        shipments[name] *= shipments["quantity"] > 0
    if "mode" not in keys:
        shipments["quantity"] *= ~_handed_over(shipments)
    if "product" not in keys:
        shipments["quantity"] *= view_of(plan.instance).weights(shipments)
    shipments["mode"] = mode_names(shipments)
    return shipments.groupby(list(keys), sort=False, as_index=False).agg({"quantity": "sum"} | ways)


def has_charges(instance: Instance) -> bool:
    """Whether anything can be paid at a site: a charge, or a loss of stock if `lost` is a criterion."""
    return not instance.tables["charges"].empty or bool(instance.breakdown and instance.breakdown.charges[:2].any())


def has_parts(instance: Instance) -> bool:
    """Whether the totals are made of more than the lanes' rates, so that `totals_by_part` says something."""
    return has_charges(instance) or has_trips(instance)


def stock_table(plan: BasePlan, focus: Focus = EVERYTHING) -> pd.DataFrame:
    """Returns the stock within the focus, without the column `product` or `period` if the network has none."""
    view, stock = view_of(plan.instance, focus), plan.stock
    return stock.loc[view.weights(stock) > 0, ["site", *view.scope, "quantity"]]


def totals_by_part(plan: BasePlan) -> pd.DataFrame:
    """Splits each criterion's total into transport, trips and each kind of charge that the network has.

    The longest lane in use stands whole under transport.
    """
    criteria, kinds = list(plan.instance.criteria), set(plan.instance.tables["charges"]["charge"].unique())
    parts = {"transport": np.array(list(shipped_totals(plan.instance, plan.shipments).values()))}
    if has_trips(plan.instance):
        trips = paid_for_trips(plan.instance, plan.levels).sum(axis=1)
        parts = {"transport": cleaned(parts["transport"] - trips, np.abs(trips)), "trips": trips}
    for kind, (_, paid) in view_of(plan.instance).charges(plan.levels).items():
        if kind in kinds or paid.any():
            parts[PARTS.get(kind, kind)] = paid.sum(axis=1)
    return table(("part", list(parts)), *zip(criteria, tidy(np.array(list(parts.values()))).T, strict=True))


def charged_sites(plan: BasePlan, with_stages: bool = False) -> pd.DataFrame:
    """Returns a row for each charge that is paid at a site, and for each shortfall and stock, with its quantity.

    With `with_stages` it has the column `stage` even if the stages were made from products and periods. Where sites
    have several sizes, `level` gives that of each opening.
    """
    instance, view, tables = plan.instance, view_of(plan.instance), []
    has_sizes = instance.activities.decisions.of_kind(SIZE).any()
    sizes = sizes_in(instance, plan.levels[instance.activities.further])
    for kind, (amounts, paid) in view.charges(plan.levels).items():
        is_listed = kind in (SHORTFALL, HOLDING) or (kind == OPENING and has_sizes)
        rows = np.flatnonzero(paid.any(axis=0) | ((amounts > 0) & is_listed))
        sites = view.payers(kind, rows)
        if with_stages:
            sites["stage"] = instance.sites["stage"].take(rows)
        columns = [("charge", np.full(len(rows), kind)), *sites.items(), ("quantity", amounts[rows])]
        columns += zip(instance.criteria, tidy(paid[:, rows]), strict=True)
        if has_sizes:
            columns.append(("level", sites["site"].map(sizes if kind == OPENING else {}).astype("str").fillna("")))
        tables.append(table(*columns))
    return pd.concat(tables, ignore_index=True)


def by_stage(plan: BasePlan, focus: Focus = EVERYTHING) -> dict[str, pd.DataFrame]:
    """Returns the shipments of each of the user's stages by its name. A stage that ships nothing has an empty table."""
    shipments, stages = shipments_table(plan, focus), view_of(plan.instance).stages
    if "stage" not in shipments:
        return {stages[0]: shipments}
    groups = shipments.groupby("stage", sort=False).indices
    return {stage: shipments.take(groups.get(stage, [])).reset_index(drop=True) for stage in stages}


def as_matrix(shipments: pd.DataFrame) -> pd.DataFrame:
    """Turns one stage's table from `moved_by_stage` into a matrix of origins by destinations, over all modes."""
    across = shipments["to"]
    if "to_stage" in shipments:
        across = across.where(shipments["to_stage"] == "", across + " (into " + shipments["to_stage"] + ")")
    return shipments.groupby([shipments["from"], across.rename("to")], sort=False)["quantity"].sum().unstack(sort=False)


def site_use(plan: BasePlan, focus: Focus = EVERYTHING) -> pd.DataFrame:
    """Returns the sites that have a supply or another limit, with how much of it the plan uses."""
    if isinstance(view := view_of(plan.instance, focus), ProductView):
        return site_limits(view, plan.levels)
    arrays, sites = plan.instance.arrays, plan.instance.sites
    _, arriving, given, _ = site_flows(plan.instance, plan.levels)
    supplies, limited = arrays.supply > 0, arrays.throughput < np.inf
    supply, throughput = np.where(supplies, arrays.supply, np.nan), np.where(limited, arrays.throughput, np.nan)
    use = table(
        ("stage", sites["stage"]),
        ("site", sites["site"]),
        ("supply", supply),
        ("supplied", np.where(supplies, given, np.nan)),
        ("share of supply", given / supply),
        ("throughput", throughput),
        ("received", np.where(limited, arriving, np.nan)),
        ("share of throughput", arriving / np.where(throughput > 0, throughput, np.nan)),
    )
    return use[supplies | limited].dropna(axis=1, how="all").reset_index(drop=True)


def full_lanes(plan: BasePlan, focus: Focus = EVERYTHING) -> pd.DataFrame:
    """Returns the lanes in use that carry their `max`."""
    if isinstance(view := view_of(plan.instance, focus), ProductView):
        return lanes_at_their_max(view, plan.quantities)
    high = plan.instance.arrays.high
    full = (plan.quantities > 0) & (plan.quantities >= high * (1 - tolerances.PLAN))
    return without_idle_keys(plan.instance.lanes.loc[full, [*LANE_KEY, "max"]]).reset_index(drop=True)


def link_use(plan: BasePlan) -> pd.DataFrame:
    """Returns the value, relation, right-hand side and slack of each of the user's links, as numbers."""
    links = view_of(plan.instance).links
    own = links.index.to_numpy()
    matrix, rules = plan.instance.arrays.link_matrix[own], plan.instance.links.drop_duplicates("link").take(own)
    size = abs(matrix) @ plan.quantities
    value, rhs = cleaned(matrix @ plan.quantities, size), rules["rhs"].to_numpy(float)
    slack = cleaned(np.abs(rhs - value), size)
    return table(*links.items(), ("value", value), ("relation", rules["relation"]), ("rhs", rhs), ("slack", slack))


def link_standing(plan: BasePlan) -> pd.DataFrame:
    """Returns each link's value, limit and slack as text in the user's terms, such as 8.4% against at most 10%."""
    view, rows = view_of(plan.instance), []
    for link in link_values(view, plan.quantities).values():
        slack = abs(link.limit - link.value)
        binds = slack <= tolerances.PLAN * max(abs(link.limit), abs(link.value))
        limit = f"{BOUNDS[link.relation]} {link.text(link.limit)}"
        rows.append((link.text(link.value), limit, "none" if binds else link.text(slack)))
    return table(
        *view.links.items(), *pd.DataFrame(rows, columns=["this plan", "limit", "room left"], dtype="str").items()
    )


def with_rules(links: pd.DataFrame, plan: BasePlan) -> pd.DataFrame:
    """Adds the column `rule`, which puts each link into words, to a table that has one row per link."""
    staged = len(view_of(plan.instance).stages) > 1
    return links.assign(rule=links["link"].map(link_sentences(plan.instance.tables["links"], staged)))


def lanes_across(front: BaseFront) -> pd.DataFrame:
    """Returns a row for each lane that the plan of some point uses.

    It gives the number of those plans, the first and the last such point, and the lane's least and most quantity.
    """
    path, count = front.path.within(front.instance.activities.lanes), len(front)
    order = np.argsort(path.lanes, kind="stable")
    lane, value = path.lanes[order], path.values[order]
    listed_before = np.searchsorted(np.sort(front.order), np.arange(len(path)))
    since = np.repeat(listed_before, np.diff(path.starts))[order]
    until = np.where(np.r_[lane[1:] == lane[:-1], False][: len(lane)], np.roll(since, -1), count)
    if front.instance.senses[0].sign < 0:
        since, until = count - until, count - since
    # Each change of a lane's quantity holds for the points from position `since` up to, but not including, `until`.
    spans = pd.DataFrame({"lane": lane, "value": value, "since": since, "until": until, "length": until - since})
    view = view_of(front.instance)
    groups = spans[(spans["value"] > 0) & (spans["length"] > 0) & view.is_own_lane[lane]].groupby("lane")
    plans = groups["length"].sum()
    use = without_idle_keys(view.lanes.loc[plans.index])
    return table(
        *use.items(),
        ("plans", plans),
        ("first point", groups["since"].min() + 1),
        ("last point", groups["until"].max()),
        ("least", tidy(np.where(plans == count, groups["value"].min(), 0.0))),
        ("most", tidy(groups["value"].max().to_numpy())),
    )
