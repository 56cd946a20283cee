"""Finds the lanes that each link term matches, and makes one sparse row of each link."""

from __future__ import annotations

import numpy as np
import pandas as pd
import scipy.sparse as sp

from bmtsp import words
from bmtsp.errors import Fault, InputError
from bmtsp.model.schema import ANY, LANE_KEY, LARGEST_NUMBER, MOST_LINK_ENTRIES, TERM_KEY, Floats, Ints
from bmtsp.model.tables.cells import Faults, as_numbers
from bmtsp.model.tables.handovers import is_handover
from bmtsp.notices import Code


def link_matrix(lanes: pd.DataFrame, links: pd.DataFrame, faults: Faults) -> sp.csr_array:
    """Returns the coefficients with a row per link, in the order of first mention, and a column per lane."""
    link, names = pd.factorize(links["link"])
    if links.empty:
        return sp.csr_array((0, len(lanes)))
    term, lane = matches(lanes, links)
    unmatched = np.bincount(term, minlength=len(links)) == 0

    def fault(row: int) -> Fault:
        cause, hint = _why_unmatched(lanes, links.iloc[row])
        return Fault(cause + hint, "links", row + 1, code=Code.UNKNOWN_NAME, needs_advice=not hint)

    faults.where(unmatched, fault)
    values = _coefficients(lanes, links, term, lane, faults)
    matrix = sp.csr_array((values, (link[term], lane)), shape=(len(names), len(lanes)))
    matrix.eliminate_zeros()
    return matrix


def matches(lanes: pd.DataFrame, terms: pd.DataFrame) -> tuple[Ints, Ints]:
    """Returns every pair of a term and a lane that it matches, as two arrays of positions.

    A handover matches only a term that names both of its ends. Terms with wildcards in the same columns are joined to
    the lanes at once, so the work grows with the matches and not with terms times lanes.
    """
    named = (terms[list(TERM_KEY)] != ANY).to_numpy()
    codes = {name: pd.factorize(lanes[name]) for name, used in zip(TERM_KEY, named.any(axis=0), strict=True) if used}
    inner = np.flatnonzero(~is_handover(lanes))
    found_terms, found_lanes, total = [], [], 0
    for pattern in np.unique(named, axis=0):
        chosen = np.flatnonzero((named == pattern).all(axis=1))
        open_to = np.arange(len(lanes)) if pattern[1] and pattern[2] else inner
        key = np.zeros(len(open_to) + len(chosen), np.int64)
        for name in np.array(TERM_KEY)[pattern]:
            code, values = codes[name]
            column = np.concatenate([code[open_to], values.get_indexer(terms[name].iloc[chosen])]) + 1
            key = pd.factorize(key * (len(values) + 1) + column)[0]
        lane_key, term_key = key[: len(open_to)], key[len(open_to) :]
        wanted = np.flatnonzero(np.isin(lane_key, term_key))
        wanted = wanted[np.argsort(lane_key[wanted], kind="stable")]
        start, stop = (np.searchsorted(lane_key[wanted], term_key, side) for side in ("left", "right"))
        sizes = stop - start
        total += sizes.sum()
        if total > MOST_LINK_ENTRIES:
            raise InputError(
                [
                    Fault(
                        f"the terms match more than the limit of {MOST_LINK_ENTRIES:,} lanes.",
                        "links",
                        code=Code.OVER_A_LIMIT,
                        needs_advice=True,
                    )
                ]
            )
        found_terms.append(np.repeat(chosen, sizes))
        found_lanes.append(open_to[wanted[np.repeat(stop - np.cumsum(sizes), sizes) + np.arange(sizes.sum())]])
    return np.concatenate(found_terms), np.concatenate(found_lanes)


def _coefficients(lanes: pd.DataFrame, links: pd.DataFrame, term: Ints, lane: Ints, faults: Faults) -> Floats:
    """Returns the coefficient for each pair of a term and a lane: the term's number, or the lane's cell it names."""
    numbers, by_column = as_numbers(links["coefficient"])
    values = numbers[term]
    known = links["coefficient"].isin(lanes.columns.drop(list(LANE_KEY))).to_numpy()
    faults.cells(
        by_column & ~known,
        "links",
        "coefficient",
        lambda row: f'"{links["coefficient"][row]}" is neither a number nor a column of numbers in the lanes.',
        code=Code.UNKNOWN_NAME,
        needs_advice=True,
    )
    for name in links["coefficient"][by_column & known].unique():
        chosen = (links["coefficient"] == name).to_numpy()[term]
        values[chosen] = as_numbers(lanes[name])[0][lane[chosen]]
        user = np.full(len(lanes), -1)
        unusable = chosen & ~(np.abs(values) < LARGEST_NUMBER)
        user[lane[unusable]] = term[unusable]

        def cause(row: int, user: Ints = user) -> str:
            return (
                f'the link "{links["link"][user[row]]}" needs a number here for the lane {words.lane(lanes.iloc[row])}.'
            )

        faults.cells(user >= 0, "lanes", name, cause, code=Code.NOT_A_NUMBER, needs_advice=True)
    return values


def _why_unmatched(lanes: pd.DataFrame, term: pd.Series) -> tuple[str, str]:
    """Returns why the term matches no lane, and a hint to append to that, which may be empty."""
    start = f'a term of the link "{term["link"]}" matches no lane'
    phrases = {"stage": "is in stage", "from": "leaves", "to": "goes to", "mode": "has the mode"}
    for name, phrase in phrases.items():
        known = lanes[name].unique()
        if term[name] != ANY and term[name] not in known:
            near = words.near_name(term[name], known)
            return f'{start}: none {phrase} "{term[name]}".', f' Did you mean "{near}"?' if near else ""
    wanted = ", ".join(f'{name} "{term[name]}"' for name in TERM_KEY if term[name] != ANY)
    if ANY in (term["from"], term["to"]):
        return f"{start}: none has {wanted}.", " A handover matches only a term that names both of its ends."
    return f"{start}: none has {wanted}.", ""
