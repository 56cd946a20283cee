"""What every export says about a plan before its tables."""

from __future__ import annotations

from bmtsp import words
from bmtsp.analysis import openings, prices
from bmtsp.analysis.loops import loop_warnings
from bmtsp.analysis.unmet import unmet_sentences
from bmtsp.model.instance import Instance
from bmtsp.model.results.front import BaseFront, ChosenPlan, axis_of, position_of
from bmtsp.model.results.plan import WholeUnits


def explanation(plan: ChosenPlan) -> list[str]:
    """Returns sentences on where the plan stands on its front: its open sites, its prices and its neighbours."""
    front, quality = plan.front, plan.whole_units
    position = position_of(front, plan.totals)
    sentences = openings.open_sentences(plan.instance, plan.levels)
    if quality:
        sentences += _whole_unit_sentences(plan.instance, quality)
    if position is not None:
        price_range = prices.price_range(front, position)
        if quality and quality.distance:  # In whole units, other prices than these can pick the point.
            price_range = f"Among plans with fractions: {price_range[0].lower()}{price_range[1:]}"
        sentences += [price_range, *prices.steps_to_neighbours(front, position)]
        sentences += openings.idle_stretch(front, position)
    elif not quality:
        after = int((front.points.iloc[:, 0] < plan.totals[0]).sum())
        first, second = plan.instance.criteria
        price = words.number(prices.price_at(front, plan.totals), 4)
        rate = (
            f"one unit {plan.instance.senses[1].better} {second} takes {price} {plan.instance.senses[0].worse} {first}"
        )
        ends = "two plans with these sites open" if front.has_openings else f"points {after} and {after + 1}"
        sentences.append(f"A blend of {ends}, where {rate}.")
    return sentences


def _whole_unit_sentences(instance: Instance, quality: WholeUnits) -> list[str]:
    """Says whether a whole-unit plan is proven best, and how much worse it is than the front."""
    proof = "is proven best" if quality.proven else "is the best found in time, and not proven best"
    amount = words.number(quality.distance, 6) if quality.distance else "no"
    loss = f"{amount} {instance.senses[axis_of(instance, quality.criterion)].worse} {quality.criterion}"
    subject = "It"
    if quality.price is not None:
        subject = f"With a unit of {instance.criteria[1]} worth {words.number(quality.price)}, it"
    return [f"This whole-unit plan {proof}. {subject} takes {loss} than the front allows with fractions."]


def incomplete(front: BaseFront) -> list[str]:
    """Returns one warning that says why the front is incomplete, or none if it is complete."""
    return (
        [] if front.complete else [" ".join(["The front is incomplete.", front.stop_reason, *openings.unproven(front)])]
    )


def cautions(plan: ChosenPlan) -> list[str]:
    """Returns the warnings about a plan: an incomplete front, unmet demand, and loops that only serve a link."""
    return [*incomplete(plan.front), *unmet_sentences(plan.instance, plan.levels), *loop_warnings(plan)]
