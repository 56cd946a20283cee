"""Compares the shipments that the user runs today with the front."""

from __future__ import annotations

from dataclasses import dataclass

from bmtsp.errors import MOST_FAULTS, InfeasibleError
from bmtsp.model import tolerances
from bmtsp.model.instance import Instance
from bmtsp.model.results.front import BaseFront
from bmtsp.model.results.measure_text import change_text, direction_text
from bmtsp.model.results.plan import BasePlan
from bmtsp.model.results.plan_check import breaches
from bmtsp.model.results.site_flows import levels_for
from bmtsp.model.schema import Floats, Pair
from bmtsp.solver.implied_flows import with_implied_flows

MOST_BREACHES = 3
"""With design rules, which many sites tend to break alike, so many breaches of a kind are worded before the count."""


@dataclass(frozen=True)
class Saving:
    """How much better one criterion can be at no loss on the other, and the plan that does it."""

    amount: float
    plan: BasePlan


@dataclass(frozen=True)
class Assessment:
    """Today's plan, with the rules that it breaks and what the front could save on it."""

    levels: Floats
    totals: Pair
    breaches: list[str]
    savings: tuple[Saving | None, ...]
    """The saving on each criterion. It is None where today's plan breaks rules, and so beats all that keep them."""
    is_proven: bool
    """Whether the front is complete, so that no larger saving exists."""

    def sentences(self, instance: Instance) -> list[str]:
        """Says what could be gained on each criterion at no loss on the other."""
        is_saved = [bool(saving and saving.amount) for saving in self.savings]
        if not self.is_proven and not any(is_saved):
            return ["The front is incomplete, so what could be gained is not known."]
        if self.is_proven and not all(self.savings):
            return ["No plan that keeps the rules is as good as this one on both criteria."]
        sentences = []
        for axis, (name, saving) in enumerate(zip(instance.criteria, self.savings, strict=True)):
            sign = instance.senses[axis].sign
            worse = direction_text(instance, instance.criteria[1 - axis], instance.senses[1 - axis].sign)
            if saving and saving.amount:
                gain = change_text(instance, name, -sign * saving.amount)
                sentences.append(f"{gain[0].upper()}{gain[1:]} is possible with no {worse}.")
            elif self.is_proven:
                sentences.append(f"No {direction_text(instance, name, -sign)} is possible without {worse}.")
        return sentences + ["The front is incomplete, so more may be possible."] * (not self.is_proven)


def todays_levels(instance: Instance, quantities: Floats) -> Floats:
    """Returns the levels of the plan that ships these quantities, with the stocks, trips and sizes that it needs."""
    if breakdown := instance.breakdown:
        quantities = with_implied_flows(instance, breakdown, quantities)
    return levels_for(instance, quantities)


def assess(front: BaseFront, quantities: Floats) -> Assessment:
    """Compares the plan that ships these quantities, one for each lane, with the front."""
    return assess_levels(front, todays_levels(front.instance, quantities))


def assess_levels(front: BaseFront, levels: Floats) -> Assessment:
    """Compares the plan that has these levels with the front."""
    instance = front.instance
    first, second = instance.activities.totals(levels).tolist()
    savings = tuple(_saving(front, (first, second), axis) for axis in (0, 1))
    broken = breaches(instance, levels, MOST_BREACHES if len(instance.activities.rules) else MOST_FAULTS)
    return Assessment(levels, (first, second), broken, savings, front.complete)


def _saving(front: BaseFront, totals: Pair, axis: int) -> Saving | None:
    try:
        plan = front.plan_within(front.instance.criteria[1 - axis], totals[1 - axis])
    except InfeasibleError:
        return None
    amount = front.instance.senses[axis].sign * (totals[axis] - plan.totals[axis])
    if abs(amount) <= tolerances.TOTAL * abs(totals[axis]):
        return Saving(0.0, plan)
    return Saving(amount, plan) if amount > 0 else None
