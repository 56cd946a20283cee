"""Carries the new name of a rate or a group into the criteria, the limits and the columns of rates per trip."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from bmtsp.model.measures import MeasureKind
from bmtsp.model.tables.rule_descriptions import PER_TRIP
from bmtsp.model.tables.short_checks import site_groups
from bmtsp.spelling import fold
from bmtsp.workspace import measures
from bmtsp.workspace.draft import Draft, made_record


def rate_followed(before: Draft, after: Draft, old: str, new: str) -> Draft:
    """Returns `after`, in which the rate `old` of `before` is called `new`, with the rules renamed to match."""
    if not before.is_format_3:
        return after
    names = {}
    for name in (*before.criteria, *before.limits["measure"]):
        if (own := measures.meaning(before, name)) and own.of == old and own.kind is not MeasureKind.OPEN:
            derived = {MeasureKind.OVER: measures.over(new, own.threshold), MeasureKind.LONGEST: f"longest {new}"}
            names[name] = derived.get(own.kind, new)
    trips = filter(None, map(PER_TRIP.fullmatch, (*after.lanes, *after.tariffs)))
    headers = {found[0]: f"{new} per trip{found[2] or ''}" for found in trips if fold(found[1]) == fold(old)}
    if headers:
        records = {made_record(own): made_record(other) for own, other in headers.items()}
        after = replace(
            after, lanes=after.lanes.rename(columns=headers | records), tariffs=after.tariffs.rename(columns=headers)
        )
    return _with_subjects_renamed(after, names | headers)


def groups_followed(before: Draft, after: Draft) -> Draft:
    """Returns `after` with the new name of each group whose sites have all been given one and the same unused name.

    A group that has gone in any other way stays in the rules, and is then reported.
    """
    if not after.is_format_3 or after.sites is before.sites:
        return after
    was, now = site_groups(before.sites), site_groups(after.sites)
    for old in set(was) - set(now):
        new = now.reindex(was.index[was == old]).iloc[0]
        is_renamed = set(now.index[now == new]) == set(was.index[was == old])
        if is_renamed and new not in {*was, *after.sites["site"]}:
            after = _group_renamed(before, after, old, new)
    return after


def _group_renamed(before: Draft, after: Draft, old: str, new: str) -> Draft:
    for spec in after.specs if not (after.sites["site"] == old).any() else ():
        table = after.table(spec)
        columns = [own.name for own in spec.columns if own.or_group and own.name in table]
        if (table[columns] == old).any(axis=None):
            after = after.with_table(spec, table.replace(dict.fromkeys(columns, old), new))
    meanings = {name: measures.meaning(before, name) for name in (*before.criteria, *before.limits["measure"])}
    counts = [name for name, own in meanings.items() if own and (own.kind, own.of) == (MeasureKind.OPEN, old)]
    return _with_subjects_renamed(after, dict.fromkeys(counts, f"open {new}"))


def _with_subjects_renamed(draft: Draft, names: Mapping[str, str]) -> Draft:
    if not names:
        return draft
    first, second = (names.get(name, name) for name in draft.criteria)
    off = draft.switched_off
    is_named = (off["table"] == "limits") | off["subject"].str.endswith(" per trip")
    return replace(
        draft,
        criteria=(first, second),
        maximise=tuple(names.get(name, name) for name in draft.maximise),
        limits=draft.limits.assign(measure=draft.limits["measure"].replace(names)),
        switched_off=off.assign(subject=off["subject"].mask(is_named, off["subject"].replace(names))),
    )
