"""Names the fewest design rules that clash, and for each limit and link among them the nearest value that works."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from itertools import combinations, islice

import numpy as np

from bmtsp import words
from bmtsp.errors import InfeasibleError, SolverError
from bmtsp.model.compiled import decisions as kinds
from bmtsp.model.instance import Instance
from bmtsp.model.results.rule_check import lane_of_trips
from bmtsp.model.results.views import view_of
from bmtsp.solver.control import Stop, Stopped
from bmtsp.solver.diagnosis.clashes import MOST_MOVES, MOST_SETS, irreducible
from bmtsp.solver.diagnosis.nearest import UNANSWERED, Demands
from bmtsp.solver.diagnosis.rule_trials import FORCED_OPEN, FORCED_SHUT, FULL_LOAD, RuleTrials, TrialRule, rules_of
from bmtsp.solver.diagnosis.shortages import no_plan

MOST_SECONDS, SHARE_OF_TIME_LEFT = 20.0, 0.8
"""Once it is known that no plan exists, the explanation takes at most so long, or this share of a solve's time left."""
TRIAL_SHARE = 0.3
"""One trial, or one search for a value, may take this share of the time that its step has left."""
MOST_PLACES = 4
"""The most sites or lanes that are named for one rule."""


def clashing_rules(instance: Instance, stop: Stop) -> InfeasibleError | None:
    """Returns an error if no plan keeps all the rules, and otherwise None. Without them there must be a plan."""
    rules, candidates = list(rules_of(instance)), instance.activities.candidates
    if not rules:
        return None
    trials = RuleTrials(instance)
    if (needed := (trials.model.low > trials.model.high)[: len(candidates.names)]).any():
        return InfeasibleError(f"{candidates.listing(needed)} is forced shut, but has a lane with a min.")
    if trials.has_plan(rules, stop):
        return None
    seconds = min(MOST_SECONDS, SHARE_OF_TIME_LEFT * stop.seconds_left())
    error = _Explanation(instance, trials, rules, stop.within(seconds)).error()
    stop.check()
    return error


class _Explanation:
    """Works out why some rules leave no plan. Whatever it cannot settle before `stop`, it leaves unproven."""

    def __init__(self, instance: Instance, trials: RuleTrials, rules: list[TrialRule], stop: Stop) -> None:
        self._instance, self._trials, self._rules, self._stop = instance, trials, rules, stop
        self._demands = Demands(instance, trials)
        self._holding: list[frozenset[TrialRule]] = [frozenset()]
        self._clashing = [frozenset(rules)]
        self._is_smallest = True

    def error(self) -> InfeasibleError:
        clash = self._fewest(self._stop.within(self._stop.seconds_left() / 2))
        if len(clash) == 1 and clash[0].kind == FORCED_SHUT and not len(self._instance.activities.rules):
            candidates = self._instance.activities.candidates
            if self._holds(set(self._rules) - set(clash), self._stop):
                shut = candidates.listing(candidates.forced_shut)
                return InfeasibleError(f"No plan exists with {shut} forced shut. Without that, one does.")
        values = {rule: self._sentence(rule, clash) for rule in clash[:MOST_MOVES] if rule.side}
        narrowed = list(clash)
        for position, rule in enumerate(clash):
            narrowed[position] = self._narrowed(rule, narrowed[:position] + narrowed[position + 1 :])
        lines = [values.get(rule) or self._places(rule) for rule in narrowed[:MOST_MOVES]]
        if len(clash) > MOST_MOVES:
            lines.append(f"... and {words.count(len(clash) - MOST_MOVES, 'more rule')}.")
        if len(clash) == 1:
            lines.insert(0, "This rule cannot hold in this network:")
        else:
            lines.insert(0, f"These {len(clash):,} rules cannot hold together:")
        if not self._is_smallest:
            lines.append("The search was cut short, so it is not proven that no fewer rules clash.")
        if self._holds(set(self._rules) - set(clash), self._stop) is False:
            lines.append("Other rules clash too, and will be named once these are mended.")
        return no_plan(lines)

    def _holds(self, rules: Iterable[TrialRule], stop: Stop) -> bool | None:
        """Whether a plan keeps these rules, or None if that was not found out in time."""
        own = frozenset(rules)
        if any(own <= known for known in self._holding):
            return True
        if any(own >= known for known in self._clashing):
            return False
        try:
            stop.check()
            holds = self._trials.has_plan(own, stop.within(TRIAL_SHARE * stop.seconds_left()))
        except (Stopped, SolverError):
            return None
        (self._holding if holds else self._clashing).append(own)
        return holds

    def _fewest(self, stop: Stop) -> list[TrialRule]:
        """Returns the smallest set of rules that is found to clash, and notes if a smaller one might."""
        rules, every = self._rules, list(range(len(self._rules)))

        def may_hold(chosen: Collection[int]) -> bool:
            verdict = self._holds((rules[position] for position in chosen), stop)
            self._is_smallest &= verdict is not None
            return verdict is not False

        clash = irreducible(may_hold, [], every)
        while len(clash) > 1:  # If a smaller set clashes, so does one that has just one rule fewer.
            self._is_smallest, smaller = True, combinations(every, len(clash) - 1)
            found = next((own for own in islice(smaller, MOST_SETS) if not may_hold(own)), None)
            if not found:
                self._is_smallest &= next(smaller, None) is None
                return [rules[position] for position in sorted(clash)]
            clash = irreducible(may_hold, [], list(found))
        self._is_smallest = True
        return [rules[clash[0]]]

    def _narrowed(self, rule: TrialRule, others: list[TrialRule]) -> TrialRule:
        """Returns a rule that holds in many places for only those that it needs to clash with the others."""
        stop = self._stop.within(self._stop.seconds_left() / 2)

        def may_hold(members: list[int]) -> bool:
            return (
                bool(stop.reason()) or self._holds([*others, TrialRule(rule.kind, tuple(members))], stop) is not False
            )

        return rule._replace(members=tuple(sorted(irreducible(may_hold, [], list(rule.members)))))

    def _sentence(self, rule: TrialRule, clash: list[TrialRule]) -> str:
        """Says what a limit or a link asks for, and what is possible with all other rules or else with those named."""
        demand = self._demands.of(rule)
        asked = f"{demand.subject} {'allows' if demand.side > 0 else 'asks for'} {demand.asked()}"
        others = [own for own in self._rules if own != rule]
        given = "with the other rules " * bool(others)
        if not self._holds(others, self._stop):
            others = [own for own in clash if own != rule]
            given = "with the other rules named here " if others else "even without the other rules "
            if not self._holds(others, self._stop):
                return f"{asked}."
        try:
            value, is_proven = demand.nearest(others, self._stop.within(TRIAL_SHARE * self._stop.seconds_left()))
        except UNANSWERED:
            return f"{asked}."
        if is_proven:
            return f"{asked}, but {given}a plan has {demand.possible(value)}."
        return f"{asked}, but {given}the plans found have {demand.possible(value)}. A nearer value may work."

    def _places(self, rule: TrialRule) -> str:
        """Names a rule that has no single value, with the sites or lanes at which it holds."""
        activities, members = self._instance.activities, list(rule.members)
        if rule.kind in (FORCED_OPEN, FORCED_SHUT):
            names = [activities.candidates.names[member] for member in members]
            return f"{words.listing(names, MOST_PLACES)} {'is' if len(names) == 1 else 'are'} {rule.kind}."
        rows = activities.rules.table.take(members)
        if rule.kind in (kinds.LEAST_LOAD, FULL_LOAD):
            view = view_of(self._instance)
            lanes = words.some([lane_of_trips(view, owner) for owner in rows["owner"][:MOST_PLACES]], len(rows))
            return f"{'Only full loads go' if rule.kind == FULL_LOAD else 'A min load holds'} on {lanes}."
        sites = words.listing(rows["name"].unique().tolist(), MOST_PLACES)
        if rule.kind == kinds.SOURCES:
            is_single = np.all(activities.rules.high[members] == 1)
            return f"{'Single sourcing' if is_single else 'A limit on the number of sources'} holds for {sites}."
        return f"A {'min' if rule.kind == kinds.SIZE_MIN else 'max'} bounds the size of {sites}."
