"""Reads an instance from files: it opens their cells, guesses or fits a layout, and assembles the instance."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

from bmtsp import words
from bmtsp.errors import InputError
from bmtsp.files.assemble import Built, Sketch, assemble, build, build_short, short_tables, sketch
from bmtsp.files.cells.decoding import check_encoding
from bmtsp.files.cells.sheets import Sheets, open_sheets
from bmtsp.files.cells.sources import File, Source, gather
from bmtsp.files.guess import Hints, guess_layout, settled
from bmtsp.files.guess.settling import with_joined_stages
from bmtsp.files.guess.wording.headers import MAPPABLE, recognise
from bmtsp.files.layout import FileStyle, Layout, loading, saving
from bmtsp.files.layout.fitting import fitted
from bmtsp.files.report import Report
from bmtsp.model.instance import Instance
from bmtsp.model.senses import as_names
from bmtsp.model.tables.rule_descriptions import PER_TRIP


def read(
    source: Source | Iterable[Source],
    criteria: Sequence[str] | None = None,
    *,
    decimal: str | None = None,
    columns: Mapping[str, str] | None = None,
    layout: Source | None = None,
    encoding: str | None = None,
    maximise: Iterable[str] | None = None,
) -> Instance:
    """Read an instance from a CSV file, a workbook, a folder, a zip, an open file, or a list of them.

    The options settle what the files leave open: `criteria` names two rates or other measures, `decimal` is "." or
    ",", `encoding` is that of text that is not Unicode, and `columns` maps headers to their meaning, as in
    `{"Werk": "from"}`. A `layout`, saved from the dashboard or by `bmtsp check`, takes the place of all guessing.
    `maximise` names the criteria of which more is better, in place of what the files say or suggest.
    What the reader assumed is in `instance.notices`; what it could not is an `InputError`.
    """
    named = (criteria,) if isinstance(criteria, str) else tuple(map(str, criteria or ()))
    gains = None if maximise is None else as_names(maximise)
    return start_reading(source, Options(named, decimal, dict(columns or {}), encoding, layout, gains)).instance


@dataclass(frozen=True)
class Options:
    """The caller's choices, which hold for all the files. `read` explains them."""

    criteria: tuple[str, ...] = ()
    decimal: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    encoding: str | None = None
    layout: Source | None = None
    maximise: tuple[str, ...] | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f'The decimal mark must be "." or ",", not "{self.decimal}".')
        if unknown := [role for role in self.columns.values() if role not in MAPPABLE and not PER_TRIP.fullmatch(role)]:
            known = words.quoted(MAPPABLE, len(MAPPABLE))
            raise InputError(f"A column cannot be read as {words.quoted(unknown)}. Choose from {known}.")
        if self.columns and self.layout is not None:
            raise InputError("A layout says what every column means. Give either it or the meanings of columns.")
        if self.encoding is not None:
            check_encoding(self.encoding)


@dataclass(frozen=True)
class Reading:
    """The cells of some files, and the layout by which they are read."""

    sheets: Sheets
    layout: Layout

    @cached_property
    def settled(self) -> Layout:
        """The layout with all that it leaves open filled in, except which stages are joined."""
        return settled(self.layout, self.sheets)

    @cached_property
    def has_short_tables(self) -> bool:
        """Whether the files are read as the short tables of format 3."""
        return short_tables.are_in(self.sheets, self.layout)

    @cached_property
    def built(self) -> Built:
        """The instance and its tariffs. It raises an `InputError` if the files are at fault."""
        if self.has_short_tables:
            return build_short(self.sheets, self.settled)
        assembled = assemble(self.sheets, self.settled)
        return build(assembled, with_joined_stages(self.settled, assembled))

    @property
    def instance(self) -> Instance:
        return self.built.instance

    @cached_property
    def sketch(self) -> Sketch | None:
        """The tables of files that lack nothing but lanes, and None for any other files."""
        try:
            return None if self.has_short_tables else sketch(self.sheets, self.settled)
        except InputError:
            return None

    def layout_json(self) -> bytes:
        """Returns the layout as a file, for reading other files like these. One with faults is saved as it stands.

        Joins that were guessed are not saved, because other files may have other stages.
        """
        layout = self.layout
        with suppress(InputError):
            layout = self.settled
            layout = replace(layout, criteria=self.instance.criteria)
        return saving.dumps(layout, self.sheets)


def start_reading(source: Source | Iterable[Source], options: Options) -> Reading:
    """Opens the files, and guesses their layout or fits the given one to them."""
    report = Report()
    files = gather(source, report)
    saved = None if options.layout is None else loading.load(options.layout).for_files([file.name for file in files])
    styles = saved.layout.files if saved else {}
    sheets = _opened(files, options, styles, report)
    layout = fitted(saved, sheets) if saved else guess_layout(sheets, Hints(options.columns, options.criteria))
    styles = {
        file: FileStyle(sheets.encodings.get(file, ""), options.decimal or layout.style(file).decimal)
        for file in sheets.files
    }
    if options.maximise is not None:
        layout = replace(layout, maximise=options.maximise)
    return Reading(sheets, replace(layout, files=styles, criteria=options.criteria or layout.criteria))


def cells_of(source: Source | Iterable[Source], results: bool = False) -> Sheets:
    """Opens the files. With `results`, an exported plan's workbook gives its shipments in place of its inputs."""
    report = Report()
    return _opened(gather(source, report), Options(), {}, report, results)


def _opened(
    files: list[File], options: Options, styles: Mapping[str, FileStyle], report: Report, results: bool = False
) -> Sheets:
    encodings = {file.name: options.encoding or styles.get(file.name, FileStyle()).encoding for file in files}
    return open_sheets(files, encodings, partial(recognise, chosen=options.columns), report, results)
