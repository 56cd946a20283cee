"""The commands and their flags."""

from __future__ import annotations

import sys
import traceback
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Annotated

import typer

import bmtsp
from bmtsp import Front, InputError, Instance, solver, words
from bmtsp.analysis.prices import points_table
from bmtsp.cli.options import (
    Columns,
    Criteria,
    Decimal,
    Encoding,
    Files,
    Format,
    LayoutFile,
    Maximise,
    Method,
    Output,
    TimeLimit,
    matching,
    read,
    start,
)
from bmtsp.cli.plans import deliver, numbered_plan, plan_for, plan_within, weights_from
from bmtsp.cli.terminal import cancel_on_interrupt, emit, progress_bar, redirect_as_unicode, say, table_text
from bmtsp.exports import csv_and_json, summary
from bmtsp.files.layout.describing import summary_of
from bmtsp.files.writing.instances import save_as
from bmtsp.front import check_whole_units
from bmtsp.model.instance import size_of
from bmtsp.model.results.front import axis_of, best_position
from bmtsp.model.results.measure_text import with_percentages

NO_PLAN, BAD_INPUT, STOPPED_EARLY, FAILED = 1, 2, 3, 4
"""The exit statuses other than 0. `FAILED` is for faults that say nothing about the network."""


app = typer.Typer(
    help="Weigh two criteria in a distribution network. Without a command, open the dashboard.",
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


@app.command()
def dashboard(
    files: Annotated[
        list[Path] | None, typer.Argument(metavar="[FILE...]", callback=matching, help="Open these, not a sample.")
    ] = None,
    port: Annotated[int | None, typer.Option(min=1, max=65535, help="By default the first free one from 8501.")] = None,
    address: Annotated[str | None, typer.Option(help="Listen here, not on 127.0.0.1. There is no login.")] = None,
    criteria: Criteria = None,
    decimal: Decimal = None,
    columns: Columns = None,
    layout: LayoutFile = None,
    encoding: Encoding = None,
    maximise: Maximise = None,
) -> None:
    """Open the dashboard."""
    reading = start(files, criteria, decimal, columns, layout, encoding, maximise) if files else None
    if reading:
        read(reading)
    from bmtsp.ui.launch import launch  # Deferred: it loads Streamlit.

    launch(
        reading.built if reading else None, words.listing([file.name for file in files or ()], most=2), address, port
    )


@app.command()
def solve(
    files: Files,
    method: Method = "auto",
    criteria: Criteria = None,
    time_limit: TimeLimit = None,
    output: Output = Format.table,
    decimal: Decimal = None,
    columns: Columns = None,
    layout: LayoutFile = None,
    encoding: Encoding = None,
    maximise: Maximise = None,
    whole_units: Annotated[
        bool, typer.Option("--whole-units", help="The front of the plans without fractions.")
    ] = False,
) -> None:
    """Print every non-dominated extreme point."""
    instance = read(start(files, criteria, decimal, columns, layout, encoding, maximise))
    front = _solve(instance, method, time_limit, whole_units)
    if output is Format.table:
        say(table_text(with_percentages(instance, points_table(front))))
    else:
        emit(csv_and_json.front_csv(front) if output is Format.csv else csv_and_json.front_json(front))
    raise typer.Exit(0 if front.complete else STOPPED_EARLY)


@app.command()
def plan(
    files: Files,
    point: Annotated[int | None, typer.Option(metavar="N", help="The Nth point, counted from 1.")] = None,
    knee: Annotated[bool, typer.Option("--knee", help="The point farthest from the chord.")] = False,
    best: Annotated[str | None, typer.Option(metavar="NAME", help="The best on this criterion.")] = None,
    price: Annotated[float | None, typer.Option(min=0, help="What a unit of the second is worth in the first.")] = None,
    weights: Annotated[str | None, typer.Option(metavar="A,B", help="The best under these weights.")] = None,
    within: Annotated[str | None, typer.Option(metavar="NAME=LIMIT", help="The best within this budget.")] = None,
    whole_units: Annotated[bool, typer.Option("--whole-units", help="Only plans without fractions.")] = False,
    path: Annotated[Path | None, typer.Option("-o", "--output", help="Save as .xlsx, .csv, .json or .html.")] = None,
    method: Method = "auto",
    criteria: Criteria = None,
    time_limit: TimeLimit = None,
    output: Output = Format.table,
    decimal: Decimal = None,
    columns: Columns = None,
    layout: LayoutFile = None,
    encoding: Encoding = None,
    maximise: Maximise = None,
) -> None:
    """Print or save one plan."""
    if sum(choice is not None for choice in (point, knee or None, best, price, weights, within)) != 1:
        raise InputError("Choose the plan with one of --point, --knee, --best, --price, --weights and --within.")
    if path and any(path.resolve() == file.resolve() for file in files):
        raise InputError(f"{path} is an input. Save the plan under another name.")
    instance = read(start(files, criteria, decimal, columns, layout, encoding, maximise))
    if whole_units:
        check_whole_units(instance)
    # A budget or a price needs one search near the front with fractions. Any other choice needs the whole-unit front.
    front = _solve(instance, method, time_limit, whole_units and (within, price, weights) == (None, None, None))
    is_listed = point is not None and 1 <= point <= len(front)
    if not (front.complete or is_listed or (not front.is_convex and len(front))):
        say("Choosing this plan needs the whole front.", aside=True)
        raise typer.Exit(STOPPED_EARLY)
    if within is not None:
        chosen = plan_within(front, within, whole_units, time_limit)
    elif point is not None or knee:
        chosen = numbered_plan(front, front.knee() + 1 if point is None else point)
    elif best is not None:
        chosen = front.plan(best_position(front, axis_of(front.instance, best.strip())))
    else:
        factors = (1.0, price) if price is not None else weights_from(weights or "")
        chosen = plan_for(front, factors, whole_units, time_limit)
    deliver(chosen, path, output)
    proven = chosen.whole_units is None or chosen.whole_units.proven
    raise typer.Exit(0 if front.complete and proven else STOPPED_EARLY)


@app.command()
def check(
    files: Files,
    criteria: Criteria = None,
    decimal: Decimal = None,
    columns: Columns = None,
    layout: LayoutFile = None,
    encoding: Encoding = None,
    maximise: Maximise = None,
    save_layout: Annotated[Path | None, typer.Option(metavar="FILE.json", help="Save how the files were read.")] = None,
) -> None:
    """Show what was read and assumed, and whether a plan exists."""
    reading = start(files, criteria, decimal, columns, layout, encoding, maximise)
    for block in reading.layout.blocks:
        say(f"{block.source}, row {block.area.top + 1}: {summary_of(block, reading.sheets)}")
    if save_layout:
        save_as(save_layout, {".json": reading.layout_json})
        say(f"Saved the layout as {save_layout}.", aside=True)
    instance = read(reading)
    say(f"{size_of(instance)}. The criteria are {words.quoted(instance.criteria)}.")
    solver.check(instance)
    say("A plan exists.")


def _solve(instance: Instance, method: str, time_limit: float | None, whole_units: bool) -> Front:
    """Solves with a progress bar, and prints any notes and warnings. Ctrl+C returns the front found so far."""
    with cancel_on_interrupt() as cancel, progress_bar() as show:
        front = bmtsp.solve(
            instance, method, time_limit=time_limit, progress=show, cancel=cancel, whole_units=whole_units
        )
    for note in dict.fromkeys(part.note for part in front.parts if part.note):
        say(f"Note: {note}", aside=True)
    for caution in summary.incomplete(front):
        say(caution, aside=True)
    return front


def main(arguments: Sequence[str] | None = None) -> None:
    """Runs the command line, and exits with its status. Without a command, it opens the dashboard."""
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    redirect_as_unicode()
    if arguments == ["--version"]:
        say(f"bmtsp {version('bmtsp')}")
        return
    if not arguments or arguments[0] not in ("dashboard", "solve", "plan", "check", "-h", "--help"):
        arguments.insert(0, "dashboard")
    try:
        app(arguments, prog_name="bmtsp")
    except bmtsp.BmtspError as error:
        say(str(error), aside=True)
        sys.exit(_status_of(error))
    except SystemExit as ending:
        # Typer and Streamlit end with 1 on their own failures, such as a closed pipe or a port that is taken.
        sys.exit(FAILED if ending.code == NO_PLAN else ending.code)
    except Exception:
        say(traceback.format_exc(), aside=True)
        say("bmtsp failed unexpectedly. This does not mean that no plan exists.", aside=True)
        sys.exit(FAILED)


def _status_of(error: bmtsp.BmtspError) -> int:
    if isinstance(error, bmtsp.InfeasibleError | bmtsp.UnboundedError):
        return NO_PLAN
    return BAD_INPUT if isinstance(error, InputError) else STOPPED_EARLY
