"""Puts the flows and rules of a network with products, periods or stock into the tables that `Instance` takes."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.errors import Fault, InputError
from bmtsp.model.expand.products import limits
from bmtsp.model.expand.products.breakdown import Breakdown
from bmtsp.model.expand.products.flows import OUTSIDE, ROLES, SHIPMENT, STOCK, Flows, moves
from bmtsp.model.expand.products.limits import Rules
from bmtsp.model.expand.products.scopes import ScopedNetwork
from bmtsp.model.schema import MOST_LINKS, ONLY_STAGE, SHORTFALL, TERM_KEY, Ints
from bmtsp.model.tables.cells import Faults
from bmtsp.model.tables.descriptions import LANE_TABLE, LINK_TABLE
from bmtsp.model.tables.short_checks import ShortTables
from bmtsp.notices import Code, Notice


class ExpandedProducts(NamedTuple):
    sites: pd.DataFrame
    lanes: pd.DataFrame
    links: pd.DataFrame
    charges: pd.DataFrame
    breakdown: Breakdown
    notices: list[Notice]


def expand_products(short: ShortTables) -> ExpandedProducts:
    """Raises an `InputError` for what only shows once the rows are put together, such as a term without lanes."""
    network, criteria, faults = ScopedNetwork(short.tables), short.criteria, Faults()
    flows = moves(network, criteria)
    _refuse_crossed_bounds(network, flows, faults)
    own_links = limits.own_links(network, flows, faults)
    faults.raise_any()
    removed, removal_rules = limits.removal_rules(network, flows)
    flows, shared = _with_lone_limits_as_bounds(flows, limits.joined(limits.limits(network, flows)))
    flows, rules = flows + removed, limits.joined([own_links, shared, removal_rules])
    _refuse_too_many(len(flows), rules)

    names = _Names(network)
    demand = np.nan_to_num(network.sites.split("demand")[0]).ravel()
    tail, head = (np.where(end == OUTSIDE, len(demand) + flows.product, end) for end in (flows.tail, flows.head))
    nodes = np.unique(np.r_[tail, head, np.flatnonzero(demand)])
    places, is_outside = names.of_nodes(nodes), nodes >= len(demand)
    amounts = {"supply": np.where(is_outside, np.inf, 0.0), "demand": np.r_[demand, 0 * network.sizes][nodes]}
    sites = places[["stage", "site"]].assign(**amounts)

    described = names.of_flows(flows)
    start, end = (sites.take(np.searchsorted(nodes, own)).reset_index(drop=True) for own in (tail, head))
    key = {"stage": start["stage"], "from": start["site"], "to": end["site"], "mode": names.modes(flows, described)}
    rates = dict(zip(criteria, flows.transport + flows.charges, strict=True))
    lanes = pd.DataFrame(key | {"to_stage": end["stage"], **rates, "min": flows.low, "max": flows.high})

    may_fall_short, penalties = network.charges(SHORTFALL, criteria)
    short_nodes = np.flatnonzero(may_fall_short.ravel() & (demand > 0))
    charges = sites.take(np.searchsorted(nodes, short_nodes))[["stage", "site"]].assign(
        charge=SHORTFALL, **dict(zip(criteria, penalties.reshape(2, -1)[:, short_nodes], strict=True))
    )
    users_sites = places[["site", "product", "period"]].assign(generated=is_outside)
    limited = rules.table[["kind", "name", "product", "period"]].astype("str")
    breakdown = Breakdown(short.tables, described, users_sites, limited, flows.transport, flows.charges, 1 - flows.loss)
    notices = [*short.notices, *_doubts(network, flows, criteria)]
    return ExpandedProducts(sites, lanes, _link_table(rules, lanes), charges, breakdown, notices)


class _Names:
    """Names the generated stages, sites and modes, so that none has a name of the user's."""

    def __init__(self, network: ScopedNetwork) -> None:
        self._network = network
        pairs = ((product, period) for product in network.products for period in network.periods)
        stages = [", ".join(filter(None, pair)) or ONLY_STAGE for pair in pairs]
        if len(set(stages)) < len(stages):
            stages = [f"{stage} ({number})" for number, stage in enumerate(stages, 1)]
        self._stages = pd.Index(stages, dtype="str")
        self._sites = pd.Index([*network.site_names, _unused("(outside)", network.site_names)], dtype="str")

    def of_nodes(self, nodes: Ints) -> pd.DataFrame:
        """Returns the stage, site, product and period of each node. The products' outsides follow the sites' nodes."""
        network = self._network
        count, periods = np.prod(network.shape), len(network.periods)
        site, stage = np.divmod(np.where(nodes < count, nodes, count + (nodes - count) * periods), len(self._stages))
        product, period = network.products[stage // periods], network.periods[stage % periods]
        return pd.DataFrame(
            {"stage": self._stages[stage], "site": self._sites[site], "product": product, "period": period}
        )

    def of_flows(self, flows: Flows) -> pd.DataFrame:
        """Returns each flow in the user's terms, as `Breakdown.lanes` has them."""
        network = self._network
        at_sites = pd.DataFrame({"from": network.site_names, "to": network.site_names, "mode": ""})
        owners = pd.concat([network.routes, at_sites], ignore_index=True)
        described = owners.take(flows.owner + len(network.routes) * (flows.role != SHIPMENT)).reset_index(drop=True)
        described.insert(0, "role", pd.Index(ROLES, dtype="str")[flows.role])
        return described.assign(product=network.products[flows.product], period=network.periods[flows.period])

    def modes(self, flows: Flows, described: pd.DataFrame) -> pd.Series:
        """Returns modes by which a link's term can name each flow. Supplies differ only in their period."""
        periods, taken = self._network.periods, set(self._network.routes["mode"])
        made = [_unused(f"({role} {period}".strip() + ")", taken) for role in ROLES for period in periods]
        modes = pd.Index(made, dtype="str")[flows.role * len(periods) + flows.period]
        return described["mode"].where(flows.role == SHIPMENT, modes.array)


def _unused(name: str, taken: Collection[str]) -> str:
    while name in taken:
        name += "'"
    return name


def _with_lone_limits_as_bounds(flows: Flows, rules: Rules) -> tuple[Flows, Rules]:
    """An upper limit on a single flow needs no link, unless it is below the flow's min and so must be reported."""
    is_lone = (np.bincount(rules.rule)[rules.rule] == 1) & (rules.table["relation"] == "<=").to_numpy()[rules.rule]
    is_lone &= rules.coefficient > 0
    most = rules.table["rhs"].to_numpy(float)[rules.rule] / np.where(is_lone, rules.coefficient, 1)
    is_lone &= most >= flows.low[rules.flow]
    high = flows.high.copy()
    np.minimum.at(high, rules.flow[is_lone], most[is_lone])
    left, rule = np.unique(rules.rule[~is_lone], return_inverse=True)
    return replace(flows, high=high), Rules(
        rules.table.take(left), rule, rules.flow[~is_lone], rules.coefficient[~is_lone]
    )


def _link_table(rules: Rules, lanes: pd.DataFrame) -> pd.DataFrame:
    """Returns a row for each term. A rule that has none in its period gets one that counts for nothing."""
    empty = np.flatnonzero(np.bincount(rules.rule, minlength=len(rules.table)) == 0)
    order = np.argsort(rule := np.r_[rules.rule, empty], kind="stable")
    rule, flow, coefficient = (
        own[order] for own in (rule, np.r_[rules.flow, 0 * empty], np.r_[rules.coefficient, 0 * empty])
    )
    table = rules.table.astype({"kind": "str", "name": "str"})
    names = (table.index + 1).astype("str") + ". " + table["kind"] + " " + table["name"]
    links = table[["relation", "rhs"]].assign(link=names).take(rule).reset_index(drop=True)
    return links.join(lanes[list(TERM_KEY)].take(flow).reset_index(drop=True)).assign(coefficient=coefficient)


def _flow_name(network: ScopedNetwork, flows: Flows, flow: int) -> str:
    """Names a shipment or a stock, as in `the lane Leeds to York for pears in Jan`."""
    owner, product, period = (
        flows.owner[flow],
        network.products[flows.product[flow]],
        network.periods[flows.period[flow]],
    )
    is_stock = flows.role[flow] == STOCK
    name = f"the stock at {network.site_names[owner]}" if is_stock else f"the lane {limits.route_names(network)[owner]}"
    return name + (product and f" for {product}") + (period and f" in {period}")


def _refuse_crossed_bounds(network: ScopedNetwork, flows: Flows, faults: Faults) -> None:
    def fault(flow: int) -> Fault:
        low, high = words.number(flows.low[flow]), words.number(flows.high[flow])
        cause = f"{_flow_name(network, flows, flow)} must be at least {low} and at most {high}. Change one of the two."
        return Fault(cause, "sites" if flows.role[flow] == STOCK else "lanes", code=Code.CONFLICT)

    faults.where(flows.low > flows.high, fault)
    if not (flows.role == SHIPMENT).any():
        faults.add(
            Fault("no lane has a rate and arrives by the last period. Give one a rate.", "lanes", code=Code.MISSING)
        )


def _refuse_too_many(flows: int, rules: Rules) -> None:
    for count, most, what in (
        (flows, LANE_TABLE.most_rows, "shipments, supplies and stocks"),
        (len(rules.table), MOST_LINKS, "shared limits, links, losses and recipes"),
        (len(rules.flow), LINK_TABLE.most_rows, "terms of shared limits and links"),
    ):
        if count > most:
            cause = f"Over all products and periods there are {count:,} {what}, more than the limit of {most:,}."
            raise InputError(f"{cause} Join some products or periods.", code=Code.OVER_A_LIMIT)


def _doubts(network: ScopedNetwork, flows: Flows, criteria: tuple[str, str]) -> list[Notice]:
    """Returns a doubt for each criterion that some lane leaves blank although another rate opens it."""
    ships, doubts = np.flatnonzero(flows.role == SHIPMENT), []
    for name in criteria:
        blank = ships[np.isnan(network.rates[name][flows.owner[ships], flows.product[ships], flows.period[ships]])]
        if len(blank):
            others = f", nor for {len(blank) - 1:,} more" if len(blank) > 1 else ""
            text = f'No row gives a "{name}" for {_flow_name(network, flows, blank[0])}{others}. It counts as 0.'
            doubts.append(Notice.doubt(text, Code.MISSING))
    return doubts
