"""Which of a draft's columns state design rules, and which rates its criteria are worked out from."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress

from bmtsp.errors import InputError
from bmtsp.model.measures import Measure, MeasureKind, measure_named
from bmtsp.model.tables.rule_descriptions import RULE_COLUMNS, rule_headers, trip_rates
from bmtsp.workspace.draft import Draft


def rule_columns(draft: Draft, table: str) -> list[str]:
    """Returns the columns of one table that state a rule. Before format 3, columns of those names are further ones."""
    return rule_headers(table, getattr(draft, table).columns) if draft.is_format_3 else []


def states_rules(draft: Draft) -> bool:
    """Whether the draft has a limit on a measure, or a column of rules."""
    return len(draft.limits) > 0 or any(rule_columns(draft, table) for table in RULE_COLUMNS)


def rates_per_trip(draft: Draft) -> dict[str, str]:
    """Returns the header of each of the lanes' rates per trip, by the rate's name."""
    return trip_rates(rule_columns(draft, "lanes"))


def weighed_rates(draft: Draft) -> list[str]:
    """Returns the lanes' columns behind the criteria, such as `hours` for `longest hours`, or else the first rate."""
    return list(dict.fromkeys(measure.of for measure in _of_lanes(draft, draft.criteria))) or draft.rates[:1]


def taken_as_written(draft: Draft) -> set[str]:
    """Returns the rates that serve only for a threshold or a `longest`, and so do not grow with a product's size."""
    measures = _of_lanes(draft, [*draft.criteria, *draft.limits["measure"]])
    return {own.of for own in measures} - {own.of for own in measures if own.kind is MeasureKind.TOTAL}


def _of_lanes(draft: Draft, names: Iterable[str]) -> list[Measure]:
    """Returns those of the named measures that are worked out from a column of the lanes."""
    found = []
    for name in names:
        with suppress(InputError):
            found.append(measure_named(name, list(draft.lanes), groups=()))
    return [measure for measure in found if measure.of]


def matrix_columns(draft: Draft) -> list[str]:
    """Returns the lanes' columns that are shown and pasted as matrices: the weighed rates, then those per trip."""
    return [*weighed_rates(draft), *rates_per_trip(draft).values()]
