"""The form that says what one block is: its kind, its range, and the meaning of its rows and columns.

In the form's choices, a row or a column is written as its axis and its position, with a space between them.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from bmtsp.errors import InputError
from bmtsp.files.cells.area import Area, column_letters
from bmtsp.files.cells.grid import TEXT, Grid
from bmtsp.files.guess.cutting.pieces import Piece
from bmtsp.files.guess.wording.scope_words import bare
from bmtsp.files.layout import Block, Line
from bmtsp.files.layout.blocks import (
    COLUMNS,
    FLEET,
    KEEP,
    LABELS,
    LIMITS,
    LISTS,
    MARGINS,
    MATRIX,
    MEANINGS,
    MIN_IF_OPEN,
    NAMES,
    NAMING,
    PER_TRIP,
    PER_TRIP_KM,
    RATE,
    ROUTE,
    ROWS,
    SINGLE_SOURCE,
    SITE_CHARGES,
    SITE_NAMES,
    SITE_RULES,
    SKIP,
    TRIP_RATES,
    TURNED,
    UNKNOWN,
)
from bmtsp.model.criteria import COST_WORDS
from bmtsp.model.tables.rule_descriptions import LEVEL, LOADS, MAX_LOAD, MAX_SOURCES, MIN_LOAD
from bmtsp.model.tables.short_descriptions import LOSS_SHARE, SCOPE, STOCK_COLUMNS
from bmtsp.ui import widgets
from bmtsp.ui.network.pointing.fields import Fields, names_from, names_text
from bmtsp.workspace.sources.upload import Upload

KINDS = {
    "lanes": "A list of lanes",
    "sites": "A list of sites",
    MATRIX: "A matrix",
    "links": "A list of links",
    "charges": "A list of charges",
    "tariffs": "A list of tariffs",
    "products": "A list of products",
    "periods": "A list of periods",
    "recipes": "A list of recipes",
    FLEET: "Limits of a fleet",
    LIMITS: "Limits on measures",
    "settings": "Settings",
    SKIP: "Skip it",
}
MEANING_WORDS = {
    RATE: "a rate (criterion)",
    ROUTE: "from and to in one",
    "to_stage": "into stage",
    "shared_max": "max of all stages and modes",
    "shared_supply": "supply of all stages",
    "capacity": "supply or throughput",
    "net_supply": "supply, or demand if negative",
    "net_demand": "demand, or supply if negative",
    "amount": "supply or demand, by type",
    **{meaning: f"{kind} charge" for meaning, kind in SITE_CHARGES.items()},
    LOSS_SHARE: "loss share (goods lost)",
    PER_TRIP: "per trip, or fixed charge",
    PER_TRIP_KM: "per trip and km",
    MIN_LOAD: "min load of a trip",
    MAX_LOAD: "max load of a trip",
    MAX_SOURCES: "max sources (a number)",
    SINGLE_SOURCE: "single source (yes or no)",
    MIN_IF_OPEN: "min volume if open",
    LEVEL: "size of the site (level)",
    "type": "type of site",
    KEEP: "keep as a note",
    SKIP: "leave out",
}
"""The label of each meaning whose own name would not be clear on screen."""
APART = {"": "Tell from the numbers", "same": "One site, which may pass goods on", "apart": "Two sites"}
"""The labels for whether an origin and a destination of the same name are one site or two."""
ACROSS = {
    "": "For each thing that is measured",
    "period": "For each period",
    "product": "For each product",
    "site": "For each site",
    LEVEL: "For each size of a site",
}
"""The labels for what a list can have a column of numbers for each of."""
MATRIX_NUMBERS = {
    "": "Per unit, or limits",
    PER_TRIP: "Per trip, or fixed",
    MIN_LOAD: "Min loads",
    MAX_LOAD: "Max loads",
}
"""The labels for what a matrix's cells can be."""
MOST_COLUMNS_SHOWN = 60
LINES_AT_EACH_END = 60
"""A choice of a row or column offers this many from each end of the block."""


class BlockForm:
    """The controls of the block at `position` in the upload's layout. Each changes the layout at once."""

    def __init__(self, fields: Fields, upload: Upload, position: int, grid: Grid) -> None:
        self._fields, self._upload, self._position, self._grid = fields, upload, position, grid
        self._block = upload.layout.blocks[position]

    def show(self) -> None:
        block = self._block
        with st.container(horizontal=True, vertical_alignment="bottom"):
            self._fields.choice("This block is", "kind", block.kind, KINDS, self._set_kind, placeholder="Choose")
            self._fields.text("Its cells", "range", str(block.area), self._set_range, width=130)
        if block.kind in LISTS:
            self._columns()
        elif block.kind == MATRIX:
            self._matrix()
        if block.kind in ("sites", "lanes", MATRIX):
            with st.container(horizontal=True, vertical_alignment="bottom"):
                hint = "If the whole block is of one. A star stands for every one."
                for key in SCOPE if self._upload.layout.needs_format_3 and not block.stage else ("stage",):
                    advice = hint if key == "stage" else "If the whole block is of one."
                    self._fields.text(key.title(), key, getattr(block, key), self._setter(key), help=advice, width=130)
                if block.kind != "sites":
                    self._fields.text("Mode", "mode", block.mode, self._setter("mode"), help=hint, width=130)
                elif block.group or any(other.kind in ("tariffs", LIMITS) for other in self._upload.layout.blocks):
                    hint = "What the tariffs or the limits call all of these sites, if no column says it."
                    self._fields.text("Group", "group", block.group, self._setter("group"), help=hint, width=130)
                hint = "Read the same cells a second time, such as for another mode."
                widgets.action("Copy block", partial(self._upload.copy_block, self._position), help=hint)
            with st.expander("Names, gaps and rows to leave out"):
                self._rarely_needed()

    def _edit(self, edit: Callable[[Block], Block]) -> None:
        self._upload.change_block(self._position, edit)

    def _setter(self, field: str, convert: Callable[[Any], Any] = lambda value: value) -> Callable[[Any], None]:
        """Returns a function that converts a control's value and stores it in this field of the block."""
        return lambda value: self._edit(lambda block: replace(block, **{field: convert(value)}))

    def _set_kind(self, kind: str) -> None:
        block = self._upload.layout.blocks[self._position]
        self._upload.place_block(self._position, block.file, block.sheet, block.area, kind or UNKNOWN)

    def _set_range(self, text: str) -> None:
        block = self._upload.layout.blocks[self._position]
        self._upload.place_block(self._position, block.file, block.sheet, Area.named(text), block.kind)

    def _columns(self) -> None:
        """Draws the choice of a meaning for each column of a list."""
        block, lines = self._block, {line.at: line for line in self._block.columns}
        self._fields.check("The first row holds headers", "header", block.header, self._setter("header"))
        meanings = {meaning: MEANING_WORDS.get(meaning, meaning) for meaning in MEANINGS[block.kind]}
        if block.kind == "recipes":
            meanings["amount"] = "amount"
        columns = range(block.area.left, block.area.right)
        may_be_wide = (
            self._upload.layout.needs_format_3
            or block.has_levels
            or self._upload.corrected
            or isinstance(self._upload.outcome, InputError)
        )
        if block.kind in ("sites", "lanes", FLEET) and block.header and may_be_wide:
            self._across(meanings)
        for column in columns[:MOST_COLUMNS_SHOWN]:
            line, letter = lines.get(column, Line(column, SKIP)), column_letters(column)
            first = self._grid.text(block.area.top, column)
            with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
                st.text(f"{letter}  {first[:40]}", width=130)
                hidden = {"label_visibility": "collapsed"}
                change = partial(self._set_meaning, column)
                self._fields.choice(
                    f"Column {letter} is",
                    f"is-{letter}",
                    line.meaning,
                    meanings,
                    change,
                    placeholder="Choose",
                    **hidden,
                )
                if line.meaning in (RATE, *TRIP_RATES):
                    name = line.name or (first if block.header and line.meaning == RATE else "")
                    self._fields.text(
                        f"Name of column {letter}",
                        f"name-{letter}",
                        name,
                        partial(self._set_name, line),
                        placeholder="Its name" if line.meaning == RATE else "Its rate",
                        width=130,
                        **hidden,
                    )
                elif line.meaning in SITE_CHARGES:
                    self._charged_to(line, COLUMNS, f"column {letter}", width=130, **hidden)
                for key in line.labels or (("product",) if self._needs_a_product(line) else ()):
                    change = partial(self._set_label, line, key)
                    label, name = f"The {key} of column {letter}", f"{key}-{letter}"
                    self._fields.text(label, name, getattr(line, key), change, placeholder=key, width=90, **hidden)
        if len(columns) > MOST_COLUMNS_SHOWN:
            st.caption(f"These are the first {MOST_COLUMNS_SHOWN} columns. A downloaded layout has them all.")

    def _set_meaning(self, column: int, meaning: str) -> None:
        labels = next((line.labels for line in self._block.columns if line.at == column), {})
        line = Line(column, meaning or SKIP, self._first_name(meaning, column))
        self._edit(lambda block: block.with_column(line if line.meaning in NAMING else line.labelled(labels)))

    def _needs_a_product(self, line: Line) -> bool:
        """Whether a column's numbers must be of one product, and no column of products says which."""
        is_short = self._upload.layout.needs_format_3 and not (self._block.has("product") or self._block.product)
        return is_short and self._block.kind == "sites" and line.meaning in ("supply", "demand", *STOCK_COLUMNS[1:])

    def _set_label(self, line: Line, key: str, label: str) -> None:
        self._edit(lambda block: block.with_line(line.labelled(line.labels | {key: label})))

    def _across(self, meanings: dict[str, str]) -> None:
        """Draws the choices for a list that has a column of numbers for each period, product or site."""
        block = self._block
        piece = Piece(self._grid, block.area, block.header)
        naming = {line.at for line in block.columns if line.meaning in NAMING}
        figures = [at for at in piece.value_columns if at not in naming]
        headed = [line for line in block.columns if bare(piece.headers.get(line.at, "")) in line.labels.values()]
        if len(figures) < 2:
            return
        key = next((key for line in headed for key in LABELS if getattr(line, key) == bare(piece.headers[line.at])), "")
        meaning = headed[0].meaning if headed else {"sites": "demand", "lanes": RATE}.get(block.kind, "max")

        def change(key: str, meaning: str) -> None:
            def edit(block: Block) -> Block:
                name = self._first_name(meaning) or "cost" * (meaning == RATE)
                for at in [line.at for line in headed] or figures:
                    labels = next((line.labels for line in headed if line.at == at), {})
                    labels = {own: label for own, label in labels.items() if label != bare(piece.headers[at])}
                    line = Line(at, meaning, name).labelled(labels | {key: bare(piece.headers[at])})
                    block = block.with_line(line if key else Line(at, SKIP))
                return block

            self._edit(edit)

        with st.container(horizontal=True, vertical_alignment="bottom"):
            options = {
                own: label for own, label in ACROSS.items() if own not in ("site", LEVEL) or block.kind == "sites"
            }
            self._fields.choice("A column of numbers", "across", key, options, partial(change, meaning=meaning))
            if key:
                options = {own: label for own, label in meanings.items() if own not in (*NAMING, KEEP, SKIP)}
                self._fields.choice(
                    "Their numbers are", "across-is", meaning, options, lambda new: change(key, new or meaning)
                )

    def _first_name(self, meaning: str, column: int | None = None) -> str:
        """Returns the name that a line starts with when it gets this meaning. A charge adds to the first rate."""
        if meaning in TRIP_RATES:  # The block's column, or the matrix itself, is a rate no longer.
            header = self._block.criterion if column is None else self._grid.text(self._block.area.top, column)
            own = next((line.name for line in self._block.columns if line.at == column and line.meaning == RATE), "")
            others = [name for name in self._upload.rates if name != (own or header)]
            return min(others, key=lambda name: not COST_WORDS.search(name), default="cost")
        return "".join(self._upload.rates[:1]) if meaning in SITE_CHARGES else ""

    def _charged_to(self, line: Line, axis: int, where: str, **options: Any) -> None:
        """Draws the choice of the rate that a row or column of charges adds to, or takes from."""

        def change(name: str) -> None:
            self._edit(lambda block: block.with_line(line._replace(name=name), axis))

        rates = {name: f"adds to {name}" for name in self._upload.rates}
        rates |= {f"{TURNED}{name}": f"takes from {name}" for name in self._upload.rates}
        self._fields.choice(f"The charge in {where}", f"rate-{where}", line.name, rates, change, **options)

    def _set_name(self, line: Line, name: str) -> None:
        self._edit(lambda block: block.with_line(line._replace(name=name)))

    def _matrix(self) -> None:
        """Draws the controls for what a matrix holds, and where its names and margins are."""
        block, fields = self._block, self._fields
        with st.container(horizontal=True, vertical_alignment="bottom"):
            self._matrix_numbers()
            directions = {"rows": "Rows to columns", "columns": "Columns to rows"}
            fields.choice("Goods go from", "origins", block.origins, directions, self._setter("origins"))
        with st.container(horizontal=True):
            self._line("Names of the rows", NAMES, [COLUMNS])
            self._line("Names of the columns", NAMES, [ROWS])
        with st.container(horizontal=True):
            for margin in MARGINS:
                self._line(margin.title(), margin, [COLUMNS, ROWS])
        for axis, line in block.lines_meaning(*SITE_CHARGES):
            self._charged_to(line, axis, f"row {line.at + 1}" if axis == ROWS else f"column {column_letters(line.at)}")

    def _matrix_numbers(self) -> None:
        """Draws the choice of what a matrix's cells are, and the name of their rate if they need one."""
        block, fields = self._block, self._fields
        kind = "" if not block.of_trips else block.criterion if block.criterion in LOADS else PER_TRIP
        rate = block.criterion.removesuffix(f" {PER_TRIP}")

        def change(kind: str, rate: str = "") -> None:
            names = {"": "criterion", PER_TRIP: f"{rate or self._first_name(PER_TRIP)} {PER_TRIP}"}
            self._edit(lambda block: replace(block, criterion=names.get(kind, kind), of_trips=bool(kind)))

        if not kind:
            hint = 'The name of a criterion, or "max" or "min" for limits. Leave it empty to read only the margins.'
            fields.text("Its numbers are", "criterion", block.criterion, self._setter("criterion"), help=hint)
        elif kind == PER_TRIP:
            hint = "Without a max load, this is paid once for each lane in use."
            fields.text("Its numbers add to", "trip-rate", rate, partial(change, PER_TRIP), help=hint)
        fields.choice("Kind of numbers", "of-trips", kind, MATRIX_NUMBERS, change)

    def _line(self, label: str, meaning: str, axes: list[int]) -> None:
        """Draws the choice of the row or column that has this meaning."""
        lines = (f"{axis} {line.at}" for axis in axes for line in self._block.lines(axis) if line.meaning == meaning)

        def change(line_key: str) -> None:
            name = self._first_name(meaning)
            self._edit(lambda block: _with_lines_meaning(block, meaning, axes, [line_key] if line_key else [], name))

        self._fields.choice(label, label, next(lines, ""), {"": "None"} | self._line_labels(axes), change)

    def _line_labels(self, axes: list[int]) -> dict[str, str]:
        """Returns a label with its first text for each row or column. A large block gives its ends and those in use."""
        block, labels = self._block, {}
        for axis in axes:
            span = range(block.area[axis], block.area[axis + 2])
            for at in sorted(
                {*span[:LINES_AT_EACH_END], *span[-LINES_AT_EACH_END:], *(line.at for line in block.lines(axis))}
            ):
                cells = (at, block.area.slices[COLUMNS]) if axis == ROWS else (block.area.slices[ROWS], at)
                text = "".join(self._grid.words(self._grid.codes[cells][self._grid.kinds[cells] == TEXT][:1]))
                name = f"Row {at + 1}" if axis == ROWS else f"Column {column_letters(at)}"
                labels[f"{axis} {at}"] = f"{name}: {text[:30]}" if text else name
        return labels

    def _rarely_needed(self) -> None:
        block, fields = self._block, self._fields
        axes = [ROWS, COLUMNS] if block.kind == MATRIX else [ROWS]
        skipped = [f"{axis} {line.at}" for axis in axes for line in block.lines(axis) if line.meaning == SKIP]
        fields.several(
            "Leave out",
            "skipped",
            skipped,
            self._line_labels(axes),
            lambda line_keys: self._edit(lambda block: _with_lines_meaning(block, SKIP, axes, line_keys)),
        )
        fields.check("A blank name is the one above it", "fill-down", block.fill_down, self._setter("fill_down"))
        hint = "Such as depot, where the plants and the depots are both numbered from 1."
        for _, line in block.lines_meaning(*SITE_NAMES):
            label = f"Put before the names in column {column_letters(line.at)}"
            fields.text(label, f"before-{line.at}", line.name, partial(self._set_name, line), help=hint)
        hint = "In order, with commas between them."
        if block.kind != "lanes":
            fields.text(
                "Call the rows",
                "row-names",
                names_text(block.row_names),
                self._setter("row_names", names_from),
                help=hint,
            )
        if block.kind == MATRIX:
            fields.text(
                "Call the columns",
                "column-names",
                names_text(block.column_names),
                self._setter("column_names", names_from),
                help=hint,
            )
            with st.container(horizontal=True):
                self._line("Stage of each", "stage", [COLUMNS, ROWS])
                self._line("Product of each", "product", [COLUMNS, ROWS])
                self._line("Period of each", "period", [COLUMNS, ROWS])
                self._line("Mode of each", "mode", [COLUMNS, ROWS])
            with st.container(horizontal=True):
                for meaning in SITE_CHARGES:
                    self._line(MEANING_WORDS[meaning].capitalize(), meaning, [COLUMNS, ROWS])
            with st.container(horizontal=True):
                for meaning in SITE_RULES:
                    self._line(meaning.capitalize(), meaning, [COLUMNS, ROWS])
        hint = "Such as 999 for a lane that does not exist. Put semicolons between several."
        fields.text(
            "Read as blank",
            "blanks",
            "; ".join(block.blanks),
            self._setter("blanks", lambda text: names_from(f"{text};")),
            help=hint,
        )
        if block.kind != "sites":
            apart = {None: "", False: "same", True: "apart"}
            change = self._setter("apart", {word: value for value, word in apart.items()}.get)
            fields.choice("An origin and a destination of one name are", "apart", apart[block.apart], APART, change)


def _with_lines_meaning(block: Block, meaning: str, axes: list[int], line_keys: list[str], name: str = "") -> Block:
    """Returns the block with this meaning given to these rows or columns, and to no others on those axes."""
    for axis in axes:
        block = block.with_lines(axis, [line for line in block.lines(axis) if line.meaning != meaning])
    for axis, at in (map(int, line_key.split()) for line_key in line_keys):
        block = block.with_line(Line(at, meaning, name), axis)
    return block
