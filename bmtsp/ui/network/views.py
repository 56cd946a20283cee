"""The tabs in which one stage is edited."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from bmtsp.ui import controls
from bmtsp.ui.network import VIEWS, lanes, matrices, pasting, sites, tariffs
from bmtsp.ui.session import Session


def show(session: Session, stage: str) -> None:
    views: dict[str, Callable[[Session, str], None]] = {
        "Matrices": matrices.show,
        "Sites": sites.show,
        "Lanes, with min and max": lanes.show,
        "Paste a matrix": pasting.show,
    }
    if len(session.draft.tariffs):
        views[tariffs.TAB] = tariffs.show
    controls.tabs(VIEWS, {name: partial(view, session, stage) for name, view in views.items()})
