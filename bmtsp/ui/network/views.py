"""The tabs in which one stage is edited."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from bmtsp.ui import controls
from bmtsp.ui.network import VIEWS, amounts, lanes, matrices, pasting, products, sites, tariffs
from bmtsp.ui.session import Session


def show(session: Session, stage: str) -> None:
    views: dict[str, Callable[[Session, str], None]] = {
        "Matrices": matrices.show,
        "Sites": sites.show,
        "Lanes, with min and max": lanes.show,
        "Paste a matrix": pasting.show,
    }
    if session.draft.product_names or session.draft.period_names:
        views = {"Matrices": matrices.show, "Supply and demand": amounts.show} | views
    if session.draft.product_names:
        views["Sizes and recipes"] = products.show
    if len(session.draft.tariffs):
        views[tariffs.TAB] = tariffs.show
    controls.tabs(VIEWS, {name: partial(view, session, stage) for name, view in views.items()})
