"""Decides whether an amount in a list is a supply, a demand or a throughput, by its header, its title or the lanes."""

from __future__ import annotations

import numpy as np

from bmtsp.files.assemble.lists import ListReader
from bmtsp.files.guess.classifying.census import titled_amount
from bmtsp.files.guess.classifying.matrices import MARGIN_ROLES
from bmtsp.files.guess.guesses import Guess, Hints
from bmtsp.files.guess.relating.network_outline import NAMELESS, NetworkOutline, amounts_of
from bmtsp.files.guess.wording import vocabulary
from bmtsp.files.guess.wording.headers import is_depots, loose_role, plain, readings, role_of
from bmtsp.files.layout.blocks import KEEP, RATE, SITE_AMOUNTS
from bmtsp.notices import Code
from bmtsp.spelling import fold

BALANCES = ("net_supply", "net_demand", "amount")
"""The meanings of a column that can hold both supplies and demands, told apart by their signs or by a `type` column."""
SUPPLY_OR_DEMAND = ("supply", "demand", *BALANCES)
"""The meanings of all columns of supplies or demands. Where a list has several, the earlier is preferred."""


def settle_by_words(guess: Guess) -> None:
    """Settles a list's one plain `amount` from its own words: a `type` column, or a title such as `Customers`.

    This needs no lanes, so it can run early and help to show which way a matrix runs.
    """
    if guess.block.has("amount") and not guess.block.has("supply", "demand", "net_supply", "net_demand", "capacity"):
        _find_types(guess)
        column, values, _ = _entries(guess, "amount")
        if not _is_typed(guess, values) and not (values < 0).any() and (side := _titled_side(guess)):
            guess.mean(column, side)


def settle_list(guess: Guess, network: NetworkOutline, hints: Hints) -> None:
    """Gives each column of amounts in a list of sites its final meaning. Those that are not needed are merely kept."""
    block = guess.block
    if (
        block.has("supply")
        and block.has("demand")
        and (hints.declared or not block.has("capacity") or block.has("throughput"))
    ):
        _keep(guess, "capacity", *BALANCES)
        return
    _find_types(guess)
    if block.has("capacity"):
        _capacity(guess, network)
    given = [meaning for meaning in SUPPLY_OR_DEMAND if guess.block.has(meaning)]
    if guess.block.has("capacity") or {"supply", "demand"} <= set(given):
        _keep(guess, *BALANCES)
    elif given:
        _keep(guess, *(meaning for meaning in given[1:] if meaning in BALANCES))
        _one_column(guess, given[0], network)
    if not guess.block.has("capacity", "amount") and (typed := guess.block.find("type")) is not None:
        guess.mean(typed, KEEP, name=next(line.name for line in guess.block.columns if line.at == typed))
        guess.change(types={})


def is_wide(guess: Guess) -> bool:
    """Whether a list of sites has a column of amounts for each of several sites, products or periods."""
    return guess.block.kind == "sites" and any(line.labels for _, line in guess.block.lines_meaning(*SITE_AMOUNTS))


def settle_wide(guess: Guess, network: NetworkOutline) -> None:
    """Settles the capacities and plain amounts of a wide list together, by its types or by its sites' lanes."""
    if guess.block.has("amount"):
        _find_types(guess)
    for meaning in ("capacity", *(() if guess.block.types else ("amount",))):
        lines = [line for line in guess.block.columns if line.meaning == meaning]
        names = {fold(name) for line in lines for name in guess.list.words("site", line.site)} & network.sites
        if not names:
            continue
        if meaning == "capacity":
            role = capacity_role(names, network)
        else:
            role = "supply" if names <= network.sources else "demand" if names <= network.sinks else meaning
        for line in lines:
            guess.mean(line.at, role)
        if role not in (meaning, "supply") or (meaning, role) == ("amount", "supply"):
            guess.doubt(f"its numbers were read as the {role}, judging by the lanes of its sites.", Code.READ_AS)


def drop_if_idle(guess: Guess, firm: NetworkOutline, whole: NetworkOutline) -> None:
    """Skips a tentative list unless it gives some site an amount that the site lacks.

    `firm` outlines the blocks whose amounts are settled, and `whole` outlines all blocks.
    """
    amounts = [amount for amount in amounts_of(guess.list) if amount.site in whole.sites]
    having = {role: firm.having(role) for role in ("supply", "demand", "throughput")}
    if not whole.sites or any(name.startswith(NAMELESS) for name in whole.sites):
        return
    if all(amount.site in having[amount.role] for amount in amounts):
        same = bool(amounts) and all(having[amount.role][amount.site] == amount.value for amount in amounts)
        guess.skip(
            "other cells give the same" if same else "no supply or demand that is needed was found in it", not same
        )


def amounts_on_lanes(guess: Guess, hints: Hints) -> None:
    """Reads a `supply` column in a list of lanes as its origins', and a `demand` column as its destinations'.

    If there is only a demand, a `max` that is the same on all lanes of each origin is read as the supply.
    """
    for line in guess.block.columns:
        header = guess.piece.headers[line.at]
        role = role_of(header, "sites") if hints.declared else loose_role(header, "sites")
        if line.meaning in (RATE, KEEP) and role in ("supply", "demand") and not guess.block.has(role):
            guess.mean(line.at, role)
    limit = guess.block.find("max")
    lacks_supply = guess.block.has("demand") and not guess.block.has("supply")
    if lacks_supply and limit is not None and _goes_with_the_origin(guess, limit):
        guess.mean(limit, "supply")
        header = guess.piece.headers[limit]
        guess.doubt(f'"{header}" is the same on all lanes of an origin, and was read as its supply.', Code.READ_AS)
    if guess.block.has("supply", "demand"):
        guess.note("the supply on a lane was read as its origin's, and the demand as its destination's.", Code.READ_AS)


def _goes_with_the_origin(guess: Guess, column: int) -> bool:
    """Whether the column has the same cell on all lanes of each origin."""
    origin = guess.block.find("from")
    if origin is None:
        return False
    pairs = set(zip(guess.list.codes(origin), guess.list.codes(column), strict=True))
    return len(pairs) == len(guess.piece.names(origin))


def types_in(reader: ListReader) -> dict[str, str]:
    """Returns the kind of amount that each word of the list's `type` column stands for, such as supply for `plant`."""
    found = ((word, side_named(word)) for word in reader.distinct("type"))
    return {word: side for word, side in found if side}


def side_named(text: str) -> str | None:
    """Returns the kind of amount that sites of this description have, such as `demand` for `Customers`, or None."""
    word = plain(text).removesuffix(" node").removesuffix(" point")
    return next((side for side, pattern in vocabulary.SIDES.items() if pattern.fullmatch(word)), None)


def capacity_role(names: set[str], network: NetworkOutline) -> str:
    """Returns what a capacity means at these sites, judged by their lanes.

    It is `supply` if they only send, or if they all send and the network has no site that only sends. It is `demand` if
    they only receive and the network has no other demand, and `throughput` if they all pass goods on. Otherwise it
    stays `capacity`.
    """
    names = names & network.sites
    receiving = names & network.ends.destinations
    if not receiving or (not network.sources and names <= network.ends.origins):
        return "supply"
    if names <= network.sinks and not network.having("demand"):
        return "demand"
    return "throughput" if receiving == names and not names & network.sinks else "capacity"


def _keep(guess: Guess, *meanings: str) -> None:
    """Turns the columns with these meanings into further columns, which are kept but have no effect."""
    for line in guess.block.columns:
        if line.meaning in meanings:
            guess.mean(line.at, KEEP)


def _find_types(guess: Guess) -> None:
    """Marks the first further column under a header such as `type` as the one that says what kind each site is."""
    for line in () if guess.block.has("type") else guess.block.columns:
        if line.meaning == KEEP and readings(guess.piece.headers[line.at])[2] in vocabulary.TYPE_HEADERS:
            guess.mean(line.at, "type", name=line.name)
            guess.change(types=types_in(guess.list))
            return


def _entries(guess: Guess, meaning: str) -> tuple[int, np.ndarray, np.ndarray]:
    """Returns the column with this meaning, its values, and the folded name of the site in each row."""
    column = guess.column(meaning)
    values = np.nan_to_num(guess.piece.grid.cells.rough_values[guess.list.codes(column)])
    return column, values, np.array(list(map(fold, guess.list.words("site"))), object)


def _capacity(guess: Guess, network: NetworkOutline) -> None:
    """Settles a `capacity` column by its sites' lanes, the list's other columns, and a header such as `Depot`."""
    column, values, names = _entries(guess, "capacity")
    block, header, site = guess.block, guess.piece.heading(column), guess.block.find("site")
    given = set(names[values != 0])
    of_depots = site is not None and is_depots(guess.piece.headers[site])
    role = capacity_role(given, network)
    if block.has("supply"):
        role = KEEP if block.has("throughput") else "throughput"
    elif (
        role != "demand" and of_depots and given & network.sites and given & network.sites <= network.ends.destinations
    ):
        role = "throughput"
    elif block.types and given & network.ends.destinations and role != "demand":
        role = "capacity" if network.sources or "throughput" in block.types.values() else role
    if block.has(role) and role != KEEP:
        role = "capacity"
    guess.mean(column, role)
    if role == "throughput":  # A capacity of 0 is none given, not a closed depot.
        grid, codes = guess.piece.grid, guess.list.codes(column)
        zeros = codes[grid.cells.rough_values[codes] == 0]
        guess.change(blanks=tuple(grid.distinct(zeros)))
    if role == "demand":
        guess.doubt(
            f'"{header}" was read as the demand, as these sites only receive and no other demand was found.',
            Code.READ_AS,
        )
    elif role in ("throughput", "capacity") and not (of_depots or block.types or block.has("supply")):
        guess.doubt(f'"{header}" was read as the throughput of the sites that pass goods on.', Code.READ_AS)


def _one_column(guess: Guess, meaning: str, network: NetworkOutline) -> None:
    """Settles a list's one column of supplies or demands, by its types, its signs, its title or its sites' lanes."""
    column, values, names = _entries(guess, meaning)
    negative, header = values < 0, guess.piece.heading(column) or "the amount"
    if meaning in ("supply", "demand"):
        if negative.any():
            guess.mean(column, f"net_{meaning}")
            _signed(guess, column, set(names[values > 0]), set(names[negative]), network)
    elif _is_typed(guess, values):
        guess.mean(column, "amount")
    elif negative.any():
        if meaning != "amount" or guess.tentative:
            _signed(guess, column, set(names[values > 0]), set(names[negative]), network)
    elif side := _titled_side(guess):
        guess.mean(column, side)
        if side == "capacity":
            _capacity(guess, network)
    else:
        own = set(names[values > 0]) & network.sites
        side = "supply" if own and own <= network.sources else "demand" if own and own <= network.sinks else "amount"
        guess.mean(column, side)
        if side != "amount":
            guess.doubt(
                f'"{header}" was read as the {side}, as its sites only {"send" if side == "supply" else "receive"}.',
                Code.READ_AS,
            )


def _is_typed(guess: Guess, values: np.ndarray) -> bool:
    """Whether the `type` column says which amounts are supplies and which demands, so that signs are not needed."""
    typed, types = guess.block.find("type"), guess.block.types
    if typed is None or not {"supply", "demand"} <= set(types.values()):
        return False
    sides = [types.get(word) for word in guess.piece.grid.words(guess.list.codes(typed)[values != 0])]
    return not (values < 0).any() or set(sides) <= {"supply", "demand"}


def _signed(guess: Guess, column: int, positive: set[str], negative: set[str], network: NetworkOutline) -> None:
    """Decides whether positive balances are supplies or demands, as programs differ on that.

    A site that only receives cannot have a supply, and one that only sends cannot have a demand. The meaning changes
    only if that leaves just one reading.
    """
    fits = {
        "net_supply": not (positive & network.sinks or negative & network.sources),
        "net_demand": not (negative & network.sinks or positive & network.sources),
    }
    said = next(line.meaning for line in guess.block.columns if line.at == column)
    if not fits.get(said) and sum(fits.values()) == 1:
        guess.mean(column, max(fits, key=fits.__getitem__))
        guess.doubt(
            f'the signs of "{guess.piece.heading(column)}" were told from which sites send and which receive.',
            Code.READ_AS,
        )


def _titled_side(guess: Guess) -> str | None:
    """Returns the amount that the header of the names, the titles, the sheet or the file suggest, or None."""
    site = guess.block.find("site")
    texts = [guess.piece.headers[site] if site is not None else "", *guess.piece.texts()]
    sides = {side_named(text) for text in texts} & {"supply", "demand"}
    if len(sides) == 1:
        return sides.pop()
    titled = titled_amount(guess.piece)
    return titled if titled in MARGIN_ROLES else None
