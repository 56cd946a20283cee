"""The networks that come with the product."""

from __future__ import annotations

from dataclasses import replace
from functools import cache

from bmtsp.files import read
from bmtsp.files.assemble import Built
from bmtsp.files.reading import Options, start_reading
from bmtsp.locations import SAMPLES
from bmtsp.model.instance import Instance
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits.tariffs import priced_draft

DESCRIPTIONS = {
    "cold-chain": "Cold chain: three legs by road, rail and air",
    "paper": "The paper's example: two stages and a link",
    "bottling": "Bottling: places and tariffs, with costs of making and handling",
    "depots": "Depots: which of twelve to open, for cost against CO2",
    "design-rules": "Design rules: at most three depots, in two sizes, and one source for each city",
    "ice-cream": "Ice cream: two products over six months, with stock",
    "cement": "Cement: one stage",
    "appliances": "Appliances: three separate stages",
    "shared-fleet": "Shared fleet: three stages and links",
}
FIRST = "cold-chain"
"""The sample that a new visitor sees."""


@cache
def _built(name: str) -> Built:
    return start_reading(SAMPLES / f"{name}.csv", Options()).built


def sample(name: str) -> Instance:
    return _built(name).instance


def sample_draft(name: str) -> Draft:
    return replace(priced_draft(_built(name)), notice_data=())


@cache
def template() -> Instance:
    """Returns a small network that uses every column once."""
    return read(SAMPLES / "template.csv")
