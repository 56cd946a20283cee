"""Puts the flows and rules of a network with products, periods or stock into the tables that `Instance` takes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.errors import Fault, InputError
from bmtsp.model.expand.products import limits
from bmtsp.model.expand.products.breakdown import Breakdown
from bmtsp.model.expand.products.flows import DRAW, OUTSIDE, SHIPMENT, STOCK, Flows, moves, rate_order
from bmtsp.model.expand.products.limits import Rules
from bmtsp.model.expand.products.names import GeneratedNames, link_names
from bmtsp.model.expand.products.preparation import ShortTables
from bmtsp.model.expand.products.scopes import ScopedNetwork
from bmtsp.model.schema import FORCED, HANDLING, MOST_LINKS, OPENING, SHORTFALL, SUPPLY, TERM_KEY, Floats, Ints
from bmtsp.model.tables.cells import Faults
from bmtsp.model.tables.descriptions import CHARGE_TABLE, LANE_TABLE, LINK_TABLE
from bmtsp.model.tables.rule_descriptions import rule_headers
from bmtsp.model.tables.short_descriptions import SHORT_LANES, SHORT_SITES
from bmtsp.notices import Code, Notice


class ExpandedProducts(NamedTuple):
    sites: pd.DataFrame
    lanes: pd.DataFrame
    links: pd.DataFrame
    charges: pd.DataFrame
    opening_rows: Ints
    """The charges start with the openings, and this has the position of each among the user's charges."""
    breakdown: Breakdown
    notices: list[Notice]


class _AtSites(NamedTuple):
    """What the sites of the expanded form hold themselves, by node. All else is a lane's."""

    supply: Floats
    throughput: Floats
    charged: tuple[str, ...]
    """The kinds of charge per unit that are not part of the lanes' rates."""


def expand_products(short: ShortTables) -> ExpandedProducts:
    """Raises an `InputError` for what only shows once the rows are put together, such as a term without lanes."""
    network, faults = ScopedNetwork(short.tables, short.lanes), Faults()
    rates = rate_order(network, short.criteria)
    flows = moves(network, rates)
    _refuse_crossed_bounds(network, flows, faults)
    own_links = limits.own_links(network, flows, faults)
    faults.raise_any()
    removed, removal_rules = limits.removal_rules(network, flows, rates)
    flows, shared = limits.as_bounds(flows, limits.shared_limits(network, flows))
    flows, throughputs, held = _held_by_sites(network, flows + removed, shared)
    flows, throughputs = limits.as_bounds(flows, throughputs)
    rules = limits.joined([own_links, throughputs, shared, removal_rules])
    _refuse_too_many(len(flows), rules)

    names, count = GeneratedNames(network), len(held.supply)
    opening_rows, openings = _openings(network, rates)
    demand = np.nan_to_num(network.sites.split("demand")[0]).ravel()
    tail, head = (np.where(end == OUTSIDE, count + flows.product, end) for end in (flows.tail, flows.head))
    is_node = np.bincount(np.r_[tail, head], minlength=count + len(network.products)) > 0
    is_node[:count] |= (demand > 0) | (held.supply > 0)
    in_cube = is_node[:count].reshape(len(network.site_names), -1)
    in_cube[network.site_names.isin(openings["site"]) & ~in_cube.any(axis=1), 0] = True
    nodes, inner = np.flatnonzero(is_node), np.flatnonzero(in_cube)
    places = names.of_nodes(nodes)
    own = pd.DataFrame({"supply": held.supply[inner], "demand": demand[inner], "throughput": held.throughput[inner]})
    further = network.tables["sites"].columns.drop(list(SHORT_SITES.names), errors="ignore")
    own = own.assign(**{name: network.sites.details(name, np.unravel_index(inner, network.shape)) for name in further})
    sites = places[["stage", "site"]].join(own).fillna({"supply": np.inf})

    described = names.of_flows(flows)
    start, end = (
        sites[["stage", "site"]].take(np.searchsorted(nodes, own)).reset_index(drop=True) for own in (tail, head)
    )
    key = {"stage": start["stage"], "from": start["site"], "to": end["site"], "mode": names.modes(flows, described)}
    totals = dict(zip(rates, flows.transport + flows.charges, strict=True))
    lanes = pd.DataFrame(key | {"to_stage": end["stage"], **totals, "min": flows.low, "max": flows.high})
    lanes = lanes.join(_lane_details(network, flows))

    charges = pd.concat([openings, *(_charges(network, kind, rates, sites, inner) for kind in held.charged)])
    users_sites = places[["site", "product", "period"]].assign(generated=nodes >= count)
    limited = rules.table[["kind", "name", "product", "period"]].astype("str")
    breakdown = Breakdown(
        network,
        short.made,
        described,
        users_sites,
        limited,
        tuple(rates),
        flows.transport,
        flows.charges,
        1 - flows.loss,
        _shipment_cells(flows),
    )
    notices = [*short.notices, *_doubts(network, flows, short.criteria)]
    return ExpandedProducts(sites, lanes, _link_table(rules, lanes), charges, opening_rows, breakdown, notices)


def _held_by_sites(network: ScopedNetwork, flows: Flows, shared: Rules) -> tuple[Flows, Rules, _AtSites]:
    """Gives the sites their own supplies, throughputs and charges, if the network needs no outside.

    It needs none if only supplies touch the outside and no `shared` limit counts them. The stages are then those that
    the user would have written by hand, and are solved apart where nothing joins them. It returns the flows and the
    throughputs that remain.
    """
    count, is_shipment = int(np.prod(network.shape)), flows.role == SHIPMENT
    supply, throughput, rules = np.zeros(count), np.full(count, np.inf), limits.throughputs(network, flows)
    # A site of a stage would pay no handling on a lane from itself.
    is_circular = (network.routes["from"] == network.routes["to"]).any()
    if is_circular or not (is_shipment | (flows.role == DRAW)).all() or not is_shipment[shared.flow].all():
        return flows, rules, _AtSites(supply, throughput, (SHORTFALL,))
    supply[flows.head[~is_shipment]] = flows.high[~is_shipment]
    is_own = (rules.table["product"] != "").to_numpy() | (len(network.sizes) == 1)
    terms = is_own[rules.rule]
    most = rules.table["rhs"].to_numpy(float)[rules.rule[terms]] / rules.coefficient[terms]
    np.minimum.at(throughput, flows.head[rules.flow[terms]], most)
    shipments, held = flows.where(is_shipment), _AtSites(supply, throughput, (SUPPLY, HANDLING, SHORTFALL))
    return replace(shipments, charges=0 * shipments.charges), rules.without(is_own), held


def _shipment_cells(flows: Flows) -> tuple[Ints, ...]:
    return tuple(values[flows.role == SHIPMENT] for values in (flows.owner, flows.product, flows.period))


def _lane_details(network: ScopedNetwork, flows: Flows) -> pd.DataFrame:
    """Returns the lanes' further columns of text for the shipments, which are the first flows."""
    at = _shipment_cells(flows)
    texts = network.lane_rows.columns.drop(
        [*SHORT_LANES.names, *network.rates, *rule_headers("lanes", network.lane_rows.columns)], errors="ignore"
    )
    return pd.DataFrame({name: network.lanes.details(name, at) for name in texts})


def _openings(network: ScopedNetwork, rates: Sequence[str]) -> tuple[Ints, pd.DataFrame]:
    """Returns a row for each opening charge and each site that it names, and the user's row that each came from."""
    charges = network.tables["charges"]
    rows = np.flatnonzero(charges["charge"] == OPENING)
    row, site = network.sites_named(charges["site"].take(rows))
    openings = charges.take(rows[row]).assign(site=network.site_names[site])
    return rows[row], openings[openings.columns.intersection(["charge", "site", *rates, FORCED])]


def _charges(network: ScopedNetwork, kind: str, rates: Sequence[str], sites: pd.DataFrame, nodes: Ints) -> pd.DataFrame:
    """Returns the charges of one kind, where the first rows of `sites` are these nodes."""
    rates = [name for name in rates if name not in CHARGE_TABLE.names]
    holds, amounts = network.charges(kind, rates)
    rows = np.flatnonzero(holds.ravel()[nodes] & ((sites["demand"].to_numpy()[: len(nodes)] > 0) | (kind != SHORTFALL)))
    paid = dict(zip(rates, amounts.reshape(len(rates), -1)[:, nodes[rows]], strict=True))
    return sites[["stage", "site"]].take(rows).assign(charge=kind, **paid)


def _link_table(rules: Rules, lanes: pd.DataFrame) -> pd.DataFrame:
    """Returns a row for each term. A rule that has none in its period gets one that counts for nothing."""
    empty = np.flatnonzero(np.bincount(rules.rule, minlength=len(rules.table)) == 0)
    order = np.argsort(rule := np.r_[rules.rule, empty], kind="stable")
    rule, flow, coefficient = (
        own[order] for own in (rule, np.r_[rules.flow, 0 * empty], np.r_[rules.coefficient, 0 * empty])
    )
    links = rules.table[["relation", "rhs"]].assign(link=link_names(rules.table)).take(rule).reset_index(drop=True)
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
    return name + words.scope({"product": product, "period": period})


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
    for name in (name for name in criteria if name in network.rates):
        blank = ships[np.isnan(network.rates[name][flows.owner[ships], flows.product[ships], flows.period[ships]])]
        if len(blank):
            others = f", nor for {len(blank) - 1:,} more" if len(blank) > 1 else ""
            text = f'No row gives a "{name}" for {_flow_name(network, flows, blank[0])}{others}. It counts as 0.'
            doubts.append(Notice.doubt(text, Code.MISSING))
    return doubts
