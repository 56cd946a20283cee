"""Edits to a draft's lists of products and periods. `kind` is `product` or `period` throughout."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from bmtsp import words
from bmtsp.errors import InputError
from bmtsp.model.schema import ANY, ONLY_STAGE, OPENING
from bmtsp.model.tables.cells import as_numbers
from bmtsp.model.tables.handovers import is_handover
from bmtsp.model.tables.short_descriptions import EACH
from bmtsp.model.tables.specs import Holds
from bmtsp.notices import Code
from bmtsp.workspace.draft import Draft, with_columns
from bmtsp.workspace.draft_tables import SHORT_DRAFT_TABLES
from bmtsp.workspace.edits import max_sources, mentions, structure
from bmtsp.workspace.edits.cells import appended
from bmtsp.workspace.edits.exceptions import with_cells, without_site_rows
from bmtsp.workspace.edits.rules import with_further_columns_set_apart
from bmtsp.workspace.edits.scope import sites_called
from bmtsp.workspace.inheritance import OF_ONE_PRODUCT
from bmtsp.workspace.rule_columns import rule_columns

HOLDS = {"product": Holds.PRODUCT, "period": Holds.PERIOD}


def names_of(draft: Draft, kind: str) -> tuple[str, ...]:
    return draft.product_names if kind == "product" else draft.period_names


def add(draft: Draft, kind: str, names: Sequence[str]) -> Draft:
    """Adds products or periods at the end of their list. A draft with stages must have only one.

    The demands and stocks so far become those of the first product. All else holds for all products in every period.
    """
    if len(draft.stages) > 1:
        raise InputError(f"A network with {kind}s has no stages. Turn the stages into products or periods first.")
    draft, is_first = _as_short(draft), not names_of(draft, kind)
    draft = _listed(draft, kind, names)
    for column in OF_ONE_PRODUCT if kind == "product" and is_first else ():
        rows = draft.sites[(draft.sites[column] != "") & (draft.sites["site"] != "")]
        draft = with_cells(draft, "sites", column, rows.assign(product=draft.product_names[0]), rows[column])
        draft = with_cells(draft, "sites", column, rows, pd.Series("", rows.index, "str"))
    return draft


def rename(draft: Draft, kind: str, old: str, name: str) -> Draft:
    return mentions.name_changed(draft, HOLDS[kind], old, _new_name(name, names_of(draft, kind), kind))


def copy(draft: Draft, kind: str, old: str, name: str) -> Draft:
    """Adds a product or period with a copy of all that is said about `old` alone. Links are not copied."""
    return mentions.rows_copied(draft, kind, old, _new_name(name, names_of(draft, kind), kind))


def remove(draft: Draft, kind: str, name: str) -> Draft:
    """Removes a product or period with the rows that name it. Link terms that name it stay, and are then reported."""
    draft = without_site_rows(draft, draft.sites.index[draft.sites[kind] == name])
    return mentions.name_removed(draft, HOLDS[kind], name)


def move(draft: Draft, kind: str, name: str, steps: int) -> Draft:
    """Moves a product or period so many places towards the end of its list, or towards the start if negative."""
    spec = draft.spec(f"{kind}s")
    table = draft.table(spec)
    order = list(range(len(table)))
    for place in (place for place, own in enumerate(table[kind]) if own == name):
        order.insert(max(place + steps, 0), order.pop(place))
    return draft.with_table(spec, table.take(order).set_axis(table.index))


def from_stages(draft: Draft, kind: str) -> Draft:
    """Turns each stage into a product or a period. Raises an `InputError` if the network would mean something else."""
    if draft.is_short:
        return draft
    if len(handovers := draft.lanes[is_handover(draft.lanes)]):
        why = "one product would turn into another" if kind == "product" else "between periods they go as stock"
        raise InputError(
            f"The stages cannot become {kind}s, as the lane {words.lane(handovers.iloc[0])} hands goods from one "
            f"to another, and {why}. Remove the handovers on the Constraints page first."
        )
    _refuse_other_sizes(draft, kind)
    short = _with_short_columns(draft)
    for spec in (spec for spec in short.specs if "stage" in spec.names):
        table = short.table(spec)
        names = table["stage"].replace(ANY, "")
        if spec.name == "charges":  # A site is opened once, for all products and periods.
            names = names.mask(table["charge"].str.lower() == OPENING, "")
        if spec.name == "closures":
            names = table["stage"]  # A closure says "any" with a star.
        short = short.with_table(spec, table.assign(**{kind: names}))
    return max_sources.settled(_listed(_in_one_stage(short), kind, draft.stages))


def _refuse_other_sizes(draft: Draft, kind: str) -> None:
    """Refuses if the min or max of a size, which holds in each of its site's stages, would bound something else."""
    charges, stages = draft.listed_charges, draft.sites.groupby("site")["stage"].nunique()
    for side in (side for side in ("min", "max") if side in rule_columns(draft, "charges")):
        for site in (site for name in charges["site"][charges[side] != ""] for site in sites_called(draft, name)):
            if kind == "product" and stages[site] > 1:
                why = "all products together"
            elif kind == "period" and side == "min" and stages[site] < len(draft.stages):
                why = "every period, also those that the site is no part of"
            else:
                continue
            raise InputError(
                f"The stages cannot become {kind}s, as the {side} of a size of {site} holds in each of its stages, "
                f"and would then hold for {why}. Clear it under Sites first."
            )


def _listed(draft: Draft, kind: str, names: Sequence[str]) -> Draft:
    new: list[str] = []
    for name in names or [""]:
        new.append(_new_name(name, (*names_of(draft, kind), *new), kind))
    spec = draft.spec(f"{kind}s")
    return draft.with_table(spec, appended(draft.table(spec), pd.DataFrame({kind: new, "size": "1"})))


def _new_name(name: str, taken: Sequence[str], kind: str) -> str:
    name = structure.new_name(name, taken, kind)
    if kind == "period" and name == EACH:
        raise InputError(f'"{EACH}" has a meaning in links. Give the period another name.', code=Code.UNUSABLE_NAME)
    return name


def _as_short(draft: Draft) -> Draft:
    return draft if draft.is_short else _in_one_stage(_with_short_columns(draft))


def _in_one_stage(draft: Draft) -> Draft:
    for spec in draft.specs:
        stages = {column.name: ANY if column.wildcard else ONLY_STAGE for column in spec.holding(Holds.STAGE)}
        draft = draft.with_table(spec, draft.table(spec).assign(**stages).astype("str"))
    return replace(draft, stages=(ONLY_STAGE,))


def _with_short_columns(draft: Draft) -> Draft:
    """Gives a draft with stages the columns of the short tables, so that each of its cells means what it did."""
    half_rated = draft.lanes[draft.unfinished & (draft.lanes[draft.rates] != "").any(axis=1)]
    if len(half_rated) and not draft.unfinished.all():
        raise InputError(
            f"The lane {words.lane(half_rated.iloc[0], len(draft.stages) > 1)} is closed while it is half typed, but "
            "with products or periods one rate opens a lane. Finish it or remove it first."
        )
    draft = with_further_columns_set_apart(draft)
    for spec in SHORT_DRAFT_TABLES:
        table = draft.table(spec)
        header = spec.header(draft.rated_criteria if spec.name == "lanes" else (), given=table.columns)
        draft = draft.with_table(spec, with_columns(table, list(dict.fromkeys([*header, *table]))))
    # A supply of 0 for all products together would keep a site from making any that it is given later.
    sites = draft.sites
    amounts = {name: sites[name].mask(as_numbers(sites[name])[0] == 0, "") for name in ("supply", "demand")}
    return replace(draft, sites=sites.assign(**amounts), is_short=True, has_rules=False)
