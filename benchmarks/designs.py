"""Seeded synthetic networks under design rules, each built on `networks.depots`."""

from __future__ import annotations

import numpy as np
import pandas as pd

import bmtsp
from benchmarks.networks import CRITERIA, depots

__all__ = ["counted", "fewest", "slowest", "sourced", "trucks"]


def counted(candidates: int, count: int, most: int) -> bmtsp.Instance:
    """The depots come in two sizes, and at most `most` of them may open."""
    tables = _tables(candidates, count)
    share, charges = tables["sites"]["demand"].sum() / most, tables["charges"]
    sizes = (("small", 0.8, 1.0), ("large", 1.8, 1.7))
    tables["charges"] = pd.concat(
        charges.assign(level=level, max=np.ceil(room * share), cost=price * charges["cost"])
        for level, room, price in sizes
    )
    return bmtsp.Instance.from_tables(**tables, limits=_at_most(most), criteria=CRITERIA)


def sourced(candidates: int, count: int, most: int) -> bmtsp.Instance:
    """Each customer takes from one depot. At most `most` open, each for one and a half times its even share."""
    tables = _tables(candidates, count)
    sites = tables["sites"]
    sites["throughput"] = np.where(
        sites["site"].isin(tables["charges"]["site"]), np.ceil(1.5 * sites["demand"].sum() / most), np.inf
    )
    sites["max sources"] = np.where(sites["demand"] > 0, 1, np.nan)
    return bmtsp.Instance.from_tables(**tables, limits=_at_most(most), criteria=CRITERIA)


def trucks(candidates: int, count: int, loads: int) -> bmtsp.Instance:
    """All depots are open, and the plants pay by the truck. All demand would fill `loads` trucks."""
    tables = _tables(candidates, count)
    lanes, full = tables["lanes"], np.ceil(tables["sites"]["demand"].sum() / loads)
    is_trunk = lanes["to"].isin(tables.pop("charges")["site"])
    lanes["max load"] = np.where(is_trunk, full, np.nan)
    lanes["cost per trip"], lanes["cost"] = lanes["cost"] * lanes["max load"], lanes["cost"].mask(is_trunk, 0)
    return bmtsp.Instance.from_tables(**tables, criteria=CRITERIA)


def fewest(candidates: int, count: int) -> bmtsp.Instance:
    """The cost of transport against the number of depots."""
    tables = _tables(candidates, count)
    tables["charges"]["cost"] = 0
    return bmtsp.Instance.from_tables(**tables, criteria=("cost", "open sites"))


def slowest(candidates: int, count: int) -> bmtsp.Instance:
    """All depots are open. The cost against the hours of the longest lane in use."""
    return bmtsp.Instance.from_tables(
        **_tables(candidates, count) | {"charges": None}, criteria=("cost", "longest hours")
    )


def _tables(candidates: int, count: int) -> dict[str, pd.DataFrame]:
    tables = depots(candidates, count).tables
    return tables | {"sites": tables["sites"].assign(throughput=np.inf)}


def _at_most(most: int) -> pd.DataFrame:
    return pd.DataFrame({"measure": ["open sites"], "max": [most]})
