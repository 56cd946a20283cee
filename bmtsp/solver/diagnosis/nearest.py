"""Finds the value nearest to a limit's or a link's own with which a plan exists, and words both as they were typed."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bmtsp import words
from bmtsp.errors import SolverError
from bmtsp.model import tolerances
from bmtsp.model.instance import Instance
from bmtsp.model.measures import MeasureKind
from bmtsp.model.results.link_values import Share, share_wholes, shares_of
from bmtsp.model.results.views import view_of
from bmtsp.model.schema import ANY, Floats
from bmtsp.solver.control import NoLeast, NoPlan, Stop, Stopped
from bmtsp.solver.diagnosis.rule_trials import LINK, RuleTrials, TrialRule
from bmtsp.solver.network import typical

UNANSWERED = (Stopped, SolverError, NoPlan, NoLeast)
"""The ways in which a search for a value can end without one."""
PERCENT_DIGITS, AMOUNT_DIGITS = 3, 7
"""How many significant digits of a nearest value are given."""


class Nearest(NamedTuple):
    """A value that works, and whether it is proven that no nearer one does."""

    value: float
    is_proven: bool


class Demand(NamedTuple):
    """What one side of a limit or a link asks for, in the unit that was typed."""

    subject: str
    value: float
    side: int
    """1 if the value is a max, and -1 if it is a min."""
    unit: Callable[[str], str]
    """Adds the unit to a written number."""
    nearest: Callable[[list[TrialRule], Stop], Nearest]
    """Finds the nearest value that works with some other rules. It may raise one of `UNANSWERED`."""
    is_share: bool = False

    def asked(self) -> str:
        """Says what is asked for, as in `at most 5 depots`."""
        return self._worded(self.side, self.value * (100 if self.is_share else 1))

    def possible(self, value: float) -> str:
        """Says what a plan must have, as in `at least 6 depots`. The value is rounded to the side that works."""
        value, digits = (100 * value, PERCENT_DIGITS) if self.is_share else (value, AMOUNT_DIGITS)
        step = min(1.0, 10.0 ** (math.floor(math.log10(abs(value) or 1)) + 1 - digits))
        steps = math.ceil(self.side * value / step - tolerances.SAME_CHOICE * abs(value / step))
        return self._worded(-self.side, self.side * steps * step)

    def _worded(self, side: int, value: float) -> str:
        return f"at {'most' if side > 0 else 'least'} {self.unit(words.number(value) + '%' * self.is_share)}"


class Demands:
    """Reads an instance's limits and links as `Demand`s."""

    def __init__(self, instance: Instance, trials: RuleTrials) -> None:
        self._instance, self._trials, self._view = instance, trials, view_of(instance)

    def of(self, rule: TrialRule) -> Demand:
        """Returns what a side of a limit or a link asks for."""
        return (self._of_link if rule.kind == LINK else self._of_limit)(rule.members[0], rule.side)

    def _of_limit(self, row: int, side: int) -> Demand:
        rules = self._instance.activities.rules
        name, owner = rules.table.iloc[row][["name", "owner"]]
        measure, subject = self._instance.goods.measure(name), f'The limit on "{name}"'
        value = float(self._instance.tables["limits"]["max" if side > 0 else "min"].iloc[owner])
        if measure.kind is MeasureKind.LONGEST:
            lengths = self._instance.goods.as_written(measure.of).clip(0)
            return Demand(subject, value, side, str, lambda others, stop: self._shortest(lengths, others, stop))
        nearest = self._of_total(rules.matrix[[row]].toarray()[0], value, side)
        if measure.kind is MeasureKind.OVER:
            beyond = f" from beyond {words.number(measure.threshold)}"
            return Demand(subject, value, side, lambda amount: amount + beyond, nearest, is_share=True)
        if measure.kind is MeasureKind.OPEN:
            return Demand(subject, value, side, lambda amount: _counted(amount, measure.of or "open site"), nearest)
        return Demand(subject, value, side, str, nearest)

    def _of_link(self, link: int, side: int) -> Demand:
        arrays, view, row = self._instance.arrays, self._view, int(self._view.links.index.searchsorted(link))
        own = view.links.iloc[row]
        subject = f'The link "{own["link"]}"' + (f" in {own['period']}" if own.get("period") else "")
        factors = self._on_activities(arrays.link_matrix[[link]].toarray()[0])
        if not (share := self._shares.get(row)):
            value = float((arrays.link_high if side > 0 else arrays.link_low)[link])
            return Demand(subject, value, side, str, self._of_total(factors, value, side))
        whole = self._on_activities(share_wholes(view, {row: share}, np.arange(len(view.lanes))).toarray()[0])
        part, side = share.sign * factors + share.fraction * whole, side * share.sign
        nearest = self._of_ratio(part, whole, share.fraction, side)
        return Demand(subject, share.fraction, side, lambda amount: amount + _of_what(share), nearest, is_share=True)

    @cached_property
    def _shares(self) -> dict[int, Share]:
        return shares_of(self._view)

    def _on_activities(self, on_lanes: Floats) -> Floats:
        return np.r_[on_lanes, np.zeros(len(self._instance.activities) - len(on_lanes))]

    def _of_total(self, factors: Floats, value: float, side: int) -> Callable[[list[TrialRule], Stop], Nearest]:
        def nearest(others: list[TrialRule], stop: Stop) -> Nearest:
            levels, is_proven = self._trials.least(others, side * factors, max(abs(value), typical(factors)), stop)
            return Nearest(float(factors @ levels), is_proven)

        return nearest

    def _of_ratio(
        self, part: Floats, whole: Floats, asked: float, side: int
    ) -> Callable[[list[TrialRule], Stop], Nearest]:
        """Dinkelbach's method: the plan that does best against one share has a share that is nearer, or the nearest."""
        size = self._trials.model.network.size

        def nearest(others: list[TrialRule], stop: Stop) -> Nearest:
            share = None
            while True:
                against = asked if share is None else share
                try:
                    levels, is_proven = self._trials.least(others, side * (part - against * whole), size, stop)
                    if not whole @ levels:
                        raise NoPlan
                except UNANSWERED:
                    if share is None:
                        raise
                    return Nearest(share, False)
                found = float(part @ levels / (whole @ levels))
                if share is not None and side * (share - found) <= tolerances.TOTAL:
                    return Nearest(share, is_proven)
                share = found

        return nearest

    def _shortest(self, lengths: Floats, others: list[TrialRule], stop: Stop) -> Nearest:
        """Finds by bisection how short the longest lane in use can be."""
        thresholds = np.unique(np.r_[0.0, lengths])
        low, high = 0, len(thresholds) - 1
        try:
            while low < high:
                middle = (low + high) // 2
                if self._trials.has_plan(others, stop, np.flatnonzero(lengths > thresholds[middle])):
                    high = middle
                else:
                    low = middle + 1
        except UNANSWERED:
            pass
        return Nearest(float(thresholds[high]), low == high)


def _counted(amount: str, group: str) -> str:
    """Writes a number of sites of a group, whose name the user may have given in the singular or the plural."""
    if amount == "1" or group.endswith("s"):
        return f"{amount} {group}"
    ends_in_consonant_and_y = group.endswith("y") and group[-2:-1] not in "aeiou"
    return f"{amount} {group[:-1]}ies" if ends_in_consonant_and_y else f"{amount} {group}s"


def _of_what(share: Share) -> str:
    """Says what sets a share's parts apart from its whole, as in ` by rail`."""
    phrases = []
    for key, word in (("product", "of"), ("from", "from"), ("to", "to"), ("mode", "by")):
        names = dict.fromkeys(part.get(key) for part in share.parts)
        if not names.keys() & {None, "", ANY, share.whole.get(key)}:
            phrases.append(f" {word} {words.either([str(name) for name in names])}")
    return "".join(phrases)
