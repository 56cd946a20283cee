"""Adds, changes, removes and switches a draft's design rules."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from bmtsp import words
from bmtsp.errors import InputError
from bmtsp.model.measures import MeasureKind
from bmtsp.model.tables.cells import as_numbers
from bmtsp.model.tables.rule_descriptions import LOADS, MAX_SOURCES
from bmtsp.workspace import measures
from bmtsp.workspace.draft import Draft, as_table, with_columns
from bmtsp.workspace.edits import structure
from bmtsp.workspace.edits.cells import appended
from bmtsp.workspace.edits.exceptions import with_cells
from bmtsp.workspace.edits.rules import with_format_3
from bmtsp.workspace.edits.scope import Scope
from bmtsp.workspace.edits.trips import records_followed
from bmtsp.workspace.inheritance import ScopedCells, named
from bmtsp.workspace.rule_cells import LOAD, Rule, without_rules


def with_criterion(draft: Draft, axis: int, measure: str) -> Draft:
    """Makes any measure the first (`axis` 0) or the second criterion."""
    if measure in draft.rates:
        return structure.choose_criterion(draft, axis, measure)
    return structure.choose_criterion(_able_to_hold(draft, measure), axis, measure)


def with_limit(draft: Draft, measure: str, bounds: Mapping[str, float]) -> Draft:
    """Sets the `min`, the `max` or both of a measure. A bound that it has on the other side stays."""
    ruled = _able_to_hold(draft, measure)
    limits = ruled.limits
    if not (limits["measure"] == measure).any():
        limits = appended(limits, pd.DataFrame({"measure": [measure]}))
    rows = limits["measure"] == measure
    limits = limits.assign(**{side: limits[side].mask(rows, words.exact(own)) for side, own in bounds.items()})
    return _accepted(draft, _in_force(replace(ruled, limits=limits), Rule("limits", measure, ()), limits[rows]))


def customers(draft: Draft) -> list[str]:
    """Returns the sites that have a demand."""
    return draft.sites["site"][as_numbers(draft.sites["demand"])[0] > 0].unique().tolist()


def with_sources(draft: Draft, sites: Sequence[str], most: float) -> Draft:
    """Lets each of these sites receive from at most so many others."""
    if not sites:
        raise InputError("No site matches.")
    if most < 1 or most % 1:
        raise InputError("Give a whole number of sources, 1 or more.")
    ruled, text = _with_columns(with_format_3(draft), "sites", [MAX_SOURCES]), words.exact(most)
    if ruled.is_short:
        at = pd.DataFrame({"site": sites, "product": "", "period": ""})
        ruled = with_cells(ruled, "sites", MAX_SOURCES, at, pd.Series(text, at.index, "str"))
    else:
        ruled = _filled(ruled, "sites", ruled.sites["site"].isin(sites), {MAX_SOURCES: text})
    return _accepted(draft, _in_force(ruled, Rule("sites", MAX_SOURCES, ()), pd.DataFrame({MAX_SOURCES: [text]})))


def chosen_lanes(draft: Draft, scope: Scope) -> pd.DataFrame:
    """Returns the rows that a rule on these lanes is written to.

    In a short draft they name a product or a period only if the scope does, so that all products share the trips.
    """
    if draft.is_short:
        cells = ScopedCells(draft, "lanes")
        rows = cells.keys(named(named(cells.exists & scope.cells(cells), 1), 2))
        shared = [name for name in ("product", "period") if not getattr(scope, name)]
        rows = rows.assign(**dict.fromkeys(shared, "")).drop_duplicates()
    else:
        rows = draft.lanes[scope.lanes(draft) & ~draft.unfinished]
    if rows.empty:
        raise InputError("No lane matches.")
    return rows


def with_lane_rule(draft: Draft, scope: Scope, amounts: Mapping[str, float]) -> Draft:
    """Gives the lanes in the scope these amounts, by column: `min load`, `max load` or `NAME per trip`."""
    if not all(amount > 0 if name in LOADS else amount != 0 for name, amount in amounts.items()):
        raise InputError("Give an amount above 0.")
    at, texts = chosen_lanes(draft, scope), {name: words.exact(amount) for name, amount in amounts.items()}
    ruled = _with_columns(with_format_3(draft), "lanes", list(texts))
    if ruled.is_short:
        for name, text in texts.items():
            ruled = with_cells(ruled, "lanes", name, at, pd.Series(text, at.index, "str"))
        written = ruled.lanes.merge(at)
    else:
        ruled = _filled(ruled, "lanes", ruled.lanes.index.isin(at.index), texts)
        written = ruled.lanes.loc[at.index]
    for name in texts:
        ruled = _in_force(ruled, Rule("lanes", LOAD if name in LOADS else name, ()), written)
    return _accepted(draft, ruled)


def changed(draft: Draft, rule: Rule, amounts: Mapping[str, float | None], measure: str = "") -> Draft:
    """Gives a rule other amounts, by column, and a limit perhaps another measure. None makes a cell blank."""
    if all(amount is None for amount in amounts.values()):
        raise InputError("Type a number, or remove the rule.")
    texts = {name: "" if amount is None else words.exact(amount) for name, amount in amounts.items()}
    if measure and measure != rule.subject and (draft.limits["measure"] == measure).any():
        raise InputError(f"There is already a rule on the {measures.in_words(draft, measure)}.")
    edited = switched(draft, rule, True)
    for name in ("lanes", "tariffs") if rule.table == "lanes" else (rule.table,):
        if (rows := rule.rows(getattr(draft, name))).any():
            cells = texts | ({"measure": measure} if measure else {})
            edited = _filled(_with_columns(edited, name, [own for own in texts if texts[own]]), name, rows, cells)
    edited = records_followed(draft, edited)
    new = replace(rule, subject=measure or rule.subject, values=tuple(rule.values_in(pd.DataFrame([texts]))))
    return switched(_accepted(draft, switched(edited, new, True)), new, rule.is_on)


def removed(draft: Draft, rule: Rule) -> Draft:
    draft = switched(draft, rule, True)
    return records_followed(draft, replace(draft, **without_rules(draft.rule_tables, [rule])))


def revived(before: Draft, after: Draft) -> bool:
    """Whether an edit gave other values to cells of a rule that is off, which makes them a rule that is on."""
    for rule in (rule for rule in before.rules if not rule.is_on and rule.table != "limits"):
        was, now = getattr(before, rule.table), getattr(after, rule.table)
        values = set(rule.values_in(now[now.index.isin(was.index[rule.rows(was)])]).unique()) - set(rule.values)
        if any(own.is_on and own.subject == rule.subject and values & set(own.values) for own in after.rules):
            return True
    return False


def switched(draft: Draft, rule: Rule, on: bool) -> Draft:
    """Switches a rule on or off. Its cells stay as they are."""
    before = set(draft.switched_off.itertuples(index=False, name=None))
    own = set(map(rule.key, rule.values))
    if (after := before - own if on else before | own) == before:
        return draft
    rows = pd.DataFrame(sorted(after), columns=draft.switched_off.columns)
    return replace(draft, switched_off=as_table("switched_off", rows))


def _able_to_hold(draft: Draft, measure: str) -> Draft:
    """Returns the draft in format 3, unless that renames the very rate which the measure is about."""
    ruled, meaning = with_format_3(draft), measures.meaning(draft, measure)
    if meaning and meaning.kind is not MeasureKind.OPEN and meaning.of and meaning.of not in ruled.rates:
        raise InputError(f'With rules, "{meaning.of}" has a meaning of its own. Rename that column first.')
    return ruled


def _in_force(draft: Draft, kind: Rule, rows: pd.DataFrame) -> Draft:
    """Switches on what has just been written to these rows, in case a rule with the same amounts was off."""
    return switched(draft, replace(kind, values=tuple(kind.values_in(rows).unique())), True)


def _with_columns(draft: Draft, name: str, columns: Sequence[str]) -> Draft:
    table = draft.table(spec := draft.spec(name))
    return draft.with_table(spec, with_columns(table, list(dict.fromkeys([*table, *columns]))))


def _filled(draft: Draft, name: str, rows: object, texts: Mapping[str, str]) -> Draft:
    table = draft.table(spec := draft.spec(name))
    cells = {column: table[column].mask(rows, text) for column, text in texts.items() if column in table}
    return draft.with_table(spec, table.assign(**cells))


def _accepted(before: Draft, after: Draft) -> Draft:
    """Returns the edited draft, or raises the fault that the edit has brought into a sound network."""
    if isinstance(after.checked, InputError) and not isinstance(before.checked, InputError):
        raise InputError(str(after.checked).splitlines()[0])
    return after
