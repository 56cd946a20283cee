"""Tidies the lists of sites that have turned out to hold no amounts."""

from __future__ import annotations

from dataclasses import replace

from bmtsp.files.assemble.block_readers import has_details
from bmtsp.files.guess.guesses import Guess
from bmtsp.files.layout.blocks import KEEP, SITE_AMOUNTS, SKIP
from bmtsp.model.expand.tariffs import GROUP
from bmtsp.model.tables.coordinates import axis_of


def trim_details(guess: Guess) -> None:
    """Keeps only the coordinates, groups and charges of a list of sites without amounts, and skips it if it has none.

    Its other columns could only contradict the other lists.
    """
    if guess.block.kind != "sites" or guess.block.has(*SITE_AMOUNTS):
        return
    for name, line in guess.list.columns.items():
        if line.meaning == KEEP and not axis_of(name) and name != GROUP:
            guess.mean(line.at, SKIP)
    if not has_details(guess.list):
        guess.block = replace(guess.piece.block(SKIP), notes=guess.block.notes)
        if not guess.block.notes:
            guess.skip("no amount, charge or place of a site was found in it")
