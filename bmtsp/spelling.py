"""Decides when two spellings are the same name: they are if they fold to the same text."""

from __future__ import annotations

import re
import unicodedata


def fold(name: str) -> str:
    """Returns the name in lower case, without stray spaces and invisible characters."""
    if not name.isascii():
        name = re.sub("[\u200b\u2060\ufeff\u00ad]", "", unicodedata.normalize("NFKC", name))
    return " ".join(name.casefold().split())


def fold_stage(name: str) -> str:
    """Folds a stage's name, and drops `stage`, `period` or `leg` before a number, so that `Stage 2` equals `2`."""
    return re.sub(r"^(stage|period|leg) ?(?=[0-9]+$)", "", fold(name))
