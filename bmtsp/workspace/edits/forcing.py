"""Taking the decision on a candidate away from the solver, and giving it back."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from bmtsp.model.schema import ANY, FORCED, OPENING
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits.cells import appended
from bmtsp.workspace.edits.scoped_charges import sites_called


def forced(draft: Draft) -> dict[str, str]:
    """Returns `open` or `shut` for the name of each candidate that has been forced."""
    rows = draft.listed_charges
    rows = rows[rows[FORCED] != ""] if FORCED in rows else rows.iloc[:0].assign(**{FORCED: ""})
    pairs = zip(rows["site"], rows[FORCED], strict=True)
    return {site: state for name, state in pairs for site in (sites_called(draft, name) if draft.is_short else [name])}


def force(draft: Draft, site: str, state: str) -> Draft:
    """Forces a candidate to the `state` `open` or `shut`. An empty state leaves it to the solver again."""
    states, draft = forced(draft) | {site: state}, unforced(draft)
    if not (states := {name: own for name, own in states.items() if own}):
        return draft
    charges = draft.charges
    is_opening = charges["charge"].str.lower() == OPENING
    # A site that is a candidate only through its group gets a row of its own, which adds nothing to its charge.
    unlisted = [name for name in states if name not in set(charges["site"][is_opening])]
    rows = pd.DataFrame({"charge": OPENING, "stage": ANY, "site": unlisted, **dict.fromkeys(draft.rates, "0")})
    cells = charges["site"].map(states).where(is_opening).fillna("").astype("str")
    rows[FORCED] = [states[name] for name in unlisted]
    return replace(draft, charges=appended(charges.assign(**{FORCED: cells}), rows))


def unforced(draft: Draft) -> Draft:
    """Leaves every candidate to the solver again, and drops the rows that served only to force a site of a group."""
    charges = draft.charges
    if draft.is_short and FORCED in charges:
        is_opening = charges["charge"].str.lower() == OPENING
        names = charges["site"][is_opening].unique()
        in_groups = {site for name in names for site in sites_called(draft, name) if site != name}
        is_free = np.all([charges[rate].isin(["", "0"]) for rate in draft.rates if rate in charges], axis=0)
        charges = charges[~(is_opening & is_free & (charges[FORCED] != "") & charges["site"].isin(in_groups))]
    return replace(draft, charges=charges.drop(columns=FORCED, errors="ignore"))
