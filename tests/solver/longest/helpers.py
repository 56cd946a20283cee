"""Tiny synthetic networks of plants and shops, and their fronts against the longest lane by trying everything."""

from itertools import product

import numpy as np
import pandas as pd
from scipy.optimize import linprog

import bmtsp


def random_tables(seed, plants=3, shops=5, link=False, openings=False):
    """Returns a full matrix of lanes whose costs and hours often tie. The link takes fractions to meet exactly."""
    rng = np.random.default_rng(seed)
    origins, demand = [f"P{k}" for k in range(plants)], rng.integers(2, 9, shops)
    sites = [{"site": name, "supply": np.ceil(0.6 * demand.sum())} for name in origins]
    sites += [{"site": f"S{k}", "demand": wanted} for k, wanted in enumerate(demand)]
    lanes = pd.DataFrame(product(origins, (f"S{k}" for k in range(shops))), columns=["from", "to"])
    lanes = lanes.assign(cost=rng.integers(1, 9, len(lanes)), hours=rng.integers(1, 13, len(lanes)))
    tables = {"sites": pd.DataFrame(sites), "lanes": lanes}
    if link:
        term = {"link": "dock", "from": "P0", "to": "*", "coefficient": 2, "relation": "<=", "rhs": 9}
        tables["links"] = pd.DataFrame([term])
    if openings:
        tables["charges"] = pd.DataFrame({"site": origins, "charge": "opening", "cost": rng.integers(5, 30, plants)})
    return tables


def instance_of(tables, criteria=("cost", "longest hours"), **further):
    return bmtsp.Instance.from_tables(**tables, criteria=criteria, **further)


def reference_points(tables, whole_units=False, sign=1):
    """Returns the efficient pairs of cost and longest hours, from a program for each length and set of open plants."""
    sites, lanes = tables["sites"].set_index("site"), tables["lanes"]
    supply, demand = sites["supply"].dropna(), sites["demand"].dropna()
    leaving = [(lanes["from"] == name).to_numpy(float) for name in supply.index]
    arriving = [(lanes["to"] == name).to_numpy(float) for name in demand.index]
    most = supply.tolist()
    if "links" in tables:
        leaving, most = [*leaving, 2 * leaving[0]], [*most, 9]
    charges = tables["charges"]["cost"].to_numpy() if "charges" in tables else np.zeros(len(supply))
    choices = list(product((False, True) if "charges" in tables else (True,), repeat=len(supply)))
    points = []
    for hours in np.unique(lanes["hours"]):
        best = np.inf
        for opened in choices:
            usable = (lanes["hours"] <= hours) & lanes["from"].isin(supply.index[list(opened)])
            bounds = [(0, None if is_usable else 0) for is_usable in usable]
            found = linprog(sign * lanes["cost"], leaving, most, arriving, demand, bounds, integrality=int(whole_units))
            best = min(best, found.fun + charges @ opened) if found.status == 0 else best
        if best < (points[-1][0] if points else np.inf) - 1e-7:
            points.append((best, hours))
    return np.array(points[::-1]) * (sign, 1)
