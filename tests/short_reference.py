"""The short tables as one plain program for SciPy, written out row by row, to judge their expansion by.

The tables are lists of dictionaries, in which a cell that is left out is blank.
"""

from collections import defaultdict
from itertools import product as every

import numpy as np
from scipy.optimize import linprog

NO_RATES = {
    "from",
    "to",
    "mode",
    "product",
    "period",
    "min",
    "max",
    "lead periods",
    "loss share",
    "min load",
    "max load",
}


def own(rows, column, product, period):
    """The cell of exactly this product, which may be "", in this period or else in all."""
    cells = {(row.get("product", ""), row.get("period", "")): row[column] for row in rows if column in row}
    return cells.get((product, period), cells.get((product, "")))


def narrowest(rows, column, product, period, size=1):
    cell, shared = (own(rows, column, name, period) for name in (product, ""))
    return cell if cell is not None else None if shared is None else shared * size


class ShortProgram:
    """Variables have names such as ("ship", from, to, mode, product, period). A rule has factors and two limits."""

    def __init__(self, tables, criteria):
        self.tables, self.criteria = defaultdict(list, tables), criteria
        self.sizes = {row["product"]: row["size"] for row in self.tables["products"]} or {"": 1}
        self.periods = [row["period"] for row in self.tables["periods"]] or [""]
        self.bounds, self.rules, self.measures = {}, [], defaultdict(lambda: defaultdict(float))
        self.balances, self.sums = defaultdict(lambda: defaultdict(float)), defaultdict(dict)
        self.sites, self.lanes, self.whole = defaultdict(list), defaultdict(list), set()
        for row in self.tables["sites"]:
            self.sites[row["site"]].append(row)
        for row in self.tables["lanes"]:
            self.lanes[row["from"], row["to"], row.get("mode", "")].append(row)
        self.rates = sorted({name for row in self.tables["lanes"] for name in row if "per trip" not in name} - NO_RATES)
        for lane, product, period in every(self.lanes, self.sizes, self.periods):
            self._ship(lane, product, period)
        for node in every(self.sites, self.sizes, self.periods):
            self._at_site(*node)
        self._limits()
        self._links()

    def names(self, site):
        return {"*", site, *(row["group"] for row in self.sites[site] if "group" in row)}

    def charges(self, kind, site, product, period=None):
        return [
            row
            for row in self.tables["charges"]
            if row["charge"] == kind and row["site"] in self.names(site) and row.get("product", product) == product
            if period is None or row.get("period", period) == period
        ]

    def _pay(self, variable, kind, node, share=1):
        for row, name in every(self.charges(kind, *node), self.rates):
            size = 1 if "product" in row else self.sizes[node[1]]
            self.measures[name][variable] += row.get(name, 0) * share * size

    def _count(self, variable, kind, owner, product, period, share=1):
        """Enters a variable into the sums of its own product and of all products, which a limit may bound."""
        self.sums[kind, owner, product, period][variable] = share
        self.sums[kind, owner, "", period][variable] = share * self.sizes[product]

    def _ship(self, lane, product, period):
        rows, size = self.lanes[lane], self.sizes[product]
        rates = {name: narrowest(rows, name, product, period, size) for name in self.rates}
        arrival = self.periods.index(period) + (narrowest(rows, "lead periods", product, period) or 0)
        if arrival >= len(self.periods) or set(rates.values()) == {None}:
            return
        ship, end = ("ship", *lane, product, period), (lane[1], product, self.periods[arrival])
        kept = 1 - (narrowest(rows, "loss share", product, period) or 0)
        self.bounds[ship] = 0, np.inf
        for name, rate in (*rates.items(), ("lost", size * (1 - kept))):
            self.measures[name][ship] = rate or 0
        self._pay(ship, "handling", end, kept)
        self.balances[lane[0], product, period][ship] -= 1
        self.balances[end][ship] += kept
        self._count(ship, "load", lane, product, period)
        self._count(ship, "throughput", *end, kept)

    def _at_site(self, site, product, period):
        rows, node, size = self.sites[site], (site, product, period), self.sizes[product]
        names_products = any("supply" in row and "product" in row for row in rows)
        if own(rows, "supply", product if names_products else "", period):
            self.bounds[draw := ("draw", *node)], self.balances[node][draw] = (0, np.inf), 1
            self._pay(draw, "supply", node)
            self._count(draw, "supply", *node)
            for recipe in self.tables["recipes"]:
                if recipe["product"] == product and recipe.get("site", "*") in self.names(site):
                    self.balances[site, recipe["input"], period][draw] -= recipe["amount"]
        if (demand := own(rows, "demand", product, period)) and self.charges("shortfall", *node):
            self.bounds[short := ("short", *node)], self.balances[node][short] = (0, demand), 1
            self.measures["unmet"][short] = size
            self._pay(short, "shortfall", node)
        covering = {name for row in rows if row.get("product", product) == product for name in row}
        if covering & {"storage", "initial stock", "final stock"} or self.charges("holding", site, product):
            later = self.periods[self.periods.index(period) + 1 :]
            least = 0 if later else own(rows, "final stock", product, "") or 0
            self.bounds[stock := ("stock", *node)], self.balances[node][stock] = (least, np.inf), -1
            self._pay(stock, "holding", node)
            self._count(stock, "storage", *node)
            if later:
                loss = narrowest(rows, "loss share", product, period) or 0
                self.balances[site, product, later[0]][stock], self.measures["lost"][stock] = 1 - loss, size * loss

    def _limits(self):
        for site, product, period in every(self.sites, self.sizes, self.periods):
            there = own(self.sites[site], "initial stock", product, "") if period == self.periods[0] else 0
            needed = (own(self.sites[site], "demand", product, period) or 0) - (there or 0)
            self.rules.append((self.balances[site, product, period], needed, needed))
        for (kind, owner, *scope), terms in self.sums.items():
            if kind == "load":
                self.rules.append((terms, *(own(self.lanes[owner], side, *scope) for side in ("min", "max"))))
            else:
                self.rules.append((terms, None, own(self.sites[owner], kind, *scope)))

    def _links(self):
        """Each link has one term here."""
        for term in self.tables["links"]:
            for period in self.periods if term.get("period") == "each" else [term.get("period", "*")]:
                wanted = ("ship", *(term.get(name, "*") for name in ("from", "to", "mode", "product")), period)
                ships = [name for name in self.bounds if all(w in ("*", n) for w, n in zip(wanted, name, strict=False))]
                factors = {ship: 1 if "product" in term else self.sizes[ship[-2]] for ship in ships}
                self.rules.append((factors, None, term["rhs"]))

    def least(self, weights, at_most=(None, None)):
        """The totals of a plan with the least weighted total, or None if there is no plan."""
        rates = np.array([self._row(self.measures[name]) for name in self.criteria])
        rules = [
            *self.rules,
            *((self.measures[name], None, most) for name, most in zip(self.criteria, at_most, strict=True)),
        ]
        sides = [(sign, terms, limit) for terms, *limits in rules for sign, limit in zip((-1, 1), limits, strict=True)]
        rows, limits = zip(
            *((s * self._row(terms), s * limit) for s, terms, limit in sides if limit is not None), strict=True
        )
        whole, bounds = [name in self.whole for name in self.bounds], list(self.bounds.values())
        result = linprog(
            np.asarray(weights) @ rates, rows, limits, bounds=bounds, integrality=whole, options={"mip_rel_gap": 0}
        )
        assert result.status in (0, 2), result.message
        return rates @ result.x if result.status == 0 else None

    def _row(self, terms):
        return np.array([terms.get(name, 0) for name in self.bounds], float)
