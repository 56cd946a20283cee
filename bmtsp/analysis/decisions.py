"""Says in which whole-number decisions two plans differ: open sites, sizes, sources and trips."""

from __future__ import annotations

import numpy as np

from bmtsp import words
from bmtsp.analysis.openings import sizes_in, switch
from bmtsp.model.compiled.decisions import SIZE, SOURCE, TRIPS
from bmtsp.model.instance import Instance
from bmtsp.model.results.least_decisions import without_idle_trips
from bmtsp.model.results.measure_values import sources_in_use
from bmtsp.model.results.views import view_of
from bmtsp.model.schema import Floats

MOST_NAMED = 2
"""Up to this many changes of one kind are spelled out. More are counted."""
NOUNS = {SIZE: "sizes", SOURCE: "sources", TRIPS: "trips"}


def decision_counts(instance: Instance) -> dict[str, int]:
    """Returns how many decisions of each kind the instance has, such as `trips`, without the kinds that it lacks."""
    activities = instance.activities
    counts = {"open sites": len(activities.candidates.names)}
    counts |= {noun: int(activities.decisions.of_kind(kind).sum()) for kind, noun in NOUNS.items()}
    return {noun: count for noun, count in counts.items() if count}


def with_same_decisions(instance: Instance, otherwise: str) -> str:
    """Returns a phrase such as `with the same sources and trips`, or `otherwise` if only openings are decided."""
    if not len(instance.activities.decisions):
        return otherwise
    return f"with the same {words.listing(list(decision_counts(instance)))}"


def changed_decisions(instance: Instance, before: Floats, after: Floats) -> str:
    """Says what to do to get from one plan's decisions to another's, as in `open Lyon, close Verona`.

    Sources and trips are named only if the same sites are open, as they nearly always change when those do.
    """
    activities = instance.activities
    old, new = (sizes_in(instance, levels[activities.further]) for levels in (before, after))
    sites = switch(instance, activities.opened(before), activities.opened(after), new)
    resized = {
        site: f"resize {site} from {old[site]} to {new[site]}" for site in old if new.get(site, old[site]) != old[site]
    }
    changes = [sites, *_named_or_counted(resized, "resize", "site")]
    if not sites and len(activities.decisions):
        changes += [*_sources(instance, before, after), *_trips(instance, before, after)]
    return ", ".join(filter(None, changes))


def _named_or_counted(changes: dict[str, str], verb: str, noun: str) -> list[str]:
    return list(changes.values()) if len(changes) <= MOST_NAMED else [f"{verb} {words.count(len(changes), noun)}"]


def _sources(instance: Instance, before: Floats, after: Floats) -> list[str]:
    old, new = (
        sources_in_use(instance, levels).groupby("site")["name"].agg(list).to_dict() for levels in (before, after)
    )
    changes = {
        site: f"serve {site} from {words.listing(new[site], 3)} instead of {words.listing(old[site], 3)}"
        for site in old
        if new.get(site, old[site]) != old[site]
    }
    return _named_or_counted(changes, "change the sources of", "site")


def _trips(instance: Instance, before: Floats, after: Floats) -> list[str]:
    activities, view = instance.activities, view_of(instance)
    old, new = (without_idle_trips(activities, levels)[activities.further] for levels in (before, after))
    changed = np.flatnonzero(activities.decisions.of_kind(TRIPS) & (old != new))
    if len(changed) > MOST_NAMED:
        return [f"change the trips on {words.count(len(changed), 'lane')}"]
    changes = []
    for trips in changed:
        lane, product = activities.decisions.table.iloc[trips][["lane", "product"]]
        name = view.lane_name(int(lane))
        if view.scope:  # Trips that all products share belong to no one of them.
            row = view.lanes.iloc[int(lane)].to_dict() | {"stage": "", "to_stage": "", "product": product}
            name = words.lane(row, staged=False) + words.scope(row)
        if activities.decisions.high[trips] == 1:  # One trip takes everything, so the lane is only used or not.
            changes.append(f"{'start' if new[trips] else 'stop'} using the lane {name}")
        else:
            changes.append(f"run {words.count(round(new[trips]), 'trip')} instead of {old[trips]:,.0f} from {name}")
    return changes
