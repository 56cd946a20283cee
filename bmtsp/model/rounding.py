"""Removes the traces of floating-point arithmetic from results, and nothing more."""

from __future__ import annotations

import numpy as np

from bmtsp.model import tolerances
from bmtsp.model.schema import Floats

SHORT_DIGITS = 10
"""A decimal is short if it has at most this many significant digits."""
LARGEST_EXACT_POWER = 22
"""The largest power of ten that a float holds exactly."""


def tidy(values: Floats) -> Floats:
    """Rounds each value that differs from a short decimal only in its last bits, so that 5.999999999999999 is 6."""
    size = np.abs(values)
    decimals = SHORT_DIGITS - np.ceil(np.log10(np.where(size > 0, size, 1.0)))
    scale = 10.0 ** np.clip(decimals, 0, LARGEST_EXACT_POWER)
    short = np.rint(values * scale) / scale
    return np.where(np.abs(short - values) <= tolerances.SHORT_DECIMAL * size, short, values) + 0.0


def cleaned(values: Floats, size: Floats) -> Floats:
    """Tidies differences between terms of this `size`, and makes 0 of those that are only the terms' rounding."""
    return np.where(np.abs(values) <= tolerances.PLAN_FLOOR * size, 0.0, tidy(values))


def running_sum(terms: Floats) -> Floats:
    """Returns `cumsum` down the rows, with its rounding errors added back by Knuth's two-sum."""
    total = np.cumsum(terms, axis=0)
    before = np.concatenate([np.zeros_like(total[:1]), total[:-1]])
    taken = total - before
    return total + np.cumsum((before - (total - taken)) + (terms - taken), axis=0)
