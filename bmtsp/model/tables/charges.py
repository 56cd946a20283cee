"""Brings the charges into their canonical form, and finds the sites that each of them holds for."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.errors import Fault
from bmtsp.model.schema import ANY, OPENING, SITE_KEY, Floats, Ints
from bmtsp.model.tables.cells import Faults, as_numbers
from bmtsp.model.tables.column_reader import ColumnReader
from bmtsp.model.tables.descriptions import CHARGE_TABLE, LANE_TABLE
from bmtsp.model.tables.specs import TableSpec
from bmtsp.notices import Code

MOST_COMPARED = 5_000
"""How many known names are searched for the one that an unknown name may be a misspelling of."""


def clean_charges(frame: pd.DataFrame, lanes: pd.DataFrame, criteria: tuple[str, str], faults: Faults) -> pd.DataFrame:
    """Returns the canonical charges, with a column for each criterion and for each other rate of the lanes they name.

    A blank rate is 0. An opening holds for all stages, whichever it names.
    """
    read = ColumnReader(CHARGE_TABLE, frame, faults)
    is_opening = read["charge"] == OPENING
    described = (*LANE_TABLE.names, *CHARGE_TABLE.names)
    others = [name for name in frame if name in lanes and name not in (*described, *criteria)]
    rates = [*criteria, *(name for name in others if pd.api.types.is_float_dtype(lanes[name]))]
    if len(frame):
        for fault in unfit_columns(frame, rates):
            faults.add(fault)
    charges = read.table(dict.fromkeys(rates, 0.0))
    return charges.assign(stage=charges["stage"].mask(is_opening, ANY))


def unfit_columns(frame: pd.DataFrame, rates: Sequence[str], spec: TableSpec = CHARGE_TABLE) -> list[Fault]:
    """Returns a fault for each rate that has a reserved name, and for each column of numbers that is no rate.

    Numbers under a name that the lanes lack would be charged to nothing.
    """
    taken = "a criterion needs another name: the charges use this one."
    unfit = [
        Fault(taken, "charges", None, name, code=Code.UNUSABLE_NAME, needs_advice=True)
        for name in rates
        if name in spec.names
    ]
    for name in frame.columns.drop([*spec.names, *rates], errors="ignore"):
        values, other = as_numbers(frame[name])
        if np.count_nonzero(~np.isnan(values)) > other.sum():
            cause = f"the lanes have no such rate. Call it one of {words.quoted(rates)}, or remove it."
            unfit.append(Fault(cause, "charges", None, name, code=Code.UNKNOWN_NAME))
    return unfit


def matched_sites(charges: pd.DataFrame, sites: pd.DataFrame) -> tuple[Ints, Ints]:
    """Returns every pair of a charge and a site that it holds for, as two arrays of positions."""
    named = (charges[list(SITE_KEY)] != ANY).to_numpy()
    numbered = sites[list(SITE_KEY)].assign(position=np.arange(len(sites)))
    pairs = [np.zeros((0, 2), int)]
    for pattern in np.unique(named, axis=0):
        keys, rows = np.array(SITE_KEY)[pattern].tolist(), np.flatnonzero((named == pattern).all(axis=1))
        own = charges[keys].take(rows).assign(row=rows)
        joined = own.merge(numbered, on=keys) if keys else own.merge(numbered, how="cross")
        pairs.append(joined[["row", "position"]].to_numpy())
    row, site = np.concatenate(pairs).T
    return row, site


def refuse_unmatched(charges: pd.DataFrame, sites: pd.DataFrame, row: Ints, faults: Faults) -> None:
    """Adds a fault for each charge that holds for no site. `row` is the first array of `matched_sites`."""

    def fault(position: int) -> Fault:
        charge = charges.iloc[position]
        cause, near = f"there is no site {words.site(charge)}.", None
        for key in SITE_KEY:
            if charge[key] != ANY and charge[key] not in (known := sites[key].unique()):
                near = words.near_name(charge[key], known[:MOST_COMPARED])
                cause = f'there is no {key} "{charge[key]}".' + (f' Did you mean "{near}"?' if near else "")
                break
        return Fault(cause, "charges", position + 1, code=Code.UNKNOWN_NAME, needs_advice=not near)

    faults.where(np.bincount(row, minlength=len(charges)) == 0, fault)


def site_rates(charges: pd.DataFrame, pairs: tuple[Ints, Ints], kind: str, names: Sequence[str], sites: int) -> Floats:
    """Returns what the charges of one kind add up to at each site, with a row for each of the rates `names`.

    `pairs` comes from `matched_sites`, and `sites` is the number of sites.
    """
    row, site = pairs
    chosen = (charges["charge"] == kind).to_numpy()[row]
    rates = np.zeros((len(names), sites))
    for position, name in enumerate(names):
        if chosen.any() and name in charges:
            rates[position] = np.bincount(site[chosen], as_numbers(charges[name])[0][row[chosen]], sites)
    return rates
