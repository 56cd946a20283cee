"""Deals with numbers that a spreadsheet has rounded, so that they almost agree."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from bmtsp import words
from bmtsp.model import tolerances
from bmtsp.model.compiled.arrays import Arrays
from bmtsp.model.schema import Floats, Mask
from bmtsp.notices import Code, Notice

LARGEST_DENOMINATOR = 1_000
"""A long decimal is taken for a fraction only if that has at most this denominator."""
MOST_TWINS = 3


def balanced(arrays: Arrays) -> tuple[Arrays, list[Notice]]:
    """Mends a supply that falls short of demand only by rounding. Returns the arrays and a notice of that.

    Long decimals are first taken for the fractions that they stand for. If that is not enough, the supplies are scaled
    up. Each group of sites that lanes connect is balanced by itself.
    """
    amounts = np.array([arrays.supply, arrays.demand])
    long = _is_long(amounts)
    if not long.any():
        return arrays, []
    lanes = sp.coo_array((np.ones(len(arrays.tail)), (arrays.tail, arrays.head)), shape=(amounts.shape[1],) * 2)
    _, group = connected_components(lanes, directed=False)
    supply, demand, long_total = (
        np.bincount(group, own) for own in (*amounts, np.where(long, amounts, 0.0).sum(axis=0))
    )
    short = demand - supply
    mended = (short > tolerances.SHORT_DECIMAL * demand) & (short <= tolerances.ROUNDED * long_total)
    if not mended.any():
        return arrays, []
    amounts[long & mended[group]] = [_fraction(amount) for amount in amounts[long & mended[group]]]
    supply, demand = (np.bincount(group, own) for own in amounts)
    stretch = np.divide(demand, supply, out=np.ones(len(supply)), where=mended & (demand > supply))
    notice = (
        f"Supply is {words.number(short[mended].sum(), 2)} short of demand. That is rounding in the amounts' last "
        "digits, so they were taken to balance."
    )
    return replace(arrays, supply=amounts[0] * stretch[group], demand=amounts[1]), [Notice.note(notice, Code.ROUNDING)]


def _is_long(amounts: Floats) -> Mask:
    """Says which amounts have nine significant digits or more, and are not whole hundredths."""
    sizes = np.where((amounts > 0) & (amounts < np.inf), amounts, 1.0)
    digits = sizes / 10.0 ** (np.floor(np.log10(sizes)) - 7)
    return (np.abs(digits - np.rint(digits)) > 1e-6) & (np.abs(sizes * 100 - np.rint(sizes * 100)) > sizes * 1e-13)


def _fraction(amount: float) -> float:
    near = float(Fraction(amount).limit_denominator(LARGEST_DENOMINATOR))
    return near if abs(near - amount) <= tolerances.ROUNDED * amount else amount


def twin_links(arrays: Arrays) -> list[Notice]:
    """Returns a notice for each pair of equalities whose terms are almost, but not quite, in proportion."""
    matrix, alike = arrays.link_matrix, defaultdict(list)
    for link in np.flatnonzero(arrays.link_low == arrays.link_high):
        own = slice(*matrix.indptr[link : link + 2])
        if own.stop - own.start > 1:
            order = np.argsort(matrix.indices[own])
            terms = matrix.data[own][order]
            terms = terms / np.copysign(np.abs(terms).max(), terms[0])
            # Twins have almost the same weighted sum of terms, so sorting by one, with any weights, pairs them.
            alike[matrix.indices[own][order].tobytes()].append((terms @ np.cos(np.arange(len(terms))), link, terms))
    pairs = [
        sorted((first[1], second[1]))
        for links in alike.values()
        for first, second in pairwise(sorted(links, key=lambda entry: entry[:2]))
        if tolerances.SHORT_DECIMAL < np.abs(first[2] - second[2]).max() < tolerances.TWINS
    ]
    return [
        Notice.note(
            f"The links {words.quoted([arrays.link_names[link] for link in pair])} say almost the same. What sets them "
            "apart is as small as rounding, yet it binds the plans, and the front may have false corners. "
            "If they are one rule, remove one.",
            Code.ROUNDING,
        )
        for pair in pairs[:MOST_TWINS]
    ]
