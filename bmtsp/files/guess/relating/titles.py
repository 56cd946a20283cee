"""Reads a table's stage, mode and criterion from its title, corner, sheet and file.

The title `Cost by rail, stage 2` gives all three. `texts` are always those of `Piece.texts`. A layer is a set of
matrices over the same lanes, such as those from plants to depots.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise, permutations
from typing import NamedTuple

from bmtsp.files.guess.cutting.pieces import MAIN_TEXTS
from bmtsp.files.guess.relating.network_outline import Ends
from bmtsp.files.guess.wording import vocabulary
from bmtsp.files.guess.wording.headers import loose_role, names_a_rate, plain
from bmtsp.model.criteria import names_a_criterion

MOST_LAYERS = 50
"""The most layers or lists that are compared with one another, which bounds the work on files with very many tables."""
STAGE = re.compile(r"(?:\b(?:at|in|for|of) )?\b(?:stage|leg|period|echelon)s? ?[-(#]?([0-9]+|[A-Z])\b\)?", re.I)
"""Finds a numbered or lettered stage, such as `period 2` or `in leg B`."""
MODE = re.compile(r"(?:\bby )?\b(road|truck|lorry|van|rail|train|air|sea|ship|barge|pipeline)\b", re.I)
"""Finds a mode of transport, such as `by rail`."""
NOISE = re.compile(
    r"^table [0-9][-0-9.]*|\b(matrix|tableau|table)\b|"
    r"^(sheet|tabelle|feuil|hoja|planilha) ?[0-9]*$|^the file( \([0-9]+\))?$",
    re.I,
)
"""Finds the parts of a title that name nothing, such as `Table 3.1`, `matrix` and `Sheet1`."""


class Label(NamedTuple):
    """What one matrix holds: a criterion, and the stage and the mode if it has them."""

    criterion: str
    stage: str = ""
    mode: str = ""


def stage_in(texts: Sequence[str]) -> str:
    """Returns the first stage that the texts name, such as `2` for `Period 2`, or an empty text."""
    return next((found[1] for text in texts if (found := STAGE.search(text))), "")


def mode_in(texts: Sequence[str]) -> str:
    """Returns the first mode that the texts name, such as `rail`, or an empty text."""
    return next((found[1].lower() for text in texts if (found := MODE.search(text))), "")


def distinct_modes(texts: Sequence[Sequence[str]]) -> list[str]:
    """Returns the mode that each table names. All are empty unless at least two different modes are named."""
    modes = [mode_in(own) for own in texts]
    return modes if len(set(filter(None, modes))) > 1 else [""] * len(texts)


def single_name(texts: Sequence[str], has_mode: bool) -> str:
    """Returns a name for the criterion of one table, without regard to any other table."""
    return _first_names(_sources([texts], has_mode))[0] or "criterion 1"


def keyword(text: str) -> str:
    """Returns the word of a longer name that says what is measured, such as `cost` for `Costs, plants to hubs`."""
    found = vocabulary.RATE_WORDS.search(plain(text))
    if found:
        return {"costs": "cost", "distances": "distance", "times": "time"}.get(found[0], found[0])
    return bound_in(text)


def bound_in(text: str) -> str:
    """Returns `min` or `max` for a title of the lanes' bounds, such as `Capacities`, or else an empty text."""
    role = loose_role(text, "lanes")
    if role in ("min", "max"):
        return role
    found = (bound for bound, words in vocabulary.BOUND_WORDS.items() if words.search(plain(text)))
    return "" if names_a_rate(text) else next(found, "")


def label_matrices(texts: Sequence[Sequence[str]], ends: Sequence[Ends], sites_have_stages: bool) -> list[Label]:
    """Returns a label for each matrix, so that each lane has one matrix for each criterion if that is possible.

    It first tries names that hold a stage too, such as `inbound cost`. Then it tries the titles, corners, sheets and
    files in turn as the criteria, and last it fills in the missing names. Matrices over other `ends` are other legs or
    layers, and not other criteria.
    """
    stages, modes = [stage_in(own) for own in texts], distinct_modes(texts)
    sources, layers = _sources(texts, any(modes)), layers_of(ends)
    options = [] if any(stages) else _with_named_stages(sources, [own.origins | own.destinations for own in ends])
    for names, where in options:
        labels = [Label(*label) for label in zip(_one_spelling(names), where, modes, strict=True)]
        if all(names) and _complete(labels) and (sites_have_stages or len(set(layers)) == 1 or _are_legs(where, ends)):
            return labels
    places = list(zip(stages, modes, layers, strict=True))
    if len(set(layers)) > 1:
        sources = [*sources, [next(filter(None, map(keyword, own[:MAIN_TEXTS])), "") for own in texts]]
    for names in sources:
        if all(names) and _complete(list(zip(_one_spelling(names), places, strict=True))):
            return [Label(*label) for label in zip(_one_spelling(names), stages, modes, strict=True)]
    names = sources[-1] if len(set(layers)) > 1 else _first_names(sources)
    return [Label(*label) for label in zip(_filled_in(_one_spelling(names), places), stages, modes, strict=True)]


def _sources(texts: Sequence[Sequence[str]], have_modes: bool) -> list[list[str]]:
    """Returns four lists with a name for each table: from the titles, the corners, the sheets and the files.

    Lists in which some name is a criterion come first, and then those in which one is a rate.
    """
    sources = [[_bare(own[k], have_modes) for own in texts] for k in range(MAIN_TEXTS)]
    return sorted(
        sources, key=lambda names: (not any(map(names_a_criterion, names)), not any(map(names_a_rate, names)))
    )


def _first_names(sources: list[list[str]]) -> list[str]:
    """Returns each table's first name that is not empty."""
    return [next(filter(None, own), "") for own in zip(*sources, strict=True)]


def _filled_in(names: list[str], places: Sequence[object]) -> list[str]:
    """Returns the names with blanks and repeats replaced. A place is a matrix's stage, mode and layer together.

    Such a matrix takes a name that another place has and its own lacks, or else one such as `criterion 2`.
    """
    taken: dict[object, list[str]] = {place: [] for place in places}
    for name, place in zip(names, places, strict=True):
        taken[place].append("" if name in taken[place] else name)
    known = [name for name in dict.fromkeys(names) if name not in ("", "min", "max")]
    for own in taken.values():
        for position in [position for position, name in enumerate(own) if not name]:
            own[position] = next((name for name in known if name not in own), f"criterion {position + 1}")
    return [taken[place].pop(0) for place in places]


def layers_of(ends: Sequence[Ends]) -> list[int]:
    """Returns a number for each matrix, which is the same for those that may have a lane in common."""
    firsts: list[Ends] = []
    layers = []
    for own in ends:
        layer = next((layer for layer, first in enumerate(firsts[:MOST_LAYERS]) if own.overlaps(first)), len(firsts))
        if layer == len(firsts):
            firsts.append(own)
        layers.append(layer)
    return layers


def _are_legs(stages: Sequence[str], ends: Sequence[Ends]) -> bool:
    """Whether each stage starts where the one before it ends and skips none, or else no two stages share a site."""
    by_stage = dict(zip(stages, ends, strict=True))
    order = sorted(by_stage, key=int) if all(stage.isdecimal() for stage in by_stage) else list(by_stage)
    legs = [by_stage[stage] for stage in order]
    sites = [leg.origins | leg.destinations for leg in legs]
    is_chain = all(before.destinations & after.origins for before, after in pairwise(legs))
    skips_a_leg = any(first & third for first, third in zip(sites, sites[2:], strict=False))
    return (is_chain and not skips_a_leg) or sum(map(len, sites)) == len(frozenset().union(*sites))


def _with_named_stages(
    sources: list[list[str]], sites: Sequence[frozenset[str]]
) -> Iterator[tuple[list[str], list[str]]]:
    """Yields possible lists of criteria and of stages, for stages that have names and not numbers.

    The two may come from one name, as in `inbound cost`, or from two, as with a sheet `Inbound` and a title `Cost`.
    """
    pairs = list(permutations(sources, 2))
    for names in sources:
        spaced = [re.sub(r"(?<=[a-z]{3})(?=[0-9]+$)|[-:,]+", " ", name).split() or [""] for name in names]
        for cut in (1, -1):
            halves = [[" ".join(words[:cut]) for words in spaced], [" ".join(words[cut:]) for words in spaced]]
            pairs += permutations(halves, 2)
    for names, stages in pairs:
        several = len({name.casefold() for name in names}) > 1 or len(set(sites)) == len(sites)
        plain = any(map(names_a_criterion, names)) and not any(map(names_a_criterion, stages))
        if all(stages) and len(set(stages)) > 1 and several and plain:
            yield names, stages


def _complete(labels: Sequence[tuple[object, ...]]) -> bool:
    """Whether every criterion occurs exactly once in every place. Each label is a criterion followed by its place."""
    criteria, places = {label[0] for label in labels}, {label[1:] for label in labels}
    return len(set(labels)) == len(labels) == len(criteria) * len(places)


def _bare(text: str, without_mode: bool) -> str:
    """Returns the text without its stage and `NOISE`, and without its mode if that is asked for."""
    text = NOISE.sub(" ", STAGE.sub(" ", MODE.sub(" ", text) if without_mode else text).strip())
    return " ".join(text.split()).strip(" -–:,.")


def _one_spelling(names: Sequence[str]) -> list[str]:
    """Returns the names, with those that differ only in case all spelt like the first of them."""
    first: dict[str, str] = {}
    return [first.setdefault(name.casefold(), name) for name in names]
