"""Finds old solutions and second copies among the inputs, which must not become criteria."""

from __future__ import annotations

import numpy as np
import pandas as pd

from bmtsp.files.cells.grid import SIGN
from bmtsp.files.guess.classifying.matrices import corner
from bmtsp.files.guess.cutting.pieces import MAIN_TEXTS
from bmtsp.files.guess.guesses import Guess, Hints
from bmtsp.files.guess.relating.network_outline import NetworkOutline, amounts_of, folded_names
from bmtsp.files.guess.relating.titles import bound_in, mode_in, stage_in
from bmtsp.files.guess.wording import vocabulary
from bmtsp.files.guess.wording.headers import names_a_rate, plain, readings
from bmtsp.files.layout.blocks import COLUMNS, MATRIX, RATE, ROWS, SKIP
from bmtsp.notices import Code

MOST_COMPARED = 60
"""More matrices than this are not compared pair by pair. So many come from a program, which keeps no copies."""


def set_plans_aside(guesses: list[Guess], hints: Hints) -> None:
    """Keeps tables of shipments, and matrices derived from others, from being read as rates.

    A list is skipped whole. A matrix loses its body but keeps its margins, which may be the only supplies and demands.
    """
    if hints.declared:
        return
    lanes = [guess for guess in guesses if guess.gives_lanes]
    _skip_listed_plans(lanes, guesses, hints)
    matrices = [guess for guess in lanes if guess.block.kind == MATRIX]
    for guess in matrices:
        if _is_titled_a_plan(guess) and (len(lanes) > 1 or _says_only_that(guess)):
            _set_aside(guess, "shipments", doubtful=not _says_only_that(guess))
    _compare(matrices, guesses)


def _skip_listed_plans(lanes: list[Guess], guesses: list[Guess], hints: Hints) -> None:
    """Skips the lists of lanes that are plans, unless no lanes would be left."""
    lists = [guess for guess in lanes if guess.block.kind == "lanes"] if len(lanes) > 1 else []
    plans = [guess for guess in lists if _is_listed_plan(guess, guesses, hints)]
    for guess in plans if len(plans) < len(lanes) else ():
        guess.skip("it holds shipments, not rates")


def _is_listed_plan(guess: Guess, guesses: list[Guess], hints: Hints) -> bool:
    """Whether a list of lanes holds shipments, as a header such as `flow` or a title such as `Solution` suggests.

    A list with flows is still an input if it has rates or bounds that the network needs.
    """
    flows = _flow_headers(guess)
    if set(map(plain, flows)) & set(map(plain, hints.criteria)) or _bound_in_title(guess):
        return False
    if not flows:
        return _is_titled_a_plan(guess) and not any(map(names_a_rate, guess.piece.headers.values()))
    return not guess.block.has(RATE, "min", "max") or _is_titled_a_plan(guess) or _adds_no_lanes(guess, guesses)


def _flow_headers(guess: Guess) -> list[str]:
    """Returns the headers of a list of lanes that name quantities shipped."""
    headers = guess.piece.headers.values() if guess.block.kind == "lanes" else ()
    return [header for header in headers if vocabulary.FLOWS.fullmatch(readings(header)[0])]


def _adds_no_lanes(guess: Guess, guesses: list[Guess]) -> bool:
    """Whether blocks without flows have rates for all its sites, or no other block knows any of them."""
    own = NetworkOutline.of([guess])
    rated = NetworkOutline.of(
        other for other in guesses if (other.block.has(RATE) or other.block.criterion) and not _flow_headers(other)
    )
    if own.ends.origins <= rated.ends.origins and own.ends.destinations <= rated.ends.destinations:
        return True
    others = NetworkOutline.of(other for other in guesses if other is not guess)
    return not own.sites & (others.sites | {amount.site for amount in others.amounts})


def _bound_in_title(guess: Guess) -> bool:
    """Whether the table's title, corner, sheet or file says that it holds bounds."""
    return any(map(bound_in, guess.piece.main_texts(_corner(guess))))


def _corner(guess: Guess) -> str:
    return corner(guess) if guess.block.kind == MATRIX else ""


def _own_texts(guess: Guess) -> list[str]:
    """Returns the table's telling corner and nearest title, or failing those its sheet or file.

    The nearest texts come first, as a file's name says little about one table among many.
    """
    piece = guess.piece
    _, cell, sheet, file, *titles = piece.texts(_corner(guess))
    if cell and not (vocabulary.PLAN_WORDS.search(plain(cell)) or names_a_rate(cell)):
        cell = ""
    nearest = [text for text in (cell, *titles[:1]) if text]
    return nearest or [sheet or file]


def _is_titled_a_plan(guess: Guess) -> bool:
    """Whether the nearest texts speak of a plan, and not of rates or bounds: `Shipments` does, `Shipment cost` does
    not.
    """
    texts = _own_texts(guess)
    is_other = any(map(names_a_rate, texts)) or any(map(bound_in, texts))
    return not is_other and any(vocabulary.PLAN_WORDS.search(plain(text)) for text in texts)


def _says_only_that(guess: Guess) -> bool:
    """Whether one of the nearest texts is nothing but a word for a plan, which leaves no doubt."""
    return any(
        vocabulary.PLAN_WORDS.fullmatch(plain(text)) or vocabulary.FLOWS.fullmatch(plain(text))
        for text in _own_texts(guess)
    )


def _set_aside(guess: Guess, what: str, doubtful: bool = True) -> None:
    """Stops a matrix's body from being read, with a notice that says `what` it holds."""
    guess.change(criterion="")
    guess.is_plan = True
    (guess.doubt if doubtful else guess.note)(
        f"a matrix of {what} was skipped, but for any margins that are needed.", Code.SKIPPED
    )


def _values(guess: Guess) -> pd.DataFrame:
    """Returns a matrix's body as numbers under its folded names. Of a repeated name, only the first line is kept."""
    reader = guess.matrix
    frame = pd.DataFrame(
        reader.grid.cells.rough_values[reader.body], *(folded_names(reader, axis) for axis in (ROWS, COLUMNS))
    )
    return frame.loc[~frame.index.duplicated(), ~frame.columns.duplicated()]


def _compare(matrices: list[Guess], guesses: list[Guess]) -> None:
    """Sets aside the matrices that look like plans beside another over the same lanes, and then those that are derived.

    Plans go first, as a matrix of rates times shipments can be recognised only once the plan is known.
    """
    if not 2 <= len(matrices) <= MOST_COMPARED:
        return
    values = {guess: _values(guess) for guess in matrices}
    demand = NetworkOutline.of(guesses).having("demand")
    for guess in reversed(matrices):
        rivals = (values[other] for other in matrices if other is not guess and other.block.criterion)
        has_rival = any(_share_lanes(values[guess], rival) for rival in rivals)
        if guess.block.criterion and has_rival and _looks_like_a_plan(guess, values[guess], demand):
            _set_aside(guess, "shipments")
    for position, guess in enumerate(matrices):
        if guess.block.criterion and (what := _derived(guess, matrices[:position], values)):
            _set_aside(guess, what)


def _share_lanes(frame: pd.DataFrame, other: pd.DataFrame) -> bool:
    """Whether the two matrices have a lane in common, with either direction for the second."""
    return any(
        frame.index.isin(turned.index).any() and frame.columns.isin(turned.columns).any() for turned in (other, other.T)
    )


def _meets_the_demand(cells: pd.DataFrame, demand: dict[str, float]) -> bool:
    """Whether the cells, as flows from rows to columns, exactly meet the demands of their sites, at least two."""
    arriving = cells.sum(axis=0)
    left = arriving - cells.sum(axis=1).reindex(arriving.index, fill_value=0)
    wanted = arriving.index.map(demand).to_numpy(float)
    served = ~np.isnan(wanted)
    return served.sum() > 1 and any(np.allclose(sums[served], wanted[served]) for sums in (arriving, left))


def _looks_like_a_plan(guess: Guess, frame: pd.DataFrame, demand: dict[str, float]) -> bool:
    """Whether a matrix's cells suggest shipments.

    They do if some are 0 and their sums meet the demand, or if they have a solver's signs and sums beside them. Unless
    the title names a rate or a bound, weaker evidence is enough: signs alone, the right grand total, or cells that are
    all blank, all 0 or all 1, as before a solver has run.
    """
    cells = frame.fillna(0)
    is_sparse = (cells == 0).any(axis=None)
    if (
        is_sparse
        and not _bound_in_title(guess)
        and any(_meets_the_demand(turned, demand) for turned in (cells, cells.T))
    ):
        return True
    block = guess.block
    has_signs = SIGN in guess.piece.grid.kinds[block.area.slices]
    if has_signs and sum(line.meaning in (SKIP, "total") for line in block.columns) > 1:
        return True
    if any(map(names_a_rate, _own_texts(guess))) or _bound_in_title(guess):
        return False
    is_unsolved = frame.isna().all(axis=None) or (cells == 0).all(axis=None) or (cells == 1).all(axis=None)
    return bool(
        is_unsolved or has_signs or (is_sparse and demand and np.isclose(cells.sum(axis=None), sum(demand.values())))
    )


def _derived(guess: Guess, earlier: list[Guess], values: dict[Guess, pd.DataFrame]) -> str:
    """Returns a description of the matrix if it repeats earlier rates or multiplies them by a plan, or else an empty
    text.
    """
    own = values[guess]
    aligned = {other: frame for other in earlier if (frame := _aligned(values[other], own)) is not None}
    for other, rates in aligned.items():
        if not other.block.criterion:
            continue
        if np.allclose(rates, own, equal_nan=True) and _may_be_a_copy(guess, other, own.shape == values[other].shape):
            return "rates that an earlier one has too"
        products = (rates.fillna(0) * frame.fillna(0) for plan, frame in aligned.items() if plan.is_plan)
        if any(np.allclose(product, own.fillna(0)) and not product.equals(rates) for product in products):
            return "rates times shipments"
    return ""


def _aligned(frame: pd.DataFrame, like: pd.DataFrame) -> pd.DataFrame | None:
    """Returns the cells of `frame`, turned if need be, for the rows and columns of `like`, or None if it lacks some."""
    for turned in (frame, frame.T):
        if like.index.isin(turned.index).all() and like.columns.isin(turned.columns).all():
            return turned.loc[like.index, like.columns]
    return None


def _may_be_a_copy(guess: Guess, other: Guess, same_shape: bool) -> bool:
    """Whether a matrix with the same rates as another may be a copy of it.

    It is not if it is named as another stage, product, period, mode or criterion, or if its margins differ.
    """
    texts = [own.piece.texts(corner(own)) for own in (guess, other)]
    if stage_in(texts[0]) != stage_in(texts[1]) or mode_in(texts[0]) != mode_in(texts[1]):
        return False
    if (guess.block.product, guess.block.period) != (other.block.product, other.block.period):
        return False
    margins = [{amount[:2]: amount.value for amount in amounts_of(own.matrix)} for own in (guess, other)]
    if any(margins[1].get(key, value) != value for key, value in margins[0].items()):
        return False
    if _bound_in_title(guess):
        return False
    first, second = ([text for text in own[:MAIN_TEXTS] if names_a_rate(text)] for own in texts)
    if not (first and second and same_shape):
        return True
    return first == second and (all(margins) or texts[0][:MAIN_TEXTS] == texts[1][:MAIN_TEXTS])
