"""Decides whether some neighbouring cells of a row are the header of the cells under them."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from bmtsp.files import limits
from bmtsp.files.assemble.lists import written_kind
from bmtsp.files.cells.grid import BLANK, MARK, NUMBER, QUANTITY, SIGN, TEXT, Grid
from bmtsp.files.guess.wording import vocabulary
from bmtsp.files.guess.wording.headers import AMOUNTS, Header, exact_role, is_caption, names_a_rate, recognise, role_of
from bmtsp.model.criteria import LABEL_WORDS
from bmtsp.model.schema import LANE_KEY, Ints, Mask

WIDEST_GAP = 6
"""The most blank rows that may stand between a header and the first row of its table."""
MOST_BLANK_COLUMNS = 3
"""The most neighbouring blank columns inside one table. A wider gap always parts two tables."""
WIDEST_PAIR = 30
"""The most columns that two touching lists may have together. A wider header is not searched for a cut."""
NARROWEST_PAIR = 4
"""The fewest columns of two touching lists, as each needs two: `plant, supply, customer, demand`."""


class Run(NamedTuple):
    """Neighbouring cells of one row, all filled but for blank columns inside a table. `right` lies just outside."""

    row: int
    left: int
    right: int


def stretches(marked: Mask) -> list[tuple[int, int]]:
    """Returns the start and the stop of each unbroken stretch of true values."""
    edges = np.flatnonzero(np.diff(np.r_[False, marked, False])).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


class Unclaimed:
    """A sheet in which the cells that already belong to a piece count as blank.

    `kinds` has the kind of each cell, and the scan blanks it piece by piece. `chosen` has the meanings that the caller
    gave to headers.
    """

    def __init__(self, grid: Grid, chosen: Mapping[str, str]) -> None:
        self.grid, self._chosen = grid, chosen
        self.kinds = grid.kinds.copy()
        self.height, self.width = self.kinds.shape

    def runs(self, row: int) -> list[Run]:
        """Returns the row's runs from left to right. A gap inside a table does not end a run."""
        filled = stretches(self.kinds[row] != BLANK)
        runs: list[Run] = []
        for run in (Run(row, left, right) for left, right in filled):
            if runs and len(filled) <= limits.MOST_COLUMNS and self._goes_on(runs[-1], run):
                runs[-1] = runs[-1]._replace(right=run.right)
            else:
                runs.append(run)
        return runs

    def runs_touching(self, row: int, left: int, right: int) -> list[Run]:
        """Returns the row's runs that have a cell in the columns from `left` up to `right`."""
        return [run for run in self.runs(row) if run.left < right and run.right > left]

    def _goes_on(self, first: Run, second: Run) -> bool:
        """Whether `second` continues the table of `first` after blank columns, as in `from, to, , cost`.

        It starts another table if it has names of its own with numbers beside them.
        """
        row = self.next_row(second)
        if row is None or not self._may_share_a_table(first, second, row):
            return False
        headers, below = self.grid.row(*second), self.kinds[row, second.left : second.right]
        is_more_of_the_key = exact_role(headers[0], "lanes") in ("stage", "mode")
        completes_a_header = self.listed(first._replace(right=second.right)) and not self._has_values(first, row)
        if is_more_of_the_key or completes_a_header:
            return True
        if self.kinds[second.row, second.left] == NUMBER:
            return first.right - first.left == 1 or self.kinds[first.row, first.right - 1] == NUMBER
        has_own_names = below[0] == TEXT or exact_role(headers[0], "sites") == "site" or is_caption(headers[0])
        if (has_own_names and (below[1:] >= MARK).any()) or self._is_lone_id(second):
            return False
        return self._has_values(first, row) or bool((below >= MARK).any())

    def _may_share_a_table(self, first: Run, second: Run, row: int) -> bool:
        """Whether nothing rules out that the two runs head one table. `row` is the first row under the second.

        They must be near, have a blank gap below them too, and have no header in common.
        """
        is_near = second.left - first.right <= MOST_BLANK_COLUMNS
        if not is_near or (self.listed(second) and not self._is_lone_id(first)):
            return False
        gap_is_blank = not self.kinds[row : row + 2, first.right : second.left].any()
        first_has_cells = self.kinds[row, first.left : first.right].any()
        second_is_only_a_title = self.kind(row, second.right) != BLANK
        repeats_a_header = set(self.grid.row(*second)) & set(self.grid.row(*first))
        return bool(gap_is_blank and first_has_cells and not second_is_only_a_title and not repeats_a_header)

    def _is_lone_id(self, run: Run) -> bool:
        """Whether the run is a single header such as `ID`, which belongs to the table on its right."""
        return run.right - run.left == 1 and bool(LABEL_WORDS.fullmatch(self.grid.text(run.row, run.left)))

    def _has_values(self, run: Run, row: int) -> bool:
        """Whether the run is a known header already, or its last column holds a value in `row` and not a name."""
        is_name = exact_role(self.grid.text(run.row, run.right - 1), "sites") in ("site", "stage")
        return bool(self.listed(run)) or (self.kind(row, run.right - 1) >= MARK and not is_name)

    def names_to_the_left(self, run: Run, row: int) -> int | None:
        """Returns the column left of the run that has a cell in `row` and a blank corner above it, or None.

        That is where a matrix has the names of its rows. Blank columns may stand in between.
        """
        start = max(0, run.left - 1 - MOST_BLANK_COLUMNS)
        filled = np.flatnonzero(self.kinds[row, start : run.left])
        if not len(filled):
            return None
        column = start + int(filled[-1])
        stands_alone = column == run.left - 1 or not self.kind(row, column - 1)
        return column if stands_alone and not self.grid.codes[run.row, column : run.left].any() else None

    def kind(self, row: int, column: int) -> int:
        """Returns the kind of one cell. Claimed cells and those outside the sheet are blank."""
        return int(self.kinds[row, column]) if 0 <= row < self.height and 0 <= column < self.width else BLANK

    def next_row(self, run: Run) -> int | None:
        """Returns the first row below with a cell under the run or next to it, or None if no row is near enough."""
        near = self.kinds[run.row + 1 : run.row + 2 + WIDEST_GAP, max(0, run.left - 1) : run.right + 1].any(axis=1)
        return run.row + 1 + int(np.argmax(near)) if near.any() else None

    def listed(self, run: Run) -> Header | None:
        """Returns the kind and the roles of the list that the run is a known header of, or None."""
        if run.right - run.left < 2 or TEXT not in self.kinds[run.row, run.left : run.right]:
            return None
        header = recognise(self.grid.row(*run), self._chosen)
        return None if header and self._is_upper_header(run, header) else header

    def first_list(self, run: Run) -> Run:
        """Returns the run up to where a second list starts with no blank column before it, or else the whole run.

        `from, to, cost, site, supply` is cut before `site`.
        """
        headers = self.grid.row(*run) if NARROWEST_PAIR <= run.right - run.left <= WIDEST_PAIR else []
        whole = recognise(headers, self._chosen) if headers and not written_kind(headers) else None
        if not whole or whole.kind != "lanes":
            return run
        staged = [k for k, header in enumerate(headers) if role_of(header, "lanes") == "stage"][1:]
        for cut in (*staged, *(k for k, header in enumerate(headers) if k and role_of(header, "sites") == "site")):
            kinds = sorted(
                half.kind for part in (headers[:cut], headers[cut:]) if (half := recognise(part, self._chosen))
            )
            # In `origin, destination, destination name, capacity` the lanes would be left with no numbers at all.
            is_only_a_key = all(role_of(header, "lanes") in LANE_KEY for header in headers[:cut])
            if (kinds == ["lanes", "sites"] and not is_only_a_key) or (
                kinds == ["sites", "sites"] and len(headers) == NARROWEST_PAIR
            ):
                return run._replace(right=run.left + cut)
        return run

    def is_header(self, run: Run) -> bool:
        """Whether the run is a header: that of a known list, or any labels that have values under them."""
        own = self.kinds[run.row, run.left : run.right]
        if self.listed(run):
            return True
        row = self.next_row(run)
        if row is None or SIGN in own:
            return False
        below = self.kinds[row, run.left : run.right]
        if self._is_units_row(run, row):
            below = self.kinds[row + 1, run.left : run.right]
        if not (below >= MARK).any():
            return self._starts_lanes(run, row)
        if (own >= QUANTITY).any():
            return self._are_numbered_labels(run, row)
        if TEXT not in own:  # Sites called `M` and `X`.
            return (
                NUMBER in below
                and self.names_to_the_left(run, row) is not None
                and self.kind(run.row - 1, run.left) < MARK
            )
        return len(own) > 1 or not self._is_title(run, row)

    def only_words(self, run: Run, header: Header) -> bool:
        """Whether the cells that have no role look like headers too. Those of the lane `Source, Sink, 4, 7` do not."""
        others = np.delete(self.kinds[run.row, run.left : run.right], list(header.roles))
        return bool(written_kind(self.grid.row(*run))) or (
            NUMBER not in others and (TEXT in others or MARK not in others)
        )

    def _starts_lanes(self, run: Run, row: int) -> bool:
        """Whether the run names both ends of a lane by the wider words, and `row` is a lane that lacks its rates."""
        if not 2 < run.right - run.left <= WIDEST_PAIR or (self.kinds[run.row, run.left : run.right] != TEXT).any():
            return False
        roles = [exact_role(text, "lanes") for text in self.grid.row(*run)]
        if not all(end in roles and self.kind(row, run.left + roles.index(end)) == TEXT for end in ("from", "to")):
            return False
        below = (exact_role(text, "lanes") for text in self.grid.row(row, run.left, run.right))
        return not {"from", "to"} <= set(below)

    def _is_units_row(self, run: Run, row: int) -> bool:
        """Whether `row` gives only the units of a list's columns, as `, , EUR/t, h` does."""
        if row + 1 >= self.height or self.kind(row, run.left) or self.kind(row, run.left - 1):
            return False
        under, cells = self.kinds[row, run.left : run.right], self.kinds[row, run.right : run.right + 1]
        named = self.kind(row + 1, run.left) == TEXT and self.kind(row, run.left + 1) == BLANK
        return named and NUMBER not in under and not cells.any() and run.right - run.left > 2

    def _is_upper_header(self, run: Run, header: Header) -> bool:
        """Whether a run such as `Source, Destination` is no header of lanes, but stands over the names of a matrix."""
        if header.kind != "lanes":
            return False
        first, second = sorted(run.left + k for k, role in header.roles.items() if role in ("from", "to"))
        under = [self.kind(run.row + down, column) for down in (1, 2) for column in (first, second)]
        return under[0] == BLANK and under[1] != BLANK and under[2] != BLANK and under[3] >= MARK

    def _is_title(self, run: Run, row: int) -> bool:
        """Whether a single word is a title: a gap follows it, or the numbers below it are wider than its one column."""
        if row > run.row + 1 and self.names_to_the_left(run, row) is None:
            return True
        right, left, further = (self.kind(row, run.left + step) >= MARK for step in (1, -1, -2))
        return right or (left and further)

    def _are_numbered_labels(self, run: Run, row: int) -> bool:
        """Whether a row with numbers in it is a header, as sites may be called 1, 2 and 3.

        Its cells must all differ, and something must set it apart from data: a blank corner, a corner such as
        `From/To`, a label such as `Supply`, or numbers that count up.
        """
        own, texts = self.kinds[run.row, run.left : run.right], self.grid.row(*run)
        if len(set(filter(None, texts))) < np.count_nonzero(own) or QUANTITY in own:
            return False
        if own[0] == NUMBER:
            return self.names_to_the_left(run, row) is not None
        corner, role = texts[0], exact_role(texts[0], "sites")
        if role in AMOUNTS or not (self.kind(row, run.left) or role == "site"):
            return False
        if (
            role == "site"
            or is_caption(corner)
            or vocabulary.CORNER.search(corner)
            or self.kind(row, run.left) == NUMBER
        ):
            return True
        if any(exact_role(text, "sites") in AMOUNTS for text in texts[1:]) or self._has_word_over_number(run, row):
            return True
        values = self.grid.cells.rough_values[self.grid.codes[run.row, run.left : run.right][own == NUMBER]]
        return len(values) > 1 and (names_a_rate(corner) or _count_up(values))

    def _has_word_over_number(self, run: Run, row: int) -> bool:
        """Whether a word after the corner stands over a number, as in the header `Cost, York, 7, Bath`."""
        own, below = self.kinds[[run.row, row], run.left + 1 : run.right]
        return bool(((own == TEXT) & (below == NUMBER)).any())


def _count_up(values: Ints | np.ndarray) -> bool:
    """Whether there are at least three values, and each is one more than the last. Two could do so by chance."""
    return len(values) > 2 and all(after == before + 1 for before, after in pairwise(values))
