"""From an instance to its front."""

from bmtsp.solver.solving import METHODS, check, solve

__all__ = ["METHODS", "check", "solve"]
