"""Carries the renaming, copying or removal of a stage, site, rate, product or period into every table that names it.

The tables' descriptions say which columns those are. The few rules that one table has for itself are in `table_rules`.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping

import pandas as pd

from bmtsp.model.expand.tariffs import GROUP
from bmtsp.model.tables.short_descriptions import SCOPE
from bmtsp.model.tables.specs import ColumnSpec, Further, Holds, TableSpec
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits import max_sources, table_rules
from bmtsp.workspace.edits.cells import appended
from bmtsp.workspace.edits.table_rules import Renaming

Mentions = Mapping[str, pd.Series]
"""For some columns of a table, which of their cells hold the name that is being changed."""


def name_changed(draft: Draft, holds: Holds, old: str, new: str) -> Draft:
    """Returns the draft with the new name of a stage, product or period in all tables."""
    return _in_each_table(draft, lambda spec, table: _replaced(table, _naming(spec, table, holds, old), new))


def name_removed(draft: Draft, holds: Holds, name: str) -> Draft:
    """Returns the draft without the rows that are about this stage, product or period."""
    draft = max_sources.settled(draft)
    return _in_each_table(draft, lambda spec, table: _removed(spec, table, _naming(spec, table, holds, name)))


def rows_copied(draft: Draft, column: str, old: str, new: str) -> Draft:
    """Returns the draft with a copy, for the product or period `new`, of each row that has `old` in this column.

    The terms of links are left out, as a copied term would change the sum that its link limits.
    """

    def with_copies(spec: TableSpec, table: pd.DataFrame) -> pd.DataFrame:
        if (
            column not in spec.names
            or column not in table
            or spec.name == "links"
            or not (is_old := table[column] == old).any()
        ):
            return table
        return appended(table, table[is_old].assign(**{column: new}))

    return _in_each_table(draft, with_copies)


def stage_copied(draft: Draft, stage: str, name: str) -> Draft:
    """Returns the draft with a copy, for the stage `name`, of each row that lies wholly within `stage`."""

    def with_copies(spec: TableSpec, table: pd.DataFrame) -> pd.DataFrame:
        if not (columns := spec.key_names(Holds.STAGE)):
            return table
        rows = table[(table[columns] == stage).all(axis=1)]
        if rule := table_rules.COPYING.get(spec):
            rows = rule(draft, rows, name)
        return appended(table, _replaced(rows, _naming(spec, rows, Holds.STAGE, stage), name))

    return _in_each_table(draft, with_copies)


def stage_removed(draft: Draft, stage: str) -> Draft:
    """Returns the draft without the rows that are about this stage or its sites."""
    return sites_removed(name_removed(draft, Holds.STAGE, stage), stage, draft.sites_in(stage))


def sites_removed(draft: Draft, stage: str, names: Collection[str]) -> Draft:
    """Returns the draft without the rows that are about these sites of one stage."""
    draft = max_sources.settled(draft)
    others = draft.sites[(draft.sites["stage"] != stage) | ~draft.sites["site"].isin(names)]
    gone, groups = set(names) - set(others["site"].unique()), _groups(others)

    def without(spec: TableSpec, table: pd.DataFrame) -> pd.DataFrame:
        columns = spec.holding(Holds.SITE, table.columns)
        return _removed(spec, table, _naming_sites(spec, table, columns, [stage], names, gone, groups))

    return _in_each_table(draft, without)


def site_renamed(before: Draft, stages: Collection[str], old: str, new: str) -> Draft:
    """Returns the draft in which `old` is called `new` in these stages. In each stage the site keeps what it had."""
    before = max_sources.settled(before)
    renaming, groups, draft = Renaming(before, stages, old, new), _groups(before.sites), before
    gone = set() if renaming.splits else {old}
    for spec in draft.specs:  # The sites and lanes come first, so the rules of other tables see them renamed.
        table = draft.table(spec)
        columns = spec.holding(Holds.SITE, table.columns)
        in_key = [column for column in columns if column.name in spec.key]
        outside_key = [column for column in columns if column.name not in spec.key]
        if rule := table_rules.rule_for_renaming(spec, renaming):
            table, columns = rule(renaming, draft), outside_key
        elif not spec.rows_add_up and not any(column.stage_in for column in in_key):
            ends = [column.name for column in in_key if not (column.or_group and old in groups)]
            table, columns = _renamed_in_all_stages(table, ends, renaming), outside_key
        table = _replaced(table, _naming_sites(spec, table, columns, stages, [old], gone, groups), new)
        draft = draft.with_table(spec, table)
    return draft


def rate_renamed(draft: Draft, old: str, new: str) -> Draft:
    """Returns the draft with the rate's new name in every header and cell that had the old one."""

    def renamed(spec: TableSpec, table: pd.DataFrame) -> pd.DataFrame:
        if spec.further is Further.RATES and old not in spec.names:
            table = table.rename(columns={old: new})
        elif spec.further is Further.RATE_PARTS:
            table = table_rules.with_parts_renamed(table, old, new)
        return _replaced(table, _naming(spec, table, Holds.RATE, old), new)

    return _in_each_table(draft, renamed)


def _in_each_table(draft: Draft, edit: Callable[[TableSpec, pd.DataFrame], pd.DataFrame]) -> Draft:
    for spec in draft.specs:
        draft = draft.with_table(spec, edit(spec, draft.table(spec)))
    return draft


def _groups(sites: pd.DataFrame) -> set[str]:
    return set(sites[GROUP].unique()) if GROUP in sites else set()


def _naming(spec: TableSpec, table: pd.DataFrame, holds: Holds, name: str) -> Mentions:
    """Finds the name of a stage, rate, product or period in the columns that hold such names."""
    return {column.name: table[column.name] == name for column in spec.holding(holds, table.columns)}


def _naming_sites(
    spec: TableSpec,
    table: pd.DataFrame,
    columns: list[ColumnSpec],
    stages: Collection[str],
    names: Collection[str],
    gone: set[str],
    groups: set[str],
) -> Mentions:
    """Finds the cells that mean the sites with these `names` in these `stages`.

    A cell that may hold for several stages means them too if its name is `gone`: no other stage has a site of that
    name. Where a group may stand, a name that is also one of the `groups` goes on meaning the group.
    """
    found = {}
    for column in columns:
        cells = table[column.name]
        in_any_stage = not column.stage_in or spec[column.stage_in].wildcard
        found[column.name] = cells.isin((gone - groups if column.or_group else gone) if in_any_stage else ())
        if column.stage_in:
            found[column.name] |= cells.isin(names) & table[column.stage_in].isin(stages)
    return found


def _renamed_in_all_stages(table: pd.DataFrame, columns: list[str], renaming: Renaming) -> pd.DataFrame:
    """Renames a site in a table that names sites without their stage, as the distances do.

    If other stages keep the old name, both names get its rows. Rows that have become equal are kept once.
    """
    is_old = table[columns] == renaming.old
    if not is_old.any(axis=None):
        return table
    renamed = _replaced(table, dict(is_old.items()), renaming.new)
    if renaming.splits:
        renamed = appended(table, renamed[is_old.any(axis=1)])
    return renamed[~(renamed.duplicated() & (renamed[columns] == renaming.new).any(axis=1))]


def _replaced(table: pd.DataFrame, mentions: Mentions, text: str) -> pd.DataFrame:
    """Puts `text` into these cells. A table without any stays the same object, so that it is not stored again."""
    changed = {name: table[name].mask(cells, text) for name, cells in mentions.items() if cells.any()}
    return table.assign(**changed) if changed else table


def _removed(spec: TableSpec, table: pd.DataFrame, mentions: Mentions) -> pd.DataFrame:
    """Drops the rows that have a removed name in their key, and blanks it in the other columns.

    A product or period always counts as part of the key, as a blank there would make the row hold for all.
    """
    if spec.outlives_removal:
        return table
    key = (*spec.key, *SCOPE)
    dropped = pd.DataFrame({name: mentions[name] for name in key if name in mentions}).any(axis=1)
    table = _replaced(table, {name: cells for name, cells in mentions.items() if name not in key}, "")
    return table[~dropped] if dropped.any() else table
