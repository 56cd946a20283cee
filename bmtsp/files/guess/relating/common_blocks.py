"""Finds the blocks that lack the stage or the mode that others have, and so hold for every stage or mode.

One table of distances beside costs for each month is such a block.
"""

from __future__ import annotations

from bmtsp.files.guess.guesses import Guess
from bmtsp.files.guess.relating.network_outline import NetworkOutline
from bmtsp.files.guess.wording import vocabulary
from bmtsp.files.guess.wording.headers import readings
from bmtsp.files.layout.blocks import BOUNDS, EVERY, MATRIX, RATE, SITE_AMOUNTS
from bmtsp.model.tables.tariffs import DISTANCE
from bmtsp.notices import Code
from bmtsp.spelling import fold

PRODUCTS = vocabulary.PRODUCTS.split(",")


def settle_common_blocks(guesses: list[Guess]) -> None:
    """Marks the blocks that hold for every stage or mode, and decides whether their limits are shared.

    A lane's capacity is shared among modes and among products, but each period has it in full.
    """
    lanes = [guess for guess in guesses if guess.gives_lanes]
    sites = [guess for guess in guesses if guess.block.kind == "sites"]
    of_products = any(_is_by_product(guess) for guess in (*lanes, *sites))
    for key in ("stage", "mode"):
        keyed = [guess for guess in lanes if _has(guess, key)]
        taken = {name for guess in keyed for name in _columns(guess)}
        by_sites = key == "stage" and not keyed and _has_several_stages(sites)
        for guess in lanes if keyed or by_sites else ():
            if guess not in keyed and not _columns(guess) & taken:
                guess.change(**{key: EVERY})
                if key == "mode" or of_products:
                    _share_the_max(guess, key)
                guess.note(
                    f"the lanes in {guess.block.area} have no {key}, and were read as holding for each.", Code.READ_AS
                )
    if len({name for guess in guesses if guess.block.kind == "tariffs" for name in guess.list.distinct("tariff")}) > 1:
        for guess in lanes:
            if not _has(guess, "mode") and _columns(guess) <= {DISTANCE, "max"}:
                _share_the_max(guess, "mode")
    if of_products and any(_has(guess, "stage") for guess in sites):
        for guess in sites:
            if not _has(guess, "stage") and guess.block.has(*SITE_AMOUNTS):
                _share_the_supply(guess, NetworkOutline.of(lanes))


def _has(guess: Guess, key: str) -> bool:
    """Whether the block has a stage or a mode of its own, as a column or for all its rows. `key` says which."""
    return guess.block.has(key) or getattr(guess.block, key) not in ("", EVERY)


def _has_several_stages(sites: list[Guess]) -> bool:
    return len({stage for guess in sites for stage in (*guess.list.distinct("stage"), guess.block.stage) if stage}) > 1


def _is_by_product(guess: Guess) -> bool:
    """Whether the block's stages are products, as a header such as `SKU` shows."""
    column = guess.block.find("stage")
    words = readings(guess.piece.headers[column] if column is not None else guess.block.stage)[0].split()
    return any(word.removesuffix("s") in PRODUCTS for word in words)


def _columns(guess: Guess) -> set[str]:
    """Returns the folded names of the rates and bounds that the block gives to its lanes."""
    if guess.block.kind == MATRIX:
        return {fold(guess.block.criterion)}
    return {fold(name) for name, line in guess.list.columns.items() if line.meaning in (RATE, *BOUNDS)}


def _share_the_max(guess: Guess, key: str) -> None:
    """Turns the block's upper bounds, if it has any, into limits on all products or all modes together."""
    if guess.block.criterion == "max":
        guess.change(criterion="shared_max")
    elif guess.block.kind == "lanes" and (column := guess.block.find("max")) is not None:
        guess.mean(column, "shared_max")
    else:
        return
    guess.doubt(
        f"each capacity was read as a limit on all {'products' if key == 'stage' else 'modes'} together.", Code.READ_AS
    )


def _share_the_supply(guess: Guess, network: NetworkOutline) -> None:
    """Settles a list of sites that names no product, where other lists do.

    Supplies at sites that only send become limits on all products together. Otherwise each product gets the amounts in
    full.
    """
    column = guess.block.find("supply")
    if (
        column is not None
        and not guess.block.has("demand")
        and set(map(fold, guess.list.distinct("site"))) & network.sites <= network.sources
    ):
        guess.mean(column, "shared_supply")
        guess.doubt("each supply was read as a limit on all products together.", Code.READ_AS)
    else:
        guess.change(stage=EVERY)
        guess.doubt("it names no product, so its amounts were given to each product in full.", Code.READ_AS)
