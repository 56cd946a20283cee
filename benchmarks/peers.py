"""Other ways to the same front, each a search over the weights: cold SciPy, warm HiGHS and warm LEMON."""

from __future__ import annotations

import statistics
import time
from collections.abc import Callable

import numpy as np
import scipy.sparse as sp
from scipy.optimize import Bounds, LinearConstraint, milp

from bmtsp.solver.control import Stop
from bmtsp.solver.highs import NetworkProgram
from bmtsp.solver.network import Network

Minimise = Callable[[np.ndarray], np.ndarray]
SAMPLE_SECONDS = 4.0
MOST_SAMPLES = 30


def cold_scipy(network: Network) -> Minimise:
    bounds = np.r_[network.demand, network.link_low], np.r_[network.demand, network.link_high]
    rows = LinearConstraint(sp.vstack([network.incidence, network.links]), *bounds)
    return lambda cost: milp(cost, constraints=rows, bounds=Bounds(network.low, network.high)).x


def warm_highs(network: Network) -> Minimise:
    return NetworkProgram(network, Stop()).minimise


def estimate(network: Network, minimise: Minimise, points: np.ndarray, warm: bool) -> float:
    """Seconds for the 2P - 1 solves that a search takes, from the median of a few at neighbouring weights.

    Neighbouring weights are a warm solver's easiest case. Each solve also checks an edge of the front.
    """
    seconds: list[float] = []
    for left in range(len(points) // 3, len(points) - 1):
        weights = np.abs(points[left + 1] - points[left])[::-1]
        cost, start = (weights / weights.sum()) @ network.rates, time.perf_counter()
        flow = minimise(cost)
        seconds.append(time.perf_counter() - start)
        np.testing.assert_allclose(weights @ (network.rates @ flow), weights @ points[left], rtol=1e-9)
        if sum(seconds[warm:]) > SAMPLE_SECONDS or len(seconds) > MOST_SAMPLES:
            break
    return statistics.median(seconds[warm:]) * (2 * len(points) - 1)


def warm_lemon(network: Network, points: np.ndarray) -> float:
    """Seconds for a full search, part by part. LEMON takes whole numbers, balanced stages and no links."""
    import pylmcf

    start, ends = time.perf_counter(), []
    for part in network.parts():
        lanes = len(part.lanes)
        order = np.lexsort((part.head[:lanes], part.tail[:lanes]))
        graph = pylmcf.Graph(part.root, part.tail[order].astype(np.int64), part.head[order].astype(np.int64))
        supply = np.bincount(part.head[lanes:], part.high[lanes:], part.root)
        graph.set_node_supply((supply - part.demand).astype(np.int64))
        graph.set_edge_capacities(np.full(lanes, int(supply.sum())))
        ends.append(_search(graph, part.rates[:, order].astype(np.int64)))
    seconds = time.perf_counter() - start
    np.testing.assert_allclose(np.sum(ends, axis=0), points[[0, -1]])
    return seconds


def _search(graph, rates: np.ndarray) -> list[np.ndarray]:
    """Runs the search over the weights on one LEMON graph, and returns the two ends of the front."""

    def best(weights) -> np.ndarray:
        graph.set_edge_costs(weights[0] * rates[0] + weights[1] * rates[1])
        graph.solve()
        used = np.flatnonzero(flow := graph.result())
        return rates[:, used] @ flow[used]

    ends = [best((10**6, 1)), best((1, 10**6))]
    pairs = [ends]
    while pairs:
        left, right = pairs.pop()
        weights = np.abs(right - left)[::-1]
        if weights @ (point := best(weights)) < weights @ left:
            pairs += [(point, right), (left, point)]
    return ends
