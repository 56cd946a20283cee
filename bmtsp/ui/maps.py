"""Shows a map with its remarks, if the sites have coordinates."""

from __future__ import annotations

import streamlit as st

from bmtsp.charts.maps import Map, plan_map
from bmtsp.model.results.views import Focus
from bmtsp.plan import Plan
from bmtsp.ui import widgets
from bmtsp.ui.session import Memo, Session

MAP = Memo[Map]()


def of_plan(session: Session, plan: Plan, focus: Focus) -> None:
    """Shows the map of a plan, which is drawn again only when the plan or the focus changes."""
    show(session.remember(MAP, (plan, focus), lambda: plan_map(plan.instance, plan.levels, focus=focus)), "map")


def show(drawn: Map, key: str) -> None:
    with st.container(key=f"{key}-box", gap=None):
        if drawn.figure:
            widgets.chart(drawn.figure, key, zoom="map")
        if drawn.remarks:
            st.caption(widgets.literal(" ".join(drawn.remarks)))
