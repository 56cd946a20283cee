"""Finds the design rules in a draft's tables, and takes out the cells of those that are switched off or removed.

A rule has no record of its own. It is a row of the limits, or all the cells of a column that have the same value. So
the editors, the files and the Constraints page show the same thing, and a rule follows its sites and lanes.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import pandas as pd

from bmtsp.model.tables.descriptions import LANE_TABLE
from bmtsp.model.tables.rule_descriptions import LOADS, MAX_LOAD, MAX_SOURCES, trip_rates
from bmtsp.model.tables.short_descriptions import SCOPE

Tables = Mapping[str, pd.DataFrame]
LOAD = "load"
"""The subject of a rule on a lane's min load and max load, which are read together."""
JOINER = "|"
"""It stands between the two cells of a value that has a lower and an upper bound."""
MOST_VALUES = 4
"""A column with more different values than this, such as a matrix of fixed charges, is one rule."""
RULE_TABLES = ("limits", "sites", "charges", "lanes", "tariffs")


@dataclass(frozen=True)
class Rule:
    """The cells of one table that are about `subject`, and have one of these `values`.

    The subject is a limit's measure, `LOAD`, or else the header of a column.
    """

    table: str
    subject: str
    values: tuple[str, ...]
    is_on: bool = True

    @property
    def columns(self) -> tuple[str, ...]:
        if self.table == "limits":
            return "min", "max"
        return LOADS if self.subject == LOAD else (self.subject,)

    @property
    def cells(self) -> dict[str, str]:
        """The cells of its first value, by column."""
        return dict(zip(self.columns, self.values[0].split(JOINER), strict=False))

    def key(self, value: str) -> tuple[str, str, str]:
        """Returns the row that says that one of its values is switched off. A limit is known by its measure alone."""
        return self.table, self.subject, "" if self.table == "limits" else value

    def values_in(self, table: pd.DataFrame) -> pd.Series:
        """Returns the value that each row of the table has in the rule's columns."""
        first, *others = (table.get(name, pd.Series("", table.index, "str")) for name in self.columns)
        return first + JOINER + others[0] if others else first

    def rows(self, table: pd.DataFrame) -> pd.Series:
        """Marks the rows of the table that state the rule."""
        found = self.values_in(table).isin(self.values)
        return found & (table["measure"] == self.subject) if self.table == "limits" else found


def rules_in(tables: Tables, switched_off: pd.DataFrame) -> list[Rule]:
    """Returns the rules of a draft in format 3, in an order that switching one does not change."""
    off, found = set(switched_off.itertuples(index=False, name=None)), []
    for kind, values in _values_by_subject(tables):
        is_on = {value: kind.key(value) not in off for value in values}
        alike = {state: tuple(value for value in values if is_on[value] == state) for state in (True, False)}
        for value in values:
            own = alike[is_on[value]] if len(alike[is_on[value]]) > MOST_VALUES else (value,)
            if own[0] == value:
                found.append(Rule(kind.table, kind.subject, own, is_on[value]))
    return found


def _values_by_subject(tables: Tables) -> Iterator[tuple[Rule, list[str]]]:
    """Yields a rule without values for each subject, and the different values that restrict or cost something."""
    limits = tables["limits"][(tables["limits"] != "").any(axis=1)]
    for measure, rows in limits.groupby("measure", sort=False):
        kind = Rule("limits", str(measure), ())
        yield kind, kind.values_in(rows).unique().tolist()
    subjects = [("sites", MAX_SOURCES), ("charges", "min"), ("charges", "max"), ("lanes", LOAD)]
    for name, subject in (*subjects, *(("lanes", header) for header in trip_rates(tables["lanes"].columns).values())):
        kind, table = Rule(name, subject, ()), tables[name]
        if given := [column for column in kind.columns if column in table]:
            idle = {column: ["", "inf" if column in (MAX_SOURCES, MAX_LOAD, "max") else "0"] for column in given}
            yield kind, kind.values_in(table[~table[given].isin(idle).all(axis=1)]).unique().tolist()


def without_rules(tables: Tables, rules: Iterable[Rule]) -> dict[str, pd.DataFrame]:
    """Returns the tables without these rules. A rule on lanes leaves the tariffs too, which would bring it back."""
    left = dict(tables)
    for rule in rules:
        table, rows = left[rule.table], rule.rows(left[rule.table])
        left[rule.table] = table[~rows] if rule.table == "limits" else _blanked(table, rows, rule.columns)
        if rule.table != "lanes":
            continue
        lanes, tariffs = left["lanes"], left["tariffs"]
        typed = [name for name in lanes if name not in (*LANE_TABLE.key, *SCOPE) and not name.startswith(" ")]
        cells = lanes.loc[rows, typed]
        left["lanes"] = lanes.drop(index=cells.index[(cells == "").all(axis=1)])
        gone = [header for name in rule.columns if name not in lanes for header in (name, f"{name} km")]
        left["tariffs"] = _blanked(tariffs, rule.rows(tariffs), rule.columns).drop(columns=gone, errors="ignore")
    return left


def _blanked(table: pd.DataFrame, rows: pd.Series, columns: Iterable[str]) -> pd.DataFrame:
    """Empties these cells, and drops a column that then has nothing in it."""
    cells = {name: table[name].mask(rows, "") for name in columns if name in table and rows.any()}
    return table.assign(**cells).drop(columns=[name for name, own in cells.items() if (own == "").all()])
