"""Puts a design rule into words, and says what it comes to in a plan."""

from __future__ import annotations

import itertools

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.model.compiled.decisions import TRIPS
from bmtsp.model.measures import MeasureKind
from bmtsp.model.results.measure_values import measure_value
from bmtsp.model.tables.cells import as_numbers
from bmtsp.model.tables.rule_descriptions import MAX_LOAD, MAX_SOURCES, MIN_LOAD
from bmtsp.plan import Plan
from bmtsp.workspace import measures
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits.rule_changes import customers
from bmtsp.workspace.edits.scope import groups
from bmtsp.workspace.rule_cells import JOINER, LOAD, Rule

MOST_NAMED = 3
LANE_WORDS = {"mode": "by", "from": "from", "to": "to", "stage": "in"}


def sentence(draft: Draft, rule: Rule) -> str:
    """Returns the rule as one sentence."""
    if rule.table == "limits":
        text = _limit(draft, rule)
    elif rule.table == "lanes":
        text = _lane_rule(draft, rule)
    else:
        names, amount = _sites(draft, rule), _amounts(rule, 0)
        if rule.subject == MAX_SOURCES:
            text = f"{_each(draft, names)} has {'one source' if amount == '1' else f'at most {amount} sources'}"
        else:
            bound = "at least" if rule.subject == "min" else "at most"
            size = " at that size" * ("level" in draft.charges)
            text = f"If open{size}, {_each(draft, names, 'each')} takes {bound} {amount}"
    return f"{text}."


def number_in(cell: str) -> float:
    """Returns the number in a rule's cell, or NaN. A percentage is a share."""
    return float(as_numbers(pd.Series([cell.removesuffix("%")], dtype="str"))[0][0]) / (100 if "%" in cell else 1)


def is_share(draft: Draft, rule: Rule) -> bool:
    """Whether the rule limits a share of the demand."""
    measure = measures.meaning(draft, rule.subject) if rule.table == "limits" else None
    return bool(measure and measure.kind is MeasureKind.OVER)


def _amount(cell: str, as_percent: bool = False) -> str:
    if np.isnan(value := number_in(cell)):
        return cell
    return f"{words.number(100 * value)}%" if as_percent else words.number(value)


def _amounts(rule: Rule, position: int) -> str:
    """Writes the rule's amount in one of its columns, or the range if it has many. It is empty if there is none."""
    cells = pd.Series([value.split(JOINER)[position] for value in rule.values], dtype="str")
    values = as_numbers(cells)[0]
    if not len(values := values[np.isfinite(values) & ((values != 0) | (rule.table != "lanes"))]):
        return ""
    return " to ".join(dict.fromkeys(map(words.number, (values.min(), values.max()))))


def _bounds(low: str, high: str) -> str:
    if low and high:
        return f"exactly {low}" if low == high else f"between {low} and {high}"
    return f"at least {low}" if low else f"at most {high}"


def _limit(draft: Draft, rule: Rule) -> str:
    bounds = _bounds(*(_amount(cell, is_share(draft, rule)) for cell in rule.cells.values()))
    measure, name = measures.meaning(draft, rule.subject), measures.in_words(draft, rule.subject)
    if measure and measure.kind is MeasureKind.OPEN:
        if bounds.endswith(" 1"):
            return f"{bounds.capitalize()} of the {measures.plural(measure.of)} is open"
        return f"{bounds.capitalize()} {measures.plural(measure.of)} are open"
    if measure and measure.kind is MeasureKind.OVER:
        return f"{bounds.capitalize()} of {name.replace('demand', 'demand comes', 1)}"
    is_longest = measure and measure.kind is MeasureKind.LONGEST
    return f"The {name} is {bounds}" if is_longest else f"The total of {name} is {bounds}"


def _lane_rule(draft: Draft, rule: Rule) -> str:
    lanes = _lanes(draft, draft.lanes[rule.rows(draft.lanes)])
    if rule.subject != LOAD:
        return f"Each trip on {lanes} adds {_amounts(rule, 0)} to {rule.subject.removesuffix(' per trip')}"
    low, high = _amounts(rule, 0), _amounts(rule, 1)
    if not high:
        return f"If in use, {lanes} carries at least {low}{' in a period' * (len(draft.period_names) > 1)}"
    if low == high:
        return f"Only full loads of {low} go on {lanes}"
    return f"Each trip on {lanes} carries {_bounds(low, high)}"


def _lanes(draft: Draft, rows: pd.DataFrame) -> str:
    """Names some lanes by the fewest filters that match just those, as in `a lane by rail`, or else counts them."""
    key = list(LANE_WORDS)
    own, every = rows[key].drop_duplicates(), draft.lanes[key][~draft.unfinished].drop_duplicates()
    scope = "".join(
        f" {word} {words.either(rows[column].unique().tolist(), MOST_NAMED)}"
        for column, word in (("product", "for"), ("period", "in"))
        if draft.is_short and (rows[column] != "").all()
    )
    names = {column: own[column].unique().tolist() for column in key}
    said = {column: _either(draft, column, names[column]) for column in key}
    matches = {column: every[column].isin(names[column]).to_numpy() for column in key if said[column]}
    for size in range(len(matches) + 1):
        for columns in itertools.combinations(matches, size):
            if np.all([np.ones(len(every), bool), *(matches[column] for column in columns)], axis=0).sum() == len(own):
                filters = "".join(f" {LANE_WORDS[column]} {said[column]}" for column in columns)
                return f"{'a' if columns else 'any'} lane{filters}{scope}"
    example = words.lane(rows.iloc[0], len(draft.stages) > 1)
    return f"each of {words.count(len(own), 'lane')} (such as {example}){scope}"


def _either(draft: Draft, column: str, names: list[str]) -> str:
    """Names the values of one filter, or returns nothing if they are too many."""
    if column in ("from", "to") and (group := _group_of(draft, names)):
        return f"group {group}"
    if len(names) > MOST_NAMED or "" in names:
        return ""
    return words.either(list(map(words.stage, names)) if column == "stage" else names)


def _group_of(draft: Draft, names: list[str]) -> str:
    """Returns the group that consists of just these sites, if they are several."""
    members = groups(draft).groupby("group")["site"]
    return next((str(group) for group, sites in members if len(names) > 1 and set(sites) == set(names)), "")


def _sites(draft: Draft, rule: Rule) -> list[str]:
    table = getattr(draft, rule.table)
    names, pairs = table["site"][rule.rows(table)].unique(), groups(draft)
    if rule.table == "sites":
        return names.tolist()
    named = (pairs["site"][pairs["group"] == name].tolist() or [name] for name in names)
    return list(dict.fromkeys(site for sites in named for site in sites))


def _each(draft: Draft, names: list[str], each: str = "Each") -> str:
    if len(names) == 1:
        return f"{each} site" if names == ["*"] else names[0]
    if set(names) == set(customers(draft)):
        return f"{each} of the {len(names):,} customers"
    if group := _group_of(draft, names):
        return f"{each} of the {len(names):,} {measures.plural(group)}"
    return f"{each} of {words.listing(names, MOST_NAMED)}"


def standing(draft: Draft, rule: Rule, plan: Plan) -> str:
    """Says what the rule comes to in a plan of this draft. It is empty if the plan has no such figure."""
    if rule.table == "limits":
        if not measures.meaning(draft, rule.subject):
            return ""
        value = measure_value(plan.instance, plan.levels, rule.subject)
        figure = f"{words.number(100 * value, 3)}%" if is_share(draft, rule) else words.number(value)
        return f"The chosen plan has {figure}."
    if rule.table == "lanes":
        return _trips_made(rule, plan) if rule.is_on else ""
    names, activities = _sites(draft, rule), plan.instance.activities
    if rule.table == "charges":
        opened = pd.Index(activities.candidates.names)[activities.opened(plan.levels)]
        return f"The chosen plan opens {len(opened) if '*' in names else opened.isin(names).sum():,} of these sites."
    moved = plan.shipments
    moved = moved[moved["to"].isin(names) & (moved["from"] != moved["to"]) & (moved["quantity"] > 0)]
    sources = moved.groupby("to")["from"].nunique().to_numpy()
    return f"In the chosen plan the most is {words.count(int(sources.max(initial=0)), 'source')}."


def _trips_made(rule: Rule, plan: Plan) -> str:
    activities = plan.instance.activities
    decisions, trips = activities.decisions, plan.levels[activities.further]
    if not decisions.of_kind(TRIPS).any():
        return ""
    cells = pd.DataFrame([value.split(JOINER) for value in rule.values], dtype="str")
    amounts = [as_numbers(cells[position])[0] for position in cells]
    is_made = decisions.of_kind(TRIPS) & (trips > 0)
    if rule.subject != LOAD:
        rates = decisions.priced([rule.subject.removesuffix(" per trip")])[0]
        own = is_made & np.isin(rates, amounts[0])
        made = words.count(round(trips[own].sum()), "such trip")
        return f"The chosen plan makes {made}, for {words.number(rates[own] @ trips[own])}."
    own = is_made
    for column, given, blank in zip((MIN_LOAD, MAX_LOAD), amounts, (0.0, np.inf), strict=True):
        own = own & decisions.table[column].isin(np.where(np.isnan(given), blank, given)).to_numpy()
    if not own.any():
        return "The chosen plan uses none of them." if np.nansum(amounts[0]) else ""
    loads = decisions.loads(plan.levels[activities.lanes])[own] / trips[own]
    made = words.count(round(trips[own].sum()), "such load")
    return f"The chosen plan has {made}, and the smallest is {words.number(loads.min())}."
