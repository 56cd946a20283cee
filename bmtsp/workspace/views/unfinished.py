"""What is left to fill in. An unfinished network is no error."""

from __future__ import annotations

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.model.schema import ANY
from bmtsp.model.tables.handovers import is_handover
from bmtsp.workspace.draft import SIDE, Draft
from bmtsp.workspace.edits import renamed_places
from bmtsp.workspace.edits.tariffs import tariffs_without
from bmtsp.workspace.inheritance import ScopedCells, named
from bmtsp.workspace.rule_columns import weighed_rates
from bmtsp.workspace.views.sides import DESTINATION, ORIGIN

MOST_NAMED = 3


def missing(draft: Draft) -> list[str]:
    """Returns phrases for what must be given before there is anything to solve."""
    sites, needs = draft.listed_sites, []
    if draft.unfinished.all() or (draft.is_short and (draft.lanes[draft.rates] == "").all(axis=None)):
        how = ", which applying the tariffs gives" if len(draft.tariffs) else ""
        needs.append(f"the {words.listing(weighed_rates(draft)) or 'ends'} of the lanes{how}")
    needs += [
        plural for name, plural in (("supply", "the supplies"), ("demand", "the demands")) if (sites[name] == "").all()
    ]
    for row in sites[sites["site"] == ""].head(1).to_dict("records"):
        needs.append(f"a name for the new site{words.scope(row) if draft.is_short else ''}")
    return needs + _missing_from_links(draft.links[_is_begun(draft.links)])


def gaps(draft: Draft) -> list[str]:
    """Returns sentences on the blanks that count as a closed lane or as 0, but look like an oversight."""
    sentences, staged = [], len(draft.stages) > 1
    lanes = draft.lanes[draft.unfinished]
    lanes = lanes[(lanes["from"] != "") | (lanes["to"] != "")]
    if len(lanes):
        names = [
            words.lane(row.replace({"": "?"}).to_dict() | {"mode": row["mode"]}, staged)
            for _, row in lanes.head(MOST_NAMED).iterrows()
        ]
        rates = [] if draft.is_short else draft.rated_criteria
        needed = " and ".join(["both ends", *(["both rates"] if rates[1:] else [f"the {name}" for name in rates])])
        sentences.append(f"Closed until {needed} are filled in: {words.some(names, len(lanes))}.")
    if lacking := (~draft.recipes.isin(["", ANY])).any(axis=1).sum() - len(draft.listed_recipes):
        sentences.append(
            f"Not counted until it has a product, an input and an amount: {words.count(lacking, 'recipe')}."
        )
    begun = (draft.charges.drop(columns="stage") != "").any(axis=1).sum()
    if lacking := begun - len(draft.listed_charges):
        sentences.append(f"Not counted until it has a kind, a site and a rate: {words.count(lacking, 'charge')}.")
    if empty := int((~_is_begun(draft.links)).sum()):
        sentences.append(f"Not counted until it has the name of its link: {words.count(empty, 'term')}.")
    for name in draft.criteria:
        if free := tariffs_without(draft, name):
            modes = words.listing(free, MOST_NAMED)
            sentences.append(f"The {name} of lanes by {modes} is 0, as it is blank in their tariffs.")
    for name in weighed_rates(draft):
        if name not in draft.criteria and (count := _open_without(draft, name)):
            sentences.append(f"The {name} counts as 0 on {words.count(count, 'lane')}, where it is blank.")
    sentences += renamed_places.sentences(draft)
    if SIDE in draft.sites:
        for side, amount in ((ORIGIN, "supply"), (DESTINATION, "demand")):
            sites = draft.sites[(draft.sites[SIDE] == side) & (draft.sites[amount] == "")]
            if draft.is_short:
                given = draft.sites["site"][draft.sites[amount] != ""].unique()
                sites = sites[~sites["site"].isin(given)].drop_duplicates("site")
            if len(sites) and not is_handover(draft.lanes).any():
                names = [words.site(row, staged) for row in sites.head(MOST_NAMED).to_dict("records")]
                sentences.append(f"No {amount} yet for {words.some(names, len(sites))}.")
    return sentences


def _open_without(draft: Draft, rate: str) -> int:
    """Counts the lanes that are open although they lack this rate. Handovers need none."""
    if not draft.is_short:
        return int(((draft.lanes[rate] == "") & ~draft.unfinished & ~is_handover(draft.lanes)).sum())
    cells = ScopedCells(draft, "lanes")
    return int(named(named(cells.exists & np.isnan(cells.in_force(rate)), 1), 2).any(axis=(1, 2)).sum())


def _is_begun(links: pd.DataFrame) -> pd.Series:
    """Says which terms have anything typed over the stars and the coefficient of 1 that a new row starts with."""
    narrows = ~links.drop(columns="coefficient").isin(["", ANY]).all(axis=1)
    return narrows | ~links["coefficient"].isin(["", "1"])


def _missing_from_links(links: pd.DataFrame) -> list[str]:
    needs = ["a name for the new link"] if (links["link"] == "").any() else []
    links = links[links["link"] != ""]
    for column, what in (("relation", "a relation"), ("rhs", "a limit")):
        given = (links[column] != "").groupby(links["link"], sort=False).any()
        if not given.all():
            needs.append(f"{what} for the link {words.quoted(given.index[~given], MOST_NAMED)}")
    return needs
