"""The front, and the plan chosen from it."""

import streamlit as st

from bmtsp.ui import maps, shell, solving
from bmtsp.ui.trade_offs import focus, plan_tabs, shipments, welcome
from bmtsp.ui.trade_offs.front_chart import front_chart
from bmtsp.ui.trade_offs.plan_card import plan_card

session = shell.page()
welcome.show(session)
if front := solving.front(session):
    left, right = st.columns(2, gap="medium")
    chart = left.container()
    with left:
        plan = plan_card(session, front)
    with chart:
        front_chart(session, front, plan)
    with right:
        shown = focus.selectors(front.instance)
        if plan:
            maps.of_plan(session, plan, shown)
            shipments.show(session, plan, shown)
    plan_tabs.show(session, front, plan, shown)
