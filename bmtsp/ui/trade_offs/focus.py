"""The choice of the product and the period for which a plan is shown."""

from __future__ import annotations

import streamlit as st

from bmtsp.analysis.usage import size_remarks
from bmtsp.model.instance import Instance
from bmtsp.model.results.views import Focus, view_of
from bmtsp.ui import controls


def selectors(instance: Instance) -> Focus:
    """Draws a selector for the products and one for the periods, where there are several, and returns their values."""
    breakdown = instance.breakdown
    offered = {"product": breakdown.products, "period": breakdown.periods} if breakdown else {}
    offered = {name: values for name, values in offered.items() if len(values) > 1}
    if not offered:
        return Focus()
    chosen = {}
    with st.container(horizontal=True, vertical_alignment="center", key="focus"):
        for name, values in offered.items():
            box, options = controls.kept(f"plan-{name}"), {"label_visibility": "collapsed", "width": 200}
            chosen[name] = controls.optional(name.title(), box, values, str, f"All {name}s", **options) or ""
    focus = Focus(**chosen)
    for remark in size_remarks(view_of(instance, focus)):
        st.caption(remark)
    return focus
