"""A plain column needs nothing but its entry in a table's description. These tests add two to the sites."""

import io

import pandas as pd
import pytest

import bmtsp
from bmtsp.analysis.input_differences import input_differences
from bmtsp.files.writing.instances import instance_csv
from bmtsp.model.tables.descriptions import SITE_TABLE
from bmtsp.model.tables.specs import ColumnSpec, Holds
from bmtsp.ui.editor import EditorColumn
from bmtsp.ui.editor_columns import editor_columns
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.edits import structure, what_if
from bmtsp.workspace.storage.snapshot import Snapshot
from tests.workspace.drafts import typed

DOCKS = ColumnSpec("docks", Holds.NUMBER, default=2.0, only_if_given=True, label="loading docks")
BACKUP = ColumnSpec("backup", Holds.SITE, default="", stage_in="stage", only_if_given=True)
SITES = pd.DataFrame(
    {
        "stage": ["1", "1", "2", "2"],
        "site": ["Leeds", "York"] * 2,
        "backup": ["", "Leeds"] * 2,
        "docks": ["5", "", "", ""],
        "supply": [9, 0] * 2,
        "demand": [0, 4] * 2,
    }
)
LANES = pd.DataFrame({"stage": ["1", "2", "2"], "from": "Leeds", "to": ["York", "York", "Hull"], "cost": 1, "co2": 2})


@pytest.fixture(autouse=True)
def described(monkeypatch):
    monkeypatch.setitem(vars(SITE_TABLE), "columns", (*SITE_TABLE.columns, DOCKS, BACKUP))


def network(**columns):
    return bmtsp.Instance(SITES.assign(**columns), LANES)


def test_blanks_and_sites_that_only_lanes_name_get_the_default():
    sites = network().sites
    assert list(sites) == ["stage", "site", "supply", "demand", "throughput", "docks", "backup"]
    assert sites["docks"].tolist() == [5, 2, 2, 2, 2]
    assert sites["backup"].tolist() == ["", "Leeds", "", "Leeds", ""]


@pytest.mark.parametrize(
    ("column", "cell", "cause"),
    [
        ("docks", "few", '"few" is not a number'),
        ("docks", "-1", '"-1" is negative'),
        ("docks", "inf", '"inf" is too large'),
        ("backup", "*", '"*" cannot be a name'),
        ("backup", "Hull", '"Hull" is no site of this stage'),
    ],
)
def test_a_wrong_cell_is_refused(column, cell, cause):
    with pytest.raises(bmtsp.InputError) as refusal:
        network(**{column: ["", cell, "", ""]})
    assert str(refusal.value).startswith(f'sites, row 2, column "{column}": {cause}')


def test_a_renamed_site_is_followed_in_its_own_stages():
    draft = Draft.of(network())
    assert structure.rename_site(draft, "2", "Leeds", "Derby").sites["backup"].tolist() == [
        "",
        "Leeds",
        "",
        "Derby",
        "",
    ]
    assert structure.rename_site(draft, None, "Leeds", "Derby").sites["backup"].tolist() == [
        "",
        "Derby",
        "",
        "Derby",
        "",
    ]


def test_removing_a_site_blanks_the_cells_that_name_it_and_keeps_their_rows():
    sites = structure.remove_site(Draft.of(network()), "1", "Leeds").sites
    assert sites[["site", "backup"]].to_numpy().tolist() == [
        ["York", ""],
        ["Leeds", ""],
        ["York", "Leeds"],
        ["Hull", ""],
    ]


def test_the_columns_are_copied_with_their_stage_and_stored():
    sites = Snapshot.of(structure.copy_stage(Draft.of(network()), "1", "3")).draft().checked.sites
    assert sites.loc[sites["stage"] == "3", ["docks", "backup"]].to_numpy().tolist() == [[5, ""], [2, "Leeds"]]


def test_the_editor_shows_them_and_reads_what_is_typed():
    draft = Draft.of(network())
    columns = editor_columns(SITE_TABLE, draft, draft.sites, {Holds.SITE: draft.sites_in("1")})
    assert columns["docks"] == EditorColumn("loading docks", is_number=True)
    assert columns["backup"] == EditorColumn("backup", options=("Leeds", "York"))
    assert typed(draft, "sites", 1, "docks", "1,5").checked.sites["docks"][1] == 1.5
    assert what_if.Target("sites", "docks") in what_if.targets(draft)


def test_they_are_written_with_a_blank_for_the_default_and_read_back():
    written = instance_csv(network())
    assert written.decode().splitlines()[:3] == [
        "stage,site,supply,demand,throughput,docks,backup",
        "1,Leeds,9,0,,5,",
        "1,York,0,4,,,Leeds",
    ]
    assert bmtsp.read(io.BytesIO(written)) == network()


def test_scenarios_are_compared_in_them():
    without = bmtsp.Instance(SITES.drop(columns=["docks", "backup"]), LANES)
    assert list(without.sites) == ["stage", "site", "supply", "demand", "throughput"]
    assert input_differences(without, network())[0].to_numpy().tolist() == [
        ["site Leeds in stage 1", "docks", "2", "5"],
        ["site York in stage 1", "backup", "", "Leeds"],
        ["site York in stage 2", "backup", "", "Leeds"],
    ]
