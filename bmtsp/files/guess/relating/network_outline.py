"""A rough picture of the network that some blocks describe, which is enough to judge another block by.

Nothing here is validated, and all names are folded.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bmtsp.files.assemble.base_reader import DESTINATIONS, ORIGINS
from bmtsp.files.assemble.lists import ListReader
from bmtsp.files.assemble.matrices import MatrixReader
from bmtsp.files.guess.guesses import Guess
from bmtsp.files.layout.blocks import EVERY, MATRIX, SITE_AMOUNTS, SUPPLY_KINDS
from bmtsp.model.expand.priced_lanes import tariff_ends
from bmtsp.spelling import fold, fold_stage

NAMELESS = "\0"
"""The first character of the stand-in name of a site that is known only by its position."""
OPPOSITE = {"supply": "demand", "demand": "supply", "throughput": "throughput"}
"""The role that an amount has when it is negative."""
Reader = ListReader | MatrixReader
ByRole = dict[str, dict[str, dict[str, float]]]
"""Amounts by role, then by stage, then by site."""


class Ends(NamedTuple):
    """The folded names of the origins and of the destinations of some lanes."""

    origins: frozenset[str]
    destinations: frozenset[str]

    def overlaps(self, other: Ends) -> bool:
        """Whether the two may have a lane in common."""
        return bool(self.origins & other.origins and self.destinations & other.destinations)


class SiteAmount(NamedTuple):
    """One site's supply, demand or throughput. `stage` is empty if the block names none."""

    role: str
    site: str
    stage: str
    value: float


def ends_of(reader: Reader) -> Ends:
    """Returns the origins and the destinations of a list of lanes or of a matrix."""
    if isinstance(reader, ListReader):
        return Ends(*(frozenset(map(fold, reader.distinct(end))) for end in ("from", "to")))
    return Ends(*(frozenset(folded_names(reader, reader.axis_of(side))) for side in (ORIGINS, DESTINATIONS)))


def folded_names(reader: MatrixReader, axis: int) -> list[str]:
    """Returns the folded names of a matrix's rows or columns, or stand-ins by position if it has none."""
    side = ORIGINS if reader.axis_of(ORIGINS) == axis else DESTINATIONS
    return list(map(fold, reader.names(axis))) or [f"{NAMELESS}{side} {k}" for k in range(len(reader.lines[axis]))]


def amounts_of(reader: Reader) -> Iterator[SiteAmount]:
    """Yields a block's supplies, demands and throughputs.

    A capacity counts as a supply. A negative supply counts as a demand, and a negative demand as a supply.
    """
    entries = _in_margins(reader) if isinstance(reader, MatrixReader) else _in_columns(reader)
    for meaning, name, stage, value in entries:
        role = "supply" if meaning in SUPPLY_KINDS else meaning.removeprefix("net_")
        if role in OPPOSITE and abs(value) > 0:
            yield SiteAmount(role if value > 0 else OPPOSITE[role], name, stage, abs(value))


def _in_margins(reader: MatrixReader) -> Iterator[tuple[str, str, str, float]]:
    """Yields the meaning, the site, the stage and the value of each amount in a matrix's margins."""
    stage = fold_stage(reader.block.stage.removeprefix(EVERY))
    for axis, line in reader.block.lines_meaning(*SITE_AMOUNTS):
        values = reader.grid.cells.rough_values[reader.margin_codes(axis, line)].tolist()
        for name, value in zip(folded_names(reader, 1 - axis), values, strict=True):
            yield line.meaning, name, stage, value


def _in_columns(reader: ListReader) -> Iterator[tuple[str, str, str, float]]:
    """Yields the meaning, the site, the stage and the value of each amount in a list of sites."""
    block = reader.block
    if not block.has("site") and not block.row_names:
        return
    names = list(map(fold, block.row_names or reader.words("site")))
    stages = list(map(fold_stage, reader.words("stage", block.stage.removeprefix(EVERY))))
    for line in (line for line in block.columns if line.meaning in SITE_AMOUNTS):
        values = reader.grid.cells.rough_values[reader.codes(line.at)]
        if line.meaning == "amount":
            yield from zip(
                (block.types.get(word, "") for word in reader.words("type")), names, stages, np.abs(values), strict=True
            )
        else:
            yield from zip([line.meaning] * len(names), names, stages, values.tolist(), strict=True)


class NetworkOutline:
    """Which sites send and receive, and which have amounts, according to some blocks.

    It holds the blocks as they were when it was made. A pass that must see later changes makes a new one.
    """

    def __init__(self, readers: Iterable[Reader]) -> None:
        self._readers = [
            part for reader in readers for part in (reader.parts() if isinstance(reader, ListReader) else [reader])
        ]

    @classmethod
    def of(cls, guesses: Iterable[Guess]) -> NetworkOutline:
        return cls(reader_of(guess) for guess in guesses if guess.block.kind in ("sites", "lanes", "tariffs", MATRIX))

    @cached_property
    def ends(self) -> Ends:
        """The origins and the destinations of all lanes, including those that tariffs make."""
        found = [ends_of(reader) for reader in self._readers if reader.block.kind == "lanes" or reader.block.criterion]
        lists = [reader for reader in self._readers if isinstance(reader, ListReader)]
        if tariffs := [reader.text_table() for reader in lists if reader.block.kind == "tariffs"]:
            sites = [
                reader.text_table() for reader in lists if reader.block.kind == "sites" and reader.block.has("site")
            ]
            ways = [table.frame.map(fold) for table in tariff_ends(sites, tariffs)]
            found = [Ends(*(frozenset(frame[end]) - {""} for end in ("from", "to"))) for frame in ways] or found
        return Ends(*(frozenset().union(*(ends[side] for ends in found)) for side in (0, 1)))

    @cached_property
    def sites(self) -> frozenset[str]:
        """The sites that have a lane."""
        return self.ends.origins | self.ends.destinations

    @cached_property
    def sources(self) -> frozenset[str]:
        """The sites that only send."""
        return self.ends.origins - self.ends.destinations

    @cached_property
    def sinks(self) -> frozenset[str]:
        """The sites that only receive."""
        return self.ends.destinations - self.ends.origins

    @cached_property
    def amounts(self) -> list[SiteAmount]:
        return [amount for reader in self._readers for amount in amounts_of(reader)]

    @property
    def counts(self) -> tuple[int, int]:
        """The number of supplies and the number of demands, named or not, in the last block that gives each."""
        counts = {"supply": 0, "demand": 0}
        for reader in self._readers:
            if isinstance(reader, MatrixReader):
                found = [(line.meaning, len(reader.lines[1 - axis])) for axis, line in reader.margins]
            else:
                found = [({ORIGINS: "supply", DESTINATIONS: "demand"}.get(reader.side, ""), len(reader.rows))]
            counts |= dict(found)
        return counts["supply"], counts["demand"]

    @cached_property
    def _by_role(self) -> ByRole:
        return _indexed(self.amounts, {})

    def add(self, guess: Guess) -> None:
        """Makes `having` count this block's amounts too. Nothing else in the outline changes."""
        if guess.block.kind in ("sites", MATRIX):
            _indexed(amounts_of(reader_of(guess)), self._by_role)

    def having(self, role: str, stage: str = "") -> dict[str, float]:
        """Returns the amount of each site that has one of this role in `stage`, or in any stage if none is given."""
        stages = self._by_role.get(role, {})
        wanted = [fold_stage(stage), ""] if stage else list(stages)
        return {site: value for name in reversed(wanted) for site, value in stages.get(name, {}).items()}


def _indexed(amounts: Iterable[SiteAmount], index: ByRole) -> ByRole:
    """Adds the amounts to `index` and returns it. A site keeps the first amount that it was given."""
    for amount in amounts:
        index.setdefault(amount.role, {}).setdefault(amount.stage, {}).setdefault(amount.site, amount.value)
    return index


def reader_of(guess: Guess) -> Reader:
    """Returns the reader that suits the guess's kind of block."""
    return guess.matrix if guess.block.kind == MATRIX else guess.list
