"""Edits to a draft's stages, sites and criteria. A new name is carried into every table that uses it."""

from __future__ import annotations

import re
import secrets
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import pandas as pd

from bmtsp.errors import InputError
from bmtsp.model.schema import ANY
from bmtsp.model.senses import reads_as_gain
from bmtsp.model.tables.cells import as_numbers
from bmtsp.model.tables.descriptions import LANE_TABLE
from bmtsp.model.tables.rule_descriptions import PER_TRIP
from bmtsp.model.tables.specs import Further, Holds
from bmtsp.notices import Code
from bmtsp.spelling import fold
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits import mentions, rule_mentions
from bmtsp.workspace.edits.cells import appended, replace_rows
from bmtsp.workspace.edits.renamed_places import with_places_followed


def add_stage(draft: Draft, name: str) -> Draft:
    return replace(draft, stages=(*draft.stages, new_name(name, draft.stages, "stage")))


def rename_stage(draft: Draft, old: str, name: str) -> Draft:
    """Renames a stage in the list of stages and in every table."""
    new = new_name(name, draft.stages, "stage")
    stages = tuple(new if stage == old else stage for stage in draft.stages)
    return replace(mentions.name_changed(draft, Holds.STAGE, old, new), stages=stages)


def copy_stage(draft: Draft, stage: str, name: str) -> Draft:
    """Adds a copy of a stage, with all that lies wholly within it. Handovers and openings are not copied."""
    draft = add_stage(draft, name)
    return mentions.stage_copied(draft, stage, draft.stages[-1])


def remove_stage(draft: Draft, stage: str) -> Draft:
    """Removes a stage with its sites, lanes and charges. Link terms that name it stay, and are then reported."""
    if len(draft.stages) == 1:
        raise InputError("A network needs at least one stage.")
    stages = tuple(other for other in draft.stages if other != stage)
    return replace(mentions.stage_removed(draft, stage), stages=stages)


def add_sites(draft: Draft, stage: str, names: Sequence[str]) -> Draft:
    taken, new = set(draft.sites_in(stage)), []
    for name in names or [""]:
        new.append(new_name(name, taken, "site"))
        taken.add(new[-1])
    return replace(draft, sites=appended(draft.sites, pd.DataFrame({"stage": stage, "site": new})))


def rename_site(draft: Draft, stage: str | None, old: str, name: str) -> Draft:
    """Renames a site in one stage, or in every stage if `stage` is None."""
    return with_places_followed(draft, _with_name(draft, stage, old, name))


def _with_name(draft: Draft, stage: str | None, old: str, name: str) -> Draft:
    sites = draft.sites
    stages = [stage] if stage is not None else sites["stage"][sites["site"] == old].unique().tolist()
    new = new_name(name, set(sites["site"][sites["stage"].isin(stages)].unique()), "site")
    return mentions.site_renamed(draft, stages, old, new)


def rename_sites(draft: Draft, stage: str | None, names: Mapping[str, str]) -> Draft:
    """Renames several sites at once, as after a paste. One of them may take a name that another gives up."""
    return with_places_followed(draft, _with_names(draft, stage, names)) if names else draft


def _with_names(draft: Draft, stage: str | None, names: Mapping[str, str]) -> Draft:
    """Renames several sites. Those whose names others take get a temporary name first."""
    passing = {old: f"{old} ({secrets.token_hex(4)})" for old in names if old in names.values()}
    for old, name in passing.items():
        draft = _with_name(draft, stage, old, name)
    for old, name in names.items():
        draft = _with_name(draft, stage, passing.get(old, old), name)
    return draft


def edit_sites(stage: str, everywhere: bool, draft: Draft, before: pd.DataFrame, after: pd.DataFrame) -> Draft:
    """Takes in an edit to a stage's list of sites. A deleted site's lanes go with it, and a renamed one's follow."""
    names = after["site"][after["site"] != ""]
    if len(unfit := names[names.duplicated() | (names == ANY)]):
        new_name(unfit.iloc[0], names.tolist(), "site")
    old = before["site"][before["site"] != ""]
    new = after["site"].reindex(old.index)
    for site in old[new.isna()]:
        draft = remove_site(draft, stage, site)
    renamed = new.notna() & (new != old)
    edited = _with_names(draft, None if everywhere else stage, dict(zip(old[renamed], new[renamed], strict=True)))
    # The list on screen may still show coordinates that a renaming has cleared, so only what was typed is taken.
    stored = edited.sites.reindex_like(after).astype("str")
    after = after.mask((after == before.reindex_like(after).astype("str")) & stored.notna(), stored)
    edited = rule_mentions.groups_followed(edited, replace_rows("sites", edited, before, after))
    return with_places_followed(draft, edited)


def remove_site(draft: Draft, stage: str, site: str) -> Draft:
    """Removes a site from one stage, with its lanes and with the rows of other tables that are about it."""
    return mentions.sites_removed(draft, stage, [site])


def choose_criterion(draft: Draft, axis: int, column: str) -> Draft:
    """Makes a measure the first (`axis` 0) or second criterion. Choosing the other criterion swaps the two."""
    names = list(draft.criteria)
    if column not in names and column in draft.lanes and reads_as_gain(column):
        draft = set_maximised(draft, column, True)
    if column == names[1 - axis]:
        names[1 - axis] = names[axis]
    names[axis] = column
    return replace(draft, criteria=(names[0], names[1]))


def set_maximised(draft: Draft, name: str, maximised: bool) -> Draft:
    others = tuple(rate for rate in draft.maximise if rate != name)
    return replace(draft, maximise=(*others, name) if maximised else others)


def rename_rates(draft: Draft, old: str, name: str) -> Draft:
    """Renames a column of rates in every table. The new name must not be mistakable for that of another column."""
    name = name.strip()
    if not name or not as_numbers(pd.Series([name]))[1][0]:
        raise InputError("Type a name for the criterion, other than a number.", code=Code.UNUSABLE_NAME)
    with_rates = [spec for spec in draft.specs if spec.further in (Further.RATES, Further.RATE_PARTS)]
    measures = [own for own in (*draft.criteria, *draft.limits["measure"]) if own not in draft.lanes]
    is_per_trip = draft.is_format_3 and PER_TRIP.fullmatch(name)
    if is_per_trip or name in ("quantity", *measures) or any(name in spec.names for spec in with_rates):
        raise InputError(
            f'"{name}" has a meaning of its own. Choose another name for the criterion.', code=Code.UNUSABLE_NAME
        )
    for other in draft.lanes.columns.drop([old, *draft.spec(LANE_TABLE.name).names], errors="ignore"):
        if _passes_for(name, other):
            raise InputError(
                f'The lanes have a column "{other}" already, so "{old}" keeps its name. '
                f'To weigh "{other}", choose it from the list of criteria.'
            )
    first, second = (name if criterion == old else criterion for criterion in draft.criteria)
    maximise = tuple(name if rate == old else rate for rate in draft.maximise)
    renamed = replace(mentions.rate_renamed(draft, old, name), criteria=(first, second), maximise=maximise)
    return rule_mentions.rate_followed(draft, renamed, old, name)


def _passes_for(name: str, column: str) -> bool:
    """Says whether a name could be mistaken for a column's.

    `CO₂` passes for `co2` and for `co2 (kg)`, but `cost (USD)` does not for `cost (EUR)`.
    """
    name, column = (re.sub(r"[\s_-]", "", fold(text)) for text in (name, column))
    return (
        name == column or column.startswith((f"{name}(", f"{name}[")) or name.startswith((f"{column}(", f"{column}["))
    )


def new_name(name: str, taken: Collection[str], what: str) -> str:
    """Returns the name trimmed. Raises an `InputError` if it is blank, a star or taken."""
    name = name.strip()
    if not name or name == ANY:
        raise InputError(f'Type a name for the {what}, other than "{ANY}".', code=Code.UNUSABLE_NAME)
    if name in taken:
        raise InputError(f'There is already a {what} called "{name}".', code=Code.UNUSABLE_NAME)
    return name
