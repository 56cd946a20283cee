"""The search of Phase I as the paper's table of iterations."""

from __future__ import annotations

import pandas as pd

from bmtsp import words
from bmtsp.model.instance import Instance
from bmtsp.model.results.display_tables import table
from bmtsp.solver.history import Neighbours, PartReport, SearchStep

MOST_PAIRS = 6
"""A cell of the table lists only this many of the latest pairs."""


def iteration_table(part: PartReport, criteria: tuple[str, str]) -> pd.DataFrame:
    """Returns a row for each step of the search, with its weights, the point found, and the pairs after it."""
    steps = part.steps
    pairs = [(_pairs(waiting), _pairs(closed)) for waiting, closed in part.pairs()]
    return table(
        ("step", range(1, len(steps) + 1)),
        ("pair", [_pairs((step.pair,)) if step.pair else "an end" for step in steps]),
        *((f"weight on {name}", [step.weights[axis] for step in steps]) for axis, name in enumerate(criteria)),
        ("point recorded", [f"Z{step.recorded} = {_point(step)}" if step.recorded else "" for step in steps]),
        ("open pairs (L)", [waiting for waiting, _ in pairs]),
        ("closed pairs (E)", [closed for _, closed in pairs]),
        ("master rounds", [len(step.rounds) for step in steps]),
    )


def step_sentence(step: SearchStep, instance: Instance) -> str:
    """Says which weighted problem a step solved, and what came of it."""
    if step.pair is None:
        axis = 0 if step.weights[0] else 1
        best, other = f"{instance.senses[axis].best} {instance.criteria[axis]}", instance.criteria[1 - axis]
        outcome = (
            f"the end Z{step.recorded} = {_point(step)}"
            if step.recorded
            else "the same point, which is the whole front"
        )
        return f"The {best}, with ties broken by {other}, gives {outcome}."
    weights = " and ".join(words.number(weight, 6) for weight in step.weights)
    start = f"Z{step.pair[0]} and Z{step.pair[1]} are equally good under the weights {weights}."
    if step.recorded:
        return f"{start} Z{step.recorded} = {_point(step)} is better, and splits the pair."
    return f"{start} No plan is better, so the pair is closed."


def _point(step: SearchStep) -> str:
    return f"({words.number(step.point[0], 7)}, {words.number(step.point[1], 7)})"


def _pairs(pairs: tuple[Neighbours, ...]) -> str:
    """Writes the latest pairs, as in `3 more, (1,4) (4,2)`, or `none`."""
    earlier = f"{len(pairs) - MOST_PAIRS:,} more, " if len(pairs) > MOST_PAIRS else ""
    return earlier + " ".join(f"({left},{right})" for left, right in pairs[-MOST_PAIRS:]) or "none"
