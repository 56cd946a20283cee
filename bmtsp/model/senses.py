"""Whether a criterion is minimised or maximised, and the words that follow from that."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

from bmtsp import words
from bmtsp.errors import InputError
from bmtsp.model.tables.cells import PADDING
from bmtsp.notices import Code


def _any_word(words: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![a-z])({words})(?![a-z])", re.I)


GAIN_WORDS = _any_word(
    r"profits?|margins?|revenues?|earnings|gewinn|deckungsbeitrag|umsatz|erl(ö|oe)se?|marge|b[ée]n[ée]fices?"
    r"|beneficios?|ganancias?|utilidad(es)?|margen|ingresos?|lucros?|margem|receitas?"
    r"|p ?[&/n] ?l|(gains?|income)(?=\W+((and|or) )?loss)"
)
POSSIBLE_GAIN_WORDS = _any_word(
    r"gains?|income|savings?|benefits?|yield|score|rating|quality|reliability|satisfaction|freshness|service.level"
)
"""Words for which more is often better, but not surely enough to assume it: there is `heat gain` and `risk score`."""
FORGONE_WORDS = re.compile(r"lost|fore?gone|missed|entgangen|perdu|perdid[oa](?!s? [ye] )", re.I)
"""These words turn the gain that they stand beside into a loss, as in `lost revenue`."""
BURDEN_WORDS = re.compile(
    r"loss|risk(?!.adjusted)|error|negative|cost|expense|penalt|verlust|kosten|perte|co[uû]t(?![a-z]{2})|p[eé]rdida"
    r"|preju[ií]zo|perda|custo(?!m)",
    re.I,
)
"""Words for what is better when there is less of it."""
SET_AGAINST = re.compile(
    r"[/&(+|]|\s[-−–]\s|\b(and|or|after|before|less|minus|net|per|und|oder|nach|et|ou|y|o|e)\b", re.I
)
"""What stands between a gain and a burden that is only counted against it, as in `profit after losses`."""


class Sense(NamedTuple):
    """The direction in which a criterion is optimised, with the words for it in messages."""

    sign: int
    """The criterion times this sign is minimised."""
    best: str
    better: str
    worse: str
    within: str


MINIMISED = Sense(1, "least", "less", "more", "at most")
MAXIMISED = Sense(-1, "most", "more", "less", "at least")


def reads_as_gain(name: str) -> bool:
    """Whether the name says that more is better: `profit (EUR)` and `Profit/Loss` do, and `lost revenue` does not."""
    name = _in_words(name)
    gain, burden = GAIN_WORDS.search(name), BURDEN_WORDS.search(name)
    if not gain or FORGONE_WORDS.search(name):
        return False
    return not burden or bool(SET_AGAINST.search(name[gain.end() : burden.start()]))


def reads_both_ways(name: str) -> bool:
    """Whether the name leaves real doubt that less is better or that more is, so that the user should be told.

    That is so where it has both a gain and a burden, as `Profit/Loss` has, or a word such as `savings` alone.
    """
    name = _in_words(name)
    if GAIN_WORDS.search(name):
        is_set_against = bool(SET_AGAINST.search(re.sub(r"\(.*", "", name)))
        return is_set_against if FORGONE_WORDS.search(name) else bool(BURDEN_WORDS.search(name))
    return bool(POSSIBLE_GAIN_WORDS.search(name)) and not (BURDEN_WORDS.search(name) or FORGONE_WORDS.search(name))


def _in_words(name: str) -> str:
    """Returns `ProfitLoss` and `profit_loss` as two words each."""
    return re.sub("(?<=[a-z])(?=[A-Z][a-z])|(?<=[a-z]{2})(?=[A-Z])|_", " ", name)


def as_names(names: str | Iterable[str]) -> tuple[str, ...]:
    """Returns one name or several as a tuple of trimmed names."""
    return tuple(str(name).strip(PADDING) for name in ([names] if isinstance(names, str) else names))


def senses_of(criteria: tuple[str, str], maximise: str | Iterable[str]) -> tuple[Sense, Sense]:
    """Returns the sense of each criterion. Raises an `InputError` if `maximise` names anything else."""
    names = as_names(maximise)
    if unknown := [name for name in names if name not in criteria]:
        raise InputError(
            f"Only a criterion can be maximised, and not {words.quoted(unknown)}. They are {words.quoted(criteria)}.",
            code=Code.CRITERIA,
        )
    first, second = (MAXIMISED if name in names else MINIMISED for name in criteria)
    return first, second
