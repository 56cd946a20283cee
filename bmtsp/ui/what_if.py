"""The form that changes many cells in one step."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from bmtsp import words
from bmtsp.errors import InputError
from bmtsp.model.schema import OPENING
from bmtsp.ui import controls, scopes, widgets
from bmtsp.ui.session import Session
from bmtsp.ui.widgets import literal
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits.closures import Closing, Reopening, closures
from bmtsp.workspace.edits.what_if import Change, Target, narrower_targets, targets
from bmtsp.workspace.inheritance import OF_NO_PERIOD

MENU = "what-if"
CLOSE, REOPEN = "close", "reopen"


def menu(session: Session) -> None:
    if popover := controls.menu("What if", ":material/tune:"):
        with popover, st.container(width=560):
            _form(session)


def closed(session: Session) -> None:
    """Names the closures, if there are any. Every page does so, as a closure shows in no cell."""
    if names := closures(session.draft):
        listed = words.listing([f"{name} ({count:,})" for name, count in names.items()], most=4)
        st.caption(f":material/block: {literal(f'Closed: {listed}. Reopen them under What if.')}")


def pick_target(draft: Draft, key: str, others: Sequence[str] = ()) -> Target | str:
    """Draws the choice of what to change, and returns it. `others` are further options, returned as they are."""
    options: dict[str, Target | str] = {f"{target.table} {target}": target for target in targets(draft)}
    options |= {other: other for other in others}
    target = options[
        controls.pills("Change", controls.kept(f"{key}-target"), list(options), lambda name: str(options[name]))
    ]
    return _pick_part(draft, key, target) if isinstance(target, Target) else target


def _pick_part(draft: Draft, key: str, target: Target) -> Target:
    """Asks whether to change a rate everywhere, on the lanes or in one kind of charge, if sites charge it too."""
    options = [target, *narrower_targets(draft, target)]
    if len(options) == 1:
        return target
    labels = ["lanes and charges", "lanes", *(f"{option.charge} charges" for option in options[2:])]
    return options[labels.index(controls.pills("Of", controls.kept(f"{key}-part"), labels))]


def pick_scope(draft: Draft, key: str, target: Target) -> scopes.ScopeReader:
    """Draws the boxes that narrow a change of `target` to some lanes or sites."""
    fields = set(scopes.LANES if target.table == "lanes" else scopes.SITES)
    if target.table == "limits":
        fields = set()
    if target.is_rule and target.table != "lanes":
        fields -= {"stage", "product", "period"}
    if target.charge == OPENING:
        fields -= {"product", "period"}
    if target.is_short and target.column in OF_NO_PERIOD:
        fields -= {"period"}
    return scopes.choose(draft, key, fields)


def _form(session: Session) -> None:
    draft = session.draft
    what = pick_target(draft, MENU, [CLOSE, REOPEN] if closures(draft) else [CLOSE])
    try:
        step = _step(draft, what)
        said = step.preview(draft) if step else _hint(draft, what)
        if isinstance(step, Change | Closing) and str(step.scope):
            said = f"{_sentence(step)} {said}"
    except InputError as error:
        step, said = None, str(error)
    st.markdown(literal(said))
    # Not a callback: that would act on what was in the boxes a run ago. The key makes a double click count once.
    if st.button("Apply", type="primary", key=f"apply-{session.desk.snapshot.fingerprint}") and step:
        if session.edit(str(step), step.applied):
            session.done = f"{_sentence(step)} Undo takes it back."
        session.menu = ""
        session.bookmark.clear_fields(f"{MENU}-")
        st.rerun()


def _sentence(step: Change | Closing | Reopening) -> str:
    return f"{str(step)[0].upper()}{str(step)[1:]}."


def _hint(draft: Draft, what: Target | str) -> str:
    hint = "Type a percentage (+10%), a difference (-20) or a new value (250)."
    if isinstance(what, Target) and what.table == "lanes" and len(draft.rates) > 2:
        hint += f" Or work it out from other columns, as in {draft.rates[2]} * 0.1 + 4."
    return hint


def _step(draft: Draft, what: Target | str) -> Change | Closing | Reopening | None:
    """Draws the rest of the form, and returns the edit that it describes, or None while no amount is typed."""
    if isinstance(what, Target):
        read_scope = pick_scope(draft, MENU, what)
        box = controls.kept(f"{MENU}-amount", "")
        text = controls.text("By or to", box, placeholder="+10%", live=True, width=2 * widgets.BOX_PIXELS)
        scope = read_scope()
        change = Change.typed(draft, what, scope, text) if text.strip() else None
        if change and change.repeats(draft):
            each = controls.kept(f"{MENU}-each-stage-{what}-{scope}", False)
            return replace(change, in_each_stage=controls.checkbox("In each of its stages", each))
        return change
    if what == CLOSE:
        return Closing(scopes.choose(draft, MENU, scopes.CLOSURES)())
    return Reopening(controls.select("Closed now", controls.kept(f"{MENU}-closed"), list(closures(draft))))
