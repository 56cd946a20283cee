"""A site's `max sources`, which is one number for all of its stages, products and periods.

In a draft with stages, any of the site's rows may give it. In a short draft, only the row without a product and a
period may.
"""

from __future__ import annotations

from dataclasses import replace

import pandas as pd

from bmtsp.model.schema import ANY, ONLY_STAGE
from bmtsp.model.tables.rule_descriptions import MAX_SOURCES
from bmtsp.model.tables.short_descriptions import SCOPE
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits.cells import appended


def max_sources(draft: Draft) -> pd.Series:
    """Returns the cell of each site that has one, by the site's name."""
    sites = draft.sites.reindex(columns=["site", MAX_SOURCES], fill_value="")
    given = sites[(sites != "").all(axis=1) & draft.is_format_3]
    return given.drop_duplicates("site").set_index("site")[MAX_SOURCES]


def with_max_sources(draft: Draft, texts: pd.Series) -> Draft:
    """Gives these cells to the sites that their index names. A blank one lifts the rule."""
    if texts.empty:
        return draft
    sites = draft.sites
    new = sites["site"].map(texts.to_dict())
    if draft.is_short:
        is_wide = sites[list(SCOPE)].isin(["", ANY]).all(axis=1)
        lacking = texts[(texts != "") & ~texts.index.isin(sites["site"][is_wide])]
        new = new.mask(new.notna() & ~is_wide, "")
    sites = sites.assign(**{MAX_SOURCES: sites[MAX_SOURCES].mask(new.notna(), new).astype("str")})
    if draft.is_short:
        sites = appended(sites, pd.DataFrame({"stage": ONLY_STAGE, "site": lacking.index, MAX_SOURCES: lacking.array}))
    return replace(draft, sites=sites)


def settled(draft: Draft) -> Draft:
    """Writes each site's number into all of its stages, or moves it to its row without a product and a period.

    It then outlasts the removal of a stage, product or period. A site whose rows disagree is left for the user.
    """
    if (given := max_sources(draft)).empty:
        return draft
    sites = draft.sites[draft.sites[MAX_SOURCES] != ""]
    agree = sites.groupby("site")[MAX_SOURCES].nunique() == 1
    edited = with_max_sources(draft, given[agree[given.index]])
    return draft if edited.sites.equals(draft.sites) else edited
