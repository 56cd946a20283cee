"""Tables whose headers include the user's own names."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from bmtsp.model.tables.handovers import with_to_stage_of_handovers_only


def table(*columns: tuple[str, Any]) -> pd.DataFrame:
    """Makes a table of (header, values) pairs, and adds `_` to a header that is taken.

    So a criterion called `point` does not overwrite the column of that name.
    """
    named: dict[str, Any] = {}
    for header, values in columns:
        while header in named:
            header += "_"
        named[header] = values.array if isinstance(values, pd.Series) else np.asarray(values)
    return pd.DataFrame(named)


def without_idle_keys(frame: pd.DataFrame, staged: bool = True) -> pd.DataFrame:
    """Drops the columns `mode` and `to_stage` if no row uses them, and `stage` unless the network is `staged`."""
    idle = [] if staged else ["stage"]
    if "mode" in frame and (frame["mode"] == "").all():
        idle.append("mode")
    if "to_stage" in frame:
        frame = with_to_stage_of_handovers_only(frame)
        if (frame["to_stage"] == "").all():
            idle.append("to_stage")
    return frame.drop(columns=idle)
