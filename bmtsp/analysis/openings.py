"""Describes which sites a plan opens and in which sizes, and where on the front each candidate is open."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.analysis.criteria import summed_criteria
from bmtsp.model import tolerances
from bmtsp.model.compiled.decisions import SIZE, SIZE_MAX, SIZE_MIN
from bmtsp.model.instance import Instance
from bmtsp.model.results.display_tables import table
from bmtsp.model.results.front import BaseFront, same_total
from bmtsp.model.results.measure_text import SUMS, gap_text, kind_of, value_text
from bmtsp.model.schema import OPEN, SHUT, Floats, Ints, Mask

MOST_NAMED = 12


def sizes_in(instance: Instance, made: Floats) -> dict[str, str]:
    """Returns the size of each open site that has several, given the levels of `Activities.further`."""
    decisions = instance.activities.decisions
    chosen = decisions.table[decisions.of_kind(SIZE) & (made > 0)]
    return dict(zip(chosen["site"], chosen["name"], strict=True))


def sizes_along(front: BaseFront) -> list[dict[str, str]]:
    """Returns `sizes_in` for the plan of each corner."""
    activities = front.instance.activities
    if not activities.decisions.of_kind(SIZE).any():
        return [{}] * len(front.corners)
    return [sizes_in(front.instance, made) for made in front.path.within(activities.further).walk()]


def size_bounds(instance: Instance, chosen: Ints) -> Floats:
    """Returns a row of the min and a row of the max that these openings or sizes put on their sites, or NaN."""
    rules, bounds = instance.activities.rules, np.full((2, len(chosen)), np.nan)
    for side, kind in enumerate((SIZE_MIN, SIZE_MAX) if len(rules) else ()):
        terms = rules.where((rules.table["kind"] == kind).to_numpy()).matrix[:, chosen].tocoo()
        bounds[side, terms.col] = -terms.data
    return np.where(np.isfinite(bounds), bounds, np.nan)


def open_sites(instance: Instance, opened: Mask, most: int = MOST_NAMED, sizes: Mapping[str, str] | None = None) -> str:
    """Lists the open candidates by name, with any `sizes` in brackets, cut short after `most`, or returns `none`."""
    candidates = instance.activities.candidates
    if not sizes:
        return candidates.listing(opened, most) or "none"
    names = (candidates.names[site] for site in np.flatnonzero(opened))
    return words.listing([f"{name} ({sizes[name]})" if name in sizes else name for name in names], most)


def open_sentences(instance: Instance, levels: Floats) -> list[str]:
    """Returns one sentence that names the open candidates, or no sentence if the instance has no candidates."""
    opened, sizes = instance.activities.opened(levels), sizes_in(instance, levels[instance.activities.further])
    count = f"{opened.sum():,} of {words.count(len(opened), 'candidate')}"
    return [f"Open, {count}: {open_sites(instance, opened, sizes=sizes)}."] if len(opened) else []


def switch(instance: Instance, before: Mask, after: Mask, sizes: Mapping[str, str] | None = None) -> str:
    """Says which sites open and close between two plans, as in `open Lyon, close Verona`. It is empty if none do."""
    changes = (("open", after & ~before), ("close", before & ~after))
    return ", ".join(f"{verb} {open_sites(instance, sites, 4, sizes)}" for verb, sites in changes if sites.any())


def open_column(front: BaseFront) -> list[tuple[str, list[str]]]:
    """Returns a (header, values) column of each point's open sites, or no column if there are no candidates."""
    if not front.has_openings:
        return []
    instance, opened, sizes = front.instance, front.opened, sizes_along(front)
    return [("open", [open_sites(instance, opened[row], opened.shape[1], sizes[row]) for row in front.order])]


def piece_numbers(front: BaseFront) -> Ints:
    """Returns the number of the piece that each corner belongs to. A new piece starts at each break in the front."""
    return np.cumsum(np.r_[False, ~front.joined[:-1]])


def unproven(front: BaseFront) -> list[str]:
    """Returns a sentence with the gap of an incomplete front that has one, and no sentence for other fronts."""
    if front.complete or front.gap is None:
        return []
    gap = gap_text(front.instance, front.gap)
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
    limit = value_text(instance, first, senses[0].sign * resumes)
    gains = f"has {senses[1].better}" if kind_of(instance, second) in SUMS else "does better on"
    return [f"A gap follows: no plan {gains} {second} until {first} reaches {limit}."]


def candidates_table(front: BaseFront, levels: Floats | None = None) -> pd.DataFrame:
    """Returns a row per candidate, with its charges and the budgets on the first criterion at which it is open.

    A candidate with several sizes has a row for each. With the `levels` of a plan, a column says what that one opens.
    """
    instance, activities, first = front.instance, front.instance.activities, front.instance.criteria[0]
    starts = np.flatnonzero(np.r_[True, ~front.joined[:-1]])
    budgets = [value_text(instance, first, value, 6) for value in instance.senses[0].sign * front.corners[starts, 0]]

    def budgets_when_open(opened: Mask) -> str:
        if opened.all() or not opened.any():
            return "in every plan" if opened.all() else "in none"
        runs = np.flatnonzero(np.diff(np.r_[False, opened, False])).reshape(-1, 2)
        spans = (f"{budgets[a]} to {budgets[b]}" if b < len(budgets) else f"{budgets[a]} and beyond" for a, b in runs)
        return "; ".join(spans)

    candidates, (site, chosen, sizes) = activities.candidates, _ways_to_open(instance)
    is_size, own = chosen >= activities.further.start, chosen - activities.whole.start
    opened = np.array([made[own] != 0 for made in front.path.within(activities.whole).walk()])[starts]
    is_forced = [candidates.forced_open[site] & ~is_size, candidates.forced_shut[site]]
    forced = np.select(is_forced, ["forced open", "forced shut"], "").tolist()
    rates = activities.rates[:, activities.openings.start + site] + activities.rates[:, chosen] * is_size
    bounds = zip(("min", "max"), size_bounds(instance, chosen), strict=True)
    return table(
        ("candidate", [candidates.names[position] for position in site]),
        *([("size", sizes)] if is_size.any() else []),
        *([] if levels is None else [("this plan", np.where(levels[chosen] != 0, OPEN, SHUT))]),
        *((side, amounts) for side, amounts in bounds if not np.isnan(amounts).all()),
        *((name, rates[axis]) for name, axis in summed_criteria(instance).items()),
        (f"open, by {first}", [said or budgets_when_open(row) for said, row in zip(forced, opened.T, strict=True)]),
    )


def _ways_to_open(instance: Instance) -> tuple[Ints, Ints, list[str]]:
    """Returns for each size, and each candidate with only one, the candidate's position, the activity and the size."""
    activities, names = instance.activities, pd.Index(instance.activities.candidates.names)
    sized = np.flatnonzero(activities.decisions.of_kind(SIZE))
    sizes = activities.decisions.table.take(sized)
    plain = np.flatnonzero(~names.isin(sizes["site"]))
    site = np.r_[plain, names.get_indexer(sizes["site"])]
    order, labels = np.argsort(site, kind="stable"), [""] * len(plain) + sizes["name"].tolist()
    chosen = np.r_[activities.openings.start + plain, activities.further.start + sized]
    return site[order], chosen[order], [labels[row] for row in order]
