"""Formats 2 and 3 named a lane's closures in a column of the lanes."""

from dataclasses import replace

import pytest

from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits import structure
from bmtsp.workspace.edits.closures import Reopening, closures
from bmtsp.workspace.sources import samples
from bmtsp.workspace.storage.migration import migrated
from bmtsp.workspace.storage.snapshot import Snapshot
from tests.workspace.drafts import priced


def opened(draft, cells):
    return migrated(Snapshot.of(replace(draft, lanes=draft.lanes.assign(**{" closed": cells})))).draft()


def test_overlapping_closures_keep_their_names_and_can_be_reopened():
    draft, site, rail = Draft.of(samples.template()), "lanes at Plant A", "lanes by rail"
    found = opened(draft, [site, f"{rail}\n{site}", "", "", "", "", rail])
    assert (closures(found), found.notices) == ({site: 2, rail: 2}, draft.notices)
    assert Reopening(site).applied(Reopening(rail).applied(found)).checked == draft.checked


def test_a_name_with_the_words_of_a_filter_is_not_taken_apart():
    draft, name = structure.rename_site(priced(), None, "Derby", "Stoke  by rail"), "lanes at Stoke by rail"
    found = opened(draft, ["", "", name, name, "", ""])
    assert found.closures.to_numpy().tolist() == [["*", "Stoke  by rail", "*", "*", "*"]]


def test_a_closure_from_before_a_renaming_finds_its_site():
    name = "lanes at Old name"
    assert closures(opened(priced(), ["", "", name, name, "", ""])) == {"lanes at Derby": 2}


@pytest.mark.parametrize("pattern", ["1001001", "0110110", "1111110", "0001000"])
def test_a_name_that_no_longer_fits_closes_the_same_lanes_and_no_others(pattern):
    found = opened(Draft.of(samples.template()), ["lanes by barge" * int(digit) for digit in pattern])
    assert "".join(str(int(cell == "0")) for cell in found.listed_lanes["max"]) == pattern


def test_lanes_that_slipped_past_a_closure_are_closed_with_a_notice():
    found = opened(priced(), ["lanes at Leeds", "lanes at Leeds", "", "", "", ""])
    assert closures(found) == {"lanes at Leeds": 4}
    assert "now also hold for 2 lanes" in found.notices[-1]
