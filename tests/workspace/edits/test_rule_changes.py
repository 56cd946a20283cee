from dataclasses import replace

import pytest

import bmtsp
from bmtsp.analysis.rule_costs import rule_cost
from bmtsp.errors import InputError
from bmtsp.workspace import measures
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits import products, structure
from bmtsp.workspace.edits import rule_changes as changes
from bmtsp.workspace.edits.scope import Scope
from bmtsp.workspace.edits.tariffs import repricing
from bmtsp.workspace.sources.network_files import network_csv, remarks
from bmtsp.workspace.storage.snapshot import Snapshot
from bmtsp.workspace.views.rule_sentences import sentence, standing
from tests.workspace.drafts import priced

OPENINGS = "opening,*,Leeds,100\nopening,*,Derby,50\n"
RULES = {
    "At most 2 plants are open.": lambda draft: changes.with_limit(draft, "open plant", {"max": 2}),
    "At most 75% of demand comes from beyond 200 km.": lambda draft: changes.with_limit(
        draft, "distance over 200", {"max": 0.75}
    ),
    "The longest distance in use is at most 500.": lambda draft: changes.with_limit(
        draft, "longest distance", {"max": 500}
    ),
    "Each of the 2 customers has one source.": lambda draft: changes.with_sources(draft, changes.customers(draft), 1),
    "If in use, a lane by rail carries at least 9.": lambda draft: changes.with_lane_rule(
        draft, Scope(mode="rail"), {"min load": 9}
    ),
    "Only full loads of 4 go on a lane by road.": lambda draft: changes.with_lane_rule(
        draft, Scope(mode="road"), {"min load": 4, "max load": 4}
    ),
    "Each trip on a lane to York adds 30 to cost.": lambda draft: changes.with_lane_rule(
        draft, Scope(destination="York"), {"cost per trip": 30}
    ),
}


@pytest.fixture(scope="module", params=["stages", "products"])
def plain(request):
    draft = priced(OPENINGS)
    return products.add(draft, "product", ["pears"]) if request.param == "products" else draft


@pytest.fixture(scope="module")
def ruled(plain):
    for add in RULES.values():
        plain = add(plain)
    return plain


def said(draft):
    return [sentence(draft, rule) for rule in draft.rules]


def rule_on(draft, text):
    return next(rule for rule in draft.rules if text in sentence(draft, rule))


def test_each_rule_reads_back_as_one_sentence_also_from_its_instance(ruled):
    assert sorted(said(ruled)) == sorted(said(Draft.of(ruled.checked))) == sorted(RULES)


def test_each_rule_has_its_value_in_a_plan(ruled):
    plan = bmtsp.solve(ruled.checked).plan(0)
    values = {
        "plants": "The chosen plan has 2.",
        "beyond": "The chosen plan has 60%.",
        "source": "In the chosen plan the most is 1 source.",
        "full loads": "The chosen plan has 5 such loads, and the smallest is 4.",
        "adds 30": "The chosen plan makes 2 such trips, for 60.",
        "rail": "The chosen plan uses none of them.",
    }
    assert {text: standing(ruled, rule_on(ruled, text), plan) for text in values} == values


def test_a_rule_that_is_off_is_stored_but_left_out_like_one_that_is_removed(ruled):
    for rule in ruled.rules:
        off, gone = Snapshot.of(changes.switched(ruled, rule, False)).draft(), changes.removed(ruled, rule)
        assert off.rules == [replace(own, is_on=own != rule) for own in ruled.rules]
        assert gone.rules == Draft.of(off.checked).rules == [own for own in ruled.rules if own != rule]
        assert Snapshot.of(changes.switched(off, rule, True)).fingerprint == Snapshot.of(ruled).fingerprint


def test_a_download_says_which_rule_it_leaves_out(ruled):
    off = changes.switched(ruled, rule_on(ruled, "one source"), False)
    assert b"max sources" in network_csv(ruled)
    assert b"max sources" not in network_csv(off)
    assert "The file leaves out a rule that is switched off: Each of the 2 customers has one source." in remarks(off)


def test_a_changed_rule_stays_off(ruled):
    off = changes.switched(ruled, rule_on(ruled, "rail"), False)
    edited = changes.changed(off, rule_on(off, "rail"), {"min load": 10, "max load": None})
    assert [sentence(edited, rule) for rule in edited.rules if not rule.is_on] == [
        "If in use, a lane by rail carries at least 10."
    ]


def test_a_rule_that_contradicts_itself_is_refused(ruled):
    with pytest.raises(InputError, match="above the max"):
        changes.with_limit(ruled, "open plant", {"min": 3})


def test_rules_on_lanes_outlast_the_tariffs(ruled):
    assert sorted(said(repricing(ruled).draft)) == sorted(RULES)


def test_a_rule_on_all_lanes_of_a_tariff_holds_for_its_new_lanes(ruled):
    wider = repricing(replace(ruled, tariffs=ruled.tariffs.replace({"from": "Leeds"}, "plant"))).draft
    assert wider.lanes["min load"][wider.lanes["mode"] == "rail"].tolist() == ["9"] * 4
    assert wider.lanes["cost per trip"][wider.lanes["to"] == "Bath"].tolist() == [""] * 4


def test_a_renamed_rate_is_followed_into_the_rules(ruled):
    draft = changes.with_criterion(changes.with_limit(ruled, "cost", {"max": 9000}), 1, "cost over 20")
    draft = structure.rename_rates(changes.switched(draft, rule_on(draft, "adds 30"), False), "cost", "euros")
    assert draft.checked.criteria == ("euros", "euros over 20")
    assert "The total of euros is at most 9,000." in said(draft)
    assert not rule_on(draft, "adds 30 to euros").is_on


def test_a_renamed_group_is_followed_into_the_rules():
    draft = changes.with_criterion(changes.with_limit(priced(OPENINGS), "open plant", {"max": 2}), 1, "open plant")
    after = draft.sites.replace({"group": "plant"}, "factory")
    draft = structure.edit_sites(draft.stages[0], True, draft, draft.sites, after)
    assert (said(draft), draft.checked.criteria[1]) == (["At most 2 factories are open."], "open factory")


def test_many_different_charges_are_one_rule():
    draft = changes.with_lane_rule(priced(), Scope(), {"cost per trip": 1})
    draft = replace(draft, lanes=draft.lanes.assign(**{"cost per trip": list("123456")}))
    assert said(draft) == ["Each trip on any lane adds 1 to 6 to cost."]


def test_only_the_measures_that_a_network_can_have_are_offered(plain):
    def offered(draft):
        return {measures.in_words(draft, name, False) for name in measures.offered_criteria(draft)}

    assert {"open plants", "demand from beyond … km", "longest distance in use"} <= offered(plain)
    assert not {"open plants", "unmet demand", "goods lost"} & offered(priced())
    assert "unmet demand" in offered(priced("shortfall,*,*,1000\n"))


def test_the_cost_of_a_rule_is_the_difference_between_the_fronts():
    free = priced()
    fronts = [
        bmtsp.solve(draft.checked) for draft in (changes.with_lane_rule(free, Scope(), {"cost per trip": 5}), free)
    ]
    assert "which is 15 (" in rule_cost(*fronts)
    assert "either way" in rule_cost(*fronts)


def test_a_search_that_is_behind_does_not_make_a_rule_seem_a_gain():
    dearer = changes.with_lane_rule(priced(), Scope(), {"cost per trip": 5})
    behind = replace(bmtsp.solve(dearer.checked), stop_reason="It was cancelled.")
    said = rule_cost(bmtsp.solve(priced().checked), behind)
    assert "not yet caught up" in said
    assert "less than" not in said


def test_a_limit_stays_off_when_its_number_changes_and_retyped_cells_are_noticed(ruled):
    off = changes.switched(changes.switched(ruled, ruled.rules[0], False), rule_on(ruled, "rail"), False)
    limited = replace(off, limits=off.limits.replace({"max": "2"}, "3"))
    assert not rule_on(limited, "3 plants").is_on
    assert not changes.revived(off, limited)
    assert changes.revived(off, replace(off, lanes=off.lanes.replace({"min load": "9"}, "8")))
