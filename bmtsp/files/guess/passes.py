"""Runs the passes of a guess in their order, and says why each stands where it does."""

from __future__ import annotations

from dataclasses import replace

from bmtsp.files import limits
from bmtsp.files.assemble.settings import NOT_IN_FORMAT_1, read_settings
from bmtsp.files.assemble.short_tables import FIRST_FORMAT, mention_format_3
from bmtsp.files.cells.area import Area
from bmtsp.files.cells.grid import Grid
from bmtsp.files.cells.sheets import Sheets
from bmtsp.files.guess.classifying.census import known_header
from bmtsp.files.guess.classifying.kinds import classify
from bmtsp.files.guess.classifying.limit_lists import limit_guesses
from bmtsp.files.guess.classifying.lists import list_guess
from bmtsp.files.guess.classifying.scope import find_scope
from bmtsp.files.guess.classifying.scope_tables import list_of_names
from bmtsp.files.guess.classifying.site_sizes import size_guesses
from bmtsp.files.guess.cutting.pieces import Piece
from bmtsp.files.guess.cutting.scanning import find_pieces
from bmtsp.files.guess.cutting.touching_lists import parted
from bmtsp.files.guess.guesses import Guess, Hints
from bmtsp.files.guess.relating import amounts, margins, naming, scoping
from bmtsp.files.guess.relating.common_blocks import settle_common_blocks
from bmtsp.files.guess.relating.directions import settle_directions
from bmtsp.files.guess.relating.keys import settle_keys
from bmtsp.files.guess.relating.network_outline import NetworkOutline
from bmtsp.files.guess.relating.numbered_sites import name_layers
from bmtsp.files.guess.relating.old_plans import set_plans_aside
from bmtsp.files.guess.relating.site_charges import settle_charges
from bmtsp.files.guess.relating.site_details import trim_details
from bmtsp.files.guess.relating.site_rules import settle_site_rules
from bmtsp.files.guess.relating.tariffs import doubt_idle_columns, drop_idle_tariffs, name_distances, name_groups
from bmtsp.files.guess.relating.trips import settle_trips
from bmtsp.files.guess.short_tables import short_layout, states_format_3
from bmtsp.files.guess.wording import vocabulary
from bmtsp.files.layout import Block, Layout
from bmtsp.files.layout.blocks import MATRIX, SITE_AMOUNTS, SKIP
from bmtsp.files.report import Report
from bmtsp.notices import Code, InputPlace, Notice


def guess_layout(sheets: Sheets, hints: Hints) -> Layout:
    """Returns a layout for the sheets: their blocks, and the meaning of each row and column."""
    if states_format_3(sheets) and mention_format_3(sheets):
        return short_layout(sheets, hints)
    pieces, reports, notes, without_tables = list[Piece](), [], [], []
    for grid in sheets.grids.values():
        if _is_solver_report(grid):
            reports.append(_skipped_report(grid))
        elif found := find_pieces(grid, hints.columns):
            pieces += found
            limits.within(len(pieces), limits.MOST_TABLES, "tables", grid.source)
        elif grid.codes.any() or not grid.sheet:
            without_tables.append(grid)
            notes.append(Notice.note("skipped, as it holds no table.", Code.SKIPPED, InputPlace(grid.source)))
    # The settings are read before any other piece, as a stated format turns most of the guessing off.
    hints = _with_settings(pieces, hints)
    # Settings that touch another table are found only now.
    if hints.format == FIRST_FORMAT and mention_format_3(sheets):
        return short_layout(sheets, hints)
    # Touching lists are parted before they are classified, as each part needs a guess of its own.
    pieces = pieces if hints.declared else parted(pieces)
    # Limits and the sizes of sites go first, as their labels could pass for products or for sites.
    of_rules = size_guesses(pieces, hints) | ({} if hints.declared else limit_guesses(pieces, hints))
    # Products and periods are found next, as their names must not be taken for those of sites.
    scope = None if hints.declared else find_scope([piece for piece in pieces if piece not in of_rules], hints)
    guesses = classify(pieces, hints, scope, of_rules)
    if scope:
        for grid in without_tables:
            if listed := list_of_names(grid):
                guesses.append(listed)
                notes = [note for note in notes if note.place != InputPlace(grid.source)]
        scoping.mark_scope(guesses, scope, hints)
    _relate(guesses, hints)
    if scope:
        scoping.settle_scope(guesses, scope, hints)
    return Layout((*(guess.block for guess in guesses), *reports), notes=tuple(notes))


def _relate(guesses: list[Guess], hints: Hints) -> None:
    """Settles what each block leaves open. The comment on each pass says what it needs from the earlier ones."""
    # Which tables count. Both passes need only the kinds. They come first because tariffs add lanes to the
    # `NetworkOutline`, by which most later passes judge.
    if hints.format == 1:
        _skip_what_format_1_lacks(guesses)
    drop_idle_tariffs(guesses, hints)

    # What the sites are called.
    # This needs the tariffs that are left. Their lanes are known only once the sites have their groups.
    name_groups(guesses, hints)
    # This needs those lanes, as it picks the column of sites whose names the lanes use.
    settle_keys(guesses, hints)
    # This needs the final columns of names. It turns `1` into `depot 1`, so it precedes the passes below, which
    # compare names across blocks.
    if not hints.declared:
        name_layers(guesses)

    # Which way the goods go, and where they start and end.
    # This looks at one list at a time, and needs nothing from other blocks. The next two use the amounts that it finds.
    for guess in guesses:
        if guess.block.kind == "sites" and not amounts.is_wide(guess):
            amounts.settle_by_words(guess)
    # This needs the demands, as a matrix whose sums meet them is a plan. It compares matrices both ways round, so
    # it can run before their directions are known.
    set_plans_aside(guesses, hints)
    # This needs the supplies and demands known so far, as goods run from the first to the second.
    settle_directions(guesses, NetworkOutline.of(guesses))
    # This needs the directions, as a capacity is a supply at a site that only sends. It also needs to know the old
    # plans, whose margins count last.
    settle_amounts(guesses, hints)

    # What the rates are called.
    # This needs the plans set aside, or they would become criteria, and the directions, to see which matrices cover
    # the same lanes. It follows the amounts, which may take a column that looked like a rate.
    naming.name_blocks(guesses)
    # This needs those names, as a matrix is known by its title and a rate per trip is added to a rate per unit.
    settle_trips(guesses, hints)
    # These two need to know which columns are about trips.
    doubt_idle_columns(guesses)
    if not (hints.criteria or hints.declared):
        naming.doubt_strange_criteria(guesses)
    # This needs the rates' names, as it looks among them for the one that means distance.
    name_distances(guesses)
    # This needs the rates' final names, as each charge is added to one of them. It needs the amounts too, as a `unit
    # cost` is paid on supply at a site that has a supply.
    settle_charges(guesses, hints)
    # This needs the opening charges, beside which a minimum holds only for a site that opens.
    settle_site_rules(guesses, hints)

    # What is left over. These two passes change different blocks, and are independent except that the second does not
    # count the stages of a list that the first has skipped.
    # This needs the amounts and the charges, as it skips the columns that neither has taken.
    for guess in guesses:
        trim_details(guess)
    # This needs each block's stage, mode and rates from `name_blocks`, and the supplies.
    if not hints.declared:
        settle_common_blocks(guesses)


def settle_amounts(guesses: list[Guess], hints: Hints) -> None:
    """Decides which columns and margins are supply, demand and throughput.

    Amounts that are labelled come first, as the others are read only where they fill a gap. Each block that fills one
    is added to `firm`, so that no later block fills it again, and old plans are asked last. Amounts on the lanes are
    looked for only if all that has found none.
    """
    whole = NetworkOutline.of(guesses)
    for guess in guesses:
        if amounts.is_wide(guess):
            amounts.settle_wide(guess, whole)
        elif guess.block.kind == "sites":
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
    """Skips the tables of charges and tariffs, which format 1 does not have."""
    for guess in guesses:
        if (kind := guess.block.kind) in ("charges", "tariffs"):
            guess.block = guess.piece.block(SKIP)
            guess.doubt(f"the table of {kind} was {NOT_IN_FORMAT_1}", Code.SKIPPED)


def _is_open(guess: Guess) -> bool:
    """Whether the block has amounts that are to be read only if no other block gives them."""
    return (
        margins.has_open_margins(guess)
        if guess.block.kind == MATRIX
        else guess.block.kind == "sites" and guess.tentative
    )


def _with_settings(pieces: list[Piece], hints: Hints) -> Hints:
    """Returns the hints with the format and the criteria that the settings state, and the links' coefficients."""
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
    """Whether Excel's Solver added the sheet as a report, as its title or references such as `$B$4` show."""
    first = " ".join(grid.words(grid.codes[:2, :2].ravel()))
    if "Microsoft Excel" in first and vocabulary.SOLVER_REPORT.search(first):
        return True
    has_references = bool(vocabulary.SOLVER_REPORT.search(grid.sheet)) or "Microsoft Excel" in first
    return has_references and bool(grid.cells.text.str.fullmatch(r"\$[A-Z]+\$[0-9]+").any())


def _skipped_report(grid: Grid) -> Block:
    note = Notice.note("skipped, as it is a report of a spreadsheet's solver.", Code.SKIPPED, InputPlace(grid.source))
    return Block(grid.file, grid.sheet, Area(0, 0, *grid.codes.shape), SKIP, notes=(note,))
