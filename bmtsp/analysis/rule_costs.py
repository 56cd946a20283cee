"""Says what a rule costs, from the fronts of one network with the rule and without it."""

from __future__ import annotations

import math

from bmtsp import words
from bmtsp.errors import BmtspError
from bmtsp.model.instance import Instance
from bmtsp.model.results.front import BaseFront, best_position
from bmtsp.model.results.measure_text import is_share, value_text


def rule_cost(ruled: BaseFront, free: BaseFront, budget: float | None = None) -> str:
    """Compares the best total of each criterion, and that of the first within a `budget` on the second."""
    instance, sentences = ruled.instance, []
    (first, second), senses = instance.criteria, instance.senses
    for axis, name in enumerate(instance.criteria):
        totals = (float(front.totals[best_position(front, axis), axis]) for front in (ruled, free))
        sentences.append(f"The {senses[axis].best} {name} is {_both(instance, name, *totals)}.")
    if budget is not None:
        within = f"With {second} at {value_text(instance, second, budget, 9)} or better, the {senses[0].best} {first}"
        try:
            totals = (front.plan_within(second, budget).totals[0] for front in (ruled, free))
            sentences.append(f"{within} is {_both(instance, first, *totals)}.")
        except BmtspError:  # Only one of the fronts gets that far, which the sentence on its end has said.
            pass
    if not (ruled.complete and free.complete):
        sentences.append("These are the best plans found so far, so the true difference may be another.")
    return " ".join(sentences)


def _both(instance: Instance, name: str, ruled: float, free: float) -> str:
    if math.isclose(ruled, free):
        return f"{value_text(instance, name, ruled, 9)} either way"
    if is_share(instance, name):
        with_it, without = (value_text(instance, name, share, 4) for share in (ruled, free))
        return f"{with_it} with the rule, and {without} without it"
    share = f" ({words.number(100 * abs(ruled / free - 1), 2)}%)" if free else ""
    difference = f"{words.number(abs(ruled - free))}{share} {'more' if ruled > free else 'less'}"
    return f"{words.number(ruled)} with the rule, which is {difference} than without it"
