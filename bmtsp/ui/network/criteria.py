"""The menu that edits the network's title, and the choice, sense and names of its two criteria."""

from __future__ import annotations

from functools import partial

from bmtsp import words
from bmtsp.files.typed import typed_number
from bmtsp.model.measures import MeasureKind
from bmtsp.ui import controls
from bmtsp.ui.session import Memo, Session
from bmtsp.ui.widgets import literal
from bmtsp.workspace import measures
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits import rule_changes, structure

OFFERED = Memo[dict[str, str]]()


def show(session: Session) -> None:
    draft = session.draft
    offered = session.remember(OFFERED, draft, partial(_offered, draft))
    controls.text("Title", controls.Binding("title", draft.title, lambda title: session.desk.rename(title.strip())))
    for axis, label in enumerate(("First criterion", "Second criterion")):
        name = draft.criteria[axis]
        controls.select(
            label,
            controls.Binding(f"criterion-{axis}", name, partial(_choose, session, axis)),
            list(offered),
            offered.__getitem__,
        )
        if (measure := measures.meaning(draft, name)) and measure.kind is MeasureKind.OVER:
            change = partial(_set_threshold, session, axis, measure.of)
            box = controls.Binding(f"threshold-{axis}", words.exact(measure.threshold), change)
            controls.text(literal(f"From beyond this many {measures.unit(measure.of)}"), box)
        sense = controls.Binding(f"maximise-{name}", name in draft.maximise, partial(_set_sense, session, name))
        if name in draft.rated_criteria or sense.value:
            controls.checkbox(literal(f"More {offered[name]} is better"), sense)
        if name not in draft.rated_criteria:
            continue
        controls.name_form(
            f"rename-{name}", literal(f"Another name for {name}"), "Rename", partial(_rename, session, name)
        )


def _offered(draft: Draft) -> dict[str, str]:
    """Returns each possible criterion's label. It leaves out a threshold, unless two would then be alike."""
    names = measures.offered_criteria(draft)
    labels = [measures.in_words(draft, name, with_threshold=False) for name in names]
    return {name: name if labels.count(label) > 1 else label for name, label in zip(names, labels, strict=True)}


def _choose(session: Session, axis: int, name: str) -> None:
    session.change("choose a criterion", rule_changes.with_criterion(session.draft, axis, name))


def _set_threshold(session: Session, axis: int, rate: str, text: str) -> None:
    _choose(session, axis, measures.over(rate, typed_number(text, "threshold")))


def _set_sense(session: Session, name: str, maximised: bool) -> None:
    step = f"{'maximise' if maximised else 'minimise'} {name}"
    session.change(step, structure.set_maximised(session.draft, name, maximised))


def _rename(session: Session, old: str, name: str) -> None:
    if old in session.draft.rates:  # A second click on the button finds it renamed already.
        session.change("rename a criterion", structure.rename_rates(session.draft, old, name))
