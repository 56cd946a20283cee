"""Taking the decision on a candidate away from the solver, and giving it back."""

from __future__ import annotations

from dataclasses import replace

from bmtsp.model.schema import FORCED, OPENING
from bmtsp.workspace.draft import Draft


def forced(draft: Draft) -> dict[str, str]:
    """Returns `open` or `shut` for the name of each candidate that has been forced."""
    rows = draft.listed_charges
    rows = rows[rows[FORCED] != ""] if FORCED in rows else rows.iloc[:0].assign(**{FORCED: ""})
    return dict(zip(rows["site"], rows[FORCED], strict=True))


def force(draft: Draft, site: str, state: str) -> Draft:
    """Forces a candidate to the `state` `open` or `shut`. An empty state leaves it to the solver again."""
    charges = draft.charges if FORCED in draft.charges else draft.charges.assign(**{FORCED: ""})
    cells = charges[FORCED].mask((charges["charge"] == OPENING) & (charges["site"] == site), state)
    changed = replace(draft, charges=charges.assign(**{FORCED: cells}))
    return changed if (cells != "").any() else unforced(changed)


def unforced(draft: Draft) -> Draft:
    """Leaves every candidate to the solver again."""
    return replace(draft, charges=draft.charges.drop(columns=FORCED, errors="ignore"))
