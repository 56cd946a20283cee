from dataclasses import replace

import pytest

import bmtsp
from bmtsp.files.cells.area import Area
from bmtsp.files.layout import Line
from bmtsp.workspace.sources.upload import Upload
from tests.files.layouts import COST, FRONT, HOURS, LANES, SITES, tableau
from tests.instances import points


def uploaded(before=None, **files):
    return Upload({f"{name}.csv": text.encode() for name, text in files.items()}, before)


def test_only_a_fault_or_a_doubt_calls_for_pointing():
    texts = (SITES + LANES, SITES, SITES + "\n" + LANES.replace("from,to", "who,whom"))
    assert [uploaded(plan=text).pointing for text in texts] == [False, True, True]


def test_marking_only_the_numbers_of_a_matrix_takes_in_its_names():
    upload = uploaded(plan=f"Cost\n{tableau(COST)}\nHours\n{HOURS}")
    upload.place_block(1, "plan.csv", "", Area.named("A8:C10"), "skip")
    assert upload.rates == ["Cost"]
    upload.place_block(None, "plan.csv", "", Area.named("B9:C99"), "matrix")
    assert [str(block.area) for block in upload.layout.blocks] == ["A2:D5", "A8:C10"]
    assert points(upload.outcome).tolist() == FRONT
    with pytest.raises(bmtsp.InputError, match="The cells F1:G2 are empty"):
        upload.place_block(None, "plan.csv", "", Area.named("F1:G2"), "matrix")


def renamed(upload):
    upload.change_block(len(upload.layout.blocks) - 1, lambda block: block.with_column(Line(3, "rate", "days")))
    return upload


def test_corrections_outlast_a_new_range_an_added_file_and_a_corrected_file():
    upload = renamed(uploaded(lanes=LANES))
    upload.place_block(0, "lanes.csv", "", Area.named("A1:D4"), "lanes")
    assert upload.rates == ["cost", "days"]
    both = uploaded(upload, sites=SITES.replace("12", "12o")).together()
    assert (both.names, both.rates) == (["lanes.csv", "sites.csv"], ["cost", "days"])
    again = uploaded(both, sites=SITES).as_before()
    assert (again.outcome.criteria, len(again.outcome.lanes)) == (("cost", "days"), 3)


def test_a_choice_of_criteria_outlasts_other_corrections():
    upload = uploaded(plan=SITES + LANES.replace("\n", ",9\n").replace("hours,9", "hours,co2"))
    upload.change(lambda layout: replace(layout, criteria=("co2", "cost")))
    upload.change_block(1, lambda block: replace(block, mode="road"))
    assert upload.outcome.criteria == ("co2", "cost")


def test_a_choice_of_criteria_is_dropped_when_the_rates_change():
    upload = uploaded(plan=SITES + LANES)
    upload.change(lambda layout: replace(layout, criteria=("hours", "cost")))
    assert renamed(upload).outcome.criteria == ("cost", "days")


def test_a_layout_that_does_not_fit_gives_way_to_a_guess_that_must_be_confirmed():
    layout = uploaded(plan=SITES + LANES).reading.layout_json()
    upload = Upload({"plan.csv": (SITES + LANES.replace("hours", "km")).encode(), "layout.json": layout})
    assert ("layout.json does not fit" in upload.unfit, upload.pointing, upload.rates) == (True, True, ["cost", "km"])


def test_another_encoding_keeps_the_corrections():
    upload = renamed(Upload({"plan.csv": (SITES + LANES).replace("York", "Iaşi").encode("cp1250")}))
    upload.set_encoding("cp1251")
    assert (upload.outcome.sites["site"][2], upload.outcome.criteria) == ("Iaєi", ("cost", "days"))
