"""Gives each site, stage, mode and column one spelling across all tables."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterable

import pandas as pd

from bmtsp import words
from bmtsp.files.report import Report
from bmtsp.model.expand.sourced_table import Tables
from bmtsp.model.schema import CHARGE_KEY, LANE_COLUMNS
from bmtsp.model.tables.rule_descriptions import LEVEL, rule_headers, trip_rates
from bmtsp.model.tables.short_checks import WHOLE_NUMBER_RULES
from bmtsp.model.tables.short_descriptions import HOLDING, LEAD_PERIODS, LOSS_SHARE, SCOPE, STOCK_COLUMNS
from bmtsp.notices import Code
from bmtsp.spelling import fold, fold_stage

SITES, STAGES, MODES = ("site", "from", "to"), ("stage", "to_stage"), ("mode",)
"""The columns that name sites, those that name stages, and those that name modes."""
FOR_ALL = ("*", "all", "any", "(all)", "all products", "all periods", "alle")
"""What planners write in place of a product or a period, for a row that holds for all of them."""
OWN_WORDS = "|".join((*SCOPE, *STOCK_COLUMNS, LOSS_SHARE, LEAD_PERIODS, HOLDING, "measure", WHOLE_NUMBER_RULES.pattern))
"""Matches the headers and the kind of charge that have a meaning only from format 3 on."""
RENAMED = ("rate", "(kept)")
"""What is added to the name of a rate, and of a further column, that would have another meaning in format 3."""


def unify(tables: Tables, report: Report, by_scope: bool = False) -> Tables:
    """Replaces names that differ only in case or spaces with the first such spelling.

    Spellings stay different names if one table uses them for different things, as a list of sites that has both does.
    With `by_scope` a site has a row for each product and period, so only rows that agree in those count.
    """
    tables = _unify_columns(tables, report)
    sites, lanes = ([table.frame for table in tables[kind]] for kind in ("sites", "lanes"))

    def site_lists() -> list[list[str]]:
        # An unlisted name that only sends or only receives may be a typing slip, so it keeps no spellings apart.
        real = set(values(sites, SITES)) | (set(values(lanes, ["from"])) & set(values(lanes, ["to"])))
        parts = [part for frame in (*sites, *lanes) for part in (_by_scope(frame) if by_scope else [frame])]
        return [[name for name in values([part], SITES) if name in real] for part in parts]

    def stage_lists() -> list[list[str]]:
        return [values([frame], STAGES) for frame in sites]

    def mode_lists() -> list[list[str]]:
        return [values([frame], MODES) for frame in lanes if report.declared or _modes_collide(frame)]

    tables = _respell(tables, SITES, fold, site_lists, report)
    tables = _respell(tables, STAGES, fold_stage, stage_lists, report)
    return _respell(tables, MODES, fold, mode_lists, report)


def _by_scope(frame: pd.DataFrame) -> list[pd.DataFrame]:
    """Returns the rows of each product and period apart."""
    keys = [key for key in SCOPE if key in frame]
    return [rows for _, rows in frame.groupby(keys)] if keys else [frame]


def unify_scope(tables: Tables, report: Report) -> Tables:
    """Gives each product and each period one spelling, unless their own list has both spellings.

    A word such as `All` becomes a blank, unless that list has it too.
    """
    for kind, columns, key in (("products", ("product", "input"), fold), ("periods", ("period",), fold_stage)):
        listed = [values([table.frame], columns) for table in tables[kind]]
        tables = _respell(tables, columns, key, listed.copy, report)
        named = values((table.frame for group in tables.values() for table in group), columns[:1])
        if blanks := {name: "" for name in named if fold(name) in FOR_ALL and not any(name in own for own in listed)}:
            tables = {
                own: [table.holding(table.frame.replace({columns[0]: blanks})) for table in group]
                for own, group in tables.items()
            }
    return tables


def matching(name: str, columns: Iterable[str]) -> str:
    """Returns the column that `name` means, or `name` itself if there is none.

    That is the column of exactly this name, or else the only one spelt like it, or else the only one that has it as a
    word.
    """
    columns = list(columns)
    for alike in (
        str.__eq__,
        lambda column, _: fold(column) == fold(name),
        lambda column, _: column in (f"{name} {ending}" for ending in RENAMED) and is_of_format_3(name),
        lambda column, _: fold(name) in re.split(r"[\W_]+", fold(column)),
    ):
        if len(found := [column for column in columns if alike(column, name)]) == 1:
            return found[0]
    return name


def is_of_format_3(name: str) -> bool:
    """Whether a column of this name has a meaning only from format 3 on."""
    return bool(re.fullmatch(OWN_WORDS, name))


def without_rules(columns: Iterable[str]) -> list[str]:
    """Returns the lanes' columns without those of rules, and with each rate that is paid only per trip."""
    columns = list(columns)
    rules = rule_headers("lanes", columns)
    return list(dict.fromkeys([*(name for name in columns if name not in rules), *trip_rates(columns)]))


def values(frames: Iterable[pd.DataFrame], columns: Iterable[str]) -> list[str]:
    """Returns the different texts in these columns of all the frames, in the order in which they first appear."""
    found = (frame[column].unique().tolist() for frame in frames for column in columns if column in frame)
    return list(dict.fromkeys(name for names in found for name in names))


def _modes_collide(lanes: pd.DataFrame) -> bool:
    """Whether two lanes would become one if modes that are spelt alike were the same."""
    modes = values([lanes], MODES)
    if len(set(map(fold, modes))) == len(modes):
        return False
    key = lanes[[column for column in (*STAGES, "from", "to", "mode") if column in lanes]]
    return key.assign(mode=key["mode"].map(fold)).duplicated().sum() > key.duplicated().sum()


def _respell(
    tables: Tables,
    columns: tuple[str, ...],
    key: Callable[[str], str],
    lists: Callable[[], list[list[str]]],
    report: Report,
) -> Tables:
    """Gives one spelling to the names in `columns` that have the same `key`.

    Names are kept apart if one of the `lists` has both. That is a function, because the lists are rarely needed.
    """
    spellings = _grouped(values((table.frame for kind in tables.values() for table in kind), columns), key)
    if all(len(group) == 1 for group in spellings.values()):
        return tables
    apart = {folded for names in lists() for folded, group in _grouped(names, key).items() if len(group) > 1}
    changes = {name: group[0] for folded, group in spellings.items() if folded not in apart for name in group[1:]}
    if changes:
        pairs = words.listing([f'"{name}" as "{first}"' for name, first in changes.items()], most=4)
        report.note("", f"Names that differ only in case or spaces were read as one: {pairs}.", Code.READ_AS)
    if apart and not report.declared:
        kept = words.quoted(name for folded in sorted(apart) for name in spellings[folded])
        report.note("", f"These were read as different names: {kept}.", Code.READ_AS)

    def respelt(frame: pd.DataFrame) -> pd.DataFrame:
        present = [column for column in columns if column in frame and frame[column].isin(changes.keys()).any()]
        return frame.assign(
            **{column: frame[column].map(changes).fillna(frame[column]).astype("str") for column in present}
        )

    return {kind: [table.holding(respelt(table.frame)) for table in group] for kind, group in tables.items()}


def _grouped(names: Iterable[str], key: Callable[[str], str]) -> dict[str, list[str]]:
    groups = defaultdict(list)
    for name in names:
        groups[key(name)].append(name)
    return groups


def _unify_columns(tables: Tables, report: Report) -> Tables:
    """Makes `Cost` in one list of lanes and `cost` in another one column, which links and charges may call either."""
    first: dict[str, str] = {}
    lanes = []
    for table in tables["lanes"]:
        changes = {name: first.setdefault(fold(name), name) for name in table.frame}
        changes = {name: other for name, other in changes.items() if other not in table.frame}
        lanes.append(table.holding(table.frame.rename(columns=changes)))
    columns = list(dict.fromkeys(name for table in lanes for name in table.frame))
    if report.has_rules:
        paid = {name: f"{first.get(fold(rate), rate)} per trip" for rate, name in trip_rates(columns).items()}
        paid = {name: other for name, other in paid.items() if name.removesuffix(" per trip") not in columns}
        lanes = [table.holding(table.frame.rename(columns=paid)) for table in lanes]
        columns = without_rules(paid.get(name, name) for name in columns)
    links = []
    for table in tables["links"]:
        frame = table.frame
        if "coefficient" in frame:
            named = frame["coefficient"][frame["coefficient"].str.contains(r"^[^-+.0-9]")].unique()
            changes = {name: column for name in named if (column := matching(name, columns)) != name}
            for name, column in changes.items():
                report.note("", f'The coefficient "{name}" was read as the column "{column}".', Code.READ_AS)
            frame = frame.assign(coefficient=frame["coefficient"].replace(changes))
        links.append(table.holding(frame))
    charges = []
    own = (*CHARGE_KEY, *SCOPE, *((LEVEL, "min", "max") if report.has_rules else ()))
    for table in tables["charges"]:
        changes = {name: matching(name, columns) for name in table.frame if name not in own}
        taken = [*changes.values(), *LANE_COLUMNS, *CHARGE_KEY]
        changes = {name: column for name, column in changes.items() if taken.count(column) == 1}
        origins = {column: name for name, column in changes.items()}
        charges.append(table.derived(table.frame.rename(columns=changes), origins))
    return tables | {"lanes": lanes, "links": links, "charges": charges}
