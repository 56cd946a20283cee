"""A draft from files that have sites, but no lanes yet."""

from __future__ import annotations

from bmtsp.files.assemble import Sketch
from bmtsp.model.measures import looks_derived
from bmtsp.model.schema import ONLY_STAGE
from bmtsp.model.senses import reads_as_gain
from bmtsp.model.tables.descriptions import NETWORK_TABLES
from bmtsp.model.tables.rule_descriptions import STAGED_TABLES
from bmtsp.workspace.draft import Draft, as_table

USUAL_CRITERIA = ("cost", "co2")
"""The criteria of a sketch whose files name fewer than two rates."""


def draft_of(sketch: Sketch, name: str, criteria: tuple[str, ...] = ()) -> Draft:
    """Returns the draft of a sketch. Its criteria are the first two among `criteria`, its settings and its rates."""
    settings = sketch.settings
    wanted = filter(None, (*criteria, *settings.criteria, *sketch.rates, *USUAL_CRITERIA))
    first, second, *_ = dict.fromkeys(wanted)
    rates = tuple(name for name in (first, second) if name in sketch.rates or not looks_derived(name))
    specs = STAGED_TABLES if sketch.has_rules else NETWORK_TABLES
    tables = {spec.name: as_table(spec.name, sketch.tables.get(spec.name), rates) for spec in specs}
    stages = [stage for stage in tables["sites"]["stage"].unique() if stage] or [ONLY_STAGE]
    tables["sites"] = tables["sites"].assign(stage=tables["sites"]["stage"].replace("", stages[0]))
    return Draft(
        settings.title or name,
        (first, second),
        tuple(stages),
        notice_data=tuple(sketch.notices),
        maximise=settings.maximise or (() if settings.format else tuple(filter(reads_as_gain, (first, second)))),
        has_rules=sketch.has_rules,
        **tables,
    )
