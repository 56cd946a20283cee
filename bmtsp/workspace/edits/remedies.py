"""Lets demand go unmet at a penalty, as a way out when no plan can meet it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.errors import InputError
from bmtsp.model.schema import ANY, HANDLING, SHORTFALL, SUPPLY, Pair
from bmtsp.model.tables.cells import as_numbers
from bmtsp.model.tables.short_descriptions import HOLDING
from bmtsp.notices import Code
from bmtsp.workspace.draft import Draft, with_columns
from bmtsp.workspace.edits.cells import appended

USUAL_LEGS = 3


def usual_penalties(draft: Draft) -> Pair:
    """Suggests a penalty in each criterion: a power of ten above the dearest lane and charge in every stage.

    In a short draft the goods are taken to travel `USUAL_LEGS` lanes, and to be held in every period.
    """
    legs = USUAL_LEGS if draft.is_short else len(draft.stages)

    def penalty(name: str) -> float:
        paid = draft.charges[draft.charges["charge"].isin([SUPPLY, HANDLING])]
        columns = (table[name] for table in (draft.lanes, paid) if name in table)
        dearest = sum(np.nanmax(np.abs(as_numbers(column)[0]), initial=0) for column in columns)
        held = draft.charges[draft.charges["charge"] == HOLDING].reindex(columns=[name], fill_value="")[name]
        most = legs * dearest + len(draft.period_names) * np.nanmax(np.abs(as_numbers(held)[0]), initial=0)
        return float(10 ** np.ceil(np.log10(2 * most))) if most else 0.0

    first, second = map(penalty, draft.criteria)
    return first, second


def with_shortfall(draft: Draft, stages: Sequence[str], penalties: Pair) -> Draft:
    """Lets every site of these stages fall short. In a criterion that is maximised, the penalty is subtracted.

    A criterion that is no rate, such as the goods lost or the open sites, gets no penalty.
    """
    if min(penalties) < 0:
        raise InputError("Give each penalty as 0 or more.", code=Code.OUT_OF_RANGE)
    rates = {
        name: words.exact(0.0 - penalty if name in draft.maximise else penalty)
        for name, penalty in zip(draft.criteria, penalties, strict=True)
        if name in draft.rates
    } or dict.fromkeys(draft.rates[:1], "0")
    rows = pd.DataFrame({"charge": SHORTFALL, "stage": list(stages), "site": ANY, **rates})
    return replace(
        draft,
        charges=appended(with_columns(draft.charges, draft.charges.columns.union(rows.columns, sort=False)), rows),
    )
