"""Takes what is typed for one product or period into a draft's sites and lanes.

A typed cell goes into the row for exactly that product and period, which is added if there is none. A row whose last
value is cleared is removed, so that the wider rows hold again.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from bmtsp.errors import InputError
from bmtsp.model.schema import ONLY_STAGE
from bmtsp.model.tables.short_descriptions import SCOPE
from bmtsp.model.tables.specs import Holds
from bmtsp.model.tables.tariffs import DISTANCE
from bmtsp.workspace.draft import MADE, Draft, own_columns
from bmtsp.workspace.edits.cells import Matrix, appended, with_lane_sites
from bmtsp.workspace.inheritance import EVERYTHING, OF_ONE_PRODUCT, SUBJECT, Selection, positions, shown
from bmtsp.workspace.rule_columns import weighed_rates


def value_columns(draft: Draft, table: str) -> list[str]:
    """Returns the columns that can differ by product and period. A site's group, place and max sources cannot."""
    spec = draft.spec(table)
    if table == "sites":
        return [column.name for column in spec.holding(Holds.NUMBER, spec.header())]
    return [name for name in draft.lanes if name not in (*spec.key, *own_columns(draft.lanes))]


def with_cells(
    draft: Draft, table: str, column: str, at: pd.DataFrame, texts: pd.Series, keep_lanes: bool = False
) -> Draft:
    """Sets one column to `texts` at the rows of `at`, each of which names a site or lane, a product and a period.

    A lane that is left without any value is removed, unless `keep_lanes` is true.
    """
    if at.empty:
        return draft
    spec, at = draft.spec(table), at[[*SUBJECT[table], *SCOPE]].reset_index(drop=True)
    texts = texts.reset_index(drop=True)
    refuse_unknown(draft, at)
    if column in OF_ONE_PRODUCT and draft.product_names and ((at["product"] == "") & (texts != "")).any():
        raise InputError(f"A {column} belongs to one product. Choose the product first.")
    rows = draft.table(spec).copy(deep=False)
    position = positions(rows, at)
    labels = rows.index[position[position >= 0]]
    rows.loc[labels, column] = texts.to_numpy()[position >= 0]
    new = at.assign(**{column: texts}, **dict.fromkeys(spec.key_names(Holds.STAGE), ONLY_STAGE))
    new = new[(position < 0) & (texts != "")]
    draft = draft.with_table(spec, appended(rows, new))
    if table == "sites":
        return _without_empty_sites(draft, labels)
    return with_lane_sites(_without_empty_lanes(draft, labels, keep_lanes), new)


def refuse_unknown(draft: Draft, at: pd.DataFrame) -> None:
    """Raises an `InputError` if a product or period has gone since the table that was typed in was drawn."""
    for column, known in (("product", draft.product_names), ("period", draft.period_names)):
        for name in at[column][~at[column].isin(["", *known])].head(1):
            raise InputError(f'There is no longer a {column} called "{name}", so your last entry was not taken.')


def _without_empty_lanes(draft: Draft, labels: pd.Index, keep_lanes: bool) -> Draft:
    lanes, rows = draft.lanes, draft.lanes.loc[labels]
    values = rows[value_columns(draft, "lanes")] != ""
    if MADE in rows and DISTANCE in values and DISTANCE not in weighed_rates(draft) and not keep_lanes:
        values[DISTANCE] &= rows[MADE] == ""  # The tariff gave it, and not the user.
    empty = labels[~values.any(axis=1)]
    if keep_lanes and len(empty):
        is_last = positions(lanes.drop(index=empty), lanes.loc[empty, SUBJECT["lanes"]]) < 0
        lanes = lanes.copy(deep=False)
        lanes.loc[empty[is_last], list(SCOPE)] = ""
        empty = empty[~is_last]
    return replace(draft, lanes=lanes.drop(index=empty))


def _without_empty_sites(draft: Draft, labels: pd.Index) -> Draft:
    rows = draft.sites.loc[labels]
    is_empty = (rows[value_columns(draft, "sites")] == "").all(axis=1)
    return without_site_rows(draft, labels[is_empty & ~EVERYTHING.is_that_of(rows)])


def without_site_rows(draft: Draft, labels: pd.Index) -> Draft:
    """Removes these rows of the sites. Each site keeps a row, its place in the list, and details such as its group."""
    if labels.empty:
        return draft
    rest, gone = draft.sites.drop(index=labels), draft.sites.loc[labels]
    names = gone["site"][gone["site"] != ""].unique()
    firsts = draft.sites[draft.sites["site"].isin(names)].drop_duplicates("site")
    left = rest[rest["site"].isin(names)].drop_duplicates("site")
    heirs = firsts[["stage", "site"]].merge(left, how="left").fillna("").set_axis(firsts.index)
    for name in rest.columns.drop(draft.spec("sites").header()):
        given = gone[gone[name] != ""].drop_duplicates("site").set_index("site")[name]
        heirs[name] = heirs[name].where(heirs[name] != "", heirs["site"].map(given).astype("str").fillna(""))
    return replace(draft, sites=pd.concat([rest.drop(index=left.index), heirs.astype("str")]).sort_index())


@dataclass(frozen=True)
class SelectedMatrix(Matrix):
    """One criterion's rates for one mode, as they hold for the selected product and period."""

    selection: Selection = EVERYTHING

    def view(self, draft: Draft, origins: Sequence[str], destinations: Sequence[str]) -> pd.DataFrame:
        pairs = pd.MultiIndex.from_product([origins, destinations], names=["from", "to"]).to_frame(index=False)
        rates = shown(draft, "lanes", self.selection.of(pairs.assign(mode=self.mode)), [self.criterion])
        cells = rates.to_numpy().reshape(len(origins), len(destinations))
        return pd.DataFrame(cells, index=list(origins), columns=list(destinations), dtype="str")

    def with_rates(self, draft: Draft, rates: pd.DataFrame) -> Draft:
        at = self.selection.of(rates[["from", "to"]].assign(mode=self.mode))
        return with_cells(draft, "lanes", self.criterion, at, rates["rate"])

    def amounts(self, draft: Draft, column: str, sites: Sequence[str]) -> list[str] | None:
        if column in OF_ONE_PRODUCT and draft.product_names and not self.selection.product:
            return None
        return shown(draft, "sites", self.selection.of(pd.DataFrame({"site": sites})), [column])[column].tolist()

    def with_amounts(self, draft: Draft, column: str, amounts: pd.Series) -> Draft:
        return with_cells(draft, "sites", column, self.selection.of(pd.DataFrame({"site": amounts.index})), amounts)
