"""Choosing a plan by the flags, and printing or saving it."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from bmtsp import Front, InputError, Plan
from bmtsp.analysis.prices import read_budget
from bmtsp.analysis.shipments import further_measures
from bmtsp.analysis.standing import rule_standing
from bmtsp.analysis.usage import has_parts, shipments_table, stock_table, totals_by_part
from bmtsp.cli.options import (
    Format,
    assignment,
)
from bmtsp.cli.terminal import cancel_on_interrupt, emit, say, table_text
from bmtsp.exports import csv_and_json, summary
from bmtsp.front import WHOLE_UNITS_SECONDS
from bmtsp.model.results.display_tables import without_idle_keys
from bmtsp.model.results.front import as_number, axis_of
from bmtsp.model.results.measure_text import values_text, with_percentages


def numbered_plan(front: Front, number: int) -> Plan:
    """Returns the plan of a point, where points are counted from 1."""
    if not 1 <= number <= len(front):
        raise InputError(f"There is no point {number}: the points run from 1 to {len(front)}.")
    return front.plan(number - 1)


def plan_within(front: Front, budget: str, whole_units: bool, time_limit: float | None) -> Plan:
    """Returns the plan that `--within NAME=LIMIT` asks for. Ctrl+C ends a search for whole units early."""
    name, limit = assignment(budget, "--within", "NAME=LIMIT")
    seconds = WHOLE_UNITS_SECONDS if time_limit is None else time_limit
    with cancel_on_interrupt() as cancel:
        return front.plan_within(
            name,
            read_budget(front.instance, axis_of(front.instance, name), limit, as_number),
            whole_units=whole_units,
            time_limit=seconds,
            cancel=cancel,
        )


def plan_for(front: Front, weights: tuple[float, float], whole_units: bool, time_limit: float | None) -> Plan:
    """Returns the best plan under these weights. Ctrl+C ends a search for whole units early."""
    seconds = WHOLE_UNITS_SECONDS if time_limit is None else time_limit
    with cancel_on_interrupt() as cancel:
        return front.plan_for(weights, whole_units=whole_units, time_limit=seconds, cancel=cancel)


def weights_from(text: str) -> tuple[float, float]:
    """Reads the value of `--weights A,B`."""
    first, _, second = text.partition(",")
    return as_number(first, "weight"), as_number(second, "weight")


def deliver(chosen: Plan, path: Path | None, output: Format) -> None:
    """Prints the plan's warnings, saves it if there is a `path`, and prints it in the chosen format."""
    for caution in summary.cautions(chosen):
        say(f"Warning: {caution}", aside=True)
    if path:
        chosen.write(path)
    if output is not Format.table:
        emit(csv_and_json.plan_csv(chosen) if output is Format.csv else csv_and_json.plan_json(chosen))
        return
    instance, rules = chosen.instance, rule_standing(chosen)
    listed = partial(values_text, instance, digits=12)
    say(f"{chosen.label}: {listed(dict(zip(instance.criteria, chosen.totals, strict=True)))}")
    if (len(rules) or len(instance.activities.decisions)) and (further := further_measures(chosen)):
        say(f"Other measures: {listed(further)}")
    say("\n".join(summary.explanation(chosen)))
    if path:
        say(f"Saved {path}.", aside=True)
        return
    parts = [totals_by_part(chosen)] if has_parts(instance) else []
    for table in (*[rules] * (len(rules) > 0), *parts, without_idle_keys(shipments_table(chosen))):
        say(f"\n{table_text(with_percentages(instance, table))}")
    if len(stock := stock_table(chosen)):
        say(f"\nClosing stock:\n{table_text(stock)}")
