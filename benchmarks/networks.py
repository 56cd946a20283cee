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


def depots(candidates: int, count: int, seed: int = 0) -> bmtsp.Instance:
    """Three plants reach each customer through its eight nearest depots, each of which has an opening charge."""
    rng = np.random.default_rng(seed)
    names = [_names(kind, size) for kind, size in (("plant", 3), ("depot", candidates), ("customer", count))]
    places = [rng.uniform(0, 1000, (len(own), 2)) for own in names]
    demand, lanes = rng.integers(20, 150, count), []
    for leg, per_km in enumerate((0.03, 0.1)):
        km = np.linalg.norm(places[leg][:, None] - places[leg + 1], axis=2)
        tail, head = np.nonzero(km.argsort(axis=0).argsort(axis=0) < 8)
        ends = {"from": np.array(names[leg])[tail], "to": np.array(names[leg + 1])[head]}
        lanes.append(_rates(rng, km[tail, head] * per_km).assign(**ends))
    amounts = ({"supply": demand.sum() / 2}, {"throughput": np.ceil(5 * demand.sum() / candidates)}, {"demand": demand})
    sites = pd.concat([pd.DataFrame({"site": own, **amount}) for own, amount in zip(names, amounts, strict=True)])
    charge = (rng.uniform(10, 20, candidates) * demand.sum() / candidates).round()
    charges = pd.DataFrame({"charge": "opening", "site": names[1], "cost": charge})
    return bmtsp.Instance(sites, pd.concat(lanes), criteria=CRITERIA, charges=charges)


def customers(plants: int, count: int, links: int = 0, seed: int = 0) -> bmtsp.Instance:
    """A few plants, with a tenth to spare, serve many customers."""
    rng = np.random.default_rng(seed)
    lanes = _all_pairs(rng, _names("plant", plants), _names("customer", count)).assign(stage=1, to_stage=1)
    demand = rng.integers(20, 150, count)
    return _with_quotas(rng, _amounts(1, lanes, np.ceil(1.1 * demand.sum() / plants), demand), lanes, links)


def products(kinds: int, count: int, links: int, seed: int = 0) -> bmtsp.Instance:
    """A stage for each product, from ten plants. On `links` of the routes all products share one capacity."""
    rng = np.random.default_rng(seed)
    routes = _all_pairs(rng, _names("plant", 10), _names("customer", count))
    demand = rng.integers(1, 40, (kinds, count))
    sites = [_amounts(kind, routes, np.ceil(own.sum() / 7), own) for kind, own in enumerate(demand, 1)]
    lanes = [
        routes.assign(stage=kind, **(routes[list(CRITERIA)] * rng.uniform(0.5, 2, 2)).round(2))
        for kind in range(1, kinds + 1)
    ]
    shared = routes[["from", "to"]].assign(relation="<=", rhs=np.tile(np.ceil(demand.sum(axis=0) * 0.4), 10))
    rules = shared.sample(links, random_state=seed).assign(link=range(links))
    return bmtsp.Instance(pd.concat(sites), pd.concat(lanes), rules, criteria=CRITERIA)


def periods(days: int, count: int, seed: int = 0) -> bmtsp.Instance:
    """Three plants and five depots that hold stock overnight, with a yearly peak and a rail quota each day."""
    rng = np.random.default_rng(seed)
    plants, depots, served = _names("plant", 3), _names("depot", 5), _names("customer", count)
    legs = [(plants, depots), (depots, served)]
    daily = pd.concat(_all_pairs(rng, *leg).assign(mode=mode) for leg in legs for mode in ("road", "rail"))
    stock = pd.DataFrame({"from": depots, "to": depots, "mode": "", "cost": 0.3, "hours": 0.6})
    day = pd.DataFrame({"stage": np.arange(1, days + 1)})
    lanes = [day.assign(to_stage=day["stage"]).merge(daily, how="cross")]
    lanes.append(day[:-1].assign(to_stage=day["stage"] + 1).merge(stock, how="cross"))
    supplies = day.merge(pd.DataFrame({"site": plants, "supply": 34 * count}), how="cross")
    demands = day.merge(pd.DataFrame({"site": served}), how="cross")
    season = 1 - 0.4 * np.sin(2 * np.pi * demands["stage"] / days)
    demands["demand"] = np.rint(rng.integers(20, 150, len(demands)) * season)
    rules = day.assign(**{"link": day["stage"], "from": "*", "to": "*"}, mode="rail", relation="<=", rhs=50 * count)
    return bmtsp.Instance(pd.concat([supplies, demands]), pd.concat(lanes), rules, criteria=CRITERIA)


def yields(steps: int, count: int, seed: int = 0) -> bmtsp.Instance:
    """Each site passes on only a share of what it got. A link says so, as a stage cannot lose goods: within one, what
    arrives is led back to where it came from."""
    rng = np.random.default_rng(seed)
    sites, lanes, terms = [], [], []
    for step in range(1, steps + 1):
        here, there = _names(f"tier {step} site", count), _names(f"tier {step + 1} site", count)
        lanes.append(_all_pairs(rng, here, there).assign(stage=step, mode="road"))
        sites.append(_amounts(step, lanes[-1], 1e6, rng.integers(20, 150, count) * (step == steps)))
        if step < steps:
            lanes.append(pd.DataFrame({"stage": step, "from": there, "to": here, "mode": "", "cost": 0, "hours": 0}))
            share = rng.uniform(0.85, 0.99, count).round(3)
            terms.append(pd.DataFrame({"link": there, "stage": step, "from": "*", "to": there, "coefficient": share}))
            terms.append(pd.DataFrame({"link": there, "stage": step + 1, "from": there, "to": "*", "coefficient": -1}))
    rules = pd.concat(terms).assign(mode="road", relation="=", rhs=0)
    return bmtsp.Instance(pd.concat(sites), pd.concat(lanes), rules, criteria=CRITERIA)


def seasons(kinds: int, weeks: int, count: int, seed: int = 0) -> bmtsp.Instance:
    """Products over periods, which share the supply of four plants and the throughput and storage of twelve depots.

    Each customer has lanes from its four nearest depots. The plants cannot meet the peak of demand without stock,
    so there must be periods before the peak: four or more in all.
    """
    return bmtsp.Instance.from_tables(**_season_tables(kinds, weeks, count, seed), criteria=CRITERIA)


def perishables(kinds: int, weeks: int, count: int, seed: int = 0) -> bmtsp.Instance:
    """The same network as `seasons`, but each depot loses 3% of its stock in every period."""
    tables = _season_tables(kinds, weeks, count, seed)
    tables["sites"]["loss share"] = np.where(tables["sites"]["group"] == "depot", 0.03, np.nan)
    return bmtsp.Instance.from_tables(**tables, criteria=CRITERIA)


def _season_tables(kinds: int, weeks: int, count: int, seed: int) -> dict[str, pd.DataFrame]:
    """Returns the short tables of `seasons`."""
    rng = np.random.default_rng(seed)
    plants, depots, served = _names("plant", 4), _names("depot", 12), _names("customer", count)
    goods = pd.DataFrame({"product": _names("product", kinds), "size": rng.integers(1, 5, kinds) / 2})
    calendar = pd.DataFrame({"period": np.arange(1, weeks + 1)})
    demands = pd.DataFrame({"site": served}).merge(goods, how="cross").merge(calendar, how="cross")
    season = 1 + 0.35 * np.cos(2 * np.pi * (demands["period"] / weeks - 0.6))
    demands["demand"] = np.rint(rng.integers(5, 30, len(demands)) * season)
    weekly = (demands["demand"] * demands.pop("size")).sum() / weeks
    limits = {"throughput": np.ceil(weekly / 6), "storage": np.ceil(weekly * weeks / 60)}
    sites = [
        pd.DataFrame({"site": plants, "group": "plant", "supply": np.ceil(0.31 * weekly)}),
        pd.DataFrame({"site": depots, "group": "depot", **limits}),
        demands,
    ]
    deliveries = _all_pairs(rng, depots, served).assign(mode="road")
    is_near = (deliveries["cost"] + deliveries["hours"]).groupby(deliveries["to"]).rank(method="first") <= 4
    lanes = [
        _all_pairs(rng, plants, depots).assign(mode="road"),
        _all_pairs(rng, plants, depots).assign(mode="rail", max=np.ceil(weekly / 30)),
        deliveries[is_near],
    ]
    making = pd.DataFrame({"charge": "supply", "site": plants}).merge(goods[["product"]], how="cross")
    making[list(CRITERIA)] = rng.integers(10, 50, (len(making), 2))
    holding = pd.DataFrame({"charge": ["holding"], "site": "depot", "cost": 1.5, "hours": 1})
    tables = {"sites": sites, "lanes": lanes, "charges": [making, holding], "products": [goods], "periods": [calendar]}
    return {name: pd.concat(parts, ignore_index=True) for name, parts in tables.items()}


def _names(kind: str, count: int) -> np.ndarray:
    return np.array([f"{kind} {k}" for k in range(count)], object)


def _all_pairs(rng: np.random.Generator, origins: np.ndarray, destinations: np.ndarray) -> pd.DataFrame:
    """The origins lie on a ring among the destinations, so that their number alone fixes where they are."""
    angle = 2 * np.pi * np.arange(len(origins)) / len(origins)
    ring, places = 35 * np.c_[np.cos(angle), np.sin(angle)], rng.uniform(-50, 50, (len(destinations), 2))
    tail, head = np.indices((len(origins), len(destinations))).reshape(2, -1)
    rates = _rates(rng, np.linalg.norm(ring[tail] - places[head], axis=1)).round(2)
    return rates.assign(**{"from": origins[tail], "to": destinations[head]})


def _amounts(stage: int, lanes: pd.DataFrame, supply: float, demand: np.ndarray) -> pd.DataFrame:
    origins = pd.DataFrame({"site": lanes["from"].unique(), "supply": supply})
    return pd.concat([origins, pd.DataFrame({"site": lanes["to"].unique(), "demand": demand})]).assign(stage=stage)


def _rates(rng: np.random.Generator, distance: np.ndarray) -> pd.DataFrame:
    """Returns random rates for lanes of these distances. The faster a lane is, the more it costs."""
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
