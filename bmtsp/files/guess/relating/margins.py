"""Decides what the margins of a matrix hold, where their labels leave that open."""

from __future__ import annotations

import numpy as np

from bmtsp.files.assemble.base_reader import ORIGINS
from bmtsp.files.guess.classifying.matrices import LIMIT, MARGIN_ROLES, TOTAL, UNNAMED, VAGUE
from bmtsp.files.guess.guesses import Guess
from bmtsp.files.guess.relating.amounts import capacity_role
from bmtsp.files.guess.relating.network_outline import NAMELESS, NetworkOutline, folded_names
from bmtsp.files.layout import Line
from bmtsp.files.layout.blocks import COLUMNS, MARGINS, ROWS, SKIP
from bmtsp.notices import Code

LINE = ("row", "column")
"""What a notice calls a line along each axis."""


def settle_capacities(guess: Guess, network: NetworkOutline) -> None:
    """Turns each margin called `Capacity` into a supply, a throughput or a demand, by the lanes of its sites."""
    for axis, line in guess.block.lines_meaning("capacity"):
        role = capacity_role(set(folded_names(guess.matrix, 1 - axis)), network)
        is_destinations = guess.block.criterion and guess.matrix.axis_of(ORIGINS) == axis
        if role == "capacity" or (role == "supply" and is_destinations and guess.block.lines_meaning("supply")):
            role = "throughput" if is_destinations else "supply"
        guess.mean(line.at, role, axis)
        if role == "demand":
            guess.doubt(
                f"the {LINE[axis]} of capacities was read as the demand, as no other demand was found.", Code.READ_AS
            )


def has_open_margins(guess: Guess) -> bool:
    """Whether it depends on the other blocks if the matrix's margins are read."""
    return guess.is_plan or guess.tentative or guess.block.has(*VAGUE)


def settle_open(guess: Guess, others: NetworkOutline, whole: NetworkOutline) -> None:
    """Reads a vague margin, or a margin of an old plan, only if its sites get no such amount from elsewhere.

    `others` outlines the blocks whose amounts are settled, and `whole` outlines all blocks. A matrix that is left with
    neither rates nor margins is skipped.
    """
    for axis in (ROWS, COLUMNS):
        names = set(folded_names(guess.matrix, 1 - axis))
        lines = [line for own, line in guess.block.lines_meaning(*MARGIN_ROLES, *VAGUE) if own == axis]
        if guess.is_plan:
            lines = _only_the_limit(guess, axis, lines)
        for line in lines:
            if line.meaning in VAGUE:
                _vague(guess, axis, line, names, others, whole)
            elif guess.is_plan and not _is_needed(line.meaning, names, others, whole):
                guess.mean(line.at, SKIP, axis)
    if not guess.block.criterion and not guess.block.has(*MARGINS):
        guess.block, notes = guess.piece.block(SKIP), guess.block.notes
        guess.change(notes=notes)
        if not notes:
            guess.skip("no supply or demand that is needed was found in it")
    elif guess.tentative and whole.sites and not _names_any_of(guess, whole.sites):
        guess.skip("no lane names its sites")


def _names_any_of(guess: Guess, sites: frozenset[str]) -> bool:
    """Whether the matrix names one of these sites, or may do so because either has sites without names."""
    names = {name for axis in (ROWS, COLUMNS) for name in folded_names(guess.matrix, axis)}
    return bool(names & sites) or any(name.startswith(NAMELESS) for name in (*names, *sites))


def _only_the_limit(guess: Guess, axis: int, lines: list[Line]) -> list[Line]:
    """Skips all margins of an old plan along this axis but the last, and returns that one if it is usable.

    A solver's sheet has the plan's sums first, and after them the supply or demand that they must meet.
    """
    lines = [line for line in lines if line.meaning != TOTAL and guess.matrix.margin_codes(axis, line).any()]
    for _, line in [found for found in guess.block.lines_meaning(*MARGIN_ROLES, *VAGUE) if found[0] == axis]:
        if line not in lines[-1:] or line.meaning == UNNAMED:
            guess.mean(line.at, SKIP, axis)
    return [line for line in lines[-1:] if line.meaning != UNNAMED]


def _is_needed(role: str, names: set[str], others: NetworkOutline, whole: NetworkOutline) -> bool:
    """Whether these sites still lack an amount of this role, and their lanes do not speak against their having one."""
    at_the_edge = {"supply": whole.sources, "demand": whole.sinks}.get(role)
    if at_the_edge and not names & at_the_edge and names & whole.sites:
        return False
    return not names & others.having(role).keys()


def _vague(guess: Guess, axis: int, line: Line, names: set[str], others: NetworkOutline, whole: NetworkOutline) -> None:
    """Settles a margin that is called `Total`, follows a solver's signs, or has no label.

    It becomes the supply or the demand, unless it only adds up the body or its sites have that amount already. An
    unneeded line without a label goes back among the rates, and the others are skipped.
    """
    reader = guess.matrix
    values = reader.grid.cells.rough_values
    amounts = values[reader.margin_codes(axis, line)]
    sums = np.nansum(values[reader.body], axis=axis)
    only_adds_up = line.meaning != LIMIT and (np.isclose(sums, amounts) | np.isnan(amounts)).all()
    role = "demand" if reader.axis_of(ORIGINS) == axis else "supply"
    if not guess.block.criterion and names & whole.sites:
        role = "demand" if names & whole.sinks else "supply"
    has_own = any(own == axis for own, _ in guess.block.lines_meaning(*MARGINS))
    if line.meaning == TOTAL and not guess.is_plan:
        is_needed = not names & others.having(role).keys()
    else:
        is_needed = _is_needed(role, names, others, whole)
    if only_adds_up or has_own or not is_needed:
        if line.meaning == UNNAMED and not (only_adds_up or has_own) and guess.block.criterion:
            guess.block = guess.block.with_lines(axis, [old for old in guess.block.lines(axis) if old != line])
        else:
            guess.mean(line.at, SKIP, axis)
            if line.meaning == TOTAL:
                (guess.note if only_adds_up else guess.doubt)(f"the {LINE[axis]} of totals was skipped.", Code.SKIPPED)
        return
    guess.mean(line.at, role, axis)
    what = {TOTAL: "of totals", LIMIT: "after the signs", UNNAMED: "without a label"}[line.meaning]
    guess.doubt(f"the {LINE[axis]} {what} was read as the {role}.", Code.READ_AS)
