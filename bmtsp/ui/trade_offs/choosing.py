"""The front's chart, and below it the chosen plan with the ways to choose another."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from uuid import uuid4

import numpy as np
import streamlit as st
from plotly.graph_objects import Figure

from bmtsp import words
from bmtsp.analysis.loops import loop_warnings
from bmtsp.analysis.shipments import further_totals
from bmtsp.analysis.unmet import unmet_sentences
from bmtsp.charts.fronts import MOST_DRAWN, front_figure
from bmtsp.errors import BmtspError, InputError
from bmtsp.exports import PLAN_FORMATS, summary
from bmtsp.exports.csv_and_json import front_csv
from bmtsp.files.typed import typed_number
from bmtsp.front import Front
from bmtsp.model.results.front import budget_text
from bmtsp.model.schema import Pair
from bmtsp.plan import Plan
from bmtsp.ui import controls, downloads, presses, solving, widgets
from bmtsp.ui.session import Memo, Session
from bmtsp.ui.widgets import literal
from bmtsp.workspace.solves.choice import (
    Best,
    Budget,
    Choice,
    Knee,
    Point,
    Price,
    in_whole_units,
    neighbour,
    whole_units_aim,
)
from bmtsp.workspace.solves.jobs import Job, JobName

EXPORTS = {".xlsx": "Excel workbook", ".csv": "Plan as CSV", ".json": "Plan as JSON", ".html": "HTML report"}
CHART_PIXELS = 330
MOST_FURTHER_TOTALS = 4
PLAN = Memo[Plan | BmtspError]()


@dataclass(frozen=True)
class WholeUnitsOf(JobName[Plan]):
    front: Front
    choice: Choice


@dataclass
class _Chart:
    """The figure in the browser. It is kept as it is after a click on it, as a new one would lose the zoom."""

    front: Front
    span: tuple[int, int] | None
    marked: Pair | None
    figure: Figure
    key: str = field(default_factory=lambda: f"front-{uuid4().hex}")


def _plan_on_the_front(session: Session, front: Front) -> Plan | BmtspError:
    """The chosen plan before it is made whole, or why the front has none for this choice."""

    def choose() -> Plan | BmtspError:
        try:
            return session.choice.plan(front)
        except BmtspError as error:
            return error

    return session.remember(PLAN, (front, session.choice), choose)


def chosen_plan(session: Session, front: Front) -> Plan | None:
    """The chosen plan, or its whole-unit form once that has been found."""
    plan = _plan_on_the_front(session, front)
    if isinstance(plan, BmtspError):
        st.error(literal(str(plan)))
        return None
    job = _whole_units_job(session, front)
    if job and widgets.running(job, "Looking for the best whole-unit plan", "whole"):
        return plan
    if job and job.error:
        st.warning(literal(str(job.error)))
    return job.result if job and job.result else plan


def _whole_units_job(session: Session, front: Front) -> Job[Plan] | None:
    """The search for the chosen plan in whole units, if the place says that they are wanted."""
    choice = session.choice
    if session.bookmark.whole_units != session.desk.snapshot.fingerprint or not _is_current(session, front):
        return None
    name = WholeUnitsOf(front, choice)
    return session.jobs.get(name) or session.jobs.start(
        name, lambda job: in_whole_units(choice, front, job.cancel), False
    )


def _is_current(session: Session, front: Front) -> bool:
    """Whether the front is the draft's own, and not a stale one or one that a search is still improving."""
    job = session.jobs.get(solving.FrontOf(session.desk.snapshot.fingerprint, session.method))
    return bool(job and job.result is front)


def choose_point(session: Session, front: Front, position: int) -> None:
    session.choice = Point.at(front, min(max(position, 0), len(front) - 1))


def front_chart(session: Session, front: Front, plan: Plan | None) -> None:
    place = st.container()
    span = None
    if len(front) > MOST_DRAWN:
        box = controls.kept(f"span-{len(front)}", [1, len(front)])
        first, last = controls.slider("Points to draw", box, len(front))
        span = (first - 1, last - 1)
        if last - first >= MOST_DRAWN:
            st.caption("Not every point is drawn: narrow the range to see them all.")

    marked = plan.totals if plan else None
    drawn = session.screen.get(_Chart)
    is_current = drawn and (drawn.front, drawn.span, drawn.marked) == (front, span, marked)
    chart = drawn if drawn and is_current else _Chart(front, span, marked, _figure(front, marked, span))
    session.screen.put(chart)

    def clicked() -> None:
        points = st.session_state.to_dict()[chart.key].selection.points
        numbers = [point["customdata"] for point in points if "customdata" in point]
        if numbers:
            choose_point(session, front, int(np.ravel(numbers[-1])[0]) - 1)
        # A second click on a point takes its highlight away. The choice stays, and is drawn again.
        chart.marked = session.choice.totals if numbers and isinstance(session.choice, Point) else None

    with place.container(key="front-chart"):
        widgets.chart(
            chart.figure, "front", (session.draft.aims, span), chart.key, on_select=clicked, selection_mode="points"
        )


def _figure(front: Front, marked: Pair | None, span: tuple[int, int] | None) -> Figure:
    figure = front_figure(front, marked, span).update_layout(height=CHART_PIXELS)
    hint = "Click a point.<br>Drag to zoom, double-click to zoom out."
    if front.breaks:
        hint += "<br>The colour changes with the open sites."
    return figure.add_annotation(text=hint, x=1, y=1, xref="paper", yref="paper", showarrow=False, align="right")


def plan_card(session: Session, front: Front) -> Plan | None:
    with st.container(border=True, key="plan-card", gap="xsmall"):
        plan = chosen_plan(session, front)
        with st.container(horizontal=True, vertical_alignment="center"):
            st.subheader(literal(plan.label if plan else "No plan is chosen"), anchor=False)
            _steps(session, front, plan)
        if plan:
            _describe(plan)
            whole = _whole_units_job(session, front)
            if (not whole or whole.error) and _is_current(session, front) and (plan.quantities % 1).any():
                _offer_whole_units(session, front)
    _shortcuts(session, front)
    return plan


def _describe(plan: Plan) -> None:
    with st.container(horizontal=True, gap="medium"):
        for name, total in zip(plan.instance.criteria, plan.totals, strict=True):
            st.metric(literal(name), words.number(total, 7), width="content")
        for name, total in list(further_totals(plan).items())[:MOST_FURTHER_TOTALS]:
            hint = "Its rate times the quantity, over all shipments. It is not weighed."
            st.metric(literal(name), words.number(total, 7), help=hint, width="content")
    st.markdown(literal("\n".join(summary.explanation(plan))))
    for sentence in unmet_sentences(plan.instance, plan.levels):
        st.warning(literal(sentence), icon=":material/production_quantity_limits:")
    for warning in loop_warnings(plan):
        st.warning(literal(warning), icon=":material/sync:")


def _offer_whole_units(session: Session, front: Front) -> None:
    def find() -> None:
        session.jobs.drop(WholeUnitsOf(front, session.choice))  # An earlier search may have been cancelled.
        session.bookmark.whole_units = session.desk.snapshot.fingerprint

    aim, instance = whole_units_aim(session.choice, front), front.instance
    if isinstance(aim, Budget):
        hint = f"with {budget_text(instance, aim.axis, aim.limit)}"
    else:
        hint = "at this price" if isinstance(aim, Price) else f"on {instance.criteria[aim.axis]}"
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption("This plan ships fractions of units.", width="content")
        widgets.action("Find whole units", find, help=literal(f"The best integer plan {hint}"))


def _steps(session: Session, front: Front, plan: Plan | None) -> None:
    def target(direction: int) -> int:
        chosen = _plan_on_the_front(session, front)
        return neighbour(front, chosen.totals, direction) if isinstance(chosen, Plan) else min(direction, 0)

    def go(direction: int) -> None:
        """From the choice as it is now, which may not have been drawn yet."""
        choose_point(session, front, target(direction))

    with st.container(horizontal=True, width="content", gap="xsmall"):
        for label, icon, direction in (("Previous", "chevron_left", -1), ("Next", "chevron_right", 1)):
            is_last = not 0 <= target(direction) < len(front)
            widgets.action(
                label,
                partial(go, direction),
                key=f"{presses.COUNTED}-{label}",
                icon=f":material/{icon}:",
                disabled=is_last,
            )
        stem = widgets.file_stem(front.instance.title)
        with st.popover("Export", icon=":material/download:", type="primary"):
            if plan:
                for ending, label in EXPORTS.items():
                    downloads.button(
                        label, partial(PLAN_FORMATS[ending], plan), f"{stem}-plan{ending}", width="stretch"
                    )
            downloads.button("Front as CSV", partial(front_csv, front), f"{stem}-front.csv", width="stretch")


def _shortcuts(session: Session, front: Front) -> None:
    first, second = criteria = front.instance.criteria
    senses = front.instance.senses
    axis_box, limit_box, price_box = (
        controls.kept("budget-axis", 0),
        controls.kept("budget", ""),
        controls.kept("price", ""),
    )

    def choose(make: Callable[[], Choice]) -> None:
        """A choice that the front cannot meet is refused beside the controls, and the last one stays."""

        def try_out() -> None:
            choice = make()
            choice.plan(front)
            session.choice = choice

        session.submit("choose", try_out)

    def typed_budget() -> Choice:
        return Budget(axis_box.latest(), typed_number(limit_box.latest(), "budget"))

    def typed_price() -> Choice:
        if (value := typed_number(price_box.latest(), "price")) < 0:
            raise InputError("The price must be 0 or more.")
        return Price(value)

    def quick() -> None:
        with st.container(horizontal=True):
            widgets.action(literal(f"{senses[0].best.title()} {first}"), partial(choose, partial(Best, 0)))
            widgets.action("Knee", partial(choose, Knee), help="Where the front bends most")
            widgets.action(literal(f"{senses[1].best.title()} {second}"), partial(choose, partial(Best, 1)))

    def budget() -> None:
        with st.form("budget", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
            names, within = list(criteria), senses[0].within
            if senses[0] != senses[1]:
                names, within = (
                    [f"{name} {sense.within}" for name, sense in zip(criteria, senses, strict=True)],
                    "Limit",
                )
            controls.select("Keep", axis_box, (0, 1), names.__getitem__)
            controls.text(within, limit_box)
            widgets.action("Find plan", partial(choose, typed_budget), submit=True)

    def price() -> None:
        with st.form("price", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
            controls.text(literal(f"One unit of {second} is worth, in {first}"), price_box)
            widgets.action("Find plan", partial(choose, typed_price), submit=True)

    controls.tabs("choose", {"Shortcuts": quick, "Budget": budget, "Price": price})
    widgets.refusal("choose")
