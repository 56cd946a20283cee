"""The measures that a draft can have, and their names in plain words."""

from __future__ import annotations

import re

import numpy as np

from bmtsp import words
from bmtsp.errors import InputError
from bmtsp.model.measures import OPEN_SITES, Measure, MeasureKind, measure_named
from bmtsp.model.schema import ANY, OPENING, SHORTFALL
from bmtsp.model.tables.cells import as_numbers
from bmtsp.model.tables.short_checks import site_groups
from bmtsp.model.tables.short_descriptions import LOST
from bmtsp.model.tables.tariffs import DISTANCE
from bmtsp.workspace.draft import Draft

UNMET = "unmet"
LENGTH_OR_TIME = re.compile(r"dist|time|duration|(?<![a-z])(km|miles?|hours?|h|days?|minutes?)(?![a-z])", re.I)


def candidate_groups(draft: Draft) -> list[str]:
    """Returns the groups of the sites that have an opening charge, with "" for those that are in none."""
    charges = draft.listed_charges
    named = charges["site"][charges["charge"].str.lower() == OPENING]
    if named.empty:
        return []
    sites = draft.listed_sites
    group = site_groups(sites).reindex(sites["site"].unique()).fillna("")
    is_named = group.index.isin(named) | (group.isin(named) & draft.is_format_3) | (named == ANY).any()
    return group[is_named].unique().tolist()


def counts(draft: Draft) -> list[str]:
    """Returns the measures that count open sites. That of all sites is left out if they are one group."""
    groups = candidate_groups(draft)
    return [*(f"open {group}" for group in groups if group), *[OPEN_SITES] * (len(groups) > 1 or "" in groups)]


def reach_rates(draft: Draft) -> list[str]:
    """Returns the rates, with the distances and times first, as service is usually measured in those."""
    return sorted(draft.rates, key=lambda rate: not _is_length_or_time(rate))


def _is_length_or_time(rate: str) -> bool:
    return bool(LENGTH_OR_TIME.search(re.split(r"/| per ", rate)[0]))


def sums(draft: Draft) -> list[str]:
    """Returns the rates, and the goods lost and the unmet demand if the network can have any."""
    may_fall_short = (draft.charges["charge"].str.lower() == SHORTFALL).any()
    return list(dict.fromkeys([*draft.possible_criteria, *([UNMET] if may_fall_short else [])]))


def offered_criteria(draft: Draft) -> list[str]:
    """Returns the measures that can be criteria. A share from beyond a threshold has a usual one until it is chosen."""
    weighed = [meaning(draft, name) for name in draft.criteria]
    shares = {own.of for own in weighed if own and own.kind is MeasureKind.OVER}
    reaches = [rate for rate in draft.rates if _is_length_or_time(rate)] or draft.rates
    beyond = [over(rate, _usual_threshold(draft, rate)) for rate in reaches if rate not in shares]
    longest = [f"longest {rate}" for rate in reach_rates(draft)]
    return list(dict.fromkeys([*sums(draft), *counts(draft), *draft.criteria, *beyond, *longest]))


def _usual_threshold(draft: Draft, rate: str) -> float:
    """Returns the median of a sample of the lanes, to one digit."""
    values = as_numbers(draft.lanes[rate].iloc[:: len(draft.lanes) // 1000 + 1])[0]
    values = values[np.isfinite(values) & (values > 0)]
    return float(f"{np.median(values):.1g}") if len(values) else 0.0


def over(rate: str, threshold: float) -> str:
    """Returns the name of the share of demand that comes from beyond a threshold."""
    if not 0 <= threshold < np.inf:
        raise InputError("Give a threshold of 0 or more.")
    return f"{rate} over {np.format_float_positional(threshold + 0.0, trim='-')}"


def meaning(draft: Draft, name: str) -> Measure | None:
    """Returns what the name means in this draft, or None if there is no such measure."""
    try:
        return measure_named(name, draft.rates, [] if name in draft.rates else candidate_groups(draft))
    except InputError:
        return None


def unit(rate: str) -> str:
    """Returns the word that follows an amount of this rate."""
    return "km" if rate == DISTANCE else rate


def plural(group: str) -> str:
    """Names the sites of a group, as in `depots`. Without a group it is `sites`."""
    if group.endswith("s"):
        return group
    return re.sub(r"(?<=[^aeiou])y$", "ie", group or "site") + "s"


def in_words(draft: Draft, name: str, with_threshold: bool = True) -> str:
    """Names a measure, as in `demand from beyond 400 km` or `open depots`."""
    measure = meaning(draft, name)
    if measure is None or measure.kind is MeasureKind.TOTAL:
        return name
    threshold = words.number(measure.threshold) if with_threshold else "…"
    return {
        MeasureKind.LOST: f"goods {LOST}",
        MeasureKind.UNMET: "unmet demand",
        MeasureKind.OVER: f"demand from beyond {threshold} {unit(measure.of)}",
        MeasureKind.LONGEST: f"longest {measure.of} in use",
        MeasureKind.OPEN: f"open {plural(measure.of)}",
    }[measure.kind]
