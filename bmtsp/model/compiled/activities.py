"""All that a plan decides, as one list of activities: the lanes, the charged supplies, the shortfalls, the openings,
and any further whole-number decisions.

A plan gives each activity a level. A supply without a charge is not an activity, as its level follows from the others
and changes no total.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.model.compiled.arrays import Arrays
from bmtsp.model.compiled.candidates import Candidates, candidates_of
from bmtsp.model.compiled.decisions import LIMIT, Decisions, RuleRows
from bmtsp.model.schema import ANY, HANDLING, OPENING, SHORTFALL, SUPPLY, Floats, Ints, Mask
from bmtsp.model.tables.cells import Faults
from bmtsp.model.tables.charges import matched_sites, refuse_unmatched, site_rates
from bmtsp.notices import Code, Notice


@dataclass(frozen=True)
class Activities:
    """An instance's activities.

    `lanes`, `supplies`, `shortfalls`, `openings` and `further` are slices of a plan's levels.
    """

    arrays: Arrays
    charges: pd.DataFrame
    pairs: tuple[Ints, Ints]
    """Every pair of a charge and a site that it holds for, as two arrays of positions."""
    criteria: tuple[str, str]
    signs: Floats
    """For each criterion, 1 if it is minimised and -1 if it is maximised."""
    handled: Mask
    """Which lanes pay for handling where they arrive: those that come from a site of another name."""
    supply_sites: Ints
    """The sites whose supply is charged, or counted by a rule."""
    shortfall_sites: Ints
    """The sites that may fall short."""
    candidates: Candidates
    decisions: Decisions = field(default_factory=Decisions)
    rules: RuleRows = field(default_factory=RuleRows)
    is_sized: Mask | bool = False
    """Marks the sites that can open in several sizes. Their opening charges are the rates of those decisions."""
    derived: Mapping[str, Mapping[str, Floats]] = field(default_factory=dict)
    """For a criterion or a limited measure that is worked out: what it counts at each site, by the kind of charge."""
    longest: tuple[int, Floats] | None = None
    """If a criterion is the longest lane in use: its axis, and each lane's length. Its rates are all 0."""

    @cached_property
    def lanes(self) -> slice:
        return slice(0, len(self.arrays.tail))

    @cached_property
    def supplies(self) -> slice:
        return slice(self.lanes.stop, self.lanes.stop + len(self.supply_sites))

    @cached_property
    def shortfalls(self) -> slice:
        return slice(self.supplies.stop, self.supplies.stop + len(self.shortfall_sites))

    @cached_property
    def openings(self) -> slice:
        """The levels of the candidates, which are 1 for open and 0 for shut."""
        return slice(self.shortfalls.stop, self.shortfalls.stop + len(self.candidates.names))

    @cached_property
    def further(self) -> slice:
        """The levels of the `decisions`."""
        return slice(self.openings.stop, self.openings.stop + len(self.decisions))

    @cached_property
    def whole(self) -> slice:
        """The levels that are whole numbers: those of the openings and the further decisions."""
        return slice(self.openings.start, self.further.stop)

    @property
    def has_decisions(self) -> bool:
        """Whether a plan decides any whole number, so that the front need not be convex."""
        return self.whole.stop > self.whole.start

    @property
    def limited_measures(self) -> list[str]:
        """The name of each limit's measure, in the order of the table of limits."""
        return self.rules.table["name"][self.rules.table["kind"] == LIMIT].tolist()

    def __len__(self) -> int:
        return self.further.stop

    def opened(self, levels: Floats) -> Mask:
        """Says which candidates a plan with these levels has open."""
        return levels[self.openings] != 0

    def at_sites(self, kind: str, names: Sequence[str] | None = None) -> Floats:
        """Returns each site's rates for one kind of charge, with a row per criterion or per one of `names`."""
        names = names or self.criteria
        rates = site_rates(self.charges, self.pairs, kind, names, len(self.arrays.demand))
        if kind == OPENING:
            rates *= np.logical_not(self.is_sized)
        for row, name in enumerate(names):
            rates[row] += self.derived.get(name, {}).get(kind, 0.0)
        return rates

    @cached_property
    def rates(self) -> Floats:
        """Each activity's rates as the user gave them, a row per criterion.

        A lane's rate includes the handling where it arrives.
        """
        return self.priced(self.arrays.rates, self.criteria)

    def priced(self, on_lanes: Floats, names: Sequence[str]) -> Floats:
        """Returns each activity's rates in these measures, given the lanes' own rates with a row for each."""
        if self.charges.empty and len(self) == self.lanes.stop:
            return on_lanes
        if len(self.handled):
            on_lanes = on_lanes + self.at_sites(HANDLING, names)[:, self.arrays.head] * self.handled
        paid_at = {SUPPLY: self.supply_sites, SHORTFALL: self.shortfall_sites, OPENING: self.candidates.first_site}
        at_sites = (self.at_sites(kind, names)[:, sites] for kind, sites in paid_at.items())
        return np.hstack([on_lanes, *at_sites, self.decisions.priced(names)])

    @cached_property
    def costs(self) -> Floats:
        """The rates as the solvers see them: less is better in both."""
        return self.rates if (self.signs > 0).all() else self.signs[:, None] * self.rates + 0.0

    def totals(self, levels: Floats) -> Floats:
        """Returns both criteria of the plan with these levels."""
        used = np.flatnonzero(levels != 0)
        totals = self.rates[:, used] @ levels[used]
        if self.longest:
            totals[self.longest[0]] = self.longest[1][used[used < self.lanes.stop]].max(initial=0)
        return totals


def activities_of(
    arrays: Arrays, sites: pd.DataFrame, charges: pd.DataFrame, criteria: tuple[str, str], signs: Floats, faults: Faults
) -> Activities:
    """Lists an instance's activities, and adds to `faults` the charges that cannot be applied."""
    nobody, candidates = np.zeros(0, int), candidates_of(sites, charges, criteria, signs, faults)
    if charges.empty:
        return Activities(arrays, charges, (nobody, nobody), criteria, signs, nobody > 0, nobody, nobody, candidates)
    row, site = pairs = matched_sites(charges, sites)
    refuse_unmatched(charges, sites, row, faults)
    name = pd.factorize(sites["site"])[0]
    charged = site_rates(charges, pairs, SUPPLY, criteria, len(sites)).any(axis=0)
    allowed = np.unique(site[(charges["charge"] == SHORTFALL).to_numpy()[row]])
    supply_sites, shortfall_sites = np.flatnonzero(charged & (arrays.supply > 0)), allowed[arrays.demand[allowed] > 0]
    handled = name[arrays.tail] != name[arrays.head]
    return Activities(arrays, charges, pairs, criteria, signs, handled, supply_sites, shortfall_sites, candidates)


def idle_charges(activities: Activities) -> list[Notice]:
    """Returns a notice for each kind of charge that names a site at which it can never be paid."""
    arrays, charges, (row, site) = activities.arrays, activities.charges, activities.pairs
    if charges.empty:
        return []
    receives = np.bincount(arrays.head[activities.handled], minlength=len(arrays.demand)) > 0
    lacks = {
        SUPPLY: (arrays.supply > 0, "supply"),
        HANDLING: (receives, "lane in"),
        SHORTFALL: (arrays.demand > 0, "demand"),
    }
    meant = charges[list(activities.criteria)].any(axis=1) & (charges["site"] != ANY)
    notices = []
    for kind, (payable, what) in lacks.items():
        idle = meant & (charges["charge"] == kind) & (np.bincount(row, payable[site], len(charges)) == 0)
        if idle.any():
            names = words.listing(charges["site"][idle].unique().tolist(), most=3)
            text = f"The {kind} charge at {names} is never paid, as there is no {what} there."
            notices.append(Notice.note(text, Code.NO_EFFECT))
    return notices
