"""What if, on the numbers of design rules."""

import pytest

from bmtsp import InputError, Instance
from bmtsp.workspace.edits.rule_changes import switched
from bmtsp.workspace.edits.scope import Scope
from bmtsp.workspace.edits.tariffs import repricing
from bmtsp.workspace.edits.what_if import Change, narrower_targets, targets
from bmtsp.workspace.inheritance import Selection
from bmtsp.workspace.views.listing import Listing
from tests.workspace.drafts import retyped
from tests.workspace.ruled_drafts import cells_of, short, staged

BOTH = pytest.mark.parametrize("ruled", [staged, short])


def changed(draft, name, text, **scope):
    known = {str(own): own for target in targets(draft) for own in (target, *narrower_targets(draft, target))}
    change = Change.typed(draft, known[name], Scope(**scope), text)
    assert change.preview(draft)
    after = change.applied(draft)
    assert isinstance(after.checked, Instance), after.checked
    return after


def per_trip(draft, **key):
    return [float(cell) for cell in cells_of(draft.lanes, "cost per trip", **key)]


def sizes(draft):
    """The max and the cost of each level of each site."""
    decisions = draft.checked.activities.decisions
    table = decisions.table.assign(cost=decisions.rates["cost"]).query("kind == 'size'")
    return {(site, level): (most, cost) for site, level, most, cost in table[["site", "name", "max", "cost"]].values}


@BOTH
def test_a_percentage_on_a_rate_changes_it_per_trip_and_in_the_tariffs(ruled):
    draft = changed(ruled(), "cost", "+10%")
    assert per_trip(draft) == pytest.approx([1.1 * cost for cost in per_trip(ruled())])
    assert cells_of(draft.tariffs, "cost per trip km") == ["2.2"]
    assert repricing(draft).outdated == 0
    assert per_trip(changed(ruled(), "cost", "+10")) == per_trip(ruled())


@BOTH
def test_applying_the_tariffs_undoes_a_narrow_change_to_a_rate_but_keeps_one_to_a_rule(ruled):
    draft = changed(ruled(), "cost", "+10%", destination="Derby")
    assert per_trip(draft) != per_trip(ruled())
    assert per_trip(repricing(draft).draft) == per_trip(ruled())
    draft = repricing(changed(ruled(), "max load", "20", destination="Derby")).draft
    assert [set(cells_of(draft.lanes, "max load", to=site)) for site in ("Derby", "Luton")] == [{"20"}, {"30"}]


@BOTH
def test_a_rate_per_trip_and_km_follows_the_distance(ruled):
    draft = changed(ruled(), "distance", "+10")
    assert per_trip(draft) == pytest.approx([cost + 20 for cost in per_trip(ruled())])


def test_a_lane_on_which_a_product_has_the_only_trips_gets_no_shared_ones():
    draft = retyped(Listing("lanes", Selection("kegs")), short(), -1, "cost per trip", "7")
    draft = changed(draft, "cost per trip", "50", origin="Luton", destination="Bath")
    assert per_trip(draft, mode="road") == per_trip(draft, product="kegs") == [50]


@BOTH
def test_the_sizes_of_one_site_of_a_group_change_alone(ruled):
    others = {("Luton", "small"): (15, 0), ("Luton", "large"): (60, 500)}
    draft = changed(ruled(), "opening cost", "+100", site="Derby")
    assert sizes(draft) == {("Derby", "small"): (15, 100), ("Derby", "large"): (60, 600)} | others
    draft = changed(draft, "opening max", "+20%", site="Derby")
    assert sizes(draft) == {("Derby", "small"): (18, 100), ("Derby", "large"): (72, 600)} | others


@BOTH
def test_max_sources_change_for_whole_sites(ruled):
    assert set(cells_of(changed(ruled(), "max sources", "+1").sites, "max sources")) == {"2"}
    assert set(cells_of(changed(ruled(), "max sources", "3", site="Bath").sites, "max sources", site="Bath")) == {"3"}
    with pytest.raises(InputError, match="whole number"):
        changed(ruled(), "max sources", "+10%")


def test_a_limit_changes_in_the_unit_in_which_it_is_written():
    assert changed(staged(), "max of open depot", "-1").limits["max"].iloc[0] == "1"
    draft = staged()
    draft = draft.with_table(draft.spec("limits"), draft.limits.assign(max=["2", "10%"]).set_axis([4, 7]))
    assert changed(draft, "max of distance over 400", "+5").limits["max"].tolist() == ["2", "15%"]


@BOTH
def test_a_rule_that_is_switched_off_stays_off_when_its_numbers_change(ruled):
    draft = ruled()
    for rule in draft.rules:
        draft = switched(draft, rule, rule.subject not in ("cost per trip", "open depot"))
    draft = changed(changed(draft, "cost", "+10%"), "max of open depot", "1")
    assert {rule.subject for rule in draft.rules if not rule.is_on} == {"cost per trip", "open depot"}
    assert "cost per trip" not in draft.checked.tables["lanes"]


def test_a_distance_with_a_threshold_does_not_grow_with_a_products_size():
    draft, kegs = short(), Listing("lanes", Selection("kegs"))
    km = float(draft.lanes["distance"].iloc[-1])
    assert kegs.view(draft)["distance"].iloc[-1] == f"↳ {draft.lanes['distance'].iloc[-1]}"
    draft = changed(draft, "distance", "+10", product="kegs", origin="Luton", destination="Bath")
    assert float(kegs.view(draft)["distance"].iloc[-1]) == pytest.approx(km + 10)
