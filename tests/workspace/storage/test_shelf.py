from dataclasses import replace

import pytest

from bmtsp.workspace.draft import Draft
from bmtsp.workspace.storage.desk import Desk
from bmtsp.workspace.storage.shelf import Shelf
from bmtsp.workspace.storage.store import SAMPLE, Store, Unreadable


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path / "drafts")


@pytest.fixture
def shelves(store, tmp_path):
    """Of two browsers, neither of which sent a usable secret."""
    return [Shelf(store, tmp_path / "browsers", secret) for secret in (None, "..")]


@pytest.fixture
def saved(store, paper):
    def save(title, step="upload"):
        desk = Desk(store, None, lambda: replace(Draft.of(paper), title=title), step)
        desk.save()
        return desk

    return save


def titles(shelf):
    return sorted(network.title for network in shelf.networks())


def test_each_browser_lists_its_own_networks_without_untouched_samples(shelves, saved, store, tmp_path):
    mine, other = shelves
    own, passed_on, sample = saved("own"), saved("passed on"), saved("sample", SAMPLE)
    for desk in (own, passed_on, sample):
        mine.add(desk.key)
    other.add(passed_on.key)
    assert titles(mine) == ["own", "passed on"]
    assert titles(Shelf(store, tmp_path / "browsers", other.browser)) == ["passed on"]


def test_a_network_that_another_browser_has_opened_is_deleted_for_both(shelves, saved, store, tmp_path):
    shared, kept = saved("shared").key, saved("kept").key
    for shelf in shelves:
        shelf.add(shared)
        shelf.add(kept)
    shelves[0].delete(shared)
    assert [titles(shelf) for shelf in shelves] == [["kept"], ["kept"]]
    assert not list(tmp_path.rglob(shared))
    with pytest.raises(Unreadable, match="no saved draft"):
        store.load(shared)
    shelves[1].delete(shared)  # From a list that was drawn before.
    assert titles(shelves[1]) == ["kept"]


def test_a_tab_that_has_a_deleted_network_open_keeps_its_work(shelves, saved, store, tmp_path):
    mine, other = shelves
    tab = saved("first")
    tab.change("change the title", replace(tab.draft, title="second"))
    for shelf in shelves:
        shelf.add(tab.key)
    mine.delete(tab.key)

    tab.bookmark.stage = "2"
    tab.keep_bookmark()
    other.add(tab.key)
    assert not list(tmp_path.rglob(tab.key)), "Looking around must not bring it back."

    tab.change("change the title", replace(tab.draft, title="third"))
    other.add(tab.key)
    assert [step.draft().title for _, step in store.load(tab.key).history] == ["first", "second", "third"]
    assert (titles(mine), titles(other)) == ([], ["third"])
