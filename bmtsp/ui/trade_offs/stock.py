"""The tab that shows each store's stock by period against its capacity."""

from __future__ import annotations

import streamlit as st

from bmtsp import words
from bmtsp.analysis import usage
from bmtsp.analysis.capacities import stores
from bmtsp.charts.stock import MOST_STORES, stock_figure
from bmtsp.model.results.views import ProductView
from bmtsp.plan import Plan
from bmtsp.ui import controls, tables, widgets
from bmtsp.ui.widgets import literal


def show(plan: Plan, view: ProductView) -> None:
    """Shows the chart, which has all periods, and below it the stocks within the focus."""
    if view.breakdown.periods:
        _chart(plan, view)
    stock, where = usage.stock_table(plan, view.focus), words.scope(view.focus._asdict())
    if stock.empty:
        st.caption(literal(f"This plan keeps no stock{where}."))
        return
    st.markdown(f"**{literal(f'Closing stock{where}')}**")
    tables.show("stock", stock)


def _chart(plan: Plan, view: ProductView) -> None:
    shown = stores(view, plan.levels)
    if len(shown) > MOST_STORES:
        names, usual = [store.name for store in shown], f"The {MOST_STORES} with the most stock"
        box, options = controls.kept("stock-site"), {"label_visibility": "collapsed", "width": 260}
        if name := controls.optional("Store", box, sorted(names), str, usual, **options):
            shown = [shown[names.index(name)]]
    if shown:
        widgets.chart(stock_figure(shown, view.breakdown.products), "stock-chart")
        remarks = ["The bars are the stock at the end of each period.", *usage.size_remarks(view)]
        if view.focus.product:
            remarks.append(f"The capacity is what a store could keep of {view.focus.product} alone.")
        st.caption(literal(" ".join(remarks)))
