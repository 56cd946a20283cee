from dataclasses import replace

import pandas as pd
import pytest

import bmtsp
from bmtsp.files.typed import typed_number
from bmtsp.model.expand.tariffs import with_lanes_of_tariffs
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits import cells, remedies, structure
from bmtsp.workspace.edits.cells import Matrix
from bmtsp.workspace.sources import samples
from bmtsp.workspace.storage.snapshot import Snapshot
from bmtsp.workspace.views.balance import balance
from tests.files.layouts import LANES, SITES, read
from tests.instances import points, tangled

ORIGINS, DESTINATIONS = ["Leeds", "Derby"], ["York", "Bath", "Derby"]


@pytest.fixture
def draft():
    return Draft.of(read(SITES + LANES))


def typed(draft, criterion, origin, destination, text):
    matrix = Matrix("1", "", criterion)
    before = matrix.view(draft, ORIGINS, DESTINATIONS)
    after = before.copy()
    after.loc[origin, destination] = text
    return matrix.edited(draft, before, after)


@pytest.mark.parametrize("instance", [tangled(3), *map(samples.sample, samples.DESCRIPTIONS)], ids=repr)
def test_a_draft_and_its_snapshot_lose_nothing(instance):
    draft, tables = Snapshot.of(Draft.of(instance)).draft(), instance.tables
    if "tariffs" in tables and len(tables["tariffs"]):  # A draft keeps them aside, and lists the lanes that they make.
        assert len(draft.tariffs) == len(tables["tariffs"])
        lanes = with_lanes_of_tariffs(tables.pop("lanes"), tables["sites"], tables.pop("tariffs"), pd.DataFrame())
        instance = bmtsp.Instance.from_tables(**tables, lanes=lanes, criteria=instance.criteria, title=instance.title)
    assert draft.checked == instance


@pytest.mark.parametrize(
    ("text", "rate"), [("2,75", 2.75), ("1.234,5", 1234.5), ("1.234", 1.234), (" $3 ", 3), ("5%", 0.05)]
)
def test_typed_numbers(draft, text, rate):
    assert typed(draft, "cost", "Leeds", "York", text).checked.lanes["cost"][0] == rate


@pytest.mark.parametrize("text", ["1,234", "abc", "+10%", "-5 %"])
def test_a_cell_that_is_no_number_is_kept_and_named(draft, text):
    edited = typed(draft, "cost", "Leeds", "York", text)
    assert f'Lane Leeds to York in stage 1, column "cost": "{text}" is not a number' in str(edited.checked)
    assert Snapshot.of(edited).draft().lanes["cost"][0] == text


@pytest.mark.parametrize("text", ["+10%", "10%", "-10%"])
@pytest.mark.parametrize(("table", "column"), [("sites", "demand"), ("lanes", "max"), ("links", "rhs")])
def test_a_percentage_is_no_amount(paper, table, column, text):
    draft = Draft.of(paper)
    row = getattr(draft, table).head(1)
    edited = cells.replace_rows(table, draft, row, row.assign(**{column: text}))
    assert f'"{text}" is not a number. Type the number itself' in str(edited.checked)


@pytest.mark.parametrize(
    ("text", "value"),
    [("320,000", 320_000), ("1,234,567.5", 1_234_567.5), ("0,125", 0.125), ("2,5", 2.5), ("1.250", 1.25)],
)
def test_a_form_reads_numbers_as_the_pages_print_them(text, value):
    assert typed_number(text, "budget") == value


@pytest.mark.parametrize("text", ["", "10%", "inf", "1,2,3"])
def test_a_form_refuses_what_is_no_number(text):
    with pytest.raises(bmtsp.InputError, match="budget"):
        typed_number(text, "budget")


def test_a_blank_closes_a_lane_without_losing_its_other_rate(draft):
    closed = typed(draft, "cost", "Leeds", "York", "")
    assert len(closed.checked.lanes) == 3
    assert typed(closed, "cost", "Leeds", "York", "1.5").checked == draft.checked
    assert len(typed(closed, "hours", "Leeds", "York", "-").lanes) == 3


def test_a_lane_opens_once_it_has_both_rates(draft):
    half = typed(draft, "cost", "Leeds", "Derby", "1")
    assert (len(half.checked.lanes), half.unfinished.sum()) == (4, 1)
    assert typed(half, "hours", "Leeds", "Derby", "2").checked.lanes.iloc[-1, 1:7].tolist() == [
        "Leeds",
        "Derby",
        "",
        "1",
        1,
        2,
    ]


def test_rows_outside_the_view_and_further_columns_are_kept():
    draft = Draft.of(samples.sample("cold-chain"))
    view = cells.lanes_in(draft, "depot to city").head(2)
    edited = cells.replace_rows("lanes", draft, view, view.iloc[:1].assign(max="7,5")).checked.lanes
    expected = draft.checked.lanes.drop(index=view.index[1])
    expected.loc[view.index[0], "max"] = 7.5
    pd.testing.assert_frame_equal(edited, expected.reset_index(drop=True))


def test_renaming_carries_into_lanes_handovers_and_links():
    draft = original = Draft.of(samples.sample("cold-chain"))
    draft = structure.rename_stage(draft, "farm to hub", "first")
    draft = structure.rename_site(draft, "first", "Catania", "Palermo")
    draft = structure.rename_site(draft, "hub to depot", "Lyon", "Lyon East")
    draft = structure.rename_site(draft, None, "Paris", "Rungis")
    draft = structure.rename_rates(structure.rename_rates(draft, "cost (EUR)", "euros"), "co2 (kg)", "kilos")
    assert draft.links.iloc[-1, 1:3].tolist() == ["first", "Palermo"]
    assert points(draft.checked, "direct") == pytest.approx(points(original.checked, "direct"))


def test_sites_are_renamed_swapped_deleted_and_added_in_their_list(draft):
    before = draft.sites
    after = before.assign(site=before["site"].replace({"Leeds": "Derby", "Derby": "Leeds"})).query("site != 'Bath'")
    edited = structure.edit_sites("1", True, draft, before, cells.appended(after, pd.DataFrame({"stage": ["1"]})))
    assert edited.sites_in("1") == ["Derby", "Leeds", "York"]
    assert edited.checked.lanes[["from", "to", "cost"]].to_numpy().tolist() == [
        ["Derby", "York", 1.5],
        ["Leeds", "York", 3],
    ]
    for name in ("York", "", "*"):
        with pytest.raises(bmtsp.InputError):
            structure.edit_sites("1", True, draft, before, before.replace({"site": {"Leeds": name}}))


def test_another_column_becomes_a_criterion_and_the_old_one_is_kept():
    draft = structure.choose_criterion(Draft.of(samples.sample("cold-chain")), 1, "co2 (kg)")
    draft = structure.choose_criterion(draft, 1, "cost (EUR)")
    assert draft.checked.criteria == ("co2 (kg)", "cost (EUR)")
    assert draft.checked.lanes.iloc[0][["cost (EUR)", "spoilage (kg)"]].tolist() == [104, 13.3]


@pytest.mark.parametrize("name", ["CO2", "co2 (kg)", "CO₂ (KG)", "Cost"])
def test_a_criterion_cannot_take_a_name_that_passes_for_another_column(name):
    with pytest.raises(bmtsp.InputError, match="choose it from the list"):
        structure.rename_rates(Draft.of(samples.sample("cold-chain")), "spoilage (kg)", name)


def test_a_copied_stage_has_the_same_front_and_its_own_links(draft):
    link = pd.DataFrame([["cap", "1", "Leeds", "*", "*", "1", "<=", "7"]], columns=draft.links.columns)
    capped = replace(draft, links=cells.appended(draft.links, link))
    copied = structure.copy_stage(capped, "1", "2")
    assert copied.links[["link", "stage"]].to_numpy().tolist() == [["cap", "1"], ["cap (2)", "2"]]
    assert points(copied.checked) == pytest.approx(2 * points(capped.checked))


def test_removing_what_a_link_names_is_reported_not_hidden(paper):
    for draft in (structure.remove_stage(Draft.of(paper), "2"), structure.remove_site(Draft.of(paper), "2", "D1")):
        assert '"same first lane" matches no lane' in str(draft.checked)


@pytest.mark.parametrize(
    "edit",
    [
        lambda draft: structure.add_stage(draft, "1"),
        lambda draft: structure.remove_stage(draft, "1"),
        lambda draft: structure.add_sites(draft, "1", ["Ely", "Ely"]),
        lambda draft: structure.rename_site(draft, "1", "York", "Bath"),
        lambda draft: structure.rename_site(draft, "1", "York", "*"),
        lambda draft: structure.rename_rates(draft, "cost", "max"),
        lambda draft: structure.rename_rates(draft, "cost", "2"),
    ],
)
def test_names_that_would_clash_are_refused(draft, edit):
    with pytest.raises(bmtsp.InputError):
        edit(draft)


@pytest.mark.parametrize(("maximise", "sign"), [((), 1), (("cost",), -1)])
def test_demand_goes_unmet_at_its_penalty_and_only_where_needed(maximise, sign):
    draft = replace(Draft.of(read(SITES.replace("15", "7") + LANES)), maximise=maximise)
    sites = bmtsp.solve(remedies.with_shortfall(draft, ["1"], (1000, 1000)).checked).plan(0).sites
    assert sites[["shortfall", "cost"]].sum().tolist() == [3, sign * 3000]


def test_a_stages_balance(draft):
    assert balance(draft, "1") == "Supply 25, demand 20: 5 spare."
    chain = Draft.of(samples.sample("cold-chain"))
    assert balance(chain, "depot to city") == "Supply 0, demand 1,200. With the 2 stages joined to it: 260 spare."
