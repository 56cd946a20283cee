"""Puts questions about a region of the criteria's plane to HiGHS's mixed-integer solver.

Only choices and dual bounds are taken from it. The flows of a choice come from an exact solve.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import highspy
import numpy as np
import scipy.sparse as sp

from bmtsp.errors import SolverError
from bmtsp.model import tolerances
from bmtsp.model.schema import Floats, Mask
from bmtsp.solver.control import Stop
from bmtsp.solver.decisions.model import DecisionModel
from bmtsp.solver.highs import Status, new_highs
from bmtsp.solver.network import power_of_two, typical

TOTAL_SIZE = 2.0**17
"""The objective and the two totals are scaled to about this size, so that HiGHS's tolerances lie well below a margin.
"""
USUAL_FLOWS, SCALED_FLOW = (1.0, 2.0**12), 2.0**6
"""Flows whose typical bound lies outside the first two numbers are scaled, so that it becomes the third."""
VERDICTS = (Status.kOptimal, Status.kInfeasible, Status.kObjectiveBound, Status.kInterrupt, Status.kTimeLimit)
"""The ways in which HiGHS may end."""


@dataclass(frozen=True)
class Question:
    """Asks for the plan with the least `weights @ totals` among those whose totals are within `corner`."""

    weights: Floats
    corner: Floats = field(default_factory=lambda: np.full(2, np.inf))
    cutoff: float = np.inf
    """Plans whose weighted total is not below this are of no interest."""
    tolerance: float = 0.0
    """The search may end once its best plan is proven to be within so much of the least weighted total."""
    seconds: float = np.inf
    """The search ends after so long, if it has a plan or a `cutoff` by then."""
    start: Floats | None = None
    """A choice to start from, unless some decisions are `fixed`."""
    fixed: Mask | None = None
    """Marks the decisions that keep their values in `start`."""
    relaxed: Mask | None = None
    """Marks the decisions that may be fractions."""
    excluded: Sequence[Floats] = ()
    """Choices of only zeros and ones that are not to be found again."""
    strict: bool = False
    """Whether a whole number is held to the finest tolerance that HiGHS has, which is slower."""


class Answer(NamedTuple):
    """What is known once a question has been worked on."""

    choice: Floats | None
    """The best one found, if it is below the cutoff."""
    bound: float
    """No plan within the corner has a lower weighted total. It is infinite if there is no plan at all."""
    is_settled: bool
    """Whether the search reached its tolerance."""


class IntegerProgram:
    """A model's matrix, scaled for HiGHS.

    Several threads may ask it at once. `size` is that of each criterion's totals.
    """

    def __init__(self, model: DecisionModel, size: Floats) -> None:
        network, bound = model.as_network, model.forcing.flow_bound
        flow = typical(bound[bound < np.inf], network.size)
        unit = 1.0 if len(model.whole_arcs) or USUAL_FLOWS[0] <= flow <= USUAL_FLOWS[1] else flow / SCALED_FLOW
        units = np.where(np.arange(len(network.tail)) < len(bound), unit, 1.0)
        self._size, self._rates, self._whole = size, network.rates * units, model.choice_columns.astype(np.int32)
        self._total_scale = np.array([power_of_two(TOTAL_SIZE / own) for own in size])
        rules = sp.vstack([network.incidence, network.links], format="csr") @ sp.diags_array(units)
        # A row that has flows is divided by their unit, and one that has only decisions is left as it is.
        row_unit = np.where(np.diff(sp.csr_array(rules[:, : len(bound)]).indptr) > 0, unit, 1.0)
        totals = sp.csr_array(self._rates * self._total_scale[:, None])
        self._matrix = sp.vstack([sp.diags_array(1 / row_unit) @ rules, totals], format="csc")
        self._sides = tuple(np.r_[network.demand, side] / row_unit for side in (network.link_low, network.link_high))
        self._bounds = network.low / units, network.high / units

    def ask(
        self,
        question: Question,
        stop: Stop,
        on_choice: Callable[[Floats, Floats], object] | None = None,
        on_bound: Callable[[float], object] | None = None,
    ) -> Answer:
        """Answers a question, or raises `Stopped` or `SolverError`.

        While it works, `on_choice` gets each better choice with its plan's totals, and `on_bound` the dual bound.
        """
        stop.check()
        factor = power_of_two(TOTAL_SIZE / (float(question.weights @ self._size) or 1.0))
        highs, errors = self._highs(question, factor), list[BaseException]()
        end = time.monotonic() + question.seconds
        highs.setOptionValue("time_limit", max(0.0, stop.seconds_left()))

        def look_up(event: Any) -> None:
            if on_bound:
                on_bound(min(event.data_out.mip_dual_bound / factor, question.cutoff))
            may_end = question.cutoff < np.inf or event.data_out.mip_primal_bound < np.inf
            event.data_in.user_interrupt = bool(errors or stop.reason() or (may_end and time.monotonic() > end))

        def take(event: Any) -> None:
            values = np.array(event.data_out.mip_solution)
            try:
                if on_choice and not errors and len(values) == self._rates.shape[1]:
                    on_choice(np.rint(values[self._whole]) + 0.0, self._rates @ values)
            except Exception as error:  # It must not pass through HiGHS.
                errors.append(error)

        highs.cbMipInterrupt.subscribe(look_up)
        highs.cbMipImprovingSolution.subscribe(take)
        highs.run()
        if highs.getModelStatus() not in VERDICTS and not errors:  # Its presolve can fail, or leave the verdict open.
            highs.setOptionValue("presolve", "off")
            highs.run()
        if errors:
            raise errors[0]
        if highs.getModelStatus() not in (Status.kOptimal, Status.kInfeasible):
            stop.check()
        return self._answer(highs, question, factor)

    def _highs(self, question: Question, factor: float) -> Any:
        low, high = (bound.copy() for bound in self._bounds)
        is_whole = np.ones(len(self._whole), bool)
        if question.fixed is not None and question.start is not None:
            kept = np.flatnonzero(question.fixed)
            low[self._whole[kept]] = high[self._whole[kept]] = question.start[kept]
        if question.relaxed is not None:
            is_whole[np.flatnonzero(question.relaxed)] = False
        row_low, row_high = (
            np.r_[self._sides[0], -np.inf, -np.inf],
            np.r_[self._sides[1], question.corner * self._total_scale],
        )
        highs, whole = new_highs(self._matrix, row_low, row_high, low, high), self._whole[is_whole]
        for choice in question.excluded:  # At least one decision must differ.
            highs.addRow(1 - choice.sum(), np.inf, len(choice), self._whole, 1 - 2 * choice)
        highs.changeColsCost(len(low), np.arange(len(low), dtype=np.int32), factor * (question.weights @ self._rates))
        highs.changeColsIntegrality(len(whole), whole, np.ones(len(whole), np.uint8))
        highs.setOptionValue("mip_rel_gap", 0.0)
        highs.setOptionValue("mip_abs_gap", factor * question.tolerance)
        highs.setOptionValue("mip_feasibility_tolerance", tolerances.WHOLE if question.strict else tolerances.DECISION)
        if question.cutoff < np.inf:
            highs.setOptionValue("objective_bound", factor * question.cutoff)
        if question.start is not None and question.fixed is None:
            highs.setSolution(len(whole), whole, question.start[is_whole])
        return highs

    def _answer(self, highs: Any, question: Question, factor: float) -> Answer:
        status, info = highs.getModelStatus(), highs.getInfo()
        if status in (Status.kInfeasible, Status.kObjectiveBound):
            return Answer(None, question.cutoff, True)
        if status not in VERDICTS:
            raise SolverError(f'HiGHS ended with "{highs.modelStatusToString(status)}".')
        is_settled, total = status == Status.kOptimal, info.objective_function_value / factor
        bound = info.mip_dual_bound / factor if info.mip_node_count >= 0 else total if is_settled else -np.inf
        if info.primal_solution_status != highspy.kSolutionStatusFeasible or total >= question.cutoff:
            return Answer(None, min(bound, question.cutoff), is_settled)
        return Answer(
            np.rint(np.array(highs.getSolution().col_value)[self._whole]) + 0.0, min(bound, total), is_settled
        )
