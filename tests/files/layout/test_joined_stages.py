import json
from dataclasses import replace

import pytest

import bmtsp
from bmtsp.files.reading import Options, start_reading
from bmtsp.workspace.sources.layout_records import layout_of, record_of
from tests.files.layouts import front_of, read
from tests.instances import upload

CHAIN = {
    "sites.csv": "stage,site,supply,demand\n1,Leeds,10,0\n2,York,0,5\n",
    "lanes.csv": "stage,from,to,cost,hours\n1,Leeds,Hub,1,2\n2,Hub,York,3,4\n",
}
STOCKED = CHAIN | {"sites.csv": CHAIN["sites.csv"] + "2,Hub,2,0\n"}


def reading_of(files, layout=None):
    return start_reading([upload(*file) for file in files.items()], Options(layout=layout))


def saved(files, **entries):
    return upload("layout.json", json.dumps(json.loads(reading_of(files).layout_json()) | entries))


def handovers(instance):
    lanes = instance.lanes
    return lanes[lanes["stage"] != lanes["to_stage"]][["from", "to_stage"]].to_numpy().tolist()


def test_guessed_joins_are_not_saved_so_that_they_follow_other_files():
    document = json.load(saved(CHAIN))
    assert "joined_stages" not in document


def test_a_layout_that_leaves_the_joins_open_follows_next_months_sites_and_legs():
    longer = {
        "sites.csv": "stage,site,supply,demand\n1,Leeds,10,0\n3,York,0,5\n",
        "lanes.csv": "stage,from,to,cost,hours\n1,Leeds,Ely,1,2\n2,Ely,Bath,1,1\n3,Bath,York,3,4\n",
    }
    assert handovers(read(longer, layout=saved(CHAIN))) == [["Ely", "2"], ["Bath", "3"]]


def test_a_layout_can_say_that_no_stages_join():
    assert handovers(read(CHAIN)) == [["Hub", "2"]]
    assert handovers(read(CHAIN, layout=saved(CHAIN, joined_stages=[]))) == []


def test_a_layout_can_join_a_stage_that_has_a_supply_of_its_own():
    assert handovers(read(STOCKED)) == []
    assert front_of(STOCKED, layout=saved(STOCKED, joined_stages=["Stage 2"])) == [[18, 26]]


def test_files_that_state_their_format_are_joined_only_by_a_layout():
    files = CHAIN | {"settings.csv": "setting,value\nformat,1\n"}
    assert handovers(read(files)) == []
    assert handovers(read(files, layout=saved(files, joined_stages=["2"]))) == [["Hub", "2"]]


def test_a_closed_lane_joins_nothing():
    assert handovers(read(CHAIN | {"lanes.csv": CHAIN["lanes.csv"] + "1,Leeds,Ely,-,-\n2,Ely,York,1,1\n"})) == [
        ["Hub", "2"]
    ]


@pytest.mark.parametrize("stages", [[], ["2"]])
def test_stated_joins_are_saved_again_and_kept_in_a_draft(stages):
    reading = reading_of(CHAIN, saved(CHAIN, joined_stages=stages))
    document = json.loads(reading.layout_json())
    assert (document["layout"], document["joined_stages"]) == (1, stages)
    assert layout_of(record_of(reading.layout)) == reading.layout


def test_a_stored_layout_from_before_joins_could_be_stated_leaves_them_open():
    layout = reading_of(CHAIN).layout
    record = record_of(replace(layout, joined_stages=()))
    del record["joined_stages"]
    assert layout_of(record) == layout


@pytest.mark.parametrize(("stages", "cause"), [(["9"], "no such stage"), ([2], "a list of texts"), (False, "a list")])
def test_wrong_joins_are_refused(stages, cause):
    with pytest.raises(bmtsp.InputError, match=cause):
        read(CHAIN, layout=saved(CHAIN, joined_stages=stages))
