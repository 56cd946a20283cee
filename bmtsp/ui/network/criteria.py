"""The menu that edits the network's title, and the choice, sense and names of its two criteria."""

from __future__ import annotations

from functools import partial

from bmtsp.ui import controls
from bmtsp.ui.session import Session
from bmtsp.ui.widgets import literal
from bmtsp.workspace.edits import structure


def show(session: Session) -> None:
    draft = session.draft

    def shown(name: str) -> str:
        return name if name in draft.lanes else "goods lost"

    controls.text("Title", controls.Binding("title", draft.title, lambda title: session.desk.rename(title.strip())))
    for axis, label in enumerate(("First criterion", "Second criterion")):
        name = draft.criteria[axis]
        controls.select(
            label,
            controls.Binding(f"criterion-{axis}", name, partial(_choose, session, axis)),
            draft.possible_criteria,
            shown,
        )
        if name not in draft.rated_criteria:
            continue
        sense = controls.Binding(f"maximise-{name}", name in draft.maximise, partial(_set_sense, session, name))
        controls.checkbox(literal(f"More {name} is better"), sense)
        controls.name_form(
            f"rename-{name}", literal(f"Another name for {name}"), "Rename", partial(_rename, session, name)
        )


def _choose(session: Session, axis: int, name: str) -> None:
    session.change("choose a criterion", structure.choose_criterion(session.draft, axis, name))


def _set_sense(session: Session, name: str, maximised: bool) -> None:
    step = f"{'maximise' if maximised else 'minimise'} {name}"
    session.change(step, structure.set_maximised(session.draft, name, maximised))


def _rename(session: Session, old: str, name: str) -> None:
    if old in session.draft.rates:  # A second click on the button finds it renamed already.
        session.change("rename a criterion", structure.rename_rates(session.draft, old, name))
