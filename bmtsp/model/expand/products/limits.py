"""The rules that span several flows: limits on sums, the user's own links, and what losses and recipes remove."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from bmtsp.model.compiled.link_matrix import matches
from bmtsp.model.expand.products.flows import DRAW, SHIPMENT, STOCK, Flows, removals
from bmtsp.model.expand.products.scopes import ROUTE_KEY, ScopedNetwork
from bmtsp.model.schema import ONLY_STAGE, Floats, Ints, Mask
from bmtsp.model.tables.cells import Faults, as_numbers
from bmtsp.model.tables.short_descriptions import EACH, STORAGE
from bmtsp.notices import Code

RULE_COLUMNS = ["kind", "name", "product", "period", "relation", "rhs"]


class Rules(NamedTuple):
    """Linear rules over flows. `table` has a row for each rule, and the arrays an entry for each of their terms."""

    table: pd.DataFrame
    rule: Ints
    flow: Ints
    coefficient: Floats

    def without(self, dropped: Mask) -> Rules:
        """Returns the rules but those that are marked."""
        kept = ~dropped[self.rule]
        return Rules(
            self.table[~dropped], (np.cumsum(~dropped) - 1)[self.rule[kept]], self.flow[kept], self.coefficient[kept]
        )


def joined(parts: list[Rules]) -> Rules:
    starts = np.cumsum([0, *(len(part.table) for part in parts)])
    return Rules(
        pd.concat([part.table[RULE_COLUMNS] for part in parts], ignore_index=True),
        np.concatenate([part.rule + start for part, start in zip(parts, starts, strict=False)]),
        np.concatenate([part.flow for part in parts]),
        np.concatenate([part.coefficient for part in parts]),
    )


def throughputs(network: ScopedNetwork, flows: Flows) -> Rules:
    """Returns the limits on what arrives at a site: those of single products, then those that all products share."""
    ships, sites = np.flatnonzero(flows.role == SHIPMENT), network.site_names
    site, product, arrival = np.unravel_index(flows.head[ships], network.shape)
    kept, (own, shared) = 1 - flows.loss[ships], network.sites.split("throughput")
    return joined(
        [
            _sums(network, "throughput", sites, own, "<=", ships, (site, product, arrival), kept, False),
            _sums(network, "throughput", sites, shared, "<=", ships, (site, 0, arrival), kept * network.sizes[product]),
        ]
    )


def shared_limits(network: ScopedNetwork, flows: Flows) -> Rules:
    """Returns the other limits that products share. A product's own are bounds of its flows."""
    sizes, sites, routes = network.sizes[flows.product], network.site_names, pd.Index(route_names(network))

    def shared(kind: str, cube: Floats, names: pd.Index, role: int, relation: str = "<=") -> Rules:
        own = np.flatnonzero(flows.role == role)
        return _sums(network, kind, names, cube, relation, own, (flows.owner[own], 0, flows.period[own]), sizes[own])

    least = network.lanes.split("min")[1]
    return joined(
        [
            shared("supply", network.sites.split("supply")[1], sites, DRAW),
            shared("storage", network.sites.split(STORAGE)[1], sites, STOCK),
            shared("lane max", network.lanes.split("max")[1], routes, SHIPMENT),
            shared("lane min", np.where(least > 0, least, np.nan), routes, SHIPMENT, ">="),
        ]
    )


def as_bounds(flows: Flows, rules: Rules) -> tuple[Flows, Rules]:
    """Turns the upper limits that need no link into bounds of their flows: those on a single flow, and those of 0.

    A limit that is below a flow's min stays a link, so that it is reported as the reason why there is no plan.
    """
    count, rhs = len(rules.table), rules.table["rhs"].to_numpy(float)
    most = rhs[rules.rule] / np.where(rules.coefficient > 0, rules.coefficient, 1)
    is_unfit = (rules.coefficient <= 0) | (most < flows.low[rules.flow])
    is_bound = ((np.bincount(rules.rule, minlength=count) == 1) | (rhs == 0)) & (
        rules.table["relation"] == "<="
    ).to_numpy()
    is_bound &= np.bincount(rules.rule, is_unfit, count) == 0
    high, bounded = flows.high.copy(), is_bound[rules.rule]
    np.minimum.at(high, rules.flow[bounded], most[bounded])
    return replace(flows, high=high), rules.without(is_bound)


def route_names(network: ScopedNetwork) -> pd.Series:
    """Returns a name for each route, such as `Leeds to York by rail`."""
    routes = network.routes
    return routes["from"] + " to " + routes["to"] + (" by " + routes["mode"]).where(routes["mode"] != "", "")


def _sums(
    network: ScopedNetwork,
    kind: str,
    names: pd.Index,
    cube: Floats,
    relation: str,
    flow: Ints,
    at: tuple[Ints, Ints | int, Ints],
    coefficient: Floats,
    is_shared: bool = True,
) -> Rules:
    """Returns a rule for each finite cell of `cube`, on the sum of the flows whose position in it is `at` that cell."""
    cell = np.ravel_multi_index(at, cube.shape)
    limited = np.isfinite(cube.ravel()[cell])
    cells, rule = np.unique(cell[limited], return_inverse=True)
    owner, product, period = np.unravel_index(cells, cube.shape)
    columns = (kind, names[owner], "" if is_shared else network.products[product], network.periods[period], relation)
    table = pd.DataFrame(dict(zip(RULE_COLUMNS, (*columns, cube.ravel()[cells]), strict=True)))
    return Rules(table, rule, flow[limited], coefficient[limited])


def removal_rules(network: ScopedNetwork, flows: Flows, rates: Sequence[str]) -> tuple[Flows, Rules]:
    """Returns the removals, which are to follow `flows`, and the rules that tie each to what is lost or used there.

    At a node, the removal equals each arriving flow times its loss, plus each product drawn times its recipe's amount.
    """
    lossy, recipes = np.flatnonzero(flows.loss), network.tables["recipes"]
    row, site = network.sites_named(recipes["site"])
    made, used = (network.products.get_indexer(recipes[name])[row] for name in ("product", "input"))
    needs = pd.DataFrame({"site": site, "product": made, "input": used, "amount": recipes["amount"].to_numpy()[row]})
    draws = np.flatnonzero(flows.role == DRAW)
    uses = needs[needs["amount"] > 0].merge(
        pd.DataFrame({"site": flows.owner[draws], "product": flows.product[draws], "flow": draws})
    )
    using = uses["flow"].to_numpy()
    inputs = np.ravel_multi_index((flows.owner[using], uses["input"].to_numpy(), flows.period[using]), network.shape)
    nodes, rule = np.unique(np.r_[flows.head[lossy], inputs], return_inverse=True)
    removed, each = removals(network, nodes, rates), np.arange(len(nodes))
    names = network.site_names[removed.owner], network.products[removed.product], network.periods[removed.period]
    table = pd.DataFrame(dict(zip(RULE_COLUMNS, ("removal", *names, "=", 0.0), strict=True)))
    coefficient = np.r_[flows.loss[lossy], uses["amount"].to_numpy(), -np.ones(len(nodes))]
    return removed, Rules(table, np.r_[rule, each], np.r_[lossy, using, len(flows) + each], coefficient)


def own_links(network: ScopedNetwork, flows: Flows, faults: Faults) -> Rules:
    """Returns the user's links. One that has a term for `each` period gives a rule for every period."""
    terms = network.tables["links"]
    link, _ = pd.factorize(terms["link"])
    is_repeated = np.bincount(link, terms["period"] == EACH) > 0
    copies = np.where(is_repeated, len(network.periods), 1)
    first = np.cumsum(copies) - copies
    table = terms.drop_duplicates("link").take(np.repeat(np.arange(len(copies)), copies))
    period = network.periods[np.arange(len(table)) - np.repeat(first, copies)].where(np.repeat(is_repeated, copies), "")
    table = table.assign(kind="link", name=table["link"], product="", period=period.array)

    term, flow = _matched_shipments(network, flows, terms)
    cause = "this term matches no lane. Check its ends, its mode, its product and its period."
    faults.cells(np.bincount(term, minlength=len(terms)) == 0, "links", None, lambda _: cause, code=Code.UNKNOWN_NAME)
    counts_size = (terms["product"] == "").to_numpy()[term]
    coefficient = as_numbers(terms["coefficient"])[0][term] * np.where(
        counts_size, network.sizes[flows.product[flow]], 1
    )
    for name, rates in network.rates.items():
        own = flow[named := (terms["coefficient"] == name).to_numpy()[term]]
        coefficient[named] = np.nan_to_num(rates[flows.owner[own], flows.product[own], flows.period[own]])

    # A term for each period goes into that period's rule. Any other term goes into all the rules of its link.
    is_each = (terms["period"] == EACH).to_numpy()[term]
    times = np.where(is_each, 1, copies[link[term]])
    entry = np.repeat(np.arange(len(term)), times)
    offset = np.where(
        is_each[entry], flows.period[flow[entry]], np.arange(len(entry)) - (np.cumsum(times) - times)[entry]
    )
    return Rules(table, first[link[term[entry]]] + offset, flow[entry], coefficient[entry])


def _matched_shipments(network: ScopedNetwork, flows: Flows, terms: pd.DataFrame) -> tuple[Ints, Ints]:
    """Returns every pair of a term and a shipment that it matches, as two arrays of positions."""
    if terms.empty:
        return np.zeros(0, int), np.zeros(0, int)
    routes = network.routes.assign(stage=ONLY_STAGE, to_stage=ONLY_STAGE)
    term, route = matches(routes, terms[ROUTE_KEY].assign(stage=ONLY_STAGE))
    ships = np.flatnonzero(flows.role == SHIPMENT)
    shipments = pd.DataFrame({"route": flows.owner, "product": flows.product, "period": flows.period}).take(ships)
    wanted = pd.DataFrame({"term": term, "route": route})
    for name, known in (("product", network.products), ("period", network.periods)):
        wanted[name] = np.where(terms[name] == "", -1, known.get_indexer(terms[name]))[term]
    found = [pd.DataFrame({"term": [], "flow": []}, dtype=int)]
    for (has_product, has_period), own in wanted.groupby([wanted["product"] >= 0, wanted["period"] >= 0]):
        keys = ["route", *["product"] * int(has_product), *["period"] * int(has_period)]
        found.append(own[["term", *keys]].merge(shipments.assign(flow=ships), on=keys)[["term", "flow"]])
    pairs = pd.concat(found)
    return pairs["term"].to_numpy(), pairs["flow"].to_numpy()
