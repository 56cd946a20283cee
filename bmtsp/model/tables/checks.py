"""The sites, lanes and links in their one canonical form, checked cell by cell."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.errors import Fault, InputError
from bmtsp.model import schema
from bmtsp.model.schema import ANY, Floats, Mask
from bmtsp.model.tables.cells import PADDING, Faults, as_further, as_numbers, as_text
from bmtsp.model.tables.descriptions import (
    LINK_TABLE,
)
from bmtsp.notices import Code

RELATION_SPELLINGS = {"==": "=", "≤": "<=", "=<": "<=", "≥": ">=", "=>": ">="}


def with_columns(frame: object, table: str, required: Sequence[str], most: int) -> pd.DataFrame:
    """`frame` with trimmed, distinct column names, of which `required` are some."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(
            [
                Fault(
                    f"expected a pandas DataFrame, got {type(frame).__name__}.",
                    table,
                    code=Code.OTHER,
                    needs_advice=True,
                )
            ]
        )
    if len(frame) > most:
        raise InputError(
            [
                Fault(
                    f"{len(frame):,} rows are more than the limit of {most:,}.",
                    table,
                    code=Code.OVER_A_LIMIT,
                    needs_advice=True,
                )
            ]
        )
    names = pd.Index([str(name).strip(PADDING) for name in frame.columns], dtype=object)
    causes = [(f'the column "{name}" is missing.', Code.MISSING_COLUMN) for name in required if name not in names]
    repeated = [name for name in names[names.duplicated()].unique() if name]
    causes += [(f'there are two columns called "{name}".', Code.UNUSABLE_NAME) for name in repeated]
    if "" in names:
        causes.append(("a column has no name.", Code.UNUSABLE_NAME))
    if causes:
        raise InputError(Fault(cause, table, code=code, needs_advice=True) for cause, code in causes)
    return frame.set_axis(names, axis=1).reset_index(drop=True)


class Columns:
    """Reads the columns of one table, reporting to `faults`."""

    def __init__(self, frame: pd.DataFrame, table: str, faults: Faults) -> None:
        self.frame, self.table, self.faults = frame, table, faults

    def text(self, column: str, absent: str = "") -> pd.Series:
        if column in self.frame:
            return as_text(self.frame[column])
        return pd.Series(absent, index=self.frame.index, dtype="str")

    def names(self, column: str, absent: str = "", optional: bool = False, wildcard: bool = False) -> pd.Series:
        text = self.text(column, absent)
        if absent and (text == "").all():
            return text + absent
        if not optional:
            self.refuse(text == "", column, lambda _: "the name is blank.", code=Code.UNUSABLE_NAME, needs_advice=True)
        if not wildcard:
            self.refuse(
                text == ANY,
                column,
                lambda _: f'"{ANY}" cannot be a name: in a link or a charge it stands for any name.',
                code=Code.UNUSABLE_NAME,
                needs_advice=True,
            )
        return text

    def numbers(self, column: str, blank: float = np.nan, signed: bool = False, unlimited: bool = False) -> Floats:
        if column not in self.frame:
            return np.full(len(self.frame), blank)
        values, other = as_numbers(self.frame[column])
        sized = np.abs(values) >= schema.LARGEST_NUMBER
        for wrong, code, cause in (
            (other, Code.NOT_A_NUMBER, "is not a number"),
            ((values < 0) & (not signed), Code.OUT_OF_RANGE, "is negative; it must be 0 or more"),
            (
                sized & ((values > 0) | signed) & (not unlimited),
                Code.OUT_OF_RANGE,
                f"is too large; keep it below {schema.LARGEST_NUMBER:g}",
            ),
        ):
            self.refuse_value(wrong, column, cause, code=code, needs_advice=True)
        values = np.where(sized & unlimited, np.inf, values)
        return np.where(other, 0.0, np.where(np.isnan(values), blank, values))

    def further(self, known: Sequence[str]) -> dict[str, object]:
        return {name: as_further(self.frame[name]) for name in self.frame if name not in known}

    def refuse(
        self, wrong: object, column: str | None, cause: Callable[[int], str], *, code: Code, needs_advice: bool = False
    ) -> None:
        self.faults.cells(np.asarray(wrong, bool), self.table, column, cause, code=code, needs_advice=needs_advice)

    def refuse_value(self, wrong: object, column: str, cause: str, *, code: Code, needs_advice: bool = False) -> None:
        def fault(row: int) -> Fault:
            value = as_text(self.frame[column].iloc[[row]])[0]
            text = f'"{value}" {cause}.'
            return Fault(text, self.table, row + 1, column, code=code, value=value, needs_advice=needs_advice)

        self.faults.where(np.asarray(wrong, bool), fault)

    def refuse_repeats(
        self, clean: pd.DataFrame, key: Sequence[str], cause: Callable[[pd.Series], str], needs_advice: bool = False
    ) -> None:
        # One number for each key, which may wrap round: equal keys are equal numbers, so a sort rules out repeats.
        number = np.zeros(len(clean), np.int64)
        for codes, names in (pd.factorize(clean[name]) for name in key):
            number *= len(names) | 1
            number += codes
        number.sort()
        if (number[1:] == number[:-1]).any():
            repeated = clean.duplicated(list(key)).to_numpy() & _is_named(clean, key)
            group = clean.groupby(list(key), sort=False).ngroup().to_numpy()
            first = np.unique(group, return_index=True)[1][group]

            def fault(row: int) -> Fault:
                text, earlier = cause(clean.iloc[row]), int(first[row]) + 1
                return Fault(text, self.table, row + 1, None, earlier, code=Code.DUPLICATE, needs_advice=needs_advice)

            self.faults.where(repeated, fault)


def _is_named(table: pd.DataFrame, key: Sequence[str]) -> Mask:
    """A row with a blank name has been reported for that, and nothing more about it would help."""
    return (table[[name for name in key if name in ("site", "from", "to")]] != "").all(axis=1).to_numpy()


def clean_sites(frame: pd.DataFrame, only_stage: str, faults: Faults) -> pd.DataFrame:
    read = Columns(frame, "sites", faults)
    if "supply" not in frame and "demand" not in frame:
        faults.add(
            Fault(
                'the columns "supply" and "demand" are missing.', "sites", code=Code.MISSING_COLUMN, needs_advice=True
            )
        )
    sites = pd.DataFrame(
        {
            "stage": read.names("stage", only_stage),
            "site": read.names("site"),
            "supply": read.numbers("supply", 0.0, unlimited=True),
            "demand": read.numbers("demand", 0.0),
            "throughput": read.numbers("throughput", np.inf, unlimited=True),
            **read.further(schema.SITE_COLUMNS),
        }
    )
    read.refuse_repeats(
        sites, schema.SITE_KEY, lambda row: f"the site {words.site(row)} is listed twice.", needs_advice=True
    )
    return sites


def clean_lanes(frame: pd.DataFrame, criteria: tuple[str, str], only_stage: str, faults: Faults) -> pd.DataFrame:
    read = Columns(frame, "lanes", faults)
    stage, to_stage = read.names("stage", only_stage), read.names("to_stage", optional=True)
    lanes = pd.DataFrame(
        {
            "stage": stage,
            "from": read.names("from"),
            "to": read.names("to"),
            "mode": read.names("mode", optional=True),
            "to_stage": to_stage.where(to_stage != "", stage),
            **{name: read.numbers(name, np.nan if name in frame else 0.0, signed=True) for name in criteria},
            "min": read.numbers("min", 0.0),
            "max": read.numbers("max", np.inf, unlimited=True),
            **read.further((*schema.LANE_COLUMNS, *criteria)),
        }
    )

    def lane(row: int) -> str:
        return f"the lane {words.lane(lanes.iloc[row], staged='stage' in frame)}"

    def no_rate(name: str, row: int) -> str:
        return f'{lane(row)} has no rate for "{name}". Give it one, or remove the lane.'

    for name in criteria:
        read.refuse(
            lanes[name].isna() & _is_named(lanes, schema.LANE_KEY), name, partial(no_rate, name), code=Code.MISSING
        )
    low, high = lanes["min"].to_numpy(), lanes["max"].to_numpy()
    read.refuse(
        (low > high) & (high >= 0),
        "min",
        lambda row: f"{lane(row)} has a min of {words.number(low[row])}, above its max of {words.number(high[row])}.",
        code=Code.CONFLICT,
        needs_advice=True,
    )
    read.refuse_repeats(
        lanes, schema.LANE_KEY, lambda row: f"{lane(row.name)} is listed twice. Remove one, or give each its own mode."
    )
    if "quantity" in criteria:
        faults.add(
            Fault(
                "a criterion needs another name: plans use this one for what is shipped.",
                "lanes",
                None,
                "quantity",
                code=Code.UNUSABLE_NAME,
                needs_advice=True,
            )
        )
    return lanes


def clean_links(frame: pd.DataFrame, faults: Faults) -> pd.DataFrame:
    """A row per term, each with its link's relation and rhs. A coefficient is text: a number or a column's name."""
    read = Columns(frame, "links", faults)
    mode, coefficient = read.text("mode"), read.text("coefficient", "1")
    relation = read.text("relation").replace(RELATION_SPELLINGS)
    read.refuse(
        coefficient == "",
        "coefficient",
        lambda _: "it is blank. Give a number or the name of a lane column.",
        code=Code.MISSING,
    )
    read.refuse_value(
        ~relation.isin(["", *LINK_TABLE["relation"].choices]),
        "relation",
        "is not one of =, <= and >=",
        code=Code.UNKNOWN_NAME,
        needs_advice=True,
    )
    values, _ = as_numbers(coefficient)
    read.refuse_value(
        np.abs(values) >= schema.LARGEST_NUMBER,
        "coefficient",
        "is too large",
        code=Code.OUT_OF_RANGE,
        needs_advice=True,
    )
    links = pd.DataFrame(
        {
            "link": read.names("link", wildcard=True),
            "stage": read.names("stage", ANY, wildcard=True),
            "from": read.names("from", wildcard=True),
            "to": read.names("to", wildcard=True),
            "mode": mode.where(mode != "", ANY),
            "coefficient": coefficient.where(np.isnan(values), as_text(pd.Series(values))),
            "relation": relation.where(relation != ""),
            "rhs": read.numbers("rhs", signed=True),
        }
    )
    if links["link"].nunique() > schema.MOST_LINKS:
        faults.add(
            Fault(
                f"{links['link'].nunique():,} links are more than the limit of {schema.MOST_LINKS:,}.",
                "links",
                code=Code.OVER_A_LIMIT,
                needs_advice=True,
            )
        )
    for column in ("relation", "rhs"):
        links[column] = _agreed(links, column, read)
    return links


def _agreed(links: pd.DataFrame, column: str, read: Columns) -> pd.Series:
    """The one value that a link's rows give for `column`, on each of them."""
    name, given = links["link"], links[column]
    first = given.groupby(name, sort=False).transform("first")
    read.refuse(
        first.isna() & ~name.duplicated(),
        column,
        lambda row: f'the link "{name[row]}" has no {column}.',
        code=Code.MISSING,
        needs_advice=True,
    )
    read.refuse(
        given.notna() & (given != first),
        column,
        lambda row: f'the link "{name[row]}" has both {words.quoted(as_text(pd.Series([first[row], given[row]])))}.',
        code=Code.CONFLICT,
        needs_advice=True,
    )
    return first
