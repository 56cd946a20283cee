"""A closure is a fact about a site, mode or route, whatever becomes of the lanes and the names."""

import random
from dataclasses import replace

import pandas as pd
import pytest

from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits import cells, structure
from bmtsp.workspace.edits.closures import Closing, Reopening, closures
from bmtsp.workspace.edits.paste import paste_matrix
from bmtsp.workspace.edits.scope import Scope
from bmtsp.workspace.edits.tariffs import repricing
from bmtsp.workspace.sources import samples
from bmtsp.workspace.storage.snapshot import Snapshot
from tests.workspace.drafts import closed_lanes, priced, typed


def closed(draft, **scope):
    return Closing(Scope(**scope)).applied(draft)


def test_a_closed_site_ships_nothing_on_lanes_that_tariffs_make_later():
    draft = repricing(typed(closed(priced(), site="Derby"), "tariffs", 1, "from", "plant")).draft
    assert closed_lanes(draft) == [f"Derby to {end} by {mode}" for mode in ("road", "rail") for end in ("York", "Bath")]


def test_a_closed_mode_holds_for_lanes_that_are_typed_or_pasted_later():
    draft = closed(priced(), mode="rail")
    lane = {"stage": "1", "to_stage": "1", "from": "York", "to": "Bath", "mode": "rail", "cost": "1", "co2": "1"}
    draft = cells.replace_rows("lanes", draft, draft.lanes, cells.appended(draft.lanes, pd.DataFrame([lane])))
    for rate in draft.criteria:
        draft, _ = paste_matrix(draft, cells.Matrix("1", "rail", rate), "\tYork\tBath\nDerby\t1\t2\n")
    assert closed_lanes(draft)[2:] == ["York to Bath by rail", "Derby to York by rail", "Derby to Bath by rail"]


def test_a_closure_follows_the_names_of_its_site_and_stage():
    draft = structure.rename_site(closed(priced(), stage="1", site="Derby"), None, "Derby", "Works")
    assert closures(structure.rename_stage(draft, "1", "May")) == {"lanes at Works in stage May": 2}


def test_a_closure_follows_a_renamed_tariff():
    draft = repricing(typed(closed(priced(), mode="rail"), "tariffs", 1, "tariff", "train")).draft
    assert closures(draft) == {"lanes by train": 2}


def test_a_closure_follows_a_mode_that_is_renamed_lane_by_lane():
    draft = closed(Draft.of(samples.template()), mode="rail")
    assert closures(typed(draft, "lanes", 6, "mode", "road")) == {"lanes by rail": 1}
    assert closures(typed(draft, "lanes", 1, "mode", "train")) == {"lanes by rail": 1, "lanes by train": 1}
    assert closures(typed(typed(draft, "lanes", 1, "mode", "train"), "lanes", 6, "mode", "train")) == {
        "lanes by train": 2
    }


def test_closures_are_copied_and_removed_with_their_stages_and_sites():
    draft = structure.copy_stage(closed(closed(priced(), stage="1", site="Derby"), origin="Leeds"), "1", "2")
    assert closures(draft) == {"lanes at Derby in stage 1": 2, "lanes from Leeds": 8, "lanes at Derby in stage 2": 2}
    draft = structure.remove_site(structure.remove_stage(draft, "1"), "2", "Leeds")
    assert closures(draft) == {"lanes at Derby in stage 2": 2}
    assert closures(structure.remove_site(draft, "2", "Derby")) == {}


def test_a_site_renamed_in_one_stage_and_back_has_its_one_closure_again():
    draft = structure.rename_site(closed(structure.copy_stage(priced(), "1", "2"), site="Derby"), "2", "Derby", "Works")
    assert closures(draft) == {"lanes at Derby": 2, "lanes at Works": 2}
    assert closures(structure.rename_site(draft, "2", "Works", "Derby")) == {"lanes at Derby": 4}


@pytest.mark.parametrize("seed", range(12))
def test_no_renaming_opens_or_closes_a_lane(seed):
    rng, draft = random.Random(seed), Draft.of(samples.template())
    draft = structure.copy_stage(replace(draft, links=draft.links.iloc[:0]), "outbound", "later")
    expected = pd.Series(False, draft.lanes.index)
    for _ in range(2):
        lane = draft.lanes.iloc[rng.randrange(len(draft.lanes))]
        field, column = rng.choice([("site", "from"), ("site", "to"), ("origin", "from"), ("destination", "to")])
        scope = Scope(rng.choice([None, lane["stage"]]), **{field: lane[column]})
        draft, expected = Closing(scope).applied(draft), expected | scope.lanes(draft)
    for _ in range(3):
        stage = rng.choice(draft.stages)
        first, second = rng.sample(draft.sites_in(stage), 2)
        unused = [name for name in [*draft.sites["site"], "New"] if name not in draft.sites_in(stage)]
        names = rng.choice([{first: second, second: first}, {first: rng.choice(unused)}])
        draft = structure.rename_sites(draft, stage, names)
        assert (draft.listed_lanes["max"] == "0").tolist() == expected.tolist()


def test_closures_are_part_of_the_fingerprint():
    draft = priced()
    shut = closed(draft, mode="rail")
    first, second, third = (
        Snapshot.of(own).fingerprint for own in (draft, shut, Reopening("lanes by rail").applied(shut))
    )
    assert first == third != second
