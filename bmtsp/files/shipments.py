"""Reads the shipments that a user makes today, as a quantity for each lane of an instance."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import partial

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.errors import Fault, InputError
from bmtsp.files.assemble.block_readers import readers_of
from bmtsp.files.assemble.decimals import Decimals
from bmtsp.files.cells import numbers
from bmtsp.files.cells.sources import Source
from bmtsp.files.guess.decimals import with_decimals
from bmtsp.files.guess.shipments import EITHER_END, PREFIX_MARK, QUANTITY, Known, shipment_blocks
from bmtsp.files.guess.wording.headers import loose_role
from bmtsp.files.layout import FileStyle, Layout
from bmtsp.files.layout.blocks import LISTS, ROUTE, SKIP
from bmtsp.files.reading import Reading, cells_of
from bmtsp.files.report import Report
from bmtsp.model.expand.sourced_table import Table
from bmtsp.model.instance import Instance
from bmtsp.model.results.site_flows import lane_flows
from bmtsp.model.results.views import View, view_of
from bmtsp.model.schema import LANE_KEY, LARGEST_NUMBER, Floats, Ints, Mask
from bmtsp.model.tables.cells import as_numbers
from bmtsp.model.tables.short_descriptions import SCOPE
from bmtsp.notices import Code, Notice, doubts_among
from bmtsp.spelling import fold

NO_LANE, SEVERAL_LANES = -1, -2
"""These stand in place of a lane's position for a row that matches no lane, or more than one."""


def header_meanings(reading: Reading) -> dict[str, str]:
    """Returns what the headers of a network's lists say about a lane, for `read_shipments`. It can be stored as JSON.

    A meaning is a column of the lanes' key, `from_to` for both ends in one cell, `site` for a header that stood for
    either end, or `skip` for one that only sounds like a stage or a mode. `from:depot` puts `depot` before each cell.
    A header that had other meanings in different lists is left out.
    """
    found: dict[str, set[tuple[str, str]]] = defaultdict(set)
    for block in reading.layout.blocks:
        for line in block.columns if block.header and block.kind in LISTS else ():
            header = reading.sheets.grids[block.file, block.sheet].text(block.area.top, line.at)
            if line.meaning in (*LANE_KEY, *SCOPE, ROUTE):
                found[header].add((line.meaning, line.name))
            elif line.meaning == "tariff":
                found[header].add(("mode", ""))
            elif block.kind == "lanes" and loose_role(header, "lanes") in ("stage", "mode"):
                found[header].add((SKIP, ""))
    meanings = {}
    for header, uses in found.items():
        if {meaning for meaning, _ in uses} == {"from", "to"}:
            uses = {(EITHER_END, prefix) for _, prefix in uses}
        if header and len(uses) == 1:
            meanings[header] = PREFIX_MARK.join(filter(None, uses.pop()))
    return meanings


def read_shipments(
    source: Source | Iterable[Source],
    instance: Instance,
    decimal: str | None = None,
    headers: Mapping[str, str] | None = None,
) -> tuple[Floats, list[str]]:
    """Returns a quantity for each lane, and the notices. Rows for the same lane add up.

    With products or periods, only the lanes that are shipments get a quantity.

    `headers` are the `header_meanings` of the files that the network was read from. They go before the usual words.
    """
    sheets = cells_of(source, results=True)
    blocks = shipment_blocks(sheets, Known.of(instance, headers or {}))
    readers = readers_of(blocks, sheets)
    layout = Layout(files=dict.fromkeys(sheets.files, FileStyle(decimal=decimal or "")))
    layout = with_decimals(layout, readers.number_cells((), declared=False))
    doubts = doubts_among(note for block in blocks for note in block.notes)
    report = Report(notices=[*doubts, *sheets.notices, *layout.notes])
    decimals = Decimals(readers.number_cells((), declared=False), layout, report)
    tables = [reader.table(decimals, report) for reader in readers.lists]
    for matrix in readers.matrices:
        matrix.check_names(report)
        tables.append(matrix.lanes(decimals))
    if not tables or not all(QUANTITY in table.frame for table in tables):
        raise InputError(
            'Give the shipments with the columns "from", "to" and "quantity", as in an exported plan.',
            code=Code.MISSING,
        )
    quantities = sum((_quantities(table, instance, report) for table in tables), np.zeros(len(instance.lanes)))
    report.faults.raise_any()
    if not instance.breakdown:
        _fill_handovers(instance, quantities, report)
    return quantities, list(map(str, report.notices))


def _quantities(table: Table, instance: Instance, report: Report) -> Floats:
    """Returns the table's total for each lane, and adds a fault for each row that cannot be used."""
    view, frame = view_of(instance), table.frame
    if len(view.scope) == 1 and view.scope[0] not in frame and "stage" in frame:
        stages = frame["stage"]  # The only products or periods are also the stages, as in the titles of matrices.
        if stages.map(fold).isin(view.lanes[view.scope[0]].drop_duplicates().map(fold)).any():
            frame = frame.assign(**{view.scope[0]: stages})
    is_marked = numbers.is_mark(frame[QUANTITY], numbers.EMPTY)
    text = frame[QUANTITY].where(~is_marked, "")
    # A dash says that nothing was shipped, but `n/a` may say that nobody knows how much.
    for row in np.flatnonzero(is_marked & frame[QUANTITY].str.contains("[A-Za-z]").to_numpy())[:1].tolist():
        cause = '"{quantity}", and any cell like it, was read as nothing shipped.'
        cell = _fault(table, QUANTITY, Code.READ_AS, cause, row)
        report.notices.append(Notice.doubt(cell.cause, cell.code, cell.place))
    values, other = as_numbers(text)
    lanes = _lanes_of(frame, view)
    _refuse_vague_rows(table, frame, view, (lanes < 0) & (values > 0), (lanes == SEVERAL_LANES) & (values > 0))
    scope = words.scope({name: f"{{{name}}}" for name in view.scope if name in table.frame})
    remedy = "Check its names, or add it with its rates." if view.scope else "Add it, with its rates."
    checks = (
        (
            other | (values < 0) | (values >= LARGEST_NUMBER),
            QUANTITY,
            Code.NOT_A_NUMBER,
            '"{quantity}" is not a quantity.',
        ),
        (
            (lanes == NO_LANE) & (values > 0),
            None,
            Code.UNKNOWN_NAME,
            f"the network has no such lane from {{from}} to {{to}}{scope}. {remedy}",
        ),
        (
            (lanes == SEVERAL_LANES) & (values > 0),
            None,
            Code.AMBIGUOUS,
            f"several lanes go from {{from}} to {{to}}. Give {'the stage and ' * ('stage' in view.lanes)}the mode.",
        ),
    )
    for wrong, column, code, cause in checks:
        report.faults.where(wrong, partial(_fault, table, column, code, cause))
    used = (lanes >= 0) & (values > 0)
    return np.bincount(lanes[used], values[used], len(instance.lanes)).astype(float)


def _refuse_vague_rows(table: Table, frame: pd.DataFrame, view: View, unmatched: Mask, ambiguous: Mask) -> None:
    """Raises an `InputError` at the first row that has no lane because it does not say its product or its period."""
    several = [name for name in view.scope if view.lanes[name].nunique() > 1]
    vague = {name: unmatched & (frame[name] == "").to_numpy() if name in frame else ambiguous for name in several}
    if rows := [int(mask.argmax()) for mask in vague.values() if mask.any()]:
        missing = [name for name, mask in vague.items() if mask[min(rows)]]
        cause = (
            f"the shipment from {{from}} to {{to}} does not say its {' or its '.join(missing)}. Give every row "
            f"the column{'s' * (len(missing) > 1)} {words.quoted(missing)}, as in an exported plan."
        )
        raise InputError([_fault(table, None, Code.AMBIGUOUS, cause, min(rows))])


def _fault(table: Table, column: str | None, code: Code, cause: str, row: int) -> Fault:
    """Returns a fault at this position in the table. Names in braces in `cause` are replaced by the row's cells."""
    return table.fault(table.frame.index[row], column, cause.format_map(table.frame.iloc[row].to_dict()), code=code)


def _lanes_of(frame: pd.DataFrame, view: View) -> Ints:
    """Returns the position of each row's lane, matched by as much of the lanes' key as the table has.

    Names that match no lane exactly are tried again, ignoring case and spaces.
    """
    lanes = view.lanes[view.is_own_lane]
    key = [name for name in lanes if name in frame]
    if "to_stage" in key and "stage" in key:
        frame = frame.assign(to_stage=frame["to_stage"].where(frame["to_stage"] != "", frame["stage"]))
    found = np.full(len(frame), NO_LANE)
    for spell in (str, fold):
        known, asked = (
            pd.MultiIndex.from_arrays(
                [side[name].map({text: spell(text) for text in side[name].unique()}) for name in key]
            )
            for side in (lanes, frame)
        )
        lane = pd.Series(np.where(known.duplicated(keep=False), SEVERAL_LANES, lanes.index), known)
        found = np.where(found == NO_LANE, lane[~known.duplicated()].reindex(asked, fill_value=NO_LANE), found)
        if (found != NO_LANE).all():
            break
    return found


def _fill_handovers(instance: Instance, quantities: Floats, report: Report) -> None:
    """If no handover has a quantity, passes on whatever is left at each site that has exactly one.

    People list what lorries carry, and not what passes from one stage into the next within a depot.
    """
    arrays = instance.arrays
    handovers = np.flatnonzero(arrays.site_stage[arrays.tail] != arrays.site_stage[arrays.head])
    if not len(handovers) or quantities[handovers].any():
        return
    only = handovers[np.bincount(arrays.tail[handovers])[arrays.tail[handovers]] == 1]
    for stage in np.unique(arrays.site_stage[arrays.tail[only]]):
        lanes = only[arrays.site_stage[arrays.tail[only]] == stage]
        leaving, arriving = lane_flows(instance, quantities)
        quantities[lanes] = np.maximum(0.0, (arriving - leaving - arrays.demand)[arrays.tail[lanes]])
    if quantities[handovers].any():
        report.note(
            "",
            "The file lists no handovers, so what is left at a site was taken to pass on by its handover.",
            Code.ADDED,
        )
