"""An instance as plain arrays: what the solvers and the checks of a plan work on."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy.sparse as sp

from bmtsp.model.schema import Floats, Ints
from bmtsp.model.tables.cells import as_numbers
from bmtsp.model.tables.descriptions import SITE_TABLE
from bmtsp.model.tables.specs import Holds


@dataclass(frozen=True)
class Arrays:
    """The numbers of an instance. Positions are rows of its sites and lanes, and entries of its stages."""

    site_stage: Ints
    supply: Floats
    demand: Floats
    throughput: Floats
    tail: Ints
    """The position of the site that each lane leaves. `head` is that of the site that it reaches."""
    head: Ints
    rates: Floats
    """The lanes' rates without any charges, with a row for each criterion."""
    low: Floats
    high: Floats
    link_names: tuple[str, ...]
    link_matrix: sp.csr_array
    """A row for each link and a column for each lane, with the lane's coefficient in that link."""
    link_low: Floats
    link_high: Floats

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False


def stage_order(sites: pd.DataFrame, lanes: pd.DataFrame) -> tuple[str, ...]:
    """Returns the stages in the order in which the lanes first name them, or in numeric order if all are numbers."""
    names = list(dict.fromkeys([*lanes["stage"].unique(), *lanes["to_stage"].unique(), *sites["stage"].unique()]))
    values, other = as_numbers(pd.Series(names, dtype="str"))
    return tuple(names if other.any() else [names[k] for k in np.argsort(values, kind="stable")])


def lane_ends(sites: pd.DataFrame, lanes: pd.DataFrame) -> tuple[pd.DataFrame, Ints, Ints]:
    """Returns the sites, with those that only lanes name added, and the positions of each lane's two ends."""
    stage, stages = pd.factorize(pd.concat([sites["stage"], lanes["stage"], lanes["to_stage"]], ignore_index=True))
    name, names = pd.factorize(pd.concat([sites["site"], lanes["from"], lanes["to"]], ignore_index=True))
    position, keys = pd.factorize(stage.astype(np.int64) * len(names) + name)
    tail, head = position[len(sites) :].astype(np.int32).reshape(2, -1)
    if len(keys) > len(sites):
        new_stage, new_name = np.divmod(keys[len(sites) :], len(names))
        blank = {column: "" for column in sites if isinstance(sites[column].dtype, pd.StringDtype)}
        defaults = {column.name: column.blank_number for column in SITE_TABLE.holding(Holds.NUMBER, sites.columns)}
        added = pd.DataFrame({**blank, **defaults, "stage": stages[new_stage], "site": names[new_name]})
        sites = pd.concat([sites, added], ignore_index=True)
    return sites, tail, head


def link_bounds(links: pd.DataFrame) -> tuple[tuple[str, ...], Floats, Floats]:
    """Returns the links' names, and the least and the most that each link's terms may add up to."""
    rules = links.drop_duplicates("link")
    rhs = rules["rhs"].to_numpy(float)
    low, high = np.where(rules["relation"] == "<=", -np.inf, rhs), np.where(rules["relation"] == ">=", np.inf, rhs)
    return tuple(rules["link"]), low, high
