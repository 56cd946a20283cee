"""Plans and fronts as files to send on."""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import partial

from bmtsp.exports.csv_and_json import plan_csv, plan_json
from bmtsp.exports.report import plan_html
from bmtsp.exports.workbook import plan_xlsx
from bmtsp.files.writing.instances import save_as
from bmtsp.model.results.front import ChosenPlan

PLAN_FORMATS: dict[str, Callable[[ChosenPlan], bytes]] = {
    ".xlsx": plan_xlsx,
    ".csv": plan_csv,
    ".json": plan_json,
    ".html": plan_html,
}
"""The function that makes a plan's file, for each ending of a file name."""


def write_plan(plan: ChosenPlan, path: str | os.PathLike[str]) -> None:
    """Saves the plan in the format that the path's ending names."""
    save_as(path, {ending: partial(export, plan) for ending, export in PLAN_FORMATS.items()})
