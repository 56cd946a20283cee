"""A layout that was loaded from a file, and the matching of its files' and sheets' names to those at hand."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

from bmtsp.files.layout.blocks import Layout
from bmtsp.files.layout.landmarks import Landmarks


@dataclass(frozen=True)
class Saved:
    """A layout as it was loaded from the file called `name`, before it is fitted to other files."""

    name: str
    layout: Layout
    landmarks: tuple[Landmarks | None, ...]
    """Each block's landmarks. A block that was written by hand has none, and is read at its range."""
    unread: Mapping[str, int]
    """For each file, how many of its numbers lay outside all blocks."""

    def for_files(self, names: Sequence[str]) -> Saved:
        """Returns the layout with its files renamed to these: next month's may have another date in their names."""
        new = paired(list(self.layout.files), names)
        layout = replace(
            self.layout,
            files={new.get(file, file): style for file, style in self.layout.files.items()},
            blocks=tuple(replace(block, file=new.get(block.file, block.file)) for block in self.layout.blocks),
        )
        return replace(self, layout=layout, unread={new.get(file, file): count for file, count in self.unread.items()})


def paired(old: Sequence[str], new: Sequence[str]) -> dict[str, str]:
    """Maps old names of files or sheets to new ones.

    Equal names are paired first, then those that are alike but for folders and case, then those that are alike but for
    digits, and last the only two that are left. A pair is made only if each name has no other candidate.
    """
    pairs: dict[str, str] = {}
    for key in (str, _bare_name, lambda name: re.sub(r"[0-9]+", "", _bare_name(name)), lambda _: ""):
        groups: dict[str, tuple[list[str], list[str]]] = {}
        taken = set(pairs.values())
        for side, names in enumerate(
            ([name for name in old if name not in pairs], [name for name in new if name not in taken])
        ):
            for name in names:
                groups.setdefault(key(name), ([], []))[side].append(name)
        pairs |= {before[0]: after[0] for before, after in groups.values() if len(before) == len(after) == 1}
    return pairs


def _bare_name(name: str) -> str:
    return PurePosixPath(name).name.casefold()
