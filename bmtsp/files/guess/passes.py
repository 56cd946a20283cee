"""The steps of a guess, in their order."""

from __future__ import annotations

from dataclasses import replace

from bmtsp.files import limits
from bmtsp.files.assemble.settings import NOT_IN_FORMAT_1, read_settings
from bmtsp.files.cells.area import Area
from bmtsp.files.cells.grid import Grid
from bmtsp.files.cells.sheets import Sheets
from bmtsp.files.guess.classifying.census import known_header
from bmtsp.files.guess.classifying.kinds import classify
from bmtsp.files.guess.classifying.lists import list_guess
from bmtsp.files.guess.cutting.pieces import Piece
from bmtsp.files.guess.cutting.scanning import find_pieces
from bmtsp.files.guess.cutting.touching_lists import parted
from bmtsp.files.guess.guesses import Guess, Hints
from bmtsp.files.guess.relating import amounts, margins, naming
from bmtsp.files.guess.relating.common_blocks import settle_spreads
from bmtsp.files.guess.relating.directions import settle_directions
from bmtsp.files.guess.relating.keys import settle_keys
from bmtsp.files.guess.relating.network_outline import NetworkOutline
from bmtsp.files.guess.relating.numbered_sites import name_layers
from bmtsp.files.guess.relating.old_plans import set_plans_aside
from bmtsp.files.guess.relating.site_charges import settle_charges
from bmtsp.files.guess.relating.site_details import trim_details
from bmtsp.files.guess.relating.tariffs import drop_idle_tariffs, name_distances, name_groups
from bmtsp.files.guess.wording import vocabulary
from bmtsp.files.layout import Block, Layout
from bmtsp.files.layout.blocks import MATRIX, SITE_AMOUNTS, SKIP
from bmtsp.files.report import Report
from bmtsp.notices import Code, InputPlace, Notice


def guess_layout(sheets: Sheets, hints: Hints) -> Layout:
    pieces, reports, notes = list[Piece](), [], []
    for grid in sheets.grids.values():
        if _is_solver_report(grid):
            reports.append(_skipped_report(grid))
        elif found := find_pieces(grid, hints.columns):
            pieces += found
            limits.within(len(pieces), limits.MOST_TABLES, "tables", grid.source)
        elif grid.codes.any() or not grid.sheet:
            notes.append(Notice.note("skipped, as it holds no table.", Code.SKIPPED, InputPlace(grid.source)))
    hints = _with_settings(pieces, hints)
    guesses = classify(pieces if hints.declared else parted(pieces), hints)
    if hints.format == 1:
        _skip_what_format_1_lacks(guesses)
    drop_idle_tariffs(guesses, hints)
    name_groups(guesses)
    settle_keys(guesses, hints)
    if not hints.declared:
        name_layers(guesses)
    for guess in guesses:
        if guess.block.kind == "sites":
            amounts.settle_by_words(guess)
    set_plans_aside(guesses, hints)
    settle_directions(guesses, NetworkOutline.of(guesses))
    settle_amounts(guesses, hints)
    naming.name_blocks(guesses, hints)
    name_distances(guesses)
    settle_charges(guesses, hints)
    for guess in guesses:
        trim_details(guess)
    if not hints.declared:
        settle_spreads(guesses)
    return Layout((*(guess.block for guess in guesses), *reports), notes=tuple(notes))


def settle_amounts(guesses: list[Guess], hints: Hints) -> None:
    """First what the headers say; then, block by block, what fills a gap that those leave."""
    whole = NetworkOutline.of(guesses)
    for guess in guesses:
        if guess.block.kind == "sites":
            amounts.settle_list(guess, whole, hints)
        elif guess.block.kind == MATRIX:
            margins.settle_capacities(guess, whole)
    open_guesses = [guess for guess in guesses if _is_open(guess)]
    firm = NetworkOutline.of(guess for guess in guesses if not (_is_open(guess) and (guess.tentative or guess.is_plan)))
    for guess in sorted(open_guesses, key=lambda guess: guess.is_plan):
        if guess.block.kind == MATRIX:
            margins.settle_open(guess, firm, whole)
        else:
            amounts.drop_if_idle(guess, firm, whole)
        firm.add(guess)
    if not any(guess.block.has(*SITE_AMOUNTS) for guess in guesses):
        for guess in guesses:
            if guess.block.kind == "lanes":
                amounts.amounts_on_lanes(guess, hints)


def _skip_what_format_1_lacks(guesses: list[Guess]) -> None:
    for guess in guesses:
        if (kind := guess.block.kind) in ("charges", "tariffs"):
            guess.block = guess.piece.block(SKIP)
            guess.doubt(f"the table of {kind} was {NOT_IN_FORMAT_1}", Code.SKIPPED)


def _is_open(guess: Guess) -> bool:
    return (
        margins.has_open_margins(guess)
        if guess.block.kind == MATRIX
        else guess.block.kind == "sites" and guess.tentative
    )


def _with_settings(pieces: list[Piece], hints: Hints) -> Hints:
    headers = [(piece, known_header(piece, hints)) for piece in pieces]
    found = [
        list_guess(piece, "settings", header.roles, hints)
        for piece, header in headers
        if header and header.kind == "settings"
    ]
    settings = read_settings([guess.list.text_table() for guess in found], Report())
    coefficients = frozenset(
        word
        for piece, header in headers
        if header and header.kind == "links" and "coefficient" in header.roles.values()
        for word in list_guess(piece, "links", header.roles, hints).list.text_table().frame.get("coefficient", ())
    )
    criteria = (*hints.criteria, *filter(None, settings.criteria))
    return replace(hints, criteria=criteria, coefficients=coefficients, format=settings.format)


def _is_solver_report(grid: Grid) -> bool:
    """One of the sheets that Excel's Solver adds to a workbook."""
    first = " ".join(grid.words(grid.codes[:2, :2].ravel()))
    if "Microsoft Excel" in first and vocabulary.SOLVER_REPORT.search(first):
        return True
    has_references = bool(vocabulary.SOLVER_REPORT.search(grid.sheet)) or "Microsoft Excel" in first
    return has_references and bool(grid.cells.text.str.fullmatch(r"\$[A-Z]+\$[0-9]+").any())


def _skipped_report(grid: Grid) -> Block:
    note = Notice.note("skipped, as it is a report of a spreadsheet's solver.", Code.SKIPPED, InputPlace(grid.source))
    return Block(grid.file, grid.sheet, Area(0, 0, *grid.codes.shape), SKIP, notes=(note,))
