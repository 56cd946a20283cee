"""Taking the decision on a candidate away from the solver, and giving it back."""

from __future__ import annotations

from dataclasses import replace

import pandas as pd

from bmtsp.model.schema import ANY, FORCED, OPENING
from bmtsp.model.tables.rule_descriptions import LEVEL
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits.cells import appended
from bmtsp.workspace.edits.scope import sites_called
from bmtsp.workspace.edits.sizes import is_opening
from bmtsp.workspace.rule_columns import rule_columns


def forced(draft: Draft) -> dict[str, str]:
    """Returns `open` or `shut` for the name of each candidate that has been forced."""
    rows = draft.listed_charges
    rows = rows[rows[FORCED] != ""] if FORCED in rows else rows.iloc[:0].assign(**{FORCED: ""})
    pairs = zip(rows["site"], rows[FORCED], strict=True)
    return {site: state for name, state in pairs for site in sites_called(draft, name)}


def force(draft: Draft, site: str, state: str) -> Draft:
    """Forces a candidate to the `state` `open` or `shut`. An empty state leaves it to the solver again."""
    states, draft = forced(draft) | {site: state}, unforced(draft)
    if not (states := {name: own for name, own in states.items() if own}):
        return draft
    charges = draft.charges
    openings = is_opening(charges)
    # A site that is a candidate only through its group gets a row of its own. That adds nothing to its charge, and
    # takes one of the group's levels, as a row without one would be a further size.
    unlisted = [name for name in states if name not in set(charges["site"][openings])]
    rows = pd.DataFrame({"charge": OPENING, "stage": ANY, "site": unlisted, **dict.fromkeys(draft.rates, "0")})
    rows[FORCED] = [states[name] for name in unlisted]
    if LEVEL in rule_columns(draft, "charges"):
        levels = dict(_through_groups(draft))
        rows[LEVEL] = [levels.get(name, "") for name in unlisted]
    cells = charges["site"].map(states).where(openings).fillna("").astype("str")
    return replace(draft, charges=appended(charges.assign(**{FORCED: cells}), rows))


def unforced(draft: Draft) -> Draft:
    """Leaves every candidate to the solver again, and drops the rows that served only to force a site of a group."""
    charges = draft.charges
    if draft.is_format_3 and FORCED in charges:
        cells = charges.reindex(columns=["site", LEVEL, "min", "max", *draft.rates], fill_value="")
        is_free = cells[draft.rates].isin(["", "0"]).all(axis=1) & (cells[["min", "max"]] == "").all(axis=1)
        in_groups = pd.MultiIndex.from_frame(cells[["site", LEVEL]]).isin(_through_groups(draft))
        charges = charges[~(is_opening(charges) & is_free & (charges[FORCED] != "") & in_groups)]
    return replace(draft, charges=charges.drop(columns=FORCED, errors="ignore"))


def _through_groups(draft: Draft) -> list[tuple[str, str]]:
    """Returns each pair of a site and a level in which it can open by a row for its group, or for all sites."""
    charges = draft.listed_charges
    rows = charges[is_opening(charges)].reindex(columns=["site", LEVEL], fill_value="").drop_duplicates()
    return [(site, level) for name, level in rows.to_numpy() for site in sites_called(draft, name) if site != name]
