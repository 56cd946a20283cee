"""The public `Plan`, which adds saving to the model's plan."""

from __future__ import annotations

import os

from bmtsp.exports import write_plan
from bmtsp.model.results.front import ChosenPlan


class Plan(ChosenPlan):
    """A shipping plan with its totals. Plans come from the methods of a `Front`."""

    def write(self, path: str | os.PathLike[str]) -> None:
        """Saves the plan in the format that the path's ending names: `.xlsx`, `.csv`, `.json` or `.html`."""
        write_plan(self, path)
