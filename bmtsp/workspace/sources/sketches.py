"""A draft from files that have sites, but no lanes yet."""

from __future__ import annotations

from dataclasses import replace

import pandas as pd

from bmtsp.files.assemble import Sketch
from bmtsp.model.schema import LANE_KEY, LINK_COLUMNS, ONLY_STAGE, SITE_COLUMNS
from bmtsp.model.senses import reads_as_gain
from bmtsp.workspace.draft import OPTIONAL_TABLES, Draft, as_table, with_columns

USUAL_CRITERIA = ("cost", "co2")


def draft_of(sketch: Sketch, name: str, criteria: tuple[str, ...] = ()) -> Draft:
    tables, settings = sketch.tables, sketch.settings
    wanted = filter(None, (*criteria, *settings.criteria, *sketch.rates, *USUAL_CRITERIA))
    first, second, *_ = dict.fromkeys(wanted)

    def table(kind: str, columns: tuple[str, ...]) -> pd.DataFrame:
        rows = tables.get(kind, pd.DataFrame()).reset_index(drop=True)
        return with_columns(rows, list(dict.fromkeys([*columns, *rows])))

    sites = table("sites", SITE_COLUMNS)
    stages = [stage for stage in sites["stage"].unique() if stage] or [ONLY_STAGE]
    lanes = table("lanes", (*LANE_KEY, first, second, "min", "max"))
    sites = sites.assign(stage=sites["stage"].replace("", stages[0]))
    draft = Draft(settings.title or name, (first, second), tuple(stages), sites, lanes, table("links", LINK_COLUMNS))
    return replace(
        draft,
        notice_data=tuple(sketch.notices),
        maximise=settings.maximise or (() if settings.format else tuple(filter(reads_as_gain, draft.criteria))),
        **{kind: as_table(kind, tables.get(kind)) for kind in OPTIONAL_TABLES},
    )
