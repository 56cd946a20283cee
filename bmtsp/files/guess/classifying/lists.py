"""Reads a piece as a list: says what each column holds, and which rows are not entries."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np

from bmtsp import words
from bmtsp.files import limits
from bmtsp.files.assemble.names import matching
from bmtsp.files.cells.grid import BLANK, MARK, NUMBER, QUANTITY, SIGN, TEXT, per_row
from bmtsp.files.guess.cutting.pieces import ROWS_JUDGED, Piece, at_the_ends
from bmtsp.files.guess.guesses import Guess, Hints
from bmtsp.files.guess.wording import vocabulary
from bmtsp.files.guess.wording.headers import AMOUNTS, is_no_amount, loose_role, names_a_rate, plain, readings
from bmtsp.files.layout import Line
from bmtsp.files.layout.blocks import COLUMNS, KEEP, RATE, ROUTE, ROWS, SKIP, UNKNOWN
from bmtsp.model.criteria import LABEL_WORDS, names_a_criterion
from bmtsp.model.schema import LANE_COLUMNS, SITE_COLUMNS, Ints
from bmtsp.notices import Code

NAME_ROLES = ("site", "from", "to", ROUTE)
"""The roles of the columns that hold the names of sites."""
RATES_WANTED = 2
"""Columns such as `12 km` are taken as rates only until a list has this many, which is one for each criterion."""
FIRST_CELLS = 50
"""How many of a column's cells are searched for the first that is filled."""


def list_guess(piece: Piece, kind: str, roles: Mapping[int, str], hints: Hints, tentative: bool = False) -> Guess:
    """Returns the piece as a list of this kind, with a meaning for every column.

    `roles` has the columns that showed what kind of list it is. The meanings of the others are guessed here.
    """
    limits.within(len(piece.columns), limits.MOST_COLUMNS, "columns", piece.grid.source)
    roles = dict(roles)
    if not hints.declared:
        roles |= _wider_roles(piece, kind, roles, hints)
    lines = [Line(column, roles.get(column, KEEP)) for column in piece.columns]
    guess = Guess(piece, piece.block(kind).with_lines(COLUMNS, lines), tentative)
    if kind != "settings":
        _skip_rows(guess)
    for column in piece.columns:
        if column not in roles:
            _further_column(guess, column, min(roles, default=column), hints)
    if kind == "charges":
        for column in set(piece.value_columns) - set(roles):
            guess.mean(column, RATE if piece.headers[column] else UNKNOWN)
    if kind == "lanes":
        _mark_rates(guess, hints)
        _find_no_limit_mark(guess)
        _find_grouped_rows(guess)
        if not hints.declared and not hints.criteria:
            _find_flag(guess)
    return guess


def amount_roles(piece: Piece, hints: Hints) -> dict[int, str]:
    """Returns the role of each column of numbers whose header says that it holds amounts."""
    return _wider_roles(piece, "sites", {}, hints)


def _wider_roles(piece: Piece, kind: str, roles: Mapping[int, str], hints: Hints) -> dict[int, str]:
    """Returns the columns of bounds or amounts under longer or foreign headers, for roles that no column has yet."""
    wanted = set({"lanes": ("min", "max"), "sites": AMOUNTS}.get(kind, ())) - set(roles.values())
    if not wanted or set(roles.values()) & {"net_supply", "net_demand"} or {"supply", "demand"} <= set(roles.values()):
        return {}
    if "supply" in roles.values():
        wanted &= {"demand"}
    if "capacity" in roles.values():
        wanted -= {"supply", "throughput", "amount"}
    criteria = {matching(name, piece.headers.values()) for name in hints.criteria}
    found = {}
    for column in sorted(set(piece.value_columns) & set(at_the_ends(piece.columns))):
        header = piece.heading(column)
        if column not in roles and header not in criteria and hints.columns.get(header) != KEEP:
            role = hints.columns.get(header) or (None if header in hints.coefficients else loose_role(header, kind))
            if role in wanted:
                found[column] = role
                wanted.remove(role)
    return found


def _further_column(guess: Guess, column: int, first_role: int, hints: Hints) -> None:
    """Decides whether a column without a role is kept or skipped. `first_role` is the first column that has one."""
    piece, header = guess.piece, guess.piece.headers[column]
    own = LANE_COLUMNS if guess.block.kind == "lanes" else (*SITE_COLUMNS, *AMOUNTS)
    if not piece.headed:
        guess.mean(column, KEEP if piece.codes(column).any() else SKIP)
    elif column < first_role and re.fullmatch(r"Unnamed: [0-9]+", header):
        guess.mean(column, SKIP)
    elif not header:
        _unheaded_column(guess, column, column < first_role)
    elif header in own and list(piece.headers.values()).count(header) == 1 and header in hints.columns:
        guess.mean(column, KEEP, name=f"{header} (kept)")


def _unheaded_column(guess: Guess, column: int, leading: bool) -> None:
    """Decides on a column with a blank header. `leading` says that it stands before all columns with a role.

    An index before the table and remarks beside it are skipped. Anything else may come from a row that has slipped
    sideways, and is marked `UNKNOWN`.
    """
    kinds = guess.piece.grid.kinds[guess.list.rows, column]
    is_index = leading and len(kinds) > 0 and (kinds == NUMBER).all()
    beside = guess.piece.area.left < column and not guess.piece.headers[column - 1]
    is_text = not (kinds >= MARK).any() and (beside or leading or not guess.piece.grid.separator or SIGN in kinds)
    guess.mean(column, SKIP if is_index or is_text or not kinds.any() else UNKNOWN)
    if is_index:
        guess.note("the first column has no header, and was skipped as an index.", Code.SKIPPED)
    elif is_text and TEXT in kinds:
        guess.note("the text beside the table was skipped.", Code.SKIPPED)


def _mark_rates(guess: Guess, hints: Hints) -> None:
    """Marks the further columns of numbers as rates, except ids, coordinates, vehicles' figures and an old plan's
    flows.
    """
    piece = guess.piece
    further = [line for line in guess.block.columns if line.meaning == KEEP]
    has_flows = any(vocabulary.FLOWS.fullmatch(readings(piece.headers[line.at])[0]) for line in further)
    with_units = []
    for line in further:
        header, kinds = piece.headers[line.at], piece.kinds(line.at)[:ROWS_JUDGED]
        text = readings(header)[0]
        is_result = vocabulary.FLOWS.fullmatch(text) or (has_flows and "total" in text.split())
        is_of_vehicles = vocabulary.VEHICLE_WORDS.search(text) and not names_a_rate(header)
        is_other = is_result or is_of_vehicles or vocabulary.NO_RATE_WORDS.search(text)
        if LABEL_WORDS.fullmatch(header) or (is_other and not hints.declared):
            continue
        if (kinds == NUMBER).sum() >= max(1, ((kinds == TEXT) | (kinds == QUANTITY)).sum()) or _fills_late(guess, line):
            guess.mean(line.at, RATE, name=line.name)
        elif (kinds == QUANTITY).sum() > (kinds == TEXT).sum() and _may_be_rate_with_unit(guess, line.at):
            with_units.append(line)
    rates = sum(line.meaning == RATE for line in guess.block.columns)
    for line in with_units[: max(0, RATES_WANTED - rates)]:
        guess.mean(line.at, RATE, name=line.name)


def _find_no_limit_mark(guess: Guess) -> None:
    """Reads -1 as no limit if it stands only in the columns of bounds, as programs write it for a bound that is not
    set.
    """
    grid = guess.piece.grid
    bounds = [line.at for line in guess.block.columns if line.meaning in ("min", "max")]
    marks = np.flatnonzero(grid.cells.text.isin(["-1", "-1.0"])) if bounds else ()
    marked = [line for line in guess.block.columns if len(marks) and np.isin(guess.piece.codes(line.at), marks).any()]
    if marked and all(line.at in bounds for line in marked):
        guess.change(blanks=tuple(dict.fromkeys(grid.words(np.array(marks)))))
        guess.doubt("a limit of -1 was read as no limit.", Code.READ_AS)


def _find_grouped_rows(guess: Guess) -> None:
    """Fills blank origins from above if each origin is named only on the first of its rows, as in a pivot table."""
    if guess.block.has("from") and guess.block.has("to"):
        origins, destinations = (guess.list.codes(guess.column(end)) for end in ("from", "to"))
        named = origins[origins != 0]
        is_grouped = len(origins) - len(named) > 1 and origins[0] and destinations.all()
        if is_grouped and len(np.unique(named)) == len(named):
            guess.change(fill_down=True)
            guess.doubt("a blank origin was read as the one above it.", Code.READ_AS)


def _find_flag(guess: Guess) -> None:
    """Keeps a column of ones and zeros under a header such as `allowed` from being read as a rate.

    If it has only ones, it is merely kept. If it has zeros too, and the list has no other rate and no bounds, its zeros
    close their lanes.
    """
    piece, rates = guess.piece, [line for line in guess.block.columns if line.meaning == RATE]
    for line in rates:
        if vocabulary.FLAGS.fullmatch(readings(piece.headers[line.at])[0]):
            values = set(piece.grid.distinct(guess.list.codes(line.at)))
            if values == {"1"}:
                guess.mean(line.at, KEEP)
            elif values == {"0", "1"} and len(rates) == 1 and not guess.block.has("min", "max"):
                guess.mean(line.at, "max")
                guess.change(blanks=("1",))
                guess.doubt(f'a lane with a 0 under "{piece.headers[line.at]}" was read as closed.', Code.READ_AS)


def _fills_late(guess: Guess, line: Line) -> bool:
    """Whether a very long column holds mostly numbers when all its rows are counted, and not just the first."""
    kinds = guess.piece.kinds(line.at)
    return len(kinds) > ROWS_JUDGED and bool((kinds == NUMBER).sum() >= max(1, (kinds == TEXT).sum()))


def _may_be_rate_with_unit(guess: Guess, column: int) -> bool:
    """Whether a column of cells such as `12 km` or `6:30` may be a rate. A duration may be, but a time of departure
    not.
    """
    header = guess.piece.headers[column]
    first = "".join(guess.piece.grid.distinct(guess.piece.codes(column)[:FIRST_CELLS])[:1])
    is_moment = re.search(r"depart|arriv|start|end|open|clos|pick", plain(header))
    return ":" not in first or ((names_a_criterion(header) or names_a_rate(header)) and not is_moment)


def _skip_rows(guess: Guess) -> None:
    """Skips the list's rows that are notes, totals or units."""
    names = [line.at for line in guess.block.columns if line.meaning in NAME_ROLES]
    for find, what in ((_notes, "a note"), (_totals, "a total"), (_units, "units")):
        if len(guess.list.rows):
            skip_rows(guess, find(guess, names), what)


def skip_rows(guess: Guess, rows: Ints, what: str) -> None:
    """Marks these rows as skipped, with a notice that calls them `what`."""
    if len(rows):
        guess.block = guess.block.with_lines(ROWS, [*guess.block.rows, *(Line(row, SKIP) for row in rows.tolist())])
        guess.note(f"row {words.listing([str(row + 1) for row in rows], most=4)} was skipped as {what}.", Code.SKIPPED)


def _kinds(guess: Guess, rows: Ints) -> Ints:
    return guess.piece.grid.kinds[rows, guess.block.area.left : guess.block.area.right]


def _notes(guess: Guess, names: list[int]) -> Ints:
    """Returns the rows at the end that hold a single text. A name directly below the sites is a site, and is not
    returned.
    """
    rows = guess.list.rows
    if np.count_nonzero(_kinds(guess, rows[-1:])) > 1:
        return rows[:0]
    kinds = _kinds(guess, rows)
    lone = (per_row(kinds != BLANK) == 1) & (kinds == TEXT).any(axis=1)
    trailing = np.logical_and.accumulate(lone[::-1])[::-1]
    if guess.block.kind == "sites" and names:
        trailing &= (rows != rows[0] + np.arange(len(rows))) | (guess.list.codes(names[0]) == 0)
    return rows[trailing]


def _totals(guess: Guess, names: list[int]) -> Ints:
    """Returns the rows that lack a name and either say `Total` or, as the last row, add up a column.

    A row that has `Total` as its name may be a site. `relating.keys` decides that from the lanes.
    """
    grid, rows, area = guess.piece.grid, guess.list.rows, guess.block.area
    unnamed = rows[np.any([guess.list.codes(column) == 0 for column in names], axis=0)] if names else rows[:0]
    if not len(unnamed):
        return unnamed
    says = grid.cells.text.str.fullmatch(vocabulary.TOTAL).to_numpy()
    total = says[grid.codes[unnamed, area.left : area.right]].any(axis=1)
    if len(rows) > 2 and not grid.codes[rows[-1], names].any():
        values = grid.cells.rough_values[grid.codes[rows, area.left : area.right]]
        total[-1] |= ((values[-1] != 0) & np.isclose(np.nansum(values[:-1], axis=0), values[-1])).any()
    return unnamed[total]


def _units(guess: Guess, names: list[int]) -> Ints:
    """Returns the first row if it only gives units, as `, , EUR/t, h` does, and otherwise no rows."""
    rows = guess.list.rows
    is_units = NUMBER not in _kinds(guess, rows[:1]) and not guess.piece.grid.codes[rows[0], names].any()
    return rows[:1] if is_units and names and guess.block.kind != "links" and len(rows) > 1 else rows[:0]


def may_be_amounts(piece: Piece, column: int) -> bool:
    """Whether the column could hold amounts, because its header names no rate, date, id or the like."""
    return not is_no_amount(piece.headers[column]) and not LABEL_WORDS.fullmatch(piece.headers[column])
