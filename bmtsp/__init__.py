"""Exact trade-offs between two criteria in multistage transshipment networks."""

from bmtsp.errors import BmtspError, InfeasibleError, InputError, SolverError, UnboundedError
from bmtsp.files import read, write
from bmtsp.front import Front, solve
from bmtsp.model.expand.tariffs import lanes_from
from bmtsp.model.instance import Instance
from bmtsp.plan import Plan

__all__ = [
    "BmtspError",
    "Front",
    "InfeasibleError",
    "InputError",
    "Instance",
    "Plan",
    "SolverError",
    "UnboundedError",
    "lanes_from",
    "read",
    "solve",
    "write",
]
