"""One change to every cell that a filter matches, and to the charges and tariffs that go with those cells."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.errors import InputError
from bmtsp.model.schema import OPENING, Floats, Mask
from bmtsp.model.tables.cells import as_numbers
from bmtsp.model.tables.handovers import is_handover
from bmtsp.model.tables.rule_descriptions import (
    LEVEL,
    with_rule_columns,
)
from bmtsp.model.tables.short_descriptions import LOSS_SHARE
from bmtsp.model.tables.specs import ColumnSpec, Holds
from bmtsp.model.tables.tariffs import DISTANCE
from bmtsp.notices import Code
from bmtsp.spelling import fold
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.draft_tables import spec_of
from bmtsp.workspace.edits.cells import with_numbers
from bmtsp.workspace.edits.change_size import ChangeSize
from bmtsp.workspace.edits.charge_changes import changed_charges, charged_kinds
from bmtsp.workspace.edits.formulas import Formula
from bmtsp.workspace.edits.rule_amounts import changed_limit, changed_max_sources, switches_followed
from bmtsp.workspace.edits.scope import Scope
from bmtsp.workspace.edits.scoped_changes import ChangedRows, changed_rows
from bmtsp.workspace.edits.scoped_charges import changed_scoped_charges
from bmtsp.workspace.edits.sizes import changed_sizes, in_each_size
from bmtsp.workspace.edits.tariff_changes import (
    with_rates_by_distance,
    with_tariffs_changed,
    with_trips_of_tariffs_changed,
)
from bmtsp.workspace.rule_columns import rates_per_trip, rule_columns


@dataclass(frozen=True)
class Target:
    """The column that a change is made to."""

    table: Literal["sites", "lanes", "charges", "limits"]
    column: str
    charge: str = ""
    """In the table of charges, the kind that is meant."""
    lanes_only: bool = False
    """For a rate of the lanes, whether the charges in the same rate are left out."""
    is_short: bool = False
    """Whether it is a column that only the short tables describe, such as `storage`."""
    is_rule: bool = False
    """Whether it holds the numbers of design rules, as `max load` or `cost per trip` does."""
    measure: str = ""
    """In the table of limits, the measure whose min or max is meant."""

    @property
    def spec(self) -> ColumnSpec:
        """The description of the column. A rate has none in its table, and counts as a signed, finite number."""
        rate = ColumnSpec(self.column, Holds.NUMBER, signed=True)
        if self.is_rule:
            ruled = with_rule_columns(spec_of(self.table))
            column = ruled[self.column] if self.column in ruled.names else rate
            return replace(column, default=np.inf if column.unlimited else 0.0)
        return rate if self.is_rate else spec_of(self.table, self.is_short)[self.column]

    @property
    def is_rate(self) -> bool:
        return not self.is_rule and not spec_of(self.table, self.is_short).holding(Holds.NUMBER, [self.column])

    def __str__(self) -> str:
        if self.table == "limits":
            return f"{self.column} of {self.measure}"
        if self.table == "charges":
            return f"{self.charge} {self.column}"
        if self.is_rule:
            return self.column
        if self.is_short and (self.table, self.column) == ("sites", LOSS_SHARE):
            return f"stock {LOSS_SHARE}"
        return f"lane {self.column}" if self.table == "lanes" and (self.lanes_only or not self.is_rate) else self.column


def targets(draft: Draft) -> list[Target]:
    """Returns the columns that a change can be made to, leaving out the limits that the draft does not use."""
    found = [Target("sites", "demand"), Target("sites", "supply"), *(Target("lanes", name) for name in draft.rates)]
    tables: dict[Literal["sites", "lanes"], pd.DataFrame] = {"sites": draft.sites, "lanes": draft.lanes}
    for name, table in tables.items():
        for column in draft.spec(name).holding(Holds.NUMBER, table.columns):
            target = Target(name, column.name, is_short=column.name not in spec_of(name).names)
            if (
                target not in found
                and column.name not in rule_columns(draft, name)
                and (table[column.name] != "").any()
            ):
                found.append(target)
    return found + _rule_targets(draft)


def _rule_targets(draft: Draft) -> list[Target]:
    columns = [
        *(Target("lanes", name, is_rule=True) for name in rule_columns(draft, "lanes")),
        *(Target("sites", name, is_rule=True) for name in rule_columns(draft, "sites")),
        *(Target("charges", name, OPENING, is_rule=True) for name in rule_columns(draft, "charges") if name != LEVEL),
    ]
    limits = [
        Target("limits", side, is_rule=True, measure=row["measure"])
        for row in draft.limits.to_dict("records")
        for side in ("min", "max")
        if row["measure"] and row[side]
    ]
    return [target for target in columns if (getattr(draft, target.table)[target.column] != "").any()] + limits


def narrower_targets(draft: Draft, target: Target) -> list[Target]:
    """Splits a rate that is also charged at sites into targets for the lanes alone and for each kind of charge."""
    kinds = charged_kinds(draft, target.column) if target.table == "lanes" and target.is_rate else []
    charges = [Target("charges", target.column, kind) for kind in kinds]
    return [replace(target, lanes_only=True), *charges] if charges else []


class Outcome(NamedTuple):
    """The draft after a change, with the number of cells that were changed."""

    draft: Draft
    cells: int
    sentences: list[str]
    """An example of the change, what else changes with it, and what is left out."""


@dataclass(frozen=True)
class Change:
    """A change of some size, or by a formula, to the cells of a target that lie in a scope."""

    target: Target
    scope: Scope
    amount: ChangeSize | Formula
    in_each_stage: bool = False
    """Whether the user has asked for a site's amount to be set or added in each of its stages."""

    @classmethod
    def typed(cls, draft: Draft, target: Target, scope: Scope, text: str) -> Change:
        """Reads what the user typed as the size of a change or, for the lanes, as a formula over their rates."""
        try:
            return cls(target, scope, ChangeSize.typed(text))
        except InputError:
            if target.table != "lanes" or not re.search(r"[^\W\d]|[*/×]", text):
                raise
        return cls(target, scope, Formula.typed(text, draft.rates))

    def __str__(self) -> str:
        return " ".join(filter(None, map(str, (self.target, self.scope, self.amount))))

    def count(self, draft: Draft) -> int:
        """Returns how many cells it changes."""
        return self._outcome(draft).cells

    def preview(self, draft: Draft) -> str:
        """Says how many cells it changes, what becomes of the first, and what is left out."""
        outcome = self._outcome(draft)
        if not outcome.cells:
            raise InputError(" ".join([f"That would change no cell: {self}.", *outcome.sentences * draft.is_short]))
        return " ".join([f"This changes {words.count(outcome.cells, 'cell')}.", *outcome.sentences])

    def applied(self, draft: Draft) -> Draft:
        return self._outcome(draft).draft

    def repeats(self, draft: Draft) -> bool:
        """Whether it would set or add a quantity at a named site once in each of several stages."""
        return bool(self._repeated_sites(draft))

    def _repeated_sites(self, draft: Draft) -> list[str]:
        is_by_stage = self.target.table == "sites" and not (draft.is_short or self.target.is_rule)
        if not (is_by_stage and self.scope.site and self._is_a_quantity):
            return []
        names = draft.sites["site"][self._matches(draft, self._old_values(draft))]
        return names[names.duplicated()].unique().tolist()

    @property
    def _is_a_quantity(self) -> bool:
        """Whether it sets or adds a quantity.

        Unlike a percentage, 0 or no limit, a quantity comes to more if it is given in two stages.
        """
        amount = self.amount
        return isinstance(amount, ChangeSize) and amount.kind != "percent" and amount.value not in (0, np.inf)

    def _outcome(self, draft: Draft) -> Outcome:
        outcome = self._of_cells(draft)
        return outcome._replace(draft=switches_followed(draft, outcome.draft))

    def _of_cells(self, draft: Draft) -> Outcome:
        target, amount = self.target, self.amount
        if isinstance(amount, ChangeSize) and np.isinf(amount.value) and not target.spec.unlimited:
            raise InputError(f"A {target} cannot be without limit.")
        if target.is_rule:
            return self._of_rule(draft)
        if target.table == "charges":
            return self._with_charges(Outcome(draft, 0, []), [target.charge])
        if not self.in_each_stage and (repeated := self._repeated_sites(draft)):
            raise InputError(f"{repeated[0]} is in several stages. Choose the stage whose {target} is meant.")
        draft, trip_cells, of_trips = self._of_rate_per_trip(draft)
        before = getattr(draft, target.table)
        table, cells, sentences = self._rows(draft)
        draft = replace(draft, **{target.table: table})
        if not target.is_rate:
            return Outcome(draft, cells, sentences)
        old, new = (as_numbers(rows[target.column].reindex(table.index, fill_value=""))[0] for rows in (before, table))
        differences = np.nan_to_num(new - (np.nan_to_num(old) if draft.is_short else old))
        if fold(target.column) == DISTANCE:
            draft, said = with_rates_by_distance(draft, differences)
        else:
            draft, said = with_tariffs_changed(draft, target.column, self.scope, amount, differences)
        outcome = Outcome(draft, cells + trip_cells, list(dict.fromkeys(sentences + of_trips + said)))
        return outcome if target.lanes_only else self._with_charges(outcome, charged_kinds(draft, target.column))

    def _of_rule(self, draft: Draft) -> Outcome:
        target, amount = self.target, self.amount
        if target.table == "lanes" or isinstance(amount, Formula):
            return self._of_trips(draft)
        if target.table == "limits":
            return Outcome(*changed_limit(draft, target.measure, target.column, amount))
        if target.table == "sites":
            return Outcome(*changed_max_sources(draft, self.scope, amount))
        draft, cells, example = changed_sizes(draft, target.column, self.scope, amount)
        return Outcome(draft, cells, [example] * bool(cells))

    def _of_trips(self, draft: Draft, with_rate: bool = False) -> Outcome:
        lanes, cells, sentences = self._rows(draft)
        changed, column = replace(draft, lanes=lanes), self.target.column
        changed, said = with_trips_of_tariffs_changed(draft, changed, column, self.scope, self.amount, with_rate)
        return Outcome(changed, cells, sentences + said)

    def _of_rate_per_trip(self, draft: Draft) -> Outcome:
        """Changes what the lanes pay per trip along with what they pay per unit, if the change is a percentage."""
        column = rates_per_trip(draft).get(self.target.column) if self.target.is_rate else None
        if not column or (draft.lanes[column] == "").all():
            return Outcome(draft, 0, [])
        if isinstance(self.amount, Formula) or self.amount.kind != "percent":
            return Outcome(draft, 0, [f"The {column} stays as it is."])
        outcome = replace(self, target=Target("lanes", column, is_rule=True))._of_trips(draft, with_rate=True)
        said = [f"The {column} changes too."] * bool(outcome.cells)
        if self.scope.product:
            said.append(f"Any {column} that all products share stays as it is.")
        return outcome._replace(sentences=said)

    def _rows(self, draft: Draft) -> ChangedRows:
        if draft.is_short:
            return changed_rows(draft, self.target.table, self.target.column, self.scope, self.amount)
        return self._staged_rows(draft)

    def _staged_rows(self, draft: Draft) -> ChangedRows:
        """Makes the change in a draft with stages, where each cell holds for its own row alone."""
        changed, old, new = self._values(draft)
        table = getattr(draft, self.target.table)
        sentences = self._sentences(draft, changed, old, new) if changed.any() else []
        table = with_numbers(table, self.target.column, table.index[changed], new[changed])
        return ChangedRows(table, int(changed.sum()), sentences)

    def _with_charges(self, outcome: Outcome, kinds: list[str]) -> Outcome:
        """Changes these kinds of charge too.

        A change to the lanes takes them along only if it is a percentage for whole stages, products or periods.
        """
        draft, cells, sentences = outcome
        amount, scope, with_lanes = self.amount, self.scope, self.target.table == "lanes"
        if not kinds:
            return outcome
        if isinstance(amount, Formula) or (with_lanes and (amount.kind != "percent" or not scope.is_everywhere)):
            return Outcome(draft, cells, [*sentences, f"The {words.listing(kinds)} charges stay as they are."])
        examples, change = {}, changed_scoped_charges if draft.is_short else changed_charges
        for kind in kinds:
            of_kind = partial(change, kind=kind, rate=self.target.column, scope=scope, amount=amount)
            draft, count, example = in_each_size(draft, of_kind) if kind == OPENING else of_kind(draft)
            cells += count
            if count:
                examples[kind] = example
        if with_lanes and examples:
            return Outcome(draft, cells, [*sentences, f"The {words.listing(list(examples))} charges change too."])
        return Outcome(draft, cells, [*sentences, *examples.values()])

    def _sentences(self, draft: Draft, changed: Mask, old: Floats, new: Floats) -> list[str]:
        first, at_sites = int(changed.argmax()), self.target.table == "sites"
        row, staged = getattr(draft, self.target.table).iloc[first], len(draft.stages) > 1
        name = words.site(row, staged) if at_sites else words.lane(row, staged)
        was = "blank" if np.isnan(old[first]) else words.number(old[first])
        sentences = [f"{name} goes from {was} to {words.number(new[first])}."]
        if at_sites and self._is_a_quantity:
            names = draft.sites["site"][changed]
            if repeated := names[names.duplicated()].unique().tolist():
                sentences.append(f"At {words.listing(repeated, most=3)} it is made once in each of several stages.")
        if isinstance(self.amount, Formula):
            if left := int((self._matches(draft, old) & np.isnan(new)).sum()):
                sentences.append(f"Left alone, as the formula gives no number there: {words.count(left, 'lane')}.")
            if blank := [name for name in self.amount.used() if (draft.lanes[name][changed] == "").any()]:
                sentences.append(f"A blank {words.listing(blank)} counts as 0.")
        return sentences

    def _old_values(self, draft: Draft) -> Floats:
        """Returns the target's numbers. A blank amount is its default, and a blank rate stays NaN."""
        target = self.target
        old, unreadable = as_numbers(getattr(draft, target.table)[target.column])
        return np.where(np.isnan(old) & ~unreadable, target.spec.blank_number, old)

    def _values(self, draft: Draft) -> tuple[Mask, Floats, Floats]:
        """Returns which cells of the target's column change, and all of its old and new values."""
        old = self._old_values(draft)
        if isinstance(self.amount, Formula):
            new = self.amount.of(draft.lanes)
        else:
            new = np.where(np.isnan(old), old, self.amount.of(old))
        changed = self._matches(draft, old) & ~np.isnan(new) & (new != old)
        if not self.target.spec.signed and (new[changed] < 0).any():
            raise InputError(f"That would make a {self.target} negative.", code=Code.OUT_OF_RANGE)
        return changed, old, new

    def _matches(self, draft: Draft, old: Floats) -> Mask:
        """The rows that the change is meant for.

        Those are the ones that already have such an amount: a plant gets no demand by a change to all demands, and a
        free handover no rate. A site or lane that is named gets one even if it has none.
        """
        if self.target.table == "sites":
            chosen = self.scope.sites(draft).to_numpy()
            having = chosen & (old < np.inf if self.target.spec.default == np.inf else old != 0)
            names = draft.sites["site"]
            lacking = (names.isin(self.scope.site) & ~names.isin(names[having])).to_numpy()
            return having | (chosen & lacking) if having.any() or not self.scope.site else chosen
        inner = ~is_handover(draft.lanes).to_numpy()
        in_use = np.isfinite(old) & (old != 0)
        return self.scope.lanes(draft).to_numpy() & (inner | in_use | self.scope.names_a_lane)
