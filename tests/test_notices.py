import io
import json
from dataclasses import replace

import pytest

import bmtsp
from bmtsp.errors import Fault, InputError
from bmtsp.files.cells.area import Area
from bmtsp.files.layout import Block, Layout
from bmtsp.notices import Code, InputPlace, Level, Notice
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.sources.layout_records import layout_of, record_of
from bmtsp.workspace.storage.snapshot import Snapshot

SITES = "site,supply,demand\nLeeds,5,\nYork,,5\n\n"
NETWORK = SITES + "from,to,cost,hours\nLeeds,York,1,2\n"
DOUBT = Notice.doubt("read as lanes.", Code.READ_AS, InputPlace("plan.csv", "A1:B2"))
NOTE = Notice.note("it was skipped.", Code.SKIPPED, InputPlace("plan.csv"), "colour")


def read(text, name="plan.csv"):
    stream = io.BytesIO(text.encode())
    stream.name = name
    return bmtsp.read(stream)


def faults_of(text, name="plan.csv"):
    with pytest.raises(InputError) as raised:
        read(text, name)
    return raised.value.faults


def reopened(snapshot, **changes):
    record = json.loads(json.dumps({**snapshot.record, **changes}))
    return Snapshot.stored(record, snapshot.tables.__getitem__).draft()


@pytest.mark.parametrize(
    ("notice", "printed"),
    [
        (NOTE, "plan.csv: it was skipped."),
        (DOUBT, "Check: plan.csv, cells A1:B2: read as lanes."),
        (replace(DOUBT, place=InputPlace()), "Check: read as lanes."),
        (replace(NOTE, place=InputPlace("a.csv", "B2")), "a.csv, cell B2: it was skipped."),
        (replace(NOTE, place=InputPlace("a.csv", row=3, column="max")), 'a.csv, row 3, column "max": it was skipped.'),
    ],
)
def test_a_notice_is_printed_with_its_level_and_place(notice, printed):
    assert str(notice) == printed


def test_a_fault_has_a_level_a_code_a_place_and_its_value():
    (fault,) = faults_of(NETWORK.replace("Leeds,5", "Leeds,-5").replace("York,,5", "York,1,5"))
    assert (fault.level, fault.code, fault.value) == (Level.FAULT, Code.OUT_OF_RANGE, "-5")
    assert fault.place == InputPlace("plan.csv", row=2, column="supply")


def test_a_faults_code_plays_no_part_in_its_equality():
    assert Fault("it is wrong.", "sites", 1, code=Code.CONFLICT) == Fault("it is wrong.", "sites", 1)


def test_an_instance_gives_its_notices_as_strings_and_as_data():
    instance = read(NETWORK + "\nsetting,value\ncolour,red\n")
    assert instance.notices == tuple(map(str, instance.notice_data))
    assert [notice.value for notice in instance.notice_data if notice.code is Code.SKIPPED] == ["colour"]


def test_a_file_name_cannot_make_a_note_a_doubt():
    notices = read(NETWORK.replace("from,to", "origin,destination"), "Check: plan.csv").notice_data
    assert {notice.level for notice in notices if notice.place.source == "Check: plan.csv"} == {Level.NOTE}


def test_a_full_stop_in_a_name_does_not_pass_for_advice():
    (fault,) = faults_of(NETWORK.replace("York,,5", "York,,5\nYork,,5").replace("York", "St. Louis"))
    assert fault.cause.endswith("is listed twice. Remove one.")


def test_a_stored_draft_keeps_its_notices_whole():
    draft = replace(Draft.of(read(NETWORK)), notice_data=(DOUBT, NOTE))
    assert reopened(Snapshot.of(draft)).notice_data == (DOUBT, NOTE)


def test_notices_that_were_stored_as_strings_keep_their_text_and_level():
    draft = reopened(Snapshot.of(Draft.of(read(NETWORK))), notices=[str(DOUBT), str(NOTE)])
    assert draft.notices == (str(DOUBT), str(NOTE))
    assert [notice.level for notice in draft.notice_data] == [Level.DOUBT, Level.NOTE]


@pytest.mark.parametrize("damaged", [7, None, {}, {"text": "a", "place": {}, "level": "loud"}])
def test_a_damaged_notice_is_a_damaged_record(damaged):
    with pytest.raises((KeyError, TypeError, ValueError)):
        reopened(Snapshot.of(Draft.of(read(NETWORK))), notices=[damaged])


def test_a_stored_layout_keeps_its_notes_whether_data_or_strings():
    layout = Layout((Block("plan.csv", "", Area(0, 0, 2, 2), "lanes", notes=(DOUBT,)),), notes=(NOTE,))
    record = record_of(layout)
    assert layout_of(record) == layout
    record["blocks"][0]["notes"] = [str(DOUBT)]
    assert layout_of(record).blocks[0].notes == (replace(DOUBT, code=Code.OTHER),)


def test_a_plan_knows_its_position_on_the_front():
    front = bmtsp.solve(read(SITES + "from,to,mode,cost,hours\nLeeds,York,rail,1,2\nLeeds,York,road,2,1\n"))
    assert (front.plan(-1).point_position, front.plan_within("cost", 7).point_position) == (1, None)
