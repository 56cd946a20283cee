"""Explains why a network with products, periods or stock has no front.

Shared limits, losses and recipes tie its products together, so a cut through the lanes would not show the cause.
Instead a linear program finds the plan that comes closest, and its dual values mark the limits that hold it back.
"""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp

from bmtsp import words
from bmtsp.errors import BmtspError, InfeasibleError, ShortageError, UnboundedError
from bmtsp.model import tolerances
from bmtsp.model.expand.products.breakdown import Breakdown
from bmtsp.model.instance import Instance
from bmtsp.model.results.product_limits import LimitFinder, flow_name, limit_sentences
from bmtsp.model.schema import Floats
from bmtsp.solver.control import NoLeast, NoPlan, Stop
from bmtsp.solver.diagnosis.clashes import HIGHEST_COST
from bmtsp.solver.diagnosis.shortages import firm_demand, no_plan
from bmtsp.solver.highs import LinearProgram, NetworkProgram
from bmtsp.solver.network import Network, typical

MOST_SHORTAGES = 6
"""The most shortages that a message names."""
NEGLIGIBLE = 1e-7
"""A shortage or a dual value below this share of the largest is only rounding."""


def explain_products(instance: Instance, breakdown: Breakdown, part: Network, stop: Stop) -> BmtspError | None:
    """Returns an error that says in the user's terms why `part` has no front, or None if it has one."""
    program = NetworkProgram(part, stop)
    try:
        program.minimise(np.minimum(np.abs(part.rates[0]), HIGHEST_COST * typical(part.rates[0])))
    except NoPlan:
        return _why_no_plan(instance, breakdown, part, stop)
    for name, sense, rates in zip(instance.criteria, instance.senses, part.rates, strict=True):
        if (rates[part.high == np.inf] < 0).any():
            try:
                program.minimise(rates)
            except NoLeast as endless:
                lanes = breakdown.lanes.take(part.lanes[endless.ray[: len(part.lanes)] > 0])
                flows = [flow_name(lane) for lane in lanes[lanes["role"] != "removal"].to_dict("records")]
                return UnboundedError(
                    f'There is no {sense.best} "{name}": it {"falls" if sense.sign > 0 else "rises"} without limit '
                    f"with {words.listing(flows)}. Correct a rate, or give one of these a limit."
                )
    return None


def _why_no_plan(instance: Instance, breakdown: Breakdown, part: Network, stop: Stop) -> InfeasibleError:
    rows = sp.vstack([part.incidence, part.links], format="csc")
    firm = np.where(part.demand > 0, firm_demand(instance)[part.site], 0.0)
    nodes = np.flatnonzero(firm)
    shortfalls = sp.eye_array(rows.shape[0], format="csc")[:, nodes]
    try:
        amounts, duals = _closest(part, rows, shortfalls, firm[nodes], np.ones(len(nodes)), stop)
    except NoPlan:
        kind = InfeasibleError
        duals = _clash_duals(breakdown, part, rows, shortfalls, firm[nodes], stop)
        lines = [
            "Even if demand may go unmet, no flow along the lanes meets all of this:",
            *_binding(instance, breakdown, part, duals),
        ]
        if (duals[nodes] < -NEGLIGIBLE * np.abs(duals).max()).any():
            lines.append("No site takes more than its demand, unless it can keep the rest in stock.")
    else:
        kind = ShortageError
        lines = _shortage_sentences(breakdown, part.site[nodes].tolist(), amounts)
        if limits := _binding(instance, breakdown, part, duals):
            lines += ["These limits hold it back:", *limits]
        else:
            lines.append("No supply can reach it in time. Check the supplies, the lanes, the storage and any recipes.")
    if breakdown.has_fractions:
        lines.append("This allows for what is lost or used up in recipes.")
    return kind(str(no_plan(lines)))


def _closest(
    part: Network, rows: sp.csc_array, easings: sp.sparray, most: Floats, costs: Floats, stop: Stop
) -> tuple[Floats, Floats]:
    """Solves the part with further columns that ease its rows, each by up to `most`, at the least total of `costs`.

    It returns how much of each easing is needed, and the rows' dual values.
    """
    program = LinearProgram(
        sp.hstack([rows, easings]),
        np.r_[part.demand, part.link_low] / part.unit,
        np.r_[part.demand, part.link_high] / part.unit,
        np.r_[part.low, np.zeros(len(most))] / part.unit,
        np.r_[part.high, most] / part.unit,
        stop,
    )
    solution = program.minimise(np.r_[np.zeros(len(part.low)), costs] * tolerances.HIGHS_SIZE)
    return solution[len(part.low) :] * part.unit, program.duals()


def _clash_duals(
    breakdown: Breakdown, part: Network, rows: sp.csc_array, shortfalls: sp.sparray, demand: Floats, stop: Stop
) -> Floats:
    """Returns the dual values of the plan that misses the minimums and links least, where demand may go unmet.

    Such a plan always exists, as shipping nothing keeps every other limit.
    """
    forced = np.flatnonzero(part.low > 0)
    links = np.flatnonzero(breakdown.links["kind"].take(part.link_ids).isin(["link", "lane min"]))
    moves = sp.eye_array(rows.shape[0], format="csc")[:, part.root + links]
    easings = sp.hstack([shortfalls, -rows[:, forced], moves, -moves])
    most = np.r_[demand, part.low[forced], np.full(2 * len(links), np.inf)]
    return _closest(part, rows, easings, most, (np.arange(len(most)) >= len(demand)).astype(float), stop)[1]


def _shortage_sentences(breakdown: Breakdown, sites: list[int], amounts: Floats) -> list[str]:
    """Names the largest shortages by product and period, as in `In July York is 120 short of pears.`"""
    short = breakdown.sites.take(sites).assign(amount=amounts)[amounts > NEGLIGIBLE * amounts.max(initial=0)]
    groups = short.sort_values("amount", ascending=False, kind="stable").groupby(["product", "period"], sort=False)
    totals = groups["amount"].sum().sort_values(ascending=False, kind="stable")
    lines = ["The plan that comes closest leaves demand unmet:"]
    for (product, period), amount in zip(totals.index[:MOST_SHORTAGES], totals, strict=False):
        names = groups.get_group((product, period))["site"].tolist()
        who = f"{names[0]} is" if len(names) == 1 else f"{words.listing(names, most=3)} are together"
        when, what = period and f"In {period} ", product and f" of {product}"
        lines.append(f"{when}{who} {words.number(amount, 7)} short{what}.")
    if len(totals) > MOST_SHORTAGES:
        lines.append(f"... and {words.count(len(totals) - MOST_SHORTAGES, 'more shortage')}.")
    return lines


def _binding(instance: Instance, breakdown: Breakdown, part: Network, duals: Floats) -> list[str]:
    """Returns sentences on the limits that have a dual value: the minimums first, then the links and the maximums."""
    noise, finder = NEGLIGIBLE * np.abs(duals).max(initial=0), LimitFinder(instance, breakdown)
    link_duals, count = duals[part.root :], len(part.lanes)
    gain = part.incidence.T @ duals[: part.root] + part.links.T @ link_duals
    at_least = part.lanes[((gain < -noise) & (part.low > 0))[:count]]
    is_full = (gain > noise) & (part.high < np.inf)
    is_full[np.flatnonzero(part.activities >= instance.activities.shortfalls.start)] = False
    at_most = [*map(finder.upper_bound, part.lanes[is_full[:count]])] + [
        finder.at_site("supply" if part.tail[arc] == part.root else "throughput", part.site[part.head[arc]])
        for arc in count + np.flatnonzero(is_full[count:])
    ]
    links = part.link_ids[np.abs(link_duals) > noise]
    links = links[breakdown.links["kind"].to_numpy()[links] != "removal"]
    return limit_sentences(
        [*map(finder.lower_bound, at_least), *map(finder.of_link, links), *at_most],
        breakdown.periods,
    )
