"""Edits to a draft's stages, sites and criteria. A new name is carried into every table that uses it."""

from __future__ import annotations

import re
import secrets
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import pandas as pd

from bmtsp.errors import InputError
from bmtsp.model.schema import ANY, CHARGE_KEY, LANE_COLUMNS
from bmtsp.model.senses import reads_as_gain
from bmtsp.model.tables.cells import as_numbers
from bmtsp.model.tables.tariffs import TARIFF_COLUMNS
from bmtsp.notices import Code
from bmtsp.spelling import fold
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits import mentions
from bmtsp.workspace.edits.cells import appended, lanes_in, replace_rows
from bmtsp.workspace.edits.renamed_places import with_places_followed

LANE_ENDS = (("stage", "from"), ("to_stage", "to"))


def add_stage(draft: Draft, name: str) -> Draft:
    return replace(draft, stages=(*draft.stages, _new_name(name, draft.stages, "stage")))


def rename_stage(draft: Draft, old: str, name: str) -> Draft:
    change = {old: _new_name(name, draft.stages, "stage")}
    return replace(
        mentions.stage_renamed(draft, change),
        stages=tuple(change.get(stage, stage) for stage in draft.stages),
        sites=draft.sites.replace({"stage": change}),
        lanes=draft.lanes.replace({"stage": change, "to_stage": change}),
        links=draft.links.replace({"stage": change}),
    )


def copy_stage(draft: Draft, stage: str, name: str) -> Draft:
    """With its sites, its lanes and the links that lie wholly within it. Handovers are not copied."""
    draft = add_stage(draft, name)
    name, sites, lanes, links = draft.stages[-1], draft.sites, draft.lanes, draft.links
    handovers = lanes[(lanes["stage"] == stage) & (lanes["to_stage"] != stage)]
    crosses = pd.MultiIndex.from_frame(links[["from", "to"]]).isin(pd.MultiIndex.from_frame(handovers[["from", "to"]]))
    own = links[((links["stage"] == stage) & ~crosses).groupby(links["link"]).transform("all")]
    return replace(
        mentions.stage_copied(draft, stage, name),
        sites=appended(sites, sites[sites["stage"] == stage].assign(stage=name)),
        lanes=appended(lanes, lanes_in(draft, stage).assign(stage=name, to_stage=name)),
        links=appended(links, own.assign(stage=name, link=own["link"] + f" ({name})")),
    )


def remove_stage(draft: Draft, stage: str) -> Draft:
    """Link terms that name it stay, and are then reported: dropping them would change a rule unseen."""
    if len(draft.stages) == 1:
        raise InputError("A network needs at least one stage.")
    without = replace(
        draft,
        stages=tuple(other for other in draft.stages if other != stage),
        sites=draft.sites[draft.sites["stage"] != stage],
        lanes=draft.lanes[(draft.lanes["stage"] != stage) & (draft.lanes["to_stage"] != stage)],
    )
    return mentions.sites_removed(without, stage, draft.sites_in(stage))


def add_sites(draft: Draft, stage: str, names: Sequence[str]) -> Draft:
    taken, new = set(draft.sites_in(stage)), []
    for name in names or [""]:
        new.append(_new_name(name, taken, "site"))
        taken.add(new[-1])
    return replace(draft, sites=appended(draft.sites, pd.DataFrame({"stage": stage, "site": new})))


def rename_site(draft: Draft, stage: str | None, old: str, name: str) -> Draft:
    """In one stage, or with None in every stage."""
    return with_places_followed(draft, _with_name(draft, stage, old, name))


def _with_name(draft: Draft, stage: str | None, old: str, name: str) -> Draft:
    sites, lanes, links = draft.sites, draft.lanes, draft.links
    stages = [stage] if stage is not None else sites["stage"][sites["site"] == old].tolist()
    new = _new_name(name, set(sites["site"][sites["stage"].isin(stages)]), "site")
    everywhere = not ((sites["site"] == old) & ~sites["stage"].isin(stages)).any()
    spanning = (links["stage"] == ANY) & (links[["from", "to"]] == old).any(axis=1)
    if spanning.any() and (not everywhere or (sites["site"] == new).any()):
        raise InputError(
            f'The link "{links["link"][spanning].iloc[0]}" names {old} in all stages. '
            "Rename it in all of them, to an unused name."
        )

    def renamed(table: pd.DataFrame, column: str, here: pd.Series) -> pd.Series:
        return table[column].mask(here & (table[column] == old), new)

    # A term that names both ends of a handover has the stage that the handover leaves.
    handovers = lanes[(lanes["to"] == old) & (lanes["stage"] != lanes["to_stage"])]
    landing = dict(zip(zip(handovers["stage"], handovers["from"], strict=True), handovers["to_stage"], strict=True))
    to_stage = pd.Series(
        [landing.get(key, key[0]) for key in zip(links["stage"], links["from"], strict=True)], links.index, "str"
    )
    term_stages = {"from": links["stage"], "to": to_stage}
    after = replace(
        draft,
        sites=sites.assign(site=renamed(sites, "site", sites["stage"].isin(stages))),
        lanes=lanes.assign(**{end: renamed(lanes, end, lanes[where].isin(stages)) for where, end in LANE_ENDS}),
        links=links.assign(
            **{end: renamed(links, end, where.isin([*stages, ANY])) for end, where in term_stages.items()}
        ),
    )
    return mentions.site_renamed(draft, after, stages, old, new)


def rename_sites(draft: Draft, stage: str | None, names: Mapping[str, str]) -> Draft:
    """Several at once, as after a paste, where one may take a name that another gives up."""
    return with_places_followed(draft, _with_names(draft, stage, names)) if names else draft


def _with_names(draft: Draft, stage: str | None, names: Mapping[str, str]) -> Draft:
    passing = {old: f"{old} ({secrets.token_hex(4)})" for old in names if old in names.values()}
    for old, name in passing.items():
        draft = _with_name(draft, stage, old, name)
    for old, name in names.items():
        draft = _with_name(draft, stage, passing.get(old, old), name)
    return draft


def edit_sites(stage: str, everywhere: bool, draft: Draft, before: pd.DataFrame, after: pd.DataFrame) -> Draft:
    """Take in an edit to a stage's list of sites. A deleted site's lanes go with it, and a renamed one's follow it."""
    names = after["site"][after["site"] != ""]
    if len(unfit := names[names.duplicated() | (names == ANY)]):
        _new_name(unfit.iloc[0], names.tolist(), "site")
    old = before["site"][before["site"] != ""]
    new = after["site"].reindex(old.index)
    for site in old[new.isna()]:
        draft = remove_site(draft, stage, site)
    renamed = new.notna() & (new != old)
    edited = _with_names(draft, None if everywhere else stage, dict(zip(old[renamed], new[renamed], strict=True)))
    # The list on screen may still show coordinates that a renaming has cleared, so only what was typed is taken.
    stored = edited.sites.reindex_like(after).astype("str")
    after = after.mask((after == before.reindex_like(after).astype("str")) & stored.notna(), stored)
    return with_places_followed(draft, replace_rows("sites", edited, before, after))


def remove_site(draft: Draft, stage: str, site: str) -> Draft:
    sites, lanes = draft.sites, draft.lanes
    leaves, arrives = ((lanes[where] == stage) & (lanes[end] == site) for where, end in LANE_ENDS)
    sites = sites[(sites["stage"] != stage) | (sites["site"] != site)]
    return mentions.sites_removed(replace(draft, sites=sites, lanes=lanes[~(leaves | arrives)]), stage, [site])


def choose_criterion(draft: Draft, axis: int, column: str) -> Draft:
    """Weigh another column of rates. Choosing the other criterion swaps the two."""
    names = list(draft.criteria)
    if column not in names and reads_as_gain(column):
        draft = set_maximised(draft, column, True)
    if column == names[1 - axis]:
        names[1 - axis] = names[axis]
    names[axis] = column
    return replace(draft, criteria=(names[0], names[1]))


def set_maximised(draft: Draft, name: str, maximised: bool) -> Draft:
    others = tuple(rate for rate in draft.maximise if rate != name)
    return replace(draft, maximise=(*others, name) if maximised else others)


def rename_rates(draft: Draft, old: str, name: str) -> Draft:
    """A column keeps its numbers under the new name, which must not pass for that of another."""
    name = name.strip()
    if not name or not as_numbers(pd.Series([name]))[1][0]:
        raise InputError("Type a name for the criterion, other than a number.", code=Code.UNUSABLE_NAME)
    if name in (*LANE_COLUMNS, *CHARGE_KEY, *TARIFF_COLUMNS, "quantity"):
        raise InputError(
            f'"{name}" has a meaning of its own. Choose another name for the criterion.', code=Code.UNUSABLE_NAME
        )
    for other in draft.lanes.columns.drop([old, *LANE_COLUMNS]):
        if _passes_for(name, other):
            raise InputError(
                f'The lanes have a column "{other}" already, so "{old}" keeps its name. '
                f'To weigh "{other}", choose it from the list of criteria.'
            )
    first, second = (name if criterion == old else criterion for criterion in draft.criteria)
    return replace(
        mentions.rate_renamed(draft, old, name),
        criteria=(first, second),
        lanes=draft.lanes.rename(columns={old: name}),
        links=draft.links.replace({"coefficient": {old: name}}),
    )


def _passes_for(name: str, column: str) -> bool:
    """`CO₂` passes for `co2` and for `co2 (kg)`, but `cost (USD)` not for `cost (EUR)`."""
    name, column = (re.sub(r"[\s_-]", "", fold(text)) for text in (name, column))
    return (
        name == column or column.startswith((f"{name}(", f"{name}[")) or name.startswith((f"{column}(", f"{column}["))
    )


def _new_name(name: str, taken: Collection[str], what: str) -> str:
    name = name.strip()
    if not name or name == ANY:
        raise InputError(f'Type a name for the {what}, other than "{ANY}".', code=Code.UNUSABLE_NAME)
    if name in taken:
        raise InputError(f'There is already a {what} called "{name}".', code=Code.UNUSABLE_NAME)
    return name
