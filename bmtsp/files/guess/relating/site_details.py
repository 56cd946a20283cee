"""Lists of sites that have no amounts, only coordinates, groups or charges."""

from __future__ import annotations

from dataclasses import replace

from bmtsp.files.assemble.block_readers import has_details
from bmtsp.files.guess.guesses import Guess
from bmtsp.files.layout.blocks import KEEP, SITE_AMOUNTS, SKIP
from bmtsp.model.expand.tariffs import GROUP
from bmtsp.model.tables.coordinates import axis_of


def trim_details(guess: Guess) -> None:
    """Once all is settled: other columns could only contradict the other lists, and with none left it is skipped."""
    if guess.block.kind != "sites" or guess.block.has(*SITE_AMOUNTS):
        return
    for name, line in guess.list.columns.items():
        if line.meaning == KEEP and not axis_of(name) and name != GROUP:
            guess.mean(line.at, SKIP)
    if not has_details(guess.list):
        guess.block = replace(guess.piece.block(SKIP), notes=guess.block.notes)
        if not guess.block.notes:
            guess.skip("no amount, charge or place of a site was found in it")
