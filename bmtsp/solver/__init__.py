"""From an instance to its front."""

from bmtsp.solver.policy import METHODS
from bmtsp.solver.solving import check, solve

__all__ = ["METHODS", "check", "solve"]
