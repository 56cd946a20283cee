"""The sites or the lanes of a draft with products or periods, once each, as they hold for a selection."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass

import pandas as pd

from bmtsp import words
from bmtsp.errors import InputError
from bmtsp.files.typed import typed_numbers
from bmtsp.model.schema import ONLY_STAGE
from bmtsp.model.tables.rule_descriptions import MAX_SOURCES
from bmtsp.model.tables.short_descriptions import LEAD_PERIODS, LOSS_SHARE, SCOPE, STORAGE
from bmtsp.model.tables.specs import Holds
from bmtsp.workspace.draft import SIDE, Draft
from bmtsp.workspace.edits import max_sources, structure
from bmtsp.workspace.edits.cells import replace_rows, signed_columns
from bmtsp.workspace.edits.exceptions import refuse_unknown, value_columns, with_cells
from bmtsp.workspace.edits.rule_mentions import groups_followed
from bmtsp.workspace.inheritance import (
    EVERYTHING,
    OF_NO_PERIOD,
    OF_ONE_PRODUCT,
    SUBJECT,
    Selection,
    positions,
    shown,
    unmarked,
)
from bmtsp.workspace.rule_columns import weighed_rates


@dataclass(frozen=True)
class Listing:
    """A list with a line for each site or lane, which stands for all of its rows in the draft's `table`.

    A row that is still being typed has a line of its own, so that it never changes a site or lane that it resembles.
    """

    table: str
    selection: Selection = EVERYTHING

    def columns(self, draft: Draft) -> list[str]:
        """Returns the columns of values that make sense for the selection, and any other that is filled in for it."""
        rows, values = self._rows(draft), value_columns(draft, self.table)
        unfit: list[str] = []
        if not draft.period_names:
            unfit += [STORAGE, LEAD_PERIODS, *OF_NO_PERIOD, *([LOSS_SHARE] if self.table == "sites" else [])]
        if draft.product_names and not self.selection.product:
            unfit += OF_ONE_PRODUCT
        if self.selection.period:
            unfit += OF_NO_PERIOD
        own = rows[self.selection.is_that_of(rows)]
        if not draft.period_names:  # Stock without periods is rare, but whoever has it needs its columns throughout.
            own = rows if self.selection.product or not draft.product_names else own
        first = [name for name in weighed_rates(draft) if name in values]
        return [name for name in dict.fromkeys([*first, *values]) if name not in unfit or (own[name] != "").any()]

    def header(self, draft: Draft) -> list[str]:
        """Returns all the columns of the list."""
        return [*self._subject, *self.columns(draft), *self._details(draft)]

    def view(self, draft: Draft) -> pd.DataFrame:
        """Returns the list, in which each line has the label of the first row that it stands for."""
        rows, columns, is_loose = self._rows(draft), self.columns(draft), self._is_loose(draft)
        loose = rows[is_loose]
        loose = loose[self.selection.is_that_of(loose) | ~self._has_values(draft, loose)]
        lines = rows.loc[~is_loose, self._subject].drop_duplicates()
        lines = lines.join(shown(draft, self.table, self.selection.of(lines), columns))
        for name in self._details(draft):
            given = rows.loc[rows[name] != "", ["site", name]].drop_duplicates("site").set_index("site")[name]
            lines[name] = lines["site"].map(given).fillna("")
        return pd.concat([lines, loose[lines.columns]]).sort_index().astype("str")

    def edited(self, draft: Draft, before: pd.DataFrame, after: pd.DataFrame) -> Draft:
        """Takes into the draft the cells that differ between two views, and the lines that were added or deleted."""
        refuse_unknown(draft, pd.DataFrame([self.selection._asdict()]))
        loose = self._rows(draft).index[self._is_loose(draft)]
        for label in before.index.difference(after.index):
            draft = self._removed(draft, label, before.loc[label], label in loose)
        lines = after.index.intersection(before.index).difference(loose)
        was, now = before.loc[lines], after.loc[lines]
        for name in now.columns.drop(self._subject):
            if not (changed := was[name] != now[name]).any():
                continue
            if name in self._details(draft):
                draft = self._with_details(draft, name, was[changed], now[name][changed])
            else:
                texts = typed_numbers(unmarked(now[name][changed]), rates=name in self._signed(draft))
                at = self.selection.of(was.loc[changed, self._subject])
                draft = with_cells(draft, self.table, name, at, texts, keep_lanes=True)
        renamed = (was[self._subject] != now[self._subject]).any(axis=1)
        if renamed.any():
            draft = self._renamed(draft, was.loc[renamed, self._subject], now.loc[renamed, self._subject])
        typed = after.drop(index=lines)
        typed = typed[(typed != before.reindex_like(typed)).any(axis=1)]
        return max_sources.settled(self._with_rows(draft, typed)) if len(typed) else draft

    @property
    def _subject(self) -> list[str]:
        return SUBJECT[self.table]

    def _rows(self, draft: Draft) -> pd.DataFrame:
        return getattr(draft, self.table)

    def _details(self, draft: Draft) -> list[str]:
        """Returns the columns that describe a site as a whole, such as its group, coordinates and max sources."""
        described = (*draft.spec("sites").header(), SIDE)
        return [name for name in draft.sites if name not in described] if self.table == "sites" else []

    def _signed(self, draft: Draft) -> list[str]:
        return [*signed_columns(draft.spec(self.table), draft, self._rows(draft).columns), LOSS_SHARE]

    def _has_values(self, draft: Draft, rows: pd.DataFrame) -> pd.Series:
        return (rows.filter(items=value_columns(draft, self.table)) != "").any(axis=1)

    def _is_loose(self, draft: Draft) -> pd.Series:
        """Says which rows lack a name or an end, or repeat the ends and the mode of a lane without adding to it."""
        rows = self._rows(draft)
        is_loose = (rows[draft.spec(self.table).required] == "").any(axis=1)
        if self.table == "lanes":
            is_loose |= rows.duplicated([*self._subject, *SCOPE])
            is_loose |= rows.duplicated(self._subject) & ~self._has_values(draft, rows)
        return is_loose

    def _rows_about(self, draft: Draft, line: pd.Series) -> pd.DataFrame:
        rows = self._rows(draft)
        return rows[(rows[self._subject] == line[self._subject]).all(axis=1) & ~self._is_loose(draft)]

    def _removed(self, draft: Draft, label: Hashable, line: pd.Series, is_loose: bool) -> Draft:
        """Removes a line with all its rows. Within one product or period, it must not take the others' values along."""
        spec = draft.spec(self.table)
        if is_loose:
            return draft.with_table(spec, self._rows(draft).drop(index=label))
        rows = self._rows_about(draft, line)
        if self.selection != EVERYTHING and (self._has_values(draft, rows) & ~self.selection.is_that_of(rows)).any():
            closing = f" To close it{self.selection.phrase}, give it a max of 0." if self.table == "lanes" else ""
            raise InputError(
                f"This {spec.noun} has values for other products or periods, so it was not removed. "
                f"To remove it altogether, first choose {_everything(draft)}.{closing}"
            )
        if self.table == "sites":
            return structure.remove_site(draft, ONLY_STAGE, line["site"])
        return draft.with_table(spec, draft.lanes.drop(index=rows.index))

    def _with_details(self, draft: Draft, column: str, was: pd.DataFrame, texts: pd.Series) -> Draft:
        """Changes a detail in the rows of each site that have it, or else gives it to the site's first row."""
        if column == MAX_SOURCES:
            return max_sources.with_max_sources(draft, typed_numbers(texts).set_axis(was["site"]))
        sites = draft.sites
        texts = typed_numbers(texts, rates=True) if column in self._signed(draft) else texts
        new = sites["site"].map(dict(zip(was["site"], texts, strict=True)))
        is_there = new.notna() & ((sites[column] != "") | ~sites["site"].duplicated())
        edited = draft.with_table(draft.spec("sites"), sites.assign(**{column: sites[column].mask(is_there, new)}))
        return groups_followed(draft, edited)

    def _renamed(self, draft: Draft, was: pd.DataFrame, now: pd.DataFrame) -> Draft:
        """Gives all the rows of these sites their new names, or those of these lanes their new ends and modes."""
        if self.table == "sites":
            return structure.rename_sites(draft, None, dict(zip(was["site"], now["site"], strict=True)))
        lanes = draft.lanes[~self._is_loose(draft)]
        line = positions(was, lanes[self._subject])
        rows = lanes[line >= 0]
        moved = rows.assign(**{name: now[name].array.take(line[line >= 0]) for name in self._subject})
        taken = (positions(lanes[line < 0], now) >= 0) | now.duplicated()
        for row in now[taken].head(1).to_dict("records"):
            name = words.lane(row | {"stage": "", "to_stage": ""}, staged=False)
            raise InputError(f"There is already a lane {name}. Edit that one, or give this one another mode first.")
        if (moved[["from", "to"]] == "").any(axis=None) and len(rows) > len(was):
            raise InputError("A lane needs both of its ends. Choose another site, or remove the lane.")
        return replace_rows("lanes", draft, rows, moved)

    def _with_rows(self, draft: Draft, lines: pd.DataFrame) -> Draft:
        """Stores each of these lines as one row, which is for the selection once it has a value."""
        rows = self._rows(draft)
        if self.table == "sites":
            taken = set(rows["site"].drop(index=lines.index, errors="ignore").unique())
            for name in lines["site"][lines["site"] != ""]:
                taken.add(structure.new_name(name, taken, "site"))
        has_values = self._has_values(draft, lines)
        new = rows.reindex(lines.index).fillna("").assign(**{name: unmarked(lines[name]) for name in lines})
        new = new.assign(**dict.fromkeys(draft.spec(self.table).key_names(Holds.STAGE), ONLY_STAGE))
        new.loc[:, list(SCOPE)] = ""
        new.loc[has_values, list(SCOPE)] = list(self.selection)
        return replace_rows(self.table, draft, new, new)


def _everything(draft: Draft) -> str:
    return " and ".join([*["All products"] * bool(draft.product_names), *["Every period"] * bool(draft.period_names)])
