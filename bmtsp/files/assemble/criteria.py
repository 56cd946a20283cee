"""Chooses the two criteria among the rates, says which are maximised, and leaves out the lanes marked as closed."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.files.assemble import names
from bmtsp.files.assemble.settings import Settings
from bmtsp.files.cells import numbers
from bmtsp.files.report import Report
from bmtsp.model import criteria as model_criteria
from bmtsp.model.measures import looks_derived
from bmtsp.model.schema import LANE_COLUMNS, LANE_KEY, NO_CRITERION
from bmtsp.model.senses import reads_as_gain, reads_both_ways
from bmtsp.model.tables.cells import as_numbers
from bmtsp.notices import Code, Notice
from bmtsp.spelling import fold

ENOUGH_ROWS = 1_000
"""If only two columns could be the criteria, so many rows are enough to confirm that both hold numbers."""


def choose(lanes: pd.DataFrame, named: tuple[str, ...], rates: Collection[str], report: Report) -> tuple[str, str]:
    """Returns the two criteria.

    Those that are `named` may be any further columns. Otherwise they are chosen among the `rates`, which are folded
    names, in the way that `Instance` chooses them. Where the tables have rules, any measure can be named.
    """
    if report.has_rules:
        measures = [name.strip() for name in named if is_worked_out(name, names.without_rules(lanes.columns))]
        lanes = lanes.reindex(
            columns=list(dict.fromkeys([*names.without_rules(lanes.columns), *measures])), fill_value="0"
        )
    if any(named):
        return _named(lanes, named)
    paper = [column for name in model_criteria.PAPER_CRITERIA for column in lanes if fold(column) == name]
    if len(paper) == 2:
        return paper[0], paper[1]
    offered = [name for name in lanes if name not in LANE_KEY and (fold(name) in rates or _is_words(lanes[name]))]
    if len(offered) == 2 and len(model_criteria.candidates(lanes[offered].head(ENOUGH_ROWS))) == 2:
        lanes = lanes.head(ENOUGH_ROWS)
    unmarked = {name: lanes[name].where(~numbers.is_mark(lanes[name]), "") for name in offered}
    chosen, notices = model_criteria.choose(pd.DataFrame(unmarked), None)
    report.notices += notices or [Notice.note(f"The criteria are {words.quoted(chosen)}.", Code.CRITERIA)]
    return chosen


def is_worked_out(name: str, columns: Collection[str]) -> bool:
    """Whether the name of a criterion means none of these columns, and has the form of a measure like `open sites`."""
    return looks_derived(name.strip()) and names.matching(name.strip(), columns) not in columns


def maximised(
    lanes: pd.DataFrame, chosen: tuple[str, str], named: tuple[str, ...] | None, settings: Settings, report: Report
) -> list[str]:
    """Returns the criteria of which more is better.

    What the caller has `named` comes first, and then the settings. If neither says anything and the files state no
    format, a criterion is maximised if its name reads as a gain.
    """
    if named is not None:
        return [names.matching(name, chosen) for name in named]
    if settings.maximise or report.declared:
        stated = [name if name in chosen else names.matching(name, lanes.columns) for name in settings.maximise]
        return [name for name in stated if name in chosen or name not in lanes]
    gains = list(filter(reads_as_gain, chosen))
    for name in chosen:
        if reads_both_ways(name):
            taken, other, remedy = ("maximised", "less", "not ") if name in gains else ("minimised", "more", "")
            advice = f"If {other} of it is better, say that it is {remedy}to be maximised."
            report.doubt("", f'"{name}" can be read both ways, and is {taken}. {advice}', Code.CRITERIA)
        elif name in gains:
            report.note("", f'"{name}" reads as a gain, so it is maximised.', Code.CRITERIA)
    return gains


def _is_words(column: pd.Series) -> bool:
    """Whether the column has more words than numbers."""
    values, other = as_numbers(column)
    return bool(other.sum() > np.count_nonzero(~np.isnan(values)))


def _named(lanes: pd.DataFrame, named: tuple[str, ...]) -> tuple[str, str]:
    """Returns the columns that the names mean.

    A blank name stands for the only other column that could be a criterion.
    """
    matched = [names.matching(name.strip(), lanes.columns) if name else "" for name in named]
    if matched[1:] == [NO_CRITERION] and NO_CRITERION not in lanes and matched[0] not in LANE_COLUMNS:
        lanes = lanes.assign(**{NO_CRITERION: ""})
    others = [name for name in model_criteria.candidates(lanes) if name not in matched] if "" in matched else []
    return model_criteria.choose(lanes, [name or (others[0] if len(others) == 1 else "") for name in matched])[0]


def open_lanes(lanes: pd.DataFrame, criteria: list[str], sparse: Collection[str], report: Report) -> pd.DataFrame:
    """Returns the lanes without those whose criteria have only marks, such as `-` or `M`, in place of rates.

    `sparse` are the folded names of the columns in which a blank closes a lane too, as it does in a matrix. A lane that
    has one rate and lacks the other is kept, so that `Instance` refuses it.
    """
    marks = np.array([numbers.is_mark(lanes[name]) for name in criteria])
    in_matrix = any(fold(name) in sparse for name in criteria)
    if marks.any() or in_matrix:
        unrated = (marks | np.array([lanes[name] == "" for name in criteria])).all(axis=0)
        closed = unrated & (marks.any(axis=0) | in_matrix)
        if in_matrix:
            closed |= np.any([numbers.is_mark(lanes[name], numbers.BARRED) for name in criteria], axis=0)
        if (marked := closed & marks.any(axis=0)).any():
            shown = pd.concat([lanes[name][marked & mask] for name, mask in zip(criteria, marks, strict=True)]).unique()
            report.note(
                "",
                f"Marked {words.quoted(shown)}, and so closed: {words.count(int(marked.sum()), 'lane')}.",
                Code.READ_AS,
            )
        lanes = lanes[~closed]
    bounds = [name for name in ("min", "max") if name in sparse and name in lanes]
    return lanes.assign(
        **{name: lanes[name].where(~numbers.is_mark(lanes[name], numbers.EMPTY), "") for name in bounds}
    )
