"""Every way in which goods move, each as a lane between two nodes. A node is a site for one product in one period.

Each product has one more node, the outside, with unlimited supply. All that is supplied comes from there, and all that
leaves the network other than as demand goes back: losses, the inputs of recipes and the last period's stock. What the
outside gives on balance is thus the demand that is met, so none of these flows needs an artificial bound.
Where nothing goes back and no supply is shared, `expansion` gives the sites their own supplies in its place.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from bmtsp.model.expand.products.scopes import ScopedNetwork
from bmtsp.model.schema import HANDLING, SUPPLY, Floats, Ints, Mask
from bmtsp.model.tables.short_descriptions import (
    FINAL_STOCK,
    HOLDING,
    INITIAL_STOCK,
    LEAD_PERIODS,
    LOSS_SHARE,
    LOST,
    STOCK_COLUMNS,
    STORAGE,
)

SHIPMENT, STOCK, DRAW, OPENING_STOCK, REMOVAL = range(5)
ROLES = ("shipment", "stock", "supply", "initial stock", "removal")
"""The word for each of those roles."""
OUTSIDE = -1
"""Stands for the outside as the tail or the head of a flow."""


@dataclass(frozen=True)
class Flows:
    """Arrays with an entry for each flow. Those of rates have a row for each of `rate_order`."""

    role: Ints
    owner: Ints
    """The position of a shipment's route, and of any other flow's site."""
    product: Ints
    period: Ints
    """For a shipment, the period in which it leaves."""
    tail: Ints
    head: Ints
    low: Floats
    high: Floats
    loss: Floats
    """The share that does not arrive. A flow carries what leaves, and a removal takes the loss away from its head."""
    transport: Floats
    charges: Floats
    """What is paid per unit at a site: handling at a shipment's head, holding on stock and the charge on a supply."""

    def __len__(self) -> int:
        return len(self.role)

    def __add__(self, other: Flows) -> Flows:
        pairs = ((getattr(self, field.name), getattr(other, field.name)) for field in fields(self))
        return Flows(*(np.concatenate(pair, axis=-1) for pair in pairs))

    def where(self, chosen: Mask) -> Flows:
        """Returns only the chosen flows."""
        return Flows(*(getattr(self, field.name)[..., chosen] for field in fields(self)))


def rate_order(network: ScopedNetwork, criteria: tuple[str, str]) -> list[str]:
    """Returns the names of the flows' rates: the criteria, the other rates of the lanes, and `lost` if goods are."""
    loses = any((table[LOSS_SHARE] > 0).any() for table in (network.tables["sites"], network.lane_rows))
    return list(dict.fromkeys([*criteria, *network.rates, *[LOST] * loses]))


def moves(network: ScopedNetwork, rates: Sequence[str]) -> Flows:
    """Returns all flows but the removals, with the shipments first, by period and then by product."""
    initial = np.nan_to_num(network.sites.split(INITIAL_STOCK)[0]) * (np.arange(len(network.periods)) == 0)
    flows = (
        _shipments(network, rates)
        + _stocks(network, rates)
        + _draws(network, rates)
        + _at_sites(OPENING_STOCK, initial > 0, _unpaid(rates), leaves=False, low=initial, high=initial)
    )
    if LOST not in rates or LOST in network.rates:
        return flows
    lost = np.outer(np.array(rates) == LOST, flows.loss * network.sizes[flows.product])
    is_shipment = flows.role == SHIPMENT
    return replace(flows, transport=flows.transport + lost * is_shipment, charges=flows.charges + lost * ~is_shipment)


def removals(network: ScopedNetwork, nodes: Ints, rates: Sequence[str]) -> Flows:
    """Returns a flow to the outside from each of these nodes, which must be sorted and distinct."""
    where = np.zeros(network.shape, bool)
    where.flat[nodes] = True
    return _at_sites(REMOVAL, where, _unpaid(rates), leaves=True)


def _shipments(network: ScopedNetwork, rates: Sequence[str]) -> Flows:
    lanes, count = network.lanes, len(network.periods)
    arrival = np.arange(count) + np.nan_to_num(lanes.narrowest(LEAD_PERIODS)).clip(max=count).astype(int)
    exists = np.any([~np.isnan(rates) for rates in network.rates.values()], axis=0) & (arrival < count)
    period, product, route = np.nonzero(exists.T)
    at = route, product, period
    origin, destination = (network.site_names.get_indexer(network.routes[end])[route] for end in ("from", "to"))
    tail = np.ravel_multi_index((origin, product, period), network.shape)
    head = np.ravel_multi_index((destination, product, arrival[at]), network.shape)
    loss = np.nan_to_num(lanes.narrowest(LOSS_SHARE)[at])
    low, high = np.nan_to_num(lanes.split("min")[0][at]), _or_unlimited(lanes.split("max")[0][at])
    transport = np.array([network.rates[name][at] if name in network.rates else 0 * loss for name in rates])
    transport[np.isnan(transport)] = 0.0
    handling = network.charges(HANDLING, rates)[1].reshape(len(rates), -1)[:, head] * (1 - loss)
    return Flows(np.full(len(route), SHIPMENT), *at, tail, head, low, high, loss, transport, handling)


def _stocks(network: ScopedNetwork, rates: Sequence[str]) -> Flows:
    """A site keeps a product if it has for it a storage, an initial or final stock, or a holding charge."""
    sites, is_last = network.sites, np.arange(len(network.periods)) == len(network.periods) - 1
    is_charged, holding = network.charges(HOLDING, rates)
    is_said = np.any([is_charged, *(~np.isnan(sites.narrowest(name)) for name in STOCK_COLUMNS)], axis=0)
    return _at_sites(
        STOCK,
        np.broadcast_to(is_said.any(axis=2, keepdims=True), network.shape),
        holding,
        leaves=True,
        low=np.nan_to_num(sites.split(FINAL_STOCK)[0]) * is_last,
        high=_or_unlimited(sites.split(STORAGE)[0]),
        loss=np.nan_to_num(sites.narrowest(LOSS_SHARE)) * ~is_last,
    )


def _draws(network: ScopedNetwork, rates: Sequence[str]) -> Flows:
    """A site makes the products that have a supply of their own there. If none has, it makes any."""
    own, shared = network.sites.split("supply")
    lists_products = ~np.isnan(own).all(axis=(1, 2), keepdims=True)
    most = np.where(lists_products, own, shared / network.sizes[:, None])
    return _at_sites(DRAW, most > 0, network.charges(SUPPLY, rates)[1], leaves=False, high=most)


def _at_sites(
    role: int,
    where: Mask,
    charges: Floats,
    leaves: bool,
    low: Floats | float = 0.0,
    high: Floats | float = np.inf,
    loss: Floats | float = 0.0,
) -> Flows:
    """Returns a flow between the outside and each node of the cube `where`. Stock leads to the next period instead."""
    site, product, period = np.nonzero(where)
    node, outside = np.flatnonzero(where), np.full(len(site), OUTSIDE)
    other = np.where(period + 1 < where.shape[2], node + 1, OUTSIDE) if role == STOCK else outside
    tail, head = (node, other) if leaves else (other, node)
    least, most, lost = (np.broadcast_to(values, where.shape)[where] for values in (low, high, loss))
    paid = np.broadcast_to(charges, (len(charges), *where.shape))[:, where]
    return Flows(np.full(len(site), role), site, product, period, tail, head, least, most, lost, 0 * paid, paid)


def _unpaid(rates: Sequence[str]) -> Floats:
    return np.zeros((len(rates), 1, 1, 1))


def _or_unlimited(limits: Floats) -> Floats:
    return np.where(np.isnan(limits), np.inf, limits)
