"""The best plan in whole units, within a budget or at a price, as a mixed-integer program in HiGHS."""

from __future__ import annotations

import threading
from dataclasses import replace
from typing import Any, NamedTuple

import highspy
import numpy as np
import scipy.sparse as sp

from bmtsp import words
from bmtsp.errors import InfeasibleError, SolverError
from bmtsp.model import tolerances
from bmtsp.model.instance import Instance
from bmtsp.model.results.front import BaseFront, budget_text
from bmtsp.model.schema import Floats, Ints
from bmtsp.solver.control import Stop
from bmtsp.solver.decisions.model import DecisionModel
from bmtsp.solver.highs import Status, interrupt_on, new_highs
from bmtsp.solver.instance_network import compile_network
from bmtsp.solver.integer.with_longest import best_with_longest
from bmtsp.solver.network import Network, typical

NEARBY_POINTS = 50
"""The first search may use the lanes of so many points of the front on each side of the blend."""
NEARBY_SHARE = 0.25
"""The share of the time that the first search, among the lanes of nearby plans, may take."""
OBJECTIVE, TIE_BREAKER = 0, 1
"""The two rows of rates in a `Problem`."""


class Goal(NamedTuple):
    """What makes a plan best. The criteria are taken as the solvers see them, so less is better in both."""

    weights: Floats
    """The total to minimise is the criteria times these."""
    tie_breaker: int
    """The criterion that decides between plans with the same weighted total."""
    budget: float | None = None
    """A limit on that criterion, in its own sign."""

    def rates(self, criteria: Floats) -> Floats:
        """Turns a row of rates per criterion into the rows `OBJECTIVE` and `TIE_BREAKER`."""
        weighted = self.weights @ criteria
        weighted[np.abs(weighted) <= tolerances.EDGE * (self.weights @ np.abs(criteria))] = 0.0
        return np.vstack([weighted, criteria[self.tie_breaker]])


class Problem(NamedTuple):
    """A search for whole units: the network, the flow to measure from, and the time limit."""

    network: Network
    """Its two rows of rates are the goal's `OBJECTIVE` and `TIE_BREAKER`."""
    origin: Floats
    """HiGHS is given the changes from this flow. Its tolerances are absolute, and too fine for totals of billions."""
    stop: Stop


def used_near(front: BaseFront, point: Floats) -> Ints:
    """Returns the activities that the plans around `point` use."""
    corner = int(np.searchsorted(front.corners[:, 0], point[0]))
    first, last = max(0, corner - NEARBY_POINTS), min(len(front.corners), corner + NEARBY_POINTS)
    changed = front.path.lanes[front.path.starts[first + 1] : front.path.starts[last]]
    return np.union1d(np.flatnonzero(front.path[first]), changed)


def best_whole_units(
    instance: Instance,
    goal: Goal,
    nearby: Ints,
    blend: Floats,
    time_limit: float | None,
    cancel: threading.Event | None,
) -> tuple[Floats, bool]:
    """Returns the activities' levels in the best whole-unit plan for `goal`, and whether it is proven best.

    `blend` is the best plan in fractions. A search among the `nearby` lanes gives a good plan quickly, even on a large
    network. A search of all lanes that could do as well starts from that plan, and a last one breaks ties.
    """
    stop, network = Stop(time_limit, cancel), compile_network(instance)
    _refuse_fractions(instance)
    activities, arcs = instance.activities, len(network.tail)
    most = np.inf if goal.budget is None else instance.senses[goal.tie_breaker].sign * goal.budget
    if activities.longest:
        levels, proven = best_with_longest(instance, goal.weights, goal.tie_breaker, most, stop)
        if levels is None:
            raise _no_plan(instance, goal, proven, stop)
        return levels, proven
    origin, is_exact = _whole_flow_near(network, blend[: len(network.activities)]), True
    if activities.has_decisions:
        model = DecisionModel.of(instance)
        network, origin, is_exact = model.as_network, np.r_[origin, blend[activities.whole]], model.is_exact
    problem = Problem(replace(network, rates=goal.rates(network.rates)), origin, stop)
    every: Ints = np.arange(len(network.tail))
    limits = np.array([np.inf, most])
    near = np.union1d(nearby[nearby < len(network.lanes)], every[(every >= len(network.lanes)) | (problem.origin != 0)])
    best, _ = _search(problem, near, OBJECTIVE, limits, None, NEARBY_SHARE)
    if best is not None and not stop.reason():
        every = _could_do_as_well(problem, OBJECTIVE, limits, best)
    best, proven = _search(problem, every, OBJECTIVE, limits, best)
    if best is None:
        raise _no_plan(instance, goal, proven, stop)
    if proven:
        limits[OBJECTIVE] = problem.network.rates[OBJECTIVE] @ best
        tie_broken, _ = _search(problem, every, TIE_BREAKER, limits, best)
        best = best if tie_broken is None else tie_broken
    return np.r_[_without_rounding(best)[: len(network.activities)], np.rint(best[arcs:]) + 0.0], proven and is_exact


def _no_plan(instance: Instance, goal: Goal, proven: bool, stop: Stop) -> InfeasibleError | SolverError:
    """Returns the error for a search that ended without a plan. `proven` says that there is none."""
    budget = "" if goal.budget is None else budget_text(instance, goal.tie_breaker, goal.budget)
    if not proven:
        wanted = f" with {budget}" if budget else ""
        return SolverError(f"No plan in whole units{wanted} was found, but one may exist. {stop.reason()}")
    if budget:
        return InfeasibleError(f"No plan in whole units has {budget}. Ease the budget, or allow fractions.")
    return InfeasibleError("No plan in whole units keeps all the limits and links. Ease them, or allow fractions.")


def _whole_flow_near(network: Network, blend: Floats) -> Floats:
    """Rounds a blend to whole units on every lane. The result may break a capacity or a link."""
    given, flow = len(blend), np.zeros(len(network.tail))
    flow[:given] = np.rint(blend)
    is_supply = network.tail[given:] == network.root
    throughputs, supplies = given + np.flatnonzero(~is_supply), given + np.flatnonzero(is_supply)
    flow[throughputs] = (network.incidence @ flow)[network.tail[throughputs]]
    flow[supplies] = np.rint(network.demand - network.incidence @ flow)[network.head[supplies]]
    return flow


def _without_rounding(flow: Floats) -> Floats:
    """Makes whole each quantity that is within HiGHS's rounding of that. Supplies and shortfalls need not be whole."""
    whole = np.rint(flow)
    return np.where(np.abs(flow - whole) <= tolerances.WHOLE, whole, flow) + 0.0


def _refuse_fractions(instance: Instance) -> None:
    """Raises an `InfeasibleError` if a site's demand cannot be met by whole units and its own supply."""
    sites = instance.sites
    stuck = sites[np.ceil(sites["demand"] - sites["supply"]) > np.floor(sites["demand"])]
    stuck = stuck.drop(index=instance.activities.shortfall_sites, errors="ignore")
    if len(stuck):
        site, demand = words.site(stuck.iloc[0], len(instance.stages) > 1), words.number(stuck["demand"].iloc[0])
        raise InfeasibleError(f"No plan in whole units exists: the demand of {site} is {demand}.")


def _search(
    problem: Problem, arcs: Ints, objective: int, limits: Floats, start: Floats | None, share: float = 1.0
) -> tuple[Floats | None, bool]:
    """Finds the best whole flow on `arcs` with both totals within `limits`, in `share` of the time that is left.

    It returns that flow, or `start` if it finds none, and whether the result is proven.
    """
    network, origin, stop = problem
    if stop.reason():
        return start, False
    highs = _relaxation(problem, arcs, objective, limits)
    is_whole = (arcs < len(network.lanes)) | (network.head[arcs] == network.root)
    highs.changeColsIntegrality(len(arcs), np.arange(len(arcs), dtype=np.int32), is_whole.astype(np.uint8))
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("mip_abs_gap", tolerances.WHOLE)
    highs.setOptionValue("mip_feasibility_tolerance", tolerances.WHOLE)
    highs.setOptionValue("time_limit", max(0.0, stop.seconds_left() * share))
    if start is not None:
        highs.setSolution(len(arcs), np.arange(len(arcs), dtype=np.int32), (start - origin)[arcs])
    highs.run()
    status = highs.getModelStatus()
    if status not in (Status.kOptimal, Status.kInfeasible, Status.kTimeLimit, Status.kInterrupt):
        raise SolverError(f'HiGHS ended with "{highs.modelStatusToString(status)}".')
    if highs.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
        return start, status == Status.kInfeasible and start is None
    flow = origin.copy()
    flow[arcs] += highs.getSolution().col_value
    flow[: len(network.lanes)] = np.rint(flow[: len(network.lanes)]) + 0.0
    if (network.rates @ flow > limits + tolerances.TOTAL * (np.abs(network.rates) @ flow)).any():
        raise SolverError("The whole-unit plan that HiGHS found is over the budget, so it is withheld.")
    return flow, status == Status.kOptimal


def _could_do_as_well(problem: Problem, objective: int, limits: Floats, best: Floats) -> Ints:
    """Returns the arcs that a plan as good as `best` might use, by reduced cost fixing.

    A lane is left out if one unit on it would cost more than `best` lies above the fractional optimum.
    """
    network, origin, _ = problem
    every = np.arange(len(network.tail))
    highs = _relaxation(problem, every, objective, limits)
    highs.setOptionValue("presolve", "off")
    highs.run()
    if highs.getModelStatus() != Status.kOptimal:
        return every
    rates = network.rates[objective] / typical(network.rates[objective])
    gap = rates @ (best - origin) - highs.getObjectiveValue() + tolerances.WHOLE_GAP * (1 + abs(rates @ best))
    return every[
        (np.array(highs.getSolution().col_dual) <= gap) | (best != 0) | (origin != 0) | (every >= len(network.lanes))
    ]


def _relaxation(problem: Problem, arcs: Ints, objective: int, limits: Floats) -> Any:
    """Returns the linear relaxation on `arcs` as a HiGHS model, whose variables are the changes from the origin."""
    network, origin, stop = problem
    scale = np.array([typical(rates) for rates in network.rates])
    rates = network.rates / scale[:, None]
    rows = sp.vstack([network.incidence, network.links, sp.csr_array(rates)], format="csc")
    at_origin, rounding = rows @ origin, tolerances.EDGE * (abs(rows) @ np.abs(origin))
    row_low = np.r_[network.demand, network.link_low, -np.inf, -np.inf]
    row_high = np.r_[network.demand, network.link_high, limits / scale]
    allowance = np.where((rounding > tolerances.WHOLE / 2) & (np.arange(len(rounding)) >= network.root), rounding, 0.0)
    highs = new_highs(
        rows[:, arcs],
        row_low - at_origin - allowance,
        row_high - at_origin + allowance,
        (network.low - origin)[arcs],
        (network.high - origin)[arcs],
    )
    highs.changeColsCost(len(arcs), np.arange(len(arcs), dtype=np.int32), rates[objective, arcs])
    interrupt_on(stop, highs.cbMipInterrupt, highs.cbSimplexInterrupt)
    return highs
