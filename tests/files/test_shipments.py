"""Today's shipments take the headers that a network's files take."""

import json
from dataclasses import replace

import pytest

import bmtsp
from bmtsp.files.layout import Line
from bmtsp.files.reading import Options, start_reading
from bmtsp.files.shipments import header_meanings, read_shipments
from tests.files.layouts import LANES, SITES, read
from tests.instances import upload
from tests.printed_notices import is_doubt

ROWS = "Leeds,York,4\nLeeds,Bath,6\nDerby,York,8\nDerby,Bath,2\n"
SHIPPED = [4, 6, 8, 2]
BY_MODE = "from,to,mode,cost,hours\nLeeds,York,1,1,5\nLeeds,York,2,4,1\nDerby,Bath,1,2,6\n"
BY_STAGE = "from,to,stage,cost,hours\nLeeds,York,tea,1,5\nLeeds,York,jam,4,1\n"
STAGED_SITES = "site,stage,supply,demand\nLeeds,tea,9,0\nYork,tea,0,3\nLeeds,jam,9,0\nYork,jam,0,5\n"


def today(files, instance, headers=None):
    files = files if isinstance(files, list) else [files]
    uploads = [upload(f"today {number}.csv", text) for number, text in enumerate(files)]
    quantities, notices = read_shipments(uploads, instance, headers=headers)
    return quantities.tolist(), " ".join(filter(is_doubt, notices))


def reading_of(text, **options):
    return start_reading(upload("plan.csv", text), Options(**options))


def stored(reading):
    return json.loads(json.dumps(header_meanings(reading)))


@pytest.mark.parametrize(
    "ends",
    [
        "Werk,Kunde",
        "Planta,Cliente",
        "Usine,Magasin",
        "from_depot,to_depot",
        "Warehouse,Filiale",
        "Start Node,End Node",
    ],
)
def test_the_ends_may_have_any_header_that_lanes_may_have(ends):
    instance = read(f"{SITES}\n{LANES.replace('from,to', ends)}")
    assert today(f"{ends},Menge\n{ROWS}", instance) == (SHIPPED, "")


def test_so_may_the_stage_and_the_mode():
    assert today("Von,Nach,Verkehrsmittel,Menge\nLeeds,York,2,7\n", read(SITES + BY_MODE)) == ([0, 7, 0], "")
    assert today("Origen,Destino,Producto,Cantidad\nLeeds,York,jam,5\n", read(STAGED_SITES + BY_STAGE)) == ([0, 5], "")


def test_a_wider_word_for_a_stage_is_left_out_if_it_holds_none_of_the_networks():
    assert today("from,to,year,quantity\nLeeds,York,2026,4\n", read(SITES + LANES)) == ([4, 0, 0, 0], "")


def test_of_an_id_and_a_name_the_one_that_the_network_uses_is_taken():
    text = "origin,origin name,destination,destination name,quantity\n7,Derby,9,York,3\n"
    assert today(text, read(SITES + LANES)) == ([0, 0, 3, 0], "")


def test_a_column_of_customers_does_not_start_a_second_list():
    text = "date,from,to,customer,quantity\n3 May,Derby,York,Acme,3\n"
    assert today(text, read(SITES + LANES)) == ([0, 0, 3, 0], "")


def test_both_ends_may_stand_in_one_cell():
    assert today("Route,Tonnes\nLeeds - Bath,6\nDerby - York,8\n", read(SITES + LANES)) == ([0, 6, 8, 0], "")


def test_lists_under_different_headers_add_up():
    files = [f"from,to,quantity\n{ROWS}", f"Werk,Kunde,Menge\n{ROWS}"]
    assert today(files, read(SITES + LANES)) == ([8, 12, 16, 4], "")


def test_a_matrix_beside_a_list_is_not_dropped_in_silence():
    quantities, doubts = today([f"from,to,quantity\n{ROWS}", ",York,Bath\nLeeds,1,1\n"], read(SITES + LANES))
    assert quantities == SHIPPED
    assert "today 1.csv" in doubts


def test_unknown_headers_are_told_by_their_cells_with_a_doubt():
    quantities, doubts = today("Dokąd,Skąd,Ilość\nBath,Leeds,6\nYork,Derby,8\n", read(SITES + LANES))
    assert quantities == [0, 6, 8, 0]
    assert '"Skąd" as "from" and "Dokąd" as "to"' in doubts
    assert '"Ilość" was read as the quantity' in doubts


def test_the_networks_own_lanes_are_not_taken_for_shipments():
    instance = read(SITES + LANES.replace("hours", "wear"))
    with pytest.raises(bmtsp.InputError, match="Give the shipments"):
        today(LANES.replace("hours", "wear"), instance)


def test_headers_that_the_guesser_knew_from_their_context_need_no_second_guess():
    reading = reading_of(f"{SITES}\n{LANES.replace('from,to', 'Skąd,Dokąd')}")
    assert today(f"SKĄD,DOKĄD,quantity\n{ROWS}", reading.instance, stored(reading)) == (SHIPPED, "")


def test_a_header_that_the_user_explained_keeps_its_meaning():
    reading = reading_of(SITES + BY_MODE.replace("mode", "Fleet"), columns={"Fleet": "mode"})
    text = "from,to,Fleet,quantity\nLeeds,York,2,7\n"
    assert today(text, reading.instance, stored(reading)) == ([0, 7, 0], "")
    with pytest.raises(bmtsp.InputError, match="several lanes"):
        today(text, reading.instance)


def test_a_correction_goes_before_the_usual_words():
    rows = "".join(f"{to},{origin},1,1,7\n" for origin, to in [("Leeds", "York"), ("York", "Leeds")])
    guessed = reading_of(f"site,supply,demand\nLeeds,5,0\nYork,0,5\n\nsource,target,cost,hours,week\n{rows}")
    sites, lanes = guessed.layout.blocks
    for line in (Line(0, "to"), Line(1, "from"), Line(4, "skip")):
        lanes = lanes.with_line(line)
    reading = replace(guessed, layout=replace(guessed.layout, blocks=(sites, lanes)))
    assert reading.instance.lanes["from"].tolist() == ["Leeds", "York"]
    assert today("source,target,week,quantity\nYork,Leeds,8,5\n", reading.instance, stored(reading)) == ([5, 0], "")


def test_numbered_sites_get_the_word_that_the_network_put_before_them():
    reading = reading_of(
        "plant,supply\n1,9\n2,9\n\ncustomer,demand\n1,4\n\n"
        "plant,depot,cost,hours\n1,1,1,2\n2,1,2,1\n\ndepot,customer,cost,hours\n1,1,1,1\n"
    )
    assert stored(reading) == {"plant": "from:plant", "depot": "site:depot", "customer": "to:customer"}
    text = "plant,depot,quantity\n2,1,4\n\ndepot,customer,quantity\n1,1,4\n"
    assert today(text, reading.instance, stored(reading)) == today(text, reading.instance) == ([0, 4, 4], "")


@pytest.mark.parametrize("ends", ["from,to", "Werk,Kunde"])
def test_a_first_row_without_a_number_is_not_taken_for_the_header(ends):
    instance = read(SITES + LANES)
    assert today(f"{ends},Menge\n{ROWS.replace('4', '')}", instance) == ([0, 6, 8, 2], "")
    with pytest.raises(bmtsp.InputError, match=r'row 2.*"about 4" is not a quantity'):
        today(f"{ends},Menge\n{ROWS.replace('4', 'about 4')}", instance)


def test_a_quantity_that_is_not_available_is_doubted_and_a_dash_is_not():
    instance = read(SITES + LANES)
    assert today(f"from,to,quantity\n{ROWS.replace('6', '-')}", instance) == ([4, 0, 8, 2], "")
    assert 'row 3, column "quantity": "n/a"' in today(f"from,to,quantity\n{ROWS.replace('6', 'n/a')}", instance)[1]


def test_a_list_that_lacks_an_end_is_told_which_columns_it_needs():
    with pytest.raises(bmtsp.InputError, match="Give the shipments"):
        today("Kunde,Menge\nYork,4\nBath,6\n", read(SITES + LANES))
