"""Finds the front of an instance. Start with `solving`; docs/methods.md explains the methods."""

from bmtsp.solver.policy import METHODS
from bmtsp.solver.solving import check, solve

__all__ = ["METHODS", "check", "solve"]
