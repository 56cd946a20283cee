"""Describes which sites a plan opens, and where on the front each candidate is open."""

from __future__ import annotations

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.model import tolerances
from bmtsp.model.instance import Instance
from bmtsp.model.results.display_tables import table
from bmtsp.model.results.front import BaseFront, same_total
from bmtsp.model.schema import Floats, Ints, Mask

MOST_NAMED = 12


def open_sites(instance: Instance, opened: Mask, most: int = MOST_NAMED) -> str:
    """Lists the open candidates by name, cut short after `most`, or returns `none`."""
    return instance.activities.candidates.listing(opened, most) or "none"


def open_sentences(instance: Instance, levels: Floats) -> list[str]:
    """Returns one sentence that names the open candidates, or no sentence if the instance has no candidates."""
    opened = instance.activities.opened(levels)
    count = f"{opened.sum():,} of {words.count(len(opened), 'candidate')}"
    return [f"Open, {count}: {open_sites(instance, opened)}."] if len(opened) else []


def switch(instance: Instance, before: Mask, after: Mask) -> str:
    """Says which sites open and close between two plans, as in `open Lyon, close Verona`. It is empty if none do."""
    changes = (("open", after & ~before), ("close", before & ~after))
    return ", ".join(f"{verb} {open_sites(instance, sites, 4)}" for verb, sites in changes if sites.any())


def open_column(front: BaseFront) -> list[tuple[str, list[str]]]:
    """Returns a (header, values) column of each point's open sites, or no column if there are no candidates."""
    if not front.has_openings:
        return []
    return [("open", [open_sites(front.instance, row, len(row)) for row in front.opened[front.order]])]


def piece_numbers(front: BaseFront) -> Ints:
    """Returns the number of the piece that each corner belongs to. A new piece starts at each break in the front."""
    return np.cumsum(np.r_[False, ~front.joined[:-1]])


def unproven(front: BaseFront) -> list[str]:
    """Returns a sentence with the gap of an incomplete front with openings, and no sentence for other fronts."""
    if front.complete or front.gap is None:
        return []
    gap = words.gap(front.instance.criteria, front.gap)
    return [f"Its plans are feasible, but not proven best. Whatever plan exists, one here is within {gap} of it."]


def idle_stretch(front: BaseFront, position: int) -> list[str]:
    """Returns a sentence if a gap follows the point at `position`, and otherwise no sentence.

    Within a gap, a looser budget on the first criterion does not improve the second.
    """
    corner, instance = front.order[position], front.instance
    if front.joined[corner] or corner + 1 == len(front.corners) or not front.complete:
        return []
    ends, resumes = front.corners[corner : corner + 2, 0]
    if resumes < ends or same_total(ends, resumes, tolerances.SAME_END):
        return []
    (first, second), senses = instance.criteria, instance.senses
    limit = words.number(senses[0].sign * resumes, 7)
    return [f"A gap follows: no plan has {senses[1].better} {second} until {first} reaches {limit}."]


def candidates_table(front: BaseFront) -> pd.DataFrame:
    """Returns a row per candidate, with its charges and the budgets on the first criterion at which it is open."""
    instance, activities = front.instance, front.instance.activities
    starts = np.flatnonzero(np.r_[True, ~front.joined[:-1]])
    budgets = [words.number(value, 6) for value in instance.senses[0].sign * front.corners[starts, 0]]

    def budgets_when_open(opened: Mask) -> str:
        if opened.all() or not opened.any():
            return "in every plan" if opened.all() else "in none"
        runs = np.flatnonzero(np.diff(np.r_[False, opened, False])).reshape(-1, 2)
        spans = (f"{budgets[a]} to {budgets[b]}" if b < len(budgets) else f"{budgets[a]} and beyond" for a, b in runs)
        return "; ".join(spans)

    candidates = activities.candidates
    forced = np.select([candidates.forced_open, candidates.forced_shut], ["forced open", "forced shut"], "")
    parts = [
        said or budgets_when_open(opened) for said, opened in zip(forced.tolist(), front.opened[starts].T, strict=True)
    ]
    charges = zip(instance.criteria, activities.rates[:, activities.openings], strict=True)
    return table(("candidate", candidates.names), *charges, (f"open, by {instance.criteria[0]}", parts))
