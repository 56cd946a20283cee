"""A plan as a workbook: summary, shipments and other results, the front with a chart, and the inputs."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import pandas as pd

from bmtsp import words
from bmtsp.analysis import usage
from bmtsp.analysis.openings import candidates_table
from bmtsp.analysis.prices import points_table
from bmtsp.analysis.shipments import further_measures
from bmtsp.analysis.standing import rule_standing
from bmtsp.analysis.unmet import unmet_table
from bmtsp.exports.summary import cautions, explanation
from bmtsp.files.cells.workbooks import INPUT_SHEETS, PLAN_HEADING
from bmtsp.files.writing.instances import add_inputs
from bmtsp.files.writing.sheets import ROWS_PER_SHEET, Book
from bmtsp.model.results.front import ChosenPlan
from bmtsp.model.results.measure_text import is_share
from bmtsp.model.results.views import view_of

MOST_STAGE_SHEETS = 200
"""If there are more stages than this, all shipments go on one sheet."""
Sheets = Iterator[tuple[str, pd.DataFrame]]
"""The names and tables of some sheets."""
Range = tuple[list[str | int], list[float]]
"""A range of cells as XlsxWriter takes it (sheet, first row and column, last row and column), and their values."""


def plan_xlsx(plan: ChosenPlan) -> bytes:
    """Returns the plan as an Excel workbook, which can be read again as the network that it came from."""
    book, instance = Book(reserved=INPUT_SHEETS), plan.instance
    _add_summary(book, plan)
    for name, table in _results(plan):
        book.table(name, table, grouped=True)
    _add_front(book, plan)
    if not plan.front.is_convex:
        book.table("Segments", plan.front.segments, grouped=True)
    if plan.front.has_openings:
        book.table("Candidates", candidates_table(plan.front), grouped=True)
    add_inputs(book, instance)
    return book.close()


def _results(plan: ChosenPlan) -> Sheets:
    """Yields the sheets of results. Only a network that was written in stages has a sheet for each of them."""
    instance = plan.instance
    if instance.breakdown or len(instance.stages) > MOST_STAGE_SHEETS:
        yield "Shipments", usage.shipments_table(plan)
    else:
        yield from ((words.heading(stage), shipments) for stage, shipments in usage.by_stage(plan).items())
    if len(stock := usage.stock_table(plan)):
        yield "Stock", stock
    if instance.breakdown:
        yield "Site results", plan.sites.drop(columns="stage")
        yield "Limits in use", usage.site_use(plan)
    if len(unmet := unmet_table(instance, plan.levels)):
        yield "Unmet demand", unmet
    if usage.has_charges(instance):
        yield "Paid at sites", usage.charged_sites(plan)
    if len(rules := rule_standing(plan)):
        yield "Rule results", rules
    if len(links := usage.link_use(plan)):
        standing = usage.link_standing(plan)
        yield (
            "Link results",
            usage.with_rules(links, plan).join(standing[standing.columns.difference(links.columns, sort=False)]),
        )


def _add_summary(book: Book, plan: ChosenPlan) -> None:
    sheet, instance = book.sheet("Summary"), plan.instance
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 26)
    sheet.set_column(1, 3, 20)
    # The reader knows an exported plan by this first cell, and then reads only its inputs.
    book.put(sheet, 0, 0, PLAN_HEADING, book.workbook.add_format({"bold": True, "font_size": 16}))
    view = view_of(instance)
    totals = [usage.totals_by(plan, key) for key in ("stage", *view.scope) if key in view.lanes]
    if usage.has_parts(instance):
        totals.insert(0, usage.totals_by_part(plan))
    measures = dict(zip(instance.criteria, plan.totals, strict=True))
    if len(instance.activities.rules) or len(instance.activities.decisions):
        measures |= further_measures(plan)
    rows: list[tuple[Any, list[Any]]] = [
        (book.bold, [instance.title]),
        (None, [plan.label]),
        (None, []),
        *(
            (None, [name, total, *["of the demand, where 1 is all"] * is_share(instance, name)])
            for name, total in measures.items()
        ),
        (None, []),
        *((None, [sentence]) for sentence in (*cautions(plan), *explanation(plan), *usage.size_remarks(view))),
        (None, []),
    ]
    for table in totals:
        rows += [(book.header, list(table)), *((None, list(row)) for row in table.itertuples(index=False)), (None, [])]
    rows.append((None, ["The last sheets are the inputs. Open this workbook in bmtsp to get the network back."]))
    for row, (cell_format, cells) in enumerate(rows, 1):
        for column, value in enumerate(cells):
            book.put(
                sheet, row, column, value, book.number_header if column and cell_format else cell_format, grouped=True
            )


def _add_front(book: Book, plan: ChosenPlan) -> None:
    """Adds the sheet of the points, with a chart that marks this plan."""
    points = points_table(plan.front).head(ROWS_PER_SHEET)
    sheet = book.table("Front", points, grouped=True)
    chart = book.workbook.add_chart({"type": "scatter", "subtype": "straight_with_markers"})
    front = [_range(sheet.name, 1, column, points.iloc[:, column].tolist()) for column in (1, 2)]
    chosen = [_range("Summary", row, 1, [total]) for row, total in enumerate(plan.totals, 4)]
    unjoined = {"line": {"none": True}} if plan.front.breaks else {}
    chart.add_series(_series("Front", front, "#1F83C6", 5) | unjoined)
    chart.add_series(_series("This plan", chosen, "#D55E00", 11))
    for name, set_axis in zip(plan.instance.criteria, (chart.set_x_axis, chart.set_y_axis), strict=True):
        # An invisible joiner keeps a name such as Sheet!A1 from being taken for a reference.
        set_axis({"name": name.replace("!", "!\u2060"), "label_position": "low", "num_format": "General"})
    chart.set_legend({"position": "top"})
    chart.set_size({"width": 720, "height": 440})
    sheet.insert_chart(1, len(points.columns) + 1, chart)


def _range(sheet: str, row: int, column: int, values: list[float]) -> Range:
    """Returns the range that holds these values, from this cell downwards."""
    return [sheet, row, column, row + len(values) - 1, column], values


def _series(name: str, axes: list[Range], colour: str, size: int) -> dict[str, Any]:
    """Returns a series of a scatter chart, from the ranges of its x and y.

    A chart keeps a copy of its values. They are given here, as XlsxWriter cannot take them from cells that it did not
    write.
    """
    (across, across_values), (up, up_values) = axes
    return {
        "name": name,
        "categories": across,
        "categories_data": across_values,
        "values": up,
        "values_data": up_values,
        "marker": {"type": "circle", "size": size, "fill": {"color": colour}, "border": {"color": colour}},
        "line": {"color": colour},
    }
