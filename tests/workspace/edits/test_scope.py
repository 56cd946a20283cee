"""Filters by several values, by group and by a condition, in changes, closures and links."""

from dataclasses import replace

import pytest

import bmtsp
from bmtsp.analysis.link_sentences import standing_sentences
from bmtsp.errors import InputError
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits import structure, usual_links
from bmtsp.workspace.edits.closures import Closing, Reopening, closures
from bmtsp.workspace.edits.conditions import Condition
from bmtsp.workspace.edits.scope import GROUP_MARK, Scope
from bmtsp.workspace.sources import samples
from bmtsp.workspace.storage.snapshot import Snapshot
from tests.orchard import orchard

PLANTS = GROUP_MARK + "plants"


def where(text):
    return Condition.typed(text, ["cost", "hours", "max"])


@pytest.fixture
def draft():
    """Its lanes cost 4, 2, 5, 0 (the handover), 3, 6 and 4."""
    draft = Draft.of(samples.template())
    groups = draft.sites["site"].str.startswith("Plant").map({True: "plants", False: ""})
    return replace(draft, sites=draft.sites.assign(group=groups), links=draft.links.iloc[:0])


@pytest.mark.parametrize(
    ("scope", "lanes", "said"),
    [
        (Scope(origin=(PLANTS, "Plant A")), [0, 1, 2], "from group plants or Plant A"),
        (Scope(origin=PLANTS, mode=("road", "rail")), [0, 1, 2], "from group plants by road or rail"),
        (Scope(condition=where("cost > 4")), [2, 5], "where cost > 4"),
        (Scope(condition=where("2 < Cost ≤ 4 and max > 1,000")), [0, 4, 6], "where 2 < Cost ≤ 4 and max > 1,000"),
    ],
)
def test_a_filter_reads_back_and_each_of_its_lanes_is_counted_and_closed_once(draft, scope, lanes, said):
    expected = [int(lane in lanes) for lane in range(7)]
    assert (str(scope), scope.lanes(draft).astype(int).tolist()) == (said, expected)
    linked = usual_links.with_links(draft, [usual_links.bound(scope, "<=", 5)])
    assert linked.checked.arrays.link_matrix.toarray().tolist() == [expected]
    closed = Snapshot.of(Closing(scope).applied(draft)).draft()
    assert closures(closed) == {f"lanes {said}": len(lanes)}
    assert (closed.listed_lanes["max"] == "0").astype(int).tolist() == expected
    assert Reopening(f"lanes {said}").applied(closed).closures.empty


def test_the_name_of_a_closure_of_several_sites_follows_a_renaming(draft):
    closed = Closing(Scope(origin=("Plant A", "Plant B"))).applied(draft)
    assert closures(structure.rename_site(closed, "inbound", "Plant A", "Works")) == {"lanes from Works or Plant B": 3}


@pytest.mark.parametrize(
    ("text", "cause"),
    [("cost", "none of the signs"), ("cost >", "both sides"), ("km > 4", '"km" is neither'), ("1 < 2", "two numbers")],
)
def test_a_condition_that_cannot_be_read_says_why_and_names_the_columns(text, cause):
    with pytest.raises(InputError, match=f"{cause}.*cost, hours or max"):
        where(text)


@pytest.mark.parametrize(
    ("scope", "each", "said", "standing"),
    [
        (Scope(mode="road"), True, "In each period, what is shipped by road must be at most 900.", "120 in July, its"),
        (Scope(mode=("road", "rail")), False, "What is shipped by road or rail must be at most 900.", "200."),
        (Scope(mode="road", product="kegs"), False, "What is shipped by road for kegs must be at most 900.", "40."),
        (Scope(mode="road", product=("pears", "kegs")), False, "plus 2 times what is shipped by road for kegs", "200."),
        (Scope(mode="road", period=("June", "July")), False, "by road in June and July must", "200."),
        (Scope(mode="road", period=("June", "July")), True, "in June must be at most 900. Likewise for 1 more", "80."),
    ],
)
def test_a_link_on_the_short_tables_reads_back_with_its_value(scope, each, said, standing):
    draft, link = Draft.of(orchard()), replace(usual_links.bound(scope, "<=", 900), in_each_period=each)
    assert said in usual_links.preview(draft, [link])
    plan = bmtsp.solve(usual_links.with_links(draft, [link]).checked).plan(0)
    assert next(iter(standing_sentences(plan).values())).startswith(f"The chosen plan has {standing}")
