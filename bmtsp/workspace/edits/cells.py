"""Takes what is typed into the editors' tables and matrices into a draft."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from bmtsp.files.cells import numbers
from bmtsp.files.typed import typed_numbers
from bmtsp.model.expand.tariffs import as_cells
from bmtsp.model.schema import ANY, LANE_KEY, Floats
from bmtsp.model.tables.cells import as_numbers, as_text
from bmtsp.model.tables.coordinates import axis_of
from bmtsp.model.tables.descriptions import LANE_TABLE
from bmtsp.model.tables.handovers import is_handover
from bmtsp.model.tables.specs import Further, Holds, TableSpec
from bmtsp.model.tables.tariffs import DISTANCE
from bmtsp.workspace.closure_table import with_mode_renamed
from bmtsp.workspace.draft import MADE, Draft, fresh_label, own_columns
from bmtsp.workspace.draft_tables import DRAFT_TABLES
from bmtsp.workspace.rule_columns import rates_per_trip, weighed_rates


def appended(table: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """Returns the table with these rows at its end, under new labels. Cells that they lack are blank."""
    rows = rows.reindex(columns=table.columns).astype("str").fillna("")
    return pd.concat([table, rows.set_axis(fresh_label() + np.arange(len(rows)))])


def with_numbers(table: pd.DataFrame, column: str, labels: pd.Index, values: Floats) -> pd.DataFrame:
    """Returns a copy of the table with these numbers, as text, in the rows that have these labels."""
    texts = as_cells(pd.DataFrame({column: values}))[column]
    # `as_cells` is quick for a million lanes, but writes ten billion with an exponent, which nobody would type.
    with_exponent = texts.str.contains("e", regex=False).to_numpy()
    texts[with_exponent] = as_text(pd.Series(values[with_exponent])).array
    position = labels.get_indexer(table.index)
    cells = table[column].mask(position >= 0, texts.array.take(position, allow_fill=True, fill_value=""))
    return table.assign(**{column: cells})


def replace_rows(table: str, draft: Draft, before: pd.DataFrame, after: pd.DataFrame) -> Draft:
    """Puts the rows `after` in the place of the rows `before` in one table. Rows are known by their labels."""
    spec = draft.spec(table)
    whole, signed = draft.table(spec), signed_columns(spec, draft, after.columns)
    amounts = [column.name for column in spec.holding(Holds.NUMBER, after.columns)]
    after = after.assign(**{name: typed_numbers(after[name], rates=name in signed) for name in (*amounts, *signed)})
    rows = pd.concat([whole.drop(index=before.index, errors="ignore"), after]).sort_index()
    if len(rows.columns) > len(whole.columns):
        rows = rows.fillna("")
    edited = draft.with_table(spec, rows)
    for column in _mode_columns(spec):
        edited = _with_renamed_modes_closed(draft, edited, before[column], after[column])
    return with_lane_sites(edited, after) if table == LANE_TABLE.name else edited


def modes_of(draft: Draft) -> set[str]:
    """Returns the modes of the lanes and the names of the tariffs, which are the modes of the lanes that they make."""
    return {mode for spec in DRAFT_TABLES for name in _mode_columns(spec) for mode in draft.table(spec)[name].unique()}


def _mode_columns(spec: TableSpec) -> list[str]:
    return [column.name for column in spec.holding(Holds.MODE) if column.introduces]


def without_closures_of(draft: Draft, modes: Collection[str]) -> Draft:
    """Returns the draft without the closures that name one of these modes."""
    stale = draft.closures["mode"].isin(modes)
    return replace(draft, closures=draft.closures[~stale]) if stale.any() else draft


def _with_renamed_modes_closed(draft: Draft, edited: Draft, before: pd.Series, after: pd.Series) -> Draft:
    """Lets a closure follow its mode or tariff when an unused name is typed over that."""
    if draft.closures.empty:
        return edited
    closures = draft.closures
    open_modes = {"", ANY} | (modes_of(draft) - set(closures["mode"]))
    pairs = pd.concat([before, after], axis=1, join="inner").drop_duplicates().itertuples(index=False)
    renamed = [(old, new) for old, new in pairs if old not in ("", ANY, new) and new not in open_modes]
    for old, new in renamed:
        closures = with_mode_renamed(closures, old, new)
    return without_closures_of(replace(edited, closures=closures), {old for old, _ in renamed} - modes_of(edited))


def signed_columns(spec: TableSpec, draft: Draft, header: Iterable[str]) -> list[str]:
    """Returns those of a table's columns that hold rates, coefficients or coordinates, and not amounts.

    Their numbers may be negative, and may be typed as percentages.
    """

    def is_signed(name: str) -> bool:
        if name in spec.names:
            return spec[name].holds is Holds.RATE
        if spec.further is Further.RATES:
            return name in draft.rates or name in rates_per_trip(draft).values()
        return spec.further is Further.RATE_PARTS or (spec.further is Further.DETAILS and bool(axis_of(name)))

    return list(filter(is_signed, header))


def with_lane_sites(draft: Draft, lanes: pd.DataFrame) -> Draft:
    """Adds the sites that these lanes name, and that their stages do not list yet."""
    pairs = [[LANE_TABLE[end].stage_in, end] for end in LANE_TABLE.key_names(Holds.SITE)]
    ends = [lanes[pair].set_axis(["stage", "site"], axis=1) for pair in pairs]
    named = pd.concat([end[(end != "").all(axis=1)] for end in ends])
    listed = draft.sites[["stage", "site"]].drop_duplicates()
    new = pd.concat([listed, named], ignore_index=True).drop_duplicates()
    new = new[new.index >= len(listed)]
    return replace(draft, sites=appended(draft.sites, new)) if len(new) else draft


def is_outside_stages(lanes: pd.DataFrame) -> pd.Series:
    """Says which of a draft's lanes belong to no one stage: the handovers, and new ones that have no stages yet."""
    return is_handover(lanes) | (lanes["stage"] == "")


def lanes_in(draft: Draft, stage: str) -> pd.DataFrame:
    """Returns the lanes that start and end in this stage."""
    return draft.lanes[(draft.lanes["stage"] == stage) & (draft.lanes["to_stage"] == stage)]


@dataclass(frozen=True)
class Matrix:
    """One column of the lanes, which holds rates per unit or per trip, for one stage and mode."""

    stage: str
    mode: str
    criterion: str

    def view(self, draft: Draft, origins: Sequence[str], destinations: Sequence[str]) -> pd.DataFrame:
        """Returns the rates with a row per origin and a column per destination, blank where there is no lane."""
        lanes = self._lanes(draft)
        row, column = pd.Index(origins).get_indexer(lanes["from"]), pd.Index(destinations).get_indexer(lanes["to"])
        shown = (row >= 0) & (column >= 0)
        cells = np.full((len(origins), len(destinations)), "", object)
        cells[row[shown], column[shown]] = lanes[self.criterion][shown]
        return pd.DataFrame(cells, index=list(origins), columns=list(destinations), dtype="str")

    def edited(self, draft: Draft, before: pd.DataFrame, after: pd.DataFrame) -> Draft:
        """Takes into the draft the cells that differ between two views. A mark such as `-` clears a rate."""
        row, column = np.nonzero((before != after).to_numpy())
        rates = typed_numbers(pd.Series(after.to_numpy()[row, column], dtype="str"), rates=True)
        rates = rates.where(~numbers.is_mark(rates), "")
        return self.with_rates(
            draft, pd.DataFrame({"from": after.index[row], "to": after.columns[column], "rate": rates})
        )

    def with_rates(self, draft: Draft, rates: pd.DataFrame) -> Draft:
        """Sets rates from a table with the columns `from`, `to` and `rate`, and adds the lanes that are new.

        A lane that is left with no rate and no limit is removed.
        """
        own = self._lanes(draft).drop_duplicates(["from", "to"], keep="last")
        match = pd.MultiIndex.from_frame(own[["from", "to"]]).get_indexer(
            pd.MultiIndex.from_frame(rates[["from", "to"]])
        )
        lanes, labels = draft.lanes.copy(deep=False), own.index[match[match >= 0]]
        lanes.loc[labels, self.criterion] = rates["rate"].to_numpy()[match >= 0]
        derived = own_columns(lanes) + [DISTANCE] * (MADE in lanes and DISTANCE not in weighed_rates(draft))
        empty = (lanes.loc[labels].drop(columns=[*LANE_KEY, *derived], errors="ignore") == "").all(axis=1)
        new = rates[(match < 0) & (rates["rate"] != "").to_numpy()]
        hidden = {"stage": self.stage, "mode": self.mode, "to_stage": self.stage}
        new = new.rename(columns={"rate": self.criterion}).assign(**hidden)
        return with_lane_sites(replace(draft, lanes=appended(lanes.drop(index=labels[empty]), new)), new)

    def amounts(self, draft: Draft, column: str, sites: Sequence[str]) -> list[str] | None:
        """Returns the supplies or demands of these sites, or None if the matrix has no such margin.

        It has none if the margin is empty and handovers bring or take the goods in its place.
        """
        cells = draft.sites[draft.sites["stage"] == self.stage].drop_duplicates("site").set_index("site")[column]
        values, other = as_numbers(cells)
        handed_over = draft.lanes["to_stage" if column == "supply" else "stage"][is_handover(draft.lanes)] == self.stage
        is_empty = not (other | (np.nan_to_num(values) != 0)).any()
        return None if is_empty and handed_over.any() else cells[list(sites)].tolist()

    def with_amounts(self, draft: Draft, column: str, amounts: pd.Series) -> Draft:
        """Sets the supplies or demands from `amounts`, whose index has the sites' names."""
        if amounts.empty:
            return draft
        sites = draft.sites
        new = sites["site"].map(amounts.to_dict())
        cells = sites[column].mask((sites["stage"] == self.stage) & new.notna(), new).astype("str")
        return replace(draft, sites=sites.assign(**{column: cells}))

    def _lanes(self, draft: Draft) -> pd.DataFrame:
        lanes = lanes_in(draft, self.stage)
        return lanes[lanes["mode"] == self.mode]
