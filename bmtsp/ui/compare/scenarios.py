"""Saved versions of the network, with their fronts overlaid."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st

from bmtsp import words
from bmtsp.analysis.input_differences import input_differences
from bmtsp.errors import InputError
from bmtsp.exports import summary
from bmtsp.front import Front
from bmtsp.model.instance import Instance
from bmtsp.ui import controls, solving, tables, widgets
from bmtsp.ui.compare import fronts
from bmtsp.ui.session import Memo, Session
from bmtsp.ui.widgets import literal
from bmtsp.workspace.storage.snapshot import Snapshot

CURRENT = "Current network"
OVERLAID = "overlaid"
MOST_OVERLAID = 6
INSTANCES = Memo[Instance | InputError]()
DIFFERENCES = Memo[tuple[pd.DataFrame, int]]()


def show(session: Session) -> None:
    _manage(session)
    desk = session.desk
    saved = desk.scenarios
    earlier = {f"Before: {desk.step(-1)}": desk.previous} if desk.previous else {}
    if not saved and not earlier:
        st.info("Save the network under a name, change it, and come back to see both fronts.")
        return
    current = f"{CURRENT} (now)" if CURRENT in saved else CURRENT
    every = earlier | saved | {current: desk.snapshot}
    usual = [*(saved or earlier)][-(MOST_OVERLAID - 1) :]
    if all(every[name].fingerprint != desk.snapshot.fingerprint for name in usual):
        usual.append(current)
    chosen = controls.kept(widgets.stable_key(OVERLAID, list(saved)), usual)
    if chosen.value and not set(chosen.value) <= set(every):  # They included the draft before a step that is past.
        chosen = replace(chosen, value=usual)
    names = controls.several("Compare", chosen, list(every), max_selections=MOST_OVERLAID)
    instances = {
        name: instance for name in names if (instance := _instance(session, name, every[name], names.index(name)))
    }
    solved = {
        name: front
        for name, instance in instances.items()
        if (front := _front(session, name, instance, every[name], names.index(name)))
    }
    if solved:
        fronts.show(session, "scenarios", solved)
    if len(instances) > 1:
        _differences(session, instances)
    elif len(names) == 1:
        st.caption("Now change the network, and its new front will be drawn beside this one.")


def _manage(session: Session) -> None:
    """Draws the controls that save, open and delete scenarios."""
    desk = session.desk

    def open_it(name: str) -> None:
        session.replace("open a scenario", replace(desk.scenarios[name].draft(), title=session.draft.title))

    with st.container(horizontal=True, vertical_alignment="bottom"):
        with st.container(width="content"):
            controls.name_form(
                "scenario-name", "Save the current network as", "Save scenario", desk.save_scenario, type="primary"
            )
        if desk.scenarios:
            with st.popover("Open or delete", icon=":material/folder_open:"):
                name = controls.select("Scenario", controls.kept("scenario"), list(desk.scenarios))
                widgets.action("Open it for editing", partial(open_it, name), key=widgets.stable_key("open", name))
                sure = controls.checkbox("Delete it for good", controls.kept(f"delete-{name}", False))
                widgets.action("Delete", partial(_delete, session, name), disabled=not sure)


def _delete(session: Session, name: str) -> None:
    session.bookmark.clear_fields("delete-")
    session.desk.delete_scenario(name)


def _instance(session: Session, name: str, snapshot: Snapshot, slot: int) -> Instance | None:
    """Returns a scenario's instance, or shows its fault and returns None."""
    instance = session.remember(INSTANCES, snapshot.fingerprint, lambda: snapshot.draft().checked, slot)
    if isinstance(instance, Instance):
        return instance
    st.warning(literal(f"{name}: {instance}"))
    return None


def _front(session: Session, name: str, instance: Instance, snapshot: Snapshot, slot: int) -> Front | None:
    """Returns a scenario's front, which a search may still improve, or None if it has none so far."""
    job = solving.solve_job(session, instance, snapshot.fingerprint)
    is_running, so_far = solving.watch(session, job, f"Solving {name}", name, slot + 1)
    if is_running:
        return so_far
    if job.result is None or not job.result.complete:
        cause = job.error if job.result is None else summary.incomplete(job.result)[0]
        st.warning(literal(f"{name}: {cause}"))
        if job.cancel.is_set():
            again = partial(solving.solve_job, session, instance, snapshot.fingerprint, again=True)
            widgets.action("Solve again", again, key=f"again-{name}")
    return job.result


def _differences(session: Session, instances: dict[str, Instance]) -> None:
    """Shows how the inputs of each instance differ from those of the first."""
    base, *others = instances
    for slot, name in enumerate(others):
        pair = (instances[base], instances[name])
        rows, count = session.remember(DIFFERENCES, pair, partial(input_differences, *pair), slot)
        st.subheader(literal(f"From {base} to {name}: {words.count(count, 'difference')} in the inputs"), anchor=False)
        if count:
            with st.container(key=f"differences-{slot}"):
                tables.show(f"inputs-{slot}", rows, whole=["where"])
        if count > len(rows):
            st.caption(f"These are the first {len(rows):,}.")
