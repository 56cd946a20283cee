"""Arithmetic over the columns of the lanes, such as `distance * 0.1 + toll`. It is parsed, and never run as code."""

from __future__ import annotations

import ast
import operator
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.errors import InputError
from bmtsp.model.rounding import tidy
from bmtsp.model.schema import Floats
from bmtsp.model.tables.cells import as_numbers
from bmtsp.notices import Code

OPERATORS = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv}
LONGEST = 300
"""The most characters in a formula, which also bounds how deeply it can nest."""
ALLOWED = "Use columns, numbers with a decimal point, brackets and + - * /, as in distance * 0.1 + toll."


@dataclass(frozen=True)
class Formula:
    """A formula as it was typed, with its syntax tree."""

    text: str
    columns: tuple[str, ...]
    """The columns that it may use. The tree calls them `_0`, `_1` and so on, as a header may have spaces and
    brackets."""
    tree: ast.expr = field(compare=False)

    @classmethod
    def typed(cls, text: str, columns: Iterable[str]) -> Formula:
        """Parses a formula over these columns. Raises an `InputError` for anything but plain arithmetic."""
        text = text.strip().removeprefix("=").strip()
        known = sorted(columns, key=len, reverse=True)
        patterns = "|".join(f"({re.escape(name)})" for name in known)
        source = re.sub(rf"(?i)(?<![\w.])(?:{patterns})(?!\w)", lambda found: f"_{(found.lastindex or 1) - 1}", text)
        if text.startswith(("+", "*", "/")):
            raise InputError(f"A formula gives the whole new value, so it cannot start with {text[0]}. {ALLOWED}")
        try:
            if len(text) > LONGEST or re.search(r"[#\\]|(?<!\w)_", text):
                raise SyntaxError
            tree = ast.parse(source.translate(str.maketrans("×−–", "*--")), mode="eval").body
        except (SyntaxError, ValueError):
            raise InputError(f"That is no formula. {ALLOWED}") from None
        _check(tree, known)
        return cls(text, tuple(known), tree)

    def of(self, lanes: pd.DataFrame, endless: bool = False) -> Floats:
        """Returns the formula's value for each lane, or NaN where a lane lacks a number.

        A blank that is only added or taken away, as a toll is, counts as 0. An infinite value is NaN unless `endless`.
        """
        with np.errstate(all="ignore"):
            values = self._value(self.tree, lanes, is_term=False) + np.zeros(len(lanes))
            return np.where(np.isfinite(values), tidy(values), values if endless else np.nan)

    def used(self) -> Iterator[str]:
        """Yields the columns that the formula names."""
        return (self.columns[int(node.id[1:])] for node in ast.walk(self.tree) if isinstance(node, ast.Name))

    def _value(self, node: ast.expr, lanes: pd.DataFrame, is_term: bool) -> Floats:
        if isinstance(node, ast.BinOp):
            adds = isinstance(node.op, ast.Add | ast.Sub)
            return OPERATORS[type(node.op)](self._value(node.left, lanes, adds), self._value(node.right, lanes, adds))
        if isinstance(node, ast.UnaryOp):
            return -self._value(node.operand, lanes, is_term)
        if isinstance(node, ast.Name):
            values, unreadable = as_numbers(lanes[self.columns[int(node.id[1:])]])
            return np.where(np.isnan(values) & ~unreadable, 0.0, values) if is_term else values
        return np.array(float(ast.literal_eval(node)))

    def __str__(self) -> str:
        return f"set to {self.text}"


def _check(node: ast.expr, columns: list[str]) -> None:
    if isinstance(node, ast.BinOp) and type(node.op) in OPERATORS:
        _check(node.left, columns)
        _check(node.right, columns)
    elif isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
        _check(node.operand, columns)
    elif isinstance(node, ast.Name):
        if not re.fullmatch("_[0-9]+", node.id):
            raise InputError(
                f'The lanes have no column "{node.id}". They have {words.quoted(columns)}.', code=Code.UNKNOWN_NAME
            )
    elif not (isinstance(node, ast.Constant) and type(node.value) in (int, float)):
        raise InputError(f"That is no formula. {ALLOWED}")
