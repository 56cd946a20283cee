"""A plan as one HTML file that opens offline."""

from __future__ import annotations

from collections.abc import Iterator
from html import escape
from typing import Any

import pandas as pd

from bmtsp import words
from bmtsp.analysis import usage
from bmtsp.analysis.capacities import can_keep_stock, stores
from bmtsp.analysis.openings import candidates_table
from bmtsp.analysis.shipments import further_measures, moved_by_stage
from bmtsp.analysis.standing import rule_standing
from bmtsp.analysis.unmet import unmet_table
from bmtsp.exports.summary import cautions, explanation
from bmtsp.model.results.front import ChosenPlan
from bmtsp.model.results.measure_text import value_text, with_percentages
from bmtsp.model.results.views import ProductView, View, view_of

MAP_PIXELS = 560
MOST_ROWS = 2_000
"""With products or periods, whose rows multiply, a table is cut off after this many."""
Tables = Iterator[tuple[str, pd.DataFrame]]
"""The headings and tables of some sections."""
STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2330; max-width: 62rem; margin: 2rem auto; padding: 0 1rem; }
h1 { margin-bottom: 0; } h2 { margin-top: 2.2rem; border-bottom: 1px solid #d5dbe3; }
.totals { display: flex; flex-wrap: wrap; gap: 1rem 3rem; } .totals b { display: block; font-size: 1.9rem; }
.caution { background: #fff4dc; border-left: 4px solid #e69f00; padding: .5rem 1rem; }
.scroll { overflow-x: auto; } table { border-collapse: collapse; }
th, td { padding: .2rem .8rem; text-align: left; border-bottom: 1px solid #e6eaef; } th { background: #eef2f6; }
.number { text-align: right; font-variant-numeric: tabular-nums; }
"""


def plan_html(plan: ChosenPlan) -> bytes:
    """Returns a page with the plan's totals, charts and tables. Plotly's script is part of the file."""
    from bmtsp.charts.fronts import front_figure  # Deferred: only this format needs Plotly.

    instance = plan.instance
    title = escape(instance.title or "Shipping plan")
    totals = [*zip(instance.criteria, plan.totals, strict=True), *further_measures(plan).items()]
    parts = [
        f"<h1>{title}</h1><p>{escape(plan.label)}</p><div class='totals'>",
        *(f"<div>{escape(name)}<b>{value_text(instance, name, total, 9)}</b></div>" for name, total in totals),
        "</div>",
        *(f"<p class='caution'>{escape(sentence)}</p>" for sentence in cautions(plan)),
        f"<p>{'<br>'.join(map(escape, explanation(plan)))}</p>",
        "<h2>The front, with this plan marked</h2>",
        _chart(front_figure(plan.front, plan.totals), library=True),
        *_sections(plan),
    ]
    head = f"<meta charset='utf-8'><meta name='viewport' content='width=device-width'><title>{title}</title>"
    page = f"<head>{head}<style>{STYLE}</style></head><body>{''.join(parts)}</body>"
    return f"<!doctype html><html lang='en'>{page}</html>".encode()


def _sections(plan: ChosenPlan) -> Iterator[str]:
    """Yields the charts and tables that follow the front."""
    from bmtsp.charts.flows import sankey

    view, flows = view_of(plan.instance), sankey(plan)
    most_rows = MOST_ROWS if view.scope else None
    yield from _map(plan)
    if isinstance(view, ProductView) and view.breakdown.periods and can_keep_stock(view):
        yield _stock(plan, view)
    yield from (
        _section(heading, with_percentages(plan.instance, table), most_rows) for heading, table in _charges(plan)
    )
    yield f"<h2>Flows</h2>{_chart(flows.figure, library=False)}<p>{escape(' '.join(flows.remarks))}</p>"
    yield from (
        _section(heading, with_percentages(plan.instance, table), most_rows) for heading, table in _tables(plan, view)
    )


def _tables(plan: ChosenPlan, view: View) -> Tables:
    """Yields the shipments with their totals, the stock, and the use of sites and links."""
    is_staged = "stage" in view.lanes
    for keys in [["stage", "mode"]] if is_staged else usage.groupings(plan.instance):
        yield f"Transport by {' and '.join(keys)}", usage.totals_by(plan, *keys)
    for stage, shipments in moved_by_stage(plan).items():
        yield f"Shipments in {words.stage(stage)}" if is_staged else "Shipments", shipments
    if len(stock := usage.stock_table(plan)):
        yield "Closing stock", stock
    yield "Use of the sites", usage.site_use(plan)
    if len(view.links):
        yield "Links", usage.with_rules(usage.link_standing(plan), plan)


def _stock(plan: ChosenPlan, view: ProductView) -> str:
    from bmtsp.charts.stock import MOST_STORES, stock_figure

    shown, remarks = stores(view, plan.levels), usage.size_remarks(view)
    if not shown:
        return ""
    if len(shown) > MOST_STORES:
        remarks.append(f"Drawn are the {MOST_STORES} of {len(shown):,} stores that keep the most.")
    chart = _chart(stock_figure(shown, view.breakdown.products), library=False)
    return f"<h2>Stock by period, against capacity</h2>{chart}<p>{escape(' '.join(remarks))}</p>"


def _map(plan: ChosenPlan) -> Iterator[str]:
    from bmtsp.charts.maps import plan_map

    drawn = plan_map(plan.instance, plan.levels, MAP_PIXELS)
    if drawn.figure:
        yield f"<h2>Map</h2>{_chart(drawn.figure, library=False)}"
        drawn.remarks.extend(usage.size_remarks(view_of(plan.instance)))
    if drawn.remarks:
        yield f"<p>{escape(' '.join(drawn.remarks))}</p>"


def _charges(plan: ChosenPlan) -> Tables:
    if len(unmet := unmet_table(plan.instance, plan.levels)):
        yield "Unmet demand", unmet
    if len(rules := rule_standing(plan)):
        yield "Rules", rules
    if usage.has_parts(plan.instance):
        yield "What the totals are made of", usage.totals_by_part(plan)
    if usage.has_charges(plan.instance):
        yield "Paid at the sites", usage.charged_sites(plan)
    if plan.front.has_openings:
        yield "The candidates along the front", candidates_table(plan.front)


def _chart(figure: Any, library: bool) -> str:
    """Returns a figure as HTML. With `library` it includes Plotly's script, which only the first chart must do."""
    from bmtsp.charts.style import PLOTLY_CONFIG

    figure.update_layout(template="plotly_white")
    return str(figure.to_html(full_html=False, include_plotlyjs=library, config=dict(PLOTLY_CONFIG)))


def _section(heading: str, table: pd.DataFrame, most_rows: int | None) -> str:
    """Returns a heading and the first rows of a table as HTML, with all text escaped."""
    remark = ""
    if most_rows and len(table) > most_rows:
        remark = f"<p>These are the first {most_rows:,} of {len(table):,} rows. The Excel workbook has them all.</p>"
        table = table.head(most_rows)
    attributes = [" class='number'" * pd.api.types.is_numeric_dtype(column) for _, column in table.items()]
    shares = [name.startswith("share of ") and "site" in table for name in table]

    def cell(value: Any, share: bool) -> str:
        if isinstance(value, str):
            return escape(value)
        return f"{value:.0%}" if share and pd.notna(value) else words.number(value, 7)

    header = "".join(f"<th{attribute}>{escape(name)}</th>" for name, attribute in zip(table, attributes, strict=True))
    rows = (
        "".join(
            f"<td{attribute}>{cell(value, share)}</td>"
            for value, attribute, share in zip(row, attributes, shares, strict=True)
        )
        for row in table.itertuples(index=False)
    )
    body = "".join(f"<tr>{row}</tr>" for row in (header, *rows))
    return f"<h2>{escape(heading)}</h2>{remark}<div class='scroll'><table>{body}</table></div>"
