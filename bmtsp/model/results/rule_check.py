"""Checks a plan against the design rules, and words each breach."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from bmtsp import words
from bmtsp.model import tolerances
from bmtsp.model.compiled import decisions as kinds
from bmtsp.model.compiled.decisions import SIZE, SOURCE
from bmtsp.model.measures import MeasureKind
from bmtsp.model.results.measure_values import chosen_sizes, measure_value, sources_in_use
from bmtsp.model.results.views import View
from bmtsp.model.schema import Floats, Mask
from bmtsp.words import number

Check = tuple[Mask, Callable[[int], str]]
"""Which of some things break a rule, and a function that says so for the one at a position."""


def rule_checks(view: View, levels: Floats, floor: float) -> list[Check]:
    """Returns the checks of the decisions and the rules' rows. Any quantity may be out by `floor`, for rounding."""
    activities = view.instance.activities
    decisions, rules, made = activities.decisions, activities.rules, levels[activities.further]
    if not len(rules) and not len(decisions):
        return []
    used = np.flatnonzero(levels)
    terms = rules.matrix[:, used]
    total = terms @ levels[used]
    # A size without a max has an infinite term, which must not make the slack infinite in other ways.
    slack = np.nan_to_num(
        abs(terms) @ (tolerances.PLAN * np.abs(levels[used]) + floor * (used < activities.openings.start)), posinf=0
    )
    wording, kind = _RuleWording(view, levels), rules.table["kind"].to_numpy()
    is_limit = kind == kinds.LIMIT
    is_ungated = (decisions.loads(levels[activities.lanes]) > 0) & (made == 0)
    is_broken = (total < rules.low - slack) | (total > rules.high + slack)
    return [
        ((made % 1 != 0) | (made < 0) | (made > decisions.high), wording.not_whole),
        (is_ungated, wording.undecided),
        # Only the first breaches of a check are worded, so each kind has its own, and each limit too.
        *((np.arange(len(rules)) == row, wording.broken) for row in np.flatnonzero(is_broken & is_limit)),
        *((is_broken & (kind == own), wording.broken) for own in dict.fromkeys(kind[is_broken & ~is_limit])),
    ]


class _RuleWording:
    """Words the breaches of decisions and rows, which are given by their positions."""

    def __init__(self, view: View, levels: Floats) -> None:
        self._view, self._instance, self._levels = view, view.instance, levels
        self._activities = activities = view.instance.activities
        self._made, self._loads = levels[activities.further], activities.decisions.loads(levels[activities.lanes])

    def not_whole(self, decision: int) -> str:
        return f"The plan has {number(self._made[decision])} for {self._name(decision)}, which it cannot have."

    def undecided(self, decision: int) -> str:
        return f"The plan ships {number(self._loads[decision])} without {self._name(decision)}."

    def broken(self, row: int) -> str:
        rules = self._activities.rules
        kind, name, when, owner = rules.table.iloc[row][["kind", "name", "when", "owner"]]
        if kind == kinds.LIMIT:
            return self._limit(name, int(owner))
        if kind == kinds.SOURCES:
            sources = sources_in_use(self._instance, self._levels)
            names = words.listing(sources["name"][sources["site"] == name].tolist(), most=4)
            return f"{name} receives from {names}, but may have only {words.count(int(rules.high[row]), 'source')}."
        if kind == kinds.ONE_SIZE:
            return f"{name} must have one size if it is open, and none if it is shut."
        if kind in (kinds.LEAST_LOAD, kinds.MOST_LOAD):
            limit, trips = (
                self._activities.decisions.table[kind].iloc[owner],
                words.count(int(self._made[owner]), "trip"),
            )
            side = f"{'below' if kind == kinds.LEAST_LOAD else 'above'} its {kind} of {number(limit)}"
            return (
                f"The lane {lane_of_trips(self._view, owner)} carries {number(self._loads[owner])} in {trips}, {side}."
            )
        flows = self._activities.openings.start
        taken, bound = (
            float((rules.matrix[[row]][:, part] @ self._levels[part])[0]) for part in (slice(flows), self._decided())
        )
        is_staged = not self._view.scope and len(self._view.stages) > 1
        where = f" in {words.stage(when) if is_staged else when}" if is_staged or "period" in self._view.scope else ""
        size = chosen_sizes(self._instance, self._levels).get(name)
        side = f"{'below its min' if kind == kinds.SIZE_MIN else 'above its max'} of {number(-bound + 0.0)}"
        return f"{name} draws and receives {number(taken)}{where}, {side}" + (
            f' for the size "{size}".' if size else "."
        )

    def _decided(self) -> np.ndarray:
        flows = self._activities.openings.start
        return flows + np.flatnonzero(self._levels[flows:])

    def _limit(self, name: str, position: int) -> str:
        low, high = self._instance.tables["limits"].iloc[position][["min", "max"]]
        value, is_share = (
            measure_value(self._instance, self._levels, name),
            self._instance.goods.measure(name).kind is MeasureKind.OVER,
        )
        side, limit = ("above its max", high) if value > high else ("below its min", low)
        found, allowed = (f"{number(100 * own)}%" if is_share else number(own) for own in (value, limit))
        return f'The measure "{name}" comes to {found}, {side} of {allowed}.'

    def _name(self, decision: int) -> str:
        kind, site, name = self._activities.decisions.table.iloc[decision][["kind", "site", "name"]]
        if kind in (SIZE, SOURCE):
            return f'the size "{name}" of {site}' if kind == SIZE else f"{name} as a source of {site}"
        return f"trips on the lane {lane_of_trips(self._view, decision)}"


def lane_of_trips(view: View, decision: int) -> str:
    """Names the lane of some trips, with its product only if they are that product's own."""
    lane, product = view.instance.activities.decisions.table.iloc[decision][["lane", "product"]]
    if not view.scope:
        return view.lane_name(int(lane))
    row = view.lanes.iloc[int(lane)].to_dict() | {"stage": "", "to_stage": "", "product": product}
    return words.lane(row, staged=False) + words.scope(row)
