"""Every way in which goods move, each as a lane between two nodes. A node is a site for one product in one period.

Each product has one more node, the outside, with unlimited supply. All that is supplied comes from there, and all that
leaves the network other than as demand goes back: losses, the inputs of recipes and the last period's stock. What the
outside gives on balance is thus the demand that is met, so none of these flows needs an artificial bound.
"""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np

from bmtsp.model.expand.products.scopes import ScopedNetwork
from bmtsp.model.schema import HANDLING, SUPPLY, Floats, Ints, Mask
from bmtsp.model.tables.short_descriptions import (
    FINAL_STOCK,
    HOLDING,
    INITIAL_STOCK,
    LEAD_PERIODS,
    LOSS_SHARE,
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
    """Arrays with an entry for each flow. Those of rates have a row for each criterion."""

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


def moves(network: ScopedNetwork, criteria: tuple[str, str]) -> Flows:
    """Returns all flows but the removals, with the shipments first, by period and then by product."""
    initial = np.nan_to_num(network.sites.split(INITIAL_STOCK)[0]) * (np.arange(len(network.periods)) == 0)
    return (
        _shipments(network, criteria)
        + _stocks(network, criteria)
        + _draws(network, criteria)
        + _at_sites(OPENING_STOCK, initial > 0, leaves=False, low=initial, high=initial)
    )


def removals(network: ScopedNetwork, nodes: Ints) -> Flows:
    """Returns a flow to the outside from each of these nodes, which must be sorted and distinct."""
    where = np.zeros(network.shape, bool)
    where.flat[nodes] = True
    return _at_sites(REMOVAL, where, leaves=True)


def _shipments(network: ScopedNetwork, criteria: tuple[str, str]) -> Flows:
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
    transport = np.nan_to_num([network.rates[name][at] for name in criteria])
    handling = network.charges(HANDLING, criteria)[1].reshape(2, -1)[:, head] * (1 - loss)
    return Flows(np.full(len(route), SHIPMENT), *at, tail, head, low, high, loss, transport, handling)


def _stocks(network: ScopedNetwork, criteria: tuple[str, str]) -> Flows:
    """A site keeps a product if it has for it a storage, an initial or final stock, or a holding charge."""
    sites, is_last = network.sites, np.arange(len(network.periods)) == len(network.periods) - 1
    is_charged, holding = network.charges(HOLDING, criteria)
    is_said = np.any([is_charged, *(~np.isnan(sites.narrowest(name)) for name in STOCK_COLUMNS)], axis=0)
    return _at_sites(
        STOCK,
        np.broadcast_to(is_said.any(axis=2, keepdims=True), network.shape),
        leaves=True,
        low=np.nan_to_num(sites.split(FINAL_STOCK)[0]) * is_last,
        high=_or_unlimited(sites.split(STORAGE)[0]),
        loss=np.nan_to_num(sites.narrowest(LOSS_SHARE)) * ~is_last,
        charges=holding,
    )


def _draws(network: ScopedNetwork, criteria: tuple[str, str]) -> Flows:
    """A site makes the products that have a supply of their own there. If none has, it makes any."""
    own, shared = network.sites.split("supply")
    lists_products = ~np.isnan(own).all(axis=(1, 2), keepdims=True)
    most = np.where(lists_products, own, shared / network.sizes[:, None])
    return _at_sites(DRAW, most > 0, leaves=False, high=most, charges=network.charges(SUPPLY, criteria)[1])


def _at_sites(
    role: int,
    where: Mask,
    leaves: bool,
    low: Floats | float = 0.0,
    high: Floats | float = np.inf,
    loss: Floats | float = 0.0,
    charges: Floats | float = 0.0,
) -> Flows:
    """Returns a flow between the outside and each node of the cube `where`. Stock leads to the next period instead."""
    site, product, period = np.nonzero(where)
    node, outside = np.flatnonzero(where), np.full(len(site), OUTSIDE)
    other = np.where(period + 1 < where.shape[2], node + 1, OUTSIDE) if role == STOCK else outside
    tail, head = (node, other) if leaves else (other, node)
    least, most, lost = (np.broadcast_to(values, where.shape)[where] for values in (low, high, loss))
    paid = np.broadcast_to(charges, (2, *where.shape))[:, where]
    return Flows(np.full(len(site), role), site, product, period, tail, head, least, most, lost, 0 * paid, paid)


def _or_unlimited(limits: Floats) -> Floats:
    return np.where(np.isnan(limits), np.inf, limits)
