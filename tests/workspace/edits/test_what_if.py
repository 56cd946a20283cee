import threading
from dataclasses import replace
from types import SimpleNamespace

import pytest

import bmtsp
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits import structure
from bmtsp.workspace.edits.change_size import ChangeSize
from bmtsp.workspace.edits.closures import Closing, Reopening, closures
from bmtsp.workspace.edits.scope import Scope
from bmtsp.workspace.edits.tariffs import repricing
from bmtsp.workspace.edits.what_if import Change, Target, narrower_targets
from bmtsp.workspace.solves.series import series, solve_series
from bmtsp.workspace.sources import samples
from bmtsp.workspace.storage.snapshot import Snapshot
from tests.instances import points
from tests.reference import front_by_linprog
from tests.workspace.drafts import charges_paid, priced

DEMAND, COST, MAX = Target("sites", "demand"), Target("lanes", "cost"), Target("lanes", "max")


@pytest.fixture(scope="module")
def draft():
    return Draft.of(samples.template())


@pytest.mark.parametrize(
    ("target", "scope", "text", "cells"),
    [
        (DEMAND, Scope(), "+10%", ["0", "0", "0", "0", "44", "55"]),
        (DEMAND, Scope(), "30", ["0", "0", "0", "0", "30", "30"]),
        (DEMAND, Scope("outbound", "Depot"), "+2,5", ["0", "0", "0", "2.5", "40", "50"]),
        (COST, Scope(mode="road"), "+5%", ["4.2", "2", "5.25", "0", "3.15", "6.3", "4"]),
        (COST, Scope("inbound"), "−1", ["3", "1", "4", "0", "3", "6", "4"]),
        (COST, Scope(origin="Depot", destination="Depot"), "=-1", ["4", "2", "5", "-1", "3", "6", "4"]),
        (MAX, Scope(), "-100%", ["", "0", "", "", "", "", ""]),
        (MAX, Scope(mode="rail"), "1,000", ["", "1000", "", "", "", "", "1000"]),
        (MAX, Scope(), "no limit", ["", "inf", "", "", "", "", ""]),
    ],
)
def test_a_change_takes_the_cells_that_it_says(draft, target, scope, text, cells):
    change = Change(target, scope, ChangeSize.typed(text))
    before, after = (getattr(version, target.table)[target.column] for version in (draft, change.applied(draft)))
    assert after.tolist() == cells
    assert change.preview(draft).startswith(f"This changes {(before != after).sum()} cell")


@pytest.mark.parametrize(
    ("text", "message"),
    [("10%", "which way"), ("-45", "negative"), ("+0%", "no cell"), ("ten", "not a number"), ("inf", "without limit")],
)
def test_a_change_that_makes_no_sense_is_refused(draft, text, message):
    with pytest.raises(bmtsp.InputError, match=message):
        Change(DEMAND, Scope(), ChangeSize.typed(text)).preview(draft)


def test_closures_overlap_and_reopen_with_all_that_the_lanes_had(draft):
    rail, plant = Closing(Scope(mode="rail")), Closing(Scope(site="Plant A"))
    closed = Snapshot.of(plant.applied(rail.applied(draft))).draft()
    assert closures(closed) == {"lanes at Plant A": 2, "lanes by rail": 2}
    assert (closed.checked.lanes["max"] == 0).tolist() == [True, True, False, False, False, False, True]
    assert (
        Reopening("lanes at Plant A").preview(closed) == "This reopens 1 lane. Another closure still holds for 1 more."
    )
    half = Reopening("lanes at Plant A").applied(closed)
    assert half.checked == rail.applied(draft).checked
    assert Reopening("lanes by rail").applied(half).lanes.equals(draft.lanes)


def test_a_closure_says_what_else_it_touches(draft):
    assert "The min of 1 lane no longer holds" in Closing(Scope(site="Plant B")).preview(draft)
    assert "Store A keeps its demand" in Closing(Scope(site="Store A")).preview(draft)
    assert Closing(Scope("outbound", "Depot")).preview(draft).startswith("This closes 4 lanes")
    with pytest.raises(bmtsp.InputError, match="Choose the site"):
        Closing(Scope()).preview(draft)


def test_a_series_gives_each_front_or_why_there_is_none(draft):
    job = SimpleNamespace(report=lambda _: None, cancel=threading.Event())
    outcomes = solve_series(draft, series(DEMAND, Scope(), "-20%", "+20%", 5), "auto", job)
    assert list(outcomes) == ["-20%", "-10%", "+0%", "+10%", "+20%"]
    assert "No plan exists" in outcomes["+20%"]
    template = samples.template()
    lower = bmtsp.Instance(template.sites.assign(demand=template.sites["demand"] * 0.8), template.lanes, template.links)
    assert outcomes["-20%"].totals == pytest.approx(front_by_linprog(lower))
    assert outcomes["+0%"].totals == pytest.approx(points(template))


def test_the_ends_of_a_series_are_given_in_one_way():
    assert [str(change.amount) for change in series(DEMAND, Scope(), "0", "+30%", 3)] == ["+0%", "+15%", "+30%"]
    for ends in (("-20%", "100"), ("5", "5")):
        with pytest.raises(bmtsp.InputError):
            series(DEMAND, Scope(), *ends, 3)


def test_a_quantity_goes_to_the_one_stage_in_which_the_site_has_one(draft):
    change = Change(Target("sites", "throughput"), Scope(site="Depot"), ChangeSize.typed("50"))
    assert change.applied(draft).sites["throughput"].tolist() == ["", "", "50", "", "", ""]


@pytest.mark.parametrize("text", ["50", "+50"])
def test_a_quantity_is_given_in_each_stage_of_a_site_only_when_asked_for(draft, text):
    change = Change(DEMAND, Scope(site="Depot"), ChangeSize.typed(text))
    with pytest.raises(bmtsp.InputError, match=r"Depot is in several stages\. Choose the stage"):
        change.applied(draft)
    assert replace(change, in_each_stage=True).applied(draft).sites["demand"].tolist()[2:4] == ["50", "50"]


@pytest.mark.parametrize(("text", "demands"), [("+100%", ["18", "12"]), ("0", ["0", "0"])])
def test_a_percentage_or_none_at_all_holds_in_every_stage_of_a_site(paper, text, demands):
    sites = Change(DEMAND, Scope(site="D1"), ChangeSize.typed(text)).applied(Draft.of(paper)).sites
    assert sites["demand"][sites["site"] == "D1"].tolist() == demands


def test_a_quantity_for_all_sites_names_those_that_get_it_twice(paper):
    preview = Change(DEMAND, Scope(), ChangeSize.typed("+1")).preview(Draft.of(paper))
    assert "At D1 and D2 it is made once in each of several stages." in preview


CHARGES = "supply,*,*,2\nsupply,*,Leeds,1\nhandling,1,York,4\nopening,*,Derby,30\n"


def test_a_percentage_on_a_rate_covers_lanes_charges_and_tariffs():
    draft, change = priced(CHARGES), Change(COST, Scope(), ChangeSize.typed("+10%"))
    assert change.preview(draft).endswith(
        "The tariffs change with them. The supply, handling and opening charges change too."
    )
    assert points(change.applied(draft).checked) == pytest.approx(points(draft.checked) * [1.1, 1])


@pytest.mark.parametrize("text", ["+10%", "-3"])
@pytest.mark.parametrize("scope", [Scope(), Scope(mode="rail")], ids=str)
def test_applying_the_tariffs_again_keeps_a_change_to_whole_tariffs(scope, text):
    found = repricing(Change(COST, scope, ChangeSize.typed(text)).applied(priced()))
    assert (found.sentences, found.outdated) == (["The tariffs make 6 lanes: 0 new, 0 with other rates, 0 removed."], 0)


@pytest.mark.parametrize(
    ("scope", "text", "count"),
    [(Scope(origin="Derby"), "+10%", 4), (Scope(mode="rail"), "7", 4), (Scope("2"), "+1", 6)],
)
def test_a_change_that_tariffs_and_charges_cannot_take_says_so(scope, text, count):
    draft, change = structure.copy_stage(priced(CHARGES), "1", "2"), Change(COST, scope, ChangeSize.typed(text))
    assert change.preview(draft).endswith(
        f"applying them again undoes this for {count} lanes. The supply, handling and opening charges stay as they are."
    )
    changed = change.applied(draft)
    assert changed.tariffs.equals(draft.tariffs)
    assert changed.charges.equals(draft.charges)


def test_a_longer_distance_raises_the_parts_per_km():
    draft, change = priced(), Change(Target("lanes", "distance"), Scope(), ChangeSize.typed("+20%"))
    detours = draft.tariffs["detour"].astype(float) * 1.2
    expected = repricing(replace(draft, tariffs=draft.tariffs.assign(detour=detours.astype("str")))).draft
    lanes = [version.checked.lanes[["cost", "co2", "distance"]] for version in (change.applied(draft), expected)]
    assert lanes[0].to_numpy() == pytest.approx(lanes[1].to_numpy())
    assert "The parts per km of cost and co2 follow on 6 lanes." in change.preview(draft)


def test_a_distance_without_tariffs_says_that_the_rates_stay():
    change = Change(Target("lanes", "distance"), Scope(), ChangeSize.typed("+20%"))
    assert "The other rates of 6 lanes stay" in change.preview(Draft.of(priced().checked))


def test_charges_are_targets_only_where_the_network_has_them():
    names = [str(target) for target in narrower_targets(priced(CHARGES), COST)]
    assert names == ["lane cost", "supply cost", "handling cost", "opening cost"]
    assert narrower_targets(priced(), COST) == narrower_targets(priced(CHARGES), Target("lanes", "co2")) == []


def test_the_lanes_can_be_changed_without_the_charges():
    draft = priced(CHARGES)
    changed = Change(replace(COST, lanes_only=True), Scope(), ChangeSize.typed("+10%")).applied(draft)
    assert changed.charges.equals(draft.charges)
    assert changed.checked.lanes["cost"].tolist() == pytest.approx(1.1 * draft.checked.lanes["cost"])


@pytest.mark.parametrize("text", ["+10%", "+1", "5"])
@pytest.mark.parametrize("scope", [Scope(), Scope("2"), Scope(site="Leeds"), Scope("1", "Derby")], ids=str)
def test_a_charge_changes_once_at_each_chosen_site_and_nowhere_else(scope, text):
    draft, amount = structure.copy_stage(priced(CHARGES), "1", "2"), ChangeSize.typed(text)
    change, chosen = Change(Target("charges", "cost", "supply"), scope, amount), scope.sites(draft).to_numpy()
    for _ in range(2):
        expected, draft = charges_paid(draft, "supply"), change.applied(draft)
        expected[chosen] = amount.of(expected[chosen])
        assert charges_paid(draft, "supply") == pytest.approx(expected)


def test_an_opening_charge_changes_once_for_a_site_in_two_stages():
    draft = structure.copy_stage(priced(CHARGES), "1", "2")
    change = Change(Target("charges", "cost", "opening"), Scope(site="Derby"), ChangeSize.typed("+5"))
    assert change.preview(draft) == "This changes 1 cell. The opening charge at Derby goes from 30 to 35."
    assert change.applied(draft).charges.query("charge == 'opening'")["cost"].tolist() == ["35"]
