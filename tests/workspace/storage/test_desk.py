import errno
import json
import os
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

import bmtsp
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits.closures import Reopening, closures
from bmtsp.workspace.edits.tariffs import repricing
from bmtsp.workspace.solves.choice import Best, Budget, Knee, Point, Price
from bmtsp.workspace.sources.upload import Upload
from bmtsp.workspace.storage import desk as desk_module
from bmtsp.workspace.storage.bookmark import Bookmark
from bmtsp.workspace.storage.desk import Desk
from bmtsp.workspace.storage.kept_files import KeptFile
from bmtsp.workspace.storage.store import FORMAT, Store
from bmtsp.workspace.views.sides import sides_of
from tests.files.layouts import FRONT, LANES, SITES
from tests.instances import points


@pytest.fixture
def reopen(tmp_path, paper):
    return lambda key=None: Desk(Store(tmp_path / "drafts"), key, lambda: Draft.of(paper))


def edit(desk, supply):
    desk.change(f"set {supply}", replace(desk.draft, sites=desk.draft.sites.assign(supply=supply)))
    return desk


def supply(desk):
    return desk.draft.sites["supply"][0]


def test_nothing_is_stored_before_the_first_change(reopen, tmp_path):
    assert reopen().key is None
    assert not (tmp_path / "drafts").exists()


def test_history_scenarios_and_invalid_cells_come_back(reopen):
    desk = edit(reopen(), "7")
    desk.save_scenario("seven")
    edit(edit(desk, "half typed"), "9").go(-1)
    again = reopen(desk.key)
    assert (supply(again), again.step(-1), again.step(1), again.warnings) == (
        "half typed",
        "set half typed",
        "set 9",
        [],
    )
    assert again.scenarios["seven"].draft().sites["supply"][0] == "7"
    assert edit(again, "1").step(1) is None


def test_a_scenario_is_never_overwritten(reopen):
    desk = reopen()
    desk.save_scenario("base")
    with pytest.raises(bmtsp.InputError, match="already"):
        desk.save_scenario(" base ")


def test_the_history_is_bounded_on_disk_too(reopen, monkeypatch, tmp_path):
    monkeypatch.setattr(desk_module, "MOST_STEPS", 3)
    desk = reopen()
    for number in range(8):
        edit(desk, str(number))
    assert len(list((tmp_path / "drafts" / desk.key).glob("*.parquet"))) == 3 + 2


def test_a_second_tab_goes_on_with_a_copy(reopen):
    first = edit(reopen(), "1")
    second = reopen(first.key)
    edit(first, "2"), edit(second, "3")
    assert first.key in second.warnings[0]
    assert (supply(reopen(first.key)), supply(reopen(second.key))) == ("2", "3")


def test_a_deleted_network_is_not_brought_back_at_its_address(reopen, tmp_path):
    desk = edit(reopen(), "1")
    Store(tmp_path / "drafts").delete(deleted := desk.key)
    edit(desk, "2")
    assert "was deleted elsewhere" in desk.warnings[0]
    assert (supply(reopen(desk.key)), (tmp_path / "drafts" / deleted).exists()) == ("2", False)


def test_a_new_title_is_undone_like_any_step_and_keeps_the_steps_for_redo(reopen):
    desk = edit(edit(reopen(), "1"), "2")
    title = desk.draft.title
    desk.go(-1)
    desk.rename("North")
    desk.go(1)
    assert (desk.draft.title, supply(desk)) == ("North", "2")
    desk.go(-1), desk.go(-1)
    assert (desk.draft.title, supply(desk)) == (title, "1")


def test_two_tabs_share_what_was_uploaded_and_each_saves_its_own_choice(reopen):
    first = edit(reopen(), "1")
    second, today = reopen(first.key), [KeptFile.of("today.csv", b"from,to,quantity")]
    first.bookmark.today = today
    first.keep_bookmark()
    second.bookmark.choice = Best(1)
    second.keep_bookmark()
    assert (reopen(first.key).bookmark.today, reopen(first.key).bookmark.choice) == (today, Best(1))
    second.bookmark.today = []
    for desk in (second, first):
        desk.keep_bookmark()
    assert (reopen(first.key).bookmark.today, reopen(first.key).bookmark.choice) == ([], Knee())


def test_an_upload_comes_back_with_its_corrections_and_doubts(reopen):
    desk = reopen()
    upload = desk.bookmark.upload = Upload({"plan.csv": (SITES + "\n" + LANES.replace("from,to", "who,whom")).encode()})
    upload.change_block(0, lambda block: replace(block, stage="north"))
    desk.keep_bookmark()
    again = reopen(desk.key).bookmark.upload
    assert upload.doubts
    assert (again.layout, again.doubts, again.pointing) == (upload.layout, upload.doubts, True)


@pytest.mark.parametrize("key", ["0" * 32, "../drafts", "x"])
def test_an_unknown_key_starts_afresh_under_a_new_one(reopen, key):
    desk = edit(reopen(key), "1")
    assert "no saved draft" in desk.warnings[0]
    assert desk.key != key


def test_a_full_disk_loses_neither_the_last_save_nor_the_edit(reopen, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    desk = edit(reopen(), "1")
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        edit(desk, "2")
    assert "No space left" in desk.unsaved
    assert (supply(desk), supply(reopen(desk.key))) == ("2", "1")
    desk.save()
    assert (desk.unsaved, supply(reopen(desk.key))) == ("", "2")


@pytest.mark.parametrize(
    ("damaged", "message", "left"),
    [
        (["state.json"], "spare copy", "2"),
        (["latest"], "the latest version", "1"),
        (["state.json", "state.spare.json"], "untouched", "6"),
    ],
)
def test_damage_is_reported_and_left_untouched(reopen, tmp_path, damaged, message, left):
    desk = edit(edit(reopen(), "1"), "2")
    folder = tmp_path / "drafts" / desk.key
    paths = [folder / name.replace("latest", f"{desk.snapshot.record['sites']}.parquet") for name in damaged]
    for path in paths:
        path.write_bytes(b"{")
    again = reopen(desk.key)
    assert message in again.warnings[0]
    assert supply(again) == left
    edit(again, "3")
    assert {path.read_bytes() for path in paths} == {b"{"}


def test_a_newer_format_is_refused_by_name(reopen, tmp_path):
    path = tmp_path / "drafts" / (key := edit(reopen(), "1").key) / "state.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"format": FORMAT + 1}))
    assert f"format {FORMAT + 1}" in reopen(key).warnings[0]


def test_a_draft_stored_in_format_1_opens_whole(reopen, tmp_path):
    """These files stand for what users have stored. Never write them again; add a folder for each new format."""
    shutil.copytree(Path(__file__).parents[1] / "format-1", tmp_path / "drafts" / ("1" * 32))
    desk = reopen("1" * 32)
    assert (desk.warnings, supply(desk)) == ([], "half typed")
    assert points(desk.scenarios["base"].draft().checked).tolist() == FRONT
    desk.go(-1)
    assert points(desk.draft.checked).tolist() == FRONT


def test_a_draft_stored_in_format_2_keeps_its_sides_closures_and_place(reopen, tmp_path):
    shutil.copytree(Path(__file__).parents[1] / "format-2", tmp_path / "drafts" / ("2" * 32))
    desk = reopen("2" * 32)
    assert (desk.warnings, desk.bookmark.choice) == ([], Price(0.5))
    assert closures(desk.draft) == {"lanes from Leeds": 2}
    assert points(Reopening("lanes from Leeds").applied(desk.draft).checked).tolist() == FRONT
    assert sides_of(desk.scenarios["blank"].draft(), "1") == (["S1", "S2"], ["D1"])


def test_a_draft_stored_in_format_3_keeps_its_charges_tariffs_and_senses(reopen, tmp_path):
    shutil.copytree(Path(__file__).parents[1] / "format-3", tmp_path / "drafts" / ("3" * 32))
    draft = reopen("3" * 32).draft
    assert (draft.checked.maximise, draft.checked.charges["site"].tolist()) == (("co2",), ["Leeds", "York"])
    assert (len(draft.tariffs), len(draft.distances), repricing(draft).outdated) == (2, 1, 0)


@pytest.mark.parametrize("choice", [Best(1), Price(0.5), Budget(0, 118.0), Point((115.0, 149.0), 0.5)], ids=repr)
def test_the_place_comes_back_and_is_no_step_of_the_history(reopen, choice):
    desk = reopen()
    desk.bookmark.stage = "2"
    desk.keep_bookmark()
    assert desk.key is None
    desk.bookmark.choice, desk.bookmark.today = choice, [KeptFile.of("today.csv", b"from,to,quantity")]
    desk.keep_bookmark()
    again = reopen(desk.key)
    assert (again.bookmark.choice, again.bookmark.stage, again.step(-1)) == (choice, "2", None)
    assert [(file.name, file.data) for file in again.bookmark.today] == [("today.csv", b"from,to,quantity")]


@pytest.mark.parametrize("text", ["{", "[]", '{"choice": ["Nearest"], "today": [], "tabs": 3}'])
def test_a_damaged_place_costs_no_work(reopen, tmp_path, text):
    key = edit(reopen(), "7").key
    (tmp_path / "drafts" / key / "place.json").write_text(text)
    assert (supply(reopen(key)), reopen(key).bookmark) == ("7", Bookmark())
