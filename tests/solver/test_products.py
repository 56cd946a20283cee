"""Seeded synthetic networks with products and periods, against a linear program that is written out directly."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

import bmtsp

PRODUCTS, PERIODS = ("juice", "kegs"), (1, 2, 3)
PLANTS, STORES, SHOPS = ("P1", "P2"), ("S1", "S2"), ("C1", "C2", "C3")
CRITERIA = ["cost", "co2"]
HOLDING, SHORTFALL = np.array([1, 0.5]), np.array([90, 70])


def short_tables(seed):
    """All products share each plant's supply, and each store's throughput and storage."""
    rng = np.random.default_rng(seed)
    sites = [{"site": plant, "supply": rng.integers(8, 20)} for plant in PLANTS]
    for store in STORES:
        limits = {"throughput": rng.integers(10, 25), "storage": rng.integers(3, 15)}
        sites.append({"site": store, **limits, "loss share": rng.choice([0, 0.1])})
    for shop, product, period in itertools.product(SHOPS, PRODUCTS, PERIODS):
        sites.append({"site": shop, "product": product, "period": period, "demand": rng.integers(0, 3 * period)})
    lanes = pd.DataFrame(
        [*itertools.product(PLANTS, STORES), *itertools.product(STORES, SHOPS)], columns=["from", "to"]
    )
    lanes["cost"] = rng.integers(1, 9, len(lanes))
    lanes["co2"] = 10 - lanes["cost"] + rng.integers(-1, 2, len(lanes))
    lanes["lead periods"], lanes["loss share"] = rng.choice([0, 0, 1], len(lanes)), rng.choice([0, 0.2], len(lanes))
    charges = [*(("holding", store, *HOLDING) for store in STORES), ("shortfall", "*", *SHORTFALL)]
    return {
        "sites": pd.DataFrame(sites),
        "lanes": lanes,
        "charges": pd.DataFrame(charges, columns=["charge", "site", *CRITERIA]),
        "products": pd.DataFrame({"product": PRODUCTS, "size": rng.choice([0.5, 1, 2], 2)}),
    }


def least_weighted_total(tables, weights):
    """Each variable is a rate, a bound, and its entries in the balances and in the shared limits, which go by name."""
    limits = tables["sites"].drop_duplicates("site").set_index("site")
    demand = tables["sites"].dropna(subset="demand").set_index(["site", "product", "period"])["demand"].to_dict()
    variables = []
    for (product, size), period in itertools.product(tables["products"].to_numpy(), PERIODS):
        for plant in PLANTS:
            variables.append((0, None, {(plant, product, period): 1}, {(plant, "supply", period): size}))
        for shop in SHOPS:
            variables.append(
                (size * SHORTFALL @ weights, demand[shop, product, period], {(shop, product, period): 1}, {})
            )
        for store in STORES:
            later = {(store, product, period + 1): 1 - limits["loss share"][store]} if period + 1 in PERIODS else {}
            held = {(store, product, period): -1} | later
            variables.append((size * HOLDING @ weights, None, held, {(store, "storage", period): size}))
        for origin, end, *rates, lead, loss in tables["lanes"].to_numpy():
            if period + lead in PERIODS:
                moved = {(origin, product, period): -1, (end, product, period + lead): 1 - loss}
                through = {(end, "throughput", period + lead): size * (1 - loss)} if end in STORES else {}
                variables.append((size * np.dot(rates, weights), None, moved, through))
    rates, most, balances, shared = zip(*variables, strict=True)
    nodes, rules = (sorted({name for entries in own for name in entries}) for own in (balances, shared))
    return linprog(
        rates,
        [[entries.get(rule, 0) for entries in shared] for rule in rules],
        [limits[kind][site] for site, kind, _ in rules],
        [[entries.get(node, 0) for entries in balances] for node in nodes],
        [demand.get(node, 0) for node in nodes],
        [(0, bound) for bound in most],
    ).fun


@pytest.mark.parametrize("method", ["direct", "sweep", "decomposition"])
@pytest.mark.parametrize("seed", range(3))
def test_the_front_is_that_of_the_plain_program(seed, method):
    """A convex front is exact if it is optimal at both ends and under the weights of each of its segments."""
    tables = short_tables(seed)
    front = bmtsp.solve(bmtsp.Instance.from_tables(**tables, criteria=CRITERIA), method)
    points = front.points.to_numpy()[:, :2]
    assert (front.complete, len(points) > 1) == (True, True)
    for weights in (*np.eye(2), *np.abs(np.diff(points, axis=0))[:, ::-1]):
        weights = weights / weights.sum()
        assert (points @ weights).min() == pytest.approx(least_weighted_total(tables, weights), rel=1e-8)
