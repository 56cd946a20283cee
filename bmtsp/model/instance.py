"""The problem: stages of sites and lanes, and the links between them."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from bmtsp import words
from bmtsp.errors import Fault, InputError
from bmtsp.model import schema
from bmtsp.model.compiled import arrays, near_misses
from bmtsp.model.compiled.activities import Activities, activities_of, idle_charges
from bmtsp.model.compiled.arrays import Arrays
from bmtsp.model.compiled.design import with_design
from bmtsp.model.compiled.goods import Goods
from bmtsp.model.compiled.link_matrix import link_matrix
from bmtsp.model.criteria import choose
from bmtsp.model.expand.products.breakdown import Breakdown
from bmtsp.model.expand.stage_form import StageForm, stage_form
from bmtsp.model.senses import Sense, reads_as_gain, reads_both_ways, senses_of
from bmtsp.model.tables import checks
from bmtsp.model.tables.cells import PADDING, Faults, as_text
from bmtsp.model.tables.charges import clean_charges
from bmtsp.model.tables.column_reader import with_checked_header
from bmtsp.model.tables.descriptions import CHARGE_TABLE, INSTANCE_TABLES, LANE_TABLE, LINK_TABLE, SITE_TABLE
from bmtsp.model.tables.specs import TableSpec
from bmtsp.notices import Code, Notice


class Instance:
    """A frozen, validated network with two criteria.

    The DataFrames have the columns of the file format. `criteria` names two columns of `lanes`; it may be left out
    where they are plain to see. Each is minimised unless `maximise` names it. An `InputError` lists what is wrong.
    """

    _breakdown: Breakdown | None = None
    _written: dict[str, pd.DataFrame] | None = None
    _derived: tuple[str, ...] = ()

    def __init__(
        self,
        sites: pd.DataFrame,
        lanes: pd.DataFrame,
        links: pd.DataFrame | None = None,
        *,
        criteria: Sequence[str] | None = None,
        title: str = "",
        charges: pd.DataFrame | None = None,
        maximise: Iterable[str] = (),
    ) -> None:
        sites, lanes = with_checked_header(SITE_TABLE, sites), with_checked_header(LANE_TABLE, lanes)
        links, charges = _checked_or_empty(LINK_TABLE, links), _checked_or_empty(CHARGE_TABLE, charges)
        if lanes.empty:
            raise InputError(
                [Fault("there are no lanes. Add at least one, with its rates.", "lanes", code=Code.MISSING)]
            )
        self._criteria, assumed = choose(lanes, criteria)
        self._senses = senses_of(self._criteria, maximise or ())
        self._title = str(title).strip(PADDING)

        faults, only_stage = Faults(), _only_stage(sites, lanes)
        sites = checks.clean_sites(sites, only_stage, faults)
        self._lanes = checks.clean_lanes(lanes, self._criteria, only_stage, faults)
        self._links = checks.clean_links(links, faults)
        self._charges = clean_charges(charges, self._lanes, self._criteria, faults)
        faults.raise_any()
        matrix = link_matrix(self._lanes, self._links, faults)
        self._sites, tail, head = arrays.lane_ends(sites, self._lanes)
        if len(self._sites) > SITE_TABLE.most_rows:
            cause = f"they name more than the limit of {SITE_TABLE.most_rows:,} sites."
            faults.add(Fault(cause, "lanes", code=Code.OVER_A_LIMIT, needs_advice=True))
        for spec in INSTANCE_TABLES:
            checks.refuse_unknown_sites(spec, table_of(self, spec), self._sites, faults)
        faults.raise_any()

        self._stages = arrays.stage_order(self._sites, self._lanes)
        link_names, link_low, link_high = arrays.link_bounds(self._links)
        self._arrays = Arrays(
            site_stage=pd.Index(self._stages).get_indexer(self._sites["stage"]),
            supply=self._sites["supply"].to_numpy(),
            demand=self._sites["demand"].to_numpy(),
            throughput=self._sites["throughput"].to_numpy(),
            tail=tail,
            head=head,
            rates=np.array([self._lanes[name] for name in self._criteria]),
            low=self._lanes["min"].to_numpy(),
            high=self._lanes["max"].to_numpy(),
            link_names=link_names,
            link_matrix=matrix,
            link_low=link_low,
            link_high=link_high,
        )
        self._arrays, rounded = near_misses.balanced(self._arrays)
        signs = np.array([sense.sign for sense in self._senses], float)
        self._activities = activities_of(self._arrays, self._sites, self._charges, self._criteria, signs, faults)
        faults.raise_any()
        self._notices = (
            *assumed,
            *self._minimised_gains(),
            *self._circular_lanes(),
            *rounded,
            *near_misses.twin_links(self._arrays),
            *idle_charges(self._activities),
        )

    @classmethod
    def from_tables(
        cls,
        *,
        sites: pd.DataFrame,
        lanes: pd.DataFrame | None = None,
        links: pd.DataFrame | None = None,
        charges: pd.DataFrame | None = None,
        tariffs: pd.DataFrame | None = None,
        distances: pd.DataFrame | None = None,
        products: pd.DataFrame | None = None,
        periods: pd.DataFrame | None = None,
        recipes: pd.DataFrame | None = None,
        limits: pd.DataFrame | None = None,
        criteria: Sequence[str] | None = None,
        title: str = "",
        maximise: Iterable[str] = (),
    ) -> Instance:
        """Makes an instance from the tables of file format 3, which can state products, periods, stock and design
        rules.

        Products and periods are expanded into a stage for each product in each period, and `tables` gives back what was
        written. A criterion may be any measure. Tables that state none of this give the same instance as
        `Instance(...)` does.
        """
        given = {"sites": sites, "lanes": lanes, "links": links, "charges": charges, "tariffs": tariffs}
        given |= {"distances": distances, "products": products, "periods": periods, "recipes": recipes}
        form = stage_form(given | {"limits": limits}, criteria)
        try:
            instance = cls(**form.tables, criteria=form.criteria, title=title, maximise=maximise)
        except InputError as error:
            raise form.at_users_rows(error) from None
        if form.breakdown:
            instance._take_breakdown(form.breakdown, form.notices)
        if form.breakdown or form.has_rules:
            instance._written = form.written(instance.tables)
        if form.has_rules:
            instance._take_rules(form)
        return instance

    def _take_breakdown(self, breakdown: Breakdown, notices: Sequence[Notice]) -> None:
        exempt = np.flatnonzero(~breakdown.lanes["role"].isin(["shipment", "supply"]))
        candidates = self._activities.candidates._replace(exempt_lanes=exempt)
        self._activities = replace(self._activities, candidates=candidates)
        # The notices of the expanded form would name generated sites and links.
        self._breakdown, self._notices = breakdown, (*notices, *self._minimised_gains())

    def _take_rules(self, form: StageForm) -> None:
        """Compiles the design rules, and fills in the lanes' columns of the criteria that are worked out."""
        self._derived = form.derived
        self._activities = with_design(self._activities, self.goods, form.rules(self._charges))
        self._arrays = self._activities.arrays
        for name in form.derived:
            axis = self._criteria.index(name)
            self._lanes[name] = self._arrays.rates[axis].copy()
            if self._breakdown:
                self._breakdown.transport[axis] = self._arrays.rates[axis] - self._breakdown.charges[axis]

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables as the user wrote them, by name. `from_tables` makes the same instance of them."""
        if self._written:
            return {name: frame.copy(deep=False) for name, frame in self._written.items()}
        return {spec.name: table_of(self, spec) for spec in INSTANCE_TABLES}

    @property
    def needs_format_3(self) -> bool:
        """Whether `tables` say more than the four tables of `Instance(...)` can. It is not a public name."""
        return self._written is not None

    @cached_property
    def goods(self) -> Goods:
        """What its lanes and sites carry, as the measures count it. It is not a public name."""
        return Goods(self._sites, self._lanes, self._activities, self._breakdown, self._derived)

    @property
    def breakdown(self) -> Breakdown | None:
        """What its rows stand for, if it was expanded from products, periods or stock. It is not a public name."""
        return self._breakdown

    @property
    def sites(self) -> pd.DataFrame:
        """The sites, also those that only lanes name: stage, site, supply, demand, throughput, further columns."""
        return self._sites.copy(deep=False)

    @property
    def lanes(self) -> pd.DataFrame:
        """The lanes: stage, from, to, mode, to_stage, the criteria, min, max, further columns. No limit is `inf`."""
        return self._lanes.copy(deep=False)

    @property
    def links(self) -> pd.DataFrame:
        """The links, with a row per term: link, stage, from, to, mode, coefficient (as text), relation, rhs."""
        return self._links.copy(deep=False)

    @property
    def charges(self) -> pd.DataFrame:
        """The charges at the sites, a row for each: charge, stage, site, the two criteria, further columns."""
        return self._charges.copy(deep=False)

    @property
    def maximise(self) -> tuple[str, ...]:
        """The criteria of which more is better."""
        return tuple(name for name, sense in zip(self._criteria, self._senses, strict=True) if sense.sign < 0)

    @property
    def arrays(self) -> Arrays:
        """What the solvers and the checks work on. Like `activities` and `senses`, it is not a public name."""
        return self._arrays

    @property
    def activities(self) -> Activities:
        return self._activities

    @property
    def senses(self) -> tuple[Sense, Sense]:
        return self._senses

    @property
    def criteria(self) -> tuple[str, str]:
        return self._criteria

    @property
    def stages(self) -> tuple[str, ...]:
        """The stages' names, in numeric order if all are numbers, and otherwise as the lanes first name them."""
        return self._stages

    @property
    def title(self) -> str:
        return self._title

    @property
    def notices(self) -> tuple[str, ...]:
        """What was assumed in reading the input, as sentences. They play no part in equality."""
        return tuple(map(str, self._notices))

    @property
    def notice_data(self) -> tuple[Notice, ...]:
        """The notices with their levels, codes and places. Like `arrays`, it is not a public name."""
        return self._notices

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        settings = [(instance._criteria, instance._senses, instance._title) for instance in (self, other)]
        own, others = self.tables, other.tables
        return (
            settings[0] == settings[1]
            and own.keys() == others.keys()
            and all(own[name].equals(others[name]) for name in own)
        )

    def __hash__(self) -> int:
        return hash((self._criteria, self._title, self._stages, len(self._sites), len(self._lanes)))

    def __repr__(self) -> str:
        return f"<Instance: {size_of(self)}; {self._criteria[0]} against {self._criteria[1]}>"

    def _minimised_gains(self) -> list[Notice]:
        gains = [name for name in self._criteria if reads_as_gain(name) or reads_both_ways(name)]
        gains = [name for name in gains if name not in self.maximise]
        advice = "If more of it is better, say that it is to be maximised."
        return [Notice.note(f'"{name}" is minimised. {advice}', Code.CRITERIA) for name in gains]

    def _circular_lanes(self) -> list[Notice]:
        priced = (self._arrays.tail == self._arrays.head) & self._arrays.rates.any(axis=0)
        if not priced.any():
            return []
        names = words.listing(self._lanes["from"][priced].unique().tolist(), most=3)
        text = (
            f"A lane from a site to itself ({names}) delivers nothing: a site's own supply meets its demand free of "
            "charge. To price a local delivery, give its two ends different names."
        )
        return [Notice.note(text, Code.NO_EFFECT)]


def table_of(instance: Instance, spec: TableSpec) -> pd.DataFrame:
    """Returns the instance's table that `spec` describes, which is one of `INSTANCE_TABLES`."""
    return getattr(instance, spec.name)


def size_of(instance: Instance) -> str:
    """Counts what the user wrote, as in `2 stages, 10 sites, 40 lanes, 1 link`."""
    if instance.breakdown:
        tables, network = instance.tables, instance.breakdown.network
        counts = {
            "product": len(tables["products"]),
            "period": len(tables["periods"]),
            "site": len(network.site_names),
            "lane": len(network.routes),
            "link": tables["links"]["link"].nunique(),
            "charge": len(tables["charges"]),
        }
        return ", ".join(words.count(count, noun) for noun, count in counts.items() if count)
    counted = (instance.stages, instance.sites, instance.lanes, instance.arrays.link_names)
    size = ", ".join(map(words.count, map(len, counted), ("stage", "site", "lane", "link")))
    return f"{size}, {words.count(len(instance.charges), 'charge')}" if len(instance.charges) else size


def site_name(instance: Instance, site: int) -> str:
    """Names the site at this position, with its stage if the instance has several."""
    row = {"site": instance._sites["site"].iat[site], "stage": instance.stages[instance.arrays.site_stage[site]]}
    return words.site(row, staged=len(instance.stages) > 1)


def with_notices(instance: Instance, notices: Iterable[Notice]) -> Instance:
    """Returns the same instance with these notices before its own."""
    noted = copy.copy(instance)
    noted._notices = tuple(dict.fromkeys([*notices, *instance.notice_data]))
    return noted


def _checked_or_empty(spec: TableSpec, frame: pd.DataFrame | None) -> pd.DataFrame:
    """Checks the header of a table that may be left out. One without rows needs no columns."""
    if frame is None or (isinstance(frame, pd.DataFrame) and frame.empty):
        frame = pd.DataFrame(columns=spec.header())
    return with_checked_header(spec, frame)


def _only_stage(sites: pd.DataFrame, lanes: pd.DataFrame) -> str:
    """Returns the stage for the rows of a table that names none: the other table's only stage, or else `1`."""
    named = [set(as_text(table["stage"]).unique()) - {""} if "stage" in table else set() for table in (sites, lanes)]
    if all(named):
        return schema.ONLY_STAGE
    stages = sorted(named[0] | named[1])
    if len(stages) > 1:
        table, other = ("lanes", "sites") if named[0] else ("sites", "lanes")
        cause = f"the {other} have the stages {words.quoted(stages)}, so give one here too."
        raise InputError([Fault(cause, table, None, "stage", code=Code.MISSING, needs_advice=True)])
    return stages[0] if stages else schema.ONLY_STAGE
