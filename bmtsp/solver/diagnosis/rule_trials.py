"""Lists an instance's rules, and tries the instance with only some of them in force."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from bmtsp.model import tolerances
from bmtsp.model.compiled import decisions as kinds
from bmtsp.model.instance import Instance
from bmtsp.model.results.views import view_of
from bmtsp.model.schema import Floats, Ints
from bmtsp.solver.control import NoPlan, Stop
from bmtsp.solver.decisions.model import DecisionModel
from bmtsp.solver.decisions.program import IntegerProgram, Question
from bmtsp.solver.diagnosis.clashes import HIGHEST_COST
from bmtsp.solver.highs import NetworkProgram
from bmtsp.solver.instance_network import network_without_rules
from bmtsp.solver.network import Network, Rows, typical, widened

LINK, FULL_LOAD, FORCED_OPEN, FORCED_SHUT = "link", "full load", "forced open", "forced shut"
"""The kinds of rule besides those of `RuleRows`."""


class TrialRule(NamedTuple):
    """One side of a limit or a link, or all rules of one other kind."""

    kind: str
    members: tuple[int, ...]
    """The positions of its links, of its forced candidates, or else of its rows in `Activities.rules`."""
    side: int = 0
    """For a limit or a link, 1 stands for its max and -1 for its min."""


def rules_of(instance: Instance) -> Iterator[TrialRule]:
    """Yields what the user could ease. A max load only says how many trips are needed, and so is no rule."""
    activities, arrays = instance.activities, instance.arrays
    rows, candidates = activities.rules, activities.candidates
    kind = rows.table["kind"].to_numpy(object, copy=True)
    for own, positions, sides in (
        (kinds.LIMIT, np.flatnonzero(kind == kinds.LIMIT), (rows.low, rows.high)),
        (LINK, view_of(instance).links.index, (arrays.link_low, arrays.link_high)),
    ):
        for at in positions.tolist():
            yield from (TrialRule(own, (at,), side) for side in (-1, 1) if np.isfinite(sides[side > 0][at]))
    if len(loads := np.flatnonzero(kind == kinds.LEAST_LOAD)):
        trips = activities.decisions.table.take(rows.table["owner"].to_numpy(int)[loads])
        kind[loads[(trips[kinds.LEAST_LOAD] == trips[kinds.MOST_LOAD]).to_numpy()]] = FULL_LOAD
    groups = {own: kind == own for own in (kinds.SOURCES, kinds.LEAST_LOAD, FULL_LOAD, kinds.SIZE_MIN, kinds.SIZE_MAX)}
    groups |= {FORCED_OPEN: candidates.forced_open, FORCED_SHUT: candidates.forced_shut}
    yield from (TrialRule(own, tuple(np.flatnonzero(marks).tolist())) for own, marks in groups.items() if marks.any())


def without_links(network: Network, links: Ints) -> Network:
    """Returns the network without the links that have these positions in the instance."""
    kept = np.flatnonzero(~np.isin(network.link_ids, links))
    names = "link_ids", "links", "link_scale", "link_low", "link_high"
    return replace(network, **{name: getattr(network, name)[kept] for name in names})


class RuleTrials:
    """Solves an instance under some of its rules. Each method may raise `Stopped` or `SolverError`."""

    def __init__(self, instance: Instance) -> None:
        self._activities, self._bare = instance.activities, network_without_rules(instance)
        self._users_links = view_of(instance).links.index.to_numpy()
        self.model = DecisionModel.of(instance)
        """The model with all rules in force."""

    def has_plan(self, rules: Collection[TrialRule], stop: Stop, unused_lanes: Ints | None = None) -> bool:
        """Whether some plan keeps these rules, and leaves these lanes unused."""
        model = self._model(rules, np.zeros(len(self._activities)), unused_lanes)
        if (model.low > model.high).any() or (model.network.low > model.network.high).any():
            return False
        if len(model.low):
            answer = IntegerProgram(model, np.ones(2)).ask(Question(np.zeros(2)), stop)
            if not answer.is_settled:
                stop.check()
            return answer.choice is not None
        rates = self._bare.rates[0]
        try:  # Any plan would do, but without costs the simplex wanders.
            NetworkProgram(model.network, stop).minimise(np.minimum(np.abs(rates), HIGHEST_COST * typical(rates)))
        except NoPlan:
            return False
        return True

    def least(self, rules: Collection[TrialRule], costs: Floats, size: float, stop: Stop) -> tuple[Floats, bool]:
        """Returns the levels of the plan with the least total of `costs`, which is about `size`, and whether that is
        proven. It raises `NoPlan` or `NoLeast` if there is none.
        """
        model, levels = self._model(rules, costs), np.zeros(len(costs))
        network: Network | None = model.network
        is_proven = True
        if len(model.low):
            question = Question(np.eye(2)[0], tolerance=tolerances.PROVEN * size, seconds=stop.seconds_left() / 2)
            choice, _, is_proven = IntegerProgram(model, np.full(2, size)).ask(question, stop)
            if choice is None:
                raise NoPlan
            levels[self._activities.whole], network = choice, model.network_with(choice)
        if not network:
            raise NoPlan
        levels[network.activities] = NetworkProgram(network, stop).minimise(network.rates[0])[: len(network.activities)]
        return levels, is_proven

    def _model(self, rules: Collection[TrialRule], costs: Floats, unused_lanes: Ints | None = None) -> DecisionModel:
        """Returns the model with only these rules in force, and with `costs` as its first criterion."""
        activities, arcs, flows = self._activities, len(self._bare.tail), self._activities.whole.start
        rows, low, high = activities.rules, np.zeros(len(self.model.low)), self.model.high.copy()
        high[: len(activities.candidates.names)] = 1.0
        is_kept = np.tile(rows.table["kind"].isin([kinds.ONE_SIZE, kinds.MOST_LOAD]).to_numpy(), (2, 1))
        link_is_kept = np.tile(~np.isin(self._bare.link_ids, self._users_links), (2, 1))
        for kind, members, side in rules:
            if kind == FORCED_OPEN:
                low[list(members)] = 1.0
            elif kind == FORCED_SHUT:
                high[list(members)] = 0.0
            else:
                (link_is_kept if kind == LINK else is_kept)[int(side > 0) if side else slice(None), list(members)] = (
                    True
                )
        rates, most = np.zeros((2, arcs)), self._bare.high.copy()
        rates[0, :flows] = costs[:flows]
        if unused_lanes is not None:
            most[unused_lanes] = 0.0
        link_low, link_high = _sides(link_is_kept, self._bare.link_low, self._bare.link_high)
        network = replace(self._bare, rates=rates, high=most, link_low=link_low, link_high=link_high)
        network = without_links(network, np.flatnonzero(~link_is_kept.any(axis=0)))

        matrix, (row_low, row_high) = widened(rows.matrix, len(activities)), _sides(is_kept, rows.low, rows.high)
        on_arcs, decides = widened(matrix[:, :flows], arcs), rows.touching(activities.whole)
        plain, tied = (np.flatnonzero(is_kept.any(axis=0) & own) for own in (~decides, decides))
        network = network.with_links(Rows(on_arcs[plain], row_low[plain], row_high[plain]))
        terms = sp.coo_array(on_arcs[tied])
        is_held_up = np.where(terms.data > 0, row_low[tied][terms.row] > -np.inf, row_high[tied][terms.row] < np.inf)
        charges = np.vstack([costs[flows:], 0 * costs[flows:]])
        sourcing = matrix[tied[rows.table["kind"].to_numpy()[tied] == kinds.SOURCES]].indices - flows
        return replace(
            self.model,
            forcing=replace(self.model.forcing, network=network, charges=charges, held_up=terms.col[is_held_up]),
            low=low,
            high=high,
            rows=Rows(sp.hstack([on_arcs, matrix[:, flows:]], format="csr")[tied], row_low[tied], row_high[tied]),
            is_sole_source=self.model.is_sole_source & np.isin(np.arange(len(low)), sourcing),
        )


def _sides(is_kept: np.ndarray, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """Returns the bounds of some rows, with no limit where a side is not kept. `is_kept` has a row for each side."""
    return np.where(is_kept[0], low, -np.inf), np.where(is_kept[1], high, np.inf)
