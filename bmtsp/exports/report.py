"""A plan as one HTML file that opens offline."""

from __future__ import annotations

from collections.abc import Iterator
from html import escape
from typing import Any

import pandas as pd

from bmtsp import words
from bmtsp.analysis import usage
from bmtsp.analysis.openings import candidates_table
from bmtsp.analysis.products import own_links, stock_by_period
from bmtsp.analysis.shipments import further_totals, moved_by_stage
from bmtsp.analysis.unmet import unmet_table
from bmtsp.exports.summary import cautions, explanation
from bmtsp.model.expand.products.breakdown import Breakdown
from bmtsp.model.results.display_tables import without_generated_stages, without_idle_keys
from bmtsp.model.results.front import ChosenPlan

MAP_PIXELS = 560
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
    totals = [*zip(instance.criteria, plan.totals, strict=True), *further_totals(plan).items()]
    parts = [
        f"<h1>{title}</h1><p>{escape(plan.label)}</p><div class='totals'>",
        *(f"<div>{escape(name)}<b>{words.number(total)}</b></div>" for name, total in totals),
        "</div>",
        *(f"<p class='caution'>{escape(sentence)}</p>" for sentence in cautions(plan)),
        f"<p>{'<br>'.join(map(escape, explanation(plan)))}</p>",
        "<h2>The front, with this plan marked</h2>",
        _chart(front_figure(plan.front, plan.totals), library=True),
        *(_product_sections(plan, instance.breakdown) if instance.breakdown else _stage_sections(plan)),
    ]
    head = f"<meta charset='utf-8'><meta name='viewport' content='width=device-width'><title>{title}</title>"
    page = f"<head>{head}<style>{STYLE}</style></head><body>{''.join(parts)}</body>"
    return f"<!doctype html><html lang='en'>{page}</html>".encode()


def _stage_sections(plan: ChosenPlan) -> Iterator[str]:
    """Yields the charts and tables of a network of stages."""
    from bmtsp.charts.flows import sankey

    flows = sankey(plan)
    yield from _map(plan)
    yield from _charges(plan)
    yield f"<h2>Flows</h2>{_chart(flows.figure, library=False)}<p>{escape(' '.join(flows.remarks))}</p>"
    yield _section("Transport by stage and mode", usage.totals_by(plan, "stage", "mode"))
    for stage, shipments in moved_by_stage(plan).items():
        yield _section(f"Shipments in {words.stage(stage)}", shipments)
    yield _section("Use of the sites", usage.site_use(plan))
    if len(plan.instance.links):
        yield _section("Links", usage.with_rules(usage.link_standing(plan), plan))


def _product_sections(plan: ChosenPlan, breakdown: Breakdown) -> Iterator[str]:
    """Yields the charts and tables of a network with products, periods or stock."""
    from bmtsp.charts.stock import stock_figure

    stock = usage.stock_table(plan)
    if len(stock) and breakdown.periods:
        yield f"<h2>Stock by period</h2>{_chart(stock_figure(stock_by_period(plan, breakdown)), library=False)}"
    yield from _charges(plan)
    yield _section("Shipments", without_idle_keys(without_generated_stages(plan.shipments, plan.instance)))
    if len(stock):
        yield _section("Closing stock", stock)
    yield _section("Use of the sites", without_generated_stages(plan.sites, plan.instance))
    if len(links := own_links(breakdown, usage.link_use(plan))):
        yield _section("Links", links)


def _map(plan: ChosenPlan) -> Iterator[str]:
    from bmtsp.charts.maps import plan_map

    drawn = plan_map(plan.instance, plan.levels, MAP_PIXELS)
    if drawn.figure:
        yield f"<h2>Map</h2>{_chart(drawn.figure, library=False)}"
    if drawn.remarks:
        yield f"<p>{escape(' '.join(drawn.remarks))}</p>"


def _charges(plan: ChosenPlan) -> Iterator[str]:
    if len(unmet := unmet_table(plan.instance, plan.levels)):
        yield _section("Unmet demand", unmet)
    if usage.has_charges(plan.instance):
        yield _section("What the totals are made of", usage.totals_by_part(plan))
        yield _section("Paid at the sites", usage.charged_sites(plan))
    if plan.front.has_openings:
        yield _section("The candidates along the front", candidates_table(plan.front))


def _chart(figure: Any, library: bool) -> str:
    """Returns a figure as HTML. With `library` it includes Plotly's script, which only the first chart must do."""
    from bmtsp.charts.style import PLOTLY_CONFIG

    figure.update_layout(template="plotly_white")
    return str(figure.to_html(full_html=False, include_plotlyjs=library, config=dict(PLOTLY_CONFIG)))


def _section(heading: str, table: pd.DataFrame) -> str:
    """Returns a heading and a table as HTML, with all text escaped."""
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
    return f"<h2>{escape(heading)}</h2><div class='scroll'><table>{body}</table></div>"
