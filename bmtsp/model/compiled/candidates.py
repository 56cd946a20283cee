"""The sites that cost something to open: the candidates."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.errors import Fault
from bmtsp.model.schema import ANY, FORCED, MOST_OPENINGS, OPEN, OPENING, SHUT, Floats, Ints, Mask
from bmtsp.model.tables.cells import Faults, as_text
from bmtsp.notices import Code


class Candidates(NamedTuple):
    """The candidates of an instance. Each is a name, and is open or shut in all of its stages at once."""

    names: tuple[str, ...]
    of_site: Ints
    """For each site, the position of its candidate, or -1 if it is not one."""
    first_site: Ints
    """For each candidate, the first site of its name, where its opening charge is booked."""
    forced_open: Mask
    forced_shut: Mask
    exempt_lanes: Ints = np.zeros(0, int)
    """The lanes that a shut site may use all the same: those that only keep its stock, or take away what it loses."""

    def shut_sites(self, opened: Mask) -> Mask:
        """Says which sites are shut when these candidates are open."""
        return np.r_[~opened, False][self.of_site]

    def listing(self, chosen: Mask, most: int = 6) -> str:
        """Names the chosen candidates within a sentence."""
        return words.listing([name for name, is_chosen in zip(self.names, chosen, strict=True) if is_chosen], most=most)


def candidates_of(
    sites: pd.DataFrame, charges: pd.DataFrame, criteria: tuple[str, str], signs: Floats, faults: Faults
) -> Candidates:
    """Finds the candidates from the opening charges, and adds what is wrong with those to `faults`."""
    is_opening = (charges["charge"] == OPENING).to_numpy()
    if not is_opening.any() and FORCED not in charges:
        return Candidates((), np.full(len(sites), -1, np.int8), np.zeros(0, int), np.zeros(0, bool), np.zeros(0, bool))
    _refuse_unfit(charges, is_opening, criteria, signs, faults)
    is_named = sites["site"].isin(charges["site"][is_opening]).to_numpy()
    of_site, names = pd.factorize(sites["site"].where(is_named))
    if len(names) > MOST_OPENINGS:
        cause = f"{len(names):,} sites have an opening charge, more than the limit of {MOST_OPENINGS:,}."
        faults.add(
            Fault(f"{cause} Remove it from those that are sure to stay open.", "charges", code=Code.OVER_A_LIMIT)
        )
    first_site = np.flatnonzero(is_named & ~sites["site"].duplicated().to_numpy())
    return Candidates(tuple(names), of_site, first_site, *_forced(charges, is_opening, names, faults))


def _refuse_unfit(
    charges: pd.DataFrame, is_opening: Mask, criteria: tuple[str, str], signs: Floats, faults: Faults
) -> None:
    anywhere = is_opening & (charges["site"] == ANY).to_numpy()
    faults.cells(
        anywhere,
        "charges",
        "site",
        lambda _: "an opening charge is for one site. Give each a row.",
        code=Code.AMBIGUOUS,
    )
    for name, sign in zip(criteria, signs, strict=True):
        cause = f"opening a site must not improve {name}. Give 0 or {'more' if sign > 0 else 'less'}."
        improves = is_opening & (sign * charges[name].to_numpy() < 0)
        faults.cells(improves, "charges", name, lambda _, cause=cause: cause, code=Code.OUT_OF_RANGE)  # type: ignore[misc]


def _forced(charges: pd.DataFrame, is_opening: Mask, names: pd.Index, faults: Faults) -> tuple[Mask, Mask]:
    """Says which candidates the user has forced open, and which shut."""
    said = as_text(charges[FORCED]).str.lower() if FORCED in charges else pd.Series("", charges.index)
    wrong = (said != "").to_numpy() & ~(is_opening & said.isin([OPEN, SHUT]).to_numpy())
    faults.cells(
        wrong,
        "charges",
        FORCED,
        lambda _: f'only an opening can be forced, and only "{OPEN}" or "{SHUT}".',
        code=Code.UNKNOWN_NAME,
        needs_advice=True,
    )
    opened, shut = (names.isin(charges["site"][said == word]) for word in (OPEN, SHUT))
    for name in names[opened & shut]:
        faults.add(Fault(f"{name} is forced both open and shut. Keep one.", "charges", code=Code.CONFLICT))
    return opened, shut
