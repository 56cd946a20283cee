"""Gives a draft in stages the meanings of file format 3, which design rules and measures need."""

from __future__ import annotations

from dataclasses import replace

from bmtsp.errors import InputError
from bmtsp.model.tables.rule_descriptions import rule_headers
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.draft_tables import SHORT_DRAFT_TABLES
from bmtsp.workspace.edits import structure
from bmtsp.workspace.edits.scope import groups


def with_format_3(draft: Draft) -> Draft:
    """Returns a draft that can hold design rules, and in which each cell means what it did."""
    if draft.is_format_3:
        return draft
    pairs = groups(draft)
    shared = pairs["group"][pairs["group"] != pairs["site"]]
    for name in draft.listed_charges["site"].loc[lambda names: names.isin(shared)].head(1):
        raise InputError(
            f'"{name}" is both a site and a group, and with rules its charges would hold for the whole group. '
            "Rename the site first."
        )
    return replace(with_further_columns_set_apart(draft), has_rules=True)


def with_further_columns_set_apart(draft: Draft) -> Draft:
    """Renames each further column whose name has a meaning in format 3, as `storage` to `old storage column`."""
    for short in SHORT_DRAFT_TABLES if not draft.is_format_3 else ():
        spec = draft.spec(short.name)
        for column in draft.table(spec).columns.drop(list(spec.names), errors="ignore"):
            if column in draft.table(spec) and (column in short.names or rule_headers(spec.name, [column])):
                draft = _set_apart(draft, spec.name, column)
    return draft


def _set_apart(draft: Draft, table: str, column: str) -> Draft:
    spec, name = draft.spec(table), f"old {column} column"
    while name in draft.table(spec):
        name = f"old {name}"
    if table == "lanes" and column in draft.rates:
        return structure.rename_rates(draft, column, name)
    return draft.with_table(spec, draft.table(spec).rename(columns={column: name}))
