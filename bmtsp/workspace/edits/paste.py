"""Puts a matrix that was copied from a spreadsheet or a page of text into a draft."""

from __future__ import annotations

from dataclasses import replace

import pandas as pd

from bmtsp import words
from bmtsp.files.pasted import read_bare_matrix, read_pasted_matrix
from bmtsp.files.pasted_text import bare_block, with_tabs
from bmtsp.notices import Code, Notice
from bmtsp.spelling import fold
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits.cells import Matrix, lanes_in
from bmtsp.workspace.edits.structure import add_sites
from bmtsp.workspace.views.sides import sides_of, with_sides


def paste_matrix(draft: Draft, matrix: Matrix, text: str, decimal: str | None = None) -> tuple[Draft, list[str]]:
    """Returns the draft with the pasted rates, and the notices on how they were read.

    Blank cells clear their rates, which closes a lane unless it inherits one. The margins set supply and demand.
    """
    stage, sites = matrix.stage, draft.sites_in(matrix.stage)
    if rows := bare_block(text, sites):
        pasted = read_bare_matrix(rows, [sides_of(draft, stage), (sites, sites)], decimal)
    else:
        pasted = read_pasted_matrix(with_tabs(text, sites), draft.sites[draft.sites["stage"] == stage], decimal)
    names, known = set(sites), {fold(name): name for name in sites}

    def site(name: str) -> str:
        return name if name in names else known.setdefault(fold(name), name)

    origins, destinations = [site(name) for name in pasted.origins], [site(name) for name in pasted.destinations]
    rates = pasted.rates.assign(**{end: pasted.rates[end].map(site).astype("str") for end in ("from", "to")})
    if new := [name for name in dict.fromkeys(origins + destinations) if name not in names]:
        if names.isdisjoint(origins + destinations) and _is_untouched(draft, stage):
            draft = replace(draft, sites=draft.sites[draft.sites["stage"] != stage])
        draft = add_sites(draft, stage, new)
        pasted.notices.append(Notice.note(f"New in {words.stage(stage)}: {words.listing(new)}.", Code.ADDED))
    old = lanes_in(draft, stage)
    old = old.loc[old["from"].isin(origins) & old["to"].isin(destinations), ["from", "to"]].assign(rate="")
    draft = matrix.with_rates(draft, pd.concat([rates, old], ignore_index=True).drop_duplicates(["from", "to"]))
    for margin in pasted.margins:
        amount = margin.columns[1]
        draft = matrix.with_amounts(draft, amount, margin[amount].set_axis(margin["site"].map(site)))
    return with_sides(draft, stage, origins, destinations), list(map(str, pasted.notices))


def _is_untouched(draft: Draft, stage: str) -> bool:
    """Says whether a stage has nothing but names, as after a blank start, so that pasted names may replace them."""
    sites = draft.listed_sites
    cells = sites[sites["stage"] == stage].drop(columns=["stage", "site"])
    return not (cells != "").any(axis=None) and not (draft.lanes[["stage", "to_stage"]] == stage).any(axis=None)
