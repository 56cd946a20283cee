"""The array types and constants that all layers share, with short names for parts of the tables' descriptions."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from bmtsp.model.tables import specs
from bmtsp.model.tables.descriptions import CHARGE_TABLE, LANE_TABLE, LINK_TABLE, SITE_TABLE

Floats = NDArray[np.float64]
Ints = NDArray[np.integer]
Mask = NDArray[np.bool_]
Pair = tuple[float, float]

SITE_KEY, LANE_KEY, CHARGE_KEY = SITE_TABLE.key, LANE_TABLE.key, CHARGE_TABLE.key
SITE_COLUMNS, LANE_COLUMNS, LINK_COLUMNS = (tuple(spec.header()) for spec in (SITE_TABLE, LANE_TABLE, LINK_TABLE))
"""The columns that each table always has, by which the reader knows a file that `write` has made."""
TERM_KEY = LINK_TABLE.key[1:]
"""The columns by which a link's term picks its lanes."""
SUPPLY, HANDLING, SHORTFALL, OPENING = CHARGES = CHARGE_TABLE["charge"].choices

ANY = specs.ANY
ONLY_STAGE = "1"
"""The stage of a table that has no `stage` column."""
NO_CRITERION = "none"
"""The all-zero second criterion of an instance that has only one."""

LARGEST_NUMBER = 1e30
"""Finite numbers stay below this size, so that no total can overflow."""
MOST_SITES, MOST_LANES, MOST_TERMS = SITE_TABLE.most_rows, LANE_TABLE.most_rows, LINK_TABLE.most_rows
MOST_LINKS = 20_000
MOST_LINK_ENTRIES = 100_000_000
"""The most lanes that the terms of all links may match between them."""
MOST_OPENINGS = 500
FORCED, OPEN, SHUT = "forced", "open", "shut"
"""A column of the charges that takes the decision on an opening away from the solver, and its two values."""
