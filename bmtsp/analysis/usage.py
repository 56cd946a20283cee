"""Tables of how a plan uses the stages, modes, sites, lanes and links."""

from __future__ import annotations

import numpy as np
import pandas as pd

from bmtsp.analysis.link_sentences import BOUNDS, link_sentences
from bmtsp.model import tolerances
from bmtsp.model.instance import Instance
from bmtsp.model.results.display_tables import table, without_idle_keys
from bmtsp.model.results.front import BaseFront
from bmtsp.model.results.link_values import link_values
from bmtsp.model.results.plan import BasePlan
from bmtsp.model.results.product_plans import charges_by_kind
from bmtsp.model.results.site_flows import charged_amounts, charges_paid, site_flows
from bmtsp.model.rounding import cleaned, tidy
from bmtsp.model.schema import LANE_KEY, SHORTFALL, SITE_KEY, SUPPLY, Floats
from bmtsp.model.tables.handovers import is_handover
from bmtsp.model.tables.short_descriptions import HOLDING

NO_MODE, HANDOVER = "(no mode)", "(handover)"
PARTS = {SUPPLY: "making"}
"""The label of a kind of charge in the table of parts, where it differs from the kind's name."""


def mode_names(shipments: pd.DataFrame) -> pd.Series:
    """Returns each shipment's mode, with `(handover)` or `(no mode)` in place of a blank."""
    unnamed = np.where(is_handover(shipments), HANDOVER, NO_MODE)
    return shipments["mode"].where(shipments["mode"] != "", unnamed)


def totals_by(plan: BasePlan, *keys: str) -> pd.DataFrame:
    """Returns the quantity and both criteria, added up by `stage`, `mode` or both.

    A stage's quantity leaves out its handovers, which would count the same goods twice.
    """
    shipments = plan.shipments
    if "mode" not in keys:
        shipments["quantity"] *= ~is_handover(shipments)
    shipments["mode"] = mode_names(shipments)
    return shipments.groupby(list(keys), sort=False, as_index=False)[["quantity", *plan.instance.criteria]].sum()


def has_charges(instance: Instance) -> bool:
    """Whether the user gave any charge at a site."""
    return not instance.tables["charges"].empty


def site_keys(instance: Instance) -> pd.DataFrame:
    """Returns the columns by which the user knows each row of `instance.sites`."""
    breakdown = instance.breakdown
    return breakdown.sites[["site", *breakdown.scope]] if breakdown else instance.sites[list(SITE_KEY)]


def stock_table(plan: BasePlan) -> pd.DataFrame:
    """Returns the plan's stock, without the column `product` or `period` if the network has none."""
    breakdown = plan.instance.breakdown
    return plan.stock[["site", *(breakdown.scope if breakdown else ()), "quantity"]]


def _charges(plan: BasePlan) -> dict[str, tuple[Floats, Floats]]:
    """Returns for each kind of charge the quantity at each site, and what is paid on it in each criterion."""
    if plan.instance.breakdown:
        return charges_by_kind(plan.instance, plan.instance.breakdown, plan.levels)
    amounts = charged_amounts(plan.instance, plan.levels)
    return {kind: (amounts[kind], paid) for kind, paid in charges_paid(plan.instance, plan.levels).items()}


def totals_by_part(plan: BasePlan) -> pd.DataFrame:
    """Splits each criterion's total into transport and each kind of charge that the network has."""
    criteria, kinds = list(plan.instance.criteria), set(plan.instance.tables["charges"]["charge"].unique())
    parts = {"transport": plan.shipments[criteria].sum().to_numpy()}
    parts |= {PARTS.get(kind, kind): paid.sum(axis=1) for kind, (_, paid) in _charges(plan).items() if kind in kinds}
    return table(("part", list(parts)), *zip(criteria, tidy(np.array(list(parts.values()))).T, strict=True))


def charged_sites(plan: BasePlan) -> pd.DataFrame:
    """Returns a row for each charge that is paid at a site, and for each shortfall and stock, with its quantity."""
    instance, tables = plan.instance, []
    sites = site_keys(instance)
    for kind, (amounts, paid) in _charges(plan).items():
        rows = np.flatnonzero(paid.any(axis=0) | ((amounts > 0) & (kind in (SHORTFALL, HOLDING))))
        columns = [("charge", np.full(len(rows), kind)), *sites.take(rows).items(), ("quantity", amounts[rows])]
        tables.append(table(*columns, *zip(instance.criteria, tidy(paid[:, rows]), strict=True)))
    return pd.concat(tables, ignore_index=True)


def by_stage(plan: BasePlan) -> dict[str, pd.DataFrame]:
    """Returns the shipments of each stage by its name. A stage that ships nothing has an empty table."""
    shipments = plan.shipments
    groups = shipments.groupby("stage", sort=False).indices
    return {stage: shipments.take(groups.get(stage, [])).reset_index(drop=True) for stage in plan.instance.stages}


def as_matrix(shipments: pd.DataFrame) -> pd.DataFrame:
    """Turns one stage's table from `moved_by_stage` into a matrix of origins by destinations, over all modes."""
    across = shipments["to"]
    if "to_stage" in shipments:
        across = across.where(shipments["to_stage"] == "", across + " (into " + shipments["to_stage"] + ")")
    return shipments.groupby([shipments["from"], across.rename("to")], sort=False)["quantity"].sum().unstack(sort=False)


def site_use(plan: BasePlan) -> pd.DataFrame:
    """Returns the sites that have a supply or a throughput limit, with how much of it the plan uses."""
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


def full_lanes(plan: BasePlan) -> pd.DataFrame:
    """Returns the lanes in use that carry their `max`."""
    high = plan.instance.arrays.high
    full = (plan.quantities > 0) & (plan.quantities >= high * (1 - tolerances.PLAN))
    return without_idle_keys(plan.instance.lanes.loc[full, [*LANE_KEY, "max"]]).reset_index(drop=True)


def link_use(plan: BasePlan) -> pd.DataFrame:
    """Returns each link's value, relation, right-hand side and slack, as numbers."""
    arrays, rules = plan.instance.arrays, plan.instance.links.drop_duplicates("link")
    size = abs(arrays.link_matrix) @ plan.quantities
    value, rhs = cleaned(arrays.link_matrix @ plan.quantities, size), rules["rhs"].to_numpy(float)
    slack = cleaned(np.abs(rhs - value), size)
    return table(
        ("link", rules["link"]), ("value", value), ("relation", rules["relation"]), ("rhs", rhs), ("slack", slack)
    )


def link_standing(plan: BasePlan) -> pd.DataFrame:
    """Returns each link's value, limit and slack as text in the user's terms, such as 8.4% against at most 10%."""
    rows = []
    for name, link in zip(plan.instance.arrays.link_names, link_values(plan.instance, plan.quantities), strict=True):
        slack = abs(link.limit - link.value)
        binds = slack <= tolerances.PLAN * max(abs(link.limit), abs(link.value))
        limit = f"{BOUNDS[link.relation]} {link.text(link.limit)}"
        rows.append((name, link.text(link.value), limit, "none" if binds else link.text(slack)))
    return pd.DataFrame(rows, columns=["link", "this plan", "limit", "room left"], dtype="str")


def with_rules(links: pd.DataFrame, plan: BasePlan) -> pd.DataFrame:
    """Adds the column `rule`, which puts each link into words, to a table that has one row per link."""
    return links.assign(rule=list(link_sentences(plan.instance.links, len(plan.instance.stages) > 1).values()))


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
    groups = spans[(spans["value"] > 0) & (spans["length"] > 0)].groupby("lane")
    plans = groups["length"].sum()
    use = without_idle_keys(front.instance.lanes.loc[plans.index, list(LANE_KEY)])
    return table(
        *use.items(),
        ("plans", plans),
        ("first point", groups["since"].min() + 1),
        ("last point", groups["until"].max()),
        ("least", tidy(np.where(plans == count, groups["value"].min(), 0.0))),
        ("most", tidy(groups["value"].max().to_numpy())),
    )
