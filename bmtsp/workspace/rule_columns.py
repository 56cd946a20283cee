"""Which of a draft's columns state design rules, and which rates its criteria are worked out from."""

from __future__ import annotations

from contextlib import suppress

from bmtsp.errors import InputError
from bmtsp.model.measures import measure_named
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
    found = []
    for name in draft.criteria:
        with suppress(InputError):
            found.append(measure_named(name, list(draft.lanes), groups=()).of)
    return list(dict.fromkeys(filter(None, found))) or draft.rates[:1]


def matrix_columns(draft: Draft) -> list[str]:
    """Returns the lanes' columns that are shown and pasted as matrices: the weighed rates, then those per trip."""
    return [*weighed_rates(draft), *rates_per_trip(draft).values()]
