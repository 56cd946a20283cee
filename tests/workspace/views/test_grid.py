import json

import pandas as pd
import pytest

from bmtsp.workspace.views.grid import NO_EDITS, EditorGrid

BASE = pd.DataFrame({"name": ["a", "b", "c"], "rate": ["1", "2", "3"], "stage": "1"}, [10, 11, 12], dtype="str")
X, Y, Z = ({"c0": name} for name in "xyz")


def grid(**edits):
    return EditorGrid(BASE, ["name", "rate"], {"stage": "2"}).after(NO_EDITS | edits)


def test_edits_deletions_and_additions_together():
    edited = grid(edited_rows={2: {"c1": " 9 "}, 1: {"c1": None}}, deleted_rows=[0], added_rows=[X])
    assert edited.frame.to_numpy().tolist() == [["b", "", "1"], ["c", "9", "1"], ["x", "", "2"]]


@pytest.mark.parametrize(("left", "kept"), [([Y, Z], [1, 2]), ([X, Z], [0, 2]), ([Y], [1]), ([X, {"c0": "w"}], [0, 2])])
def test_added_rows_keep_their_labels_when_others_are_deleted(left, kept):
    three = grid(added_rows=[X, Y, Z])
    assert three.after(NO_EDITS | {"added_rows": left}).added == [three.added[position] for position in kept]


def test_only_cells_that_the_user_has_not_edited_are_patched():
    edited = grid(edited_rows={0: {"c1": "1,5"}})
    seen = BASE.assign(rate=["1.5", "2", "3"])
    assert edited.shows(seen)
    assert not edited.shows(BASE)
    assert edited.patched(seen, seen.assign(rate=["1.5", "7", "3"])).frame["rate"].tolist() == ["1,5", "7", "3"]
    assert edited.patched(seen, BASE) is None


def test_a_resumed_grid_takes_the_labels_of_the_reloaded_draft():
    old = grid(edited_rows={2: {"c1": "9"}}, deleted_rows=[1], added_rows=[X])
    reloaded = old.frame.reset_index(drop=True)
    resumed = EditorGrid(reloaded, old.shown, old.new_row).resumed(json.loads(json.dumps(old.record())))
    assert resumed.frame.equals(reloaded)
    assert resumed.after(old.edits | {"deleted_rows": [0, 1]}).frame.equals(reloaded[1:])
