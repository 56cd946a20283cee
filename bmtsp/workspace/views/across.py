"""The supplies or the demands with a column for each period, or for each product where there are no periods."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bmtsp.files.typed import typed_numbers
from bmtsp.model.schema import ONLY_STAGE
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits.exceptions import with_cells
from bmtsp.workspace.inheritance import OF_ONE_PRODUCT, shown, unmarked
from bmtsp.workspace.views.sides import sides_of, with_sides

SITE, PRODUCT, ALL = " site", " product", " all"
"""The headers of the columns that name a line, and of the one for every period or for all products. They cannot clash
with the name of a product or period, which never starts with a space."""
MOST_CELLS = 25_000


@dataclass(frozen=True)
class Across:
    """A table of one `amount`. With periods it has a line for each site and product, or only for this `product`."""

    amount: str
    product: str = ""
    sites: tuple[str, ...] = ()
    """The sites to show. By default they are the origins for the supply, and the destinations for the demand."""

    def lines(self, draft: Draft) -> pd.DataFrame:
        """Returns the site, and with periods the product, of every line, also of those that are too many to show."""
        sides = sides_of(draft, ONLY_STAGE)
        sites = list(self.sites) or (sides.origins if self.amount == "supply" else sides.destinations)
        if not (draft.period_names and draft.product_names):
            return pd.DataFrame({SITE: sites}, dtype="str")
        products = [self.product] if self.product else self._products(draft)
        return pd.MultiIndex.from_product([sites, products], names=[SITE, PRODUCT]).to_frame(index=False).astype("str")

    def headers(self, draft: Draft) -> list[str]:
        """Returns the headers of the columns of numbers."""
        return [name or ALL for name in (("", *draft.period_names) if draft.period_names else self._products(draft))]

    def view(self, draft: Draft) -> pd.DataFrame:
        headers = self.headers(draft)
        lines = self.lines(draft).head(max(MOST_CELLS // len(headers), 1))
        row, column = np.indices((len(lines), len(headers))).reshape(2, -1)
        cells = shown(draft, "sites", _at(draft, lines.take(row), pd.Index(headers)[column]), [self.amount])
        return lines.join(pd.DataFrame(cells.to_numpy().reshape(-1, len(headers)), columns=headers, dtype="str"))

    def edited(self, draft: Draft, before: pd.DataFrame, after: pd.DataFrame) -> Draft:
        """Takes into the draft the cells that differ between two views."""
        headers = before.columns.drop([SITE, PRODUCT], errors="ignore")
        row, column = np.nonzero((before[headers] != after[headers]).to_numpy())
        texts = typed_numbers(unmarked(pd.Series(after[headers].to_numpy()[row, column], dtype="str")))
        edited = with_cells(draft, "sites", self.amount, _at(draft, before.take(row), headers[column]), texts)
        return with_sides(edited, ONLY_STAGE, *sides_of(draft, ONLY_STAGE))

    def _products(self, draft: Draft) -> list[str]:
        """Returns the products that can have this amount, where a blank stands for all of them together."""
        return list(draft.product_names) if self.amount in OF_ONE_PRODUCT else ["", *draft.product_names]


def _at(draft: Draft, lines: pd.DataFrame, headers: pd.Index) -> pd.DataFrame:
    """Returns the site, product and period of the cells in these lines under these headers."""
    at = {"site": lines[SITE].array, "product": lines[PRODUCT].array if PRODUCT in lines else "", "period": ""}
    at["period" if draft.period_names else "product"] = headers.where(headers != ALL, "").array
    return pd.DataFrame(at, dtype="str")
