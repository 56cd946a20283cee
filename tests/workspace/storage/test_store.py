import os
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits.closures import Closing, Reopening, closures
from bmtsp.workspace.edits.scope import Scope
from bmtsp.workspace.sources import samples
from bmtsp.workspace.storage.snapshot import Snapshot
from bmtsp.workspace.storage.store import Store, Work
from bmtsp.workspace.views import unfinished
from tests.orchard import orchard
from tests.workspace.drafts import closed_lanes, priced, typed

KEY = "a" * 32


def saved(root, *drafts):
    history = [(f"step {number}", Snapshot.of(draft)) for number, draft in enumerate(drafts)]
    work = Work(history, len(history) - 1, {"base": history[0][1]})
    work.revision = Store(root).save(KEY, work)
    return work


def damage(root, work, table):
    (root / KEY / f"{work.history[-1][1].record[table]}.parquet").write_bytes(b"PAR1")


def files(root):
    return {path.name: path.read_bytes() for path in (root / KEY).iterdir() if path.name != "lock"}


@pytest.mark.parametrize("table", ["sites", "lanes", "links", "charges", "tariffs", "closures"])
def test_a_damaged_table_that_all_versions_share_costs_only_itself(tmp_path, table):
    draft = Closing(Scope(mode="rail")).applied(priced("supply,*,Leeds,2\n"))
    work = saved(tmp_path, draft, replace(draft, title="Spring"))
    damage(tmp_path, work, table)
    (tmp_path / KEY / ".old.part").touch()
    os.utime(tmp_path / KEY / ".old.part", (0, 0))
    before, loaded = files(tmp_path), Store(tmp_path).load(KEY)
    assert loaded.losses[0] == f"the table of {table} (it is lost, and has to be filled in again)"
    assert (len(loaded.history), list(loaded.scenarios)) == (2, [f"base (without its {table})"])
    opened = loaded.history[loaded.position][1].draft()
    assert (opened.title, opened.sites_in("1")) == ("Spring", draft.sites_in("1"))
    for other in {"sites", "lanes", "links", "charges", "tariffs", "closures"} - {table}:
        assert getattr(opened, other).to_numpy().tolist() == getattr(draft, other).to_numpy().tolist()
    assert bool(unfinished.missing(opened)) == (table in ("sites", "lanes"))
    assert files(tmp_path) == before


def test_edits_that_came_after_a_damaged_table_are_kept(tmp_path):
    first = Draft.of(samples.template())
    second = typed(first, "links", 0, "rhs", "60")
    damage(tmp_path, saved(tmp_path, first, second, typed(second, "sites", 0, "supply", "61")), "links")
    loaded = Store(tmp_path).load(KEY)
    opened = loaded.history[loaded.position][1].draft()
    assert (opened.links["rhs"][0], opened.sites["supply"][0]) == ("70", "61")
    assert loaded.losses == ["the latest version of the table of links (an earlier one is used)"]


@pytest.mark.parametrize("action", ["load", "save"])
def test_stale_unfinished_files_are_cleared_away_and_recent_ones_are_not(tmp_path, action):
    work = saved(tmp_path, Draft.of(samples.template()))
    for name in (".old.part", ".new.part"):
        (tmp_path / KEY / name).touch()
    os.utime(tmp_path / KEY / ".old.part", (0, 0))
    Store(tmp_path).load(KEY) if action == "load" else Store(tmp_path).save(KEY, work)
    assert [path.name for path in (tmp_path / KEY).glob("*.part")] == [".new.part"]


def test_a_migrated_closure_that_is_reopened_stays_open(tmp_path):
    shutil.copytree(Path(__file__).parents[1] / "format-2", tmp_path / KEY)
    work = Store(tmp_path).load(KEY)
    snapshot = work.history[work.position][1]
    draft = snapshot.draft()
    work.history = [("reopen", Snapshot.of(Reopening("lanes from Leeds").applied(draft), (draft, snapshot)))]
    Store(tmp_path).save(KEY, replace(work, position=0))
    assert closed_lanes(Store(tmp_path).load(KEY).history[0][1].draft()) == []


def test_a_short_draft_stored_in_format_4_keeps_its_products_periods_and_recipes(tmp_path):
    """These files stand for what users have stored. Never write them again."""
    shutil.copytree(Path(__file__).parents[1] / "format-4-products", tmp_path / KEY)
    work = Store(tmp_path).load(KEY)
    assert work.losses == []
    assert work.history[work.position][1].draft().checked == orchard(recipes="product,input,amount\nkegs,pears,3\n")


def test_a_draft_stored_in_format_4_keeps_its_closures_and_its_doubt_about_a_place(tmp_path):
    """These files stand for what users have stored. Never write them again."""
    shutil.copytree(Path(__file__).parents[1] / "format-4", tmp_path / KEY)
    work = Store(tmp_path).load(KEY)
    draft = work.history[work.position][1].draft()
    assert (work.losses, closures(draft)) == ([], {"lanes by rail": 2, "lanes at Glasgow in stage 1": 2})
    assert len(closed_lanes(draft)) == 4
    assert unfinished.gaps(draft)[0].startswith("Glasgow still has the coordinates that it had as Derby.")
