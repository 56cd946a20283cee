"""Names plants, depots and customers that are each numbered from 1, so that only a column's header tells them apart.

Each such set of sites is a layer. Under the headers `plant, depot`, the row `1, 1` is the lane from `plant 1` to `depot
1`.
"""

from __future__ import annotations

from bmtsp import words
from bmtsp.files.assemble.lists import ENDS
from bmtsp.files.guess.guesses import Guess
from bmtsp.files.guess.wording.headers import is_depots, plain
from bmtsp.files.layout.blocks import SKIP
from bmtsp.notices import Code

FEWEST_LAYERS = 3
"""With fewer layers there are only origins and destinations, which `diagonals` sets apart."""
FIRST_NUMBERS = {"0", "1"}
"""A layer that has its own numbering includes one of these."""
NO_LAYER = ("from", "to", "id", "no", "nr", "number", "code", "index")
"""The words of a header that are not part of its layer's name."""


def name_layers(guesses: list[Guess]) -> None:
    """Puts the name of its layer before each site's number.

    It does so only if the files hold nothing but lists of lanes and sites, the header of every end names a layer, and
    every layer has its own numbering.
    """
    read = [guess for guess in guesses if guess.block.kind not in (SKIP, "settings")]
    if not all(guess.block.kind in ("lanes", "sites") for guess in read):
        return
    layer_of = {
        (guess, line): layer_of_header(guess.piece.headers[line.at])
        for guess in read
        for _, line in guess.block.lines_meaning(*ENDS)
    }
    layers: dict[str, set[str]] = {layer: set() for layer in layer_of.values()}
    if len(layers) < FEWEST_LAYERS or "" in layers:
        return
    for (guess, line), layer in layer_of.items():
        layers[layer] |= guess.piece.names(line.at)
    if not all(names & FIRST_NUMBERS and all(map(str.isdecimal, names)) for names in layers.values()):
        return
    for (guess, line), layer in layer_of.items():
        guess.mean(line.at, line.meaning, name=layer)
    first, _ = next(iter(layer_of))
    first.doubt(
        f"{words.quoted(layers)} each have their own numbers, so those words were put before them.", Code.READ_AS
    )
    sending, receiving = ({layer for (_, line), layer in layer_of.items() if line.meaning == end} for end in ENDS)
    for guess in read:
        if guess.block.has("site"):
            _name_sites(guess, sending, receiving)


def _name_sites(guess: Guess, sending: set[str], receiving: set[str]) -> None:
    """Gives a list of sites the layer that its header or title names.

    Failing that, supplies belong to the layer that only sends and demands to the one that only receives, unless that
    layer is of depots.
    """
    column, block = guess.column("site"), guess.block
    layer = _layer_among(sending | receiving, guess.piece.headers[column], *guess.piece.main_texts())
    possible = sending - receiving if block.has("supply") else receiving - sending
    is_plain = len(possible) == 1 and not any(map(is_depots, possible))
    if not layer and is_plain and block.has("supply") != block.has("demand"):
        (layer,) = possible
    guess.mean(column, "site", name=layer)
    if not layer:
        guess.doubt("it is not plain which sites these numbers are. Say which word goes before them.", Code.AMBIGUOUS)


def layer_of_header(header: str) -> str:
    """Returns the word that a header gives to its sites: `depot` for `From depot ID`."""
    return " ".join(word for word in plain(header).split() if word not in NO_LAYER)


def _layer_among(layers: set[str], *texts: str) -> str:
    """Returns the first layer that one of the texts names, in the singular or the plural, or an empty text."""
    for text in map(layer_of_header, texts):
        for word in (text, *text.split()):
            forms = (word, word.removesuffix("s"), word.removesuffix("es"), f"{word.removesuffix('ies')}y")
            if layer := next((form for form in forms if form in layers), ""):
                return layer
    return ""
