"""Works out what the sites draw, keep and lose under a plan of which only the shipments are known."""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp

from bmtsp.errors import SolverError
from bmtsp.model.expand.products.breakdown import Breakdown
from bmtsp.model.instance import Instance
from bmtsp.model.rounding import cleaned
from bmtsp.model.schema import Floats
from bmtsp.solver.highs import Status, new_highs


def with_implied_flows(instance: Instance, breakdown: Breakdown, quantities: Floats) -> Floats:
    """Returns these quantities on the shipments, together with the supplies, stocks and losses that suit them.

    Shipments leave open when goods were made, at a site that can keep them. Of the possible answers this is one that
    breaks the rules least, and among those the best on the first criterion and then on the second. A supply or a
    storage is exceeded before goods appear or vanish at a site, so that the check of the plan names that limit.
    """
    arrays, activities, roles = instance.arrays, instance.activities, breakdown.lanes["role"]
    free = np.flatnonzero(roles != "shipment")
    if not len(free):
        return quantities
    sites, lanes = len(arrays.demand), np.arange(len(quantities))
    ends = (np.r_[arrays.head, arrays.tail], np.r_[lanes, lanes])
    balances = sp.csr_array((np.repeat([1.0, -1.0], len(lanes)), ends), shape=(sites, len(lanes)))
    kinds = breakdown.links["kind"]
    rules = sp.vstack([balances, arrays.link_matrix], format="csc")
    shipped = rules @ quantities
    row_low = np.r_[arrays.demand - arrays.supply, arrays.link_low] - shipped
    row_high = np.r_[arrays.demand, arrays.link_high] - shipped
    is_idle = np.r_[breakdown.sites["generated"], ~kinds.isin(["supply", "storage", "removal"])]
    row_low[is_idle], row_high[is_idle] = -np.inf, np.inf

    limited = np.flatnonzero(roles.isin(["supply", "stock"]) & (arrays.high < np.inf))
    shared = sites + np.flatnonzero(kinds.isin(["supply", "storage"]))
    unit, short = sp.eye_array(len(row_low), format="csc"), activities.shortfall_sites
    # An excess that lasts through all periods, on an own and a shared limit, still weighs less than goods that vanish.
    excess = 1 / ((1 + len(breakdown.network.periods)) * (1 + breakdown.network.sizes.max()))
    # Each block has its columns, their upper bounds, the weight of their breach, and their costs.
    blocks: list[tuple[sp.sparray, Floats | float, float, Floats | float]] = [
        (rules[:, free], arrays.high[free], 0.0, activities.costs[:, free]),
        (rules[:, limited], np.inf, excess, activities.costs[:, limited]),
        (unit[:, short], arrays.demand[short], 0.0, activities.costs[:, activities.shortfalls]),
        (-unit[:, shared], np.inf, excess, 0.0),
        (sp.hstack([unit[:, :sites], -unit[:, :sites]]), np.inf, 1.0, 0.0),
    ]
    high = np.concatenate([np.broadcast_to(most, columns.shape[1]) for columns, most, _, _ in blocks])
    breach = np.concatenate([np.full(columns.shape[1], weight) for columns, _, weight, _ in blocks])
    costs = np.hstack([np.broadcast_to(cost, (2, columns.shape[1])) for columns, _, _, cost in blocks])
    low = np.r_[arrays.low[free], np.zeros(len(high) - len(free))]
    matrix = sp.hstack([columns for columns, *_ in blocks])
    levels = _lexicographic_least(matrix, (row_low, row_high), (low, high), np.vstack([breach, costs]))

    filled = quantities.copy()
    filled[free] = levels[: len(free)]
    filled[limited] += levels[len(free) :][: len(limited)]
    filled[free] = cleaned(filled[free].clip(0), np.full(len(free), filled.max()))
    return filled


def _lexicographic_least(
    matrix: sp.sparray, rows: tuple[Floats, Floats], bounds: tuple[Floats, Floats], objectives: Floats
) -> Floats:
    """Minimises each objective in turn, while those before it keep their least values."""
    highs, columns, found = new_highs(matrix, *rows, *bounds), np.arange(matrix.shape[1], dtype=np.int32), None
    for objective in objectives:
        highs.changeColsCost(len(columns), columns, objective)
        highs.run()
        if highs.getModelStatus() != Status.kOptimal:
            break
        found, terms = np.array(highs.getSolution().col_value), columns[objective != 0]
        highs.addRow(-np.inf, float(objective @ found), len(terms), terms, objective[terms])
    if found is None:
        raise SolverError("What the sites draw and keep under these shipments could not be worked out.")
    return found
