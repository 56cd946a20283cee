"""The Find places panel, which matches the sites' names to cities and asks wherever a match is in doubt."""

from __future__ import annotations

from functools import partial

import pandas as pd
import streamlit as st

from bmtsp import words
from bmtsp.places.gazetteer import CREDIT, City, cities_called
from bmtsp.ui import controls, tables, widgets
from bmtsp.ui.network import FINDING_PLACES, VIEWS, tariffs
from bmtsp.ui.session import Memo, Session
from bmtsp.ui.widgets import literal
from bmtsp.workspace.edits import finding_places
from bmtsp.workspace.edits.finding_places import Match

MOST_QUESTIONS = 30
MATCHES = Memo[list[Match]]()


def show(session: Session) -> None:
    draft = session.draft
    with st.container(border=True, key="places"):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            st.subheader("Find places", anchor=False)
            area = controls.text(
                "All are in the country, state or province",
                controls.kept("places-area", ""),
                placeholder="Any",
                width=260,
            )
        area = area.strip()
        found = session.remember(MATCHES, (draft, area), lambda: finding_places.matches(draft, area))
        chosen = {match.site: match.cities[0] for match in found if not match.question}
        if chosen:
            tables.show(
                "places-found",
                pd.DataFrame({"site": list(chosen), "is": list(map(str, chosen.values()))}),
                whole=["is"],
            )
        chosen |= _questions([match for match in found if match.question])
        with st.container(horizontal=True, vertical_alignment="center"):
            label = f"Place {words.count(len(chosen), 'site')}"
            widgets.action(label, partial(_place, session, chosen), type="primary", disabled=not chosen)
            widgets.action("Type the coordinates", partial(_type_them, session))
            widgets.action("Close", partial(set_open, session, False))
            st.caption(f"Only cities of 15,000 people or more are known. {CREDIT}")


def set_open(session: Session, is_open: bool) -> None:
    session.bookmark.fields[FINDING_PLACES] = is_open


def _questions(matches: list[Match]) -> dict[str, City]:
    """Asks which city each doubtful site is in, and returns the answers so far by site."""
    shown, chosen = matches[:MOST_QUESTIONS], {}
    unanswered: list[tuple[controls.Kept, str]] = []

    def take_the_first() -> None:
        for box, likeliest in unanswered:
            box.change(likeliest)

    for match in shown:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            choice = st.container(width=420)
            near = controls.kept(f"place-near-{match.site}", "")
            other = controls.text(literal(f"Or a city near {match.site}"), near, width=220).strip()
        cities = {
            f"{city} ({city.people:,} people)": city for city in (cities_called(other) if other else match.cities)
        }
        box = controls.kept(f"place-{match.site}-{other}", next(iter(cities)) if other and len(cities) == 1 else None)
        with choice:
            label, hint = literal(f"{match.site}: {match.question}"), "Choose" if cities else "No such city is known"
            answer = controls.optional(label, box, list(cities), nothing=hint)
        if answer:
            chosen[match.site] = cities[answer]
        elif cities:
            unanswered.append((box, next(iter(cities))))
    if unanswered:
        widgets.action("Take the likeliest for each", take_the_first, help="The largest of those near the other sites")
    if len(matches) > len(shown):
        st.caption(f"Another {len(matches) - len(shown):,} are asked for once these are placed.")
    return chosen


def _place(session: Session, cities: dict[str, City]) -> None:
    """Gives the sites their cities' coordinates. The panel stays open while some site has none."""
    if session.edit("find places", lambda draft: finding_places.placed(draft, cities)):
        set_open(session, any_left := bool(len(finding_places.unplaced(session.draft))))
        session.done = f"Placed {words.count(len(cities), 'site')}. Undo takes it back."
        if len(session.draft.tariffs) and not any_left:
            session.bookmark.tabs[VIEWS] = tariffs.TAB


def _type_them(session: Session) -> None:
    """Adds empty columns for the coordinates to the sites, and closes the panel."""
    session.edit("add coordinates", finding_places.with_place_columns)
    set_open(session, False)
