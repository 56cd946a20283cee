"""Says what a rule costs, from the fronts of one network with the rule and without it."""

from __future__ import annotations

import math
from contextlib import suppress

from bmtsp import words
from bmtsp.errors import BmtspError
from bmtsp.model.results.front import BaseFront, best_position, budget_text
from bmtsp.model.results.measure_text import is_share, value_text


def rule_cost(ruled: BaseFront, free: BaseFront, budget: float | None = None) -> str:
    """Compares the best total of each criterion, and that of the first within a `budget` on the second."""
    instance, sentences = ruled.instance, []
    names = [f"{sense.best} {name}" for sense, name in zip(instance.senses, instance.criteria, strict=True)]
    compared = [
        (f"The {name}", axis, [float(front.totals[best_position(front, axis), axis]) for front in (ruled, free)])
        for axis, name in enumerate(names)
    ]
    if budget is not None:
        with suppress(BmtspError):  # Only one of the fronts gets that far, which the sentence on its end says.
            totals = [front.plan_within(instance.criteria[1], budget).totals[0] for front in (ruled, free)]
            compared.append((f"With {budget_text(instance, 1, budget)}, the {names[0]}", 0, totals))
    for subject, axis, (own, other) in compared:
        # A search that is behind the other would make the rule seem to be a gain.
        if free.complete or instance.senses[axis].sign * own >= instance.senses[axis].sign * other:
            sentences.append(f"{subject} is {_both(ruled, axis, own, other)}.")
    if len(sentences) < len(compared):
        sentences.append("The search without the rule has not yet caught up with the one with it.")
    if not (ruled.complete and free.complete):
        sentences.append("Only the best plans found so far are compared, so the true difference may be another.")
    return " ".join(sentences)


def _both(front: BaseFront, axis: int, ruled: float, free: float) -> str:
    instance, name = front.instance, front.instance.criteria[axis]
    own, other = (value_text(instance, name, total) for total in (ruled, free))
    if math.isclose(ruled, free):
        return f"{own} either way"
    if is_share(instance, name) or not free:
        return f"{own} with the rule and {other} without it"
    share = words.number(100 * abs(ruled / free - 1), 2)
    difference = f"{words.number(abs(ruled - free), 6)} ({share}%) {'more' if ruled > free else 'less'}"
    return f"{own} with the rule, which is {difference} than without it"
