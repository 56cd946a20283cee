"""Grids to a layout. Every heuristic of the reader is here, and nothing else."""

from bmtsp.files.guess.guesses import Hints
from bmtsp.files.guess.passes import guess_layout
from bmtsp.files.guess.pointed_block import guess_block
from bmtsp.files.guess.settling import settled

__all__ = ["Hints", "guess_block", "guess_layout", "settled"]
