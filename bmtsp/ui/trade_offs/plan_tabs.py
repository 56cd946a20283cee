"""The chosen plan in detail, below the chart."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from bmtsp import words
from bmtsp.analysis import prices, usage
from bmtsp.analysis.capacities import can_keep_stock
from bmtsp.analysis.criteria import has_trips
from bmtsp.analysis.decisions import with_same_decisions
from bmtsp.analysis.standing import rule_standing
from bmtsp.analysis.unmet import unmet_table
from bmtsp.charts.flows import Sankey, sankey
from bmtsp.files.writing.csv_text import csv_bytes
from bmtsp.front import Front
from bmtsp.model.results.front import position_of
from bmtsp.model.results.measure_text import price_scale, price_terms, with_percentages
from bmtsp.model.results.views import Focus, ProductView, view_of
from bmtsp.model.schema import Floats
from bmtsp.plan import Plan
from bmtsp.solver.worth import link_worth
from bmtsp.ui import controls, downloads, solving, tables, widgets
from bmtsp.ui.session import Memo, Session
from bmtsp.ui.trade_offs import candidates, stock
from bmtsp.ui.trade_offs.chosen_plan import choose_point
from bmtsp.ui.widgets import literal
from bmtsp.workspace.solves.choice import Price
from bmtsp.workspace.solves.jobs import Job, JobName

FLOWS = Memo[Sankey]()
LANES_ACROSS = Memo[pd.DataFrame]()


@dataclass(frozen=True)
class WorthOf(JobName[Floats]):
    """The name of a job that finds what one more unit of each link is worth, for this price and these decisions."""

    front: Front
    price: float
    decided: bytes


def show(session: Session, front: Front, plan: Plan | None, focus: Focus) -> None:
    if plan is None:
        _points(session, front, None)
        return
    contents = {
        "Totals": partial(_totals, plan),
        "Flows": partial(_flows, session, plan, focus),
        "Sites and full lanes": partial(_capacity, plan, focus),
        **({"Rules": partial(_rules, plan)} if len(plan.instance.activities.rules) else {}),
        "Links": partial(_links, session, front, plan),
        "All points": partial(_points, session, front, plan),
        "Lanes along the front": partial(_lanes_across, session, front),
    }
    if isinstance(view := view_of(plan.instance, focus), ProductView) and can_keep_stock(view):
        contents = {"Stock": partial(stock.show, plan, view)} | contents
    if front.has_openings:
        contents = {"Which sites to open": partial(candidates.show, session, front, plan)} | contents
    controls.tabs("plan", contents)


def _flows(session: Session, plan: Plan, focus: Focus) -> None:
    stages, stage = view_of(plan.instance).stages, None
    if len(stages) > 1:
        box = controls.kept("flows-stage")
        stage = controls.optional(
            "Stage", box, stages, words.stage, "All stages", label_visibility="collapsed", width=260
        )
    flows = session.remember(FLOWS, (plan, stage, focus), lambda: sankey(plan, stage, focus))
    _name_focus(focus)
    if flows.figure.data:
        widgets.chart(flows.figure, "flows")
    st.caption(literal(" ".join(flows.remarks)))


def _totals(plan: Plan) -> None:
    """Shows the totals by stage, product, period and mode, where the network has several, and any charges."""
    view, has_parts = view_of(plan.instance), usage.has_parts(plan.instance)
    shown = partial(with_percentages, plan.instance)
    left, right = st.columns(2, gap="medium")
    if has_parts:
        with left:
            st.markdown("**What the totals are made of**")
            tables.show("totals-part", shown(usage.totals_by_part(plan)))
    if usage.has_charges(plan.instance):
        with right:
            st.markdown("**Paid at the sites**")
            tables.show("totals-sites", shown(view.shown(usage.charged_sites(plan))))
    subject = "Transport and trips by" if has_trips(plan.instance) else "Transport by" if has_parts else "By"
    for keys in usage.groupings(plan.instance):
        with right if len(keys) > 1 or keys == ["period"] else left:
            st.markdown(f"**{subject} {' and '.join(keys)}**")
            tables.show(f"totals-{'-'.join(keys)}", shown(usage.totals_by(plan, *keys)))
    for remark in usage.size_remarks(view):
        st.caption(remark)


def _name_focus(focus: Focus) -> None:
    """Says which product and period are shown, as their selectors may have scrolled out of sight."""
    if any(focus):
        st.caption(literal(f"Shown{words.scope(focus._asdict())}, as chosen above the shipments."))


def _capacity(plan: Plan, focus: Focus) -> None:
    """Shows the unmet demand, the use of the sites' limits, and the full lanes."""
    _name_focus(focus)
    if len(unmet := unmet_table(plan.instance, plan.levels, focus)):
        st.markdown("**Unmet demand**")
        tables.show("unmet", unmet)
    use = usage.site_use(plan, focus)
    st.markdown("**The sites' limits in use**" if "limit" in use else "**Supply and throughput in use**")
    tables.show("site-use", use, shares=[name for name in use if name.startswith("share of ")])
    for remark in usage.size_remarks(view_of(plan.instance)):
        st.caption(remark)
    st.markdown("**Full lanes**")
    if len(full := usage.full_lanes(plan, focus)):
        tables.show("full-lanes", full)
    else:
        st.caption("No lane is at its max.")


def _rules(plan: Plan) -> None:
    """Shows each design rule with the plan's value."""
    rules = rule_standing(plan)
    tables.show("rules", rules, whole=rules.columns.tolist())
    st.caption("A range runs over the rule's sites, lanes and periods. A site's min and max are shown if it is open.")


def _links(session: Session, front: Front, plan: Plan) -> None:
    """Shows each link's slack, and what one more unit of it is worth. A large network works that out on request."""
    instance, use = plan.instance, usage.link_standing(plan)
    if use.empty:
        st.caption("This network has no links. Add them on the Constraints page.")
        return
    if instance.activities.longest or front.in_whole_units:  # The worth is that of a weighted sum, with fractions.
        tables.show("link-use", use)
        return
    first, (bought, _) = instance.criteria[0], price_terms(instance)
    price = session.choice.price if isinstance(session.choice, Price) else prices.price_at(front, plan.totals)
    decided = plan.levels[instance.activities.whole]
    name, small = WorthOf(front, price, decided.tobytes()), solving.is_small(instance)
    own = view_of(instance).links.index.to_numpy()

    def start() -> Job[Floats]:
        return session.jobs.start(name, lambda job: link_worth(instance, (1.0, price), job.cancel, decided, own), small)

    job = session.jobs.get(name) or (start() if small else None)
    if (
        job
        and not widgets.running(job, "Solving again with each link one unit higher", "worth")
        and job.result is not None
    ):
        worth = ["no plan" if np.isnan(value) else words.number(value, 6) for value in job.result[own]]
        gains, gained = ("saves", "saved") if instance.senses[0].sign > 0 else ("gains", "gained")
        same = "" if front.is_convex else f" {with_same_decisions(instance, 'with the same sites open')}"
        header = f"one more unit {gains}"
        tables.show("link-worth", use.assign(**{header: worth}), whole=[header])
        st.caption(
            literal(
                f"What is {gained}, in {first}, when a link allows or demands one more unit, and "
                f"{bought} is worth {words.number(price * price_scale(instance), 4)}. Each figure comes from solving "
                f"again{same}; a negative one is a loss."
            )
        )
        return
    tables.show("link-use", use)
    if job and job.error:
        st.warning(literal(str(job.error)))
    if not job or job.error:
        widgets.action("Work out what one more unit of each is worth", start)


def _points(session: Session, front: Front, plan: Plan | None) -> None:
    """Lists all points. The number box and the ticked row both show the chosen plan, if it is a point."""
    position = position_of(front, plan.totals) if plan else None

    def choose(position: int | None) -> None:
        if position is not None:
            choose_point(session, front, position)

    number = None if position is None else position + 1
    box = controls.Binding("point-number", number, lambda number: choose(number and number - 1))
    controls.number("Go to point", box, len(front), width=200)
    (bought, paid_in), points = (
        price_terms(front.instance),
        with_percentages(front.instance, prices.points_table(front)),
    )
    for header in points.columns.intersection(prices.PRICE_COLUMNS):
        points[header] *= price_scale(front.instance)
    st.caption(literal(f"Or tick a row. A price is what {bought} is worth in {paid_in}."))
    tables.choose_row(controls.Binding("points", position, choose), points, of=front)


def _lanes_across(session: Session, front: Front) -> None:
    """Lists the lanes that every plan of the front uses, and those that only some use."""
    lanes = session.remember(LANES_ACROSS, front, lambda: usage.lanes_across(front))
    always = lanes["plans"] == len(front)
    view = view_of(front.instance)
    idle = int(view.is_own_lane.sum()) - len(lanes)
    st.caption(
        f"Of the plans of the {words.count(len(front), 'point')}, none uses the other {words.count(idle, 'lane')}."
        + f" A lane counts once for each {' and '.join(view.scope)}." * bool(view.scope)
    )
    st.markdown(f"**Used in every plan: {words.count(int(always.sum()), 'lane')}**")
    tables.show("always-used", lanes[always].drop(columns=["plans", "first point", "last point"]))
    st.markdown(f"**Used on part of the front: {words.count(int((~always).sum()), 'lane')}**")
    tables.show(
        "partly-used", lanes[~always].drop(columns="least").sort_values("plans", ascending=False, kind="stable")
    )
    downloads.button("Download as CSV", partial(csv_bytes, [lanes]), "lanes-along-the-front.csv")
