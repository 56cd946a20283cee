"""Editing drafts that have design rules."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from bmtsp import InputError, Instance
from bmtsp.model.schema import ONLY_STAGE
from bmtsp.workspace.edits import forcing, products, remedies, rule_changes, sizes, structure, trips
from bmtsp.workspace.edits.cells import Matrix, appended
from bmtsp.workspace.edits.exceptions import SelectedMatrix
from bmtsp.workspace.edits.paste import paste_matrix
from bmtsp.workspace.edits.tariffs import repricing
from bmtsp.workspace.inheritance import Selection
from bmtsp.workspace.rule_columns import matrix_columns
from bmtsp.workspace.sources.network_files import network_csv
from bmtsp.workspace.views import tariff_list, unfinished
from bmtsp.workspace.views.listing import Listing
from bmtsp.workspace.views.stage_sites import StageSites
from tests.workspace.drafts import priced, retyped, typed, uploaded
from tests.workspace.ruled_drafts import cells_of, short, staged

BOTH = pytest.mark.parametrize("ruled", [staged, short])


def levels(draft):
    table = draft.checked.activities.decisions.table
    return sorted(map(tuple, table.loc[table["kind"] == "size", ["site", "name"]].to_numpy()))


def test_max_sources_typed_for_one_product_holds_for_the_site():
    draft = retyped(Listing("sites", Selection("kegs", "July")), short(), 4, "max sources", "2")
    draft = products.remove(draft, "product", "kegs")
    assert cells_of(draft.sites, "max sources", site="Bath", product="", period="") == ["2"]
    assert cells_of(draft.sites, "group", site="Bath") == ["shop"]


def test_max_sources_is_shown_and_changed_in_every_stage():
    july = StageSites("July")
    assert cells_of(july.view(staged()), "max sources", site="York") == ["1"]
    assert cells_of(retyped(july, staged(), 3, "max sources", "2").sites, "max sources") == ["2", "2"]
    assert cells_of(retyped(july, staged(), 3, "max sources", "").sites, "max sources") == []


def test_a_product_is_shown_the_shared_trips_but_does_not_inherit_them():
    kegs = Listing("lanes", Selection("kegs"))
    assert kegs.view(short())["max load"].iloc[0] == "↳ shared 30"
    assert tariff_list.view(typed(short(), "tariffs", 1, "product", "kegs"))["cost per trip"].tolist() == ["100", ""]
    draft = retyped(kegs, short(), 0, "cost per trip", "1,5")
    assert cells_of(draft.lanes, "cost per trip", product="kegs") == ["1.5"]
    assert cells_of(draft.lanes, "max load", product="kegs") == []


@BOTH
@pytest.mark.parametrize(
    ("second", "shown"), [("open depot", []), ("longest co2", ["co2"]), ("distance over 400", ["distance"])]
)
def test_the_matrices_are_those_that_the_criteria_are_worked_out_from(ruled, second, shown):
    draft = ruled(second)
    assert matrix_columns(draft) == ["cost", *shown, "cost per trip"]
    assert unfinished.missing(draft) == unfinished.gaps(draft) == []
    assert repricing(draft).draft.checked == draft.checked


@BOTH
def test_a_blank_that_a_criterion_counts_as_zero_is_pointed_out(ruled):
    draft = typed(ruled("longest co2"), "lanes", 0, "co2", "")
    assert unfinished.gaps(draft) == ["The co2 counts as 0 on 1 lane, where it is blank."]


def test_demand_may_go_unmet_when_neither_criterion_is_a_rate():
    draft = remedies.with_shortfall(replace(staged(), criteria=("open depot", "distance over 400")), ["June"], (0, 0))
    assert "shortfall" in set(draft.checked.charges["charge"])


def test_fixed_charges_can_be_pasted():
    text = "\tYork\tBath\nDerby\t7\t\nLuton\t\t9"
    for draft, matrix in (
        (staged(), Matrix("June", "road", "cost per trip")),
        (short(), SelectedMatrix(ONLY_STAGE, "road", "cost per trip")),
    ):
        pasted = paste_matrix(draft, matrix, text)[0]
        assert cells_of(pasted.lanes, "cost per trip", mode="road") == ["7", "9"]
        assert pasted.lanes["cost"].equals(draft.lanes["cost"])


@BOTH
def test_tariffs_carry_their_trips_and_keep_the_typed_ones(ruled):
    assert repricing(ruled()).outdated == 0
    draft = typed(typed(ruled(), "lanes", 0, "max load", "25"), "lanes", -1, "cost per trip", "7")
    assert repricing(draft).outdated == 0
    found = repricing(typed(draft, "tariffs", 0, "max load", "40"))
    loads = cells_of(found.draft.lanes, "max load")
    assert loads == ["25", *["40"] * (len(loads) - 1)]
    assert found.outdated == len(loads)
    assert "What you typed for the trips of 1 lane stays." in " ".join(found.sentences)
    cleared = repricing(typed(found.draft, "tariffs", 0, "max load", "")).draft
    assert cells_of(cleared.lanes, "max load") == ["25"]
    assert cells_of(cleared.lanes, "cost per trip", mode="road") == ["7"]
    rail = cleared.lanes.iloc[0]
    assert float(rail["cost per trip"]) == pytest.approx(100 + 2 * float(rail["distance"]))


def test_the_lanes_still_follow_the_tariffs_after_a_rate_is_renamed_or_a_rule_changed():
    draft = structure.rename_rates(staged(), "cost", "price")
    load = next(rule for rule in draft.rules if rule.subject == "load")
    assert repricing(rule_changes.changed(draft, load, {"max load": 40})).outdated == 0
    assert repricing(rule_changes.removed(draft, load)).outdated == 0
    dearer = repricing(typed(draft, "tariffs", 0, "price per trip km", "0")).draft
    assert set(cells_of(dearer.lanes, "price per trip")) == {"100"}


@BOTH
def test_a_mistyped_rate_per_trip_in_a_tariff_is_refused(ruled):
    with pytest.raises(InputError, match="1oo"):
        repricing(typed(ruled(), "tariffs", 0, "cost per trip", "1oo"))


@BOTH
def test_blank_columns_of_trips_change_nothing(ruled):
    draft = trips.with_trip_columns(trips.with_trip_columns(ruled(), "lanes"), "tariffs")
    assert {"min load", "co2 per trip"} <= set(draft.lanes) & set(draft.tariffs)
    assert repricing(draft).draft.checked == ruled().checked
    assert trips.lacking_columns(priced(), "lanes") == []


def test_an_opening_with_only_a_size_counts():
    draft = sizes.with_size_columns(priced("opening,*,Leeds,50"))
    rows = pd.DataFrame({"charge": "opening", "stage": "*", "site": "Leeds", "level": ["small", ""], "max": ["5", ""]})
    draft = replace(draft, charges=appended(draft.charges, rows))
    assert levels(draft) == [("Leeds", ""), ("Leeds", "small")]
    assert len(draft.listed_charges) == 2


@BOTH
def test_forcing_a_site_of_a_group_gives_it_no_further_size(ruled):
    draft = forcing.force(ruled(), "Derby", "open")
    assert len(levels(draft)) == 4
    assert levels(draft) == levels(ruled())
    assert draft.checked.activities.candidates.forced_open.tolist() == [True, False]
    assert forcing.unforced(draft).charges.equals(ruled().charges)


def test_stages_become_periods_with_their_rules_but_not_products_with_sizes():
    draft = products.from_stages(staged("open depot"), "period")
    assert "open depot" not in draft.lanes
    assert levels(draft) == levels(staged())
    assert cells_of(draft.sites, "max sources", site="York", period="") == ["1"]
    with pytest.raises(InputError, match="all products together"):
        products.from_stages(staged(), "product")


@BOTH
def test_the_download_opens_with_the_same_rules_and_half_typed_limits(ruled):
    draft = typed(ruled("longest co2"), "lanes", 0, "max load", "25")
    assert uploaded(network_csv(draft).decode()).checked == draft.checked
    draft = replace(draft, limits=appended(draft.limits, pd.DataFrame({"measure": ["co2", ""], "max": ["", "5"]})))
    again = uploaded(network_csv(draft).decode())
    assert again.limits.tail(2).to_numpy().tolist() == [["co2", "", ""], ["", "", "5"]]
    assert isinstance(replace(again, limits=again.limits.head(2)).checked, Instance)


def test_a_rule_on_a_half_typed_lane_is_still_a_rule_after_a_download():
    draft = replace(priced(), has_rules=True)
    draft = typed(replace(draft, lanes=draft.lanes.assign(**{"min load": ""})), "lanes", 0, "min load", "5")
    again = uploaded(network_csv(typed(draft, "lanes", 0, "cost", "")).decode())
    assert again.has_rules
    assert cells_of(again.lanes, "min load") == ["5"]


class Ledger:
    """The rules that a draft should have, kept apart from it: each a record of where it holds, and its number."""

    def __init__(self, draft):
        self.records = self.read(draft)

    @staticmethod
    def read(draft):
        """The rules that the model sees. A site's max sources is listed once, wherever it is written."""
        instance, records = draft.checked, []
        assert isinstance(instance, Instance), instance
        tables = instance.tables | ({"lanes": instance.breakdown.network.lane_rows} if draft.is_short else {})
        for table, key, columns in (
            ("lanes", ["stage", "product", "period", "from", "to", "mode"], ["cost per trip", "max load"]),
            ("sites", ["site"], ["max sources"]),
            ("charges", ["site", "level"], ["min", "max"]),
            ("limits", ["measure"], ["max"]),
        ):
            cells = tables[table].melt(tables[table].columns.intersection(key), columns).dropna().drop_duplicates()
            records += [{name: own for name, own in row.items() if own != ""} for row in cells.to_dict("records")]
        return records

    def check(self, draft):
        def plain(records):
            return sorted(sorted((row | {"value": f"{row['value']:.9g}"}).items()) for row in records)

        assert plain(self.read(draft)) == plain(self.records)

    def put(self, value, **where):
        self.records = [row for row in self.records if row != where | {"value": row["value"]}]
        self.records.append(where | {"value": value})

    def rename(self, columns, old, new):
        self.records = [row | {name: new for name in columns if row.get(name) == old} for row in self.records]


def random_edit(draft, ledger, random, number):
    """Makes one edit to the draft, and the same to the ledger. `number` is one that no cell has yet."""

    def pick(options):
        return options[random.integers(len(options))]

    kind = pick(["product", "period"]) if draft.is_short else "stage"
    names = products.names_of(draft, kind) if draft.is_short else draft.stages
    old, new = pick(names), f"name {number}"
    scope = Selection(*(pick(["", *own]) for own in (draft.product_names, draft.period_names)))
    move = pick(["trips", "trips", "sources", "site", "rename", "copy", "remove", "tariffs", "force", "turn"])
    if move == "trips":
        column, listing = pick(["cost per trip", "max load"]), Listing("lanes", scope)
        lanes = listing.view(draft) if draft.is_short else draft.lanes
        lane = lanes.iloc[row := random.integers(len(lanes))]
        where = scope._asdict() if draft.is_short else {"stage": lane["stage"]}
        where |= lane[["from", "to", "mode"]].to_dict()
        ledger.put(number, variable=column, **{name: own for name, own in where.items() if own})
        if draft.is_short:
            return retyped(listing, draft, row, column, str(number))
        return typed(draft, "lanes", row, column, str(number))
    if move == "sources":
        editor = Listing("sites", scope) if draft.is_short else StageSites(old)
        ledger.put(number, variable="max sources", site=editor.view(draft)["site"].iloc[row := random.integers(5)])
        return retyped(editor, draft, row, "max sources", str(number))
    if move == "site":
        ledger.rename(["site", "from", "to"], site := pick(draft.sites["site"].unique()), new)
        return structure.rename_site(draft, None, site, new)
    if move == "rename":
        ledger.rename([kind], old, new)
        return products.rename(draft, kind, old, new) if draft.is_short else structure.rename_stage(draft, old, new)
    if move == "copy":
        ledger.records += [row | {kind: new} for row in ledger.records if row.get(kind) == old]
        return products.copy(draft, kind, old, new) if draft.is_short else structure.copy_stage(draft, old, new)
    if move == "remove" and len(names) > 1:
        ledger.records = [row for row in ledger.records if row.get(kind) != old]
        return products.remove(draft, kind, old) if draft.is_short else structure.remove_stage(draft, old)
    if move == "force":
        return forcing.force(draft, pick(cells_of(draft.sites, "site", group="depot")), pick(["open", ""]))
    if move == "turn" and not draft.is_short:
        for row in ledger.records:
            row.update({"period": row.pop("stage")} if "stage" in row else {})
        draft = products.add(products.from_stages(draft, "period"), "product", ["pears"])
        return replace(draft, tariffs=draft.tariffs.head(0))  # They would make lanes for every period as well.
    return repricing(typed(draft, "tariffs", 1, "cost", str(number))).draft if len(draft.tariffs) else draft


@BOTH
def test_random_edits_lose_and_move_no_rule(ruled):
    draft, random = ruled("open depot"), np.random.default_rng(0)
    ledger = Ledger(draft)
    for number in range(1000, 1016):
        draft = random_edit(draft, ledger, random, number)
        ledger.check(draft)
    assert uploaded(network_csv(draft).decode()).checked.activities.rules.matrix.nnz == (
        draft.checked.activities.rules.matrix.nnz
    )
