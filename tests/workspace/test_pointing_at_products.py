"""Corrections of an upload that concern products, periods and losses. All networks here are synthetic."""

from dataclasses import replace

from bmtsp.files.layout import Line
from bmtsp.workspace.sources import layout_records
from bmtsp.workspace.sources.upload import Upload

FILES = {
    "lanes.csv": b"from,to,vehicle,cost,Spoilage\nMill,York,van,1,0.1\nMill,York,cart,2,0",
    "supply.csv": b"plant,product,Jan,Feb\nMill,jam,9,9\nMill,tea,9,9",
    "demand.csv": b"customer,product,Jan,Feb\nYork,jam,1,2\nYork,tea,3,4",
}


def test_one_choice_makes_a_criterion_the_loss_share():
    upload = Upload(FILES)
    assert (upload.criteria, upload.pointing) == (("cost", "Spoilage"), True)
    position = [block.kind for block in upload.layout.blocks].index("lanes")
    upload.change_block(position, lambda block: block.with_column(Line(4, "loss share")))
    assert upload.criteria == ("cost", "lost")
    assert replace(upload.draft(), title="").checked == upload.outcome


def test_a_table_that_was_not_recognised_can_be_called_a_fleet():
    upload = Upload(FILES | {"more.csv": b"Kind,Jan,Feb\nvan,3,4"})
    position, block = next((k, block) for k, block in enumerate(upload.layout.blocks) if block.file == "more.csv")
    upload.place_block(position, block.file, block.sheet, block.area, "fleet")
    links = upload.outcome.tables["links"]
    assert links[["mode", "period", "rhs"]].to_numpy().tolist() == [["van", "Jan", 3], ["van", "Feb", 4]]


def test_a_wide_list_that_is_pointed_at_afresh_keeps_its_periods():
    upload = Upload(FILES)
    before = upload.outcome
    position, block = next((k, block) for k, block in enumerate(upload.layout.blocks) if block.file == "demand.csv")
    upload.place_block(position, block.file, block.sheet, block.area, "skip")
    upload.place_block(position, block.file, block.sheet, block.area, "sites")
    assert upload.outcome == before


def test_a_stored_layout_keeps_the_periods_of_its_columns():
    layout = Upload(FILES).layout
    assert layout_records.layout_of(layout_records.record_of(layout)).blocks == layout.blocks
