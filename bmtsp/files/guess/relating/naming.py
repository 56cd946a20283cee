"""Gives each block the criterion, the stage and the mode that its title, sheet or file says it has."""

from __future__ import annotations

from bmtsp.files.guess.classifying.matrices import corner
from bmtsp.files.guess.guesses import Guess
from bmtsp.files.guess.relating import titles
from bmtsp.files.guess.relating.network_outline import ends_of
from bmtsp.files.guess.wording.headers import names_a_rate
from bmtsp.files.layout import Line
from bmtsp.files.layout.blocks import BOUNDS, KEEP, MATRIX, RATE
from bmtsp.model.schema import LANE_KEY
from bmtsp.model.senses import reads_as_gain, reads_both_ways
from bmtsp.notices import Code
from bmtsp.spelling import fold

VAGUE_RATES = ("value", "rate", "weight", "quantity", "qty", "")
"""Headers of a column of numbers that do not say what it measures."""


def name_blocks(guesses: list[Guess]) -> None:
    """Names the stages, modes and rates of all blocks."""
    for kind in ("sites", "lanes", "links", "charges"):
        _name_lists([guess for guess in guesses if guess.block.kind == kind])
    _name_rates([guess for guess in guesses if guess.block.kind == "lanes"])
    matrices = [guess for guess in guesses if guess.block.kind == MATRIX]
    listed = {stage for guess in guesses if guess.block.kind == "sites" for stage in guess.list.distinct("stage")}
    by_scope: dict[tuple[str, str], list[Guess]] = {}
    for guess in (guess for guess in matrices if guess.block.criterion):
        by_scope.setdefault((guess.block.product, guess.block.period), []).append(guess)
    for group in by_scope.values():
        _name_matrices(group, bool(listed))
    for guess in matrices:
        if not guess.block.criterion:
            guess.change(stage=titles.stage_in(guess.piece.texts()))


def doubt_strange_criteria(guesses: list[Guess]) -> None:
    """Raises a doubt about each of exactly two rates whose name is no known word for a criterion.

    Two rates become the criteria, though one may be a limit or a plan under an unknown word.
    """
    first_blocks: dict[str, tuple[str, Guess]] = {}
    for guess in (guess for guess in guesses if guess.gives_lanes and not guess.block.of_trips):
        names = (
            [guess.block.criterion]
            if guess.block.kind == MATRIX
            else [name for name, line in guess.list.columns.items() if line.meaning == RATE]
        )
        for name in names:
            first_blocks.setdefault(fold(name), (name, guess))
    criteria = [found for name, found in first_blocks.items() if name not in BOUNDS]
    for name, guess in criteria if len(criteria) == 2 else ():
        if not (names_a_rate(name) or reads_as_gain(name) or reads_both_ways(name)):
            guess.doubt(f'"{name}" was read as a criterion: a rate per unit, of which less is better.', Code.CRITERIA)


def _name_lists(lists: list[Guess]) -> None:
    """Gives lists of one kind the stages and the modes that their titles name, if those differ among the lists."""
    texts = [guess.piece.texts() for guess in lists]
    stages, modes = [titles.stage_in(own) for own in texts], titles.distinct_modes(texts)
    for guess, stage, mode in zip(lists, stages, modes, strict=True):
        said = {"stage": stage if len(set(stages)) > 1 else "", "mode": mode if guess.block.kind == "lanes" else ""}
        for key, value in said.items():
            if value and not guess.block.has(key):
                guess.change(**{key: value})
                guess.note(
                    f'the {guess.block.kind} from row {guess.block.area.top + 1} were given the {key} "{value}".',
                    Code.READ_AS,
                )


def _name_rates(lists: list[Guess]) -> None:
    """Names a list's only rate after its title or file if its header is vague: `value` in `cost.csv` becomes `cost`."""
    for guess in lists:
        further = [line for line in guess.block.columns if line.meaning in (RATE, KEEP)]
        header = guess.piece.headers[further[0].at] if len(further) == 1 else None
        if header is not None and fold(header) in VAGUE_RATES and (len(lists) > 1 or not header):
            name = titles.single_name(guess.piece.texts(), bool(guess.block.mode))
            bound = titles.bound_in(name)
            if bound and not guess.block.has(bound):
                guess.mean(further[0].at, bound)
            elif further[0].meaning == RATE and name not in LANE_KEY:
                guess.mean(further[0].at, RATE, name=name)
    if 1 < len(lists) <= titles.MOST_LAYERS:
        _same_words(lists)


def _same_words(lists: list[Guess]) -> None:
    """Renames the rates of other lanes to match the first list's, so that `outbound cost` joins `inbound cost`."""

    def rates(guess: Guess) -> dict[str, Line]:
        return {name: line for name, line in guess.list.columns.items() if line.meaning == RATE and not line.labels}

    first = lists[0]
    names = {titles.keyword(name): name for name in rates(first)}
    for guess in lists[1:]:
        own = rates(guess)
        if set(map(fold, own)) == set(map(fold, rates(first))) or not len(names) == len(rates(first)) == len(own):
            continue
        is_other_lanes = guess.block.mode != first.block.mode or not ends_of(guess.list).overlaps(ends_of(first.list))
        if is_other_lanes and set(map(titles.keyword, own)) == set(names) and all(map(names_a_rate, own)):
            for name, line in own.items():
                guess.mean(line.at, RATE, name=names[titles.keyword(name)])


def _name_matrices(matrices: list[Guess], sites_have_stages: bool) -> None:
    """Gives each matrix of rates or bounds its criterion, stage and mode."""
    texts = [guess.piece.texts(corner(guess)) for guess in matrices]
    ends = [ends_of(guess.matrix) for guess in matrices]
    for guess, label in zip(matrices, titles.label_matrices(texts, ends, sites_have_stages), strict=True):
        criterion = titles.bound_in(label.criterion) or (
            guess.block.criterion if guess.block.column_names else label.criterion
        )
        guess.change(
            criterion=f"{criterion} rate" if criterion in LANE_KEY else criterion, stage=label.stage, mode=label.mode
        )
