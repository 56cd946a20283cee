from dataclasses import replace

import pandas as pd
import pytest

import bmtsp
from bmtsp.files.writing.instances import instance_csv
from bmtsp.workspace.draft import Draft, as_table
from bmtsp.workspace.edits.cells import appended
from bmtsp.workspace.edits.closures import Closing
from bmtsp.workspace.edits.scope import Scope
from bmtsp.workspace.sources.blank import blank
from bmtsp.workspace.sources.network_files import network_csv, network_xlsx, remarks
from bmtsp.workspace.sources.upload import Upload
from tests.instances import short_of_supply, upload

IN_STAGE = {"stage": "1", "to_stage": "1"}
HALF_TYPED = {
    "lanes": [
        IN_STAGE | {"from": "Hub", "to": "Bath", "profit": "-7.25"},
        IN_STAGE | {"from": '=Łódź; "x", -y', "max": "4o"},
    ],
    "links": [{"stage": "1", "mode": "rail", "coefficient": "3"}],
    "charges": [{"charge": "shortfall", "stage": "*", "site": "Hub"}],
}


def with_rows(draft, **tables):
    return replace(draft, **{name: appended(getattr(draft, name), pd.DataFrame(rows)) for name, rows in tables.items()})


def typed(table):
    return [{column: cell for column, cell in row.items() if cell} for row in table.to_dict("records")]


def uploaded(name, content):
    return Upload({name: content}).draft()


@pytest.fixture
def network():
    return short_of_supply(maximise=["profit"], title="North")


def test_a_finished_network_is_written_as_its_instance_is(network):
    draft = with_rows(Draft.of(network), lanes=[IN_STAGE])  # A row that was added and left empty.
    assert (network_csv(draft), remarks(draft)) == (instance_csv(network), [])


@pytest.mark.parametrize(("name", "write"), [("north.csv", network_csv), ("north.xlsx", network_xlsx)])
def test_half_typed_rows_are_kept_and_do_not_change_the_network(network, name, write):
    draft = with_rows(Draft.of(network), **HALF_TYPED)
    assert bmtsp.read(upload(name, write(draft))) == network
    again = uploaded(name, write(draft))
    assert again.checked == network
    assert not any("skipped" in notice for notice in again.notices)
    for table, rows in HALF_TYPED.items():
        assert typed(getattr(again, table))[-len(rows) :] == rows
    assert "2 unfinished lanes, 1 unfinished link term and 1 unfinished charge" in remarks(draft)[0]


def test_a_tableau_with_one_matrix_typed_comes_back_with_its_title_and_criteria():
    draft = replace(blank("Leeds, Derby", "York, Bath", ("hours", "score")), title="Next year", maximise=("score",))
    ends = [(origin, destination) for origin in ("Leeds", "Derby") for destination in ("York", "Bath")]
    draft = with_rows(draft, lanes=[IN_STAGE | {"from": start, "to": end, "hours": "2.5"} for start, end in ends])
    draft = replace(draft, sites=draft.sites.assign(supply=["5", "6", "", ""], demand=["", "", "4", "7"]))
    again = uploaded("next-year.csv", network_csv(draft))
    assert (again.title, again.aims) == ("Next year", (("hours", False), ("score", True)))
    assert (typed(again.listed_sites), typed(again.lanes)) == (typed(draft.listed_sites), typed(draft.lanes))


def test_a_minimised_criterion_that_reads_as_a_gain_stays_minimised():
    draft = replace(blank("2", "2", ("cost", "margin")), maximise=())
    assert uploaded("new.csv", network_csv(draft)).aims == draft.aims


def test_a_wrong_cell_is_written_as_typed_and_once_corrected_the_file_is_the_network(network):
    draft = Draft.of(network)
    draft = replace(draft, sites=draft.sites.replace("10", "1o"))
    text = network_csv(with_rows(draft, **HALF_TYPED)).decode("utf-8-sig")
    with pytest.raises(bmtsp.InputError, match='"1o" is not a number'):
        bmtsp.read(upload("north.csv", text))
    assert bmtsp.read(upload("north.csv", text.replace("1o", "10"))) == network


def test_a_kept_row_that_has_been_garbled_is_skipped_with_a_notice(network):
    text = instance_csv(network) + b"unfinished lane,{from Hub\n"
    again = uploaded("north.csv", text)
    assert len(again.lanes) == len(network.lanes)
    assert any("unfinished lane" in notice for notice in again.notices)


def test_what_the_file_cannot_hold_is_said(network):
    tariffs = as_table("tariffs", pd.DataFrame([{"tariff": "road", "co2 per km": 1}]))
    assert "not the tariffs" in remarks(replace(Draft.of(network), tariffs=tariffs))[0]
    assert "closed is written with a max of 0" in remarks(Closing(Scope(site="Hub")).applied(Draft.of(network)))[0]
