"""Two plans side by side, and today's shipments against the front."""

from __future__ import annotations

from functools import partial

import streamlit as st

from bmtsp import words
from bmtsp.analysis import prices
from bmtsp.analysis.comparison import changed_charges, changed_lanes
from bmtsp.analysis.decisions import changed_decisions
from bmtsp.analysis.openings import open_sentences
from bmtsp.analysis.today import Assessment, assess_levels, todays_levels
from bmtsp.analysis.unmet import unmet_sentences
from bmtsp.analysis.usage import size_remarks
from bmtsp.charts.fronts import overlay_figure
from bmtsp.charts.maps import change_map
from bmtsp.errors import InputError, SolverError
from bmtsp.files.shipments import header_meanings, read_shipments
from bmtsp.files.writing.csv_text import csv_bytes
from bmtsp.front import Front
from bmtsp.model.compiled.decisions import SOURCE
from bmtsp.model.instance import Instance
from bmtsp.model.results.front import position_of
from bmtsp.model.results.measure_text import value_text, with_percentages
from bmtsp.model.results.views import view_of
from bmtsp.model.schema import Floats, Pair
from bmtsp.plan import Plan
from bmtsp.ui import controls, downloads, maps, solving, tables, widgets
from bmtsp.ui.session import Memo, Session
from bmtsp.ui.trade_offs.chosen_plan import chosen_plan
from bmtsp.ui.widgets import literal
from bmtsp.workspace.sources.upload import stream
from bmtsp.workspace.storage import kept_files

TODAY = Memo[tuple[Floats, list[str]]]()
ASSESSMENT = Memo[Assessment]()
IMPLIED = (
    "What the sites draw and keep was worked out from the shipments. Where they leave a choice, it was made as well as "
    "the rules allow."
)
DECIDED = "Each lane was given the fewest trips that carry its load, and each site in use the best size that fits."


def two_plans(session: Session) -> None:
    """Draws the tab that compares two plans of the front."""
    front = solving.front(session)
    chosen = chosen_plan(session, front) if front else None
    if not (front and chosen):
        return
    other = len(front) if position_of(front, chosen.totals) == 0 else 1
    chart, side = st.columns([3, 2], gap="medium")
    with side:
        st.caption("Give two points by their numbers. A blank stands for the plan chosen on the Trade-offs page.")
        with st.container(horizontal=True):
            before, after = _plan("Plan A", front, chosen, other), _plan("Plan B", front, chosen, None)
        _totals(front.instance, after.totals, before.totals, "Plan B: ")
        st.markdown(literal(f"From A to B: {prices.step(front.instance, before.totals, after.totals)}."))
        if sites := changed_decisions(front.instance, before.levels, after.levels):
            st.markdown(literal(f"For that, {sites}."))
        for name, plan in (("A", before), ("B", after)):
            for sentence in unmet_sentences(front.instance, plan.levels):
                st.caption(literal(f"In {name}, {sentence}"))
    with chart:
        widgets.chart(
            overlay_figure({"Front": front}, {f"A: {before.label}": before.totals, f"B: {after.label}": after.totals}),
            "two-plans",
            zoom=front.instance.criteria,
        )
    _changes(front, before.levels, after.levels, ("A", "B"))


def _plan(label: str, front: Front, chosen: Plan, usual: int | None) -> Plan:
    """Draws a box for a point's number, and returns that point's plan, or the chosen plan while the box is empty."""
    number = controls.number(label, controls.kept(label, usual), len(front), placeholder="The chosen plan")
    return chosen if number is None else front.plan(number - 1)


def _totals(instance: Instance, totals: Pair, before: Pair | None, whose: str) -> None:
    """Shows both totals, each with its change from `before` if that is given. `whose` starts their labels."""
    with st.container(horizontal=True):
        for axis, name in enumerate(instance.criteria):
            change = before and before[axis] != totals[axis] and value_text(instance, name, totals[axis] - before[axis])
            st.metric(
                literal(whose + name), value_text(instance, name, totals[axis]), change or None, delta_color="off"
            )


def _changes(front: Front, before: Floats, after: Floats, names: tuple[str, str]) -> None:
    """Shows the lanes and the charges that differ between two plans, with a map of the lanes."""
    headers = {"before": names[0], "after": names[1]}
    changes = with_percentages(front.instance, changed_lanes(front.instance, before, after)).rename(columns=headers)
    st.subheader(f"{words.count(len(changes), 'lane')} {'changes' if len(changes) == 1 else 'change'}", anchor=False)
    if len(changes):
        drawn = change_map(front.instance, before, after, names)
        listed, mapped = st.columns([7, 3], gap="medium") if drawn.figure else (st.container(), st.container())
        with listed:
            tables.show("changed-lanes", changes, whole=changes.columns[-2:].tolist())
            downloads.button("Download as CSV", partial(csv_bytes, [changes]), "changed-lanes.csv")
        with mapped:
            sizes = size_remarks(view_of(front.instance)) if drawn.figure else []
            maps.show(drawn._replace(remarks=drawn.remarks + sizes), "changes-map")
    if len(charges := with_percentages(front.instance, changed_charges(front.instance, before, after))):
        st.subheader("What changes at the sites", anchor=False)
        tables.show("changed-charges", charges.rename(columns=headers), whole=charges.columns[-2:].tolist())


def todays_plan(session: Session) -> None:
    """Draws the tab in which the user uploads today's shipments and sees them against the front."""
    front = solving.front(session)
    if not front:
        return
    bookmark = session.bookmark
    with st.container(horizontal=True, vertical_alignment="bottom"):
        view = view_of(front.instance)
        columns = words.listing(["from", "to", *view.scope, "quantity"])
        further = "stage and mode where lanes need them" if "stage" in view.lanes else "mode where lanes need it"
        label = f"Upload the shipments as they run now: {columns}, with {further}."
        controls.uploader(label, "today", lambda files: setattr(bookmark, "today", kept_files.kept(files)))
        decimal = controls.decimal_mark(
            controls.Binding(
                "today-decimal", bookmark.today_decimal, lambda mark: setattr(bookmark, "today_decimal", mark or "")
            )
        )
    if not (files := bookmark.today):
        st.caption("A plan exported as CSV has the right columns to start from.")
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        names = words.listing([file.name for file in files])
        st.caption(literal(f"From {names}. A new upload takes the place of this one."), width="content")
        widgets.action("Remove", partial(setattr, bookmark, "today", []), type="tertiary")

    def read() -> tuple[Floats, list[str]]:
        headers = header_meanings(bookmark.source.reading) if bookmark.source and bookmark.source.reading else None
        streams = [stream(file.name, file.data) for file in files]
        quantities, notices = read_shipments(streams, front.instance, decimal, headers)
        implied = [IMPLIED] * (not view.is_own_lane.all()) + [DECIDED] * _has_trips_or_sizes(front.instance)
        return todays_levels(front.instance, quantities), notices + implied

    try:
        # The files are read once, however often a search renews the front.
        token = (front.instance, decimal, files, bookmark.source)
        levels, notices = session.remember(TODAY, token, read)
        today = session.remember(ASSESSMENT, (front, *token), lambda: assess_levels(front, levels))
    except (InputError, SolverError) as error:
        st.error(literal(str(error)))
        return
    _assessment(front, today, notices)


def _has_trips_or_sizes(instance: Instance) -> bool:
    return not instance.activities.decisions.of_kind(SOURCE).all()


def _assessment(front: Front, today: Assessment, notices: list[str]) -> None:
    criteria = front.instance.criteria
    better = {
        f"{front.instance.senses[axis].better.title()} {criteria[axis]}": saving.plan
        for axis, saving in enumerate(today.savings)
        if saving and saving.amount
    }
    chart, side = st.columns([3, 2], gap="medium")
    with chart:
        marks = {"Today": today.totals} | {name: plan.totals for name, plan in better.items()}
        widgets.chart(overlay_figure({"Front": front}, marks), "today", zoom=criteria)
    with side:
        _totals(front.instance, today.totals, None, "Today: ")
        sentences = open_sentences(front.instance, today.levels)
        sentences += [*unmet_sentences(front.instance, today.levels), *today.sentences(front.instance)]
        st.markdown("\n".join(f"- {literal(sentence)}" for sentence in sentences))
        if today.breaches:
            st.warning(literal("\n".join(["Today's plan breaks these rules:", *today.breaches])))
        else:
            st.success("Today's plan keeps every rule.")
        st.caption(literal("\n".join(notices)))
    if better:
        name = controls.select("What would change for", controls.kept("today-against"), list(better), width=320)
        if len(front.instance.activities.rules) and (
            sites := changed_decisions(front.instance, today.levels, better[name].levels)
        ):
            st.markdown(literal(f"For that, {sites}."))
        _changes(front, today.levels, better[name].levels, ("today", "then"))
