"""What differs between the tables of two instances."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from bmtsp import words
from bmtsp.analysis.link_sentences import link_sentences
from bmtsp.analysis.standing import limit_texts
from bmtsp.model.instance import Instance
from bmtsp.model.results.views import view_of
from bmtsp.model.schema import ANY
from bmtsp.model.tables.cells import as_text
from bmtsp.model.tables.descriptions import INSTANCE_TABLES
from bmtsp.model.tables.rule_descriptions import LEVEL, LIMIT_TABLE, STAGED_TABLES, rule_headers
from bmtsp.model.tables.short_descriptions import SHORT_LINKS, SHORT_TABLES
from bmtsp.model.tables.specs import TableSpec

MOST_DIFFERENCES = 500
Difference = tuple[str, str, str, str]
"""Where a difference is, what differs there, and the text before and after."""


def input_differences(before: Instance, after: Instance) -> tuple[pd.DataFrame, int]:
    """Returns a table of the first few differences between two instances, and how many there are in all."""
    rows: list[Difference] = []
    if before.criteria != after.criteria:
        rows.append(("the instance", "criteria", words.listing(before.criteria), words.listing(after.criteria)))
    if before.maximise != after.maximise:
        rows.append(("the instance", "maximised", words.listing(before.maximise), words.listing(after.maximise)))
    rows += _limit_differences(before, after)
    specs: tuple[TableSpec, ...] = ()
    if bool(before.breakdown) != bool(after.breakdown):
        old_form, new_form = ("products, periods or stock" if side.breakdown else "stages" for side in (before, after))
        rows.append(("the instance, whose tables cannot be compared", "written with", old_form, new_form))
    else:
        rows += [*_period_order(before, after), *_link_differences(before, after)]
        has_rules = before.needs_format_3 or after.needs_format_3
        specs = SHORT_TABLES if before.breakdown else STAGED_TABLES if has_rules else INSTANCE_TABLES
    count = len(rows)
    for spec in specs:
        if spec.name in (SHORT_LINKS.name, LIMIT_TABLE.name):  # They were compared as whole rules.
            continue
        old, new = before.tables.get(spec.name), after.tables.get(spec.name)
        if old is None or new is None:
            continue
        if spec.name == "charges" and (LEVEL in old or LEVEL in new):
            spec = replace(spec, key=(*spec.key, LEVEL))
        old, new = (own.assign(**{name: own.get(name, "") for name in spec.key}) for own in (old, new))
        old, new = _with_one_row_per_key(spec, old), _with_one_row_per_key(spec, new)
        for found, examples in _row_differences(spec, old, new):
            count += found
            rows += examples
    return pd.DataFrame(rows[:MOST_DIFFERENCES], columns=["where", "what", "before", "after"]), count


def _limit_differences(before: Instance, after: Instance) -> Iterator[Difference]:
    old, new = limit_texts(before), limit_texts(after)
    for name in old | new:
        if old.get(name) != new.get(name):
            what = "added" if name not in old else "removed" if name not in new else "rule"
            yield f'limit on "{name}"', what, old.get(name, ""), new.get(name, "")


def _period_order(before: Instance, after: Instance) -> Iterator[Difference]:
    """Yields a difference if the periods that both instances have run in another order."""
    old, new = (side.breakdown.periods if side.breakdown else () for side in (before, after))
    if [period for period in old if period in new] != [period for period in new if period in old]:
        yield "the periods", "order", ", ".join(old), ", ".join(new)


def _row_name(spec: TableSpec, row: Mapping[str, Any]) -> str:
    """Names a row of a table. One of the short tables is named as in `lane Leeds to York by rail for pears in May`."""
    if spec.name == "charges" and row.get(LEVEL):
        return f'{_row_name(spec, {**row, LEVEL: ""})}, size "{row[LEVEL]}"'
    if spec.row_name:
        return spec.row_name(row)
    if spec.name in ("products", "periods"):
        return f"{spec.noun} {row[spec.key[0]]}"
    if spec.name == "charges":
        return words.charge({**row, "stage": ""}) + words.scope(row)
    if spec.name == "recipes":
        return f"recipe of {row['product']} from {row['input']}" + f" at {row['site']}" * (row["site"] != ANY)
    parts = (("tariff", ""), ("site", ""), ("from", ""), ("to", "to "), ("mode", "by "))
    named = " ".join(word + row[column] for column, word in parts if column in spec.key and row[column])
    return f"{spec.name.removesuffix('s')} {named}{words.scope(row)}"


def _with_one_row_per_key(spec: TableSpec, rows: pd.DataFrame) -> pd.DataFrame:
    """Joins the rows that add up. Their numbers are summed, and any other described column takes its first cell."""
    if not spec.rows_add_up:
        return rows
    groups = rows.groupby(list(spec.key), sort=False)
    sums = groups.sum(numeric_only=True).drop(columns=rule_headers(spec.name, rows.columns), errors="ignore")
    texts = [
        name
        for name in dict.fromkeys([*spec.names, *rule_headers(spec.name, rows.columns)])
        if name in rows and name not in (*spec.key, *sums)
    ]
    return sums.assign(**{name: groups[name].first() for name in texts}).reset_index()


def _link_differences(before: Instance, after: Instance) -> Iterator[Difference]:
    old, new = before.tables["links"], after.tables["links"]
    if old.equals(new):
        return
    terms = [{name: rows.to_numpy().tolist() for name, rows in links.groupby("link")} for links in (old, new)]
    said = [link_sentences(side.tables["links"], len(view_of(side).stages) > 1) for side in (before, after)]
    for name in said[0] | said[1]:
        if terms[0].get(name) != terms[1].get(name):
            what = "added" if name not in said[0] else "removed" if name not in said[1] else "rule"
            yield f"link {name}", what, said[0].get(name, ""), said[1].get(name, "")


def _row_differences(spec: TableSpec, old: pd.DataFrame, new: pd.DataFrame) -> Iterator[tuple[int, list[Difference]]]:
    """Yields a count and the first few differences: for the added rows, the removed rows, and then each column."""

    def names(rows: pd.DataFrame) -> list[str]:
        return [_row_name(spec, row) for row in rows.head(MOST_DIFFERENCES).to_dict("records")]

    def text(rows: pd.DataFrame, column: str) -> pd.Series:
        default = spec[column].default if column in spec.names else None
        return as_text(rows[column] if column in rows else pd.Series(default, rows.index)).replace("inf", "no limit")

    key = list(spec.key)
    old, new = old.reset_index(drop=True), new.reset_index(drop=True)
    # Tariffs may have the same key, and are then matched in their order.
    old_keys, new_keys = (
        pd.MultiIndex.from_frame(rows[key].assign(repeat=rows.groupby(key, sort=False).cumcount()))
        for rows in (old, new)
    )
    match = old_keys.get_indexer(new_keys)
    for what, rows in (("added", new[match < 0]), ("removed", old.drop(index=match[match >= 0]))):
        yield len(rows), [(name, what, "", "") for name in names(rows)]
    old, new = old.take(match[match >= 0]).reset_index(drop=True), new[match >= 0].reset_index(drop=True)
    for column in old.columns.union(new.columns, sort=False).drop(key):
        texts = text(old, column), text(new, column)
        differs = texts[0] != texts[1]
        cells = zip(names(new[differs]), texts[0][differs], texts[1][differs], strict=False)
        yield int(differs.sum()), [(name, column, was, now) for name, was, now in cells]
