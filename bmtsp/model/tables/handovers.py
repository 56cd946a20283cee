"""Handovers: the lanes that carry goods out of one stage and into another."""

from __future__ import annotations

import pandas as pd


def is_handover(lanes: pd.DataFrame) -> pd.Series:
    """Says of each lane or shipment whether it ends in another stage than it starts in. `to_stage` must be filled."""
    return lanes["stage"] != lanes["to_stage"]


def with_to_stage_of_handovers_only(lanes: pd.DataFrame) -> pd.DataFrame:
    """Returns the lanes as files and pages show them, with a blank `to_stage` in those that stay within a stage."""
    return lanes.assign(to_stage=lanes["to_stage"].where(is_handover(lanes), ""))
