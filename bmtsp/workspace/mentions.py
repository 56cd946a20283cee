"""The charges, tariffs and distances follow the stages, sites and rates that they name."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace

import pandas as pd

from bmtsp.errors import InputError
from bmtsp.model.schema import ANY, CHARGE_KEY, OPENING
from bmtsp.places.tariff_table import LENGTH, PER_KM, parts_of
from bmtsp.places.tariffs import GROUP
from bmtsp.workspace.cells import appended
from bmtsp.workspace.draft import Draft


def stage_renamed(draft: Draft, change: Mapping[str, str]) -> Draft:
    return replace(
        draft, charges=draft.charges.replace({"stage": change}), tariffs=draft.tariffs.replace({"stage": change})
    )


def stage_copied(draft: Draft, stage: str, name: str) -> Draft:
    def copied(table: pd.DataFrame, own: pd.Series | bool = True) -> pd.DataFrame:
        return appended(table, table[(table["stage"] == stage) & own].assign(stage=name))

    charges = copied(draft.charges, draft.charges["charge"] != OPENING)
    return replace(draft, charges=charges, tariffs=copied(draft.tariffs))


def sites_removed(draft: Draft, stage: str, names: Collection[str]) -> Draft:
    """`draft` no longer has these sites in this stage, and may have lost the stage itself."""
    charges, tariffs = draft.charges, draft.tariffs
    gone = set(names) - set(draft.sites["site"])
    stages = [] if stage in draft.stages else [stage]
    here = (charges["stage"] == stage) & charges["site"].isin(names)
    ends = tariffs[["from", "to"]].isin(gone - set(draft.sites.get(GROUP, ()))).any(axis=1)
    return replace(
        draft,
        charges=charges[~(here | charges["site"].isin(gone) | charges["stage"].isin(stages))],
        tariffs=tariffs[~(ends | tariffs["stage"].isin(stages))],
    )


def site_renamed(draft: Draft, stages: Collection[str], old: str, new: str) -> Draft:
    """`draft` has the new name in these stages already. Where the old name lives on, what it had is shared."""
    lives_on = (draft.sites["site"] == old).any()
    is_merged = ((draft.sites["site"] == new) & ~draft.sites["stage"].isin(stages)).any()
    charges = draft.charges
    named = charges["site"] == old
    general = named & (charges["stage"].isin([ANY, ""]) | (charges["charge"] == OPENING))
    charges = charges.assign(site=charges["site"].mask(named & ~general & charges["stage"].isin(stages), new))
    if lives_on or is_merged:
        rows = charges[general].assign(site=new)
        once = rows["charge"] == OPENING
        copies = pd.concat([rows[once], *(rows[~once].assign(stage=stage) for stage in stages)])
        charges = appended(charges if lives_on else charges[~general], copies)
    else:
        charges = charges.assign(site=charges["site"].mask(general, new))

    def ends_renamed(table: pd.DataFrame, keep_old: bool) -> pd.DataFrame:
        rows = (table[["from", "to"]] == old).any(axis=1)
        if not rows.any():
            return table
        renamed = table.replace({"from": {old: new}, "to": {old: new}})
        return appended(table, renamed[rows]) if keep_old else renamed

    is_a_group = old in set(draft.sites.get(GROUP, ()))
    tariffs = draft.tariffs if is_a_group else ends_renamed(draft.tariffs, lives_on)
    return replace(draft, charges=charges, tariffs=tariffs, distances=ends_renamed(draft.distances, lives_on))


def rate_renamed(draft: Draft, old: str, name: str) -> Draft:
    parts = parts_of(old, draft.tariffs.columns)
    if parts and LENGTH.search(name):
        raise InputError(f'"{name}" holds a length: the tariffs would take it for a rate by distance. Choose another.')
    return replace(
        draft,
        maximise=tuple(name if rate == old else rate for rate in draft.maximise),
        charges=draft.charges if old in CHARGE_KEY else draft.charges.rename(columns={old: name}),
        tariffs=draft.tariffs.rename(columns={part: name + "".join(PER_KM.findall(part)) for part in parts}),
    )
