"""What lanes add to the criteria. The longest lane in use is no sum, and trips are paid besides the rates."""

from __future__ import annotations

import numpy as np
import pandas as pd

from bmtsp.model.compiled.decisions import TRIPS
from bmtsp.model.instance import Instance
from bmtsp.model.results.measure_values import trips_by_lane
from bmtsp.model.schema import Floats


def summed_criteria(instance: Instance) -> dict[str, int]:
    """Returns the axis of each criterion that is a sum, by its name. That leaves out the longest lane in use."""
    longest = instance.activities.longest
    return {name: axis for axis, name in enumerate(instance.criteria) if not longest or axis != longest[0]}


def has_trips(instance: Instance) -> bool:
    """Whether some lane carries its goods in whole trips."""
    return bool(instance.activities.decisions.of_kind(TRIPS).any())


def paid_for_trips(instance: Instance, levels: Floats) -> Floats:
    """Returns what each lane's trips add to the criteria, with a row per criterion."""
    if has_trips(instance):
        return trips_by_lane(instance, levels)[1].astype(float)
    return np.zeros((2, instance.activities.lanes.stop))


def shipped_totals(instance: Instance, shipments: pd.DataFrame) -> dict[str, float]:
    """Returns what these shipments come to in each criterion that they have a column for."""
    summed, is_used = summed_criteria(instance), shipments["quantity"] > 0
    return {
        name: float(shipments[name].sum() if name in summed else shipments[name][is_used].to_numpy().max(initial=0))
        for name in instance.criteria
        if name in shipments
    }
