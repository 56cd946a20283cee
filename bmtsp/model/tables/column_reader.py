"""Checks any table against its description: first its header, then its cells column by column."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.errors import Fault, InputError
from bmtsp.model.schema import ANY, LARGEST_NUMBER, Floats, Mask
from bmtsp.model.tables.cells import PADDING, Faults, as_further, as_numbers, as_text
from bmtsp.model.tables.specs import ColumnSpec, Further, Holds, TableSpec
from bmtsp.notices import Code


def with_checked_header(spec: TableSpec, frame: object) -> pd.DataFrame:
    """Returns the table with trimmed column names and rows counted from 0.

    Raises an `InputError` if it is no DataFrame, has too many rows, lacks a required column or repeats a name.
    """

    def refusal(*causes: tuple[str, Code]) -> InputError:
        return InputError(Fault(cause, spec.name, code=code, needs_advice=True) for cause, code in causes)

    if not isinstance(frame, pd.DataFrame):
        raise refusal((f"expected a pandas DataFrame, got {type(frame).__name__}.", Code.OTHER))
    if len(frame) > spec.most_rows:
        raise refusal((f"{len(frame):,} rows are more than the limit of {spec.most_rows:,}.", Code.OVER_A_LIMIT))
    names = pd.Index([str(name).strip(PADDING) for name in frame.columns], dtype=object)
    causes = [(f'the column "{name}" is missing.', Code.MISSING_COLUMN) for name in spec.required if name not in names]
    repeated = [name for name in names[names.duplicated()].unique() if name]
    causes += [(f'there are two columns called "{name}".', Code.UNUSABLE_NAME) for name in repeated]
    if "" in names:
        causes.append(("a column has no name.", Code.UNUSABLE_NAME))
    if causes:
        raise refusal(*causes)
    return frame.set_axis(names, axis=1).reset_index(drop=True)


class ColumnReader:
    """Reads the columns of one table as its description says, and adds what is wrong with them to `faults`.

    Each column is read once, when it is first asked for, and its faults are listed in that order. `if_left_out` takes
    the place of the description's own, for a column whose value then depends on the other tables.
    """

    def __init__(
        self, spec: TableSpec, frame: pd.DataFrame, faults: Faults, if_left_out: Mapping[str, str] | None = None
    ) -> None:
        self.spec, self.frame, self.faults = spec, frame, faults
        self._if_left_out = {column.name: column.if_left_out for column in spec.columns} | dict(if_left_out or {})
        self._read: dict[str, pd.Series] = {}

    def __getitem__(self, name: str) -> pd.Series:
        """Returns the cells of a described column, with its default in place of each blank."""
        if name not in self._read:
            self._read[name] = self._column(self.spec[name])
        return self._read[name]

    def table(self, blank_rates: Mapping[str, float] | None = None) -> pd.DataFrame:
        """Returns the table in its canonical form: the key, the rates, the other described columns, the further ones.

        `blank_rates` names the rates, each with the number that a blank cell stands for.
        """
        blank_rates = blank_rates or {}
        columns: dict[str, object] = {
            name: self[name] if name in self.spec.names else self.rate(name, blank_rates[name])
            for name in self.spec.header(list(blank_rates), given=self.frame.columns)
        }
        if self.spec.further in (Further.DETAILS, Further.RATES):
            columns |= {name: as_further(self.frame[name]) for name in self.frame if name not in columns}
        return pd.DataFrame(columns)

    def rate(self, name: str, blank: float) -> Floats:
        """Returns a further column that holds a rate, which may be negative but not infinite."""
        return self._numbers(ColumnSpec(name, Holds.NUMBER, default=blank, signed=True))

    def refuse(
        self, wrong: object, column: str | None, cause: Callable[[int], str], *, code: Code, needs_advice: bool = False
    ) -> None:
        """Adds a fault for each row that is `wrong`. `cause` gives its text from the row's position."""
        self.faults.cells(np.asarray(wrong, bool), self.spec.name, column, cause, code=code, needs_advice=needs_advice)

    def refuse_value(self, wrong: object, column: str, cause: str, *, code: Code, needs_advice: bool = False) -> None:
        """Adds a fault for each row that is `wrong`, which quotes the cell as it was given and goes on with `cause`."""

        def fault(row: int) -> Fault:
            value = as_text(self.frame[column].iloc[[row]])[0]
            text = f'"{value}" {cause}.'
            return Fault(text, self.spec.name, row + 1, column, code=code, value=value, needs_advice=needs_advice)

        self.faults.where(np.asarray(wrong, bool), fault)

    def refuse_repeats(
        self, clean: pd.DataFrame, cause: Callable[[pd.Series], str], needs_advice: bool = False
    ) -> None:
        """Adds a fault for each row of the canonical table whose key an earlier row has too."""
        key = list(self.spec.key)
        # One number for each key, which may wrap round: equal keys are equal numbers, so a sort rules out repeats.
        number = np.zeros(len(clean), np.int64)
        for codes, names in (pd.factorize(clean[name]) for name in key):
            number *= len(names) | 1
            number += codes
        number.sort()
        if (number[1:] == number[:-1]).any():
            repeated = clean.duplicated(key).to_numpy() & self.names_its_sites(clean)
            group = clean.groupby(key, sort=False).ngroup().to_numpy()
            first = np.unique(group, return_index=True)[1][group]

            def fault(row: int) -> Fault:
                text, table, earlier = cause(clean.iloc[row]), self.spec.name, int(first[row]) + 1
                return Fault(text, table, row + 1, None, earlier, code=Code.DUPLICATE, needs_advice=needs_advice)

            self.faults.where(repeated, fault)

    def names_its_sites(self, clean: pd.DataFrame) -> Mask:
        """Says which rows name all the sites of their key. The others are reported for the blank, and nothing else."""
        return (clean[self.spec.key_names(Holds.SITE)] != "").all(axis=1).to_numpy()

    def _column(self, column: ColumnSpec) -> pd.Series:
        if column.holds is Holds.NUMBER:
            return pd.Series(self._numbers(column), copy=False)
        if column.name in self.frame:
            text = as_text(self.frame[column.name])
        else:
            text = pd.Series(self._if_left_out[column.name], index=self.frame.index, dtype="str")
        if column.holds is Holds.RATE:  # Whether it names a rate is known only once the lanes have been read.
            return text
        text = self._choices(column, text) if column.holds is Holds.CHOICE else self._names(column, text)
        return text.where(text != "", column.default) if column.default else text

    def _choices(self, column: ColumnSpec, text: pd.Series) -> pd.Series:
        choice = text.str.lower().replace(dict(column.spellings))
        is_known = choice.isin(column.choices if column.default is None else ("", *column.choices))
        cause = f"is not one of {words.listing(column.choices)}"
        self.refuse_value(~is_known, column.name, cause, code=Code.UNKNOWN_NAME, needs_advice=True)
        return choice.where(is_known, text)

    def _names(self, column: ColumnSpec, text: pd.Series) -> pd.Series:
        def refuse(name: str, cause: str) -> None:
            self.refuse(text == name, column.name, lambda _: cause, code=Code.UNUSABLE_NAME, needs_advice=True)

        if (for_all := self._if_left_out[column.name]) and (text == "").all():
            return text + for_all
        if column.default is None:
            refuse("", "the name is blank.")
        if not column.wildcard:
            refuse(ANY, f'"{ANY}" cannot be a name: in a link or a charge it stands for any name.')
        return text

    def _numbers(self, column: ColumnSpec) -> Floats:
        if column.name not in self.frame:
            return np.full(len(self.frame), column.blank_number)
        values, other = as_numbers(self.frame[column.name])
        is_huge = np.abs(values) >= LARGEST_NUMBER
        is_too_large = is_huge & ((values > 0) | column.signed) & (not column.unlimited)
        for wrong, code, cause in (
            (other, Code.NOT_A_NUMBER, "is not a number"),
            ((values < 0) & (not column.signed), Code.OUT_OF_RANGE, "is negative; it must be 0 or more"),
            (is_too_large, Code.OUT_OF_RANGE, f"is too large; keep it below {LARGEST_NUMBER:g}"),
        ):
            self.refuse_value(wrong, column.name, cause, code=code, needs_advice=True)
        values = np.where(is_huge & column.unlimited, np.inf, values)
        return np.where(other, 0.0, np.where(np.isnan(values), column.blank_number, values))
