"""The sites of one stage, as their editor shows them."""

from __future__ import annotations

from dataclasses import dataclass

import pandas as pd

from bmtsp.files.typed import typed_numbers
from bmtsp.model.tables.rule_descriptions import MAX_SOURCES
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits import max_sources, structure
from bmtsp.workspace.rule_columns import rule_columns


@dataclass(frozen=True)
class StageSites:
    """The list of a stage's sites. A site's max sources is shown in all of its stages, and changes in all."""

    stage: str
    rename_everywhere: bool = True

    def view(self, draft: Draft) -> pd.DataFrame:
        sites = max_sources.settled(draft).sites
        return sites[sites["stage"] == self.stage]

    def edited(self, draft: Draft, before: pd.DataFrame, after: pd.DataFrame) -> Draft:
        draft = structure.edit_sites(self.stage, self.rename_everywhere, max_sources.settled(draft), before, after)
        if not rule_columns(draft, "sites"):
            return draft
        was = before[MAX_SOURCES].reindex(after.index, fill_value="")
        typed = after[(after[MAX_SOURCES] != was) & (after["site"] != "")]
        return max_sources.with_max_sources(draft, typed_numbers(typed[MAX_SOURCES]).set_axis(typed["site"]))
