import threading
from types import SimpleNamespace

import pytest

import bmtsp
from bmtsp.workspace import samples
from bmtsp.workspace.amount import Amount
from bmtsp.workspace.closures import Closing, Reopening, closures
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.scope import Scope
from bmtsp.workspace.series import series, solve_series
from bmtsp.workspace.snapshot import Snapshot
from bmtsp.workspace.what_if import Change, Target
from tests.instances import points
from tests.reference import front_by_linprog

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
    change = Change(target, scope, Amount.typed(text))
    before, after = (getattr(version, target.table)[target.column] for version in (draft, change.applied(draft)))
    assert after.tolist() == cells
    assert change.preview(draft).startswith(f"This changes {(before != after).sum()} cell")


@pytest.mark.parametrize(
    ("text", "message"),
    [("10%", "which way"), ("-45", "negative"), ("+0%", "no cell"), ("ten", "not a number"), ("inf", "without limit")],
)
def test_a_change_that_makes_no_sense_is_refused(draft, text, message):
    with pytest.raises(bmtsp.InputError, match=message):
        Change(DEMAND, Scope(), Amount.typed(text)).preview(draft)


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
