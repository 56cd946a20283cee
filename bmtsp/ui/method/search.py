"""How the front was found: the paper's iteration table, the search on a chart, and the master's bounds."""

from __future__ import annotations

from functools import partial

import pandas as pd
import streamlit as st

from bmtsp import words
from bmtsp.analysis.criteria import summed_criteria
from bmtsp.analysis.decisions import decision_counts
from bmtsp.analysis.iterations import iteration_table, step_sentence
from bmtsp.charts.search import bounds_figure, gap_figure, search_figure
from bmtsp.front import Front
from bmtsp.model.results.views import view_of
from bmtsp.solver.history import PartReport, SearchStep
from bmtsp.ui import controls, solving, tables, widgets
from bmtsp.ui.session import Memo, Session
from bmtsp.ui.widgets import literal

ITERATIONS = Memo[pd.DataFrame]()
METHODS = {
    "auto": "Automatic: by the network's size",
    "decomposition": "Decomposition: the paper's algorithm",
    "sweep": "Sweep: the fast path for large networks",
    "direct": "Direct: one linear program, as a second opinion",
}


def choose(session: Session) -> None:
    """Draws the choices of the method and of whole units. A change solves the network again."""

    def change(method: str) -> None:
        session.bookmark.method, session.solve_wanted = method, True

    method = controls.Binding("method", session.method, change)
    whole = controls.Binding("whole-front", session.bookmark.whole_front, partial(solving.want_whole_front, session))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        controls.select("Method", method, list(METHODS), METHODS.__getitem__, width=380)
        controls.checkbox("Whole units only", whole, help="Find the front of the plans that ship no fractions.")


def show(session: Session, front: Front) -> None:
    if scope := view_of(front.instance).scope:
        st.caption(
            f"The method takes each {' in each '.join(scope)} as a stage. Stock passes from one stage to another, and "
            "shared limits, losses and recipes are links."
        )
    if front.instance.activities.longest:
        _longest(front)
        return
    part = _part(front)
    if part.note:
        st.warning(literal(part.note))
    if part.moments:
        is_only_openings = not (front.in_whole_units or len(front.instance.activities.decisions))
        st.markdown(_openings(front, part) if is_only_openings and part.moments[-1].nodes else _decisions(front, part))
        widgets.chart(gap_figure(part.moments, front.instance.criteria), "gap")
        return
    if not part.steps:
        st.markdown(
            f"The sweep walked along this front in **{part.pivots:,} pivots** of the network simplex. It proved "
            f"its way optimal with **{part.certificates:,} full pricing passes**, each on freshly computed values."
        )
        st.info(
            "The sweep does not search, so it has no steps to show. Choose the decomposition above to see the paper's."
        )
        return
    number = len(part.steps)
    if number > 1:
        number = controls.slider("Step", controls.kept("step", 3), number)
    step = part.steps[number - 1]
    st.markdown(literal(step_sentence(step, front.instance)))
    search, bounds = st.columns(2, gap="medium")
    with search:
        st.subheader("Phase I: the search over the weights", anchor=False)
        widgets.chart(search_figure(part, number - 1, front.instance.criteria), "search")
    with bounds:
        st.subheader("Phase II: the master's bounds", anchor=False)
        _bounds(step, part)
    st.subheader("Iterations", anchor=False)
    steps = session.remember(ITERATIONS, (front, id(part)), lambda: iteration_table(part, front.instance.criteria))
    tables.show("iterations", steps, whole=steps.select_dtypes("number").columns.tolist())
    st.caption("After Alkhulaifi, AlRajhi, Ellaimony, AlArdhi and Abdelwali (2014), and Aneja and Nair (1979).")


def _openings(front: Front, part: PartReport) -> str:
    """Describes the branch and bound over the openings, in Markdown."""
    last, count = part.moments[-1], len(front.instance.activities.candidates.names)
    rest = "ruled out all others" if front.complete else "ruled out part of the others"
    return (
        f"With {words.count(count, 'candidate')} there are 2 to the power of {count} choices of open sites. "
        f"**{last.choices:,}** were solved as ordinary networks, by the method *{part.method}*, and "
        f"**{len(front.breaks) + 1:,} pieces** of their fronts make up this one. Branch and bound {rest}, in "
        f"**{words.count(last.nodes, 'node')}** with {words.count(last.programs, 'program')}."
    )


def _decisions(front: Front, part: PartReport) -> str:
    """Describes the search with mixed-integer programs, in Markdown."""
    last, counts = part.moments[-1], decision_counts(front.instance)
    decided = [f"{count:,} on {noun}" for noun, count in counts.items()]
    decided += ["the quantity on every lane"] * front.in_whole_units
    outcome = "proved that no plan lies beyond it" if front.complete else "bound how far beyond it any plan can lie"
    return (
        f"The whole-number decisions are {words.listing(decided)}. Programs in HiGHS look for better choices of them "
        f"where the front may lack most, and each choice is then solved exactly, by the method *{part.method}*. "
        f"That took **{words.count(last.programs, 'program')}** and **{words.count(last.choices, 'choice')}**, and "
        f"the front is made of **{words.count(len(front.breaks) + 1, 'piece')}** of their fronts. The programs also "
        f"{outcome}. The chart shows how that bound, the gap, fell."
    )


def _longest(front: Front) -> None:
    """Describes how the points are found when a criterion is the longest lane in use."""
    summed = next(iter(summed_criteria(front.instance)))
    longest = next(name for name in front.instance.criteria if name != summed)
    moments = front.parts[0].moments if front.parts else ()
    way = (
        f"The first is the best plan on {summed}. Then every lane that is as long as the longest in use is closed, and "
        f"the network is solved again, until no plan is left. A plan is dropped if a later one is as good on {summed}."
    )
    if moments:
        way = (
            f"Each length of a lane is a threshold, and a mixed-integer program in HiGHS finds the best {summed} "
            f"without the longer lanes. That took {words.count(moments[-1].programs, 'program')}. The chart shows how "
            "the gap fell, which is the most by which any plan could beat the front."
        )
    st.markdown(literal(f"The {longest} is no sum, so this front is {words.count(len(front), 'lone point')}. {way}"))
    for part in front.parts:
        if part.note:
            st.warning(literal(part.note))
    if moments:
        widgets.chart(gap_figure(moments, front.instance.criteria), "gap")


def _part(front: Front) -> PartReport:
    """Returns the report of the part to show. If the network was solved in several parts, the user chooses one."""
    if len(front.parts) == 1:
        return front.parts[0]
    view = view_of(front.instance)
    names = [view.part_name(part.stages) for part in front.parts]
    st.caption(
        f"No link or handover joins these {len(names):,} parts. Each is solved alone, "
        "and their fronts are merged by slope."
    )
    rows = [
        (name, part.lanes, part.links, part.method, part.points) for name, part in zip(names, front.parts, strict=True)
    ]
    tables.show(
        "parts",
        pd.DataFrame(rows, columns=[" and ".join(view.scope) or "stages", "lanes", "links", "method", "points"]),
    )
    return front.parts[controls.select("Part", controls.kept("part"), range(len(names)), names.__getitem__, width=380)]


def _bounds(step: SearchStep, part: PartReport) -> None:
    """Charts the master problem's bounds in one step, if the method has a master."""
    if not step.rounds:
        st.info("The direct method solves each weighted problem whole, without a master.")
        return
    feasibility = any(entry.feasibility and entry.upper > 0 for entry in step.rounds) and controls.checkbox(
        "Show the feasibility phase", controls.kept("feasibility", False), as_switch=True
    )
    widgets.chart(bounds_figure(step, feasibility), "bounds")
    if not part.links:
        st.caption("Without links the master has nothing to reconcile: one round of pricing is the answer.")
    else:
        st.caption(
            "The master mixes the stages' flows so that the links hold. "
            "The stages then price new ones, until the bounds meet."
        )
