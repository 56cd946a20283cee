"""The design rules on top of `ShortProgram`, as one mixed-integer program for SciPy with a plain big M."""

import re
from collections import defaultdict
from itertools import product as every

import numpy as np

from tests.short_reference import ShortProgram, narrowest, own

BIG = 1_000
"""More than any lane of the test networks can carry."""


class DesignProgram(ShortProgram):
    def __init__(self, tables, criteria):
        super().__init__(tables, criteria)
        self.ships = [name for name in self.bounds if name[0] == "ship"]
        self._trips()
        self._sources()
        self._openings()
        for name in {*criteria, *(row["measure"] for row in self.tables["limits"])}:
            if found := re.fullmatch(r"(.+) over (\d+)", name):
                self.measures[name] = self._share_beyond(found[1], int(found[2]))
        for row in self.tables["limits"]:
            if row["measure"].startswith("longest "):
                rate = row["measure"].removeprefix("longest ")
                self.rules.append(({ship: 1 for ship in self.ships if self.length(ship, rate) > row["max"]}, None, 0))
            else:
                self.rules.append((self.measures[row["measure"]], row.get("min"), row.get("max")))

    def length(self, ship, rate):
        return narrowest(self.lanes[ship[1:4]], rate, *ship[4:]) or 0

    def _decision(self, name, most=1):
        self.bounds[name] = 0, most
        self.whole.add(name)
        return name

    def _only_if(self, flows, *switches):
        self.rules.append((dict.fromkeys(flows, 1) | dict.fromkeys(switches, -BIG), None, 0))

    def _trips(self):
        for (kind, lane, product, period), load in list(self.sums.items()):
            if kind != "load":
                continue
            least, most, *rates = (
                own(self.lanes[lane], name, product, period)
                for name in ("min load", "max load", *(f"{rate} per trip" for rate in self.rates))
            )
            if least or any(rates):
                trips = self._decision(("trips", lane, product, period), np.inf if most else 1)
                self.rules += [(load | {trips: -(least or 0)}, 0, None), (load | {trips: -(most or BIG)}, None, 0)]
                for name, rate in zip(self.rates, rates, strict=True):
                    self.measures[name][trips] = rate or 0

    def _sources(self):
        for site, rows in self.sites.items():
            if (most := own(rows, "max sources", "", "")) is not None:
                origins = {lane[0]: self._decision(("source", *lane[:2])) for lane in self.lanes if lane[1] == site}
                self.rules.append((dict.fromkeys(origins.values(), 1), None, most))
                for origin, source in origins.items():
                    self._only_if([ship for ship in self.ships if ship[1:3] == (origin, site)], source)

    def _openings(self):
        for site in self.sites:
            levels = defaultdict(list)
            for row in self.charges("opening", site, ""):
                levels[self._decision(("open", site, row.get("level", "")))].append(row)
            if not levels:
                continue
            self.rules.append((dict.fromkeys(levels, 1), None, 1))
            uses = [
                name
                for name in self.bounds
                if name[0] in ("ship", "draw") and site in name[1 : 3 - (name[0] == "draw")]
            ]
            self._only_if(uses, *levels)
            for level, rows in levels.items():
                for name in self.rates:
                    self.measures[name][level] = sum(row.get(name, 0) for row in rows)
                for name in {"sites", *self.names(site)}:
                    self.measures[f"open {name}"][level] = 1
            for period, (side, blank) in every(self.periods, (("min", 0), ("max", BIG))):
                taken = self.sums["supply", site, "", period] | self.sums["throughput", site, "", period]
                bounds = {
                    level: -next((row[side] for row in rows if side in row), blank) for level, rows in levels.items()
                }
                self.rules.append((taken | bounds, *((0, None) if side == "min" else (None, 0))))

    def _share_beyond(self, rate, threshold):
        nodes = list(every(self.sites, self.sizes, self.periods))
        demand = {node: (own(self.sites[node[0]], "demand", *node[1:]) or 0) * self.sizes[node[1]] for node in nodes}
        terms = dict(self.measures["unmet"])
        for site, period in every({node[0] for node in nodes if demand[node]}, self.periods):
            arriving = self.sums["throughput", site, "", period]
            terms |= {ship: size for ship, size in arriving.items() if self.length(ship, rate) > threshold}
        return {name: size / sum(demand.values()) for name, size in terms.items()}
