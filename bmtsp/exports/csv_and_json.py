"""Plans and fronts as CSV and JSON."""

from __future__ import annotations

import json
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from bmtsp.analysis import usage
from bmtsp.analysis.openings import open_column
from bmtsp.analysis.standing import rule_standing
from bmtsp.analysis.unmet import unmet_column, unmet_places
from bmtsp.exports.summary import cautions
from bmtsp.files.writing.csv_text import csv_bytes
from bmtsp.model.results.display_tables import table
from bmtsp.model.results.front import BaseFront, ChosenPlan
from bmtsp.model.results.views import view_of
from bmtsp.solver.history import SolvedFront


def plan_csv(plan: ChosenPlan) -> bytes:
    """Returns the shipments as CSV, followed by the charges at the sites, so that each column adds up to its total.

    Only the longest lane in use is the largest of its column instead. Each stock has a row of the charge `holding`,
    even if nothing is paid on it.
    """
    rows = plan.shipments
    if usage.has_charges(plan.instance) or len(plan.stock):
        charged = usage.charged_sites(plan, with_stages=True).rename(columns={"site": "to"})
        rows = pd.concat([rows, charged], ignore_index=True)
    return csv_bytes([_for_programs(rows, plan)])


def _for_programs(rows: pd.DataFrame, plan: ChosenPlan) -> pd.DataFrame:
    """Drops the columns of stages that were made from products and periods, unless programs may rely on them.

    A network with only products or only periods is also one of stages. Its stages stay, and the column that repeats
    them comes last, so that every other column is where a network of stages has it.
    """
    view = view_of(plan.instance)
    if len(view.scope) == 1:
        return rows[[*rows.columns.drop(view.scope), *view.scope]]
    return rows if "stage" in view.lanes else rows.drop(columns=["stage", "to_stage"], errors="ignore")


def plan_json(plan: ChosenPlan) -> bytes:
    """Returns the plan as JSON, with its totals, measures, warnings, shipments, sites, and any stock, rules and gap."""
    return _json(
        {
            "title": plan.instance.title,
            "plan": plan.label,
            "criteria": plan.instance.criteria,
            "maximise": plan.instance.maximise,
            "totals": dict(zip(plan.instance.criteria, plan.totals, strict=True)),
            "measures": {name: _finite(value) for name, value in plan.measures.items()},
            **({} if plan.front.gap is None else {"gap": _gap(plan.front)}),
            **({"rules": rules.to_dict("records")} if len(rules := rule_standing(plan)) else {}),
            "whole_units": plan.whole_units and asdict(plan.whole_units),
            "warnings": cautions(plan),
            "shipments": _records(_for_programs(plan.shipments, plan)),
            **({"stock": usage.stock_table(plan).to_dict("records")} if plan.instance.breakdown else {}),
            "parts": usage.totals_by_part(plan).to_dict("records"),
            "sites": _for_programs(plan.sites, plan).to_dict("records"),
        }
    )


def front_csv(front: BaseFront) -> bytes:
    """Returns a row of CSV for each point. The criteria come first, as they do in `Front.points`."""
    return csv_bytes([table(*front.points.items(), ("point", range(1, len(front) + 1)), *_further_columns(front))])


def front_json(front: SolvedFront) -> bytes:
    """Returns the front as JSON, with its points and segments, and how each part was solved."""
    return _json(
        {
            "title": front.instance.title,
            "criteria": front.instance.criteria,
            "maximise": front.instance.maximise,
            "complete": front.complete,
            "stop_reason": front.stop_reason,
            "parts": [{"stages": part.stages, "method": part.method, "note": part.note} for part in front.parts],
            "points": table(*front.points.items(), *_further_columns(front)).to_dict("records"),
            "segments": front.segments.to_numpy().tolist(),
            "gap": _gap(front),
            **({"whole_units": True} if front.in_whole_units else {}),
        }
    )


def _further_columns(front: BaseFront) -> list[tuple[str, Any]]:
    """Returns the (header, values) columns for unmet demand and open sites, where the instance can have them."""
    return [*_unmet_columns(front), *open_column(front)]


def _unmet_columns(front: BaseFront) -> list[tuple[str, Any]]:
    totals = unmet_column(front)
    return [*totals, ("unmet where", unmet_places(front, np.arange(len(front))))] if totals else []


def _records(rows: pd.DataFrame) -> list[dict[str, Any]]:
    """Returns the rows for JSON, with null for a missing number, such as the trips of a lane that makes none."""
    records: list[dict[str, Any]] = rows.astype(object).where(rows.notna(), None).to_dict("records")
    return records


def _gap(front: BaseFront) -> list[float | None] | None:
    return None if front.gap is None else [_finite(amount) for amount in front.gap]


def _finite(value: float) -> float | None:
    return value if np.isfinite(value) else None


def _json(content: dict[str, object]) -> bytes:
    return (json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False) + "\n").encode()
