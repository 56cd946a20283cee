"""What every export says about a plan before its tables."""

from __future__ import annotations

from bmtsp import words
from bmtsp.analysis import openings, prices
from bmtsp.analysis.decisions import with_same_decisions
from bmtsp.analysis.loops import loop_warnings
from bmtsp.analysis.unmet import unmet_sentences
from bmtsp.model.instance import Instance
from bmtsp.model.results.front import BaseFront, ChosenPlan, axis_of, position_of
from bmtsp.model.results.measure_text import SUMS, change_text, direction_text, is_share, kind_of
from bmtsp.model.results.plan import WholeUnits


def explanation(plan: ChosenPlan) -> list[str]:
    """Returns sentences on where the plan stands on its front: its open sites, its prices and its neighbours."""
    front, quality = plan.front, plan.whole_units
    position = position_of(front, plan.totals)
    sentences = openings.open_sentences(plan.instance, plan.levels)
    if front.in_whole_units:
        sentences.append("This is the front in whole units: no plan on it ships a fraction.")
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
        same = with_same_decisions(plan.instance, "with these sites open")
        ends = f"points {after} and {after + 1}" if front.is_convex else f"two plans {same}"
        sentences.append(f"A blend of {ends}, where {_rate(plan.instance, prices.price_at(front, plan.totals))}.")
    return sentences


def _rate(instance: Instance, price: float) -> str:
    """Says what a step along a segment with this price costs, as in `one unit less co2 takes 0.75 more cost`."""
    (first, second), senses = instance.criteria, instance.senses
    step, gain = 0.01 if is_share(instance, second) else 1.0, f"one unit {senses[1].better} {second}"
    if kind_of(instance, second) not in SUMS:
        gain = change_text(instance, second, -senses[1].sign * step)
    return f"{gain} takes {change_text(instance, first, senses[0].sign * price * step, 4)}"


def _whole_unit_sentences(instance: Instance, quality: WholeUnits) -> list[str]:
    """Says whether a whole-unit plan is proven best, and how much worse it is than the front."""
    proof = "is proven best" if quality.proven else "is the best found in time, and not proven best"
    name, sign = quality.criterion, instance.senses[axis_of(instance, quality.criterion)].sign
    loss = f"no {direction_text(instance, name, sign)}"
    if quality.distance:
        loss = change_text(instance, name, sign * quality.distance)
    against = "than" if kind_of(instance, name) in SUMS else "against what"
    subject = "It"
    if quality.price is not None:
        subject = f"With a unit of {instance.criteria[1]} worth {words.number(quality.price)}, it"
    return [f"This whole-unit plan {proof}. {subject} takes {loss} {against} the front allows with fractions."]


def incomplete(front: BaseFront) -> list[str]:
    """Returns one warning that says why the front is incomplete, or none if it is complete."""
    return (
        [] if front.complete else [" ".join(["The front is incomplete.", front.stop_reason, *openings.unproven(front)])]
    )


def cautions(plan: ChosenPlan) -> list[str]:
    """Returns the warnings about a plan: an incomplete front, unmet demand, and loops that only serve a rule."""
    return [*incomplete(plan.front), *unmet_sentences(plan.instance, plan.levels), *loop_warnings(plan)]
