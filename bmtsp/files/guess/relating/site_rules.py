"""Finds the sites' columns that limit their sources, or give the least that they must make if they open."""

from __future__ import annotations

from bmtsp.files.guess.guesses import Guess, Hints
from bmtsp.files.guess.wording import rule_words
from bmtsp.files.guess.wording.headers import plain
from bmtsp.files.layout.blocks import KEEP, MATRIX, MIN_IF_OPEN, SINGLE_SOURCE, SITE_RULES, SKIP
from bmtsp.model.schema import OPENING
from bmtsp.model.tables.rule_descriptions import MAX_SOURCES
from bmtsp.notices import Code


def settle_site_rules(guesses: list[Guess], hints: Hints) -> None:
    """Marks those columns and margins. A minimum that does not say `if open` counts only beside opening charges."""
    has_openings = any(guess.block.has(f"{OPENING}_charge") for guess in guesses)
    for guess in (guess for guess in guesses if guess.block.kind in ("sites", MATRIX)):
        is_matrix = guess.block.kind == MATRIX
        for axis, line in guess.block.lines_meaning(SKIP if is_matrix else KEEP):
            header = guess.matrix.label(axis, line) if is_matrix else guess.piece.heading(line.at)
            codes = guess.matrix.margin_codes(axis, line) if is_matrix else guess.list.codes(line.at)
            asked = hints.columns.get(header)
            meaning = asked or (None if hints.declared else rule_words.site_rule(plain(header)))
            if not (meaning or hints.declared) and rule_words.SOURCING.fullmatch(plain(header)):
                meaning = SINGLE_SOURCE if "single" in map(plain, guess.piece.grid.distinct(codes)) else None
            if meaning not in SITE_RULES or not codes.any():
                continue
            values = guess.piece.grid.cells.rough_values[codes]
            if not asked and meaning == MIN_IF_OPEN and not rule_words.IF_USED.search(plain(header)):
                if not has_openings:
                    advice = f'If it holds only for a site that is used, say that it is the "{MIN_IF_OPEN}".'
                    guess.doubt(f'"{header}" has no effect. {advice}', Code.NO_EFFECT)
                    continue
                guess.doubt(f'"{header}" was read as holding only if its site is open.', Code.READ_AS)
            is_a_count = meaning == MAX_SOURCES and not rule_words.SAYS_MOST.search(plain(header))
            if not asked and (is_a_count or (meaning == SINGLE_SOURCE and (values > 1).any())):
                meaning = MAX_SOURCES
                guess.doubt(f'"{header}" was read as the most sites from which each may receive.', Code.READ_AS)
            if not asked and meaning == MAX_SOURCES and (values == 0).any():
                guess.doubt(f'a 0 under "{header}" lets its site receive nothing. A blank is no limit.', Code.READ_AS)
            guess.mean(line.at, meaning, axis)
