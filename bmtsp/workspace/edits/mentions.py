"""The charges, tariffs, distances and closures follow the stages, sites and rates that they name."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace

import pandas as pd

from bmtsp.errors import InputError
from bmtsp.model.expand.tariffs import GROUP
from bmtsp.model.schema import ANY, CHARGE_KEY, OPENING
from bmtsp.model.tables.tariffs import LENGTH, PER_KM, parts_of
from bmtsp.notices import Code
from bmtsp.workspace.closure_table import SITE_NAMES, Network, with_site_renamed
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits.cells import appended


def stage_renamed(draft: Draft, change: Mapping[str, str]) -> Draft:
    charges, tariffs, closures = (
        table.replace({"stage": change}) for table in (draft.charges, draft.tariffs, draft.closures)
    )
    return replace(draft, charges=charges, tariffs=tariffs, closures=closures)


def stage_copied(draft: Draft, stage: str, name: str) -> Draft:
    def copied(table: pd.DataFrame, own: pd.Series | bool = True) -> pd.DataFrame:
        return appended(table, table[(table["stage"] == stage) & own].assign(stage=name))

    charges = copied(draft.charges, ~_is_opening(draft.charges))
    return replace(draft, charges=charges, tariffs=copied(draft.tariffs), closures=copied(draft.closures))


def sites_removed(draft: Draft, stage: str, names: Collection[str]) -> Draft:
    """`draft` no longer has these sites in this stage, and may have lost the stage itself."""
    charges, tariffs, closures = draft.charges, draft.tariffs, draft.closures
    gone = set(names) - set(draft.sites["site"])
    stages = [] if stage in draft.stages else [stage]
    here = (charges["stage"] == stage) & charges["site"].isin(names)
    ends = tariffs[["from", "to"]].isin(gone - set(draft.sites.get(GROUP, ()))).any(axis=1)
    closed_here = (closures["stage"] == stage) & closures["site"].isin(names)
    closed_gone = closures[list(SITE_NAMES)].isin(gone).any(axis=1) | closures["stage"].isin(stages)
    return replace(
        draft,
        closures=closures[~(closed_here | closed_gone)],
        charges=charges[~(here | charges["site"].isin(gone) | charges["stage"].isin(stages))],
        tariffs=tariffs[~(ends | tariffs["stage"].isin(stages))],
    )


def site_renamed(before: Draft, after: Draft, stages: Collection[str], old: str, new: str) -> Draft:
    """`after` has the new name in the sites and lanes of these stages. In each stage the site keeps what it had."""
    lives_on, is_merged = (after.sites["site"] == old).any(), (before.sites["site"] == new).any()
    if lives_on or is_merged:
        charges = _openings_renamed(_charges_renamed(before, after, stages, old, new), old, new, lives_on)
        was, now = (Network(draft.sites, draft.lanes) for draft in (before, after))
        closures = with_site_renamed(before.closures, was, now, stages, old, new)
    else:
        charges = before.charges.replace({"site": {old: new}})
        closures = before.closures.replace({column: {old: new} for column in SITE_NAMES})

    def ends_renamed(table: pd.DataFrame) -> pd.DataFrame:
        rows = (table[["from", "to"]] == old).any(axis=1)
        if not rows.any():
            return table
        renamed = table.replace({"from": {old: new}, "to": {old: new}})
        renamed = appended(table, renamed[rows]) if lives_on else renamed
        return renamed[~(renamed.duplicated() & (renamed[["from", "to"]] == new).any(axis=1))]

    tariffs = after.tariffs if old in set(after.sites.get(GROUP, ())) else ends_renamed(after.tariffs)
    return replace(after, charges=charges, closures=closures, tariffs=tariffs, distances=ends_renamed(after.distances))


def _charges_renamed(before: Draft, after: Draft, stages: Collection[str], old: str, new: str) -> pd.DataFrame:
    """Charges per unit are written out for each stage of both names, renamed there, and joined again where equal."""
    charges = before.charges
    touched = charges["site"].isin([old, new]) & ~_is_opening(charges)
    general = touched & charges["stage"].isin([ANY, ""])
    spread = charges[general].drop(columns="stage").merge(before.sites[["stage", "site"]], on="site")
    rows = pd.concat([charges[touched & ~general], spread], ignore_index=True)
    rows["site"] = rows["site"].mask((rows["site"] == old) & rows["stage"].isin(stages), new)
    # Equal rows in one stage add up, so each is numbered and joined only with its like in the other stages.
    alike = [*(rows[name] for name in rows if name != "stage"), rows.groupby(list(rows)).cumcount()]
    in_all = rows.groupby(alike)["stage"].transform("size") == rows["site"].map(after.sites["site"].value_counts())
    is_first = rows.groupby(alike).cumcount() == 0
    return appended(charges[~touched], rows.assign(stage=rows["stage"].mask(in_all, ANY))[is_first | ~in_all])


def _openings_renamed(charges: pd.DataFrame, old: str, new: str, lives_on: bool) -> pd.DataFrame:
    """A name is opened once for all its stages. So a site that is split pays twice, and two that are joined once."""
    own, others = (charges[_is_opening(charges) & (charges["site"] == name)] for name in (old, new))
    kept = charges if lives_on else charges.drop(index=own.index)
    if others.empty:
        return appended(kept, own.assign(site=new))
    cells = [sorted(rows.drop(columns=list(CHARGE_KEY)).to_numpy().tolist()) for rows in (own, others)]
    if len(own) and cells[0] != cells[1]:
        raise InputError(
            f"{old} and {new} would be one site, but their opening charges differ. Make them equal, or remove one."
        )
    return kept


def _is_opening(charges: pd.DataFrame) -> pd.Series:
    return charges["charge"].str.lower() == OPENING


def rate_renamed(draft: Draft, old: str, name: str) -> Draft:
    parts = parts_of(old, draft.tariffs.columns)
    if parts and LENGTH.search(name):
        raise InputError(
            f'"{name}" holds a length: the tariffs would take it for a rate by distance. Choose another.',
            code=Code.UNUSABLE_NAME,
        )
    return replace(
        draft,
        maximise=tuple(name if rate == old else rate for rate in draft.maximise),
        charges=draft.charges if old in CHARGE_KEY else draft.charges.rename(columns={old: name}),
        tariffs=draft.tariffs.rename(columns={part: name + "".join(PER_KM.findall(part)) for part in parts}),
    )
