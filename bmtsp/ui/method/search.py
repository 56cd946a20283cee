"""How the front was found: the paper's iteration table, the search on a chart, and the master's bounds."""

from __future__ import annotations

import pandas as pd
import streamlit as st

from bmtsp import words
from bmtsp.analysis.iterations import iteration_table, step_sentence
from bmtsp.charts.search import bounds_figure, gap_figure, search_figure
from bmtsp.front import Front
from bmtsp.model.results.views import view_of
from bmtsp.solver.history import PartReport, SearchStep
from bmtsp.ui import controls, tables, widgets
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
    """Draws the choice of the method. A new one solves the network again."""

    def change(method: str) -> None:
        session.bookmark.method, session.solve_wanted = method, True

    controls.select(
        "Method", controls.Binding("method", session.method, change), list(METHODS), METHODS.__getitem__, width=380
    )


def show(session: Session, front: Front) -> None:
    if scope := view_of(front.instance).scope:
        st.caption(
            f"The method takes each {' in each '.join(scope)} as a stage. Stock passes from one stage to another, and "
            "shared limits, losses and recipes are links."
        )
    part = _part(front)
    if part.note:
        st.warning(literal(part.note))
    if part.moments:
        _openings(front, part)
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


def _openings(front: Front, part: PartReport) -> None:
    """Describes a search over the openings, and charts how its gap fell."""
    last, count = part.moments[-1], len(front.instance.activities.candidates.names)
    rest = "ruled out all others" if front.complete else "ruled out part of the others"
    st.markdown(
        f"With {words.count(count, 'candidate')} there are 2 to the power of {count} choices of open sites. "
        f"**{last.choices:,}** were solved as ordinary networks, by the method *{part.method}*, and "
        f"**{len(front.breaks) + 1:,} pieces** of their fronts make up this one. Branch and bound {rest}, in "
        f"**{words.count(last.nodes, 'node')}** with {words.count(last.programs, 'linear program')}."
    )
    widgets.chart(gap_figure(part.moments, front.instance.criteria[0]), "gap")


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
