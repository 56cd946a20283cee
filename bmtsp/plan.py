"""A plan as users hold it: the model's, which can also be saved."""

from __future__ import annotations

import os

from bmtsp.exports import write_plan
from bmtsp.model.results.front import ChosenPlan


class Plan(ChosenPlan):
    """Shipments with their totals. Get one from a `Front`."""

    def write(self, path: str | os.PathLike[str]) -> None:
        """Save the plan as the name's ending says: `.xlsx`, `.csv`, `.json` or `.html`."""
        write_plan(self, path)
