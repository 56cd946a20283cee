"""Seeded synthetic networks of any size. Each has a plan."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy.spatial import Delaunay

import bmtsp

CRITERIA = ("cost", "hours")


def mesh(stages: int, sites: int, links: int = 0, seed: int = 0) -> bmtsp.Instance:
    """Balanced stages in which every site may ship to every other. Whole numbers."""
    rng = np.random.default_rng(seed)
    tail, head = np.nonzero(1 - np.eye(sites))
    tables = [_stage(rng, stage, rng.uniform(0, 1000, (sites, 2)), tail, head, sites // 4) for stage in range(stages)]
    return _with_quotas(rng, *(pd.concat(table) for table in zip(*tables, strict=True)), links)


def roads(sites: int, links: int = 0, seed: int = 0) -> bmtsp.Instance:
    """One stage like a road map: each site has lanes only to its neighbours, and one in fifty has a supply."""
    rng = np.random.default_rng(seed)
    places = rng.uniform(0, 100 * np.sqrt(sites), (sites, 2))
    starts, head = Delaunay(places).vertex_neighbor_vertices
    tail = np.repeat(np.arange(sites), np.diff(starts))
    return _with_quotas(rng, *_stage(rng, 0, places, tail, head, max(1, sites // 50)), links)


def chain(legs: int, sites: int, links: int = 0, seed: int = 0) -> bmtsp.Instance:
    """Legs joined by handovers at depots, with limits on depots and lanes, spare supply and decimals."""
    rng = np.random.default_rng(seed)
    places = rng.uniform(0, 1000, (legs + 1, sites, 2))
    names = [np.array([f"tier {tier} site {k}" for k in range(sites)]) for tier in range(legs + 1)]
    tail, head = np.indices((sites, sites)).reshape(2, -1)
    demand = rng.uniform(20, 150, sites).round(1)
    amounts = [
        pd.DataFrame({"stage": 1, "site": names[0], "supply": (rng.permutation(demand) * 1.25).round(1)}),
        pd.DataFrame({"stage": legs, "site": names[-1], "demand": demand}),
    ]
    lanes = []
    for leg in range(1, legs + 1):
        rates = _rates(rng, np.linalg.norm(places[leg - 1, tail] - places[leg, head], axis=1) / 10).round(2)
        ends = {"stage": leg, "from": names[leg - 1][tail], "to": names[leg][head], "to_stage": leg}
        lanes.append(rates.assign(**ends, max=rng.integers(50, 150, len(tail))))
        if leg < legs:
            amounts.append(pd.DataFrame({"stage": leg, "site": names[leg], "throughput": 170}))
            ends = {"stage": leg, "from": names[leg], "to": names[leg], "to_stage": leg + 1}
            lanes.append(pd.DataFrame(ends | dict.fromkeys(CRITERIA, 0)))
    return _with_quotas(rng, pd.concat(amounts), pd.concat(lanes), links, passes=legs)


def _rates(rng: np.random.Generator, distance: np.ndarray) -> pd.DataFrame:
    """The faster a lane, the dearer."""
    pace, handling = rng.uniform(0.6, 1.6, len(distance)), rng.uniform(10, 30, (2, len(distance)))
    return pd.DataFrame({"cost": handling[0] + distance * pace, "hours": handling[1] + distance / pace})


def _stage(
    rng: np.random.Generator, stage: int, places: np.ndarray, tail: np.ndarray, head: np.ndarray, sources: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    names = np.array([f"site {k}" for k in range(len(places))])
    demand = rng.integers(20, 150, len(places)) * (np.arange(len(places)) >= sources)
    supply = np.bincount(rng.integers(0, sources, demand.sum()), minlength=len(places))
    lanes = _rates(rng, np.linalg.norm(places[tail] - places[head], axis=1)).round()
    return (
        pd.DataFrame({"stage": stage + 1, "site": names, "supply": supply, "demand": demand}),
        lanes.assign(**{"stage": stage + 1, "from": names[tail], "to": names[head], "to_stage": stage + 1}),
    )


def _with_quotas(
    rng: np.random.Generator, sites: pd.DataFrame, lanes: pd.DataFrame, links: int, passes: int = 1
) -> bmtsp.Instance:
    """Half of the lanes belong to carriers, each with a quota over all stages that is just short of its share."""
    if not links:
        return bmtsp.Instance(sites, lanes, criteria=CRITERIA)
    carriers = np.array([f"carrier {k}" for k in range(links)])
    inner = (lanes["stage"] == lanes["to_stage"]).to_numpy()
    owner = rng.permutation(np.arange(inner.sum()) % (2 * links))
    modes = np.full(len(lanes), "", object)
    modes[inner] = np.where(owner < links, carriers[owner % links], "own fleet")
    quota = round(0.48 * passes * sites["demand"].sum() / links)
    rules = pd.DataFrame({"link": carriers, "from": "*", "to": "*", "mode": carriers, "relation": "<=", "rhs": quota})
    return bmtsp.Instance(sites, lanes.assign(mode=modes), rules, criteria=CRITERIA)
