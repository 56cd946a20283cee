"""Brings the short tables into their canonical form, and refuses what is wrong in them at the user's own rows."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.errors import Fault
from bmtsp.model.measures import looks_derived
from bmtsp.model.schema import ANY
from bmtsp.model.tables.cells import Faults, as_further, as_numbers, as_text
from bmtsp.model.tables.charges import MOST_COMPARED, unfit_columns
from bmtsp.model.tables.checks import clean_links
from bmtsp.model.tables.column_reader import ColumnReader, with_checked_header
from bmtsp.model.tables.descriptions import GROUP
from bmtsp.model.tables.rule_checks import clean_limits
from bmtsp.model.tables.rule_descriptions import (
    LEVEL,
    MAX_LOAD,
    MAX_SOURCES,
    MIN_LOAD,
    PER_TRIP,
    STAGED_TABLES,
    rule_headers,
    trip_rates,
)
from bmtsp.model.tables.short_descriptions import (
    EACH,
    FINAL_STOCK,
    HOLDING,
    INITIAL_STOCK,
    LEAD_PERIODS,
    LOSS_SHARE,
    SCOPE,
    SHORT_CHARGES,
    SHORT_LANES,
    SHORT_LINKS,
    SHORT_TABLES,
)
from bmtsp.model.tables.specs import TableSpec
from bmtsp.notices import Code

WHOLE_NUMBER_RULES = re.compile(rf"{MAX_SOURCES}|{MIN_LOAD}|{MAX_LOAD}|{LEVEL}|{PER_TRIP.pattern}")
"""Matches the headers that state a design rule in format 3."""
SCOPED_TABLES = ("sites", "lanes", "links", "charges", "tariffs")
STAGE_COLUMNS = ("stage", "to_stage")


def with_checked_headers(given: Mapping[str, pd.DataFrame | None]) -> dict[str, pd.DataFrame]:
    """Returns all of the short tables, where one that was left out has no rows. Their cells are not checked yet."""
    frames = {}
    for spec in SHORT_TABLES:
        frame = given.get(spec.name)
        if spec.name != "sites" and (frame is None or (isinstance(frame, pd.DataFrame) and frame.empty)):
            frame = pd.DataFrame(columns=spec.required)
        frames[spec.name] = with_checked_header(spec, frame)
    return frames


def needs_expanding(frames: Mapping[str, pd.DataFrame]) -> bool:
    """Says whether the tables state anything that stages, lanes and links cannot state directly."""
    plain = {spec.name: spec.names for spec in STAGED_TABLES}
    for spec in SHORT_TABLES:
        own = [name for name in spec.names if name not in plain.get(spec.name, ())]
        if any(_is_given(frames[spec.name], name) for name in own):
            return True
    return bool((as_text(frames["charges"]["charge"]).str.lower() == HOLDING).any())


def rate_names(lanes: pd.DataFrame) -> list[str]:
    """Returns the names of the rates of canonical short lanes."""
    others = (*SHORT_LANES.names, *rule_headers("lanes", lanes.columns))
    return [name for name in lanes if name not in others and pd.api.types.is_float_dtype(lanes[name])]


def site_names(sites: pd.DataFrame, lanes: pd.DataFrame) -> pd.Index:
    """Returns every site once, those that only lanes name too."""
    return pd.Index(pd.concat([sites["site"], lanes["from"], lanes["to"]]).unique())


def site_groups(sites: pd.DataFrame) -> pd.Series:
    """Returns the group of each site that has one, by the site's name."""
    groups = as_text(sites[GROUP]) if GROUP in sites else pd.Series("", sites.index, "str")
    return groups[groups != ""].groupby(sites["site"], sort=False).last()


def without_stages(frames: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Drops the blank columns of stages. Raises an `InputError` if one is filled in, or if nothing gives a lane."""
    faults = Faults()
    for table, name in ((table, name) for table in SCOPED_TABLES for name in STAGE_COLUMNS):
        if _is_given(frames[table], name):
            cause = 'a network with products, periods or stock has no stages. Use "product" or "period", or remove it.'
            faults.add(Fault(cause, table, None, name, code=Code.CONFLICT))
    if frames["lanes"].empty and frames["tariffs"].empty:
        faults.add(Fault("there are no lanes. Add at least one, with its rates.", "lanes", code=Code.MISSING))
    faults.raise_any()
    return {name: frame.drop(columns=list(STAGE_COLUMNS), errors="ignore") for name, frame in frames.items()}


def canonical_apart_from_rates(readers: Mapping[str, ColumnReader]) -> dict[str, pd.DataFrame]:
    """Returns the canonical form of the tables that do not depend on which rates there are."""
    tables = {
        name: readers[name].table() for name in ("sites", "tariffs", "distances", "products", "periods", "recipes")
    }
    tables["limits"] = clean_limits(readers["limits"].frame, readers["limits"].faults)
    tariffs = readers["tariffs"].frame
    paid = {name: readers["tariffs"].rate(name, np.nan) for name in tariffs if PER_TRIP.fullmatch(name)}
    tables["tariffs"] = tables["tariffs"].assign(
        **{name: paid.get(name, as_further(tariffs[name])) for name in tariffs if name not in tables["tariffs"]}
    )
    return tables | {name: _tidied(tables[name], readers[name].spec.header()) for name in ("sites", "tariffs")}


def canonical_with_rates(
    readers: Mapping[str, ColumnReader], criteria: tuple[str, str], tariff_rates: Sequence[str]
) -> dict[str, pd.DataFrame]:
    """Returns the canonical lanes, links and charges. `tariff_rates` names the rates that the tariffs' lanes have."""
    given, faults = readers["lanes"].frame, readers["lanes"].faults
    if "quantity" in criteria:
        cause = "a criterion needs another name: plans use this one for what is shipped."
        faults.add(Fault(cause, "lanes", None, "quantity", code=Code.UNUSABLE_NAME, needs_advice=True))
    weighed = [name for name in criteria if name in given or name in tariff_rates or not looks_derived(name)]
    numeric = [name for name in given if name in tariff_rates or PER_TRIP.fullmatch(name)]
    lanes = readers["lanes"].table(dict.fromkeys([*weighed, *numeric], np.nan))
    for name in dict.fromkeys([*weighed, *trip_rates(given.columns)]):
        if name not in given and name not in tariff_rates:  # It is 0 wherever a row opens a lane.
            lanes[name] = np.where(lanes[rate_names(lanes) or numeric].notna().any(axis=1), 0.0, np.nan)
    charges = readers["charges"].frame
    known = dict.fromkeys([*rate_names(lanes), *tariff_rates])
    rates = [name for name in known if name in criteria or name in charges]
    for fault in unfit_columns(charges, rates, SHORT_CHARGES) if len(charges) else ():
        faults.add(fault)
    tables = {
        "lanes": lanes,
        "links": clean_links(readers["links"].frame, faults, SHORT_LINKS),
        "charges": readers["charges"].table(dict.fromkeys(rates, 0.0)),
    }
    return {name: _tidied(table, (*readers[name].spec.header(), *criteria)) for name, table in tables.items()}


def _tidied(table: pd.DataFrame, known: Sequence[str]) -> pd.DataFrame:
    """Blanks a star as product or period, and drops the further columns that are all blank, as a written file does."""
    table = table.replace({column: {ANY: ""} for column in SCOPE})
    return table.drop(columns=[name for name in table if name not in known and not _is_given(table, name)])


def _is_given(frame: pd.DataFrame, column: str) -> bool:
    return column in frame and not as_text(frame[column]).isin(["", ANY]).all()


def check_rows(tables: Mapping[str, pd.DataFrame], readers: Mapping[str, ColumnReader]) -> None:
    """Refuses the rows whose cells do not go together, and those that repeat a key."""

    def refuse(table: str, wrong: pd.Series, column: str, cause: str, code: Code = Code.CONFLICT) -> None:
        readers[table].refuse(wrong, column, lambda _: cause, code=code)

    sites, lanes = tables["sites"], tables["lanes"]
    for name in ("sites", "lanes", "products", "periods"):
        spec = readers[name].spec
        readers[name].refuse_repeats(tables[name], lambda row, spec=spec: _twice(spec, row))  # type: ignore[misc]
    for name in ("demand", INITIAL_STOCK, FINAL_STOCK) if len(tables["products"]) else ():
        cause = f"the {name} must name its product. Give each product a row."
        refuse("sites", (sites[name] > 0) & (sites["product"] == ""), name, cause, Code.MISSING)
    for name in (INITIAL_STOCK, FINAL_STOCK):
        cause = f"the {name} belongs to no single period. Give it in a row without one."
        refuse("sites", (sites[name] > 0) & (sites["period"] != ""), name, cause)
    for name in ("sites", "lanes"):
        cause = "a share cannot be more than 1. Give 0.02 for 2%."
        refuse(name, tables[name][LOSS_SHARE] > 1, LOSS_SHARE, cause, Code.OUT_OF_RANGE)
    refuse("lanes", lanes[LEAD_PERIODS] % 1 > 0, LEAD_PERIODS, "give a whole number of periods.", Code.OUT_OF_RANGE)
    if tables["periods"].empty:
        refuse("lanes", lanes[LEAD_PERIODS] > 0, LEAD_PERIODS, "the network has no periods. List them, or remove this.")
    refuse("lanes", lanes["min"] > lanes["max"], "min", "it is above the lane's max. Lower it, or raise the max.")
    refuse("products", tables["products"]["size"] == 0, "size", "give a size above 0.", Code.OUT_OF_RANGE)
    refuse("recipes", tables["recipes"]["amount"].isna(), "amount", "say how much is used.", Code.MISSING)
    cause = f'"{EACH}" has a meaning in links. Give the period another name.'
    refuse("periods", tables["periods"]["period"] == EACH, "period", cause, Code.UNUSABLE_NAME)


def _twice(spec: TableSpec, row: pd.Series) -> str:
    return f"the {spec.noun} {', '.join(filter(None, row[list(spec.key)]))} is listed twice. Remove one."


def check_names(tables: Mapping[str, pd.DataFrame], lanes: pd.DataFrame, readers: Mapping[str, ColumnReader]) -> None:
    """Refuses each cell that names a product, period, site or rate which the network does not have.

    `lanes` has the tariffs' rows as well as the listed ones.
    """

    def refuse_unknown(table: str, column: str, what: str, known: Sequence[str], also: Sequence[str] = ("",)) -> None:
        cells = tables[table][column]

        def cause(row: int) -> str:
            near = words.near_name(cells[row], known[:MOST_COMPARED])
            hint = f'Did you mean "{near}"?' if near else f"There are {words.quoted(known, most=5) or 'none'}."
            return f'there is no {what} "{cells[row]}". {hint}'

        readers[table].refuse(~cells.isin([*known, *also]), column, cause, code=Code.UNKNOWN_NAME)

    products, periods = tables["products"]["product"].tolist(), tables["periods"]["period"].tolist()
    for table in SCOPED_TABLES:
        refuse_unknown(table, "product", "product", products)
        refuse_unknown(table, "period", "period", periods, ("", EACH) if table == "links" else ("",))
    for column in ("product", "input"):
        refuse_unknown("recipes", column, "product", products)
    places = [*site_names(tables["sites"], lanes), *site_groups(tables["sites"]).unique()]
    for table in ("charges", "recipes"):
        refuse_unknown(table, "site", "site or group", places, (ANY,))
    coefficients = tables["links"]["coefficient"]
    numbers = coefficients[~as_numbers(coefficients)[1]].tolist()
    refuse_unknown("links", "coefficient", "rate", rate_names(lanes), numbers)
