"""Takes the short tables from what the user gave to what the expansion needs: checked, with the tariffs' lanes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from bmtsp import words
from bmtsp.model.criteria import NO_RATES, candidates, choose
from bmtsp.model.expand.products.tariff_lanes import scoped_lanes, with_listed_lanes
from bmtsp.model.expand.tariffs import as_cells
from bmtsp.model.measures import looks_derived
from bmtsp.model.tables import short_checks
from bmtsp.model.tables.cells import Faults, as_numbers
from bmtsp.model.tables.column_reader import ColumnReader
from bmtsp.model.tables.periods import in_order
from bmtsp.model.tables.rule_checks import check_rules
from bmtsp.model.tables.rule_descriptions import rule_headers, trip_rates
from bmtsp.model.tables.short_descriptions import LEAD_PERIODS, LOSS_SHARE, LOST, SCOPE, SHORT_TABLES
from bmtsp.model.tables.tariffs import DISTANCE
from bmtsp.notices import Code, Notice


class ShortTables(NamedTuple):
    """The canonical short tables by name, with the criteria and what was assumed."""

    tables: dict[str, pd.DataFrame]
    made: pd.DataFrame
    """The rows of lanes that the tariffs make."""
    lanes: pd.DataFrame
    """Those rows and the listed ones together."""
    criteria: tuple[str, str]
    notices: list[Notice]


def prepared(frames: Mapping[str, pd.DataFrame], named_criteria: Sequence[str] | None) -> ShortTables:
    """Checks tables that come from `with_checked_headers`. Raises an `InputError` with all that is wrong."""
    faults, frames = Faults(), short_checks.without_stages(frames)
    readers = {spec.name: ColumnReader(spec, frames[spec.name], faults) for spec in SHORT_TABLES}
    tables = short_checks.canonical_apart_from_rates(readers)
    made = pd.DataFrame()
    if len(tables["tariffs"]):
        faults.raise_any()
        sizes = tables["products"].drop_duplicates("product").set_index("product")["size"]
        made = scoped_lanes(tables["sites"], tables["tariffs"], tables["distances"], sizes)
    criteria, notices = _criteria(frames, made, named_criteria)
    tables |= short_checks.canonical_with_rates(readers, criteria, short_checks.rate_names(made))
    faults.raise_any()

    tables = {spec.name: tables[spec.name] for spec in SHORT_TABLES}
    if tables["products"].empty:
        tables["products"] = pd.DataFrame({"product": pd.array(_named(tables, "product"), "str"), "size": 1.0})
    if tables["periods"].empty and (periods := in_order(_named(tables, "period"))):
        tables["periods"] = pd.DataFrame({"period": periods}, dtype="str")
        notices.append(Notice.note(f"The periods run in this order: {words.listing(periods, most=12)}.", Code.READ_AS))
    lanes = with_listed_lanes(made, tables["lanes"]) if len(made) else tables["lanes"]
    short_checks.check_rows(tables, readers)
    check_rules(tables, faults)
    short_checks.check_names(tables, lanes, readers)
    faults.raise_any()
    return ShortTables(tables, made, lanes, criteria, notices)


def _criteria(
    frames: Mapping[str, pd.DataFrame], made: pd.DataFrame, named: Sequence[str] | None
) -> tuple[tuple[str, str], list[Notice]]:
    """Chooses among the rates of the lanes and the tariffs. A lone rate is weighed against any goods lost."""
    rates = frames["lanes"].drop(columns=[*SCOPE, LEAD_PERIODS, LOSS_SHARE], errors="ignore")
    if len(made):
        first = made.drop(columns=[*SCOPE, *rule_headers("lanes", made.columns)]).dropna().head(1)
        rates = pd.concat([as_cells(first), rates], ignore_index=True)
    unpriced = [name for name in trip_rates(rates.columns) if name not in rates]
    rates = rates.drop(columns=rule_headers("lanes", rates.columns)).assign(**dict.fromkeys(unpriced, "0"))
    rates.attrs[NO_RATES] = (DISTANCE,) * bool(len(made))
    if named is None:
        loses = any((as_numbers(frame[LOSS_SHARE])[0] > 0).any() for frame in frames.values() if LOSS_SHARE in frame)
        found = candidates(rates.drop(columns=list(rates.attrs.get(NO_RATES, ()))))
        if loses and len(found) == 1 and LOST not in rates:
            text = f'"{found[0]}" is the only rate, so it is weighed against the goods that are lost.'
            return (found[0], LOST), [Notice.note(text, Code.CRITERIA)]
    derived = [name for name in named or () if name not in rates and looks_derived(name)]
    return choose(rates.assign(**dict.fromkeys(derived, "")), named)


def _named(tables: Mapping[str, pd.DataFrame], column: str) -> list[str]:
    """Returns the products or the periods that the sites, lanes and tariffs name, in the order of first mention."""
    cells = pd.concat([tables[name][column] for name in ("sites", "lanes", "tariffs")])
    return [name for name in cells.unique() if name]
