"""Makes a reader for each block of a layout, after checking that the block can be read as it is described."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from bmtsp import words
from bmtsp.errors import Fault, InputError
from bmtsp.files import limits
from bmtsp.files.assemble.base_reader import DESTINATIONS, ORIGINS
from bmtsp.files.assemble.decimals import NumberCells
from bmtsp.files.assemble.lists import ListReader
from bmtsp.files.assemble.matrices import MatrixReader
from bmtsp.files.assemble.settings import Settings, read_settings
from bmtsp.files.cells.grid import Grid
from bmtsp.files.cells.sheets import Sheets
from bmtsp.files.layout import Block
from bmtsp.files.layout.blocks import (
    BOUNDS,
    COLUMNS,
    FLEET,
    LIMITS,
    LISTS,
    MARGINS,
    MATRIX,
    RATE,
    ROUTE,
    ROWS,
    SITE_AMOUNTS,
    SITE_CHARGES,
    SITE_RULES,
    SITE_STOCK,
    SKIP,
    TRIP_RATES,
    TURNED,
    UNKNOWN,
)
from bmtsp.files.report import Report
from bmtsp.model.expand.tariffs import GROUP
from bmtsp.model.schema import CHARGE_KEY, LANE_KEY
from bmtsp.model.tables.coordinates import coordinate_columns
from bmtsp.model.tables.rule_descriptions import rule_headers, trip_rates
from bmtsp.model.tables.tariffs import DISTANCE, TARIFF_COLUMNS, rate_of
from bmtsp.notices import Code
from bmtsp.spelling import fold

NEEDED = {
    "lanes": ("from", "to"),
    "charges": ("charge", "site"),
    "tariffs": ("tariff",),
    "products": ("product",),
    "periods": ("period",),
    "recipes": ("product", "input", "amount"),
    FLEET: ("mode", "max"),
    LIMITS: ("measure",),
    "settings": ("setting", "value"),
}
"""For each kind of list, the columns that it must have."""
RESERVED = {"lanes": (*LANE_KEY, *BOUNDS), "charges": CHARGE_KEY, "tariffs": TARIFF_COLUMNS}
"""For each kind of list, the names that a further column cannot have."""


class Readers(NamedTuple):
    """The readers of all blocks that are not skipped, each kind in the order of the layout."""

    lists: list[ListReader]
    matrices: list[MatrixReader]

    def of_kind(self, kind: str) -> list[ListReader]:
        return [reader for reader in self.lists if reader.block.kind == kind]

    def settings(self, report: Report) -> Settings:
        return read_settings([reader.text_table() for reader in self.of_kind("settings")], report)

    def number_cells(self, criteria: Sequence[str], declared: bool) -> Iterator[NumberCells]:
        """Yields every column of cells that should hold numbers, from which the decimal mark is judged."""
        for reader in self.lists:
            if reader.block.kind != "settings":
                yield from reader.number_cells(criteria, declared)
        for matrix in self.matrices:
            yield from matrix.number_cells()


def readers_of(blocks: Sequence[Block], sheets: Sheets) -> Readers:
    """Returns the readers, or raises an `InputError` with a fault for each block that cannot be read as described."""
    readers, faults = Readers([], []), []
    for block in blocks:
        grid = sheets.grids[block.file, block.sheet]
        if block.kind in LISTS:
            if not (cause := _range_fault(block, grid)):
                readers.lists.extend(parts := ListReader(block, grid).parts())
                cause = next(filter(None, (_list_fault(part, len(parts) > 1) for part in parts)), "")
        elif block.kind == MATRIX:
            readers.matrices.append(MatrixReader(block, grid))
            cause = _range_fault(block, grid) or _matrix_fault(readers.matrices[-1])
        else:
            cause = _unknown_block_fault(block, grid) if block.kind == UNKNOWN else ""
        if cause:
            faults.append(Fault(cause, str(block.place), code=Code.LAYOUT))
    if faults:
        raise InputError(faults)
    return _with_all_names(readers)


def _unknown_block_fault(block: Block, grid: Grid) -> str:
    first = words.quoted(filter(None, grid.row(block.area.top, block.area.left, block.area.right)))
    cause = f"these rows name sites, but {first} is not a header of sites, lanes or links."
    return f"{cause} Give them one, or say what they are in the dashboard or a layout."


def _range_fault(block: Block, grid: Grid) -> str:
    area = block.area
    if area.bottom > grid.codes.shape[0] or area.right > grid.codes.shape[1]:
        return "the range reaches beyond the cells of the sheet. Correct it."
    if block.has_lines_outside:
        return "a row or a column that it names lies outside its range. Correct either."
    return ""


def _list_fault(reader: ListReader, is_part: bool) -> str:
    """Returns why the list cannot be read, or an empty string if it can. One part of a list needs no amounts."""
    block = reader.block
    limits.within(len(block.columns), limits.MOST_COLUMNS, "columns", block.source)
    names = Counter(reader.name(line) for line in block.columns if line.meaning not in (SKIP, UNKNOWN))
    if twice := [name for name, count in names.items() if count > 1]:
        return f"there are two columns called {words.quoted(twice)}. Rename one, or leave it out."
    reserved = RESERVED.get(block.kind, ("site", "stage", *SITE_AMOUNTS[:2], "demand"))
    if taken := [name for name, line in reader.columns.items() if name in reserved and name != line.meaning]:
        return f"a further column cannot be called {words.quoted(taken)}. Give it another name."
    if block.has(ROUTE) and block.has("from", "to"):
        return "one column has both ends of the lanes, and another has one of them. Choose either."
    if missing := [meaning for meaning in NEEDED.get(block.kind, ()) if not block.has(meaning, ROUTE)]:
        return f"{block.kind} need a column for {words.quoted(missing)}. Say which it is."
    if cause := _charge_fault(block):
        return cause
    if block.kind == "sites" and not (
        block.has(*SITE_AMOUNTS) or block.needs_format_3 or has_details(reader) or is_part
    ):
        return "sites need a column of supply, demand or throughput. Say which it is."
    return _count_fault(block.row_names, len(reader.rows), "row") if block.kind == "sites" else ""


def has_details(reader: ListReader) -> bool:
    """Whether a list of sites gives charges, stock, rules, groups or coordinates, and so needs no amounts."""
    is_placed = GROUP in reader.columns or reader.block.group or coordinate_columns(reader.columns)
    return reader.block.has(*SITE_CHARGES, *SITE_STOCK) or reader.block.has_rules or bool(is_placed)


def rates_of(reader: ListReader | MatrixReader) -> list[str]:
    """Returns the names of the rates that a block gives to lanes."""
    if reader.block.of_trips:
        return list(trip_rates([reader.block.criterion.removeprefix(TURNED)]))
    if isinstance(reader, MatrixReader):
        return [] if reader.block.criterion in ("", *BOUNDS) else [reader.block.criterion]
    own = [name for name, line in reader.columns.items() if line.meaning == RATE]
    per_unit = {"lanes": own, "tariffs": list(map(rate_of, own))}.get(reader.block.kind, [])
    per_trip = (line.name.removeprefix(TURNED) for _, line in reader.block.lines_meaning(*TRIP_RATES))
    return list(dict.fromkeys([*per_unit, *per_trip]))


def offered_rates(readers: Iterable[ListReader | MatrixReader]) -> list[str]:
    """Returns the rates from which the criteria are chosen, each in its first spelling.

    If there are tariffs, the distance is what they are applied to, and is not offered.
    """
    found: dict[str, str] = {}
    readers = list(readers)
    for name in (name for reader in readers for name in rates_of(reader)):
        found.setdefault(fold(name), name)
    if any(reader.block.kind == "tariffs" for reader in readers):
        found.pop(DISTANCE, None)
    return list(found.values())


def _charge_fault(block: Block) -> str:
    rates = (line.name.removeprefix(TURNED) for _, line in block.lines_meaning(*SITE_CHARGES, *TRIP_RATES))
    is_named = all(rate not in ("", *CHARGE_KEY) for rate in rates)
    return "" if is_named else "a charge needs the name of the rate that it adds to. Give one."


def _matrix_fault(reader: MatrixReader) -> str:
    """Returns why the matrix cannot be read, or an empty string if it can."""
    block = reader.block
    if block.criterion in LANE_KEY:
        return f'a criterion cannot be called "{block.criterion}". Give it another name.'
    if cause := _charge_fault(block):
        return cause
    if block.of_trips and not rule_headers("lanes", [block.criterion]):
        return 'a matrix of trips holds "min load", "max load", or a rate such as "cost per trip". Say which.'
    if not block.criterion and not block.has(*MARGINS, *SITE_CHARGES, *SITE_RULES):
        return "the matrix has neither a criterion nor a margin. Name what its cells hold, or skip it."
    if block.criterion and not reader.body.size:
        return "no cell is left for the rates. Check its range, and which rows and columns hold names."
    for axis, names, line in ((ROWS, block.row_names, "row"), (COLUMNS, block.column_names, "column")):
        if cause := _count_fault(names, len(reader.lines[axis]), line):
            return cause
    return ""


def _count_fault(names: Sequence[str], count: int, line: str) -> str:
    if names and len(names) != count:
        return f"it has {words.count(count, line)} of sites, but {words.count(len(names), 'name')}. Give one for each."
    return ""


def _with_all_names(readers: Readers) -> Readers:
    """Gives names to the sites of blocks that have none.

    They take, in order, the names of the first block that has as many sites on the same side of its lanes. If there is
    no such block, they are numbered.
    """

    def names(side: str, count: int) -> tuple[str, ...]:
        borrowed = next((found for found in _named_on(side, readers) if len(found) == count), None) if side else None
        return tuple(borrowed or (f"{side} {number}".strip() for number in range(1, count + 1)))

    lists, matrices = list(readers.lists), list(readers.matrices)
    for k, reader in enumerate(lists):
        if reader.block.kind == "sites" and not reader.block.has("site") and not reader.block.row_names:
            lists[k] = ListReader(replace(reader.block, row_names=names(reader.side, len(reader.rows))), reader.grid)
    for k, matrix in enumerate(matrices):
        if not (matrix.is_named(ROWS) and matrix.is_named(COLUMNS)):
            sides = {matrix.axis_of(side): side for side in (ORIGINS, DESTINATIONS)}
            rows, columns = (
                tuple(matrix.names(axis)) or names(sides[axis], len(matrix.lines[axis])) for axis in (ROWS, COLUMNS)
            )
            matrices[k] = MatrixReader(replace(matrix.block, row_names=rows, column_names=columns), matrix.grid)
    return Readers(lists, matrices)


def _named_on(side: str, readers: Readers) -> Iterator[Sequence[str]]:
    """Yields each block's names for the sites on this side of the lanes."""
    for matrix in readers.matrices:
        yield matrix.names(matrix.axis_of(side))
    for reader in readers.of_kind("sites"):
        if reader.side == side:
            yield reader.block.row_names or reader.distinct("site")
    for reader in readers.of_kind("lanes"):
        yield reader.distinct("from" if side == ORIGINS else "to")
