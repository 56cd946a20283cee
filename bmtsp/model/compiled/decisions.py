"""The whole-number decisions other than openings, and the rows that tie them and the limits to a plan's levels."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import scipy.sparse as sp

from bmtsp.model.schema import Floats, Ints, Mask

SIZE, TRIPS, SOURCE = "size", "trips", "source"
"""The kinds of decision: a site opens in this size, a lane makes so many trips, a site may receive from this other."""
LIMIT, ONE_SIZE, SIZE_MIN, SIZE_MAX, LEAST_LOAD, MOST_LOAD, SOURCES = (
    "limit",
    "one size",
    "size min",
    "size max",
    "min load",
    "max load",
    "max sources",
)
"""The kinds of row in `RuleRows`."""


@dataclass(frozen=True, eq=False)
class Decisions:
    """Arrays with an entry for each decision.

    Their levels are whole numbers from 0, and follow those of the openings.
    """

    table: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=["kind", "site", "name", "lane"]))
    """Each one's kind and `site`, with the size or the source as its `name`. Trips have their first `lane`, a `product`
    unless all products share them, and their `min load` and `max load`. A size has its `min` and `max`."""
    high: Floats = field(default_factory=lambda: np.zeros(0))
    rates: Mapping[str, Floats] = field(default_factory=dict)
    """What a unit of each costs, for the rates that some decision has."""
    gated_lane: Ints = field(default_factory=lambda: np.zeros(0, int))
    """The lanes that carry nothing while the decision at the same position in `gate` is 0."""
    gate: Ints = field(default_factory=lambda: np.zeros(0, int))
    gate_size: Floats = field(default_factory=lambda: np.zeros(0))
    """What a unit on that lane counts for in the load of its trips."""

    def __len__(self) -> int:
        return len(self.high)

    def of_kind(self, kind: str) -> Mask:
        """Marks the decisions of one kind."""
        return (self.table["kind"] == kind).to_numpy(bool)

    def priced(self, names: Sequence[str]) -> Floats:
        """Returns the decisions' rates, with a row for each of these names."""
        return np.array([self.rates.get(name, np.zeros(len(self))) for name in names])

    def loads(self, quantities: Floats) -> Floats:
        """Returns what the lanes of each decision carry together."""
        return np.bincount(self.gate, quantities[self.gated_lane] * self.gate_size, len(self)).astype(float)


@dataclass(frozen=True, eq=False)
class RuleRows:
    """Linear rules over the levels of all activities: `low <= matrix @ levels <= high`."""

    table: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=["kind", "name", "when", "owner"]))
    """Each row's kind, and the `name` of its measure or site. `when` is the period or stage in which a size is bounded.
    `owner` is the position of a limit in its table, or that of the decision whose load is bounded."""
    matrix: sp.csr_array = field(default_factory=lambda: sp.csr_array((0, 0)))
    low: Floats = field(default_factory=lambda: np.zeros(0))
    high: Floats = field(default_factory=lambda: np.zeros(0))

    def __len__(self) -> int:
        return len(self.low)

    def where(self, chosen: Mask) -> RuleRows:
        """Returns only the chosen rows."""
        rows = np.flatnonzero(chosen)
        return RuleRows(
            self.table.take(rows).reset_index(drop=True), self.matrix[rows], self.low[rows], self.high[rows]
        )

    def touching(self, activities: slice) -> Mask:
        """Marks the rows that have a term for one of these activities."""
        return np.diff(sp.csr_array(self.matrix[:, activities]).indptr) > 0 if len(self) else np.zeros(0, bool)
