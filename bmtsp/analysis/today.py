"""Compares the shipments that the user runs today with the front."""

from __future__ import annotations

from dataclasses import dataclass

from bmtsp import words
from bmtsp.errors import InfeasibleError
from bmtsp.model import tolerances
from bmtsp.model.instance import Instance
from bmtsp.model.results.front import BaseFront
from bmtsp.model.results.plan import BasePlan
from bmtsp.model.results.plan_check import breaches
from bmtsp.model.results.site_flows import levels_for
from bmtsp.model.schema import Floats, Pair
from bmtsp.solver.implied_flows import with_implied_flows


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
        if not self.is_proven and not all(saving and saving.amount for saving in self.savings):
            return ["The front is incomplete, so what could be gained is not known."]
        if not all(self.savings):
            return ["No plan that keeps the rules is as good as this one on both criteria."]
        sentences = []
        for axis, saving in enumerate(self.savings):
            better = f"{instance.senses[axis].better} {instance.criteria[axis]}"
            worse = f"{instance.senses[1 - axis].worse} {instance.criteria[1 - axis]}"
            if saving and saving.amount:
                sentences.append(f"{words.number(saving.amount, 6)} {better} is possible with no {worse}.")
            else:
                sentences.append(f"No {better} is possible without {worse}.")
        return sentences


def assess(front: BaseFront, quantities: Floats) -> Assessment:
    """Compares the plan that ships these quantities, one for each lane, with the front."""
    if breakdown := front.instance.breakdown:
        quantities = with_implied_flows(front.instance, breakdown, quantities)
    levels = levels_for(front.instance, quantities)
    first, second = front.instance.activities.totals(levels).tolist()
    savings = tuple(_saving(front, (first, second), axis) for axis in (0, 1))
    return Assessment(levels, (first, second), breaches(front.instance, levels), savings, front.complete)


def _saving(front: BaseFront, totals: Pair, axis: int) -> Saving | None:
    try:
        plan = front.plan_within(front.instance.criteria[1 - axis], totals[1 - axis])
    except InfeasibleError:
        return None
    amount = front.instance.senses[axis].sign * (totals[axis] - plan.totals[axis])
    if abs(amount) <= tolerances.TOTAL * abs(totals[axis]):
        return Saving(0.0, plan)
    return Saving(amount, plan) if amount > 0 else None
