"""The columns of an editor, from the description of the table that it edits."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from bmtsp.model.tables.specs import ANY, ColumnSpec, Holds, TableSpec
from bmtsp.ui.editor import EditorColumn
from bmtsp.workspace.draft import SIDE, Draft, own_columns
from bmtsp.workspace.edits.cells import signed_columns

Offers = Mapping[Holds, Sequence[str]]
"""The names, such as those of sites, from which a cell is chosen. A kind of name that is left out is typed freely."""


def editor_columns(
    spec: TableSpec, draft: Draft, header: Iterable[str], offers: Offers | None = None, hidden: Sequence[str] = ()
) -> dict[str, EditorColumn]:
    """Returns a column for each name in `header`, but for the `hidden` ones and those that only a draft has."""
    names = [name for name in header if name not in (*hidden, SIDE, *own_columns(draft.lanes))]
    numbers = signed_columns(spec, draft, names)
    return {
        name: _described(spec[name], offers or {}) if name in spec.names else EditorColumn(name, name in numbers)
        for name in names
    }


def _described(column: ColumnSpec, offers: Offers) -> EditorColumn:
    options = column.choices
    if column.holds in offers and not column.introduces:
        options = (*([ANY] if column.wildcard else []), *offers[column.holds])
    return EditorColumn(
        column.label or column.name,
        is_number=column.holds in (Holds.NUMBER, Holds.RATE),
        options=options,
        default=column.prefilled,
        pinned=column.introduces and column.holds is Holds.SITE,
    )
