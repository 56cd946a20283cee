"""The direct method: Phase I over one warm-started HiGHS model."""

from __future__ import annotations

from bmtsp.solver.control import Stop
from bmtsp.solver.highs import NetworkProgram
from bmtsp.solver.network import Network
from bmtsp.solver.search.dichotomy import Dichotomy


def direct(network: Network, stop: Stop) -> Dichotomy:
    """Returns a search over the weights in which HiGHS solves each weighted problem whole."""
    program = NetworkProgram(network, stop)
    return Dichotomy(network, lambda weights: (program.minimise(network.weighted(weights)), ()), break_ties=False)
